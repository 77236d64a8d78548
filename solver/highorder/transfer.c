/* Carries enriched vectors from one mesh to the next. */
#include "solver/highorder/enriched.h"

#include "solver/base/memory.h"
#include "solver/mesh/locate.h"

typedef struct {
    const Enriched *from, *to;
    const Locator *locator;
    int count;
    const double *const *vectors;
    double *const *results;
    bool *is_set; /* [to->space->size] */
} Transfer;

static bool is_same_cell(const Mesh *a, int cell_a, const Mesh *b, int cell_b) {
    for (int corner = 0; corner <= a->dimension; corner++) {
        if (point_distance_squared(a->nodes[mesh_cell(a, cell_a)[corner]], b->nodes[mesh_cell(b, cell_b)[corner]]) >
            0) {
            return false;
        }
    }
    return true;
}

static void copy_cell(const Transfer *transfer, int old, int cell) {
    const Enriched *from = transfer->from, *to = transfer->to;
    const int per_cell = to->space->per_cell;
    for (int v = 0; v < transfer->count; v++) {
        for (int i = 0; i < per_cell; i++) {
            const int unknown = to->space->unknowns[cell * per_cell + i];
            transfer->results[v][unknown] = transfer->vectors[v][from->space->unknowns[old * per_cell + i]];
            transfer->is_set[unknown] = true;
        }
        for (int state = 0; state < to->gauss->states; state++) {
            const double *source = transfer->vectors[v] + from->offset + gauss_index(from->gauss, old, state);
            double *target = transfer->results[v] + to->offset + gauss_index(to->gauss, cell, state);
            for (int q = 0; q < to->gauss->points; q++) {
                target[q * LANES] = source[q * LANES];
            }
        }
    }
}

/* A point of a new cell in the old mesh. Should rounding put it outside, the cell's centre stands in. */
static Location locate(const Transfer *transfer, int cell, const double *barycentric, const Location *centre) {
    const Location found = locator_find(transfer->locator, mesh_point(transfer->to->mesh, cell, barycentric));
    return found.cell < 0 ? *centre : found;
}

static void interpolate_cell(const Transfer *transfer, const Location *centre, int cell) {
    const Enriched *from = transfer->from, *to = transfer->to;
    const int per_cell = to->space->per_cell, corners = to->mesh->dimension + 1;
    for (int i = 0; i < per_cell; i++) {
        const int unknown = to->space->unknowns[cell * per_cell + i];
        if (transfer->is_set[unknown]) {
            continue;
        }
        double barycentric[MAX_CORNERS] = {0};
        for (int end = 0; end < 2; end++) {
            barycentric[i < corners ? i : EDGE_CORNERS[i - corners][end]] += 0.5;
        }
        const Location at = locate(transfer, cell, barycentric, centre);
        for (int v = 0; v < transfer->count; v++) {
            transfer->results[v][unknown] = quadratic_value(from->space, transfer->vectors[v], at.cell, at.barycentric);
        }
        transfer->is_set[unknown] = true;
    }
    for (int q = 0; q < to->gauss->points; q++) {
        const Location at = locate(transfer, cell, to->gauss->rule->points[q].barycentric, centre);
        for (int v = 0; v < transfer->count; v++) {
            for (int state = 0; state < to->gauss->states; state++) {
                transfer->results[v][to->offset + gauss_index(to->gauss, cell, state) + q * LANES] =
                    gauss_value(from->gauss, transfer->vectors[v] + from->offset, at.cell, state, at.barycentric);
            }
        }
    }
}

bool enriched_transfer(const Enriched *from, const Enriched *to, int count, const double *const *vectors,
                       double *const *results, Failure *failure) {
    Locator *locator = locator_create(from->mesh, failure);
    const Transfer transfer = {from, to, locator, count, vectors, results, ALLOCATE(bool, to->space->size, failure)};
    int next = 0; /* cells that stay mostly keep their order */
    for (int cell = 0; cell < to->mesh->cell_count && !failed(failure); cell++) {
        Location centre = {.cell = next};
        if (next >= from->mesh->cell_count || !is_same_cell(from->mesh, next, to->mesh, cell)) {
            centre = locator_find(locator, mesh_centroid(to->mesh, cell));
        }
        if (centre.cell < 0) {
            failure_record(failure, FAILURE_COMPUTE, "cell %d of the new mesh lies outside the old one", cell);
        } else if (is_same_cell(from->mesh, centre.cell, to->mesh, cell)) {
            copy_cell(&transfer, centre.cell, cell);
        } else {
            interpolate_cell(&transfer, &centre, cell);
        }
        next = centre.cell + 1;
    }
    for (int v = 0; v < count; v++) {
        gauss_fill_spare_lanes(to->gauss, results[v] + to->offset);
    }
    free(transfer.is_set);
    locator_destroy(locator);
    return !failed(failure);
}
