#include "solver/march/rows.h"

#include "solver/algebra/lanes.h"

#include <string.h>

/* Runs the statement for each slice, with `fields` a constant when it is 2. */
#define FOR_ROWS(rows, share, statement)                                                                               \
    if ((rows)->space->problem->fields == 2) {                                                                         \
        const int fields = 2;                                                                                          \
        FOR_SLICES((rows)->space->sliced.mass, share, slice, statement);                                               \
    } else {                                                                                                           \
        const int fields = (rows)->space->problem->fields;                                                             \
        FOR_SLICES((rows)->space->sliced.mass, share, slice, statement);                                               \
    }

/* A slice of one row of a padded array. */
SPECIALISED Lanes *padded(const Rows *rows, double *array, int row, RowRange slice) {
    return (Lanes *)(array + row * row_pitch(rows->space)) + slice.number;
}

SPECIALISED void diffuse_rows(const Rows *rows, int fields, RowRange slice, const double *previous,
                              const double *carry) {
    Lanes own, product, carried;
    slice_product(rows->space->sliced.stiffness, slice, previous, fields, &own, &product);
    slice_product(rows->space->sliced.stiffness, slice, carry, 1, &own, &carried);
    *padded(rows, rows->diffusion, 0, slice) = product + carried;
}

static void diffusion(const Rows *rows, int share, const double *previous,
                      const double *carry){FOR_ROWS(rows, share, diffuse_rows(rows, fields, slice, previous, carry))}

SPECIALISED void apply_rows(const Rows *rows, int fields, RowRange slice, const double *x, double sign, double *y,
                            Lanes *squares) {
    Lanes own, product, sums[MAX_FIELDS];
    const double rate = 1 / rows->tau;
#pragma GCC unroll 2
    for (int field = 0; field < fields; field++) {
        rows_load(slice, rows->load + field, fields, &sums[field]);
        if (x != NULL) {
            slice_product(rows->space->sliced.mass, slice, x + field, fields, &own, &product);
            sums[field] += rate * product;
        }
        if (field == 0 && x != NULL) {
            slice_product(rows->space->sliced.stiffness, slice, x, fields, &own, &product);
            sums[0] += product;
        }
        if (field == 0 && sign < 0) {
            sums[0] += *padded(rows, rows->diffusion, 0, slice);
        }
        sums[field] *= sign * rows->field_scales[field > 0] * *padded(rows, rows->scales, 0, slice);
        *squares += sums[field] * sums[field];
    }
    rows_store(slice, sums, fields, y);
    memset(rows->load + (long)slice.number * LANES * fields, 0, (size_t)(slice.count * fields) * sizeof(double));
}

static double apply(const Rows *rows, int share, const double *x, double sign, double *y) {
    Lanes squares = {0};
    FOR_ROWS(rows, share, apply_rows(rows, fields, slice, x, sign, y, &squares))
    return lanes_sum(&squares);
}

SPECIALISED void split_rows(const Rows *rows, int fields, RowRange slice, const double *b, Lanes *squares) {
    const Lanes root_mass = 1 / *padded(rows, rows->scales, 0, slice);
    Lanes own, part;
    rows_load(slice, b, fields, &own);
    for (int field = 1; field < fields; field++) {
        rows_load(slice, b + field, fields, &part);
        squares[field] += part * part;
        part *= 1 / rows->field_scales[1];
        own -= rows->field_scales[0] * *padded(rows, rows->couplings, field, slice) * part;
        *padded(rows, rows->parts, field, slice) = part * root_mass;
    }
    squares[0] += own * own;
    *padded(rows, rows->parts, 0, slice) = own * root_mass * (1 / rows->field_scales[0]);
}

static void split(const Rows *rows, int share, const double *b, double *squares) {
    Lanes sums[MAX_FIELDS] = {{0}};
    FOR_ROWS(rows, share, split_rows(rows, fields, slice, b, sums))
    for (int field = 0; field < rows->space->problem->fields; field++) {
        squares[field] = lanes_sum(&sums[field]);
    }
}

SPECIALISED void join_rows(const Rows *rows, int fields, RowRange slice, double *x, bool adds) {
    Lanes update[MAX_FIELDS];
    for (int field = 0; field < fields; field++) {
        update[field] = (Lanes){0};
        if (adds) {
            rows_load(slice, x + field, fields, &update[field]);
        }
    }
    update[0] += *padded(rows, rows->unknowns, 0, slice);
    for (int field = 1; field < fields; field++) {
        for (int by = 0; by < fields; by++) {
            update[field] +=
                *padded(rows, rows->couplings, field * fields + by, slice) * *padded(rows, rows->unknowns, by, slice);
        }
    }
    rows_store(slice, update, fields, x);
}

static void join(const Rows *rows, int share, double *x, bool adds) {
    FOR_ROWS(rows, share, join_rows(rows, fields, slice, x, adds))
}

const RowKernels SIMD_NAME(row_kernels) = {diffusion, apply, split, join};
