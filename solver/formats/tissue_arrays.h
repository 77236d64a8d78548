/* Which of a file's arrays hold the regions, the fibres and the sheets, and their values on an element. */
#pragma once

#include "solver/formats/dataset.h"

typedef enum { ARRAY_REGIONS, ARRAY_FIBRES, ARRAY_SHEETS, ARRAY_ROLE_COUNT } ArrayRole;

/* NULL for the usual names, "none", or an array's name. */
typedef struct {
    const char *of[ARRAY_ROLE_COUNT];
} ArrayNames;

enum { MAX_WANTED_ARRAYS = 64 };

/* What a Dataset is to load for these. */
void tissue_arrays_wanted(const ArrayNames *names, const char *wanted[MAX_WANTED_ARRAYS]);

typedef struct {
    const DataArray *of[ARRAY_ROLE_COUNT]; /* NULL for none */
    int sheet_column;                      /* 3 where the sheet follows the fibre in one array */
} TissueArrays;

/* A notice says which are taken and which are left. */
TissueArrays tissue_arrays_choose(const Dataset *dataset, const ArrayNames *names);

/* From values on points: the most frequent tag, and the mean line of the vectors, whatever their signs. */
int tissue_region(const Dataset *dataset, const TissueArrays *arrays, int element);
Point tissue_direction(const Dataset *dataset, const TissueArrays *arrays, ArrayRole role, int element);
