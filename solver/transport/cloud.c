#include "solver/transport/cloud.h"

#include "solver/base/memory.h"

#include <gsl/gsl_linalg.h>
#include <limits.h>

/* Degree 5 integrates the square of a quadratic and leaves an error of higher order than P2's. In 1D that rule has no
 * more points than P2 has unknowns, and one more costs little. */
static int cloud_degree(int dimension) {
    return dimension == 1 ? 7 : 5;
}

static void tabulate(Cloud *cloud) {
    const int count = cloud->space->per_cell;
    double mass[MAX_QUADRATIC * MAX_QUADRATIC] = {0};
    for (int q = 0; q < cloud->points; q++) {
        const QuadraturePoint *point = &cloud->rule->points[q];
        quadratic_basis(cloud->space->mesh->dimension, point->barycentric, cloud->basis[q]);
        for (int i = 0; i < count; i++) {
            cloud->fit[i][q] = point->weight * cloud->basis[q][i];
            for (int j = 0; j < count; j++) {
                mass[i * count + j] += cloud->fit[i][q] * cloud->basis[q][j];
            }
        }
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(mass, (size_t)count, (size_t)count);
    gsl_matrix_view fit = gsl_matrix_view_array(&cloud->fit[0][0], (size_t)count, MAX_CLOUD_POINTS);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_linalg_cholesky_svx_mat(&matrix.matrix, &fit.matrix);
}

static void place_cell(Cloud *cloud, int cell, int slot, const Reaction *reaction) {
    const Quadratic *space = cloud->space;
    CloudBlock *block = &cloud->blocks[slot / LANES];
    const int own = slot % LANES;
    for (int lane = own; lane < (own == 0 ? LANES : own + 1); lane++) {
        for (int i = 0; i < space->per_cell; i++) {
            cloud_unknowns(cloud, slot / LANES, i)[lane] = space->unknowns[cell * space->per_cell + i];
        }
    }
    block->reaction = reaction;
    block->measures[own] = mesh_cell_measure(space->mesh, cell);
    cloud->slots[cell] = slot;
}

/* next: [material_count] zeroed, for the free slot in each material's open block. */
static void fill_blocks(Cloud *cloud, const Problem *problem, int *next) {
    const Mesh *mesh = cloud->space->mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Material *material = problem_material(problem, mesh->regions[cell]);
        int *slot = &next[material - problem->materials];
        if (*slot % LANES == 0) {
            *slot = LANES * cloud->block_count++;
        }
        place_cell(cloud, cell, (*slot)++, &material->reaction);
    }
}

static bool prepare(Cloud *cloud, const Problem *problem, Failure *failure) {
    const Mesh *mesh = cloud->space->mesh;
    const long most_blocks = mesh->cell_count / LANES + problem->material_count;
    cloud->rule = quadrature_create(mesh->dimension, cloud_degree(mesh->dimension), failure);
    if (cloud->rule == NULL) {
        return false;
    }
    cloud->points = cloud->rule->count;
    if (cloud->points > MAX_CLOUD_POINTS || most_blocks * LANES * cloud->points * problem->fields > INT_MAX) {
        return FAIL(failure, FAILURE_MACHINE,
                    "%d cells of %d points with %d states are too many to transport the error", mesh->cell_count,
                    cloud->points, cloud->states);
    }
    cloud->blocks = ALLOCATE(CloudBlock, most_blocks, failure);
    cloud->slots = ALLOCATE(int, mesh->cell_count, failure);
    cloud->unknowns = ALLOCATE(int, LANES *most_blocks * cloud->space->per_cell, failure);
    int *next = ALLOCATE(int, problem->material_count, failure);
    if (!failed(failure)) {
        tabulate(cloud);
        fill_blocks(cloud, problem, next);
        cloud->size = cloud->block_count * cloud->states * cloud->points * LANES;
        colouring_find(&cloud->colouring, cloud->block_count, cloud->space->per_cell * LANES, cloud->unknowns,
                       cloud->space->size, failure);
    }
    free(next);
    return !failed(failure);
}

Cloud *cloud_create(const Quadratic *space, const Problem *problem, Failure *failure) {
    Cloud *cloud = ALLOCATE(Cloud, 1, failure);
    if (cloud == NULL) {
        return NULL;
    }
    cloud->space = space;
    cloud->states = problem->fields - 1;
    if (!prepare(cloud, problem, failure)) {
        cloud_destroy(cloud);
        return NULL;
    }
    return cloud;
}

void cloud_destroy(Cloud *cloud) {
    if (cloud != NULL) {
        free(cloud->rule);
        free(cloud->blocks);
        free(cloud->slots);
        free(cloud->unknowns);
        free(cloud);
    }
}

double cloud_value(const Cloud *cloud, const double *states, int cell, int state, const double *barycentric) {
    double basis[MAX_QUADRATIC] = {0};
    quadratic_basis(cloud->space->mesh->dimension, barycentric, basis);
    const double *values = states + cloud_index(cloud, cell, state);
    double sum = 0;
    for (int i = 0; i < cloud->space->per_cell; i++) {
        double coefficient = 0;
        for (int q = 0; q < cloud->points; q++) {
            coefficient += cloud->fit[i][q] * values[q * LANES];
        }
        sum += basis[i] * coefficient;
    }
    return sum;
}

void cloud_fill_spare_lanes(const Cloud *cloud, double *states) {
    const int rows = cloud->states * cloud->points;
    for (int index = 0; index < cloud->block_count; index++) {
        for (int lane = LANES - 1; cloud->blocks[index].measures[lane] == 0; lane--) {
            for (int row = index * rows; row < (index + 1) * rows; row++) {
                states[row * LANES + lane] = states[row * LANES];
            }
        }
    }
}
