/* Writes known fields, for read_vtu.py to read back with meshio. */
#include "solver/base/memory.h"
#include "solver/formats/vtu.h"
#include "solver/mesh/box.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <math.h>

#define MODEL "[model]\nstates = gate, w2\nf = u\ng_gate = gate\ng_w2 = w2\n[initial]\nu = x\n"

static void write_step(int dimension) {
    Failure failure = {0};
    Mesh *mesh = box_mesh(&(Box){.dimension = dimension, .size = {{1, 1, 1}}}, 0.2, &failure);
    ASSERT_OK(failure);
    const char *text = dimension == 1 ? MODEL : MODEL "[tissue]\nconductivity = 1, 0.5\nfibre = 2*cos(x), 2*sin(x)\n";
    Problem *problem =
        problem_from_text(dimension == 3 ? MODEL "[tissue]\nconductivity = 1, 0.5\nfibre = cos(x), sin(x), 0\n" : text,
                          mesh, 1, &failure);
    double *values = ALLOCATE(double, 3 * mesh->node_count, &failure);
    double *times = ALLOCATE(double, mesh->node_count, &failure);
    double *etas = ALLOCATE(double, mesh->cell_count, &failure);
    ASSERT_OK(failure);
    for (int node = 0; node < mesh->node_count; node++) {
        const double *x = mesh->nodes[node].x;
        COPY(values + 3 * node, ((double[]){x[0] / 3, x[1] / 7, x[2] + 1}), 3);
        times[node] = x[0] > 0.5 ? NAN : x[0];
    }
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        etas[cell] = mesh_centroid(mesh, cell).x[0];
        mesh->regions[cell] = etas[cell] < 0.4 ? -3 : 70000;
    }
    const Space space = {.mesh = mesh, .problem = problem};
    const VtuField fields[] = {{"eta", true, etas}, {"activation_time", false, times}, {"absent", false, NULL}};
    char name[64];
    snprintf(name, sizeof name, VTU_NAME_FORMAT, "a&\"b", dimension - 1);
    FILE *file = fopen(scratch_path(name).text, "w");
    vtu_write(file, &(Step){.space = &space, .current = values}, fields, COUNT_OF(fields));
    ck_assert_int_eq(fclose(file), 0);
    free(values);
    free(times);
    free(etas);
    problem_destroy(problem);
    mesh_release(mesh);
}

START_TEST(meshio_reads_the_series_back) {
    for (int dimension = 1; dimension <= 3; dimension++) {
        write_step(dimension);
    }
    FILE *file = fopen(scratch_path("a.pvd").text, "w");
    pvd_write(file, "a&\"b", (double[]){0, 0.1, 3 * 0.1}, 3);
    ck_assert_int_eq(fclose(file), 0);
    const Shell read = shell("/usr/bin/python3 tests/solver/formats/read_vtu.py $SCRATCH/a.pvd");
    ck_assert_msg(read.status == 0, "%.2000s", read.err);
    ck_assert_str_eq(read.out, "0 line 5\n0.1 triangle 100\n0.3 tetra 750\n");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, meshio_reads_the_series_back);
}
