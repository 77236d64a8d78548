/* What a Transport has found: the norms, the verdict on them, and the error as a field. */
#include "solver/transport/state.h"

#include "solver/base/memory.h"

#include <stdio.h>

/* The estimate is trusted when it should be within this of the true error. */
#define TRUSTED_DOUBT 0.05

/* The doubts are estimates too. This is the safety factor of Roache's grid convergence index. */
#define SAFETY 1.25

typedef struct {
    double size; /* relative to the estimate */
    const char *cause;
} Doubt;

static double share_of(double part, double whole) {
    return part == 0 ? 0 : fmin(part / whole, 10);
}

/* Without a split, either cause may be the whole error. The errors of P1, P2, ... fall in the ratio of the saturation,
 * so what P2 leaves out is the sum of a geometric series. */
static void judge(const Transport *transport, TransportReport *report) {
    const Tally *tally = &transport->tally;
    const double error = error_full_norm(&report->squares);
    const double saturation = fmin(share_of(tally->saturation, tally->sampled_residual), 0.9);
    const Doubt doubts[] = {
        {saturation / (1 - saturation) * (transport->wants_split ? share_of(report->split.space, error) : 1),
         "h is too coarse"},
        {highorder_doubt(&transport->work.best) * fmax(1, share_of(report->split.time, error)), "tau is too coarse"},
        {share_of(tally->initial_missed, 2 * error * error), "the initial data are too sharp for h"},
    };
    const Doubt *largest = &doubts[0];
    for (int i = 0; i < COUNT_OF(doubts); i++) {
        report->doubt = hypot(report->doubt, SAFETY * doubts[i].size);
        largest = doubts[i].size > largest->size ? &doubts[i] : largest;
    }
    report->is_trusted = report->doubt <= TRUSTED_DOUBT;
    if (!report->is_trusted) {
        snprintf(report->reason, sizeof report->reason, "%s: the estimate itself may be off by %.0f%% or more",
                 largest->cause, floor(100 * report->doubt));
    }
}

TransportReport transport_report(const Transport *transport) {
    const Tally *tally = &transport->tally;
    TransportReport report = {
        .squares = tally->whole,
        .order = transport->work.best.selection.order,
        .split = {error_full_norm(&tally->space), error_full_norm(&tally->time),
                  hypot(error_full_norm(&tally->linearisation), sqrt(tally->negligible_gamma))},
    };
    if (tally->is_lost) {
        report.doubt = 1;
        snprintf(
            report.reason, sizeof report.reason,
            "the error could not be followed beyond t = %g, even with steps of tau/1024, and is counted only so far",
            tally->t);
    } else {
        judge(transport, &report);
    }
    return report;
}

/* e at the end of the latest step; nothing once the march is lost. */
static Sum error_sum(const Transport *transport) {
    Sum sum = {0};
    if (!transport->tally.is_lost) {
        sum_add_curve(&sum, 1, &transport->work.best.curve, transport->tally.t);
        sum_add(&sum, -1, transport->work.run.last);
    }
    return sum;
}

/* It lies in the stepper's free vector. */
static const double *error_vector(const Transport *transport) {
    const Sum sum = error_sum(transport);
    enriched_combine(transport->work.enriched, &sum, transport->work.stepper->point);
    return transport->work.stepper->point;
}

void transport_nodal_error(const Transport *transport, int field, double *nodes) {
    const Enriched *enriched = transport->work.enriched;
    const Mesh *mesh = enriched->mesh;
    const double *error = error_vector(transport);
    if (field == 0) {
        COPY(nodes, error, mesh->node_count);
        return;
    }
    double *counts = enriched->linear_work; /* a state may jump between cells, so each node takes the mean */
    CLEAR(counts, mesh->node_count);
    CLEAR(nodes, mesh->node_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            const int node = mesh_cell(mesh, cell)[corner];
            double at[MAX_CORNERS] = {0};
            at[corner] = 1;
            const double value = gauss_value(enriched->gauss, error + enriched->offset, cell, field - 1, at);
            nodes[node] += (value - nodes[node]) / ++counts[node];
        }
    }
}

double transport_error_at(const Transport *transport, const Location *location) {
    const Sum sum = error_sum(transport);
    double error = 0;
    for (int i = 0; i < sum.count; i++) {
        error += sum.weights[i] * quadratic_value(transport->work.enriched->space, sum.vectors[i], location->cell,
                                                  location->barycentric);
    }
    return error;
}

void transport_cell_errors(const Transport *transport, double *cells) {
    const Enriched *enriched = transport->work.enriched;
    enriched_cell_squares(enriched, error_vector(transport), cells);
}
