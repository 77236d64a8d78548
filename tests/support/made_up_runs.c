#include "tests/support/made_up_runs.h"

#include "tests/support/support.h"

static NormsRecord norms(double s) {
    return (NormsRecord){2 * s, 3 * s, 4 * s, 6 * s, 4 * s};
}

static void add_lists(RunRecord *run) {
    static const IterateRecord ITERATES[] = {{1, 1, 0.5, 1e-2, 1e-4, 1e-5, 3}, {1, 2, 0.5, 1e-5, 1e-10, 0, 2}};
    static const PhaseRecord PHASES[] = {{"assembly", 1.5, 0}, {"linear solve", 0.5, 10}};
    static const SampleRecord SAMPLES[] = {{0, 0, 0}, {1, 0.9, 0.1}};
    static const ProbeRecord PROBES[] = {{"a", 0.25, 0, 0, 2, SAMPLES}, {"b", 0.75, 0, 0, 2, SAMPLES}};
    static const double POINTS[] = {0, 1};
    static const int CELLS[] = {0, 1};
    static const SnapshotRecord SNAPSHOT = {1, 1, 2, 1, POINTS, CELLS, POINTS, NULL, POINTS, NULL};
    run->iterates = run->reference.iterates = ITERATES;
    run->iterate_count = run->reference.iterate_count = COUNT_OF(ITERATES);
    run->phases = PHASES;
    run->phase_count = COUNT_OF(PHASES);
    run->probes = PROBES;
    run->probe_count = COUNT_OF(PROBES);
    run->snapshots = &SNAPSHOT;
    run->snapshot_count = 1;
}

void made_up_run(MadeUpRun *made, int run, double h, double tau) {
    for (int n = 0; n < 3; n++) {
        const double s = n / 2.0 * (h + tau);
        made->steps[n] = (StepRecord){.t = n / 2.0,
                                      .tau = n > 0 ? 0.5 : 0,
                                      .nodes = 5,
                                      .newton_iterations = n > 0 ? n + 2 : 0,
                                      .outcome = n > 0 ? OUTCOME_CONVERGED : OUTCOME_NONE,
                                      .u_l2 = 1,
                                      .w_l2 = 0.5,
                                      .u_min = -0.01 * n,
                                      .u_max = 1 + 0.02 * n,
                                      .w_max = 2,
                                      .eta = 3 * h,
                                      .eta_cell = 3 * h,
                                      .theta = 4 * h,
                                      .error = norms(s)};
        made->estimates[0][n] = (EstimateRecord){.estimate = 8 * s};
        made->estimates[1][n] = (EstimateRecord){.estimate = 1.01 * 9 * s, .parts = norms(1.01 * s)};
    }
    made->estimators[0] = (EstimatorRecord){.name = "newton",
                                            .estimates = made->estimates[0],
                                            .is_local = true,
                                            .seconds = 0.5,
                                            .correlation = 0.75,
                                            .space = NAN,
                                            .time = NAN,
                                            .linearisation = NAN,
                                            .doubt = NAN};
    made->estimators[1] = (EstimatorRecord){.name = "transport",
                                            .estimates = made->estimates[1],
                                            .has_parts = true,
                                            .seconds = 6,
                                            .correlation = 0.99,
                                            .space = 9 * h,
                                            .time = 9 * tau,
                                            .advice = "halve tau",
                                            .doubt = 0.02};
    made->measurements[0] = (MeasurementRecord){MEASURED_ACTIVATION, "a", 1 + h * h, 1, 0.002, .beat = 0};
    made->measurements[1] = (MeasurementRecord){MEASURED_DURATION, "a", NAN, NAN, 0, .beat = 0};
    made->measurements[2] = (MeasurementRecord){MEASURED_VELOCITY, "b", 2 - h, NAN, NAN, .beat = 0};
    made->run = (RunRecord){.run = run,
                            .key = (uint64_t)(h * 1e6) << 32 | (uint64_t)(tau * 1e6),
                            .dimension = 1,
                            .h = h,
                            .tau = tau,
                            .tol = 1e-14,
                            .sigma = NAN,
                            .target = NAN,
                            .nodes = 5,
                            .cells = 4,
                            .space_time_nodes = llround(400 / (h * tau)),
                            .seconds = 3,
                            .solve_seconds = 2,
                            .w_bound = 2.645,
                            .reference = {.kind = "fine", .description = "made up", .accuracy = 0.01},
                            .step_count = 3,
                            .steps = made->steps,
                            .estimator_count = 2,
                            .estimators = made->estimators,
                            .measurement_count = 3,
                            .measurements = made->measurements};
    add_lists(&made->run);
}

ExecutionRecord made_up_execution(const char *study, uint64_t key, int run_count) {
    static const ParameterRecord PARAMETERS[] = {
        {"model.k", "8", true}, {"initial.u", "-max(x, y)^2", true}, {"output.vtu", "no", false}};
    return (ExecutionRecord){study,      key,     run_count, "s.ini", "[domain]", COUNT_OF(PARAMETERS),
                             PARAMETERS, "run s", "0.1.0",   "build", "compiler", "machine",
                             1};
}

Store *made_up_store(const char *folder, const char *study, uint64_t key, int run_count) {
    Failure failure = {0};
    Store *store = store_open(scratch_path(folder).text, STORE_WRITE, &failure);
    ASSERT_FINE(failure);
    const ExecutionRecord execution = made_up_execution(study, key, run_count);
    store_begin(store, &execution, &failure);
    ASSERT_FINE(failure);
    return store;
}

void made_up_add(Store *store, const MadeUpRun *made) {
    Failure failure = {0};
    store_add_run(store, &made->run, &failure);
    ASSERT_FINE(failure);
}

Store *made_up_sweep(const char *folder, int run_count) {
    Store *store = made_up_store(folder, "s", (uint64_t)run_count, run_count);
    for (int i = 0; i < run_count; i++) {
        MadeUpRun made;
        made_up_run(&made, i + 1, ldexp(0.4, -i), ldexp(0.4, -i));
        made_up_add(store, &made);
    }
    return store;
}
