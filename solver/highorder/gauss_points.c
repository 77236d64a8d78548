#include "solver/highorder/gauss_points.h"

#include "solver/base/memory.h"

#include <gsl/gsl_linalg.h>
#include <limits.h>

enum { FEW_STATES = 8, MANY_CELL_STATES = 500000 };

/* Degree 5 integrates the square of a quadratic and leaves an error of higher order than P2's. In 1D that rule has no
 * more points than P2 has unknowns, and one more costs little. In 3D it has ten points for each unknown, which a large
 * mesh cannot afford for a cell model. Degree 2 has three, and still keeps P2's order. */
static int gauss_degree(const Problem *problem, long cells) {
    const int states = problem->fields - 1;
    const bool is_heavy = problem->cell_dimension == 3 && states > FEW_STATES && cells * states > MANY_CELL_STATES;
    return problem->cell_dimension == 1 ? 7 : is_heavy ? 2 : 5;
}

int gauss_point_count(const Problem *problem, long cells) {
    static const int FULL[MAX_DIMENSION] = {4, 12, 14};
    return gauss_degree(problem, cells) == 2 ? 4 : FULL[problem->cell_dimension - 1];
}

/* Too few points for a quadratic are fitted by a linear function, which is then written in P2's basis. */
static void tabulate(GaussPoints *gauss) {
    const int corners = gauss->space->mesh->dimension + 1, per_cell = gauss->space->per_cell;
    const int count = gauss->points < per_cell ? corners : per_cell;
    double mass[MAX_QUADRATIC * MAX_QUADRATIC] = {0};
    for (int q = 0; q < gauss->points; q++) {
        const QuadraturePoint *point = &gauss->rule->points[q];
        quadratic_basis(corners - 1, point->barycentric, gauss->basis[q]);
        const double *shapes = count == per_cell ? gauss->basis[q] : point->barycentric;
        for (int i = 0; i < count; i++) {
            gauss->fit[i][q] = point->weight * shapes[i];
            for (int j = 0; j < count; j++) {
                mass[i * count + j] += gauss->fit[i][q] * shapes[j];
            }
        }
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(mass, (size_t)count, (size_t)count);
    gsl_matrix_view fit = gsl_matrix_view_array(&gauss->fit[0][0], (size_t)count, MAX_GAUSS_POINTS);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_linalg_cholesky_svx_mat(&matrix.matrix, &fit.matrix);
    for (int i = count; i < per_cell; i++) {
        const int *ends = EDGE_CORNERS[i - corners];
        for (int q = 0; q < gauss->points; q++) {
            gauss->fit[i][q] = (gauss->fit[ends[0]][q] + gauss->fit[ends[1]][q]) / 2;
        }
    }
}

static void place_cell(GaussPoints *gauss, int cell, int slot, const Reaction *reaction) {
    const Quadratic *space = gauss->space;
    GaussBlock *block = &gauss->blocks[slot / LANES];
    const int own = slot % LANES;
    for (int lane = own; lane < (own == 0 ? LANES : own + 1); lane++) {
        for (int i = 0; i < space->per_cell; i++) {
            gauss_unknowns(gauss, slot / LANES, i)[lane] = space->unknowns[cell * space->per_cell + i];
        }
    }
    block->reaction = reaction;
    block->measures[own] = mesh_cell_measure(space->mesh, cell);
    gauss->slots[cell] = slot;
}

/* next: [material_count] zeroed, for the free slot in each material's open block. */
static void fill_blocks(GaussPoints *gauss, const Problem *problem, int *next) {
    const Mesh *mesh = gauss->space->mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Material *material = problem_material(problem, mesh->regions[cell]);
        int *slot = &next[material - problem->materials];
        if (*slot % LANES == 0) {
            *slot = LANES * gauss->block_count++;
        }
        place_cell(gauss, cell, (*slot)++, &material->reaction);
    }
}

static bool prepare(GaussPoints *gauss, const Problem *problem, Failure *failure) {
    const Mesh *mesh = gauss->space->mesh;
    const long most_blocks = mesh->cell_count / LANES + problem->material_count;
    gauss->rule = quadrature_create(mesh->dimension, gauss_degree(problem, mesh->cell_count), failure);
    if (gauss->rule == NULL) {
        return false;
    }
    gauss->points = gauss->rule->count;
    if (gauss->points > MAX_GAUSS_POINTS || most_blocks * LANES * gauss->points * problem->fields > INT_MAX) {
        return FAIL(failure, FAILURE_MACHINE,
                    "%d cells of %d points with %d states are too many to transport the error", mesh->cell_count,
                    gauss->points, gauss->states);
    }
    gauss->blocks = ALLOCATE(GaussBlock, most_blocks, failure);
    gauss->slots = ALLOCATE(int, mesh->cell_count, failure);
    gauss->unknowns = ALLOCATE(int, LANES *most_blocks * gauss->space->per_cell, failure);
    int *next = ALLOCATE(int, problem->material_count, failure);
    if (!failed(failure)) {
        tabulate(gauss);
        fill_blocks(gauss, problem, next);
        gauss->size = gauss->block_count * gauss->states * gauss->points * LANES;
        colouring_find(&gauss->colouring, gauss->block_count, gauss->space->per_cell * LANES, gauss->unknowns,
                       gauss->space->size, failure);
    }
    free(next);
    return !failed(failure);
}

GaussPoints *gauss_create(const Quadratic *space, const Problem *problem, Failure *failure) {
    GaussPoints *gauss = ALLOCATE(GaussPoints, 1, failure);
    if (gauss == NULL) {
        return NULL;
    }
    gauss->space = space;
    gauss->states = problem->fields - 1;
    if (!prepare(gauss, problem, failure)) {
        gauss_destroy(gauss);
        return NULL;
    }
    return gauss;
}

void gauss_destroy(GaussPoints *gauss) {
    if (gauss != NULL) {
        free(gauss->rule);
        free(gauss->blocks);
        free(gauss->slots);
        free(gauss->unknowns);
        free(gauss);
    }
}

double gauss_value(const GaussPoints *gauss, const double *states, int cell, int state, const double *barycentric) {
    double basis[MAX_QUADRATIC] = {0};
    quadratic_basis(gauss->space->mesh->dimension, barycentric, basis);
    const double *values = states + gauss_index(gauss, cell, state);
    double sum = 0;
    for (int i = 0; i < gauss->space->per_cell; i++) {
        double coefficient = 0;
        for (int q = 0; q < gauss->points; q++) {
            coefficient += gauss->fit[i][q] * values[q * LANES];
        }
        sum += basis[i] * coefficient;
    }
    return sum;
}

void gauss_fill_spare_lanes(const GaussPoints *gauss, double *states) {
    const int rows = gauss->states * gauss->points;
    for (int index = 0; index < gauss->block_count; index++) {
        for (int lane = LANES - 1; gauss->blocks[index].measures[lane] == 0; lane--) {
            for (int row = index * rows; row < (index + 1) * rows; row++) {
                states[row * LANES + lane] = states[row * LANES];
            }
        }
    }
}
