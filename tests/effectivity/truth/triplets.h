/* A sparse matrix given entry by entry, in any order. Entries at one place add up. */
#pragma once

#include "solver/algebra/sparse.h"

typedef struct {
    int row, column;
    double value;
} Triplet;

typedef struct {
    int count, capacity;
    Triplet *items; /* [count], owned */
} Triplets;

void triplets_add(Triplets *triplets, int row, int column, double value, Failure *failure);

/* Releases the triplets. */
Sparse *triplets_finish(Triplets *triplets, int rows, int columns, Failure *failure);
