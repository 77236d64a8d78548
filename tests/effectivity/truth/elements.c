#include "tests/effectivity/truth/elements.h"

#include "solver/base/memory.h"
#include "solver/mesh/locate.h"
#include "tests/effectivity/truth/triplets.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

static const double HAIR = 1e-9;

/* The roots of x P_n(x) − P_{n−1}(x), whose derivative is (n + 1) P_n(x), by Newton's method. */
static void find_lobatto(Elements *elements) {
    const int n = elements->degree;
    for (int i = 0; i <= n; i++) {
        double x = -cos(M_PI * i / n);
        for (int iteration = 0; iteration < 20 && i > 0 && i < n; iteration++) {
            x -= (x - gsl_sf_legendre_Pl(n - 1, x) / gsl_sf_legendre_Pl(n, x)) / (n + 1);
        }
        elements->lobatto[i] = (x + 1) / 2;
        elements->lobatto_weights[i] = 1 / (n * (n + 1) * pow(gsl_sf_legendre_Pl(n, x), 2));
    }
}

typedef struct {
    double value[MAX_DEGREE + 1], slope[MAX_DEGREE + 1];
} Lagrange;

static Lagrange lagrange_at(const Elements *elements, double x) {
    Lagrange result = {{0}, {0}};
    for (int i = 0; i <= elements->degree; i++) {
        double value = 1, slope = 0;
        for (int j = 0; j <= elements->degree; j++) {
            if (j != i) {
                const double gap = elements->lobatto[i] - elements->lobatto[j];
                slope = (slope * (x - elements->lobatto[j]) + value) / gap;
                value *= (x - elements->lobatto[j]) / gap;
            }
        }
        result.value[i] = value;
        result.slope[i] = slope;
    }
    return result;
}

void elements_shapes(const Elements *elements, int element, Point at, Shapes *shapes) {
    const Rectangle *rectangle = &elements->rectangles[element];
    const Point size = point_difference(rectangle->upper, rectangle->lower);
    const Point offset = point_difference(at, rectangle->lower);
    const Lagrange x = lagrange_at(elements, offset.x[0] / size.x[0]);
    const Lagrange y = elements->dimension == 2 ? lagrange_at(elements, offset.x[1] / size.x[1]) : (Lagrange){{1}, {0}};
    for (int shape = 0; shape < elements->shapes; shape++) {
        const int i = shape % (elements->degree + 1), j = shape / (elements->degree + 1);
        shapes->value[shape] = x.value[i] * y.value[j];
        shapes->gradient[0][shape] = x.slope[i] * y.value[j] / size.x[0];
        shapes->gradient[1][shape] = x.value[i] * y.slope[j] / size.x[1];
    }
}

/* numbers: the node at each place of the grid's lattice of points, plus 1; 0 until it has one. */
static void add_element(Elements *elements, Rectangle rectangle, int *numbers, int stride) {
    const Point size = point_difference(rectangle.upper, rectangle.lower);
    elements->rectangles[elements->count++] = rectangle;
    for (int shape = 0; shape < elements->shapes; shape++) {
        const int index[2] = {shape % (elements->degree + 1), shape / (elements->degree + 1)};
        const int point = elements->points++;
        elements->weight[point] = 1;
        for (int axis = 0; axis < elements->dimension && axis < 2; axis++) {
            const double share = fmin(fmax(elements->lobatto[index[axis]], HAIR), 1 - HAIR);
            elements->x[axis][point] = rectangle.lower.x[axis] + share * size.x[axis];
            elements->weight[point] *= elements->lobatto_weights[index[axis]] * size.x[axis];
        }
        int *number = &numbers[index[0] + stride * index[1]];
        *number = *number > 0 ? *number : ++elements->nodes;
        elements->node[point] = *number - 1;
        elements->mass[*number - 1] += elements->weight[point];
    }
}

static void place_elements(Elements *elements, const Grid *grid, const Locator *locator, Failure *failure) {
    const int stride = grid->count[0] * elements->degree;
    int *numbers = ALLOCATE(int, stride * grid->count[1] * elements->degree, failure);
    for (int j = 0; numbers != NULL && j + 1 < grid->count[1]; j++) {
        for (int i = 0; i + 1 < grid->count[0]; i++) {
            const Rectangle rectangle = {{{grid->lines[0][i], grid->lines[1][j]}},
                                         {{grid->lines[0][i + 1], grid->lines[1][j + 1]}}};
            Point centre = point_midway(rectangle.lower, rectangle.upper);
            centre.x[1] *= elements->dimension - 1;
            if (locator_find(locator, centre).cell >= 0) {
                add_element(elements, rectangle, numbers + (i + stride * j) * elements->degree, stride);
            }
        }
    }
    free(numbers);
}

/* One point's share of (M∇φ_j, ∇φ_i). Only the shapes on the point's own line along an axis have a slope there. */
static void add_point(const Elements *elements, int point, const double *tensor, Triplets *matrix, Failure *failure) {
    const int side = elements->degree + 1, shape = point % elements->shapes, dimension = elements->dimension;
    const int index[2] = {shape % side, shape / side}, stride[2] = {1, side};
    const Rectangle *rectangle = &elements->rectangles[point / elements->shapes];
    const Point size = point_difference(rectangle->upper, rectangle->lower);
    const Lagrange along[2] = {lagrange_at(elements, elements->lobatto[index[0]]),
                               lagrange_at(elements, elements->lobatto[index[1]])};
    for (int entry = 0; entry < dimension * dimension; entry++) {
        const int a = entry / dimension, b = entry % dimension;
        const double scale = elements->weight[point] * tensor[entry] / (size.x[a] * size.x[b]);
        for (int i = 0; i < side; i++) {
            for (int j = 0; j < side; j++) {
                triplets_add(matrix, elements->node[point + (i - index[a]) * stride[a]],
                             elements->node[point + (j - index[b]) * stride[b]],
                             scale * along[a].slope[i] * along[b].slope[j], failure);
            }
        }
    }
}

static void assemble(Elements *elements, const Problem *problem, const Mesh *mesh, const Locator *locator,
                     Failure *failure) {
    static const double identity[] = {1, 0, 0, 1};
    Triplets stiffness = {0}, laplacian = {0};
    for (int point = 0; point < elements->points && !failed(failure); point++) {
        const Point at = {{elements->x[0][point], elements->x[1][point]}};
        const Points one = {.count = 1, .x = {&at.x[0], &at.x[1], &at.x[2]}};
        const int cell = locator_find(locator, at).cell;
        if (cell < 0) {
            failure_record(failure, FAILURE_INPUT, "the boundary is not on the grid's lines at %g, %g", at.x[0],
                           at.x[1]);
            break;
        }
        double tensor[MAX_DIMENSION * MAX_DIMENSION];
        problem_conductivity(problem, mesh, cell, &one, tensor, NULL);
        add_point(elements, point, tensor, &stiffness, failure);
        add_point(elements, point, identity, &laplacian, failure);
    }
    elements->stiffness = triplets_finish(&stiffness, elements->nodes, elements->nodes, failure);
    elements->laplacian = triplets_finish(&laplacian, elements->nodes, elements->nodes, failure);
}

Elements *elements_create(const Grid *grid, int degree, const Problem *problem, const Mesh *mesh, Failure *failure) {
    Elements *elements = ALLOCATE(Elements, 1, failure);
    if (elements == NULL) {
        return NULL;
    }
    const int shapes = (degree + 1) * (mesh->dimension == 2 ? degree + 1 : 1);
    const int most = (grid->count[0] - 1) * (grid->count[1] - 1), points = most * shapes;
    *elements = (Elements){.dimension = mesh->dimension,
                           .degree = degree,
                           .shapes = shapes,
                           .rectangles = ALLOCATE(Rectangle, most, failure),
                           .node = ALLOCATE(int, points, failure),
                           .x = {ALLOCATE(double, points, failure), ALLOCATE(double, points, failure)},
                           .weight = ALLOCATE(double, points, failure),
                           .mass = ALLOCATE(double, points, failure)};
    Locator *locator = locator_create(mesh, failure);
    if (!failed(failure)) {
        find_lobatto(elements);
        place_elements(elements, grid, locator, failure);
        assemble(elements, problem, mesh, locator, failure);
    }
    locator_destroy(locator);
    if (failed(failure)) {
        elements_destroy(elements);
        return NULL;
    }
    return elements;
}

void elements_destroy(Elements *elements) {
    if (elements != NULL) {
        free(elements->rectangles);
        free(elements->node);
        free(elements->x[0]);
        free(elements->x[1]);
        free(elements->weight);
        free(elements->mass);
        sparse_destroy(elements->stiffness);
        sparse_destroy(elements->laplacian);
        free(elements);
    }
}

void elements_load(const Elements *elements, const double *field, double *load) {
    CLEAR(load, elements->nodes);
    for (int point = 0; point < elements->points; point++) {
        load[elements->node[point]] += elements->weight[point] * field[point];
    }
}

void elements_spread(const Elements *elements, const double *nodal, double *field) {
    for (int point = 0; point < elements->points; point++) {
        field[point] = nodal[elements->node[point]];
    }
}

void elements_gather(const Elements *elements, const double *field, double *nodal) {
    for (int point = 0; point < elements->points; point++) {
        nodal[elements->node[point]] = field[point];
    }
}

Cholesky *elements_factor(const Elements *elements, double scale, const Sparse *matrix, Failure *failure) {
    Sparse *sum = sparse_sum(scale, matrix, 0, matrix, failure);
    for (int node = 0; sum != NULL && node < elements->nodes; node++) {
        sum->value[sparse_find(sum, node, node)] += elements->mass[node];
    }
    Cholesky *factor = sum != NULL ? cholesky_create(sum, failure) : NULL;
    sparse_destroy(sum);
    return factor;
}
