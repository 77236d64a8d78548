/* The run, shown on its mesh refined once, and further towards data that the cells do not resolve. */
#include "solver/transport/state.h"

/* Grading may double the cells, and add these. */
enum { SPARE_CELLS = 3000 };

static void prolong(Refined *refined, const Mesh *fine, const Space *run, const double *nodal) {
    const int fields = run->problem->fields;
    CLEAR(refined->nodal, fine->node_count * fields);
    for (int node = 0; node < fine->node_count; node++) {
        const Location *location = &refined->origins[node];
        for (int corner = 0; corner <= fine->dimension; corner++) {
            const double *values = nodal + mesh_cell(run->mesh, location->cell)[corner] * fields;
            for (int field = 0; field < fields; field++) {
                refined->nodal[node * fields + field] += location->barycentric[corner] * values[field];
            }
        }
    }
}

static Location *origins_of(const Mesh *fine, const Mesh *coarse, Failure *failure) {
    Locator *locator = locator_create(coarse, failure);
    Location *origins = ALLOCATE(Location, fine->node_count, failure);
    for (int node = 0; node < fine->node_count && !failed(failure); node++) {
        origins[node] = locator_find(locator, fine->nodes[node]);
        if (origins[node].cell < 0) {
            failure_record(failure, FAILURE_INPUT, "the mesh has cells too thin to refine");
        }
    }
    locator_destroy(locator);
    return origins;
}

bool refined_prepare(Refined *refined, const Space *run, unsigned graded_roles, double t, const double *nodal,
                     Failure *failure) {
    *refined = (Refined){0};
    Mesh *halved = mesh_refine(run->mesh, NULL, failure);
    Mesh *mesh = halved == NULL ? NULL
                                : unseen_resolve(run->problem, halved, graded_roles,
                                                 2L * halved->cell_count + SPARE_CELLS, &refined->left, failure);
    Space *space = mesh == NULL ? NULL : space_create(mesh, run->problem, failure);
    if (space != NULL) {
        refined->origins = origins_of(mesh, run->mesh, failure);
        refined->nodal = ALLOCATE(double, space->size, failure);
        refined->locator = locator_create(mesh, failure);
    }
    if (!failed(failure)) {
        prolong(refined, mesh, run, nodal);
        workspace_prepare(&refined->work, space, t, refined->nodal, failure);
    }
    space_destroy(space);
    mesh_release(mesh);
    mesh_release(halved);
    return !failed(failure);
}

void refined_release(Refined *refined) {
    locator_destroy(refined->locator);
    workspace_release(&refined->work);
    free(refined->origins);
    free(refined->nodal);
    *refined = (Refined){0};
}

void refined_continue(Refined *refined, const Step *step) {
    prolong(refined, refined->work.enriched->mesh, step->space, step->current);
    workspace_continue(&refined->work, step->t, refined->nodal);
}
