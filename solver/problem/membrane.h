/* Reads [membrane], and turns conductivities and currents into the diffusivities and rates of the equation. */
#pragma once

#include "solver/problem/model.h"

/* χ C in µF/mm³, or 0 without the section. Failures go to the model's graph, here and below. */
double membrane_read(Model *model, const Section *section);

/* Each checks the dimension of its unit, and divides by model->membrane if there is one. */
Expr membrane_diffusivity(const Model *model, Operand conductivity, const char *place);
Expr membrane_rate(const Model *model, Operand current, const char *place);
