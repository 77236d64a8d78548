#include "tests/support/stored_study.h"

#include "tests/support/support.h"

#include <string.h>
#include <xxhash.h>

enum { MAX_STEPS = 81, SIDE = 4, POINTS = (SIDE + 1) * (SIDE + 1), TIMES = 3, ESTIMATORS = 3 };

typedef struct {
    StepRecord steps[MAX_STEPS];
    EstimateRecord estimates[ESTIMATORS][MAX_STEPS];
    EstimatorRecord estimators[ESTIMATORS];
    SampleRecord samples[MAX_STEPS];
    double points[2 * POINTS], u[TIMES][POINTS], error[POINTS];
    int cells[6 * SIDE * SIDE];
    SnapshotRecord snapshots[TIMES];
} Arrays;

static void add_steps(const StoredStudy *study, RunRecord *run, Arrays *arrays) {
    static const char *const NAMES[] = {"newton", "converged", "transport"};
    const double h = study->is_zero ? 0 : run->h;
    const double finals[] = {2 * h, h * h, h / 2};
    run->step_count = (int)lround(2 / run->tau) + 1;
    ck_assert_int_le(run->step_count, MAX_STEPS);
    for (int n = 0; n < run->step_count; n++) {
        const double t = n * run->tau;
        const double e = h * t / 2;
        const NormsRecord norms = {e, e * h, e / 2, e / 4, e / 8};
        arrays->steps[n] = (StepRecord){.t = t,
                                        .tau = run->tau,
                                        .nodes = run->nodes + n,
                                        .eta = e,
                                        .theta = 3 * e,
                                        .gamma = 1e-20 * e,
                                        .error = norms};
        arrays->samples[n] = (SampleRecord){t, study->is_zero ? 0 : sin(t), 0};
        for (int v = 0; v < ESTIMATORS; v++) {
            arrays->estimates[v][n] = (EstimateRecord){.estimate = finals[v] * t / 2, .parts = norms};
            arrays->estimators[v] = (EstimatorRecord){.name = NAMES[v],
                                                      .estimates = arrays->estimates[v],
                                                      .has_parts = v == 2,
                                                      .is_too_coarse = v == 2 && study->is_doubted,
                                                      .seconds = 0.1 + v,
                                                      .correlation = study->has_reference ? 0.5 + 0.2 * v : NAN};
        }
    }
    run->steps = arrays->steps;
    run->estimators = arrays->estimators;
    run->estimator_count = study->estimator_count;
}

static void add_snapshots(const StoredStudy *study, RunRecord *run, Arrays *arrays) {
    const int dimension = study->dimension == 1 ? 1 : 2;
    const int point_count = dimension == 1 ? SIDE + 1 : POINTS;
    int corner_count = 0;
    for (int i = 0; i < point_count; i++) {
        const int column = i % (SIDE + 1);
        const int line = i / (SIDE + 1);
        const double place[] = {(double)column / SIDE, (double)line / SIDE};
        memcpy(&arrays->points[dimension * i], place, (size_t)dimension * sizeof *place);
        arrays->error[i] = study->is_zero ? 0 : 0.01 * (place[0] - place[1]);
        for (int t = 0; t < TIMES; t++) {
            arrays->u[t][i] = study->is_zero ? 0 : place[0] + t * place[1];
        }
        const int square[] = {i, i + 1, i + SIDE + 2, i, i + SIDE + 2, i + SIDE + 1};
        for (int c = 0; column < SIDE && line < SIDE && c < (dimension == 1 ? 2 : 6); c++) {
            arrays->cells[corner_count++] = square[c];
        }
    }
    for (int t = 0; t < TIMES; t++) {
        arrays->snapshots[t] = (SnapshotRecord){.t = t,
                                                .dimension = dimension,
                                                .point_count = point_count,
                                                .cell_count = corner_count / (dimension + 1),
                                                .points = arrays->points,
                                                .cells = arrays->cells,
                                                .u = arrays->u[t],
                                                .estimated_error = study->estimator_count == 3 ? arrays->error : NULL,
                                                .true_error = study->has_reference ? arrays->error : NULL,
                                                .plane = study->dimension == 3 ? "y = 0.5" : NULL};
    }
    run->snapshots = arrays->snapshots;
    run->snapshot_count = TIMES;
}

static void add_row(Store *store, const StoredStudy *study, int row, uint64_t key, Failure *failure) {
    static const IterateRecord ITERATES[] = {
        {1, 1, 0.4, 1e-2, 1e-4, 1e-5, 5}, {1, 2, 0.4, 1e-5, 1e-10, 1e-11, 5}, {1, 3, 0.4, 1e-11, 1e-22, 0, 5}};
    const double h = ldexp(0.4, -row);
    RunRecord run = {.run = row, .key = key + (uint64_t)row, .dimension = study->dimension, .h = h, .tau = 2 * h};
    run.tol = 1e-12;
    run.sigma = run.w_bound = NAN;
    run.target = study->is_adaptive ? h : NAN;
    run.nodes = run.cells = 10 << 2 * row;
    run.space_time_nodes = (study->is_adaptive ? 10 : 100) << 3 * row;
    run.seconds = run.solve_seconds = row;
    if (study->has_reference) {
        run.reference = (ReferenceRecord){"fine", "made up", NAN, false, COUNT_OF(ITERATES), ITERATES, false};
    }
    Arrays arrays;
    add_steps(study, &run, &arrays);
    add_snapshots(study, &run, &arrays);
    const ProbeRecord probe = {study->probe, 0.25, 0.5, 0.75, run.step_count, arrays.samples};
    const MeasurementRecord velocity = {
        MEASURED_VELOCITY, study->probe, 1 + h, study->estimator_count == 3 ? 1 + 0.1 * h : NAN, 0.2 * h, .beat = 0};
    run.probes = &probe;
    run.measurements = &velocity;
    run.probe_count = run.measurement_count = study->probe != NULL;
    const PassRecord passes[] = {{.estimate = 2 * h, .seconds = 0.25}, {.estimate = h, .seconds = 0.5 * row}};
    const RejectionRecord rejection = {2, 1, 4 * h, 10, "time"};
    run.passes = passes;
    run.rejections = &rejection;
    run.pass_count = study->is_adaptive ? 2 : 0;
    run.rejection_count = study->is_adaptive && row == 1;
    store_add_run(store, &run, failure);
}

void store_made_up(const StoredStudy *study) {
    static uint64_t count;
    const ParameterRecord parameters[] = {
        {"domain.shape", "square", true},
        {"tissue.conductivity", study->conductivity != NULL ? study->conductivity : "1", true},
        {"sweep.end_time", "2", true},
    };
    const ExecutionRecord execution = {.study = study->name,
                                       .key = XXH3_64bits(study->name, strlen(study->name)) + 100 * count++,
                                       .run_count = study->row_count,
                                       .path = "made-up.ini",
                                       .text =
                                           "; Numbers that are <b>made up</b>\n; & obey laws.\n[domain]\n; </pre>\n",
                                       .parameter_count = COUNT_OF(parameters),
                                       .parameters = parameters,
                                       .command = "monoverify run made-up.ini",
                                       .version = "0",
                                       .build = "1234",
                                       .compiler = "a compiler",
                                       .machine = "a machine",
                                       .threads = 1};
    Failure failure = {0};
    Store *store = store_open(scratch_path("out").text, STORE_WRITE, &failure);
    ck_assert_msg(store != NULL && store_begin(store, &execution, &failure), "%s", failure.message);
    for (int row = 1; row <= study->row_count; row++) {
        add_row(store, study, row, execution.key, &failure);
    }
    store_close(store);
    ck_assert_msg(!failed(&failure), "%s", failure.message);
}
