#include "reference/fine/direct.h"

#include "solver/base/memory.h"

/* `work` is [2][fine nodes], and backs the reference's stretch. */
static void stretch_field(const Pairing *pairing, const SharedTime *interval, int field, double *work,
                          Stretch stretches[SIDES]) {
    const int offset = field * pairing->coupling.mass->rows;
    window_combine(&pairing->window, field, pairing->levels[field], work);
    window_combine(&pairing->window, field, pairing_change(pairing, interval, field), work + pairing->window.nodes);
    stretches[SIDE_FINE] =
        (Stretch){work, work + pairing->window.nodes, interval->from[SIDE_FINE], interval->length[SIDE_FINE]};
    stretches[SIDE_RUN] = (Stretch){pairing->previous + offset, pairing->change + offset, interval->from[SIDE_RUN],
                                    interval->length[SIDE_RUN]};
}

static DifferenceNorms field_norms(const Pairing *pairing, const SharedTime *interval, int field, double *work) {
    Stretch stretches[SIDES];
    stretch_field(pairing, interval, field, work, stretches);
    return overlap_difference(pairing->overlap, stretches);
}

static bool dual_square(Pairing *pairing, const SharedTime *interval, double *work, double *square, Failure *failure) {
    const int nodes = pairing->window.nodes;
    double *loads = work + nodes;
    window_combine(&pairing->window, 0, pairing_change(pairing, interval, 0), work);
    sparse_apply(pairing->dual_norm.mass, work, loads);
    coupling_add_loads(&pairing->coupling, -interval->taus[SIDE_FINE] / interval->taus[SIDE_RUN], pairing->change,
                       loads);
    if (!dual_norm_solve(&pairing->dual_norm, loads, work, RIESZ_TOLERANCE, failure)) {
        return false;
    }
    *square = vector_dot(nodes, loads, work) * interval->length[SIDE_FINE] / interval->taus[SIDE_FINE];
    return true;
}

static bool interval_error(Pairing *pairing, const SharedTime *interval, ErrorParts parts, double *work,
                           ErrorSquares *error, Failure *failure) {
    const double length = interval->end - interval->start;
    *error = (ErrorSquares){0};
    if (parts.u) {
        const DifferenceNorms u = field_norms(pairing, interval, 0, work);
        error->u_l2h1 = length * (linear_norm_mean(u.value) + linear_norm_mean(u.gradient));
        error->u_linf_l2 = fmax(u.value.pp, linear_norm_at(u.value, 1));
    }
    double w_end = 0;
    for (int field = 1; parts.w && field < pairing->window.fields; field++) {
        const LinearNorm w = field_norms(pairing, interval, field, work).value;
        error->w_linf_l2 += w.pp;
        w_end += linear_norm_at(w, 1);
        error->wt_l2l2 += length > 0 ? w.dd / length : 0;
    }
    error->w_linf_l2 = fmax(error->w_linf_l2, w_end);
    return !parts.dual || length == 0 || dual_square(pairing, interval, work, &error->ut_l2_dual, failure);
}

bool direct_error(Pairing *pairing, ErrorParts parts, ErrorSquares *error, Failure *failure) {
    double *work = ALLOCATE(double, 2 * pairing->window.nodes, failure);
    ErrorSquares total = {0}, more;
    SharedTime interval = {.end = pairing->start};
    while (work != NULL && pairing_interval(pairing, interval.end, &interval, failure) &&
           interval_error(pairing, &interval, parts, work, &more, failure)) {
        error_extend(&total, &more);
        if (interval.end == pairing->end) {
            break;
        }
    }
    free(work);
    *error = (ErrorSquares){.u_l2h1 = (parts.u ? &total : error)->u_l2h1,
                            .u_linf_l2 = (parts.u ? &total : error)->u_linf_l2,
                            .ut_l2_dual = (parts.dual ? &total : error)->ut_l2_dual,
                            .w_linf_l2 = (parts.w ? &total : error)->w_linf_l2,
                            .wt_l2l2 = (parts.w ? &total : error)->wt_l2l2};
    return !failed(failure);
}

static double nodal_value(const Stretch *stretch, int node) {
    return stretch->start[node] + stretch->from * stretch->change[node];
}

static void nodal_errors(const Overlap *overlap, const Locator *locator, const Stretch stretches[SIDES],
                         double *nodes) {
    const Mesh *fine = overlap->meshes[SIDE_FINE], *run = overlap->meshes[SIDE_RUN];
    for (int node = 0; node < run->node_count; node++) {
        const Location place = locator_find(locator, run->nodes[node]);
        nodes[node] = place.cell >= 0 ? -nodal_value(&stretches[SIDE_RUN], node) : NAN;
        for (int corner = 0; place.cell >= 0 && corner <= fine->dimension; corner++) {
            nodes[node] +=
                place.barycentric[corner] * nodal_value(&stretches[SIDE_FINE], mesh_cell(fine, place.cell)[corner]);
        }
    }
}

bool direct_local_error(Pairing *pairing, const Locator *locator, double *cells, double *nodes, Failure *failure) {
    SharedTime interval;
    if (!pairing_interval(pairing, pairing->end, &interval, failure)) {
        return false;
    }
    double *work = ALLOCATE(double, 2 * pairing->window.nodes, failure);
    if (cells != NULL) {
        CLEAR(cells, pairing->overlap->meshes[SIDE_RUN]->cell_count);
    }
    for (int field = 0; work != NULL && field < pairing->window.fields; field++) {
        Stretch stretches[SIDES];
        stretch_field(pairing, &interval, field, work, stretches);
        if (cells != NULL) {
            overlap_add_cell_errors(pairing->overlap, stretches, field == 0, cells);
        }
        if (nodes != NULL && field == 0) {
            nodal_errors(pairing->overlap, locator, stretches, nodes);
        }
    }
    free(work);
    return !failed(failure);
}
