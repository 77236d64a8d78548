/* Pictures of a nodal field, for figures: a polyline in 1D, a raster in 2D, a raster of a slice in 3D. */
#pragma once

#include "solver/march/trajectory.h"

/* All zero is the default view. */
typedef struct {
    int pixels;       /* along the longer side of a raster; 0 for 160 */
    bool has_slice;   /* in 3D; without one, the plane z = const through the middle of the mesh */
    int slice_axis;   /* the axis across the slice */
    double slice_at;  /* and its coordinate */
    bool wants_edges; /* of the cells, or of their cuts with the slice */
} SnapshotView;

typedef struct {
    float from[2], to[2];
} SnapshotEdge;

/* The arrays are owned. */
typedef struct {
    double t;
    int dimension;   /* of the mesh */
    int axes[2];     /* the coordinates that run across and up the picture */
    double slice_at; /* in 3D, the remaining coordinate */
    double lower[2]; /* the raster's corners; its values are at the centres of the pixels */
    double upper[2];
    int columns, rows; /* in 1D, the number of nodes and 1 */
    float *positions;  /* in 1D [columns], ascending; otherwise NULL */
    float *values;     /* [rows][columns], from the lower left; NaN outside the mesh */
    int edge_count;
    SnapshotEdge *edges; /* [edge_count]; none in 1D, where `positions` shows the mesh */
} Snapshot;

/* True of exactly one step of a trajectory for each t from 0 to the end time: the first that ends at or after t. */
bool step_holds_time(const Step *step, double t);

/* Field 0 is u and the others are the states, interpolated to a time that the step holds. */
bool snapshot_of_solution(const Step *step, int field, double t, const SnapshotView *view, Snapshot *snapshot,
                          Failure *failure);

/* Any [node_count] values on the step's mesh, such as an error; the snapshot's time is the step's end. */
bool snapshot_of_nodes(const Step *step, const double *values, const SnapshotView *view, Snapshot *snapshot,
                       Failure *failure);

/* Frees the arrays. A snapshot that failed, or is all zero, holds none. */
void snapshot_release(Snapshot *snapshot);

/* Saves, or restores into a snapshot that holds no arrays. */
bool snapshot_persist(Snapshot *snapshot, Archive *archive, Failure *failure);
