#include "solver/formats/inspect.h"

#include "solver/base/memory.h"

/* Cells may have either orientation, but two neighbours must lie on opposite sides of their face. */
static bool check_folds(const Mesh *mesh, Failure *failure) {
    const int corners = mesh->dimension + 1;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
        for (int corner = 0; corner < corners; corner++) {
            const int other = mesh->neighbours[corners * cell + corner];
            const Point on_face = mesh->nodes[mesh_cell(mesh, cell)[corner == 0]];
            if (other > cell &&
                point_dot(geometry.gradients[corner], point_difference(mesh_centroid(mesh, other), on_face)) > 0) {
                const Point centre = mesh_centroid(mesh, cell);
                return FAIL(failure, FAILURE_INPUT,
                            "the cell at (%g, %g, %g) overlaps its neighbour: the mesh is folded", centre.x[0],
                            centre.x[1], centre.x[2]);
            }
        }
    }
    return true;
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
    const int pieces = check_folds(mesh, failure) ? count_pieces(mesh, failure) : 0;
    if (pieces > 1) {
        mesh_notice(notices,
                    "the mesh is in %d pieces that share no face, so no wave passes between them; parts that touch "
                    "must share their nodes",
                    pieces);
    }
    return pieces > 0;
}
