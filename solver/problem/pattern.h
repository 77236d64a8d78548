/* Which entries of the reaction's Jacobian can differ from zero. */
#pragma once

#include "solver/base/limits.h"

#include <stdint.h>

_Static_assert(MAX_FIELDS <= UINT8_MAX, "a column must fit a byte");

/* Row by row, with ascending columns. The diagonal is always there, and with one state so is everything. */
typedef struct {
    int count;
    int starts[MAX_FIELDS + 1];               /* term i has the entries from starts[i] up to starts[i + 1] */
    int diagonals[MAX_FIELDS];                /* the entry of ∂(term i)/∂(field i) */
    uint8_t columns[MAX_FIELDS * MAX_FIELDS]; /* [count] the field by which each entry differentiates */
} JacobianPattern;
