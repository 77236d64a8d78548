/* Runs on the unit box with an estimator beside them. Every failure fails the test. */
#pragma once

#include "solver/estimate/estimator.h"
#include "solver/transport/transport.h"

typedef struct {
    const char *estimator; /* transport unless given */
    const char *problem;
    int dimension;
    double h, tau, end_time;
    int iterations;   /* of Newton; 0 to converge */
    Mesh *mesh;       /* in place of h */
    int refined_from; /* from this step, if not 0, every other three are shown on a refined mesh, as the same function
                       */
    int resumes_at;   /* after this step, if not 0, the estimator is saved and restored into a new one */
    bool has_no_split;
} EstimatedRun;

typedef struct {
    double estimate;
    double cell_sum;         /* of the cell values at the end */
    TransportReport report;  /* the rest are transport's */
    double u_error, w_error; /* at the end, at node 0 */
    double u_at_node;        /* u_error again, as a value at a point */
    double u, w;             /* the run's, there */
} Estimated;

Estimated estimate_run(EstimatedRun run);
