/* Trajectories whose nodal values are a known function, so that every measurement is known exactly. */
#include "solver/base/memory.h"
#include "solver/measure/activation.h"
#include "solver/measure/probes.h"
#include "solver/measure/range.h"
#include "solver/measure/snapshot.h"
#include "solver/mesh/box.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <math.h>

enum { MOST_NODES = 400 };

typedef double Function(Point point, double t);

typedef struct {
    Problem problem;
    Space space;
    double previous[2 * MOST_NODES], current[2 * MOST_NODES];
    Step step;
} Frame;

static Mesh *unit_box(int dimension, int divisions) {
    Failure failure = {0};
    Mesh *mesh = box_mesh(&(Box){.dimension = dimension, .size = {{1, 1, 1}}}, 1.0 / divisions, &failure);
    ASSERT_OK(failure);
    ck_assert_int_le(mesh->node_count, MOST_NODES);
    return mesh;
}

/* Step `index` of length 1/8, with w = −u. */
static const Step *step_of(Frame *frame, Mesh *mesh, Function *u, int index) {
    const double t = index / 8.0;
    const double tau = index > 0 ? 1 / 8.0 : 0;
    for (int i = 0; i < 2 * mesh->node_count; i++) {
        frame->previous[i] = (i % 2 == 0 ? 1 : -1) * u(mesh->nodes[i / 2], t - tau);
        frame->current[i] = (i % 2 == 0 ? 1 : -1) * u(mesh->nodes[i / 2], t);
    }
    frame->problem = (Problem){.fields = 2};
    frame->space = (Space){.mesh = mesh, .problem = &frame->problem, .size = 2 * mesh->node_count};
    frame->step = (Step){.index = index,
                         .t = t,
                         .tau = tau,
                         .space = &frame->space,
                         .previous = frame->previous,
                         .current = frame->current};
    return &frame->step;
}

static double height(Point point) {
    return point.x[0] + point.x[1] / 2 + point.x[2] / 4;
}

/* It reaches 0.5 at t = 0.2 + height/2 and, after t = 2, falls to 0.1 at t = 4 − height/2. */
static double wave(Point point, double t) {
    return 0.1 + 2 * fmin(t, 4 - t) - height(point);
}

static Archive *checkpoint(bool restores, Failure *failure) {
    Archive *archive = (restores ? archive_open : archive_create)(scratch_path("saved").text, 1, failure);
    ck_assert_ptr_nonnull(archive);
    return archive;
}

START_TEST(probes_measure_across_meshes_and_checkpoints) {
    Failure failure = {0};
    Frame frame;
    Mesh *meshes[2] = {unit_box(_i, 2), unit_box(_i, 3)};
    const Point points[] = {{{0.9, _i > 1, _i > 2}}, {{0.3, _i > 1, _i > 2}}, {{0}}};
    Probes *probes = probes_create(points, 3, DEFAULT_PULSE_LEVELS, &failure);
    for (int index = 0; index <= 33; index++) {
        ck_assert(probes_observe(probes, step_of(&frame, meshes[index / 2 % 2], wave, index), &failure));
        for (int restores = 0; index == 4 && restores < 2; restores++) {
            Archive *archive = checkpoint(restores, &failure);
            probes_persist(probes, archive);
            ck_assert(archive_close(archive, &failure));
            if (!restores) {
                ck_assert(isnan(probes_measure(probes, PROBE_ACTIVATION_TIME, 0, 0)));
                probes_destroy(probes);
                probes = probes_create(points, 3, DEFAULT_PULSE_LEVELS, &failure);
            }
        }
    }
    for (int probe = 0; probe < 3; probe++) {
        ASSERT_RELATIVE(probes_values(probes)[probe], wave(points[probe], 33 / 8.0), 1e-13);
        ASSERT_RELATIVE(probes_measure(probes, PROBE_ACTIVATION_TIME, probe, 0), 0.2 + height(points[probe]) / 2,
                        1e-13);
        ASSERT_RELATIVE(probes_measure(probes, PROBE_DURATION, probe, 0), 3.8 - height(points[probe]), 1e-13);
    }
    ASSERT_RELATIVE(probes_measure(probes, PROBE_VELOCITY, 1, 0), 2, 1e-13);
    ck_assert(isnan(probes_measure(probes, PROBE_VELOCITY, 0, 0)));
    ck_assert_int_ge(probes_locations(probes)[2].cell, 0);
    probes_destroy(probes);
    mesh_release(meshes[0]);
    mesh_release(meshes[1]);
}
END_TEST

START_TEST(probes_say_nothing_of_what_did_not_happen) {
    Failure failure = {0};
    const Point points[] = {{{0}}, {{1}}, {{2}}, {{3}}};
    Probes *probes = probes_create(points, 4, DEFAULT_PULSE_LEVELS, &failure);
    probes_feed(probes, 0, (double[]){1, 0, 1e-14, 0});
    probes_feed(probes, 1, (double[]){0, 1, 1, 0.4});
    probes_feed(probes, 2, (double[]){1, 0.2, 0, 0});
    probes_feed(probes, 3, (double[]){0, 1, 1, 0});
    ck_assert_double_eq(probes_measure(probes, PROBE_ACTIVATION_TIME, 0, 0), 0);
    ASSERT_RELATIVE(probes_measure(probes, PROBE_DURATION, 0, 0), 0.9, 1e-13); /* of the first beat */
    ck_assert(isnan(probes_measure(probes, PROBE_DURATION, 1, 0)));
    ck_assert(isnan(probes_measure(probes, PROBE_ACTIVATION_TIME, 3, 0)));
    for (int probe = 0; probe < 4; probe++) {
        ck_assert(isnan(probes_measure(probes, PROBE_VELOCITY, probe, 0)));
    }

    Frame frame;
    Mesh *mesh = unit_box(1, 2);
    ck_assert(!probes_observe(probes, step_of(&frame, mesh, wave, 0), &failure));
    ASSERT_CONTAINS(failure.message, "(2, 0, 0) is outside the mesh");
    probes_destroy(probes);
    mesh_release(mesh);
}
END_TEST

START_TEST(a_plane_front_is_mapped_exactly_on_changing_meshes) {
    Failure failure = {0};
    Frame frame;
    Mesh *meshes[3] = {unit_box(_i, 2), unit_box(_i, 5), unit_box(_i, 3)};
    ActivationMap *map = activation_map_create(0.5, &failure);
    for (int index = 0; index <= 10; index++) {
        Mesh *mesh = meshes[index % 3];
        const Step *step = step_of(&frame, mesh, wave, index);
        ck_assert(activation_map_observe(map, step, NULL, &failure));
        for (int restores = 0; index == 4 && restores < 2; restores++) {
            Archive *archive = checkpoint(restores, &failure);
            ck_assert(activation_map_persist(map, step, archive, &failure) && archive_close(archive, &failure));
            if (!restores) {
                activation_map_destroy(map);
                map = activation_map_create(0.5, &failure);
            }
        }
        for (int node = 0; node < mesh->node_count; node++) {
            const double exact = 0.2 + height(mesh->nodes[node]) / 2;
            const double found = activation_map_times(map)[node];
            if (isnan(found) ? exact < step->t - 1e-12 : fabs(found - exact) > 1e-12 || found > step->t) {
                ck_abort_msg("step %d: %.15g for %.15g", index, found, exact);
            }
        }
    }
    activation_map_destroy(map);
    for (int i = 0; i < 3; i++) {
        mesh_release(meshes[i]);
    }
}
END_TEST

static Range invariant_of(const char *text) {
    Failure failure = {0};
    Mesh *mesh = unit_box(1, 2);
    Problem *problem = problem_from_text(text, mesh, 1, &failure);
    ASSERT_OK(failure);
    const Range range = range_invariant(problem);
    problem_destroy(problem);
    mesh_release(mesh);
    return range;
}

#define ALIEV_PANFILOV "[initial]\nu = x\n[model]\nname = aliev-panfilov\n"

START_TEST(the_range_is_set_against_the_invariant_rectangle) {
    Frame frame;
    Range range;
    Mesh *mesh = unit_box(1, 2);
    for (int index = 0; index <= 8; index++) {
        range_observe(&range, step_of(&frame, mesh, wave, index));
    }
    mesh_release(mesh);
    ck_assert(range.u_min == -0.9 && range.u_max == 2.1 && range.w_min == -2.1 && range.w_max == 0.9);
    const Range rectangle = invariant_of(ALIEV_PANFILOV "k = 4\na = 0.1\n");
    ASSERT_RELATIVE(rectangle.w_max, 1.21, 1e-14);
    ck_assert(isnan(invariant_of(ALIEV_PANFILOV "[stimulus]\ncurrent = 1\n").w_max));
    const Range none = invariant_of("[initial]\nu = x\n[model]\nname = fitzhugh-nagumo\n");
    ck_assert(isnan(none.w_max));
}
END_TEST

START_TEST(exactly_one_step_holds_each_time) {
    for (int i = 0; i <= 60; i++) {
        int holders = 0;
        for (int index = 0; index <= 30; index++) {
            const Step step = {.index = index, .t = index * 0.1, .tau = index > 0 ? 0.1 : 0};
            holders += step_holds_time(&step, i / 20.0) ? 100 + index : 0;
        }
        ck_assert_int_eq(holders, 100 + (i + 1) / 2);
    }
}
END_TEST

static const struct {
    int dimension;
    Slice slice;
    const char *plane;
    int point_count; /* where it is easily counted */
    double measure;
} PICTURES[] = {
    {1, {0}, "", 5, 1},
    {2, {0}, "", 41, 1},
    {3, {0}, "z = 0.5", 25, 1},
    {3, {true, 0, 0.3}, "x = 0.3", 81, 1},
    {3, {true, 1, 1}, "y = 1", 25, 1},
    {3, {true, 2, 0}, "z = 0", 25, 1},
    {3, {true, 2, 1.5}, "z = 1.5", 0, 0},
};

static double snapshot_measure(const Snapshot *snapshot) {
    double measure = 0;
    for (int cell = 0; cell < snapshot->cell_count; cell++) {
        const int *corners = snapshot->cells + snapshot->corners * cell;
        const double *a = snapshot->points + 2 * corners[0];
        const double *b = snapshot->points + 2 * corners[1];
        const double *c = snapshot->points + 2 * corners[snapshot->corners - 1];
        measure += fabs(b == c ? b[0] - a[0] : ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2);
    }
    return measure;
}

START_TEST(snapshots_cover_their_plane_once_with_exact_values) {
    Failure failure = {0};
    Frame frame;
    Snapshot snapshot;
    Mesh *mesh = unit_box(PICTURES[_i].dimension, 4);
    const Slice slice = PICTURES[_i].slice;
    ck_assert(snapshot_of_solution(step_of(&frame, mesh, wave, 3), 1, 0.3, &slice, &snapshot, &failure));
    for (int restores = 0; restores < 2; restores++) {
        Archive *archive = checkpoint(restores, &failure);
        ck_assert(snapshot_persist(&snapshot, archive, &failure) && archive_close(archive, &failure));
        if (!restores) {
            snapshot_release(&snapshot);
        }
    }
    ck_assert_str_eq(snapshot.plane, PICTURES[_i].plane);
    ck_assert_int_eq(snapshot.point_count, PICTURES[_i].point_count);
    ASSERT_RELATIVE(snapshot_measure(&snapshot), PICTURES[_i].measure, 1e-13);
    for (int i = 0; i < snapshot.point_count; i++) {
        const double *flat = snapshot.points + 2 * i;
        const double across = slice.is_given ? slice.position : mesh->dimension == 3 ? 0.5 : 0;
        const Point points[3] = {
            {{across, flat[0], flat[1]}}, {{flat[0], across, flat[1]}}, {{flat[0], flat[1], across}}};
        ck_assert_double_eq_tol(snapshot.values[i], -wave(points[slice.is_given ? slice.axis : 2], 0.3), 1e-13);
    }
    snapshot_release(&snapshot);
    double sevens[MOST_NODES];
    for (int node = 0; node < MOST_NODES; node++) {
        sevens[node] = 7;
    }
    ck_assert(snapshot_of_nodes(&frame.step, sevens, &(Slice){0}, &snapshot, &failure));
    ck_assert(snapshot.t == 0.375 && snapshot.values[snapshot.point_count - 1] == 7);
    snapshot_release(&snapshot);
    mesh_release(mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, probes_measure_across_meshes_and_checkpoints, 1, 4);
    tcase_add_test(tests, probes_say_nothing_of_what_did_not_happen);
    tcase_add_loop_test(tests, a_plane_front_is_mapped_exactly_on_changing_meshes, 1, 4);
    tcase_add_test(tests, the_range_is_set_against_the_invariant_rectangle);
    tcase_add_test(tests, exactly_one_step_holds_each_time);
    tcase_add_loop_test(tests, snapshots_cover_their_plane_once_with_exact_values, 0, COUNT_OF(PICTURES));
}
