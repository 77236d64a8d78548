#include "solver/measure/range.h"

#include "solver/algebra/vector.h"

#include <math.h>

static Range range_union(Range a, Range b) {
    return (Range){b.u_min < a.u_min ? b.u_min : a.u_min, b.u_max > a.u_max ? b.u_max : a.u_max,
                   b.w_min < a.w_min ? b.w_min : a.w_min, b.w_max > a.w_max ? b.w_max : a.w_max};
}

static Range share_range(const Step *step, int share, Range range) {
    const int fields = step_fields(step);
    const int end = share_start(step->space->mesh->node_count, share + 1);
    if (step->lacks_states) {
        double lowest = range.u_min, highest = range.u_max;
#pragma omp simd reduction(min : lowest) reduction(max : highest)
        for (int node = share_start(step->space->mesh->node_count, share); node < end; node++) {
            lowest = step->current[node] < lowest ? step->current[node] : lowest;
            highest = step->current[node] > highest ? step->current[node] : highest;
        }
        const StateSummary states = step->summary != NULL ? *step->summary : (StateSummary){0, INFINITY, -INFINITY};
        return range_union(range, (Range){lowest, highest, states.lowest, states.highest});
    }
    for (int node = share_start(step->space->mesh->node_count, share); node < end; node++) {
        const double *values = step->current + node * fields;
        for (int field = 1; field < fields; field++) {
            range = range_union(range, (Range){values[0], values[0], values[field], values[field]});
        }
    }
    return range;
}

void range_observe(Range *range, const Step *step) {
    const Range before = step->index == 0 ? (Range){INFINITY, -INFINITY, INFINITY, -INFINITY} : *range;
    Range partial[SHARES];
    FOR_SHARES(step->space->size, share, partial[share] = share_range(step, share, before));
    *range = before;
    for (int share = 0; share < SHARES; share++) {
        *range = range_union(*range, partial[share]);
    }
}

static bool agree(double a, double b) {
    return fabs(a - b) <= 1e-12 * fabs(b);
}

/* k(1+a)²/4 when f = k u(u−a)(u−1) + u w and g = ε(k u(u−1−a) + w), however they were typed; otherwise NaN. */
static double w_bound(const Reaction *reaction) {
    const CubicTerm *f = &reaction->cubic[0];
    const CubicTerm *g = &reaction->cubic[1];
    const double k = f->a[3];
    const double epsilon = g->b[0];
    if (!reaction->is_cubic || !(k > 0) || epsilon < 0) {
        return NAN;
    }
    const double a = f->a[1] / k;
    const bool f_fits = f->a[0] == 0 && agree(f->a[2], -k * (1 + a)) && f->b[0] == 0 && agree(f->b[1], 1);
    const bool g_fits = g->a[0] == 0 && agree(g->a[1], -epsilon * k * (1 + a)) && agree(g->a[2], epsilon * k) &&
                        g->a[3] == 0 && g->b[1] == 0;
    return f_fits && g_fits && a >= 0 ? k * (1 + a) * (1 + a) / 4 : NAN;
}

Range range_invariant(const Problem *problem) {
    Range rectangle = {.u_max = 1};
    for (int material = 0; material < problem->material_count; material++) {
        const double bound = w_bound(&problem->materials[material].reaction);
        if (isnan(bound) || problem->has_exact) {
            return (Range){NAN, NAN, NAN, NAN};
        }
        rectangle.w_max = fmax(rectangle.w_max, bound);
    }
    return rectangle;
}
