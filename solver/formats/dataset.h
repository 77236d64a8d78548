/* What a file holds, in the file's own order: points, elements of any shape, and named arrays on either. */
#pragma once

#include "solver/formats/notices.h"
#include "solver/formats/scanner.h"
#include "solver/mesh/mesh.h"

enum { MAX_COMPONENTS = 9, MAX_ARRAYS = 20000, MAX_POLYGON_CORNERS = 64, MOST_SOLID_CORNERS = 8 };

/* Corners stand in the order that Gmsh and VTK share: around the base, then the apex or the top in the same sense. */
typedef enum {
    SHAPE_POINT,
    SHAPE_LINE,
    SHAPE_TRIANGLE,
    SHAPE_TETRAHEDRON, /* up to here, a shape's value is its dimension */
    SHAPE_QUADRILATERAL,
    SHAPE_PYRAMID,
    SHAPE_PRISM,
    SHAPE_HEXAHEDRON,
    SHAPE_OCTAHEDRON,
    SHAPE_POLYLINE,
    SHAPE_POLYGON,
    SHAPE_STRIP,
    SHAPE_GHOST, /* a copy of an element that is given elsewhere; it keeps its place in the arrays */
    SHAPE_COUNT,
} ElementShape;

typedef struct {
    int dimension;
    int least_corners, most_corners;
    const char *plural;
} ShapeTraits;

extern const ShapeTraits SHAPES[SHAPE_COUNT];

typedef struct {
    ElementShape shape;
    int node_count; /* beyond the corners in an element of higher order */
} ElementType;

typedef struct {
    ElementShape shape;
    int first_corner, corner_count;
} Element;

typedef enum { ON_ELEMENTS, ON_POINTS } Centring;

typedef struct {
    char name[128];
    Centring centring;
    int components;
    bool is_wanted;   /* otherwise it is only listed, and has no values */
    bool is_built_in; /* the format gives it its meaning, as to a .lon file; the reader made up its name */
    int row_count, capacity;
    double *values; /* [row_count][components], NaN where the file gives none; whole once the dataset is read */
} DataArray;

/* Set the first four members and zero the rest. The arrays are owned. */
typedef struct {
    double scale;              /* multiplies the coordinates */
    const char *const *wanted; /* the names of the arrays to load, in any letter case, then NULL; or NULL for all */
    MeshNotices *notices;
    Failure *failure;

    int point_count, point_capacity;
    int element_count, element_capacity;
    int corner_count, corner_capacity;
    int array_count, array_capacity;
    int name_count;
    Point *points;                            /* [point_count] */
    Element *elements;                        /* [element_count] */
    int *corners;                             /* [corner_count] places among the points */
    DataArray *arrays;                        /* [array_count] */
    RegionName *names;                        /* [name_count] of the tags in the built-in regions */
    bool has_higher_order[MAX_DIMENSION + 1]; /* by the elements' dimension */
    int piece_count;
    int *piece_starts;   /* [piece_count] the first point of each piece of a VTK file */
    bool lists_boundary; /* elements below the highest dimension are usual in the format */
} Dataset;

/* Reads a file of any format in the table, with its companions: whole, or not at all. Clear the dataset either way. */
bool dataset_read(Dataset *dataset, const char *path);
void dataset_clear(Dataset *dataset);

/* The highest of its elements, which are the cells. */
int dataset_dimension(const Dataset *dataset);

static inline int dataset_element_dimension(const Dataset *dataset, int element) {
    return SHAPES[dataset->elements[element].shape].dimension;
}

static inline const int *dataset_corners(const Dataset *dataset, int element) {
    return dataset->corners + dataset->elements[element].first_corner;
}

/* The rest is for the readers. `place` is where a refusal points to. */

/* These refuse to add more than a mesh may have. */
bool dataset_expect_points(const Dataset *dataset, int64_t count, const Scanner *place);
bool dataset_expect_elements(const Dataset *dataset, int64_t count, const Scanner *place);

/* Reads that many coordinates. */
Point scan_point(Scanner *scanner, int dimension);
bool dataset_add_point(Dataset *dataset, Point unscaled, const Scanner *place);
bool dataset_add_element(Dataset *dataset, ElementType type, const int *corners, const Scanner *place);

/* Finds an array or lists a new one. The pointer holds until the next is listed, and is NULL after a failure. */
DataArray *dataset_array(Dataset *dataset, const char *name, Centring centring, int components, const Scanner *place);
DataArray *dataset_built_in_array(Dataset *dataset, const char *name, int components, const Scanner *place);

/* Room for the values of `count` points or elements from `first` on. NULL if they are not wanted, or on failure. */
double *array_rows(DataArray *array, int first, int count, Failure *failure);

/* Reads a record for each element: its fibre, then perhaps its sheet and its normal, which is dropped. */
void dataset_scan_directions(Dataset *dataset, Scanner *scanner, StoredType type, int vector_count, int components);

/* Pieces repeat the points that they share. */
void dataset_begin_piece(Dataset *dataset);

/* Gives each wanted array a row for every point or element. */
bool dataset_complete(Dataset *dataset);

void dataset_notice_ghosts(const Dataset *dataset, int count);

/* Text formats without a closing mark still read when they are cut within their last number. */
void dataset_notice_open_end(const Dataset *dataset, const Scanner *scanner, const char *items);
