/* The conductivity M = σ_n I + (σ_f − σ_n) f fᵀ + (σ_s − σ_n) s sᵀ of one material, for unit fibres f and sheets s.
 * On a curved mesh f is the unit vector along the fibre's projection onto the cell, and M is P M P, with P that
 * projection. */
#pragma once

#include "solver/problem/model.h"
#include "solver/problem/problem.h"

const char *tissue_key(int index); /* NULL past the end */
bool is_tissue_key(const char *key);

typedef struct {
    Expr tensor[MAX_DIMENSION * MAX_DIMENSION]; /* M, as [dimension × dimension] */
    Expr values[MAX_DIMENSION];                 /* σ_f, σ_s and σ_n */
} TissueFormulas;

/* Reads [tissue] with the overrides of `region`, which may be NULL. Failures go to the model's graph. */
Conductivity *conductivity_read(Model *model, const Section *section, const Section *region, const Mesh *mesh,
                                TissueFormulas *formulas);
void conductivity_destroy(Conductivity *conductivity);

/* Looks at the corners and the centroid of every cell for a conductivity that is not positive, a zero fibre, or a sheet
 * along the fibre. */
bool tissue_check(const Problem *problem, const Mesh *mesh, Failure *failure);
