/* The orthonormal cosines φ_k = Π_i c_i cos(k_i π x_i / L_i) on a box, with k_0 running fastest. */
#pragma once

#include "solver/mesh/box.h"

typedef struct {
    int dimension;
    Point size;
    int along[MAX_DIMENSION]; /* modes on each axis; 1 beyond the dimension */
    int count;
    int stride; /* count, padded with zeros to whole Lanes. Coefficients are laid out as [field][stride] */
} Modes;

enum { MAX_LEVELS = 17 }; /* as many as an interval has */

/* Each level has about √2 times the modes of the one before, on every axis. */
Modes modes_at_level(const Box *box, int level);

/* The last level within the limit on modes; at least 1. */
int modes_top_level(const Box *box);

double modes_volume(const Modes *modes);

double modes_wavenumber(const Modes *modes, int axis, int k);

/* c_i. */
double modes_amplitude(const Modes *modes, int axis, int k);

/* k_i of the mode at this place. */
int modes_index(const Modes *modes, int mode, int axis);

/* [stride] the eigenvalues of −div(diag(diagonal) ∇). Release with free(). */
double *modes_eigenvalues(const Modes *modes, Point diagonal, Failure *failure);

/* Copies one field's coefficients of the modes `to` out of those of the larger set `from`. */
void modes_restrict(const Modes *from, const double *all, const Modes *to, double *some);
