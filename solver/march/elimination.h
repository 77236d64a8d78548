/* The order in which the states are eliminated from the reaction's Jacobian at a node, and the entries that this reads
 * and fills. It is Markowitz's order, so a gate, which only u drives, fills nothing. u comes last. */
#pragma once

#include "solver/base/failure.h"
#include "solver/problem/pattern.h"

typedef struct {
    int field;
    int entry;
} Link;

/* Its links lead to the fields that come later. Those from `column` up to `row` are entries in its column, and those
 * from there up to `end` entries in its row. */
typedef struct {
    int field;
    int diagonal;
    int column, row, end;
} Pivot;

/* The entries are the pattern's, and then the filled ones. Entry 0 is u's diagonal. */
typedef struct {
    int count;
    Pivot *pivots; /* [fields − 1], owned */
    Link *links;   /* owned */
    int *targets;  /* owned: for each pivot, link in its column and link in its row, the entry where those two cross */
} Elimination;

/* Release it also after a failure. */
bool elimination_plan(Elimination *elimination, const JacobianPattern *pattern, int fields, Failure *failure);
void elimination_release(Elimination *elimination);
