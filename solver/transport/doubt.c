/* From the differences between the marches to how far the best one may be from the truth. */
#include "solver/transport/state.h"

/* Twice the steps give 8 times the error in time, and 4 times where the order drops to 2. A third of the difference
 * holds for both. */
#define TIME_WEIGHT (1.0 / 3)

/* Half the h removes most of the error in space on a smooth solution, but only half of its square at a jump in the data
 * or at a crack's tip. Twice the difference holds there too. */
#define SPACE_WEIGHT 2.0

/* For doubts that are not differences: Roache's factor for an error that one grid pair gives, and for three grids. */
#define SAMPLED_SAFETY 3.0
#define GUIDING_SAFETY 1.25

/* An error below this share of the solution is rounding, and no doubt about it counts. */
#define NEGLIGIBLE 1e-7

#define LARGEST_DOUBT 10.0

double comparison_gap(const Comparison *found, const ErrorSquares *whole) {
    const ErrorSquares excess = error_excess(&found->squares, whole), change = error_excess(&excess, &found->excess);
    return found->gap + fabs(change.u_l2h1) + fabs(change.u_linf_l2) + fabs(change.ut_l2_dual) +
           fabs(change.w_linf_l2) + fabs(change.wt_l2l2);
}

/* The errors of P1, P2, ... fall in the ratio of the saturation, so what P2 leaves out is the sum of a geometric
 * series. Without a split, the whole error may be in space. */
double sampled_gap(const Transport *transport) {
    const Tally *tally = &transport->tally;
    const double ratio = fmin(saturation_ratio(&transport->checks.tally.integral), 0.9);
    const double whole = error_full_norm(&tally->whole);
    const double space = transport->tally.has_split ? error_full_norm(&tally->space) : whole;
    return 2 * whole * (transport->is_trial ? GUIDING_SAFETY : SAMPLED_SAFETY) * ratio / (1 - ratio) * space /
           SPACE_WEIGHT;
}

/* A change of the estimate's square, as one of the estimate. */
static double relative(const Transport *transport, double gap) {
    const double estimate =
        hypot(error_full_norm(&transport->tally.whole), NEGLIGIBLE * transport->best.selection.size);
    return gap == 0 ? 0 : fmin(gap / (2 * estimate * estimate), LARGEST_DOUBT);
}

Doubts doubts_of(const Transport *transport) {
    const Checks *checks = &transport->checks;
    const ErrorSquares *whole = &transport->tally.whole;
    const Comparison *in_time = &checks->in_time.found, *in_space = &checks->in_space.found;
    const double time = transport->is_trial ? 0 : comparison_gap(in_time, whole);
    const double space = checks->tally.refined == REFINED_RUNNING ? comparison_gap(in_space, whole)
                                                                  : in_space->gap + sampled_gap(transport);
    return (Doubts){.time = in_time->is_lost ? LARGEST_DOUBT : relative(transport, TIME_WEIGHT * time),
                    .space = in_space->is_lost ? LARGEST_DOUBT : relative(transport, SPACE_WEIGHT * space),
                    .initial = relative(transport, GUIDING_SAFETY * transport->tally.initial_missed),
                    .recent_time = relative(transport, TIME_WEIGHT * (time - in_time->inherited))};
}

/* P2's error at a point is about √β of P1's. Where P1's passes through zero it is not, and β times the variation over
 * the cell stands in. */
static double linear_solution(const Transport *transport, const Location *location, double best) {
    const Workspace *work = &transport->work;
    const double linear =
        workspace_value(work, transport->tally.has_split ? &transport->split.semi : &work->run, location);
    const Mesh *mesh = work->enriched->mesh;
    double lowest = INFINITY, highest = -INFINITY;
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        Location at = {.cell = location->cell};
        at.barycentric[corner] = 1;
        const double u = workspace_value(work, &transport->best.curve, &at);
        lowest = fmin(lowest, u);
        highest = fmax(highest, u);
    }
    return linear + copysign(transport_solution_weight(transport, SOLUTION_LINEAR) * (highest - lowest), linear - best);
}

void transport_solutions_at(const Transport *transport, const Location *location, double u[SOLUTION_COUNT]) {
    const Checks *checks = &transport->checks;
    const Workspace *work = &transport->work;
    const double best = transport->tally.is_lost ? NAN : workspace_value(work, &transport->best.curve, location);
    for (Solution solution = 0; solution < SOLUTION_COUNT; solution++) {
        u[solution] = best;
    }
    if (transport->tally.is_lost) {
        return;
    }
    u[SOLUTION_LONG_STEPS] =
        checks->in_time.found.is_lost ? NAN : workspace_value(work, &checks->in_time.march.curve, location);
    if (checks->tally.refined != REFINED_RUNNING) {
        u[SOLUTION_LINEAR] = linear_solution(transport, location, best);
    } else if (checks->in_space.found.is_lost) {
        u[SOLUTION_REFINED] = NAN;
    } else {
        const Point point = mesh_point(work->enriched->mesh, location->cell, location->barycentric);
        const Location fine = locator_find(checks->refined.locator, point);
        u[SOLUTION_REFINED] =
            fine.cell < 0 ? NAN : workspace_value(&checks->refined.work, &checks->in_space.march.curve, &fine);
    }
}

double transport_solution_weight(const Transport *transport, Solution solution) {
    return solution == SOLUTION_LONG_STEPS ? TIME_WEIGHT
           : solution == SOLUTION_REFINED  ? SPACE_WEIGHT
           : solution == SOLUTION_LINEAR   ? sqrt(saturation_ratio(&transport->checks.tally.integral))
                                           : 0;
}
