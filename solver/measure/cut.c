#include "solver/measure/cut.h"

#include "solver/base/memory.h"

#include <math.h>

/* A node lies in the plane when it is nearer than this share of the largest coordinate. */
static const double ROUNDING = 1e-12;

typedef struct {
    const Mesh *mesh;
    int axis;
    double position;
    double margin;
} Plane;

/* Gives 3 or 4 points, or 0 where the plane misses the cell or touches only an edge. Four form a triangle strip. */
static int cut_cell(const Plane *plane, int cell, CutPoint *points) {
    const int *nodes = mesh_cell(plane->mesh, cell);
    double heights[MAX_CORNERS];
    int count = 0;
    int off_plane = 0;
    for (int corner = 0; corner < MAX_CORNERS; corner++) {
        heights[corner] = plane->mesh->nodes[nodes[corner]].x[plane->axis] - plane->position;
        if (fabs(heights[corner]) <= plane->margin) {
            heights[corner] = 0;
            points[count++] = (CutPoint){{nodes[corner], nodes[corner]}, 0};
        } else {
            off_plane = corner;
        }
    }
    if (count == 3) { /* of the two cells at a face in the plane, the upper one gives it */
        return heights[off_plane] > 0 || plane->mesh->neighbours[MAX_CORNERS * cell + off_plane] < 0 ? 3 : 0;
    }
    for (int above = 0; above < MAX_CORNERS; above++) {
        for (int below = 0; heights[above] > 0 && below < MAX_CORNERS; below++) {
            if (heights[below] < 0) {
                points[count++] =
                    (CutPoint){{nodes[above], nodes[below]}, heights[above] / (heights[above] - heights[below])};
            }
        }
    }
    return count >= 3 ? count : 0;
}

static int compare_points(const void *left, const void *right) {
    const int *a = ((const CutPoint *)left)->nodes;
    const int *b = ((const CutPoint *)right)->nodes;
    return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

/* `corners` holds three points for each triangle. */
static bool share_points(Cut *cut, const CutPoint *corners, Failure *failure) {
    const int count = 3 * cut->triangle_count;
    cut->points = ALLOCATE(CutPoint, count, failure);
    cut->triangles = ALLOCATE(int, count, failure);
    if (cut->points == NULL || cut->triangles == NULL) {
        return false;
    }
    COPY(cut->points, corners, count);
    qsort(cut->points, (size_t)count, sizeof(CutPoint), compare_points);
    for (int i = 0; i < count; i++) {
        if (i == 0 || compare_points(&cut->points[i], &cut->points[cut->point_count - 1]) != 0) {
            cut->points[cut->point_count++] = cut->points[i];
        }
    }
    for (int i = 0; i < count; i++) {
        const CutPoint *point =
            bsearch(&corners[i], cut->points, (size_t)cut->point_count, sizeof(CutPoint), compare_points);
        cut->triangles[i] = (int)(point - cut->points);
    }
    return true;
}

bool cut_mesh(const Mesh *mesh, int axis, double position, Cut *cut, Failure *failure) {
    Plane plane = {.mesh = mesh, .axis = axis, .position = position};
    for (int node = 0; node < mesh->node_count; node++) {
        plane.margin = fmax(plane.margin, ROUNDING * fabs(mesh->nodes[node].x[axis]));
    }
    *cut = (Cut){0};
    CutPoint *corners = NULL;
    int capacity = 0;
    bool ok = true;
    for (int cell = 0; ok && cell < mesh->cell_count; cell++) {
        CutPoint points[MAX_CORNERS];
        const int count = cut_cell(&plane, cell, points);
        for (int first = 0; ok && first + 3 <= count; first++) {
            ok = RESERVE(corners, capacity, 3L * cut->triangle_count + 3, failure);
            if (ok) {
                COPY(corners + 3 * cut->triangle_count, points + first, 3);
                cut->triangle_count++;
            }
        }
    }
    ok = ok && (corners == NULL || share_points(cut, corners, failure));
    free(corners);
    return ok;
}

void cut_release(Cut *cut) {
    free(cut->points);
    free(cut->triangles);
    *cut = (Cut){0};
}
