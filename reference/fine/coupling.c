#include "reference/fine/coupling.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

/* The pieces in each of the run's cells, as the transpose of "piece lies in cell", and likewise its cells by node. */
typedef struct {
    const Overlap *overlap;
    const Piece **pieces; /* sorted by the run's cell */
    int *piece_start;     /* [cell_count + 1] */
    int *corners;         /* places in the run's `cells`, sorted by node */
    int *corner_start;    /* [node_count + 1] */
    int *entry_of;        /* [fine nodes] one more than the node's latest entry */
} Incidence;

/* Turns counts at [i + 2] into starts at [i + 1], which filling the buckets moves to [i]. */
static void open_buckets(int count, int *start) {
    for (int i = 2; i < count + 2; i++) {
        start[i] += start[i - 1];
    }
}

static bool sort_incidence(Incidence *incidence, Failure *failure) {
    const Overlap *overlap = incidence->overlap;
    const Mesh *run = overlap->meshes[SIDE_RUN];
    const int corner_count = run->cell_count * (run->dimension + 1);
    long piece_count = 0;
    for (int share = 0; share < SHARES; share++) {
        piece_count += overlap->lists[share].count;
    }
    incidence->pieces = ALLOCATE(const Piece *, piece_count, failure);
    incidence->piece_start = ALLOCATE(int, run->cell_count + 2, failure);
    incidence->corners = ALLOCATE(int, corner_count, failure);
    incidence->corner_start = ALLOCATE(int, run->node_count + 2, failure);
    incidence->entry_of = ALLOCATE(int, overlap->meshes[SIDE_FINE]->node_count, failure);
    if (failed(failure)) {
        return false;
    }
    for (const PieceList *list = overlap->lists; list < overlap->lists + SHARES; list++) {
        for (int i = 0; i < list->count; i++) {
            incidence->piece_start[list->pieces[i].cells[SIDE_RUN] + 2]++;
        }
    }
    open_buckets(run->cell_count, incidence->piece_start);
    for (const PieceList *list = overlap->lists; list < overlap->lists + SHARES; list++) {
        for (int i = 0; i < list->count; i++) {
            incidence->pieces[incidence->piece_start[list->pieces[i].cells[SIDE_RUN] + 1]++] = &list->pieces[i];
        }
    }
    for (int i = 0; i < corner_count; i++) {
        incidence->corner_start[run->cells[i] + 2]++;
    }
    open_buckets(run->node_count, incidence->corner_start);
    for (int i = 0; i < corner_count; i++) {
        incidence->corners[incidence->corner_start[run->cells[i] + 1]++] = i;
    }
    return true;
}

/* Counts on from `first` the fine nodes that meet a row, and lists them unless `columns` is NULL. */
static int list_columns(const Incidence *incidence, int row, int first, int *columns) {
    const Mesh *fine = incidence->overlap->meshes[SIDE_FINE];
    int count = first;
    for (int i = incidence->corner_start[row]; i < incidence->corner_start[row + 1]; i++) {
        const int cell = incidence->corners[i] / (fine->dimension + 1);
        for (int p = incidence->piece_start[cell]; p < incidence->piece_start[cell + 1]; p++) {
            const int *nodes = mesh_cell(fine, incidence->pieces[p]->cells[SIDE_FINE]);
            for (int corner = 0; corner <= fine->dimension; corner++) {
                if (incidence->entry_of[nodes[corner]] <= first) {
                    if (columns != NULL) {
                        columns[count] = nodes[corner];
                    }
                    incidence->entry_of[nodes[corner]] = ++count;
                }
            }
        }
    }
    return count;
}

static int compare_ints(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static void fill_row(const Incidence *incidence, int row, Coupling *coupling) {
    const Overlap *overlap = incidence->overlap;
    const int corners = overlap->meshes[SIDE_FINE]->dimension + 1;
    Sparse *mass = coupling->mass;
    const int first = mass->start[row], stop = list_columns(incidence, row, first, mass->column);
    mass->start[row + 1] = stop;
    qsort(mass->column + first, (size_t)(stop - first), sizeof *mass->column, compare_ints);
    for (int entry = first; entry < stop; entry++) {
        incidence->entry_of[mass->column[entry]] = entry + 1;
    }
    for (int i = incidence->corner_start[row]; i < incidence->corner_start[row + 1]; i++) {
        const int cell = incidence->corners[i] / corners;
        for (int p = incidence->piece_start[cell]; p < incidence->piece_start[cell + 1]; p++) {
            const Piece *piece = incidence->pieces[p];
            const Affine own = overlap_hat(overlap, piece, SIDE_RUN, incidence->corners[i] % corners);
            for (int corner = 0; corner < corners; corner++) {
                const Affine other = overlap_hat(overlap, piece, SIDE_FINE, corner);
                const int entry =
                    incidence->entry_of[mesh_cell(overlap->meshes[SIDE_FINE], piece->cells[SIDE_FINE])[corner]] - 1;
                mass->value[entry] += piece_product(piece, own, other);
                coupling->laplacian->value[entry] += piece->region.measure * point_dot(own.gradient, other.gradient);
            }
        }
    }
}

bool coupling_init(Coupling *coupling, const Overlap *overlap, Failure *failure) {
    const int rows = overlap->meshes[SIDE_RUN]->node_count, columns = overlap->meshes[SIDE_FINE]->node_count;
    Incidence incidence = {.overlap = overlap};
    if (sort_incidence(&incidence, failure)) {
        int entries = 0;
        for (int row = 0; row < rows; row++) {
            entries = list_columns(&incidence, row, entries, NULL);
        }
        CLEAR(incidence.entry_of, columns);
        coupling->mass = sparse_create(rows, columns, entries, failure);
        if (coupling->mass != NULL) {
            coupling->mass->start[rows] = entries;
            coupling->laplacian = sparse_like(coupling->mass, failure);
        }
    }
    for (int row = 0; coupling->laplacian != NULL && row < rows; row++) {
        fill_row(&incidence, row, coupling);
    }
    free((void *)incidence.pieces);
    free(incidence.piece_start);
    free(incidence.corners);
    free(incidence.corner_start);
    free(incidence.entry_of);
    return !failed(failure);
}

void coupling_release(Coupling *coupling) {
    sparse_destroy(coupling->laplacian);
    sparse_destroy(coupling->mass);
    *coupling = (Coupling){0};
}

void coupling_add_loads(const Coupling *coupling, double factor, const double *v, double *loads) {
    const Sparse *mass = coupling->mass;
    for (int row = 0; row < mass->rows; row++) {
        const double value = factor * v[row];
        for (int entry = mass->start[row]; entry < mass->start[row + 1]; entry++) {
            loads[mass->column[entry]] += mass->value[entry] * value;
        }
    }
}

enum { TOGETHER = 4 }; /* vectors that share one pass over the matrix */

static inline void apply_row(const Sparse *matrix, int row, bool by_differences, const double *const *in,
                             double *sums) {
    const int first = matrix->start[row];
    double bases[TOGETHER];
    for (int r = 0; r < TOGETHER; r++) {
        bases[r] = by_differences ? in[r][matrix->column[first]] : 0;
        sums[r] = 0;
    }
    for (int entry = first; entry < matrix->start[row + 1]; entry++) {
#pragma GCC unroll 4
        for (int r = 0; r < TOGETHER; r++) {
            sums[r] += matrix->value[entry] * (in[r][matrix->column[entry]] - bases[r]);
        }
    }
}

void apply_to_each(const Sparse *matrix, bool by_differences, int count, const double *in, double *out) {
    for (int first = 0; first < count; first += TOGETHER) {
        const double *vectors[TOGETHER];
        for (int r = 0; r < TOGETHER; r++) {
            vectors[r] = in + (long)(first + r < count ? first + r : first) * matrix->columns;
        }
        FOR_TASKS(matrix->columns, matrix->rows, row, {
            double sums[TOGETHER];
            apply_row(matrix, row, by_differences, vectors, sums);
            for (int r = 0; r < TOGETHER && first + r < count; r++) {
                out[(long)(first + r) * matrix->rows + row] = sums[r];
            }
        });
    }
}
