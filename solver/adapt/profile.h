/* Histograms of a pass's η_K and ϑ over time, which forecast the cells and steps that other tolerances need. */
#pragma once

#include "solver/mesh/forest.h"

typedef struct {
    double space;    /* on τ^½ η_K */
    double time;     /* on τ^½ ϑ / cells^½ */
    double transfer; /* on a cell's L2 error from the initial projection or from merging, spread over a mesh's life */
    double max_tau;
} Tolerances;

enum { PROFILE_PERIODS = 32, DEMAND_GROUPS = 64 };

/* A root's demand D = Σ_K (η_K²)^(d/(d+2)) does not change as it is refined: it needs D (τ/tolerance²)^(d/(d+2))
 * cells. Roots are grouped by the binary exponent of their demand. */
typedef struct {
    double roots[DEMAND_GROUPS];
    double demand[DEMAND_GROUPS];
    double unrefined[DEMAND_GROUPS]; /* Σ D^((d+2)/d): η² with the roots as cells */
} Demands;

/* Integrals over some consecutive steps. */
typedef struct {
    double duration;
    double step_density; /* of (ϑ/τ^p)^(2/(2p + 1)), to which the number of steps is proportional */
    Demands demands;
} Period;

/* Zeroed but for the order, it is empty. */
typedef struct {
    int order; /* p, of the scheme: ϑ grows as τ^p */
    int steps;
    int doublings; /* a period holds 2^doublings steps */
    Period periods[PROFILE_PERIODS];
} Profile;

/* squares: [cell_count] η_K². */
void demands_measure(const Forest *forest, const double *squares, Demands *demands);

/* The factor on τ that multiplies τ ϑ² by `factor`. */
double profile_step_factor(const Profile *profile, double factor);

void profile_add(Profile *profile, double tau, double theta_squared, const Demands *demands);

/* Sums over the steps. */
typedef struct {
    double eta, theta; /* τ η² and τ ϑ² */
    double cells;
    double steps;
    double peak_cells; /* in one mesh */
} PassEffort;

PassEffort profile_forecast(const Profile *profile, int dimension, const Tolerances *tolerances);
