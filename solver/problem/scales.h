/* The size that each field reaches, by which errors in fields of different units are compared. */
#pragma once

#include "solver/problem/model.h"
#include "solver/problem/sample.h"

/* scales: [model->fields]. Those that the study gives are kept. The others are powers of two, from the initial values,
 * which are [model->fields], and a rough beat of a single cell. Failures go to the model's graph. */
void scales_find(Model *model, const Sampling *at_start, const Expr *initial, double *scales);
