#include "solver/indicators/indicators.h"

#include "solver/base/memory.h"
#include "solver/element/terms.h"
#include "solver/indicators/cells.h"
#include "solver/indicators/faces.h"

/* Beyond this, as on a large 3D mesh with turning fibres, the drifts are computed anew in each step. */
static const double MAX_DRIFT_BYTES = 512e6;

struct IndicatorWork {
    const Space *space;
    CellKernel *kernel;
    Quadrature *rule;
    Lanes *drifts, *block_diameters;
    double *diameters, *residuals, *odes; /* [cell_count] */
    double *change;                       /* [node_count] uⁿ − uⁿ⁻¹ */
    FaceTerms faces;
};

void indicator_work_destroy(IndicatorWork *work) {
    if (work == NULL) {
        return;
    }
    face_terms_release(&work->faces);
    free(work->rule);
    free(work->drifts);
    free(work->block_diameters);
    free(work->diameters);
    free(work->residuals);
    free(work->odes);
    free(work->change);
    free(work);
}

void block_drifts(const Space *space, int block, int first_lane, int end_lane, const QuadraturePoint *points, int count,
                  Lanes *drifts) {
    const int dimension = space->mesh->dimension;
    const TensorReader reader = {.problem = space->problem, .mesh = space->mesh};
    CLEAR(drifts, count * dimension);
    for (int lane = first_lane; lane < end_lane && lane < space->blocks->blocks[block].cell_count; lane++) {
        const int cell = block_cell(&space->blocks->blocks[block], lane);
        const CellGeometry geometry = mesh_cell_geometry(space->mesh, cell);
        for (int done = 0; done < count; done += MAX_TENSOR_POINTS) {
            const int batch = count - done < MAX_TENSOR_POINTS ? count - done : MAX_TENSOR_POINTS;
            Tensor tensors[MAX_TENSOR_POINTS];
            Point divergences[MAX_TENSOR_POINTS];
            tensor_at(&reader, cell, points + done, batch, tensors, divergences);
            for (int q = 0; q < batch; q++) {
                for (int k = 0; k < dimension; k++) {
                    drifts[(done + q) * dimension + k][lane] = point_dot(divergences[q], geometry.gradients[k + 1]);
                }
            }
        }
    }
}

static void store_diameters(IndicatorWork *work) {
    const Blocks *blocks = work->space->blocks;
    for (int block = 0; block < blocks->count; block++) {
        for (int lane = 0; lane < blocks->blocks[block].cell_count; lane++) {
            const int cell = block_cell(&blocks->blocks[block], lane);
            work->block_diameters[block][lane] = work->diameters[cell] =
                mesh_cell_geometry(work->space->mesh, cell).diameter;
        }
    }
}

static void store_drifts(IndicatorWork *work, Failure *failure) {
    const Blocks *blocks = work->space->blocks;
    const long per_block = work->rule->count * work->space->mesh->dimension;
    bool varies = false;
    for (int i = 0; i < work->space->problem->material_count; i++) {
        varies |= work->space->problem->materials[i].varies_in_cell;
    }
    if (!varies || (double)(blocks->count * per_block) * sizeof(Lanes) > MAX_DRIFT_BYTES ||
        (work->drifts = ALLOCATE(Lanes, blocks->count * per_block, failure)) == NULL) {
        return;
    }
#pragma omp parallel for if (worth_threads(work->space->mesh->cell_count))
    for (int block = 0; block < blocks->count; block++) {
        if (blocks->blocks[block].material->varies_in_cell) {
            block_drifts(work->space, block, 0, LANES, work->rule->points, work->rule->count,
                         work->drifts + block * per_block);
        }
    }
}

IndicatorWork *indicator_work_create(const Space *space, Failure *failure) {
    IndicatorWork *work = ALLOCATE(IndicatorWork, 1, failure);
    if (work == NULL) {
        return NULL;
    }
    const Mesh *mesh = space->mesh;
    work->space = space;
    work->kernel = SIMD_PICK(cell_indicators);
    work->rule = quadrature_create(mesh->dimension, terms_of(space->problem).indicator_degree, failure);
    work->diameters = ALLOCATE(double, mesh->cell_count, failure);
    work->block_diameters = ALLOCATE(Lanes, space->blocks->count, failure);
    work->residuals = ALLOCATE(double, mesh->cell_count, failure);
    work->odes = ALLOCATE(double, mesh->cell_count, failure);
    work->change = ALLOCATE(double, mesh->node_count, failure);
    if (!failed(failure)) {
        store_diameters(work);
        store_drifts(work, failure);
        face_terms_build(&work->faces, space, work->diameters, failure);
    }
    if (failed(failure)) {
        indicator_work_destroy(work);
        return NULL;
    }
    return work;
}

Indicators indicators_compute(IndicatorWork *work, double t, double tau, const double *previous, const double *current,
                              const double *update) {
    const IndicatorTask task = {.space = work->space,
                                .rule = work->rule,
                                .is_cubic = terms_of(work->space->problem).is_cubic,
                                .drifts = work->drifts,
                                .diameters = work->block_diameters,
                                .residuals = work->residuals,
                                .odes = work->odes,
                                .t = source_time(t),
                                .tau = tau,
                                .previous = previous,
                                .current = current,
                                .update = update};
    CellSums cells[SHARES];
    double energies[SHARES];
    const Sliced *stiffness = work->space->sliced.stiffness;
    const int fields = work->space->problem->fields;
    FOR_ITEMS(stiffness->rows, node, work->change[node] = current[node * fields] - previous[node * fields]);
    FOR_HEAVY_SHARES(4L * work->space->mesh->cell_count, share, cells[share] = work->kernel(&task, share);
                     energies[share] = stiffness->kernels->form(stiffness, share, work->change, 1));
    const FaceSums faces = face_terms_compute(&work->faces, task.t, current);
    const double energy = shares_sum(energies);
    Indicators indicators = {.eta_face_squared = faces.by_face,
                             .eta_converged_squared = faces.by_larger_cell,
                             .theta_squared = energy < 0 ? 0 : energy / 3,
                             .face_count = work->faces.count,
                             .faces = work->faces.faces,
                             .jumps = work->faces.jumps,
                             .residuals = work->residuals,
                             .odes = work->odes,
                             .diameters = work->diameters};
    for (int share = 0; share < SHARES; share++) {
        indicators.eta_cell_squared += cells[share].eta_cell;
        indicators.eta_ode_squared += cells[share].eta_ode;
        indicators.eta_converged_squared += cells[share].converged;
        indicators.theta_squared += cells[share].variation;
        indicators.gamma_squared += cells[share].gamma;
    }
    return indicators;
}

void indicators_by_cell(const Indicators *indicators, int cell_count, double *squares) {
    for (int cell = 0; cell < cell_count; cell++) {
        const double diameter = indicators->diameters[cell];
        squares[cell] = diameter * diameter * indicators->residuals[cell] + indicators->odes[cell];
    }
    for (int i = 0; i < indicators->face_count; i++) {
        const IndicatorFace *face = &indicators->faces[i];
        const double half = 0.5 * face->diameter * indicators->jumps[i];
        squares[face->cells[0]] += half;
        squares[face->cells[face->cells[1] >= 0]] += half;
    }
}
