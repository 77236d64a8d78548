#include "solver/formats/inspect.h"

#include "solver/base/memory.h"

#include <math.h>

/* A cell is degenerate when a height of it is below this share of the largest coordinate, or below the floor. */
static const double ROUNDING = 1e-13;
static const double MIN_HEIGHT = 1e-30;

static bool check_cell(const Mesh *mesh, int cell, double least_height, Failure *failure) {
    const int corners = mesh->dimension + 1;
    const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
    for (int corner = 0; corner < corners; corner++) {
        const Point gradient = geometry.gradients[corner]; /* its length is 1/height */
        const int other = mesh->neighbours[corners * cell + corner];
        const Point on_face = mesh->nodes[mesh_cell(mesh, cell)[corner == 0]];
        const bool is_thin = !(point_dot(gradient, gradient) * least_height * least_height < 1);
        /* Cells may have either orientation, but two neighbours must lie on opposite sides of their face. */
        if (is_thin ||
            (other > cell && point_dot(gradient, point_difference(mesh_centroid(mesh, other), on_face)) > 0)) {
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
    for (int cell = 0; parents != NULL && cell < mesh->cell_count; cell++) {
        parents[cell] = cell;
        pieces++;
        for (int corner = 0; corner < corners; corner++) {
            const int other = mesh->neighbours[corners * cell + corner];
            if (other >= 0 && other < cell && root_of(parents, other) != root_of(parents, cell)) {
                parents[root_of(parents, cell)] = root_of(parents, other);
                pieces--;
            }
        }
    }
    free(parents);
    return pieces;
}

bool mesh_inspect(const Mesh *mesh, MeshNotices *notices, Failure *failure) {
    const int pieces = check_cells(mesh, failure) ? count_pieces(mesh, failure) : 0;
    if (pieces > 1) {
        mesh_notice(notices,
                    "the mesh is in %d pieces that share no face, so no wave passes between them; parts that touch "
                    "must share their nodes",
                    pieces);
    }
    return pieces > 0;
}
