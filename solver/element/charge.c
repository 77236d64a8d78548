#include "solver/element/charge.h"

#include "solver/base/memory.h"
#include "solver/element/unseen.h"

enum {
    PIECES_IN_MESH = 100000,
    FEWEST_PIECES = 64,
    MOST_PIECES = 4096,
    DEEPEST_PIECE = 30, /* halvings of each direction */
};

static bool stimulus_varies(const Problem *problem, int region, const Patch *patch, Enclosed *work) {
    for (const Datum *datum = problem->spatial; datum != END_OF(problem->spatial, problem->spatial_count); datum++) {
        if (datum->role == DATUM_STIMULUS && problem_datum_holds(problem, datum, region) &&
            interval_width(datum_bounds(datum, patch, work)) > datum_resolution(datum)) {
            return true;
        }
    }
    return false;
}

static void add_piece(Quadrature *composite, const Patch *piece, const Quadrature *rule) {
    for (int q = 0; q < rule->count; q++) {
        QuadraturePoint *point = &composite->points[composite->count++];
        point->weight = ldexp(rule->points[q].weight, -piece->halvings);
        for (int corner = 0; corner < piece->count; corner++) {
            for (int i = 0; i < piece->count; i++) {
                point->barycentric[i] += rule->points[q].barycentric[corner] * piece->barycentric[corner][i];
            }
        }
    }
}

/* The pieces wait in a queue, so the largest are halved first. */
Quadrature *stimulus_rule(const Problem *problem, const Mesh *mesh, int cell, const Quadrature *rule, int rough_cells,
                          Failure *failure) {
    const int most = (int)fmax(FEWEST_PIECES, fmin(MOST_PIECES, PIECES_IN_MESH / fmax(rough_cells, 1)));
    Patch *queue = ALLOCATE(Patch, 2 * most, failure);
    Enclosed *work = problem_datum_work(problem, failure);
    Quadrature *composite =
        memory_allocate(1, sizeof(Quadrature) + (size_t)most * (size_t)rule->count * sizeof(QuadraturePoint), failure);
    if (!failed(failure)) {
        queue[0] = patch_of_cell(mesh, cell);
        for (int next = 0, count = 1; next < count; next++) {
            const Patch *piece = &queue[next];
            if (count + 2 < 2 * most && piece->halvings < DEEPEST_PIECE * mesh->dimension &&
                stimulus_varies(problem, mesh->regions[cell], piece, work)) {
                queue[count++] = patch_half(piece, 0);
                queue[count++] = patch_half(piece, 1);
            } else {
                add_piece(composite, piece, rule);
            }
        }
    }
    free(queue);
    free(work);
    return composite;
}

/* Of one datum over the mesh. */
typedef struct {
    double total; /* of the absolute value */
    double error, between_corners;
    double worst;
    Point at;
} ChargeSums;

static double integral(const Datum *datum, const Mesh *mesh, int cell, const Quadrature *rule, Enclosed *work) {
    double sum = 0;
    for (int q = 0; q < rule->count; q++) {
        const Point at = mesh_point(mesh, cell, rule->points[q].barycentric);
        sum += rule->points[q].weight * enclosure_value(datum->formula, at.x, work);
    }
    return sum * mesh_cell_measure(mesh, cell);
}

static Point centre_of_charge(const Datum *datum, const Mesh *mesh, int cell, const Quadrature *rule, Enclosed *work) {
    Point centre = mesh_centroid(mesh, cell);
    double total = 0;
    for (int q = 0; q < rule->count; q++) {
        const Point at = mesh_point(mesh, cell, rule->points[q].barycentric);
        const double weight = rule->points[q].weight * fabs(enclosure_value(datum->formula, at.x, work));
        total += weight;
        centre = weight > 0 ? point_moved(centre, weight / total, point_difference(at, centre)) : centre;
    }
    return centre;
}

/* `accurate` is NULL in a cell that is not rough. */
static void add_cell(const Datum *datum, const Mesh *mesh, int cell, const Quadrature *rule, const Quadrature *accurate,
                     Enclosed *work, ChargeSums *sums) {
    const Patch patch = patch_of_cell(mesh, cell);
    const double measure = mesh_cell_measure(mesh, cell);
    if (accurate == NULL) {
        sums->total += measure * fabs(enclosure_value(datum->formula, patch_centre(&patch).x, work));
        return;
    }
    const double truth = integral(datum, mesh, cell, accurate, work);
    const double error = integral(datum, mesh, cell, rule, work) - truth;
    Interval corners = {INFINITY, -INFINITY};
    for (int i = 0; i < patch.count; i++) {
        corners = interval_hull(corners, interval_of(enclosure_value(datum->formula, patch.corners[i].x, work)));
    }
    sums->total += fabs(truth);
    sums->error += datum->range.high >= -datum->range.low ? error : -error;
    sums->between_corners +=
        interval_width(corners) > datum_resolution(datum) ? 0 : fabs(truth - measure * corners.low);
    if (fabs(error) > sums->worst) {
        sums->worst = fabs(error);
        sums->at = centre_of_charge(datum, mesh, cell, accurate, work);
    }
}

static void sum_charges(const Problem *problem, const Mesh *mesh, const Quadrature *rule, const unsigned char *is_rough,
                        ChargeSums *sums, Failure *failure) {
    int rough_cells = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        rough_cells += is_rough[cell];
    }
    Enclosed *work = problem_datum_work(problem, failure);
    Quadrature *plain = quadrature_create(mesh->dimension, 2, failure);
    for (int cell = 0; cell < mesh->cell_count && rough_cells > 0 && !failed(failure); cell++) {
        Quadrature *accurate = is_rough[cell] ? stimulus_rule(problem, mesh, cell, plain, rough_cells, failure) : NULL;
        for (int i = 0; i < problem->spatial_count && !failed(failure); i++) {
            const Datum *datum = &problem->spatial[i];
            if (datum->role == DATUM_STIMULUS && problem_datum_holds(problem, datum, mesh->regions[cell])) {
                add_cell(datum, mesh, cell, rule, accurate, work, &sums[i]);
            }
        }
        free(accurate);
    }
    free(plain);
    free(work);
}

Charge stimulus_charge(const Problem *problem, const Mesh *mesh, const Quadrature *rule, Failure *failure) {
    unsigned char *is_rough = ALLOCATE(unsigned char, mesh->cell_count, failure);
    ChargeSums *sums = ALLOCATE(ChargeSums, problem->spatial_count, failure);
    Charge charge = {0};
    if (!failed(failure)) {
        unseen_find(problem, mesh, 1U << DATUM_STIMULUS, is_rough, failure);
        sum_charges(problem, mesh, rule, is_rough, sums, failure);
    }
    for (int i = 0; i < problem->spatial_count && !failed(failure); i++) {
        if (fabs(sums[i].error) > fabs(charge.error) * sums[i].total && sums[i].total > 0) {
            charge.error = sums[i].error / sums[i].total;
            charge.at = sums[i].at;
        }
        charge.between_corners = fmax(charge.between_corners, sums[i].between_corners / sums[i].total);
    }
    free(sums);
    free(is_rough);
    return charge;
}
