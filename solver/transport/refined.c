/* The run, shown on its mesh refined once. */
#include "solver/transport/state.h"

static void prolong(Refined *refined, const Mesh *mesh, int fields, const double *nodal) {
    for (int node = 0; node < mesh->node_count; node++) {
        const int *ends = refined->parents[node].nodes;
        for (int field = 0; field < fields; field++) {
            refined->nodal[node * fields + field] = (nodal[ends[0] * fields + field] + nodal[ends[1] * fields + field]) / 2;
        }
    }
}

bool refined_prepare(Refined *refined, const Space *run, double t, const double *nodal, Failure *failure) {
    *refined = (Refined){0};
    Mesh *mesh = mesh_refine(run->mesh, &refined->parents, failure);
    Space *space = mesh == NULL ? NULL : space_create(mesh, run->problem, failure);
    refined->nodal = space == NULL ? NULL : ALLOCATE(double, space->size, failure);
    if (refined->nodal != NULL) {
        prolong(refined, mesh, run->problem->fields, nodal);
        if (workspace_prepare(&refined->work, space, t, refined->nodal, failure)) {
            refined->locator = locator_create(mesh, failure);
        }
    }
    space_destroy(space);
    mesh_release(mesh);
    return !failed(failure);
}

void refined_release(Refined *refined) {
    locator_destroy(refined->locator);
    workspace_release(&refined->work);
    free(refined->parents);
    free(refined->nodal);
    *refined = (Refined){0};
}

void refined_continue(Refined *refined, const Step *step) {
    prolong(refined, refined->work.enriched->mesh, step->space->problem->fields, step->current);
    workspace_continue(&refined->work, step->t, refined->nodal);
}
