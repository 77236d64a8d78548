#include "solver/adapt/stage.h"

#include "solver/adapt/transfer.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

Stage *stage_create(Forest *forest, const Problem *problem, Failure *failure) {
    Stage *stage = ALLOCATE(Stage, 1, failure);
    if (stage == NULL) {
        return NULL;
    }
    *stage = (Stage){
        .forest = forest_retain(forest), .space = space_create(forest->mesh, problem, failure), .references = 1};
    if (stage->space != NULL) {
        stage->previous = ALLOCATE(double, stage->space->size, failure);
        stage->current = ALLOCATE(double, stage->space->size, failure);
    }
    if (stage->previous == NULL || stage->current == NULL) {
        stage_release(stage);
        return NULL;
    }
    return stage;
}

Stage *stage_retain(Stage *stage) {
    if (stage != NULL) {
        stage->references++;
    }
    return stage;
}

void stage_release(Stage *stage) {
    if (stage == NULL || --stage->references > 0) {
        return;
    }
    scheme_destroy(stage->stepper);
    indicator_work_destroy(stage->indicators);
    space_destroy(stage->space);
    forest_release(stage->forest);
    free(stage->previous);
    free(stage->current);
    free(stage);
}

bool stage_prolong(const Stage *coarse, const Stage *fine, const double *coarse_values, double *fine_values,
                   Failure *failure) {
    if (coarse == fine) {
        COPY(fine_values, coarse_values, fine->space->size);
        return true;
    }
    return transfer_prolong(coarse->forest, fine->forest, fine->space->problem->fields, coarse_values, fine_values,
                            failure);
}

bool stage_project(const Stage *fine, const Stage *coarse, const double *fine_values, double *coarse_values,
                   Failure *failure) {
    const int nodes = fine->space->mesh->node_count;
    const int fields = fine->space->problem->fields;
    double *loads = ALLOCATE(double, (fields + 2L) * nodes, failure);
    if (loads == NULL) {
        return false;
    }
    double *one_field = loads + fine->space->size;
    double *its_loads = one_field + nodes;
    for (int field = 0; field < fields; field++) {
        field_get(nodes, fields, field, fine_values, one_field);
        sparse_apply(fine->space->mass, one_field, its_loads);
        field_set(nodes, fields, field, its_loads, loads);
    }
    const bool ok = transfer_restrict(fine->forest, coarse->forest, fields, loads, coarse_values, failure);
    free(loads);
    return ok && space_project(coarse->space, coarse_values, failure);
}
