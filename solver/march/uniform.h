/* The trajectory on one mesh with one step length. The last step is shorter when tau does not divide the end time. */
#pragma once

#include "solver/march/trajectory.h"

typedef struct {
    double end_time;
    double tau;
    NewtonSettings newton;
    bool skips_indicators; /* for a solution that is only measured against */
    int trace_count;
    const double *trace_times; /* [trace_count], not owned: the first step that ends at or after each is traced */
} MarchSettings;

double uniform_step_count(double end_time, double tau);

/* The time at which step `index` ends. */
double uniform_time(double end_time, double tau, int index);

/* Retains the mesh; the problem must outlive the trajectory. */
Trajectory uniform_trajectory(Mesh *mesh, const Problem *problem, const MarchSettings *settings, Failure *failure);
