/* Reads [initial], [exact] and [stimulus]. Their formulas may use the model's constants, each other, and further names
 * that the section defines. Failures go to the model's graph. */
#pragma once

#include "solver/problem/model.h"

/* fields: [model->fields], the model's own or zero where a key is absent. */
void read_initial(Model *model, const Section *section, Expr *fields);

typedef struct {
    Expr fields[MAX_FIELDS];
    bool has_sources; /* otherwise the solution is said to need none */
} ExactSolution;

ExactSolution read_exact(Model *model, const Section *section);

Expr read_stimulus(Model *model, const Section *section);

/* div(M∇u). tensor: [dimension × dimension]. */
Expr exact_diffusion(Model *model, const ExactSolution *exact, const Expr *tensor);

/* What the exact solution leaves in each equation, ∂t u − div(M∇u) + f or ∂t w + g, and the size of those terms.
 * residuals, sizes: [model->fields]. */
void exact_residuals(Model *model, const ExactSolution *exact, Expr diffusion, Expr *residuals, Expr *sizes);
