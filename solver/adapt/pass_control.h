/* The sequence of passes: what each aims at, and when the run is over. An error k times smaller costs up to k^(d+1)
 * times more, so trials that approach the target from above cost little beside the last pass, and each tells the next
 * what its indicators are worth. */
#pragma once

#include "solver/adapt/pass.h"

/* It holds no pointers. */
typedef struct {
    ErrorModel model;
    double aim;       /* of a pass that is no trial */
    double halfway;   /* the geometric mean of the last pass's error and of what the one that is due aims at */
    bool knows_error; /* of the pass just judged */
    bool is_final;    /* the pass that is due ends the run, whatever it gives */
    bool has_spare;   /* a pass met the target wastefully, with these tolerances */
    Tolerances spare;
    AdaptVerdict verdict;
    char forecast[128]; /* why the target is hopeless, or empty */
    char shortfall[640];
} PassControl;

/* Prepares the context for the first pass, which keeps the starting mesh and step. */
void pass_control_start(PassControl *control, PassContext *context);

/* After a complete pass: gives the verdict, or prepares the context for the next. */
void pass_control_continue(PassControl *control, PassContext *context);
