/* What a Transport has found: the norms, the verdict on them, and the error as a field. */
#include "solver/base/text.h"
#include "solver/transport/state.h"

#include <stdio.h>

typedef struct {
    double size;
    const char *cause;
} Doubt;

static void judge(const Transport *transport, TransportReport *report) {
    const Doubts found = doubts_of(transport);
    const Doubt doubts[] = {{found.space, "h is too coarse"},
                            {found.time, "tau is too coarse"},
                            {found.initial, "the initial data are too sharp for h"}};
    const Doubt *largest = &doubts[0];
    for (int i = 0; i < COUNT_OF(doubts); i++) {
        report->doubt = hypot(report->doubt, doubts[i].size);
        largest = doubts[i].size > largest->size ? &doubts[i] : largest;
    }
    report->is_trusted = report->doubt <= TRUSTED_DOUBT;
    const CheckTally *tally = &transport->checks.tally;
    if (tally->blind.text[0] != '\0') {
        report->is_trusted = false;
        report->doubt = fmax(report->doubt, 1);
        snprintf(report->reason, sizeof report->reason, "%s is too narrow for this mesh", tally->blind.text);
    } else if (!report->is_trusted) {
        const char *data = largest == &doubts[0] ? tally->rough.text : "";
        snprintf(report->reason, sizeof report->reason, "%s%s%s", largest->cause, *data != '\0' ? " for " : "", data);
    }
    if (report->doubt >= 1) {
        text_append(report->reason, sizeof report->reason, ": ", "the estimate itself may be off by any amount");
    } else if (!report->is_trusted) {
        text_append(report->reason, sizeof report->reason, ": ", "the estimate itself may be off by %.0f%%, either way",
                    ceil(100 * report->doubt));
    }
}

bool transport_is_lost(const Transport *transport) {
    return transport->tally.is_lost;
}

TransportReport transport_report(const Transport *transport) {
    const Tally *tally = &transport->tally;
    TransportReport report = {
        .squares = tally->whole,
        .split = {error_full_norm(&tally->space), error_full_norm(&tally->time),
                  hypot(error_full_norm(&tally->linearisation), sqrt(tally->negligible_gamma))},
        .order = transport->best.selection.order,
        .is_lost = tally->is_lost,
    };
    for (int field = 0; field < transport->problem->fields; field++) {
        report.field_errors[field] = sqrt(field == 0 ? tally->whole.u_linf_l2 : tally->state_squares[field - 1]);
        report.field_sizes[field] = sqrt(tally->field_sizes[field]);
    }
    if (!tally->has_split || tally->is_lost) {
        report.split = (ErrorSplit){NAN, NAN, NAN};
    }
    if (!tally->is_lost) {
        judge(transport, &report);
        return report;
    }
    report.squares = (ErrorSquares){NAN, NAN, NAN, NAN, NAN};
    report.doubt = NAN;
    for (int field = 0; field < transport->problem->fields; field++) {
        report.field_errors[field] = NAN;
    }
    snprintf(report.reason, sizeof report.reason,
             "the error could not be followed beyond t = %g, even with steps of tau/1024", tally->t);
    return report;
}

/* The first `size` entries of e at the end of the latest step. */
static void combine_error(const Transport *transport, int size, double *error) {
    Sum sum = {1, {transport->work.run.last}, {-1}};
    sum_add_curve(&sum, 1, &transport->best.curve, transport->tally.t);
    transport->work.enriched->kernels->combine(&sum, size, error);
}

static void fill_unknown(int count, double *values) {
    for (int i = 0; i < count; i++) {
        values[i] = NAN;
    }
}

void transport_nodal_error(const Transport *transport, const Mesh *mesh, int field, double *nodes) {
    if (transport->tally.is_lost) {
        fill_unknown(mesh->node_count, nodes);
        return;
    }
    if (field == 0) {
        combine_error(transport, mesh->node_count, nodes);
        return;
    }
    const Enriched *enriched = transport->work.enriched;
    double *error = transport->work.stepper->stages[0];
    combine_error(transport, enriched->size, error);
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

void transport_cell_errors(const Transport *transport, const Mesh *mesh, double *cells) {
    if (transport->tally.is_lost) {
        fill_unknown(mesh->cell_count, cells);
        return;
    }
    const Workspace *work = &transport->work;
    combine_error(transport, work->enriched->size, work->stepper->stages[0]);
    enriched_cell_squares(work->enriched, work->stepper->stages[0], cells);
}
