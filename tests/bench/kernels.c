/* Times the machine's limits, and the main kernels on the paper's reference mesh, on one thread. Prints for each its
 * name, seconds, floating-point operations and least memory traffic, the last two counted from the source. */
#include "solver/base/memory.h"
#include "solver/base/monitor.h"
#include "solver/element/assembly.h"
#include "solver/indicators/cells.h"
#include "solver/indicators/faces.h"
#include "solver/mesh/box.h"
#include "tests/bench/peak.h"
#include "tests/support/problem_text.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdio.h>

enum { REPEATS = 21, VECTORS = 7, STREAM_ITEMS = 1 << 25 };

typedef enum { PEAK, STREAM, LOAD, LINEARISED, CELLS, FACES, SMOOTHER, NORMS, KERNEL_COUNT } Kernel;

typedef struct {
    const Space *space;
    Quadrature *scheme_rule, *indicator_rule;
    FaceTerms faces;
    double *vectors[VECTORS]; /* [space->size], which is more than the cells */
    double *stream;
    double peak_operations;
} Bench;

static void run_kernel(Bench *bench, Kernel kernel) {
    const Space *space = bench->space;
    double **v = bench->vectors;
    if (kernel == PEAK) {
        bench->peak_operations = SIMD_PICK(peak_kernels)->arithmetic(bench->stream);
    } else if (kernel == STREAM) {
        SIMD_PICK(peak_kernels)->stream(STREAM_ITEMS, bench->stream, bench->stream + STREAM_ITEMS);
    } else if (kernel == LOAD || kernel == LINEARISED) {
        const LoadKind kind = kernel == LOAD ? LOAD_VALUE : LOAD_LINEARISED;
        SIMD_PICK(assemble)(&(Assembly){space, bench->scheme_rule, true, 0, kind, v[0], v[1], v[4]});
    } else if (kernel == CELLS) {
        const IndicatorTask task = {
            space, bench->indicator_rule, true, NULL, (Lanes *)v[3], v[5], v[6], 1, 0.002, v[0], v[1], v[2]};
        CellKernel *cells = SIMD_PICK(cell_indicators);
        FOR_SHARES(0, share, cells(&task, share));
    } else if (kernel == FACES) {
        face_terms_compute(&bench->faces, 0, v[0]);
    } else if (kernel == SMOOTHER) {
        const Sliced *matrix = space->sliced.mass; /* it has the pattern of mass/τ + K */
        FOR_SHARES(0, share, matrix->kernels->relax(matrix, share, 1, v[0], v[1], v[4]));
    } else {
        space_norms(space, v[0]);
    }
}

static void report(Bench *bench) {
    const double cells = bench->space->mesh->cell_count, nodes = bench->space->mesh->node_count;
    const double faces = bench->faces.count;
    const double neighbours = bench->space->mass->start[bench->space->mass->rows] - nodes;
    run_kernel(bench, PEAK);
    const struct {
        const char *name;
        double operations, bytes;
    } kernels[KERNEL_COUNT] = {
        {"peak arithmetic", bench->peak_operations, 0},
        {"memory bandwidth", 2.0 * STREAM_ITEMS, 24.0 * STREAM_ITEMS},
        {"reaction load", 121 * cells, 12.5 * cells + 48 * nodes},
        {"linearised load", 227 * cells, 12.5 * cells + 64 * nodes},
        {"cell indicators", (12 * 109 + 112) * cells, 36.5 * cells + 48 * nodes},
        {"face jumps", 14 * faces, 10.5 * faces + 16 * nodes},
        {"multigrid smoother", 3 * neighbours + 5 * nodes, 26 * nodes},
        {"norms", 2 * (2 + 2.0 / 3) * neighbours + 9 * nodes, 21 * nodes},
    };
    for (Kernel kernel = PEAK; kernel < KERNEL_COUNT; kernel++) {
        double seconds[REPEATS];
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            const double began = clock_seconds();
            run_kernel(bench, kernel);
            seconds[repeat] = clock_seconds() - began;
        }
        printf("%s,%g,%g,%g\n", kernels[kernel].name, gsl_stats_median(seconds, 1, REPEATS), kernels[kernel].operations,
               kernels[kernel].bytes);
    }
}

int main(void) {
    Failure failure = {0};
    Mesh *mesh = box_mesh(&(Box){2, {{1, 1}}, PATTERN_CROSSED}, 0.004, &failure);
    Problem *problem = mesh != NULL ? problem_from_text(PAPER_PROBLEM, mesh, 1, &failure) : NULL;
    Space *space = problem != NULL ? space_create(mesh, problem, &failure) : NULL;
    Bench bench = {.space = space,
                   .scheme_rule = quadrature_create(2, 4, &failure),
                   .indicator_rule = quadrature_create(2, 6, &failure),
                   .stream = ALLOCATE(double, 2 * STREAM_ITEMS, &failure)};
    for (int k = 0; k < VECTORS && space != NULL; k++) {
        bench.vectors[k] = ALLOCATE(double, space->size, &failure);
        for (int i = 0; i < space->size && bench.vectors[k] != NULL; i++) {
            bench.vectors[k][i] = k == 3 ? 0.004 : 0.5 + 0.4 * sin(i + k); /* vector 3 holds the diameters */
        }
    }
    if (space == NULL || failed(&failure) || !face_terms_build(&bench.faces, space, bench.vectors[3], &failure)) {
        fprintf(stderr, "%s\n", failure.message);
        return EXIT_FAILURE;
    }
    report(&bench);
    return EXIT_SUCCESS;
}
