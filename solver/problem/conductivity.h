/* A material's conductivity, compiled. */
#pragma once

#include "solver/problem/tissue.h"

/* The outputs of the program `parts`. */
enum {
    PART_CONDUCTIVITY, /* fibre, sheet, normal */
    PART_FIBRE = PART_CONDUCTIVITY + MAX_DIMENSION,
    PART_FIBRE_SQUARED = PART_FIBRE + MAX_DIMENSION, /* the length before normalising; 1 if M does not need it */
    PART_SHEET_SINE,                                 /* the squared sine of its angle with the fibre; likewise */
    PART_FIBRE_ALONG, /* the share of its length along a surface; 1 if M does not need it or it is the mesh's */
    PART_COUNT,
};

struct Conductivity {
    Program *tensor;          /* owned, as are the other two */
    Program *with_divergence; /* the tensor, then its divergence */
    Program *parts;
    Program *cell_source; /* owned; NULL unless the problem has cell sources */
    bool parts_vary;
    char value_place[256], fibre_place[256], sheet_place[256];
};
