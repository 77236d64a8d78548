/* A program whose costly parts in one variable are looked up in a table. The table is checked between its rows, and
 * where it is not accurate, as at a jump or outside its range, those parts are computed. */
#pragma once

#include "solver/formula/program.h"

/* Of a part, relative to its largest value in the nearest rows. */
#define TABLE_TOLERANCE 1e-7

enum { TABLE_BATCH = 128 }; /* points; a longer run is made in pieces */

typedef struct {
    int argument;                 /* the variable */
    double reach;                 /* the table covers it from −reach to reach */
    int first_spare, spare_count; /* variables that the formulas do not use */
    int first_uniform;            /* all variables from this on have one value for a batch */
    int first_overwritten;        /* as for program_compile_in_place */
} TablePlan;

typedef struct Tabulated Tabulated;

/* Failures go to the graph. */
Tabulated *tabulated_compile(Graph *graph, const Expr *outputs, int output_count, TablePlan plan);
void tabulated_destroy(Tabulated *tabulated);

/* As program_run, but it changes the two arrays of pointers. */
void tabulated_run(const Tabulated *tabulated, int count, const double **inputs, double **outputs);
