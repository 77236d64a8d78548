#include "solver/march/companion.h"

#include "solver/base/memory.h"
#include "solver/mesh/linear.h"
#include "solver/mesh/locate.h"

Companion *companion_create(const MarchSettings *settings, bool refines, Failure *failure) {
    Companion *companion = ALLOCATE(Companion, 1, failure);
    if (companion != NULL) {
        companion->settings = *settings;
        companion->refines = refines;
    }
    return companion;
}

static void release(Companion *companion) {
    scheme_destroy(companion->stepper);
    space_destroy(companion->space);
    free(companion->parents);
    free(companion->before);
    free(companion->after);
    free(companion->values);
    mesh_release(companion->base);
}

void companion_destroy(Companion *companion) {
    if (companion != NULL) {
        release(companion);
        free(companion);
    }
}

static bool prepare(Companion *companion, const Space *run, Failure *failure) {
    companion->base = mesh_retain(run->mesh);
    Mesh *mesh = companion->refines ? mesh_refine(run->mesh, &companion->parents, failure) : mesh_retain(run->mesh);
    companion->space = mesh == NULL ? NULL : space_create(mesh, run->problem, failure);
    mesh_release(mesh);
    if (companion->space == NULL) {
        return false;
    }
    scheme_create(&companion->stepper, companion->space, &companion->settings, failure);
    companion->before = ALLOCATE(double, companion->space->size, failure);
    companion->after = ALLOCATE(double, companion->space->size, failure);
    companion->values = ALLOCATE(double, companion->space->size, failure);
    return !failed(failure);
}

static bool interpolate(const Companion *from, Companion *to, Failure *failure) {
    const Mesh *old = from->space->mesh, *mesh = to->space->mesh;
    const int fields = to->space->problem->fields;
    Locator *locator = locator_create(old, failure);
    for (int node = 0; node < mesh->node_count && locator != NULL; node++) {
        const Location at = locator_find(locator, mesh->nodes[node]);
        for (int field = 0; field < fields && at.cell >= 0; field++) {
            to->after[node * fields + field] = linear_value(old, at.cell, at.barycentric, from->after + field, fields);
        }
    }
    locator_destroy(locator);
    return !failed(failure);
}

bool companion_follow(Companion *companion, const Step *step, Failure *failure) {
    if (companion->base == step->space->mesh) {
        return true;
    }
    Companion old = *companion;
    *companion = (Companion){.settings = old.settings, .refines = old.refines};
    const bool ok =
        prepare(companion, step->space, failure) && (old.base == NULL || interpolate(&old, companion, failure));
    release(&old);
    return ok;
}

/* out = in + factor × the trajectory at a fraction of its step. */
static void add_trajectory(const Companion *companion, const Step *step, double fraction, double factor,
                           const double *in, double *out) {
    const int fields = step->space->problem->fields;
    for (int node = 0; node < companion->space->mesh->node_count; node++) {
        const NodeParents parents = companion->refines ? companion->parents[node] : (NodeParents){{node, node}};
        for (int field = 0; field < fields; field++) {
            const int a = parents.nodes[0] * fields + field, b = parents.nodes[1] * fields + field;
            const double twice = (1 - fraction) * (step->previous[a] + step->previous[b]) +
                                 fraction * (step->current[a] + step->current[b]);
            out[node * fields + field] = in[node * fields + field] + factor * twice / 2;
        }
    }
}

bool companion_project_initial(Companion *companion, const Step *step, Failure *failure) {
    double missed = 0;
    if (!space_project_initial(companion->space, companion->values, &missed, failure)) {
        return false;
    }
    add_trajectory(companion, step, 1, -1, companion->values, companion->after);
    return true;
}

bool companion_advance(Companion *companion, const Step *step, double from, double to, Failure *failure) {
    COPY(companion->before, companion->after, companion->space->size);
    add_trajectory(companion, step, from, 1, companion->before, companion->values);
    const StepTask task = {
        .t = step->t - (1 - to) * step->tau, .tau = (to - from) * step->tau, .previous = companion->values};
    StepResult result;
    if (!scheme_step(companion->stepper, &task, &result, failure)) {
        return false;
    }
    add_trajectory(companion, step, to, -1, result.current, companion->after);
    return true;
}

bool companion_persist(Companion *companion, const Step *step, Archive *archive, Failure *failure) {
    if (!companion_follow(companion, step, failure)) {
        return false;
    }
    ARCHIVE_ARRAY(archive, companion->after, companion->space->size);
    return scheme_persist(companion->stepper, archive, failure);
}
