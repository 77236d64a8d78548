#include "solver/formats/inspect.h"

#include "solver/base/memory.h"
#include "solver/mesh/locate.h"

#include <math.h>

/* A cell is degenerate when a height of it is below this share of the largest coordinate, or below the floor. */
static const double ROUNDING = 1e-13;
static const double MIN_HEIGHT = 1e-30;

/* A node is on a face within this share of its size, which allows for coordinates of six digits. */
static const double TOUCHING = 1e-4;

static bool check_cell(const Mesh *mesh, int cell, double least_height, Failure *failure) {
    const int corners = mesh->dimension + 1;
    const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
    for (int corner = 0; corner < corners; corner++) {
        const Point gradient = geometry.gradients[corner]; /* its length is 1/height */
        const int other = mesh->neighbours[corners * cell + corner];
        const Point on_face = mesh->nodes[mesh_cell(mesh, cell)[corner == 0]];
        const bool is_thin = !(point_dot(gradient, gradient) * least_height * least_height < 1);
        /* Cells may have either orientation, but two neighbours must lie on opposite sides of their face. */
        if (is_thin || (other > cell && !mesh_is_curved(mesh) &&
                        point_dot(gradient, point_difference(mesh_centroid(mesh, other), on_face)) > 0)) {
            const Point centre = mesh_centroid(mesh, cell);
            return FAIL(failure, FAILURE_INPUT, "the cell at (%g, %g, %g) %s", centre.x[0], centre.x[1], centre.x[2],
                        is_thin ? "is degenerate: it is no thicker than rounding"
                                : "overlaps its neighbour: the mesh is folded");
        }
    }
    return true;
}

static bool check_cells(const Mesh *mesh, Failure *failure) {
    double reach_squared = 0;
    for (int node = 0; node < mesh->node_count; node++) {
        reach_squared = fmax(reach_squared, point_dot(mesh->nodes[node], mesh->nodes[node]));
    }
    const double least_height = fmax(MIN_HEIGHT, ROUNDING * sqrt(reach_squared));
    bool ok = true;
    for (int cell = 0; ok && cell < mesh->cell_count; cell++) {
        ok = check_cell(mesh, cell, least_height, failure);
    }
    return ok;
}

static int root_of(int *parents, int cell) {
    while (parents[cell] != cell) {
        cell = parents[cell] = parents[parents[cell]];
    }
    return cell;
}

/* Cells that share a face are in one piece. Gives 0 on failure. */
static int count_pieces(const Mesh *mesh, Failure *failure) {
    const int corners = mesh->dimension + 1;
    int *parents = ALLOCATE(int, mesh->cell_count, failure);
    int pieces = 0;
    for (; parents != NULL && pieces < mesh->cell_count; pieces++) {
        parents[pieces] = pieces;
    }
    for (int cell = 0; parents != NULL && cell < mesh->cell_count; cell++) {
        for (int corner = 0; corner < corners; corner++) {
            const int other = mesh->neighbours[corners * cell + corner];
            if (other >= 0 && root_of(parents, other) != root_of(parents, cell)) {
                parents[root_of(parents, cell)] = root_of(parents, other);
                pieces--;
            }
        }
    }
    free(parents);
    return pieces;
}

static void tell_of_junctions(const Mesh *mesh, MeshNotices *notices) {
    const int corners = mesh->dimension + 1;
    int count = 0;
    for (int i = 0; mesh_is_curved(mesh) && i < mesh->cell_count * corners; i++) {
        count += mesh->neighbours[i] < i / corners && mesh_is_junction(mesh, (Side){i / corners, i % corners});
    }
    if (count > 0) {
        mesh_notice(notices, "at %s where more than two cells meet, current passes between all of them (%d of them)",
                    mesh->dimension == 1 ? "nodes" : "edges", count);
    }
}

/* The faces without a neighbour, as a mesh that borrows the nodes. Free its cells. */
static Mesh boundary_of(const Mesh *mesh, Failure *failure) {
    const int corners = mesh->dimension + 1;
    Mesh boundary = {mesh->dimension - 1, MAX_DIMENSION, mesh->node_count, .nodes = mesh->nodes};
    for (int i = 0, used = 0, capacity = 0; i < mesh->cell_count * corners; i++) {
        if (mesh->neighbours[i] < 0 && RESERVE(boundary.cells, capacity, used + corners, failure)) {
            for (int k = 1; k < corners; k++) {
                boundary.cells[used++] = mesh_cell(mesh, i / corners)[(i + k) % corners];
            }
            boundary.cell_count++;
        }
    }
    return boundary;
}

/* Whether a point lies on a face, and at none of its corners. */
static bool hangs_on(const Mesh *boundary, int face, Point point) {
    const CellGeometry geometry = mesh_cell_geometry(boundary, face);
    const Point offset = point_difference(point, boundary->nodes[mesh_cell(boundary, face)[0]]);
    bool is_within = true;
    for (int corner = 0; corner <= boundary->dimension; corner++) {
        const double share = (corner == 0) + point_dot(geometry.gradients[corner], offset);
        is_within &= share > -TOUCHING && share < 1 - TOUCHING;
    }
    return is_within && point_distance_squared(offset, mesh_tangential(boundary, face, offset)) <
                            pow(TOUCHING * geometry.diameter, 2);
}

/* The cells on the two sides of a hanging node share no face, so it is a node of the boundary that lies on the
 * boundary. */
static void tell_of_hanging_nodes(const Mesh *mesh, MeshNotices *notices, Failure *failure) {
    enum { MOST_NEAR = 256 };
    Mesh boundary = mesh->dimension > 1 ? boundary_of(mesh, failure) : (Mesh){0};
    Locator *locator = boundary.cell_count > 0 && !failed(failure) ? locator_create(&boundary, failure) : NULL;
    bool *is_seen = ALLOCATE(bool, mesh->node_count, failure);
    int count = 0;
    Point example = {{0}};
    for (int i = 0; locator != NULL && is_seen != NULL && i < boundary.cell_count * mesh->dimension; i++) {
        if (is_seen[boundary.cells[i]]) {
            continue;
        }
        is_seen[boundary.cells[i]] = true;
        const Point point = mesh->nodes[boundary.cells[i]];
        const double margin = TOUCHING * mesh_cell_geometry(&boundary, i / mesh->dimension).diameter;
        int near[MOST_NEAR];
        const int found = locator_cells_near(locator, bounds_widened((Bounds){point, point}, margin), near, MOST_NEAR);
        bool hangs = false;
        for (int k = 0; k < found && k < MOST_NEAR && !hangs; k++) {
            hangs = hangs_on(&boundary, near[k], point);
        }
        example = hangs && count++ == 0 ? point : example;
    }
    if (count > 0) {
        mesh_notice(notices,
                    "warning: hanging nodes lie on faces of other cells, and no current passes through those faces (%d "
                    "of them, one at "
                    "(%g, %g, %g)); make the mesh conform",
                    count, example.x[0], example.x[1], example.x[2]);
    }
    free(is_seen);
    locator_destroy(locator);
    free(boundary.cells);
}

bool mesh_inspect(const Mesh *mesh, MeshNotices *notices, Failure *failure) {
    const int pieces = check_cells(mesh, failure) ? count_pieces(mesh, failure) : 0;
    if (pieces > 1) {
        mesh_notice(notices,
                    "the mesh is in %d pieces that share no face, so no wave passes between them; parts that touch "
                    "must share their nodes",
                    pieces);
    }
    if (pieces > 0) {
        tell_of_junctions(mesh, notices);
        tell_of_hanging_nodes(mesh, notices, failure);
    }
    return !failed(failure);
}
