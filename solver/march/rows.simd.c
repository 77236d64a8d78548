/* K has zero row sums, so K u is formed as Σ_j K_ij (u_j − u_i): its rounding then scales with the differences, which
 * is what lets updates fall to 1e-15 in H1. */
#include "solver/march/rows.h"

#include "solver/element/lanes.h"

#include <stddef.h>

typedef double Quad __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

/* sums[i] += Σ_j block[i][j] x[j] over the entries of a row. */
SPECIALISED void row_product(const Rows *rows, int fields, int row, const double *x, double *sums) {
    const Sparse *pattern = rows->space->mass;
    const int *slots = rows->space->blocks->entry_slots;
    Quad products = {0};
    for (int entry = pattern->start[row]; entry < pattern->start[row + 1]; entry++) {
        const double *block = rows->jacobian + (long)slots[entry] * fields * fields;
        const double *other = x + (long)pattern->column[entry] * fields;
        if (fields == 2) {
            products += *(const Quad *)block * JOIN_2(*(const Pair *)other, *(const Pair *)other);
            continue;
        }
        for (int i = 0; i < fields; i++) {
            for (int j = 0; j < fields; j++) {
                sums[i] += block[i * fields + j] * other[j];
            }
        }
    }
    if (fields == 2) {
        sums[0] = products[0] + products[1];
        sums[1] = products[2] + products[3];
    }
}

SPECIALISED void apply_rows(const Rows *rows, int fields, int share, const double *x, double *restrict y) {
    const int end = share_start(rows->space->mass->rows, share + 1);
    for (int row = share_start(rows->space->mass->rows, share); row < end; row++) {
        double sums[MAX_FIELDS] = {0};
        row_product(rows, fields, row, x, sums);
        for (int field = 0; field < fields; field++) {
            y[row * fields + field] = rows->scales[row] * rows->field_scales[field > 0] * sums[field];
        }
    }
}

static void apply(const Rows *rows, int share, const double *x, double *y) {
    const int fields = rows->space->problem->fields;
    if (fields == 2) {
        apply_rows(rows, 2, share, x, y);
    } else {
        apply_rows(rows, fields, share, x, y);
    }
}

SPECIALISED double residual_rows(const Rows *rows, int fields, int share, const double *increment,
                                 double *restrict residual) {
    const Sparse *mass = rows->space->mass;
    const double *stiffness = rows->space->stiffness->value;
    const double rate = 1 / rows->tau;
    const int end = share_start(mass->rows, share + 1);
    double squares[MAX_FIELDS] = {0};
    for (int row = share_start(mass->rows, share); row < end; row++) {
        double masses[MAX_FIELDS] = {0};
        double diffusion = 0;
        for (int entry = mass->start[row]; increment != NULL && entry < mass->start[row + 1]; entry++) {
            const double *other = increment + (long)mass->column[entry] * fields;
            diffusion += stiffness[entry] * (other[0] - increment[row * fields]);
            for (int field = 0; field < fields; field++) {
                masses[field] += mass->value[entry] * other[field];
            }
        }
        for (int field = 0; field < fields; field++) {
            const double sum = masses[field] * rate + rows->load[row * fields + field] +
                               (field == 0 ? diffusion + rows->diffusion[row] : 0);
            const double scaled = -rows->scales[row] * rows->field_scales[field > 0] * sum;
            residual[row * fields + field] = scaled;
            squares[field] += scaled * scaled;
        }
    }
    for (int field = 1; field < fields; field++) {
        squares[0] += squares[field];
    }
    return squares[0];
}

static double residual(const Rows *rows, int share, const double *increment, double *out) {
    const int fields = rows->space->problem->fields;
    return fields == 2 ? residual_rows(rows, 2, share, increment, out)
                       : residual_rows(rows, fields, share, increment, out);
}

static void diffusion(const Rows *rows, int share, const double *previous, const double *carry) {
    const Sparse *stiffness = rows->space->stiffness;
    const long fields = rows->space->problem->fields;
    const int end = share_start(stiffness->rows, share + 1);
    for (int row = share_start(stiffness->rows, share); row < end; row++) {
        double sum = 0;
        for (int entry = stiffness->start[row]; entry < stiffness->start[row + 1]; entry++) {
            const int column = stiffness->column[entry];
            sum += stiffness->value[entry] *
                   ((previous[column * fields] - previous[row * fields]) + (carry[column] - carry[row]));
        }
        rows->diffusion[row] = sum;
    }
}

const RowKernels SIMD_NAME(row_kernels) = {apply, residual, diffusion};
