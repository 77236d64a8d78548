/* Turning a cell about a face into the plane of its neighbour takes its outward normal ν there to −ν′. Where the angles
 * at a node do not add up to a full turn, the fan is cut open. */
#include "solver/mesh/unfold.h"

#include "solver/base/memory.h"

static FanPlace *place_of(const Mesh *mesh, FanPlace *places, int cell, int node) {
    int corner = 0;
    while (mesh_cell(mesh, cell)[corner] != node) {
        corner++;
    }
    return &places[cell * (mesh->dimension + 1) + corner];
}

/* Goes round the node, out through `side` and on, until the fan ends or closes. */
static void spread(const Mesh *mesh, FanPlace *places, Side side, int node) {
    for (;;) {
        const Side next = mesh_next_side(mesh, side);
        FanPlace *place = place_of(mesh, places, next.cell, node);
        if (place->fan > 0 || mesh_is_junction(mesh, side)) {
            return;
        }
        const Point out = mesh_face_geometry(mesh, side.cell, side.corner).normal;
        const Point bend = point_moved(out, 1, mesh_face_geometry(mesh, next.cell, next.corner).normal);
        *place = *place_of(mesh, places, side.cell, node);
        for (int i = 0; i < mesh->dimension; i++) {
            place->axes[i] = point_moved(place->axes[i], -point_dot(place->axes[i], out), bend);
        }
        if (mesh->dimension == 1) {
            return;
        }
        const int corner = (int)(place - places) % 3;
        side = (Side){next.cell, 3 - corner - next.corner};
    }
}

FanPlace *mesh_unfold(const Mesh *mesh, Failure *failure) {
    const int corners = mesh->dimension + 1;
    FanPlace *places = ALLOCATE(FanPlace, (long)mesh->cell_count * corners, failure);
    for (int i = 0, fans = 0; places != NULL && i < mesh->cell_count * corners; i++) {
        if (places[i].fan > 0) {
            continue;
        }
        const int cell = i / corners;
        const Point first = mesh_face_geometry(mesh, cell, 0).normal;
        places[i] = (FanPlace){++fans, {first}};
        if (mesh->dimension == 2) {
            places[i].axes[1] = point_cross(mesh_cell_direction(mesh, cell), first);
        }
        for (int other = 1; other < corners; other++) {
            spread(mesh, places, (Side){cell, (i + other) % corners}, mesh->cells[i]);
        }
    }
    return places;
}
