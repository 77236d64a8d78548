#include "solver/element/space.h"

#include "solver/base/memory.h"
#include "solver/element/blocks.h"
#include "solver/element/tensor.h"
#include "solver/mesh/linear.h"

#include <math.h>

enum { CONDUCTIVITY_DEGREE = 6 };

void space_destroy(Space *space) {
    if (space == NULL) {
        return;
    }
    blocks_destroy(space->blocks);
    sliced_destroy(space->sliced.mass);
    sliced_destroy(space->sliced.laplacian);
    sliced_destroy(space->sliced.stiffness);
    sparse_destroy(space->stiffness);
    sparse_destroy(space->laplacian);
    sparse_destroy(space->mass);
    mesh_release(space->mesh);
    free(space);
}

/* Gradients are constant on a cell, so the stiffness needs only the mean of M. */
static void add_cell(const Space *space, int cell, TensorReader *reader, const Quadrature *rule) {
    const int corners = space->mesh->dimension + 1;
    const int *nodes = mesh_cell(space->mesh, cell);
    const CellGeometry geometry = mesh_cell_geometry(space->mesh, cell);
    const Tensor mean = tensor_mean(reader, cell, rule);
    for (int i = 0; i < corners; i++) {
        const Point gradient = point_scaled(geometry.gradients[i], geometry.measure);
        const Point flux = tensor_apply(&mean, gradient);
        for (int j = 0; j < corners; j++) {
            const int entry = sparse_find(space->mass, nodes[i], nodes[j]);
            space->mass->value[entry] += linear_mass(geometry.measure, corners - 1, i, j);
            space->laplacian->value[entry] += point_dot(gradient, geometry.gradients[j]);
            space->stiffness->value[entry] += point_dot(flux, geometry.gradients[j]);
        }
    }
}

static void add_share(const Space *space, const Quadrature *rule, int share) {
    const Blocks *blocks = space->blocks;
    TensorReader reader = {.problem = space->problem, .mesh = space->mesh};
    for (int index = share_start(blocks->count, share); index < share_start(blocks->count, share + 1); index++) {
        for (int lane = 0; lane < blocks->blocks[index].cell_count; lane++) {
            add_cell(space, block_cell(&blocks->blocks[index], lane), &reader, rule);
        }
    }
}

static void check_stiffness(const Space *space, Failure *failure) {
    for (int node = 0; node < space->mesh->node_count; node++) {
        const double diagonal = space->stiffness->value[sparse_find(space->stiffness, node, node)];
        if (!(diagonal > 0 && isfinite(diagonal))) {
            const double *x = space->mesh->nodes[node].x;
            failure_record(failure, FAILURE_INPUT,
                           "near (%g, %g, %g) the conductivity is not a positive number, or a fibre is zero", x[0],
                           x[1], x[2]);
            return;
        }
    }
}

Space *space_create(Mesh *mesh, const Problem *problem, Failure *failure) {
    Space *space = ALLOCATE(Space, 1, failure);
    if (space == NULL) {
        return NULL;
    }
    *space = (Space){.mesh = mesh_retain(mesh), .problem = problem, .size = mesh->node_count * problem->fields};
    space->mass = sparse_from_cells(mesh->node_count, mesh->cell_count, mesh->dimension + 1, mesh->cells, failure);
    if (space->mass != NULL) {
        space->laplacian = sparse_like(space->mass, failure);
        space->stiffness = sparse_like(space->mass, failure);
        space->blocks = blocks_create(mesh, problem, failure);
    }
    Quadrature *rule = quadrature_create(mesh->dimension, CONDUCTIVITY_DEGREE, failure);
    if (space->blocks != NULL && !failed(failure)) {
        FOR_COLOURED_SHARES(&space->blocks->colouring, mesh->cell_count, share, add_share(space, rule, share));
        check_stiffness(space, failure);
        space->sliced.mass = sliced_create(space->mass, SLICED_SYMMETRIC, failure);
        space->sliced.laplacian = sliced_create(space->laplacian, SLICED_SYMMETRIC, failure);
        space->sliced.stiffness = sliced_create(space->stiffness, SLICED_SYMMETRIC, failure);
    }
    free(rule);
    if (failed(failure)) {
        space_destroy(space);
        return NULL;
    }
    return space;
}

static void share_norms(const Space *space, const double *values, int fields, bool with_gradient, int share,
                        SquaredNorms *norms) {
    const SlicedKernels *kernels = space->sliced.mass->kernels;
    *norms =
        (SquaredNorms){.u = kernels->form(space->sliced.mass, share, values, fields),
                       .gradient = with_gradient ? kernels->form(space->sliced.laplacian, share, values, fields) : NAN};
    for (int field = 1; field < fields; field++) {
        const double square = kernels->form(space->sliced.mass, share, values + field, fields);
        norms->w += square;
        norms->scaled_w += square / (space->problem->scales[field] * space->problem->scales[field]);
    }
}

SquaredNorms space_norms_of(const Space *space, const double *values, int fields, bool with_gradient) {
    SquaredNorms partial[SHARES];
    FOR_SHARES(space->size, share, share_norms(space, values, fields, with_gradient, share, &partial[share]));
    SquaredNorms norms = {0};
    for (int share = 0; share < SHARES; share++) {
        norms.u += partial[share].u;
        norms.w += partial[share].w;
        norms.scaled_w += partial[share].scaled_w;
        norms.gradient += partial[share].gradient;
    }
    norms.gradient = norms.gradient < 0 ? 0 : norms.gradient; /* by rounding, on obtuse cells */
    return norms;
}
