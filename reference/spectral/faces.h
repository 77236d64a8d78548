/* The faces of a box's mesh, sorted by shape and then by the centroid's z, y and x. */
#pragma once

#include "reference/spectral/shape.h"

/* ∫ [∇v·ν] over the face = Σ_j weights[j] (v[nodes[j]] − v[base]). Unused places have weight zero. */
typedef struct {
    int base;
    int nodes[MAX_CORNERS];
    double weights[MAX_CORNERS];
} Jump;

typedef struct {
    Shape shape;
    int first, stop; /* its faces */
} ShapeRange;

/* The distinct coordinates of centroids on one axis. */
typedef struct {
    int count;
    int *of_face;     /* [face count] */
    double *waves[2]; /* [count][modes on the axis] c_k cos(k X) and c_k sin(k X) */
} FaceAxis;

/* All arrays are owned. */
typedef struct {
    Mesh *mesh; /* retained */
    int count;
    Jump *jumps; /* [count] */
    int shape_count;
    ShapeRange *shapes; /* [shape_count] */
    FaceAxis axes[MAX_DIMENSION];
    double *node_weights; /* [node_count] the moment of each hat function with the constant mode */
} Faces;

Faces *faces_create(Mesh *mesh, const Modes *modes, Failure *failure);
void faces_destroy(Faces *faces);
