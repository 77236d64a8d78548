/* Follows units through a formula, to refuse a wrong one. Only what has a written unit is ever refused. A number
 * without one is a pure factor in a product, and takes the other side's unit in a sum or a comparison. */
#pragma once

#include "solver/formula/units.h"

/* All zero for a plain number. */
typedef struct {
    double powers[BASE_COUNT];
    unsigned unknown; /* a bit for each base whose power cannot be told, as that of length in 1 - 0.1*x */
    bool is_written;  /* it comes of a [unit] */
    bool is_foreign;  /* it comes of a cell model's variable that is not in the base units */
} Dimension;

#define DIMENSION_UNKNOWN ((Dimension){.unknown = (1U << BASE_COUNT) - 1})

/* Of a name whose value is in this unit. */
Dimension dimension_of(Unit unit);

/* a b^exponent. Like the others, it records FAILURE_INPUT without a place. */
Dimension dimension_product(Dimension a, Dimension b, double exponent, Failure *failure);

/* Of a + b, and of whatever else needs both in one unit. */
Dimension dimension_common(Dimension a, Dimension b, Failure *failure);

/* `what` opens the message. */
bool dimension_check(Dimension dimension, Unit wanted, const char *what, Failure *failure);
