#include "solver/measure/range.h"

#include <math.h>

void range_observe(Range *range, const Step *step) {
    const int fields = step->space->problem->fields;
    Range wide = step->index == 0 ? (Range){INFINITY, -INFINITY, INFINITY, -INFINITY} : *range;
    for (const double *node = step->current; node < step->current + step->space->size; node += fields) {
        wide.u_min = node[0] < wide.u_min ? node[0] : wide.u_min;
        wide.u_max = node[0] > wide.u_max ? node[0] : wide.u_max;
        for (int field = 1; field < fields; field++) {
            wide.w_min = node[field] < wide.w_min ? node[field] : wide.w_min;
            wide.w_max = node[field] > wide.w_max ? node[field] : wide.w_max;
        }
    }
    if (fields == 1) {
        wide.w_min = wide.w_max = 0;
    }
    *range = wide;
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

static double outside(double low, double high, double floor, double ceiling) {
    return isnan(floor) ? NAN : fmax(0, fmax(floor - low, high - ceiling));
}

Excursion range_excursion(const Range *range, const Range *invariant) {
    return (Excursion){.u = outside(range->u_min, range->u_max, invariant->u_min, invariant->u_max),
                       .w = outside(range->w_min, range->w_max, invariant->w_min, invariant->w_max)};
}
