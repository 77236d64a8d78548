#include "solver/element/space.h"

#include "solver/base/memory.h"
#include "solver/element/blocks.h"
#include "solver/element/tensor.h"

#include <math.h>

enum { CONDUCTIVITY_DEGREE = 6 };

void space_destroy(Space *space) {
    if (space == NULL) {
        return;
    }
    blocks_destroy(space->blocks);
    sparse_destroy(space->stiffness);
    sparse_destroy(space->laplacian);
    sparse_destroy(space->mass);
    mesh_release(space->mesh);
    free(space);
}

typedef struct {
    double mass, laplacian;
} SlotValues;

/* Gradients are constant on a cell, so the stiffness needs only the mean of M. */
static void add_block(const Space *space, int index, TensorReader *reader, const Quadrature *rule, SlotValues *slots) {
    const Blocks *blocks = space->blocks;
    const int corners = blocks->corners;
    for (int lane = 0; lane < blocks->blocks[index].cell_count; lane++) {
        const int cell = blocks->blocks[index].first_cell + lane;
        const CellGeometry geometry = mesh_cell_geometry(space->mesh, cell);
        const Tensor mean = tensor_mean(reader, cell, rule);
        const double edge_mass = geometry.measure / (corners * (corners + 1));
        for (int pair = 0; pair < pair_count(corners); pair++) {
            const Point first = point_scaled(geometry.gradients[corner_pair(corners, pair).first], geometry.measure);
            const Point second = geometry.gradients[corner_pair(corners, pair).second];
            const int slot = block_slots(blocks, corners, index, pair)[lane];
            slots[slot].mass += pair < corners ? 2 * edge_mass : edge_mass;
            slots[slot].laplacian += point_dot(first, second);
            blocks->slot_stiffness[slot] += point_dot(first, tensor_apply(&mean, second));
        }
    }
}

static void assemble_matrices(const Space *space, const Quadrature *rule, SlotValues *slots) {
    const Blocks *blocks = space->blocks;
#pragma omp parallel if (blocks_worth_threads(blocks))
    {
        FOR_COLOURED_SHARES (&blocks->colouring, i) {
            const int share = blocks->colouring.shares[i];
            TensorReader reader = {.problem = space->problem, .mesh = space->mesh};
            for (int index = share_start(blocks->count, share); index < share_start(blocks->count, share + 1);
                 index++) {
                add_block(space, index, &reader, rule, slots);
            }
        }
#pragma omp for
        for (int entry = 0; entry < space->mass->start[space->mass->rows]; entry++) {
            const int slot = blocks->entry_slots[entry];
            space->mass->value[entry] = slots[slot].mass;
            space->laplacian->value[entry] = slots[slot].laplacian;
            space->stiffness->value[entry] = blocks->slot_stiffness[slot];
        }
    }
}

static void check_stiffness(const Space *space, Failure *failure) {
    for (int node = 0; node < space->mesh->node_count; node++) {
        const double diagonal = space->blocks->slot_stiffness[node];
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
        space->blocks = blocks_create(mesh, problem, space->mass, failure);
    }
    Quadrature *rule = quadrature_create(mesh->dimension, CONDUCTIVITY_DEGREE, failure);
    SlotValues *slots = failed(failure) ? NULL : ALLOCATE(SlotValues, space->blocks->slot_count, failure);
    if (slots != NULL) {
        assemble_matrices(space, rule, slots);
        check_stiffness(space, failure);
    }
    free(slots);
    free(rule);
    if (failed(failure)) {
        space_destroy(space);
        return NULL;
    }
    return space;
}

/* Each edge counts once, from its lower node. The gradient's form is −Σ L_ij (u_i − u_j)², which does not cancel when u
 * is nearly constant. */
SPECIALISED SquaredNorms share_norms(const Space *space, const double *values, int fields, int share) {
    const Sparse *mass = space->mass;
    SquaredNorms norms = {0};
    const int end = share_start(mass->rows, share + 1);
    for (int row = share_start(mass->rows, share); row < end; row++) {
        const double *own = values + row * fields;
        double sums[MAX_FIELDS] = {0};
        double gradient = 0;
        int entry = mass->start[row + 1] - 1;
        for (; mass->column[entry] > row; entry--) {
            const double *other = values + mass->column[entry] * fields;
            gradient -= space->laplacian->value[entry] * (other[0] - own[0]) * (other[0] - own[0]);
            for (int field = 0; field < fields; field++) {
                sums[field] += mass->value[entry] * other[field];
            }
        }
        norms.gradient += gradient;
        norms.u += own[0] * (2 * sums[0] + mass->value[entry] * own[0]);
        for (int field = 1; field < fields; field++) {
            norms.w += own[field] * (2 * sums[field] + mass->value[entry] * own[field]);
        }
    }
    return norms;
}

SquaredNorms space_norms(const Space *space, const double *values) {
    const int fields = space->problem->fields;
    SquaredNorms partial[SHARES];
#pragma omp parallel for if (worth_threads(space->size))
    for (int share = 0; share < SHARES; share++) {
        partial[share] = fields == 2 ? share_norms(space, values, 2, share) : share_norms(space, values, fields, share);
    }
    SquaredNorms norms = {0};
    for (int share = 0; share < SHARES; share++) {
        norms.u += partial[share].u;
        norms.w += partial[share].w;
        norms.gradient += partial[share].gradient;
    }
    norms.gradient = norms.gradient < 0 ? 0 : norms.gradient; /* by rounding, on obtuse cells */
    return norms;
}
