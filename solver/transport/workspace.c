#include "solver/transport/workspace.h"

enum { MAX_MOVED = 3 };

bool workspace_prepare(Workspace *work, const Space *space, double t, const double *nodal, Failure *failure) {
    *work = (Workspace){.stepper = stepper_create(space, failure)};
    if (work->stepper == NULL) {
        return false;
    }
    work->enriched = work->stepper->enriched;
    work->norms = curve_norms_create(work->enriched, failure);
    work->run = curve_create(t, work->enriched->size, false, failure);
    if (!failed(failure)) {
        enriched_lift(work->enriched, nodal, work->run.last);
    }
    return !failed(failure);
}

void workspace_release(Workspace *work) {
    curve_release(&work->run);
    curve_norms_destroy(work->norms);
    stepper_destroy(work->stepper);
    *work = (Workspace){0};
}

void workspace_continue(Workspace *work, double t, const double *nodal) {
    curve_continue(&work->run, t);
    enriched_lift(work->enriched, nodal, work->run.last);
}

bool workspace_host(const Workspace *work, HighOrderMarch *march, Failure *failure) {
    march->stepper = work->stepper;
    march->curve = curve_create(work->run.end, work->enriched->size, true, failure);
    return !failed(failure);
}

void workspace_cut(const Workspace *work, Curve *curve) {
    Sum sum = {0};
    sum_add_curve(&sum, 1, curve, work->run.end);
    enriched_combine(work->enriched, &sum, curve->last);
    curve->start = curve->end = work->run.end;
}

bool workspace_move(const Workspace *from, const Workspace *to, int count, Curve *const *curves, Failure *failure) {
    Curve old[MAX_MOVED];
    const double *values[MAX_MOVED];
    double *results[MAX_MOVED];
    for (int i = 0; i < count; i++) {
        workspace_cut(from, curves[i]);
        old[i] = *curves[i];
        *curves[i] = curve_create(to->run.end, to->enriched->size, true, failure);
        values[i] = old[i].last;
        results[i] = curves[i]->last;
    }
    const bool ok =
        !failed(failure) && enriched_transfer(from->enriched, to->enriched, count, values, results, failure);
    for (int i = 0; i < count; i++) {
        curve_release(&old[i]);
    }
    return ok;
}

double workspace_value(const Workspace *work, const Curve *curve, const Location *location) {
    Sum sum = {0};
    sum_add_curve(&sum, 1, curve, work->run.end);
    double value = 0;
    for (int i = 0; i < sum.count; i++) {
        value += sum.weights[i] *
                 quadratic_value(work->enriched->space, sum.vectors[i], location->cell, location->barycentric);
    }
    return value;
}
