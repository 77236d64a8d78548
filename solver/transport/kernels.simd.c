#include "solver/transport/kernels.h"

#include "solver/algebra/packs.h"
#include "solver/base/memory.h"

/* Runs the statements for each i of a share of `count`. */
#define FOR_SHARE_OF(count, share, i, ...)                                                                             \
    for (int i = share_start(count, share), end_ = share_start(count, (share) + 1); i < end_; i++) { /* NOLINT */      \
        __VA_ARGS__;                                                                                                   \
    }

/* Runs the statements for each block, on threads where that pays. */
#define FOR_BLOCKS(cloud, index, ...)                                                                                  \
    FOR_SHARES((long)(cloud)->block_count *LANES, share_,                                                              \
               FOR_SHARE_OF((cloud)->block_count, share_, index, __VA_ARGS__))

SPECIALISED Pack sum_at(const Sum *sum, int count, int at) {
    Pack total = {0};
    for (int i = 0; i < count; i++) {
        total += sum->weights[i] * pack_load(sum->vectors[i] + at, 1);
    }
    return total;
}

SPECIALISED void combine_share(Sum sum, int count, int size, int share, double *out) {
    FOR_SHARE_OF(size / PACK, share, i, ((Pack *)out)[i] = sum_at(&sum, count, i * PACK))
}

static void combine(const Sum *sum, int size, double *out) {
    FOR_SHARES(size / 2, share,
               sum->count == 2   ? combine_share(*sum, 2, size, share, out)
               : sum->count == 3 ? combine_share(*sum, 3, size, share, out)
               : sum->count == 4 ? combine_share(*sum, 4, size, share, out)
                                 : combine_share(*sum, sum->count, size, share, out));
    for (int at = size / PACK * PACK; at < size; at++) {
        double total = 0;
        for (int i = 0; i < sum->count; i++) {
            total += sum->weights[i] * sum->vectors[i][at];
        }
        out[at] = total;
    }
}

static double dot_share(int count, const double *x, const double *y, int share) {
    Pack sum = {0};
    FOR_SHARE_OF(count / PACK, share, i, sum += ((const Pack *)x)[i] * ((const Pack *)y)[i])
    return pack_sum(sum);
}

static double dot(int count, const double *x, const double *y) {
    double parts[SHARES];
    FOR_SHARES(count / 4, share, parts[share] = dot_share(count, x, y, share));
    double sum = shares_sum(parts);
    for (int i = count / PACK * PACK; i < count; i++) {
        sum += x[i] * y[i];
    }
    return sum;
}

static void add_product_share(const Sliced *shared, int share, double factor, const double *x, double keep,
                              double *out) {
    const Sliced matrix = *shared;
    FOR_PACKS(
        &matrix, share, rows, Pack sum = factor * rows_product(&matrix, rows, x, 1);
        if (keep != 0) { sum += keep * rows_load(rows, out, 1); } rows_store(rows, &sum, 1, out));
}

static void add_product(const Sliced *matrix, double factor, const double *x, double keep, double *out) {
    FOR_SHARES(matrix->rows, share, add_product_share(matrix, share, factor, x, keep, out));
}

/* The P1 function with these nodal values, at a block's points. */
static void interpolate(const Cloud *cloud, const CloudBlock *block, const double *linear, int stride, Lanes *out) {
    const int corners = cloud->space->mesh->dimension + 1, points = cloud->points;
    const QuadraturePoint *rule = cloud->rule->points;
    for (int lane = 0; lane < LANES; lane += PACK) {
        Pack values[MAX_CORNERS];
        for (int i = 0; i < MAX_CORNERS; i++) {
            values[i] = i < corners ? pack_pick(linear, stride, block->unknowns[i] + lane) : (Pack){0};
        }
        for (int q = 0; q < points; q++) {
            const double *at = rule[q].barycentric;
            ((Pack *)&out[q])[lane / PACK] =
                at[0] * values[0] + at[1] * values[1] + at[2] * values[2] + at[3] * values[3];
        }
    }
}

/* fields: [fields][points]. */
SPECIALISED void block_fields(const Cloud *cloud, int index, int per_cell, const Evaluation *at, Lanes *fields) {
    const int points = cloud->points, rows = cloud->states * points;
    for (int lane = 0; lane < LANES; lane += PACK) {
        Pack nodal[MAX_QUADRATIC];
        for (int i = 0; i < per_cell; i++) {
            nodal[i] = pack_pick(at->u, 1, cloud->blocks[index].unknowns[i] + lane);
        }
        for (int q = 0; q < points; q++) {
            Pack sum = {0};
            for (int i = 0; i < per_cell; i++) {
                sum += cloud->basis[q][i] * nodal[i];
            }
            ((Pack *)&fields[q])[lane / PACK] = sum;
        }
    }
    const int first = at->offset + index * rows * LANES;
    for (int i = 0; i < rows * LANES; i += PACK) {
        *(Pack *)((double *)(fields + points) + i) = sum_at(&at->point, at->point.count, first + i);
    }
}

/* terms: [fields][points]. */
SPECIALISED void block_terms(const Cloud *cloud, int index, int per_cell, const Evaluation *at, Lanes *terms) {
    const CloudBlock *block = &cloud->blocks[index];
    const Reaction *reaction = block->reaction;
    const int points = cloud->points;
    Lanes fields[MAX_FIELDS * MAX_CLOUD_POINTS];
    block_fields(cloud, index, per_cell, at, fields);
    if (reaction->is_cubic) {
        const Pack *u = (const Pack *)fields, *w = (const Pack *)(fields + points);
        for (int term = 0; term < 2; term++) {
            const CubicTerm c = reaction->cubic[term];
            for (int i = 0; i < points * LANES / PACK; i++) {
                ((Pack *)(terms + term * points))[i] =
                    c.a[0] + u[i] * (c.a[1] + u[i] * (c.a[2] + u[i] * c.a[3])) + w[i] * (c.b[0] + c.b[1] * u[i]);
            }
        }
        return;
    }
    const Mesh *mesh = cloud->space->mesh;
    Lanes x[MAX_DIMENSION][MAX_CLOUD_POINTS];
    Points where = {.count = points * LANES, .t = at->t};
    for (int axis = 0; axis < mesh->dimension && reaction->uses_position; axis++) {
        interpolate(cloud, block, &mesh->nodes[0].x[axis], MAX_DIMENSION, x[axis]);
        where.x[axis] = (const double *)x[axis];
    }
    reaction_values(reaction, &where, (const double *)fields, (double *)terms);
}

/* In the order of the blocks, whatever the number of threads. */
static void scatter(const Cloud *cloud, int per_cell, int size, double *loads) {
    CLEAR(loads, size);
    for (int index = 0; index < cloud->block_count; index++) {
        const CloudBlock *block = &cloud->blocks[index];
        const double *local = (const double *)(cloud->loads + index * per_cell);
        for (int i = 0; i < per_cell; i++) {
            for (int lane = 0; lane < LANES; lane++) {
                loads[block->unknowns[i][lane]] += local[i * LANES + lane];
            }
        }
    }
}

SPECIALISED void react_block(const Cloud *cloud, int index, int per_cell, const Evaluation *at, double *out) {
    const int points = cloud->points, rows = cloud->states * points;
    Lanes terms[MAX_FIELDS * MAX_CLOUD_POINTS];
    block_terms(cloud, index, per_cell, at, terms);
    for (int lane = 0; lane < LANES; lane += PACK) {
        Pack loads[MAX_QUADRATIC];
        for (int i = 0; i < per_cell; i++) {
            loads[i] = (Pack){0};
        }
        for (int q = 0; q < points; q++) {
            const Pack weighted = cloud->rule->points[q].weight * PACK_AT(terms[q], lane);
            for (int i = 0; i < per_cell; i++) {
                loads[i] -= cloud->basis[q][i] * weighted;
            }
        }
        const Pack measures = pack_load(cloud->blocks[index].measures + lane, 1);
        for (int i = 0; i < per_cell; i++) {
            ((Pack *)&cloud->loads[index * per_cell + i])[lane / PACK] = measures * loads[i];
        }
    }
    const int first = at->offset + index * rows * LANES;
    for (int i = 0; i < rows * LANES; i += PACK) {
        *(Pack *)(out + first + i) = sum_at(&at->rest, at->rest.count, first + i) -
                                     at->scale * pack_load((const double *)(terms + points) + i, 1);
    }
}

static void react_share(const Cloud *cloud, Evaluation at, int share, double *out) {
    const int per_cell = cloud->space->per_cell;
    FOR_SHARE_OF(cloud->block_count, share, index,
                 per_cell == 3   ? react_block(cloud, index, 3, &at, out)
                 : per_cell == 6 ? react_block(cloud, index, 6, &at, out)
                                 : react_block(cloud, index, MAX_QUADRATIC, &at, out))
}

static void react(const Cloud *cloud, const Evaluation *at, double *out) {
    FOR_SHARES((long)cloud->block_count * LANES, share, react_share(cloud, *at, share, out));
    scatter(cloud, cloud->space->per_cell, cloud->space->size, out);
}

static void currents(const Cloud *cloud, const Evaluation *at, double *f) {
    FOR_BLOCKS(cloud, index, Lanes terms[MAX_FIELDS * MAX_CLOUD_POINTS];
               block_terms(cloud, index, cloud->space->per_cell, at, terms);
               COPY((Lanes *)f + index * cloud->points, terms, cloud->points));
}

static void spread(const Cloud *cloud, const double *linear, int stride, int state, double *states) {
    FOR_BLOCKS(cloud, index,
               interpolate(cloud, &cloud->blocks[index], linear, stride,
                           (Lanes *)states + (index * cloud->states + state) * cloud->points));
}

static void gather_block(const Cloud *cloud, int index, const Lanes *values) {
    const int corners = cloud->space->mesh->dimension + 1;
    for (int lane = 0; lane < LANES; lane += PACK) {
        for (int i = 0; i < corners; i++) {
            Pack sum = {0};
            for (int q = 0; q < cloud->points; q++) {
                sum += cloud->rule->points[q].weight * cloud->rule->points[q].barycentric[i] * PACK_AT(values[q], lane);
            }
            ((Pack *)&cloud->loads[index * corners + i])[lane / PACK] =
                sum * pack_load(cloud->blocks[index].measures + lane, 1);
        }
    }
}

static void gather(const Cloud *cloud, const double *states, int state, double *loads) {
    FOR_BLOCKS(cloud, index,
               gather_block(cloud, index, (const Lanes *)states + (index * cloud->states + state) * cloud->points));
    scatter(cloud, cloud->space->mesh->dimension + 1, cloud->space->mesh->node_count, loads);
}

typedef struct {
    Pack products[MODES][MODES];
} PackGram;

SPECIALISED void add_outer(PackGram *gram, const Pack *weighted, const Pack *modes) {
    for (int m = 0; m < MODES; m++) {
        for (int n = 0; n <= m; n++) {
            gram->products[m][n] += weighted[m] * modes[n];
        }
    }
}

static Gram sum_of_shares(const PackGram parts[SHARES]) {
    Gram gram = {0};
    for (int m = 0; m < MODES; m++) {
        for (int n = 0; n <= m; n++) {
            Pack sum = {0};
            for (int share = 0; share < SHARES; share++) {
                sum += parts[share].products[m][n];
            }
            gram.products[m][n] = pack_sum(sum);
        }
    }
    return gram;
}

SPECIALISED void modes_at(const ModeSum *sum, int at, Pack modes[MODES]) {
    for (int m = 0; m < MODES; m++) {
        modes[m] = (Pack){0};
    }
    for (int i = 0; i < sum->count; i++) {
        for (int m = 0; m < MODES; m++) {
            modes[m] += sum->weights[i][m] * pack_load(sum->vectors[i] + at, 1);
        }
    }
}

SPECIALISED void add_weighted(PackGram *gram, const ModeSum *sum, int at, Pack weight) {
    Pack modes[MODES];
    modes_at(sum, at, modes);
    add_outer(gram, (Pack[]){weight * modes[0], weight * modes[1], weight * modes[2]}, modes);
}

/* One state of one block. */
SPECIALISED void add_state_row(PackGram *gram, const Cloud *cloud, const ModeSum *sum, int offset, int row) {
    const double *measures = cloud->blocks[row / cloud->states].measures;
    for (int q = 0; q < cloud->points; q++) {
        for (int lane = 0; lane < LANES; lane += PACK) {
            add_weighted(gram, sum, offset + (row * cloud->points + q) * LANES + lane,
                         cloud->rule->points[q].weight * pack_load(measures + lane, 1));
        }
    }
}

static Gram state_gram(const Cloud *cloud, const ModeSum *sum, int offset) {
    PackGram parts[SHARES];
    FOR_SHARES((long)cloud->block_count * LANES, share, PackGram gram = {0}; FOR_SHARE_OF(
                   cloud->block_count * cloud->states, share, row, add_state_row(&gram, cloud, sum, offset, row));
               parts[share] = gram);
    return sum_of_shares(parts);
}

static Gram lumped_gram(int size, const double *weights, const ModeSum *sum) {
    PackGram parts[SHARES];
    FOR_SHARES(size, share, PackGram gram = {0};
               FOR_SHARE_OF(size / PACK, share, i, add_weighted(&gram, sum, i * PACK, ((const Pack *)weights)[i]));
               parts[share] = gram);
    return sum_of_shares(parts);
}

SPECIALISED void fill_modes(const ModeSum *sum, int pack, double *const modes[MODES]) {
    Pack values[MODES];
    modes_at(sum, pack * PACK, values);
    for (int m = 0; m < MODES; m++) {
        ((Pack *)modes[m])[pack] = values[m];
    }
}

SPECIALISED void mass_rows(const Sliced *mass, RowRange rows, double *const modes[MODES], double *const loads[MODES],
                           PackGram *gram) {
    Pack own[MODES], products[MODES];
    for (int m = 0; m < MODES; m++) {
        own[m] = rows_load(rows, modes[m], 1);
        products[m] = rows_product(mass, rows, modes[m], 1);
        rows_store(rows, &products[m], 1, loads[m]);
    }
    add_outer(gram, products, own);
}

static Gram nodal_gram(const Sliced *shared, const ModeSum *sum, double *const modes[MODES],
                       double *const loads[MODES]) {
    PackGram parts[SHARES];
    FOR_SHARES(shared->rows, share,
               FOR_SHARE_OF(shared->count * LANES / PACK, share, pack, fill_modes(sum, pack, modes)));
    FOR_SHARES(shared->rows, share, const Sliced mass = *shared; PackGram gram = {0};
               FOR_PACKS(&mass, share, rows, mass_rows(&mass, rows, modes, loads, &gram)); parts[share] = gram);
    return sum_of_shares(parts);
}

const TransportKernels SIMD_NAME(transport_kernels) = {
    combine, add_product, dot, react, currents, spread, gather, state_gram, lumped_gram, nodal_gram,
};
