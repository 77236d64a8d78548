#include "solver/highorder/kernels.h"

#include "solver/highorder/packs.h"

static void combine(const Sum *sum, int size, double *out) {
    FOR_SHARES(size / 2, share, const int first = share_start(size / PACK, share);
               sum_packs(sum, first * PACK, share_start(size / PACK, share + 1) - first, (Pack *)out + first));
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
    FOR_PACKS(&matrix, share, rows, {
        const Pack sum = factor * rows_product(&matrix, rows, x, 1) + keep * rows_load(rows, out, 1);
        rows_store(rows, &sum, 1, out);
    });
}

static void add_product(const Sliced *matrix, double factor, const double *x, double keep, double *out) {
    FOR_SHARES(matrix->rows, share, add_product_share(matrix, share, factor, x, keep, out));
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

SPECIALISED void add_weighted(PackGram *gram, const ModeSum *sum, int at, Pack weight) {
    Pack modes[MODES];
    modes_at(sum, sum->count, at, modes);
    add_outer(gram, (Pack[]){weight * modes[0], weight * modes[1], weight * modes[2]}, modes);
}

/* One state of one block. */
SPECIALISED void add_state_row(PackGram *gram, const GaussPoints *gauss, const ModeSum *sum, int offset, int row) {
    const double *measures = gauss->blocks[row / gauss->states].measures;
    for (int q = 0; q < gauss->points; q++) {
        for (int lane = 0; lane < LANES; lane += PACK) {
            add_weighted(gram, sum, offset + (row * gauss->points + q) * LANES + lane,
                         gauss->rule->points[q].weight * pack_load(measures + lane, 1));
        }
    }
}

static PackGram share_gram(const GaussPoints *gauss, const ModeSum *sum, int offset, int share) {
    PackGram gram = {0};
    FOR_SHARE_OF(gauss->block_count * gauss->states, share, row, add_state_row(&gram, gauss, sum, offset, row))
    return gram;
}

static void state_grams(const GaussPoints *gauss, int count, const ModeSum *sums, int offset, Gram *grams) {
    PackGram parts[MAX_GRAMS][SHARES];
    FOR_SHARES((long)gauss->block_count * LANES, share,
               for (int i = 0; i < count; i++) { parts[i][share] = share_gram(gauss, &sums[i], offset, share); });
    for (int i = 0; i < count; i++) {
        grams[i] = sum_of_shares(parts[i]);
    }
}

static double state_square(const GaussPoints *gauss, const Sum *sum, int offset, int state) {
    Pack square = {0};
    for (int block = 0; block < gauss->block_count; block++) {
        Lanes values[MAX_GAUSS_POINTS];
        const int size = gauss->points * LANES;
        sum_packs(sum, offset + (block * gauss->states + state) * size, size / PACK, (Pack *)values);
        for (int q = 0; q < gauss->points; q++) {
            for (int lane = 0; lane < LANES; lane += PACK) {
                square += gauss->rule->points[q].weight * pack_load(gauss->blocks[block].measures + lane, 1) *
                          PACK_AT(values[q], lane) * PACK_AT(values[q], lane);
            }
        }
    }
    return pack_sum(square);
}

static void state_squares(const GaussPoints *gauss, const Sum *sum, int offset, double *squares) {
    FOR_TASKS(gauss->size, gauss->states, state, squares[state] = state_square(gauss, sum, offset, state));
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
    modes_at(sum, sum->count, pack * PACK, values);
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

const SumKernels SIMD_NAME(sum_kernels) = {
    combine, add_product, dot, state_grams, state_squares, lumped_gram, nodal_gram,
};
