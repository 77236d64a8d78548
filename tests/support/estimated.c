#include "tests/support/estimated.h"

#include "solver/base/memory.h"
#include "solver/mesh/refine.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

/* Shows steps on the refined mesh. */
typedef struct {
    NodeParents *parents;
    Space *space;
    IndicatorWork *work;
    Indicators indicators;
    double *previous, *current, *update;
} Refined;

static Refined refined_open(const Mesh *coarse, const Problem *problem) {
    Failure failure = {0};
    Refined refined = {0};
    Mesh *mesh = mesh_refine(coarse, &refined.parents, &failure);
    refined.space = space_create(mesh, problem, &failure);
    mesh_release(mesh);
    refined.work = indicator_work_create(refined.space, &failure);
    refined.previous = ALLOCATE(double, 3 * refined.space->size, &failure);
    ASSERT_OK(failure);
    refined.current = refined.previous + refined.space->size;
    refined.update = refined.current + refined.space->size;
    return refined;
}

static void refined_close(Refined *refined) {
    free(refined->previous);
    indicator_work_destroy(refined->work);
    space_destroy(refined->space);
    free(refined->parents);
}

static Step refined_step(Refined *refined, Step step) {
    const int fields = step.space->problem->fields;
    for (int i = 0; i < refined->space->size; i++) {
        const int *ends = refined->parents[i / fields].nodes;
        const int a = ends[0] * fields + i % fields, b = ends[1] * fields + i % fields;
        refined->previous[i] = (step.previous[a] + step.previous[b]) / 2;
        refined->current[i] = (step.current[a] + step.current[b]) / 2;
    }
    step.space = refined->space;
    step.previous = refined->previous;
    step.current = refined->current;
    refined->indicators =
        indicators_compute(refined->work, step.t, step.tau, step.previous, step.current, refined->update);
    step.indicators = &refined->indicators;
    return step;
}

static Estimator *resumed(Estimator *saved, const EstimatorKind *kind, const EstimatorSetup *setup, const Step *step) {
    Failure failure = {0};
    const Path path = scratch_path("estimator");
    Archive *archive = archive_create(path.text, 1, &failure);
    ck_assert(estimator_persist(saved, step, archive, &failure) && archive_close(archive, &failure));
    estimator_destroy(saved);
    Estimator *restored = estimator_create(kind, setup, &failure);
    archive = archive_open(path.text, 1, &failure);
    ck_assert(estimator_persist(restored, step, archive, &failure) && archive_close(archive, &failure));
    return restored;
}

static Estimated summarise(const Step *step, const Estimate *estimate) {
    const Mesh *mesh = step->space->mesh;
    Estimated result = {.estimate = estimate->estimate, .u = step->current[0], .w = step->current[1]};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        result.cell_sum += estimate->cells[cell];
    }
    if (estimate->transport != NULL) {
        Failure failure = {0};
        double *nodes = ALLOCATE(double, mesh->node_count, &failure);
        Locator *locator = locator_create(mesh, &failure);
        const Location location = locator_find(locator, mesh->nodes[0]);
        result.report = transport_report(estimate->transport);
        double u[SOLUTION_COUNT];
        transport_solutions_at(estimate->transport, &location, u);
        result.u_at_node = u[SOLUTION_BEST] - result.u;
        transport_nodal_error(estimate->transport, mesh, 0, nodes);
        result.u_error = nodes[0];
        transport_nodal_error(estimate->transport, mesh, 1, nodes);
        result.w_error = nodes[0];
        locator_destroy(locator);
        free(nodes);
    }
    return result;
}

Estimated estimate_run(EstimatedRun run) {
    Failure failure = {0};
    Mesh *mesh = run.mesh != NULL ? mesh_retain(run.mesh) : unit_box(run.dimension, run.h);
    Problem *problem = problem_from_text(run.problem, mesh, run.end_time, &failure);
    ASSERT_OK(failure);
    const NewtonSettings newton = {run.iterations > 0 ? STOP_ITERATIONS : STOP_UPDATE, 1e-12, 0, run.iterations};
    const EstimatorSetup setup = {
        problem, {.end_time = run.end_time, .tau = run.tau, .newton = newton}, true, !run.has_no_split};
    const EstimatorKind *kind = estimator_find(run.estimator != NULL ? run.estimator : "transport");
    const Trajectory trajectory = uniform_trajectory(mesh, problem, &setup.march, &failure);
    Estimator *estimator = estimator_create(kind, &setup, &failure);
    Refined refined = run.refined_from > 0 ? refined_open(mesh, problem) : (Refined){0};
    Step step = {0};
    Estimate estimate = {0};
    while (!step.is_last) {
        if (step.index > 0 && step.index == run.resumes_at) {
            estimator = resumed(estimator, kind, &setup, &step);
        }
        const Step *next = trajectory_next(trajectory, &failure);
        ck_assert_msg(next != NULL, "%s", failure.message);
        const int since = next->index - run.refined_from;
        step = refined.space != NULL && since >= 0 && since / 3 % 2 == 0 ? refined_step(&refined, *next) : *next;
        ck_assert_msg(estimator_observe(estimator, &step, &estimate, &failure), "%s", failure.message);
    }
    const Estimated result = summarise(&step, &estimate);
    estimator_destroy(estimator);
    refined_close(&refined);
    trajectory_destroy(trajectory);
    problem_destroy(problem);
    mesh_release(mesh);
    return result;
}
