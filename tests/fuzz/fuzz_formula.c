/* The input is tried as a list of numbers, and then as a problem: as its sections if it opens with one, else as a
 * formula in each place that takes one. What is accepted is differentiated, compiled and evaluated. */
#include "solver/base/memory.h"
#include "solver/formula/constant.h"
#include "solver/mesh/box.h"
#include "tests/support/problem_text.h"

#include <stdio.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void evaluate(const Problem *problem, const Mesh *mesh) {
    enum { COUNT = 3, ROWS = MAX_FIELDS * COUNT };
    const double x[COUNT] = {0, 0.25, 1};
    const Points points = {COUNT, {x, x, NULL}, 0.5};
    double state[ROWS];
    double values[ROWS];
    double more[ROWS];
    double variation[COUNT];
    problem_initial(problem, &points, state);
    problem_conductivity(problem, mesh, 0, &points, more, values);
    reaction_along(&problem->materials[0].reaction, &points, state, state, values, more);
    reaction_over_step(&problem->materials[0].reaction, &points,
                       &(ReactionStep){0.5, state, state, state, values, more, variation});
}

static void try_problem(const char *before, const char *text, const Mesh *mesh) {
    Failure failure = {0};
    const size_t size = strlen(before) + strlen(text) + 1;
    char *whole = ALLOCATE(char, size, &failure);
    snprintf(whole, size, "%s%s", before, text);
    Problem *problem = problem_from_text(whole, mesh, 1, &failure);
    if (problem != NULL) {
        evaluate(problem, mesh);
    } else if (failure.kind != FAILURE_INPUT || failure.message[0] == '\0') {
        abort();
    }
    problem_destroy(problem);
    free(whole);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Failure failure = {0};
    char *text = memcpy(ALLOCATE(char, size + 1, &failure), data, size);
    Mesh *mesh = box_mesh(&(Box){2, {{1, 1}}, PATTERN_DIAGONAL}, 1, &failure);
    mesh->regions[1] = 3;
    int count = 0;
    free(formula_numbers(text, &count, &failure));
    if (text[0] == '[') {
        try_problem("", text, mesh);
    } else {
        try_problem("[model]\ng = w\nf = ", text, mesh);
        try_problem("[model]\nf = u^3\n[exact]\nu = ", text, mesh);
        try_problem("[model]\nf = u\n[tissue]\nconductivity = 2, 1\nfibre = ", text, mesh);
    }
    mesh_release(mesh);
    free(text);
    return 0;
}
