#include "solver/estimate/indicators_faces.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/base/simd.h"

#include <math.h>

/* A square this small beside a face's first is left out. It comes from taking M just inside each cell. */
static const double NEGLIGIBLE = 1e-18;

void face_terms_release(FaceTerms *terms) {
    free(terms->rule);
    free(terms->faces);
    free(terms->jumps);
    free(terms->nodes);
    free(terms->weights);
    free(terms->extras);
}

/* Row q times the differences of u is the jump at point q, times the root of the point's weight. */
typedef struct {
    int count;
    double rows[MAX_TENSOR_POINTS][MAX_CORNERS];
} JumpRows;

static void add_side(TensorReader *reader, Side side, const int *nodes, const Quadrature *rule, Point normal,
                     double measure, JumpRows *jump) {
    const Mesh *mesh = reader->mesh;
    const CellGeometry geometry = mesh_cell_geometry(mesh, side.cell);
    QuadraturePoint points[MAX_TENSOR_POINTS];
    Point conormals[MAX_TENSOR_POINTS];
    if (rule != NULL) {
        side_conormals(reader, side, nodes, rule, normal, points, conormals);
    } else {
        const Tensor tensor = tensor_mean(reader, side.cell, NULL);
        points[0].weight = 1;
        conormals[0] = tensor_apply(&tensor, normal);
    }
    for (int q = 0; q < jump->count; q++) {
        const Point conormal = point_scaled(conormals[q], sqrt(measure * points[q].weight));
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            int place = 0;
            while (nodes[place] != mesh_cell(mesh, side.cell)[corner]) {
                place++;
            }
            if (place > 0) {
                jump->rows[q][place - 1] += point_dot(conormal, geometry.gradients[corner]);
            }
        }
    }
}

/* One step of Gram-Schmidt on the longest column: gives a square's weights and that column's squared length. */
static double take_square(JumpRows *jump, double weights[MAX_CORNERS]) {
    double pivot[MAX_TENSOR_POINTS] = {0};
    double longest = 0;
    for (int k = 0; k < MAX_CORNERS; k++) {
        double length = 0;
        for (int q = 0; q < jump->count; q++) {
            length += jump->rows[q][k] * jump->rows[q][k];
        }
        for (int q = 0; length > longest && q < jump->count; q++) {
            pivot[q] = jump->rows[q][k] / sqrt(length);
        }
        longest = length > longest ? length : longest;
    }
    for (int k = 0; k < MAX_CORNERS; k++) {
        weights[k] = 0;
        for (int q = 0; q < jump->count; q++) {
            weights[k] += pivot[q] * jump->rows[q][k];
        }
        for (int q = 0; q < jump->count; q++) {
            jump->rows[q][k] -= weights[k] * pivot[q];
        }
    }
    return longest;
}

static void store_squares(FaceTerms *terms, int face, JumpRows *jump, Failure *failure) {
    const int corners = terms->space->mesh->dimension + 1;
    ExtraSquare square = {.face = face};
    const double first = jump->count > 1 ? take_square(jump, square.weights) : 0;
    COPY(terms->weights + (long)face * corners, jump->count > 1 ? square.weights : jump->rows[0], corners);
    for (int rank = 1; rank < corners && rank < jump->count; rank++) {
        if (take_square(jump, square.weights) <= NEGLIGIBLE * first ||
            !RESERVE(terms->extras, terms->extra_capacity, terms->extra_count + 1L, failure)) {
            return;
        }
        terms->extras[terms->extra_count++] = square;
    }
}

static Side side_towards(const Mesh *mesh, int cell, int neighbour) {
    Side side = {cell, 0};
    while (mesh->neighbours[cell * (mesh->dimension + 1) + side.corner] != neighbour) {
        side.corner++;
    }
    return side;
}

static void add_face(FaceTerms *terms, TensorReader *reader, Side side, const double *diameters, Failure *failure) {
    const Mesh *mesh = reader->mesh;
    const int dimension = mesh->dimension;
    const int neighbour = mesh->neighbours[side.cell * (dimension + 1) + side.corner];
    const Side other = neighbour >= 0 ? side_towards(mesh, neighbour, side.cell) : side;
    const FaceGeometry geometry = mesh_face_geometry(mesh, side.cell, side.corner);
    const int face = terms->count++;
    terms->faces[face] = (Face){{side.cell, neighbour},
                                dimension > 1 ? geometry.diameter : fmax(diameters[side.cell], diameters[other.cell])};
    int *nodes = terms->nodes + (long)face * (dimension + 2);
    side_nodes(mesh, side, nodes);
    nodes[dimension] = mesh_cell(mesh, side.cell)[side.corner];
    nodes[dimension + 1] = mesh_cell(mesh, other.cell)[other.corner];
    if (neighbour < 0 && reader->problem->has_exact) {
        return;
    }
    const Quadrature *rule = tensor_varies(reader, side.cell) || tensor_varies(reader, other.cell) ? terms->rule : NULL;
    JumpRows jump;
    jump.count = rule != NULL ? rule->count : 1;
    CLEAR(jump.rows, jump.count);
    add_side(reader, side, nodes, rule, geometry.normal, geometry.measure, &jump);
    if (neighbour >= 0) {
        add_side(reader, other, nodes, rule, point_scaled(geometry.normal, -1), geometry.measure, &jump);
    }
    store_squares(terms, face, &jump, failure);
}

bool face_terms_build(FaceTerms *terms, const Space *space, const double *diameters, Failure *failure) {
    const Mesh *mesh = space->mesh;
    const int corners = mesh->dimension + 1;
    long count = 0;
    for (int i = 0; i < mesh->cell_count * corners; i++) {
        count += mesh->neighbours[i] < i / corners;
    }
    terms->space = space;
    terms->rule = quadrature_create(mesh->dimension - 1, FACE_DEGREE, failure);
    terms->faces = ALLOCATE(Face, count, failure);
    terms->jumps = ALLOCATE(double, count, failure);
    terms->nodes = ALLOCATE(int, (corners + 1) * count, failure);
    terms->weights = ALLOCATE(double, count *corners, failure);
    TensorReader reader = {.problem = space->problem, .mesh = mesh};
    for (int cell = 0; cell < mesh->cell_count && !failed(failure); cell++) {
        for (int corner = 0; corner < corners; corner++) {
            if (mesh->neighbours[cell * corners + corner] < cell) {
                add_face(terms, &reader, (Side){cell, corner}, diameters, failure);
            }
        }
    }
    return !failed(failure);
}

SPECIALISED double square_of(const FaceTerms *terms, int corners, int face, const double *weights,
                             const double *values) {
    const int *nodes = terms->nodes + (long)face * (corners + 1);
    const long fields = terms->space->problem->fields;
    double sum = 0;
    for (int k = 0; k < corners; k++) {
        sum += weights[k] * (values[nodes[k + 1] * fields] - values[nodes[0] * fields]);
    }
    return sum * sum;
}

static inline void add_to_sums(const Face *face, const double *diameters, double square, FaceSums *sums) {
    const double own = diameters[face->cells[0]];
    const double other = diameters[face->cells[face->cells[1] >= 0]];
    sums->by_face += face->diameter * square;
    sums->by_larger_cell += (own > other ? own : other) * square;
}

static double prescribed_misfit(const FaceTerms *terms, int face, double t, const double *values) {
    const Mesh *mesh = terms->space->mesh;
    Side side = {terms->faces[face].cells[0], 0};
    while (mesh_cell(mesh, side.cell)[side.corner] != terms->nodes[(face + 1L) * (mesh->dimension + 2) - 1]) {
        side.corner++;
    }
    return boundary_misfit(terms->space, terms->rule, side, t, values);
}

SPECIALISED FaceSums compute_share(const FaceTerms *terms, int corners, int share, const double *diameters, double t,
                                   const double *values) {
    const bool has_exact = terms->space->problem->has_exact;
    const int end = share_start(terms->count, share + 1);
    FaceSums sums = {0};
    for (int face = share_start(terms->count, share); face < end; face++) {
        const double square = has_exact && terms->faces[face].cells[1] < 0
                                  ? prescribed_misfit(terms, face, t, values)
                                  : square_of(terms, corners, face, terms->weights + (long)face * corners, values);
        terms->jumps[face] = square;
        add_to_sums(&terms->faces[face], diameters, square, &sums);
    }
    return sums;
}

FaceSums face_terms_compute(const FaceTerms *terms, const double *diameters, double t, const double *values) {
    const int corners = terms->space->mesh->dimension + 1;
    FaceSums partial[SHARES];
    FOR_SHARES(terms->count, share,
               partial[share] = corners == 3 ? compute_share(terms, 3, share, diameters, t, values)
                                             : compute_share(terms, corners, share, diameters, t, values));
    FaceSums sums = {0};
    for (int share = 0; share < SHARES; share++) {
        sums.by_face += partial[share].by_face;
        sums.by_larger_cell += partial[share].by_larger_cell;
    }
    for (int i = 0; i < terms->extra_count; i++) {
        const ExtraSquare *extra = &terms->extras[i];
        const double square = square_of(terms, corners, extra->face, extra->weights, values);
        terms->jumps[extra->face] += square;
        add_to_sums(&terms->faces[extra->face], diameters, square, &sums);
    }
    return sums;
}
