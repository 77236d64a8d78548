#include "reference/fine/overlap.h"

#include "solver/base/memory.h"
#include "solver/mesh/locate.h"

#include <math.h>

/* A corner whose barycentric coordinate is this small lies on the face, so that nested meshes leave no slivers. */
static const double ON_FACE = 1e-12;

/* A cell lies in the plane of another when no corner is further from that than this share of its diameter. */
static const double IN_PLANE = 1e-6;

typedef enum { APART, CROSSING, INSIDE } Relation;

static Point first_node(const Mesh *mesh, int cell) {
    return mesh->nodes[mesh_cell(mesh, cell)[0]];
}

static Simplex fine_simplex(const Overlap *overlap, int cell) {
    const Mesh *mesh = overlap->meshes[SIDE_FINE];
    Simplex simplex = {mesh->dimension, mesh->space_dimension, .measure = overlap->geometries[SIDE_FINE][cell].measure};
    for (int corner = 1; corner <= mesh->dimension; corner++) {
        simplex.corners[corner] = point_difference(mesh->nodes[mesh_cell(mesh, cell)[corner]], first_node(mesh, cell));
    }
    return simplex;
}

/* `shift` leads from a point of the run's cell to the simplex's origin. */
static bool leaves_plane(const Overlap *overlap, int fine_cell, int run_cell, Point shift, const Simplex *simplex) {
    const double margin = IN_PLANE * overlap->geometries[SIDE_FINE][fine_cell].diameter;
    for (int corner = 0; corner <= simplex->dimension; corner++) {
        const Point offset = point_moved(shift, 1, simplex->corners[corner]);
        if (point_distance_squared(offset, mesh_tangential(overlap->meshes[SIDE_RUN], run_cell, offset)) >
            margin * margin) {
            return true;
        }
    }
    return false;
}

/* Sets the simplex's heights, as far as is needed to tell that the cells are apart. */
static Relation relate(const Overlap *overlap, int fine_cell, int run_cell, Simplex *simplex) {
    const Point shift = point_difference(first_node(overlap->meshes[SIDE_FINE], fine_cell),
                                         first_node(overlap->meshes[SIDE_RUN], run_cell));
    Relation relation = INSIDE;
    for (int plane = 0; plane <= simplex->dimension; plane++) {
        const Point gradient = overlap->geometries[SIDE_RUN][run_cell].gradients[plane];
        const double base = (plane == 0) + point_dot(gradient, shift);
        bool reaches = false;
        for (int corner = 0; corner <= simplex->dimension; corner++) {
            const double height = base + point_dot(gradient, simplex->corners[corner]);
            simplex->heights[corner][plane] = fabs(height) < ON_FACE ? 0 : height;
            reaches = reaches || height >= ON_FACE;
            relation = height <= -ON_FACE ? CROSSING : relation;
        }
        if (!reaches) {
            return APART;
        }
    }
    return simplex->axes > simplex->dimension && leaves_plane(overlap, fine_cell, run_cell, shift, simplex) ? APART
                                                                                                            : relation;
}

typedef struct {
    const Overlap *overlap;
    const Locator *locator; /* of the run's mesh */
    PieceList *list;
    int *near, near_capacity; /* owned */
    Failure failure;
} Cutter;

static void add_piece(Cutter *cutter, int fine_cell, int run_cell, const Simplex *simplex) {
    const Piece piece = {{fine_cell, run_cell}, clip_simplex(simplex)};
    PieceList *list = cutter->list;
    if (piece.region.measure > 0 && RESERVE(list->pieces, list->capacity, list->count + 1, &cutter->failure)) {
        list->pieces[list->count++] = piece;
    }
}

static int find_near_cells(Cutter *cutter, int cell) {
    const Mesh *mesh = cutter->overlap->meshes[SIDE_FINE];
    /* The box of a curved mesh's cell may have no thickness, and miss that of its own parent by rounding. */
    const double margin = mesh_is_curved(mesh) ? IN_PLANE * cutter->overlap->geometries[SIDE_FINE][cell].diameter : 0;
    const Bounds box = bounds_widened(mesh_cell_bounds(mesh, cell), margin);
    const int count = locator_cells_near(cutter->locator, box, cutter->near, cutter->near_capacity);
    if (count <= cutter->near_capacity) {
        return count;
    }
    return RESERVE(cutter->near, cutter->near_capacity, count, &cutter->failure) ? find_near_cells(cutter, cell) : 0;
}

static void cut_cell(Cutter *cutter, int cell) {
    Simplex simplex = fine_simplex(cutter->overlap, cell);
    /* Most fine cells lie whole in the same cell of the run as the one before. */
    const int last = cutter->list->count > 0 ? cutter->list->pieces[cutter->list->count - 1].cells[SIDE_RUN] : 0;
    if (relate(cutter->overlap, cell, last, &simplex) == INSIDE) {
        add_piece(cutter, cell, last, &simplex);
        return;
    }
    const int count = find_near_cells(cutter, cell);
    for (int i = 0; i < count; i++) {
        if (relate(cutter->overlap, cell, cutter->near[i], &simplex) != APART) {
            add_piece(cutter, cell, cutter->near[i], &simplex);
        }
    }
}

/* Gives the measure of the share's pieces. */
static double cut_share(Overlap *overlap, const Locator *locator, int share, Failure *failure) {
    const int cells = overlap->meshes[SIDE_FINE]->cell_count;
    PieceList list = {0};
    Cutter cutter = {.overlap = overlap, .locator = locator, .list = &list};
    for (int cell = share_start(cells, share); cell < share_start(cells, share + 1) && !failed(&cutter.failure);
         cell++) {
        cut_cell(&cutter, cell);
    }
    overlap->lists[share] = list;
    free(cutter.near);
    if (failed(&cutter.failure)) {
#pragma omp critical
        *failure = cutter.failure;
    }
    double measure = 0;
    for (int i = 0; i < list.count; i++) {
        measure += list.pieces[i].region.measure;
    }
    return measure;
}

static bool cut_cells(Overlap *overlap, const Locator *locator, Failure *failure) {
    double measures[SHARES];
    FOR_SHARES(overlap->meshes[SIDE_FINE]->cell_count, share,
               measures[share] = cut_share(overlap, locator, share, failure));
    overlap->measure = shares_sum(measures);
    return !failed(failure);
}

static bool covers_both(const Overlap *overlap, Failure *failure) {
    for (OverlapSide side = 0; side < SIDES; side++) {
        long double measure = 0;
        for (int cell = 0; cell < overlap->meshes[side]->cell_count; cell++) {
            measure += overlap->geometries[side][cell].measure;
        }
        if (!(fabs(overlap->measure / (double)measure - 1) < 1e-8)) {
            return FAIL(failure, FAILURE_COMPUTE,
                        "the meshes of the run and the reference overlap in a measure of %.10g, but the %s's has %.10g",
                        overlap->measure, side == SIDE_RUN ? "run" : "reference", (double)measure);
        }
    }
    return true;
}

Overlap *overlap_create(Mesh *fine, Mesh *run, Failure *failure) {
    Overlap *overlap = ALLOCATE(Overlap, 1, failure);
    if (overlap == NULL) {
        return NULL;
    }
    for (OverlapSide side = 0; side < SIDES; side++) {
        const Mesh *mesh = overlap->meshes[side] = mesh_retain(side == SIDE_FINE ? fine : run);
        overlap->smallest[side] = INFINITY;
        overlap->geometries[side] = ALLOCATE(CellGeometry, mesh->cell_count, failure);
        for (int cell = 0; overlap->geometries[side] != NULL && cell < mesh->cell_count; cell++) {
            overlap->geometries[side][cell] = mesh_cell_geometry(mesh, cell);
            overlap->smallest[side] = fmin(overlap->smallest[side], overlap->geometries[side][cell].diameter);
        }
    }
    Locator *locator = locator_create(run, failure);
    const bool ok = !failed(failure) && cut_cells(overlap, locator, failure) && covers_both(overlap, failure);
    locator_destroy(locator);
    if (!ok) {
        overlap_destroy(overlap);
        return NULL;
    }
    return overlap;
}

void overlap_destroy(Overlap *overlap) {
    if (overlap == NULL) {
        return;
    }
    for (OverlapSide side = 0; side < SIDES; side++) {
        mesh_release(overlap->meshes[side]);
        free(overlap->geometries[side]);
    }
    for (int share = 0; share < SHARES; share++) {
        free(overlap->lists[share].pieces);
    }
    free(overlap);
}

/* From the first node of the piece's cell to its centroid. */
static Point to_centroid(const Overlap *overlap, const Piece *piece, OverlapSide side) {
    const Point shift = point_difference(first_node(overlap->meshes[side], piece->cells[side]),
                                         first_node(overlap->meshes[SIDE_FINE], piece->cells[SIDE_FINE]));
    return point_difference(piece->region.centroid, shift);
}

Affine overlap_hat(const Overlap *overlap, const Piece *piece, OverlapSide side, int corner) {
    const Point gradient = overlap->geometries[side][piece->cells[side]].gradients[corner];
    return (Affine){(corner == 0) + point_dot(gradient, to_centroid(overlap, piece, side)), gradient};
}

/* fine − run at the start of the stretches, and its change over them. */
static void subtract(const Overlap *overlap, const Piece *piece, const Stretch *stretches, Affine *start,
                     Affine *change) {
    Affine starts[SIDES], changes[SIDES];
    for (OverlapSide side = 0; side < SIDES; side++) {
        const Stretch *stretch = &stretches[side];
        const int *nodes = mesh_cell(overlap->meshes[side], piece->cells[side]);
        const Point *gradients = overlap->geometries[side][piece->cells[side]].gradients;
        Affine p = {.value = stretch->start[nodes[0]] + stretch->from * stretch->change[nodes[0]]};
        Affine d = {.value = stretch->length * stretch->change[nodes[0]]};
        for (int corner = 1; corner <= overlap->meshes[side]->dimension; corner++) {
            const double rise = stretch->change[nodes[corner]] - stretch->change[nodes[0]];
            const double start_rise = stretch->start[nodes[corner]] - stretch->start[nodes[0]] + stretch->from * rise;
            p.gradient = point_moved(p.gradient, start_rise, gradients[corner]);
            d.gradient = point_moved(d.gradient, stretch->length * rise, gradients[corner]);
        }
        const Point offset = to_centroid(overlap, piece, side);
        starts[side] = (Affine){p.value + point_dot(p.gradient, offset), p.gradient};
        changes[side] = (Affine){d.value + point_dot(d.gradient, offset), d.gradient};
    }
    *start = (Affine){starts[0].value - starts[1].value, point_difference(starts[0].gradient, starts[1].gradient)};
    *change = (Affine){changes[0].value - changes[1].value, point_difference(changes[0].gradient, changes[1].gradient)};
}

DifferenceNorms overlap_difference(const Overlap *overlap, const Stretch stretches[SIDES]) {
    double sums[6][SHARES] = {{0}};
    FOR_SHARES(overlap->meshes[SIDE_FINE]->cell_count, share, {
        for (int i = 0; i < overlap->lists[share].count; i++) {
            const Piece *piece = &overlap->lists[share].pieces[i];
            Affine p, d;
            subtract(overlap, piece, stretches, &p, &d);
            sums[0][share] += piece_product(piece, p, p);
            sums[1][share] += piece_product(piece, p, d);
            sums[2][share] += piece_product(piece, d, d);
            sums[3][share] += piece->region.measure * point_dot(p.gradient, p.gradient);
            sums[4][share] += piece->region.measure * point_dot(p.gradient, d.gradient);
            sums[5][share] += piece->region.measure * point_dot(d.gradient, d.gradient);
        }
    });
    return (DifferenceNorms){{shares_sum(sums[0]), shares_sum(sums[1]), shares_sum(sums[2])},
                             {shares_sum(sums[3]), shares_sum(sums[4]), shares_sum(sums[5])}};
}

void overlap_add_cell_errors(const Overlap *overlap, const Stretch stretches[SIDES], bool with_gradient,
                             double *cells) {
    for (int share = 0; share < SHARES; share++) {
        for (int i = 0; i < overlap->lists[share].count; i++) {
            const Piece *piece = &overlap->lists[share].pieces[i];
            Affine p, d;
            subtract(overlap, piece, stretches, &p, &d);
            const double gradient = with_gradient ? piece->region.measure * point_dot(p.gradient, p.gradient) : 0;
            cells[piece->cells[SIDE_RUN]] += piece_product(piece, p, p) + gradient;
        }
    }
}
