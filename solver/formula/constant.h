/* Numbers as users write them: any formula without variables, such as 1/160 or 2*pi, in any locale.
 * Failures are FAILURE_INPUT and give the column and the cause; the caller adds the place. */
#pragma once

#include "solver/formula/units.h"

/* One finite number, without a unit. */
bool formula_number(const char *text, double *value, Failure *failure);

/* A comma-separated list of one or more finite numbers, for the caller to free; NULL on failure.
 * A comma that may be a decimal one, as in 1,5, is refused; 0.1,0.05 and 0,1,2 are lists.
 * Numbers with units come in the base units. */
double *formula_numbers(const char *text, int *count, Failure *failure);

/* The same, where any unit must have the dimension of this one. */
double *formula_quantities(const char *text, Unit unit, int *count, Failure *failure);

/* The refusal of decimal commas alone, for lists of other formulas. */
bool formula_check_commas(const char *text, Failure *failure);
