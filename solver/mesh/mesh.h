/* A conforming mesh of intervals, triangles or tetrahedra. It does not change once finished. */
#pragma once

#include "solver/base/failure.h"
#include "solver/base/limits.h"

#include <stdint.h>

typedef struct {
    double x[MAX_DIMENSION]; /* zero beyond the mesh's dimension */
} Point;

typedef struct {
    int tag;
    char name[128];
} RegionName;

/* All arrays are owned. Cells may have either orientation. */
typedef struct {
    int dimension;
    int node_count;
    int cell_count;
    Point *nodes;    /* [node_count] */
    int *cells;      /* [cell_count][dimension + 1] node numbers */
    int *regions;    /* [cell_count] tags; 0 where there is none */
    int *neighbours; /* [cell_count][dimension + 1] the cell across the face opposite each corner, or -1 */
    Point *fibres;   /* [cell_count] unit vectors, or NULL */
    Point *sheets;   /* [cell_count] unit vectors, or NULL */
    int name_count;
    RegionName *names; /* [name_count] */
    _Atomic int references;
} Mesh;

/* Zeroed nodes, cells and regions for the caller to fill before mesh_finish. Refuses counts beyond the limits. */
Mesh *mesh_create(int dimension, long node_count, long cell_count, Failure *failure);

/* Gives the mesh zeroed fibres and sheets where the source has them, and its region names. */
bool mesh_inherit(Mesh *mesh, const Mesh *source, Failure *failure);

/* Copies a cell's region, fibre and sheet, after mesh_inherit. */
void mesh_inherit_cell(Mesh *mesh, int cell, const Mesh *source, int source_cell);

/* Before mesh_finish: sorts the cells by region, then along a space-filling curve, numbers the nodes in order of first
 * use and drops those that no cell uses. Neighbours in the mesh are then near in memory. */
bool mesh_reorder(Mesh *mesh, Failure *failure);

/* Finds the neighbours; fails on degenerate cells and on a face with more than two cells. */
bool mesh_finish(Mesh *mesh, Failure *failure);

/* Meshes are shared by counting references. A holder can tell a new mesh from its own by the address. */
Mesh *mesh_retain(Mesh *mesh);
void mesh_release(Mesh *mesh);

/* Stands for nodes, cells, regions and fibres in a cache key. */
uint64_t mesh_hash(const Mesh *mesh);

typedef struct {
    double measure;
    double diameter;
    Point gradients[MAX_CORNERS]; /* of the barycentric coordinates */
} CellGeometry;

CellGeometry mesh_cell_geometry(const Mesh *mesh, int cell);

/* The face opposite a corner. In 1D its measure is 1 and its diameter 0. */
typedef struct {
    double measure;
    double diameter;
    Point normal; /* unit, out of the cell */
} FaceGeometry;

FaceGeometry mesh_face_geometry(const Mesh *mesh, int cell, int corner);

Point mesh_point(const Mesh *mesh, int cell, const double *barycentric);

Point mesh_centroid(const Mesh *mesh, int cell);

/* The measure alone, which is cheaper than the whole geometry. */
double mesh_cell_measure(const Mesh *mesh, int cell);

static inline const int *mesh_cell(const Mesh *mesh, int cell) {
    return mesh->cells + (mesh->dimension + 1) * cell;
}

static inline double point_dot(Point a, Point b) {
    return a.x[0] * b.x[0] + a.x[1] * b.x[1] + a.x[2] * b.x[2];
}

static inline Point point_difference(Point a, Point b) {
    return (Point){{a.x[0] - b.x[0], a.x[1] - b.x[1], a.x[2] - b.x[2]}};
}

static inline Point point_scaled(Point a, double factor) {
    return (Point){{factor * a.x[0], factor * a.x[1], factor * a.x[2]}};
}

/* a + factor × direction. */
static inline Point point_moved(Point a, double factor, Point direction) {
    return point_difference(a, point_scaled(direction, -factor));
}

static inline Point point_midway(Point a, Point b) {
    return (Point){{0.5 * (a.x[0] + b.x[0]), 0.5 * (a.x[1] + b.x[1]), 0.5 * (a.x[2] + b.x[2])}};
}

static inline Point point_cross(Point a, Point b) {
    return (Point){
        {a.x[1] * b.x[2] - a.x[2] * b.x[1], a.x[2] * b.x[0] - a.x[0] * b.x[2], a.x[0] * b.x[1] - a.x[1] * b.x[0]}};
}

static inline double point_distance_squared(Point a, Point b) {
    const Point difference = point_difference(a, b);
    return point_dot(difference, difference);
}

typedef struct {
    Point lower, upper;
} Bounds;

static inline Bounds bounds_including(Bounds bounds, Point point) {
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        bounds.lower.x[axis] = bounds.lower.x[axis] < point.x[axis] ? bounds.lower.x[axis] : point.x[axis];
        bounds.upper.x[axis] = bounds.upper.x[axis] > point.x[axis] ? bounds.upper.x[axis] : point.x[axis];
    }
    return bounds;
}

static inline Point bounds_nearest(Bounds bounds, Point point) {
    const Point raised = bounds_including((Bounds){point, point}, bounds.lower).upper;
    return bounds_including((Bounds){raised, raised}, bounds.upper).lower;
}

Bounds mesh_bounds(const Mesh *mesh);
Bounds mesh_cell_bounds(const Mesh *mesh, int cell);
