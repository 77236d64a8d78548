#include "solver/indicators/faces.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

/* A square this small beside a face's first is left out. It comes from taking M just inside each cell. */
static const double NEGLIGIBLE = 1e-18;
/* A regular mesh repeats its factors within this many groups. */
enum { REPEAT = 24 };

void face_terms_release(FaceTerms *terms) {
    free(terms->rule);
    free(terms->faces);
    free(terms->jumps);
    free(terms->nodes);
    free(terms->runs);
    free(terms->patterns);
    free(terms->factors);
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
    for (int q = 0; q < (rule != NULL ? jump->count : 1); q++) {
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

static void store_squares(FaceTerms *terms, int face, JumpRows *jump, Lanes *weights, Failure *failure) {
    const int corners = terms->space->mesh->dimension + 1;
    ExtraSquare square = {.face = face};
    const double first = jump->count > 1 ? take_square(jump, square.weights) : 0;
    for (int k = 0; k < corners; k++) {
        weights[k][face % LANES] = jump->count > 1 ? square.weights[k] : jump->rows[0][k];
    }
    for (int rank = 1; rank < corners && rank < jump->count; rank++) {
        if (take_square(jump, square.weights) <= NEGLIGIBLE * first ||
            !RESERVE(terms->extras, terms->extra_capacity, terms->extra_count + 1L, failure)) {
            return;
        }
        terms->extras[terms->extra_count++] = square;
    }
}

/* Such a jump is no quadratic form in the values of two cells, and is evaluated point by point in each step. */
static bool is_pointwise(const Space *space, Side side) {
    return side_is_prescribed(space->problem, space->mesh, side) || mesh_is_junction(space->mesh, side);
}

/* A face belongs to the later of its two cells. A junction is listed once for each of its cells, with that cell's share
 * of the jump. */
static bool is_listed(const Mesh *mesh, Side side) {
    return mesh->neighbours[side.cell * (mesh->dimension + 1) + side.corner] < side.cell ||
           mesh_is_junction(mesh, side);
}

static int *node_at(const FaceTerms *terms, int face, int place) {
    return terms->nodes + ((long)(face / LANES) * (terms->space->mesh->dimension + 2) + place) * LANES + face % LANES;
}

/* factors: those of its group. */
static void describe_face(FaceTerms *terms, TensorReader *reader, int face, Side side, const double *diameters,
                          Lanes *factors, Failure *failure) {
    const Mesh *mesh = reader->mesh;
    const int dimension = mesh->dimension;
    const int neighbour = mesh->neighbours[side.cell * (dimension + 1) + side.corner];
    const Side other = mesh_next_side(mesh, side);
    const FaceGeometry geometry = mesh_face_geometry(mesh, side.cell, side.corner);
    double larger = diameters[side.cell];
    for (Side next = other; next.cell != side.cell; next = mesh_next_side(mesh, next)) {
        larger = fmax(larger, diameters[next.cell]);
    }
    terms->faces[face] = (IndicatorFace){{side.cell, neighbour}, dimension > 1 ? geometry.diameter : larger};
    factors[FACE_DIAMETERS][face % LANES] = terms->faces[face].diameter;
    factors[FACE_LARGER_CELLS][face % LANES] = larger;
    int nodes[MAX_CORNERS + 1];
    side_nodes(mesh, side, nodes);
    nodes[dimension] = mesh_cell(mesh, side.cell)[side.corner];
    nodes[dimension + 1] = mesh_cell(mesh, other.cell)[other.corner];
    for (int place = 0; place < dimension + 2; place++) {
        *node_at(terms, face, place) = nodes[place];
    }
    if (face >= terms->first_pointwise) {
        return;
    }
    const Quadrature *rule = tensor_varies(reader, side.cell) || tensor_varies(reader, other.cell) ? terms->rule : NULL;
    JumpRows jump;
    jump.count = rule != NULL ? rule->count : 1;
    CLEAR(jump.rows, jump.count);
    add_side(reader, side, nodes, rule, geometry.normal, geometry.measure, &jump);
    if (neighbour >= 0) {
        const Point normal = mesh_is_curved(mesh) ? mesh_face_geometry(mesh, other.cell, other.corner).normal
                                                  : point_scaled(geometry.normal, -1);
        add_side(reader, other, nodes, rule, normal, geometry.measure, &jump);
    }
    store_squares(terms, face, &jump, factors + FACE_WEIGHTS, failure);
}

static bool are_same(const Lanes *a, const Lanes *b, int count) {
    for (int lane = 0; lane < LANES; lane++) {
        double norm = 0;
        for (int k = FACE_WEIGHTS; k < count; k++) {
            norm += fabs(a[k][lane]);
        }
        for (int k = 0; k < count; k++) {
            if (!(fabs(a[k][lane] - b[k][lane]) <= MESH_ROUNDING * (k < FACE_WEIGHTS ? a[k][lane] : norm))) {
                return false;
            }
        }
    }
    return true;
}

static void store_factors(FaceTerms *terms, int group, const Lanes *factors, Failure *failure) {
    const int corners = terms->space->mesh->dimension + 1, count = FACE_WEIGHTS + corners;
    for (int back = 1; terms->runs[group * (corners + 1L)] != NO_RUN && back <= REPEAT && back <= group; back++) {
        if (are_same(factors, terms->factors + terms->patterns[group - back], count)) {
            terms->patterns[group] = terms->patterns[group - back];
            return;
        }
    }
    if (RESERVE(terms->factors, terms->factor_capacity, (long)terms->factor_count + count, failure)) {
        terms->patterns[group] = terms->factor_count;
        COPY(terms->factors + terms->factor_count, factors, count);
        terms->factor_count += count;
    }
}

/* Faces come in this order, so that the nodes of a group are runs where those of a block are. */
typedef enum { WHOLE_BLOCKS, OTHER_FACES, POINTWISE_FACES } FaceClass;

static int list_sides(const Space *space, FaceClass wanted, int count, Side *sides) {
    const Blocks *blocks = space->blocks;
    for (int row = 0; row < blocks->count * blocks->corners; row++) {
        const Block *block = &blocks->blocks[row / blocks->corners];
        const int corner = row % blocks->corners, *neighbours = space->mesh->neighbours + corner;
        bool is_whole = block->cell_count == LANES;
        for (int lane = 0; is_whole && lane < LANES; lane++) {
            const int cell = block_cell(block, lane);
            is_whole = neighbours[cell * blocks->corners] >= 0 && neighbours[cell * blocks->corners] < cell &&
                       !is_pointwise(space, (Side){cell, corner});
        }
        for (int lane = 0; lane < block->cell_count; lane++) {
            const Side side = {block_cell(block, lane), corner};
            if (is_listed(space->mesh, side) && wanted == (is_whole                    ? WHOLE_BLOCKS
                                                           : is_pointwise(space, side) ? POINTWISE_FACES
                                                                                       : OTHER_FACES)) {
                sides[count++] = side;
            }
        }
    }
    return count;
}

static void fill_groups(FaceTerms *terms, const double *diameters, Side *sides, Failure *failure) {
    const Space *space = terms->space;
    const int places = space->mesh->dimension + 2;
    terms->first_pointwise = list_sides(space, OTHER_FACES, list_sides(space, WHOLE_BLOCKS, 0, sides), sides);
    list_sides(space, POINTWISE_FACES, terms->first_pointwise, sides);
    TensorReader reader = {.problem = space->problem, .mesh = space->mesh};
    for (int group = 0; group < terms->group_count && !failed(failure); group++) {
        Lanes factors[FACE_WEIGHTS + MAX_CORNERS] = {0};
        for (int face = group * LANES; face < (group + 1) * LANES && face < terms->count; face++) {
            describe_face(terms, &reader, face, sides[face], diameters, factors, failure);
        }
        for (int place = 0; place < places; place++) {
            terms->runs[(long)group * places + place] = run_start(node_at(terms, group * LANES, place), 1);
        }
        store_factors(terms, group, factors, failure);
    }
}

bool face_terms_build(FaceTerms *terms, const Space *space, const double *diameters, Failure *failure) {
    const Mesh *mesh = space->mesh;
    const int corners = mesh->dimension + 1;
    for (int i = 0; i < mesh->cell_count * corners; i++) {
        terms->count += is_listed(mesh, (Side){i / corners, i % corners});
    }
    const long groups = terms->group_count = (terms->count + LANES - 1) / LANES;
    terms->space = space;
    terms->kernel = SIMD_PICK(face_squares);
    terms->rule = quadrature_create(mesh->dimension - 1, FACE_DEGREE, failure);
    terms->faces = ALLOCATE(IndicatorFace, terms->count, failure);
    terms->jumps = ALLOCATE(double, LANES *groups, failure);
    terms->nodes = ALLOCATE(int, (corners + 1) * groups * LANES, failure);
    terms->runs = ALLOCATE(int, (corners + 1) * groups, failure);
    terms->patterns = ALLOCATE(int, groups, failure);
    Side *sides = ALLOCATE(Side, terms->count, failure);
    if (!failed(failure)) {
        fill_groups(terms, diameters, sides, failure);
    }
    free(sides);
    return !failed(failure);
}

static void add_square(const FaceTerms *terms, int face, double square, FaceSums *sums) {
    const Lanes *factors = terms->factors + terms->patterns[face / LANES];
    terms->jumps[face] += square;
    sums->by_face += factors[FACE_DIAMETERS][face % LANES] * square;
    sums->by_larger_cell += factors[FACE_LARGER_CELLS][face % LANES] * square;
}

static double extra_square(const FaceTerms *terms, const ExtraSquare *extra, const double *values) {
    const long fields = terms->space->problem->fields;
    const double first = values[*node_at(terms, extra->face, 0) * fields];
    double sum = 0;
    for (int k = 0; k <= terms->space->mesh->dimension; k++) {
        sum += extra->weights[k] * (values[*node_at(terms, extra->face, k + 1) * fields] - first);
    }
    return sum * sum;
}

static void add_pointwise(const FaceTerms *terms, int share, double t, const double *values, FaceSums *sums) {
    const Mesh *mesh = terms->space->mesh;
    const int first = terms->first_pointwise, count = terms->count - first;
    for (int face = first + share_start(count, share); face < first + share_start(count, share + 1); face++) {
        Side side = {terms->faces[face].cells[0], 0};
        while (mesh_cell(mesh, side.cell)[side.corner] != *node_at(terms, face, mesh->dimension)) {
            side.corner++;
        }
        int sides = 1;
        for (Side next = mesh_next_side(mesh, side); next.cell != side.cell; next = mesh_next_side(mesh, next)) {
            sides++;
        }
        const double square = face_jump_squared(terms->space, terms->rule, side, t, values);
        add_square(terms, face, sides > 2 ? square / sides : square, sums);
    }
}

FaceSums face_terms_compute(const FaceTerms *terms, double t, const double *values) {
    FaceSums partial[SHARES], sums = {0};
    FOR_SHARES(terms->count, share, partial[share] = terms->kernel(terms, share, values));
    if (terms->first_pointwise < terms->count) {
        FOR_SHARES(terms->count, share, add_pointwise(terms, share, t, values, &partial[share]));
    }
    for (int share = 0; share < SHARES; share++) {
        sums.by_face += partial[share].by_face;
        sums.by_larger_cell += partial[share].by_larger_cell;
    }
    for (int i = 0; i < terms->extra_count; i++) {
        add_square(terms, terms->extras[i].face, extra_square(terms, &terms->extras[i], values), &sums);
    }
    return sums;
}
