/* The axes commute, so each takes its turn. A long one goes through FFTW's cosine transform, and a short one is a
 * product with the matrix exp(length M ∂xx). Beyond the reach of the diffusion, that matrix's entries alternate in sign
 * and act on the highest modes alone, so a smooth window makes it a band. */
#include "reference/auto/lattice.h"
#include "reference/common/dense.h"
#include "solver/algebra/vector.h"

#include <fftw3.h>

enum { LONGEST_MATRIX = 400, CHUNK = 64, BAND = 20, BLOCK = 16 };

/* ½ erfc((distance − middle)/width) is within 1e-5 of 1 and of 0 at the band's ends, and has no slow modes above 1e-9.
 */
static const double WINDOW_MIDDLE = 11, WINDOW_WIDTH = 3;

/* The window serves while the last mode decays by at most this exponent. Longer steps spread too far. */
static const double WIDEST_SPREAD = 4;

/* Everything is owned. */
typedef struct {
    int count;
    int outer, inner; /* the array is [outer][count][inner] */
    double rate;      /* mode k decays at k² times this */
    fftw_plan forward, backward;
    double *decays; /* [count] over the present length, with the transforms' factor */
    double *matrix; /* [count][count], symmetric; NULL on a long axis */
    int band;       /* of the matrix; `count` for a full one */
    double *lines;  /* [SHARES][count] */
} HeatAxis;

struct HeatFlow {
    int dimension, count;
    double length;
    HeatAxis axes[MAX_DIMENSION];
    const DenseKernels *dense;
    double *scratch; /* [count], owned */
};

static void create_axis(HeatAxis *axis, Failure *failure) {
    const int count = axis->count;
    const bool is_short = count <= LONGEST_MATRIX && axis->outer * axis->inner > 1;
    axis->decays = ALLOCATE(double, count, failure);
    axis->lines = ALLOCATE(double, (long)count *(axis->outer * axis->inner > 1 ? SHARES : 1), failure);
    axis->matrix = is_short ? ALLOCATE(double, count *count, failure) : NULL;
    if (failed(failure)) {
        return;
    }
    /* A measured plan would differ from run to run, and its rounding with it. */
    const unsigned flags = FFTW_ESTIMATE | FFTW_UNALIGNED;
#pragma omp critical(fftw_planner)
    {
        axis->forward = fftw_plan_r2r_1d(count, axis->lines, axis->lines, FFTW_REDFT10, flags);
        axis->backward = fftw_plan_r2r_1d(count, axis->lines, axis->lines, FFTW_REDFT01, flags);
    }
}

HeatFlow *heat_create(const Lattice *lattice, Point conductivity, Failure *failure) {
    HeatFlow *heat = ALLOCATE(HeatFlow, 1, failure);
    if (heat == NULL) {
        return NULL;
    }
    *heat = (HeatFlow){lattice->dimension, lattice->count, .dense = SIMD_PICK(dense_kernels),
                       .scratch = ALLOCATE(double, lattice->count, failure)};
    for (int i = 0, inner = 1; i < lattice->dimension; inner *= lattice->along[i++]) {
        const int count = lattice->along[i];
        const double wavenumber = M_PI / (count * lattice->step.x[i]);
        heat->axes[i] = (HeatAxis){count, lattice->count / (count * inner), inner,
                                   .rate = conductivity.x[i] * wavenumber * wavenumber};
        create_axis(&heat->axes[i], failure);
    }
    if (failed(failure)) {
        heat_destroy(heat);
        return NULL;
    }
    return heat;
}

void heat_destroy(HeatFlow *heat) {
    if (heat == NULL) {
        return;
    }
    for (HeatAxis *axis = heat->axes; axis < heat->axes + heat->dimension; axis++) {
        if (axis->forward != NULL) {
#pragma omp critical(fftw_planner)
            {
                fftw_destroy_plan(axis->forward);
                fftw_destroy_plan(axis->backward);
            }
        }
        free(axis->decays);
        free(axis->matrix);
        free(axis->lines);
    }
    free(heat->scratch);
    free(heat);
}

static void flow_line(const HeatAxis *axis, double *line) {
    fftw_execute_r2r(axis->forward, line, line);
    for (int k = 0; k < axis->count; k++) {
        line[k] *= axis->decays[k];
    }
    fftw_execute_r2r(axis->backward, line, line);
}

/* What a unit value leaves at this distance, on the lattice with its mirror image. */
static double spread_to(const HeatAxis *axis, int distance, double last_decay) {
    double sum = axis->decays[0] + last_decay * (distance % 2 == 0 ? 1 : -1);
    for (int k = 1; k < axis->count; k++) {
        sum += 2 * axis->decays[k] * cos(M_PI * (k * distance % (2 * axis->count)) / axis->count);
    }
    return sum;
}

static void set_matrix(HeatAxis *axis, double last_exponent) {
    const int count = axis->count;
    const bool is_banded = count > 2 * BAND + BLOCK && last_exponent <= WIDEST_SPREAD;
    double kernel[LONGEST_MATRIX + 1] = {0}, total = 0;
    axis->band = is_banded ? BAND : count;
    for (int distance = 0; distance <= axis->band; distance++) {
        kernel[distance] = spread_to(axis, distance, exp(-fmin(last_exponent, 100)) / (2 * count)) *
                           (is_banded ? 0.5 * erfc((distance - WINDOW_MIDDLE) / WINDOW_WIDTH) : 1);
        total += (distance == 0 || distance == count ? 1 : 2) * kernel[distance];
    }
    kernel[0] += 1 - total;
    for (int i = 0; i < count * count; i++) {
        const int row = i / count, column = i % count, mirrored = row + column + 1;
        axis->matrix[i] = kernel[abs(row - column)] + kernel[mirrored <= count ? mirrored : 2 * count - mirrored];
    }
}

static void set_length(HeatAxis *axis, double length) {
    for (int k = 0; k < axis->count; k++) {
        const double exponent = length * axis->rate * k * k;
        axis->decays[k] = exponent < 100 ? exp(-exponent) / (2 * axis->count) : 0; /* subnormal numbers are slow */
    }
    if (axis->matrix != NULL) {
        set_matrix(axis, length * axis->rate * axis->count * axis->count);
    }
}

static void transform_share(const HeatAxis *axis, int share, const double *from, double *to) {
    const int lines = axis->outer * axis->inner;
    for (int index = share_start(lines, share); index < share_start(lines, share + 1); index++) {
        double *line = axis->lines + (lines > 1 ? (long)share * axis->count : 0);
        const long first = (long)(index / axis->inner) * axis->count * axis->inner + index % axis->inner;
        for (long i = 0; i < axis->count; i++) {
            line[i] = from[first + i * axis->inner];
        }
        flow_line(axis, line);
        for (long i = 0; i < axis->count; i++) {
            to[first + i * axis->inner] = line[i];
        }
    }
}

static int chunks_of(int count) {
    return (count + CHUNK - 1) / CHUNK;
}

/* A chunk of whole lines. */
static void multiply_chunk(const HeatFlow *heat, const HeatAxis *axis, int chunk, const double *from, double *to) {
    const int count = axis->count;
    const int across = axis->inner > 1 ? axis->inner : axis->outer, first = chunk % chunks_of(across) * CHUNK;
    const int lines = across - first < CHUNK ? across - first : CHUNK;
    const long start =
        axis->inner == 1 ? (long)first * count : (long)(chunk / chunks_of(across)) * count * across + first;
    for (int at = 0, block = axis->band < count ? BLOCK : count; at < count; at += block) {
        const int width = count - at < block ? count - at : block;
        const long low = at > axis->band ? at - axis->band : 0;
        const int depth = (at + width + axis->band < count ? at + width + axis->band : count) - (int)low;
        heat->dense->multiply(
            axis->inner == 1 ? &(Product){lines, width, depth, .a = from + start + low, .a_row_stride = count,
                                          .a_depth_stride = 1, .b = axis->matrix + low * count + at, .b_stride = count,
                                          .c = to + start + at, .c_stride = count}
                             : &(Product){width, lines, depth, .a = axis->matrix + at * count + low,
                                          .a_row_stride = count, .a_depth_stride = 1, .b = from + start + low * across,
                                          .b_stride = across, .c = to + start + (long)at * across, .c_stride = across});
    }
}

void heat_advance(HeatFlow *heat, double length, const double *before, double *after) {
    for (int i = 0; i < heat->dimension && length != heat->length; i++) {
        set_length(&heat->axes[i], length);
    }
    heat->length = length;
    const double *from = before;
    for (int i = 0; i < heat->dimension; i++) {
        const HeatAxis *axis = &heat->axes[i];
        double *to = (heat->dimension - i) % 2 == 1 ? after : heat->scratch;
        const int chunks = axis->inner > 1 ? axis->outer * chunks_of(axis->inner) : chunks_of(axis->outer);
        if (axis->matrix != NULL) {
            FOR_TASKS(heat->count, chunks, chunk, multiply_chunk(heat, axis, chunk, from, to));
        } else {
            FOR_SHARES(heat->count, share, transform_share(axis, share, from, to));
        }
        from = to;
    }
}
