#include "reference/spectral/modes.h"

#include "solver/base/memory.h"
#include "solver/base/simd.h"

#include <math.h>

/* Level 0 has 16 modes on the longest axis, and no axis has fewer than 4. */
enum { LONGEST_RUNG = 4 };
static const int MOST_MODES[MAX_DIMENSION] = {4096, 512 * 512, 64 * 64 * 64};

/* 4, 6, 8, 12, 16, 24, ...: lengths with small factors, for the FFT. */
static int modes_on_rung(int rung) {
    return (rung % 2 == 0 ? 4 : 6) << (rung / 2);
}

Modes modes_at_level(const Box *box, int level) {
    Modes modes = {.dimension = box->dimension, .size = box->size, .along = {1, 1, 1}, .count = 1};
    double longest = 0;
    for (int axis = 0; axis < box->dimension; axis++) {
        longest = fmax(longest, box->size.x[axis]);
    }
    for (int axis = 0; axis < box->dimension; axis++) {
        const double rung = fmax(0, LONGEST_RUNG + round(2 * log2(box->size.x[axis] / longest)));
        modes.along[axis] = modes_on_rung((int)rung + level);
        modes.count *= modes.along[axis];
    }
    modes.stride = (modes.count + LANES - 1) / LANES * LANES;
    return modes;
}

int modes_top_level(const Box *box) {
    int level = 1;
    while (level + 1 < MAX_LEVELS && modes_at_level(box, level + 1).count <= MOST_MODES[box->dimension - 1]) {
        level++;
    }
    return level;
}

double modes_volume(const Modes *modes) {
    double volume = 1;
    for (int axis = 0; axis < modes->dimension; axis++) {
        volume *= modes->size.x[axis];
    }
    return volume;
}

double modes_wavenumber(const Modes *modes, int axis, int k) {
    return k * M_PI / modes->size.x[axis];
}

double modes_amplitude(const Modes *modes, int axis, int k) {
    return sqrt((k == 0 ? 1 : 2) / modes->size.x[axis]);
}

int modes_index(const Modes *modes, int mode, int axis) {
    for (int lower = 0; lower < axis; lower++) {
        mode /= modes->along[lower];
    }
    return mode % modes->along[axis];
}

double *modes_eigenvalues(const Modes *modes, Point diagonal, Failure *failure) {
    double *eigenvalues = ALLOCATE(double, modes->stride, failure);
    for (int mode = 0; eigenvalues != NULL && mode < modes->count; mode++) {
        for (int axis = 0; axis < modes->dimension; axis++) {
            const double wavenumber = modes_wavenumber(modes, axis, modes_index(modes, mode, axis));
            eigenvalues[mode] += diagonal.x[axis] * wavenumber * wavenumber;
        }
    }
    return eigenvalues;
}

void modes_restrict(const Modes *from, const double *all, const Modes *to, double *some) {
    for (int k = 0; k < to->along[2]; k++) {
        for (int j = 0; j < to->along[1]; j++) {
            COPY(some + (k * to->along[1] + j) * to->along[0], all + (k * from->along[1] + j) * from->along[0],
                 to->along[0]);
        }
    }
}
