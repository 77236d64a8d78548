/* The points and the cells that a file repeats. */
#pragma once

#include "solver/formats/dataset.h"

/* [element_count] for each element of that dimension the first with the same corners, and for others themselves; for
 * free(). */
int *dataset_first_copies(const Dataset *dataset, int dimension);

/* Makes the elements use the first point at each place: between the pieces of a file, and everywhere if no two cells
 * share one. Elsewhere two points at one place are a cut that is meant. */
void dataset_weld(Dataset *dataset, int dimension);
