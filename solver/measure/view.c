#include "solver/measure/view.h"

#include "solver/base/memory.h"
#include "solver/mesh/locate.h"

#include <gsl/gsl_sort_double.h>

enum { MOST_LAYERS = 256 };

/* As shares of the mesh's size: half a ribbon's width, the gap between two views, and what counts as one depth. */
static const double RIBBON = 0.008, GAP = 0.06, SAME_DEPTH = 1e-9;

/* The last coordinate is the depth, towards the viewer. */
static Point seen_along(int axis, Point point) {
    return (Point){{point.x[axis == 0 ? 1 : 0], point.x[axis == 2 ? 1 : 2], point.x[axis]}};
}

static void add_point(View *view, int node, double across, double up) {
    view->points[2 * view->point_count] = across;
    view->points[2 * view->point_count + 1] = up;
    view->nodes[view->point_count++] = node;
}

static void add_cell(View *view, int first, int a, int b, int c) {
    const int corners[] = {first + a, first + b, first + c};
    COPY(view->cells + 3 * view->cell_count, corners, 3);
    view->cell_count++;
}

static void add_ribbon(View *view, const Mesh *mesh, int axis, int cell, double width) {
    const int *nodes = mesh_cell(mesh, cell);
    const Point ends[] = {seen_along(axis, mesh->nodes[nodes[0]]), seen_along(axis, mesh->nodes[nodes[1]])};
    const double angle = atan2(ends[1].x[1] - ends[0].x[1], ends[1].x[0] - ends[0].x[0]);
    add_cell(view, view->point_count, 0, 1, 2);
    add_cell(view, view->point_count, 1, 2, 3);
    for (int i = 0; i < 4; i++) {
        const double side = i % 2 == 0 ? width : -width;
        add_point(view, nodes[i / 2], ends[i / 2].x[0] - side * sin(angle), ends[i / 2].x[1] + side * cos(angle));
    }
}

/* Bit 0 is set where a cell lies before the point, and bit 1 where one lies behind it. `shadow` is the mesh without
 * depth. */
static unsigned covered_sides(const Mesh *mesh, const Mesh *shadow, const Locator *locator, int axis, Point point,
                              double margin) {
    const Point flat = {{point.x[0], point.x[1], 0}};
    int near[MOST_LAYERS];
    const int count = locator_cells_near(locator, (Bounds){flat, flat}, near, MOST_LAYERS);
    unsigned sides = 0;
    for (int i = 0; i < count && i < MOST_LAYERS; i++) {
        const CellGeometry geometry = mesh_cell_geometry(shadow, near[i]);
        const int *nodes = mesh_cell(mesh, near[i]);
        double height = -point.x[2];
        bool is_inside = geometry.measure > 1e-3 * geometry.diameter * geometry.diameter;
        for (int corner = 0; corner < 3; corner++) {
            const double share =
                (corner == 0) + point_dot(geometry.gradients[corner], point_difference(flat, shadow->nodes[nodes[0]]));
            is_inside &= share > -1e-9;
            height += share * mesh->nodes[nodes[corner]].x[axis];
        }
        sides |= is_inside ? (unsigned)(height > margin) | (unsigned)(height < -margin) << 1 : 0;
    }
    return sides;
}

/* [cell_count] the sides from which a cell's centre and all its corners are hidden. */
static unsigned *find_hidden(const Mesh *mesh, int axis, double margin, Failure *failure) {
    Mesh shadow = {
        2, 2, mesh->node_count, mesh->cell_count, ALLOCATE(Point, mesh->node_count, failure), .cells = mesh->cells};
    unsigned *of_nodes = ALLOCATE(unsigned, mesh->node_count, failure),
             *of_cells = ALLOCATE(unsigned, mesh->cell_count, failure);
    for (int node = 0; node < mesh->node_count && !failed(failure); node++) {
        shadow.nodes[node] = seen_along(axis, mesh->nodes[node]);
        shadow.nodes[node].x[2] = 0;
    }
    Locator *locator = failed(failure) ? NULL : locator_create(&shadow, failure);
    for (int node = 0; node < mesh->node_count && !failed(failure); node++) {
        of_nodes[node] = covered_sides(mesh, &shadow, locator, axis, seen_along(axis, mesh->nodes[node]), margin);
    }
    for (int cell = 0; cell < mesh->cell_count && !failed(failure); cell++) {
        const int *nodes = mesh_cell(mesh, cell);
        const unsigned sides = of_nodes[nodes[0]] & of_nodes[nodes[1]] & of_nodes[nodes[2]];
        of_cells[cell] = sides != 0 ? sides & covered_sides(mesh, &shadow, locator, axis,
                                                            seen_along(axis, mesh_centroid(mesh, cell)), margin)
                                    : 0;
    }
    locator_destroy(locator);
    free(shadow.nodes);
    free(of_nodes);
    return of_cells;
}

/* order: [cell_count] from back to front. The view from behind is the mirror image in `mirror`. */
static void add_surface(View *view, const Mesh *mesh, int axis, const size_t *order, const unsigned *hidden,
                        double mirror) {
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        view->has_back |= (hidden[cell] & 1) != 0;
    }
    for (int side = 0; side <= view->has_back; side++) {
        for (int node = 0; node < mesh->node_count; node++) {
            const Point seen = seen_along(axis, mesh->nodes[node]);
            add_point(view, node, side == 0 ? seen.x[0] : 2 * mirror - seen.x[0], seen.x[1]);
        }
        for (int i = 0; i < mesh->cell_count; i++) {
            const int cell = (int)order[side == 0 ? i : mesh->cell_count - 1 - i];
            const int *nodes = mesh_cell(mesh, cell);
            if ((hidden[cell] >> side & 1) == 0) {
                add_cell(view, side * mesh->node_count, nodes[0], nodes[1], nodes[2]);
            }
        }
    }
}

bool view_of_mesh(const Mesh *mesh, int axis, View *view, Failure *failure) {
    const Bounds bounds = mesh_bounds(mesh);
    const double size = sqrt(point_distance_squared(bounds.lower, bounds.upper));
    const long most_points = mesh->dimension == 1 ? 4L * mesh->cell_count : 2L * mesh->node_count;
    *view = (View){.points = ALLOCATE(double, 2 * most_points, failure),
                   .nodes = ALLOCATE(int, most_points, failure),
                   .cells = ALLOCATE(int, 6L * mesh->cell_count, failure)};
    double *depths = ALLOCATE(double, mesh->cell_count, failure);
    size_t *order = ALLOCATE(size_t, mesh->cell_count, failure);
    unsigned *hidden = mesh->dimension == 2 ? find_hidden(mesh, axis, SAME_DEPTH * size, failure) : NULL;
    if (!failed(failure)) {
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            depths[cell] = mesh_centroid(mesh, cell).x[axis];
        }
        gsl_sort_index(order, depths, 1, (size_t)mesh->cell_count);
        if (hidden != NULL) {
            add_surface(view, mesh, axis, order, hidden, seen_along(axis, bounds.upper).x[0] + GAP * size / 2);
        }
        for (int i = 0; hidden == NULL && i < mesh->cell_count; i++) {
            add_ribbon(view, mesh, axis, (int)order[i], RIBBON * size);
        }
    }
    free(depths);
    free(order);
    free(hidden);
    return !failed(failure);
}

void view_release(View *view) {
    free(view->points);
    free(view->nodes);
    free(view->cells);
}
