/* The trajectory on one mesh with one step length. The last step is shorter when tau does not divide the end time. */
#pragma once

#include "solver/march/trajectory.h"

double uniform_step_count(double end_time, double tau);

/* The time at which step `index` ends. */
double uniform_time(double end_time, double tau, int index);

/* Retains the mesh; the problem must outlive the trajectory. */
Trajectory uniform_trajectory(Mesh *mesh, const Problem *problem, const MarchSettings *settings, Failure *failure);
