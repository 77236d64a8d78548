#include "tests/support/measured.h"

#include "solver/base/memory.h"
#include "solver/mesh/refine.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <stdio.h>

void subject_open(Subject *subject, int dimension, const char *problem_text, double end_time) {
    Failure failure = {0};
    subject->box.dimension = dimension;
    for (int axis = 0; axis < dimension; axis++) {
        subject->box.size.x[axis] += subject->box.size.x[axis] == 0;
    }
    Mesh *mesh = box_mesh(&subject->box, 1, &failure);
    subject->problem = problem_from_text(problem_text, mesh, end_time, &failure);
    ASSERT_OK(failure);
    mesh_release(mesh);
    snprintf(subject->folder, sizeof subject->folder, "%s", scratch_path(".").text);
    subject->setup = (ReferenceSetup){subject->problem, &subject->box, end_time, subject->folder, .accuracy = 0.005};
}

void subject_close(Subject *subject) {
    mesh_release(subject->setup.mesh);
    problem_destroy(subject->problem);
}

static MarchSettings march_settings(const Subject *subject, double tau) {
    return (MarchSettings){subject->setup.end_time, tau, {.rule = STOP_UPDATE, .tol = 1e-14}, .skips_indicators = true};
}

void subject_set_fine(Subject *subject, double h, double tau) {
    Failure failure = {0};
    mesh_release(subject->setup.mesh);
    subject->setup.mesh = box_mesh(&subject->box, h, &failure);
    subject->setup.march = march_settings(subject, tau);
    ASSERT_OK(failure);
}

Reference *prepared_reference(const Subject *subject, const ReferenceKind *kind) {
    Failure failure = {0};
    Reference *reference = reference_create(kind, &subject->setup, &failure);
    ASSERT_OK(failure);
    reference_prepare(reference, &failure);
    ASSERT_OK(failure);
    return reference;
}

Trajectory subject_run(const Subject *subject, double h, double tau) {
    Failure failure = {0};
    MarchSettings settings = march_settings(subject, tau);
    settings.skips_indicators = false;
    Mesh *mesh = box_mesh(&subject->box, h, &failure);
    const Trajectory trajectory = uniform_trajectory(mesh, subject->problem, &settings, &failure);
    ASSERT_OK(failure);
    mesh_release(mesh);
    return trajectory;
}

static void observe_refined(Meter *meter, const Step *step, ErrorSquares *error, Failure *failure) {
    NodeParents *parents = NULL;
    Mesh *mesh = mesh_refine(step->space->mesh, &parents, failure);
    Space *space = space_create(mesh, step->space->problem, failure);
    double *values = ALLOCATE(double, 2 * space->size, failure);
    const int fields = space->problem->fields;
    for (int i = 0; i < space->size; i++) {
        for (int end = 0; end < 2; end++) {
            const int parent = parents[i / fields].nodes[end] * fields + i % fields;
            values[i] += 0.5 * step->previous[parent];
            values[space->size + i] += 0.5 * step->current[parent];
        }
    }
    Step refined = *step;
    refined.space = space;
    refined.previous = values;
    refined.current = values + space->size;
    meter_observe(meter, &refined, error, failure);
    free(values);
    free(parents);
    space_destroy(space);
    mesh_release(mesh);
}

static Meter *through_checkpoint(const Reference *reference, Meter *meter, const Step *step, Failure *failure) {
    const Path path = scratch_path("meter");
    Archive *archive = archive_create(path.text, 1, failure);
    meter_persist(meter, step, archive, failure);
    archive_close(archive, failure);
    meter_destroy(meter);
    meter = meter_create(reference, failure);
    archive = archive_open(path.text, 1, failure);
    meter_persist(meter, step, archive, failure);
    archive_close(archive, failure);
    return meter;
}

static void take_local_errors(Meter *meter, const Step *step, Measured *measured, Failure *failure) {
    const Mesh *mesh = step->space->mesh;
    double *cells = ALLOCATE(double, mesh->cell_count + mesh->node_count, failure);
    meter_local_error(meter, step, cells, cells + mesh->cell_count, failure);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        measured->cell_sum += cells[cell];
    }
    measured->first_node = cells[mesh->cell_count];
    free(cells);
}

Measured measure_run(const Subject *subject, Reference *reference, RunPlan plan) {
    Failure failure = {0};
    Measured measured = {0};
    const Trajectory run = subject_run(subject, plan.h, plan.tau);
    Meter *meter = meter_create(reference, &failure);
    const Step *step = NULL;
    do {
        step = trajectory_next(run, &failure);
        ASSERT_OK(failure);
        if (plan.changes_mesh && step->index % 2 == 1 && !step->is_last) {
            observe_refined(meter, step, &measured.last, &failure);
        } else {
            meter_observe(meter, step, &measured.last, &failure);
        }
        ASSERT_OK(failure);
        measured.first = step->index == 1 ? measured.last : measured.first;
        if (step->index > 0 && step->index == plan.resumes_at) {
            meter = through_checkpoint(reference, meter, step, &failure);
        }
    } while (!step->is_last);
    take_local_errors(meter, step, &measured, &failure);
    reference_judge(reference, meter, &measured.verdict, &failure);
    ASSERT_OK(failure);
    meter_destroy(meter);
    trajectory_destroy(run);
    return measured;
}

void assert_errors(const ErrorSquares *found, const double expected[5], double tolerance) {
    ASSERT_RELATIVE(sqrt(found->u_l2h1), expected[0], tolerance);
    ASSERT_RELATIVE(sqrt(found->u_linf_l2), expected[1], tolerance);
    ASSERT_RELATIVE(sqrt(found->ut_l2_dual), expected[2], tolerance);
    ASSERT_RELATIVE(sqrt(found->w_linf_l2), expected[3], tolerance);
    ASSERT_RELATIVE(sqrt(found->wt_l2l2), expected[4], tolerance);
}

void assert_same_errors(const ErrorSquares *found, const ErrorSquares *expected, double tolerance) {
    const double roots[] = {sqrt(expected->u_l2h1), sqrt(expected->u_linf_l2), sqrt(expected->ut_l2_dual),
                            sqrt(expected->w_linf_l2), sqrt(expected->wt_l2l2)};
    assert_errors(found, roots, tolerance);
}
