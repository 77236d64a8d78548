/* What VTK's legacy and XML formats share: their cells, and the mark of a ghost. */
#pragma once

#include "solver/formats/format.h"

/* Polygonal data list their cells by kind. Their arrays have them in this order. */
enum { POLY_VERTICES, POLY_LINES, POLY_POLYGONS, POLY_STRIPS, POLY_KIND_COUNT };

/* The arrays are owned. */
typedef struct {
    int64_t count, size;
    double *ends;         /* [count] of each cell in the connectivity */
    double *connectivity; /* [size] */
    double *types;        /* [count] VTK's numbers; NULL in polygonal data */
} VtkCells;

/* Adds and releases the cells, whose points count from the dataset's `first_point`. */
void vtk_add_cells(Dataset *dataset, VtkCells *cells, int poly_kind, int first_point, const Scanner *place);

/* As dataset_array, but the ghosts' marks are always wanted. */
DataArray *vtk_array(Dataset *dataset, const char *name, Centring centring, int components, const Scanner *place);

/* After the last array. */
void vtk_drop_ghosts(Dataset *dataset);
