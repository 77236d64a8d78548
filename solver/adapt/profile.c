#include "solver/adapt/profile.h"

#include "solver/base/memory.h"

#include <math.h>

/* The exponent of the lowest group of demand, which also takes all below it. */
enum { LOWEST_EXPONENT = -44 };

static double demand_power(int dimension) {
    return dimension / (dimension + 2.0);
}

void demands_measure(const Forest *forest, const double *squares, Demands *demands) {
    const Mesh *mesh = forest->mesh;
    const double power = demand_power(mesh->dimension);
    *demands = (Demands){0};
    for (int root = 0, cell = 0; root < forest->count;) {
        root = forest->branches[root].end;
        double demand = 0;
        for (; cell < (root < forest->count ? forest->branches[root].cell : mesh->cell_count); cell++) {
            demand += mesh->dimension == 2 ? sqrt(squares[cell]) : pow(squares[cell], power);
        }
        const int group = (int)fmin(DEMAND_GROUPS - 1, fmax(0, logb(demand) - LOWEST_EXPONENT));
        demands->roots[group] += 1;
        demands->demand[group] += demand;
        demands->unrefined[group] += mesh->dimension == 2 ? demand * demand : pow(demand, 1 / power);
    }
}

static void add_demands(Demands *sum, double weight, const Demands *demands) {
    for (int group = 0; group < DEMAND_GROUPS; group++) {
        sum->roots[group] += weight * demands->roots[group];
        sum->demand[group] += weight * demands->demand[group];
        sum->unrefined[group] += weight * demands->unrefined[group];
    }
}

static void merge_periods(Profile *profile) {
    for (int i = 0; i < PROFILE_PERIODS; i += 2) {
        Period both = profile->periods[i];
        both.duration += profile->periods[i + 1].duration;
        both.step_density += profile->periods[i + 1].step_density;
        add_demands(&both.demands, 1, &profile->periods[i + 1].demands);
        profile->periods[i / 2] = both;
    }
    CLEAR(profile->periods + PROFILE_PERIODS / 2, PROFILE_PERIODS / 2);
    profile->doublings++;
}

double profile_step_factor(const Profile *profile, double factor) {
    return pow(factor, 1.0 / (2 * profile->order + 1));
}

void profile_add(Profile *profile, double tau, double theta_squared, const Demands *demands) {
    if (profile->steps >> profile->doublings == PROFILE_PERIODS) {
        merge_periods(profile);
    }
    Period *period = &profile->periods[profile->steps++ >> profile->doublings];
    period->duration += tau;
    period->step_density += profile_step_factor(profile, tau * theta_squared);
    add_demands(&period->demands, tau, demands);
}

/* The period's mean cells and η² when a unit of demand gets `supply` cells. */
static double cells_supplied(const Period *period, double supply, double per_cell, double *eta_squared) {
    const Demands *demands = &period->demands;
    double cells = 0;
    double sum = 0;
    for (int group = 0; group < DEMAND_GROUPS; group++) {
        const double needed = supply * demands->demand[group];
        const bool is_refined = needed > demands->roots[group];
        cells += is_refined ? needed : demands->roots[group];
        sum += is_refined ? needed * per_cell : demands->unrefined[group];
    }
    *eta_squared = sum / period->duration;
    return cells / period->duration;
}

static void forecast_period(const Profile *profile, const Period *period, int dimension, const Tolerances *tolerances,
                            PassEffort *effort) {
    const double step_density = period->step_density / period->duration;
    double tau = tolerances->max_tau;
    double cells = 0;
    double eta_squared = 0;
    /* The step and the mesh depend on each other; each round gains a factor of five or more. */
    for (int round = 0; round < 5; round++) {
        const double per_cell = tolerances->space * tolerances->space / tau;
        cells = cells_supplied(period, pow(per_cell, -demand_power(dimension)), per_cell, &eta_squared);
        tau = fmin(tolerances->max_tau,
                   profile_step_factor(profile, tolerances->time * tolerances->time * cells) / step_density);
    }
    effort->eta += period->duration * eta_squared;
    effort->theta += period->duration / tau * pow(step_density * tau, 2 * profile->order + 1);
    effort->cells += period->duration / tau * cells;
    effort->steps += period->duration / tau;
    effort->peak_cells = fmax(effort->peak_cells, cells);
}

PassEffort profile_forecast(const Profile *profile, int dimension, const Tolerances *tolerances) {
    PassEffort effort = {0};
    for (int i = 0; i < PROFILE_PERIODS && profile->periods[i].duration > 0; i++) {
        forecast_period(profile, &profile->periods[i], dimension, tolerances, &effort);
    }
    return effort;
}
