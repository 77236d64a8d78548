/* A long axis goes through one real FFT of the values in folded order: the even points, then the odd ones backwards
 * (Makhoul's method). Many short lines are faster as one product with the matrix of cosines. */
#include "reference/spectral/axis.h"

#include "solver/base/memory.h"

#include <math.h>

enum { MOST_MATRIX_MODES = 256 };

static bool init_matrices(AxisTransform *transform, const Modes *modes, int axis, Failure *failure) {
    const int points = transform->points;
    transform->evaluation = ALLOCATE(double, transform->modes *points, failure);
    transform->projection = ALLOCATE(double, transform->modes *points, failure);
    for (int k = 0; !failed(failure) && k < transform->modes; k++) {
        for (int j = 0; j < points; j++) {
            const double value =
                modes_amplitude(modes, axis, k) * cos(k * (2 * j + 1) % (4 * points) * M_PI_2 / points);
            transform->evaluation[k * points + j] = value;
            transform->projection[j * transform->modes + k] = value;
        }
    }
    return !failed(failure);
}

static bool init_fft(AxisTransform *transform, const Modes *modes, int axis, Failure *failure) {
    const size_t points = (size_t)transform->points;
    transform->forward = gsl_fft_real_wavetable_alloc(points);
    transform->backward = gsl_fft_halfcomplex_wavetable_alloc(points);
    transform->workspace = gsl_fft_real_workspace_alloc(points);
    transform->twiddles = ALLOCATE(double, 2 * transform->modes, failure);
    transform->line = ALLOCATE(double, points, failure);
    if (transform->forward == NULL || transform->backward == NULL || transform->workspace == NULL || failed(failure)) {
        return FAIL(failure, FAILURE_MACHINE, "out of memory for an FFT of %zu points", points);
    }
    for (int k = 0; k < transform->modes; k++) {
        transform->twiddles[2 * k] = modes_amplitude(modes, axis, k) * cos(k * M_PI_2 / transform->points);
        transform->twiddles[2 * k + 1] = modes_amplitude(modes, axis, k) * sin(k * M_PI_2 / transform->points);
    }
    return true;
}

bool axis_init(AxisTransform *transform, const Modes *modes, int axis, int points, Failure *failure) {
    transform->modes = modes->along[axis];
    transform->points = points;
    transform->length = modes->size.x[axis];
    transform->dense = SIMD_PICK(dense_kernels);
    return modes->dimension > 1 && transform->modes <= MOST_MATRIX_MODES
               ? init_matrices(transform, modes, axis, failure)
               : init_fft(transform, modes, axis, failure);
}

void axis_release(AxisTransform *transform) {
    free(transform->evaluation);
    free(transform->projection);
    gsl_fft_real_wavetable_free(transform->forward);
    gsl_fft_halfcomplex_wavetable_free(transform->backward);
    gsl_fft_real_workspace_free(transform->workspace);
    free(transform->twiddles);
    free(transform->line);
}

/* matrix is [from][to], and transposed [to][from]. */
static void apply_matrix(const DenseKernels *dense, const double *matrix, const double *transposed, int from, int to,
                         Lines lines, const double *in, double *out) {
    if (lines.inner == 1) {
        dense->multiply(&(Product){lines.outer, to, from, .a = in, .a_row_stride = from, .a_depth_stride = 1,
                                   .b = matrix, .b_stride = to, .c = out, .c_stride = to});
        return;
    }
    for (long slab = 0; slab < lines.outer; slab++) {
        dense->multiply(&(Product){to, lines.inner, from, .a = transposed, .a_row_stride = from, .a_depth_stride = 1,
                                   .b = in + slab * from * lines.inner, .b_stride = lines.inner,
                                   .c = out + slab * to * lines.inner, .c_stride = lines.inner});
    }
}

static int folded(int point, int points) {
    return point % 2 == 0 ? point / 2 : points - 1 - point / 2;
}

/* With at least two points per mode, GSL keeps frequency k ≥ 1 at 2k − 1 and 2k. */
static void evaluate_line(AxisTransform *transform, const double *coefficients, double *values, long stride) {
    double *line = transform->line;
    CLEAR(line, transform->points);
    line[0] = coefficients[0] * transform->twiddles[0];
    for (int k = 1; k < transform->modes; k++) {
        line[2 * k - 1] = 0.5 * coefficients[k * stride] * transform->twiddles[2 * k];
        line[2 * k] = 0.5 * coefficients[k * stride] * transform->twiddles[2 * k + 1];
    }
    gsl_fft_halfcomplex_backward(line, 1, (size_t)transform->points, transform->backward, transform->workspace);
    for (int j = 0; j < transform->points; j++) {
        values[j * stride] = line[folded(j, transform->points)];
    }
}

static void project_line(AxisTransform *transform, const double *values, double *coefficients, long stride) {
    double *line = transform->line;
    const double spacing = transform->length / transform->points;
    for (int j = 0; j < transform->points; j++) {
        line[folded(j, transform->points)] = spacing * values[j * stride];
    }
    gsl_fft_real_transform(line, 1, (size_t)transform->points, transform->forward, transform->workspace);
    coefficients[0] = line[0] * transform->twiddles[0];
    for (int k = 1; k < transform->modes; k++) {
        coefficients[k * stride] =
            line[2 * k - 1] * transform->twiddles[2 * k] + line[2 * k] * transform->twiddles[2 * k + 1];
    }
}

/* Where a line starts when the axis has this length. */
static long line_start(Lines lines, int line, int length) {
    return (long)(line / lines.inner) * length * lines.inner + line % lines.inner;
}

void axis_evaluate(AxisTransform *transform, Lines lines, const double *coefficients, double *values) {
    if (transform->evaluation != NULL) {
        apply_matrix(transform->dense, transform->evaluation, transform->projection, transform->modes,
                     transform->points, lines, coefficients, values);
        return;
    }
    for (int line = 0; line < lines.outer * lines.inner; line++) {
        evaluate_line(transform, coefficients + line_start(lines, line, transform->modes),
                      values + line_start(lines, line, transform->points), lines.inner);
    }
}

void axis_project(AxisTransform *transform, Lines lines, const double *values, double *coefficients) {
    if (transform->projection != NULL) {
        apply_matrix(transform->dense, transform->projection, transform->evaluation, transform->points,
                     transform->modes, lines, values, coefficients);
        const double spacing = transform->length / transform->points;
        for (long i = 0; i < (long)lines.outer * lines.inner * transform->modes; i++) {
            coefficients[i] *= spacing;
        }
        return;
    }
    for (int line = 0; line < lines.outer * lines.inner; line++) {
        project_line(transform, values + line_start(lines, line, transform->points),
                     coefficients + line_start(lines, line, transform->modes), lines.inner);
    }
}
