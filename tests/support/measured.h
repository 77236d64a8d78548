/* Runs on a box, measured against a reference. Every failure but those given back fails the test. */
#pragma once

#include "reference/kind.h"

/* It must not move once opened: the setup points into it. */
typedef struct {
    Box box;
    Problem *problem;
    char folder[1024];
    ReferenceSetup setup;
} Subject;

/* The unit box of this dimension, unless the subject's box has a size already. The cache goes in the scratch folder. */
void subject_open(Subject *subject, int dimension, const char *problem_text, double end_time);
void subject_close(Subject *subject);

void subject_set_fine(Subject *subject, double h, double tau);

Reference *prepared_reference(const Subject *subject, const ReferenceKind *kind);

Trajectory subject_run(const Subject *subject, double h, double tau);

typedef struct {
    double h, tau;
    bool changes_mesh; /* every other step is shown on a refined mesh, as the same function */
    int resumes_at;    /* after this step, if not 0, the meter is saved and restored into a new one */
} RunPlan;

typedef struct {
    ErrorSquares first, last; /* after step 1, and at the end */
    double cell_sum;          /* of the local errors at the end */
    double first_node;        /* e_u there at the end */
    ReferenceVerdict verdict;
} Measured;

Measured measure_run(const Subject *subject, Reference *reference, RunPlan plan);

/* `expected` holds the roots of the five parts, in the order of ErrorSquares. */
void assert_errors(const ErrorSquares *found, const double expected[5], double tolerance);
void assert_same_errors(const ErrorSquares *found, const ErrorSquares *expected, double tolerance);
