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
    int references;
} Mesh;

/* Zeroed nodes, cells and regions for the caller to fill before mesh_finish. Refuses counts beyond the limits. */
Mesh *mesh_create(int dimension, long node_count, long cell_count, Failure *failure);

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

static inline const int *mesh_cell(const Mesh *mesh, int cell) {
    return mesh->cells + (mesh->dimension + 1) * cell;
}

static inline double point_dot(Point a, Point b) {
    return a.x[0] * b.x[0] + a.x[1] * b.x[1] + a.x[2] * b.x[2];
}
