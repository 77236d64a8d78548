#include "solver/formats/flatten.h"

#include <math.h>
#include <stddef.h>

/* Distances below this share of the mesh's size are rounding, even in a file of single precision. */
static const double ROUNDING = 1e-6;

/* Orthonormal axes; those beyond `count` are zero. */
typedef struct {
    int count;
    Point axes[MAX_DIMENSION];
} Frame;

static const Point UNITS[MAX_DIMENSION] = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};

static double length(Point vector) {
    return sqrt(point_dot(vector, vector));
}

/* The part of a vector that is perpendicular to the frame. */
static Point beside(const Frame *frame, Point vector) {
    for (int i = 0; i < frame->count; i++) {
        vector = point_difference(vector, point_scaled(frame->axes[i], point_dot(frame->axes[i], vector)));
    }
    return vector;
}

static Point within(const Frame *frame, Point vector) {
    return (Point){
        {point_dot(frame->axes[0], vector), point_dot(frame->axes[1], vector), point_dot(frame->axes[2], vector)}};
}

/* The longest offset from the frame, laid through the first cell's first node, of a node that a cell uses. */
static Point farthest_beside(const Mesh *mesh, const Frame *frame) {
    Point farthest = {{0}};
    for (int i = 0; i < (mesh->dimension + 1) * mesh->cell_count; i++) {
        const Point offset = beside(frame, point_difference(mesh->nodes[mesh->cells[i]], mesh->nodes[mesh->cells[0]]));
        farthest = point_dot(offset, offset) > point_dot(farthest, farthest) ? offset : farthest;
    }
    return farthest;
}

/* So that an axis that is x, y or z to within rounding is exactly that. */
static Point without_noise(Point unit) {
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        unit.x[axis] = fabs(unit.x[axis]) < 1e-14 ? 0 : unit.x[axis];
    }
    return unit;
}

/* The axes of the mesh's own line or plane are the shadows of x, y and z on it, made orthonormal in that order. */
static Frame own_frame(const Mesh *mesh, double margin) {
    Frame span = {0};
    while (span.count < mesh->dimension) {
        const Point offset = farthest_beside(mesh, &span);
        if (!(length(offset) > margin)) {
            break;
        }
        span.axes[span.count++] = point_scaled(offset, 1 / length(offset));
    }
    Frame frame = {0};
    for (int axis = 0; axis < MAX_DIMENSION && frame.count < span.count; axis++) {
        const Point shadow = beside(&frame, point_difference(UNITS[axis], beside(&span, UNITS[axis])));
        if (length(shadow) > 1e-3) {
            frame.axes[frame.count++] = without_noise(point_scaled(shadow, 1 / length(shadow)));
        }
    }
    return frame;
}

/* False for a curved mesh, whose frame is that of space. */
static bool find_frame(const Mesh *mesh, Frame *frame, MeshNotices *notices) {
    const double margin = ROUNDING * length(farthest_beside(mesh, &(Frame){0}));
    for (*frame = (Frame){0}; frame->count < mesh->dimension; frame->count++) {
        frame->axes[frame->count] = UNITS[frame->count];
    }
    if (length(farthest_beside(mesh, frame)) <= margin) {
        return true;
    }
    *frame = own_frame(mesh, margin);
    const double bulge = length(farthest_beside(mesh, frame));
    const double *x = frame->axes[0].x;
    const double *y = frame->axes[1].x;
    if (bulge > margin) {
        *frame = (Frame){MAX_DIMENSION, {UNITS[0], UNITS[1], UNITS[2]}};
        mesh_notice(notices,
                    "its cells form a %s, which is solved as such; if that only bounds a %s, mesh the inside too",
                    mesh->dimension == 1 ? "curve" : "curved surface", mesh->dimension == 1 ? "surface" : "volume");
        return false;
    }
    if (mesh->dimension == 1) {
        mesh_notice(notices, "the line is turned onto the x axis: x runs along (%.6g, %.6g, %.6g) of the file", x[0],
                    x[1], x[2]);
    } else {
        mesh_notice(notices,
                    "the surface is turned into the xy plane: x runs along (%.6g, %.6g, %.6g) of the file, and y along "
                    "(%.6g, %.6g, %.6g)",
                    x[0], x[1], x[2], y[0], y[1], y[2]);
    }
    return true;
}

/* A plane's sheets keep their part along its normal. One that does not cross its fibre becomes zero, which is an error
 * only for a tissue that conducts differently along and across the sheet. */
static Point turn_sheet(const Frame *frame, Point fibre, Point given) {
    const Point normal = frame->count == 3 ? frame->axes[2] : point_cross(frame->axes[0], frame->axes[1]);
    const Point sheet =
        beside(&(Frame){1, {fibre}}, within(&(Frame){3, {frame->axes[0], frame->axes[1], normal}}, given));
    return length(sheet) > ROUNDING * length(given) ? point_scaled(sheet, 1 / length(sheet)) : (Point){{0}};
}

/* One that is zero, or has no part along a flat mesh, becomes zero, which is an error only for a tissue that needs it.
 * On a curved surface the conductivity itself lays them into their cells. */
static void turn_fibres(Mesh *mesh, const Frame *frame, bool is_flat, MeshNotices *notices) {
    LeavingFibres leaving = {0};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double whole = length(mesh->fibres[cell]);
        const Point fibre = within(frame, mesh->fibres[cell]);
        if (whole > 0 && (is_flat || mesh->dimension == 2)) {
            const double across = is_flat ? 0 : point_dot(fibre, mesh_cell_direction(mesh, cell)) / whole;
            count_leaving_fibre(&leaving, is_flat ? length(fibre) / whole : sqrt(fmax(1 - across * across, 0)));
        }
        mesh->fibres[cell] = length(fibre) > ROUNDING * whole ? point_scaled(fibre, 1 / length(fibre)) : (Point){{0}};
        if (mesh->sheets != NULL) {
            mesh->sheets[cell] = turn_sheet(frame, mesh->fibres[cell], mesh->sheets[cell]);
        }
    }
    if (leaving.count > 0) {
        mesh_notice(notices, "fibres that leave the mesh are projected onto it (%d of them)", leaving.count);
    }
    if (leaving.perpendicular > 0 && !is_flat) {
        mesh_notice(notices,
                    "where a fibre is perpendicular to the surface, the cell conducts as across one (%d of them)",
                    leaving.perpendicular);
    }
}

void mesh_flatten(Mesh *mesh, MeshNotices *notices) {
    Frame frame;
    const bool is_flat = find_frame(mesh, &frame, notices);
    if (mesh->fibres != NULL) {
        turn_fibres(mesh, &frame, is_flat, notices);
    }
    for (int node = 0; node < mesh->node_count; node++) {
        mesh->nodes[node] = within(&frame, mesh->nodes[node]);
    }
}
