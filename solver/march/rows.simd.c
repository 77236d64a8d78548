#include "solver/march/rows.h"

#include "solver/algebra/packs.h"

#include <string.h>

/* Each kernel is compiled twice: for two fields, as in the paper, and for any number. */
static int fields_of(const JacobianRows *rows) {
    return rows->space->problem->fields;
}

/* A pack of one row of a padded array. */
SPECIALISED Pack *padded(const JacobianRows *rows, double *array, int row, RowRange range) {
    return (Pack *)(array + row * row_pitch(rows->space) + range.first);
}

SPECIALISED void diffuse_rows(const JacobianRows *rows, int fields, RowRange range, const double *previous,
                              const double *carry) {
    const Sliced *stiffness = rows->space->sliced.stiffness;
    *padded(rows, rows->diffusion, 0, range) =
        rows_product(stiffness, range, previous, fields) + rows_product(stiffness, range, carry, 1);
}

static void diffusion(const JacobianRows *rows, int share, const double *previous, const double *carry) {
    if (fields_of(rows) == 2) {
        FOR_PACKS(rows->space->sliced.mass, share, range, diffuse_rows(rows, 2, range, previous, carry));
    } else {
        FOR_PACKS(rows->space->sliced.mass, share, range, diffuse_rows(rows, fields_of(rows), range, previous, carry));
    }
}

SPECIALISED void apply_rows(const JacobianRows *rows, int fields, RowRange range, const double *x, double sign,
                            double *y, Pack *squares) {
    Pack sums[MAX_FIELDS];
    const double rate = 1 / rows->tau;
#pragma GCC unroll 2
    for (int field = 0; field < fields; field++) {
        sums[field] = rows_load(range, rows->load + field, fields);
        if (x != NULL) {
            sums[field] += rate * rows_product(rows->space->sliced.mass, range, x + field, fields);
        }
        if (field == 0 && x != NULL) {
            sums[0] += rows_product(rows->space->sliced.stiffness, range, x, fields);
        }
        if (field == 0 && sign < 0) {
            sums[0] += *padded(rows, rows->diffusion, 0, range);
        }
        sums[field] *= sign * rows->field_scales[field] * *padded(rows, rows->scales, 0, range);
        *squares += sums[field] * sums[field];
    }
    rows_store(range, sums, fields, y);
    memset(rows->load + (long)range.first * fields, 0, (size_t)(range.count * fields) * sizeof(double));
}

static double apply(const JacobianRows *rows, int share, const double *x, double sign, double *y) {
    Pack squares = {0};
    if (fields_of(rows) == 2) {
        FOR_PACKS(rows->space->sliced.mass, share, range, apply_rows(rows, 2, range, x, sign, y, &squares));
    } else {
        FOR_PACKS(rows->space->sliced.mass, share, range,
                  apply_rows(rows, fields_of(rows), range, x, sign, y, &squares));
    }
    return pack_sum(squares);
}

/* With one state the plan is known when this is compiled. */
SPECIALISED Pivot pivot_at(const JacobianRows *rows, int fields, int index) {
    return fields == 2 ? (Pivot){1, 3, 0, 1, 2} : rows->elimination.pivots[index];
}

SPECIALISED Link link_at(const JacobianRows *rows, int fields, int index) {
    return fields == 2 ? (Link){0, 1 + index} : rows->elimination.links[index];
}

/* Forward substitution. */
SPECIALISED void eliminate_states(const JacobianRows *rows, int fields, RowRange range, Pack *sides) {
    for (int i = 0; i + 1 < fields; i++) {
        const Pivot pivot = pivot_at(rows, fields, i);
        for (int k = pivot.column; k < pivot.row; k++) {
            const Link link = link_at(rows, fields, k);
            sides[link.field] -= *padded(rows, rows->couplings, link.entry, range) * sides[pivot.field];
        }
    }
}

SPECIALISED void split_rows(const JacobianRows *rows, int fields, RowRange range, const double *b, Pack *squares) {
    const Pack root_mass = 1 / *padded(rows, rows->scales, 0, range);
    Pack sides[MAX_FIELDS];
    sides[0] = rows_load(range, b, fields) * (1 / rows->field_scales[0]);
    for (int field = 1; field < fields; field++) {
        const Pack part = rows_load(range, b + field, fields);
        squares[field] += part * part;
        sides[field] = part * (1 / rows->field_scales[field]);
        *padded(rows, rows->parts, field, range) = sides[field] * root_mass;
    }
    eliminate_states(rows, fields, range, sides);
    const Pack own = sides[0] * rows->field_scales[0];
    squares[0] += own * own;
    *padded(rows, rows->parts, 0, range) = sides[0] * root_mass;
}

static void split(const JacobianRows *rows, int share, const double *b, double *squares) {
    Pack sums[MAX_FIELDS] = {{0}};
    if (fields_of(rows) == 2) {
        FOR_PACKS(rows->space->sliced.mass, share, range, split_rows(rows, 2, range, b, sums));
    } else {
        FOR_PACKS(rows->space->sliced.mass, share, range, split_rows(rows, fields_of(rows), range, b, sums));
    }
    for (int field = 0; field < rows->space->problem->fields; field++) {
        squares[field] = pack_sum(sums[field]);
    }
}

SPECIALISED void join_rows(const JacobianRows *rows, int fields, RowRange range, double *x, bool adds) {
    Pack update[MAX_FIELDS];
    for (int field = 0; field < fields; field++) {
        update[field] = *padded(rows, rows->unknowns, field, range);
    }
    eliminate_states(rows, fields, range, update);
    update[0] = *padded(rows, rows->unknowns, 0, range);
    for (int i = fields - 2; i >= 0; i--) {
        const Pivot pivot = pivot_at(rows, fields, i);
        update[pivot.field] *= *padded(rows, rows->couplings, pivot.diagonal, range);
        for (int k = pivot.row; k < pivot.end; k++) {
            const Link link = link_at(rows, fields, k);
            update[pivot.field] += *padded(rows, rows->couplings, link.entry, range) * update[link.field];
        }
    }
    for (int field = 0; field < fields && adds; field++) {
        update[field] += rows_load(range, x + field, fields);
    }
    rows_store(range, update, fields, x);
}

static void join(const JacobianRows *rows, int share, double *x, bool adds) {
    if (fields_of(rows) == 2) {
        FOR_PACKS(rows->space->sliced.mass, share, range, join_rows(rows, 2, range, x, adds));
    } else {
        FOR_PACKS(rows->space->sliced.mass, share, range, join_rows(rows, fields_of(rows), range, x, adds));
    }
}

const RowKernels SIMD_NAME(row_kernels) = {diffusion, apply, split, join};
