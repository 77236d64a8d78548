#include "reference/fine/coupling.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

/* Couples the nodes of each piece's two cells. */
static Sparse *coupling_pattern(const Overlap *overlap, Failure *failure) {
    const Mesh *fine = overlap->meshes[SIDE_FINE], *run = overlap->meshes[SIDE_RUN];
    const int corners = run->dimension + 1;
    long count = 0, place = 0;
    for (int share = 0; share < SHARES; share++) {
        count += overlap->lists[share].count;
    }
    int *rows = ALLOCATE(int, count *corners, failure), *columns = ALLOCATE(int, count *corners, failure);
    for (const PieceList *list = overlap->lists; list < overlap->lists + SHARES && !failed(failure); list++) {
        for (int i = 0; i < list->count; i++, place += corners) {
            COPY(rows + place, mesh_cell(run, list->pieces[i].cells[SIDE_RUN]), corners);
            COPY(columns + place, mesh_cell(fine, list->pieces[i].cells[SIDE_FINE]), corners);
        }
    }
    Sparse *pattern = failed(failure) ? NULL
                                      : sparse_coupling(run->node_count, fine->node_count, (int)count, corners, rows,
                                                        columns, failure);
    free(rows);
    free(columns);
    return pattern;
}

static void add_piece(const Overlap *overlap, const Piece *piece, Coupling *coupling) {
    const int corners = overlap->meshes[SIDE_RUN]->dimension + 1;
    const int *rows = mesh_cell(overlap->meshes[SIDE_RUN], piece->cells[SIDE_RUN]);
    const int *columns = mesh_cell(overlap->meshes[SIDE_FINE], piece->cells[SIDE_FINE]);
    for (int i = 0; i < corners; i++) {
        const Affine own = overlap_hat(overlap, piece, SIDE_RUN, i);
        for (int j = 0; j < corners; j++) {
            const Affine other = overlap_hat(overlap, piece, SIDE_FINE, j);
            const int entry = sparse_find(coupling->mass, rows[i], columns[j]);
            /* NOLINTNEXTLINE(clang-analyzer-*): a missing matrix is a failure */
            coupling->mass->value[entry] += piece_product(piece, own, other);
            coupling->laplacian->value[entry] += piece->region.measure * point_dot(own.gradient, other.gradient);
        }
    }
}

bool coupling_init(Coupling *coupling, const Overlap *overlap, Failure *failure) {
    coupling->mass = coupling_pattern(overlap, failure);
    coupling->laplacian = coupling->mass != NULL ? sparse_like(coupling->mass, failure) : NULL;
    for (const PieceList *list = overlap->lists; list < overlap->lists + SHARES && !failed(failure); list++) {
        for (int i = 0; i < list->count; i++) {
            add_piece(overlap, &list->pieces[i], coupling);
        }
    }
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
