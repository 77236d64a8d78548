#include "tests/support/box_space.h"

#include "solver/base/memory.h"
#include "tests/support/support.h"

BoxSpace box_space(int dimension, Pattern pattern, double h, const char *problem_text) {
    Failure failure = {0};
    BoxSpace box = {.mesh = box_mesh(&(Box){dimension, {{1, 1, 1}}, pattern}, h, &failure)};
    ASSERT_OK(failure);
    box.problem = problem_from_text(problem_text, box.mesh, 16, &failure);
    ASSERT_OK(failure);
    box.space = space_create(box.mesh, box.problem, &failure);
    ASSERT_OK(failure);
    return box;
}

void box_space_release(BoxSpace *box) {
    space_destroy(box->space);
    problem_destroy(box->problem);
    mesh_release(box->mesh);
}

double *box_values(const BoxSpace *box, double (*u)(const double *x)) {
    Failure failure = {0};
    double *values = ALLOCATE(double, box->space->size, &failure);
    for (int node = 0; u != NULL && node < box->mesh->node_count; node++) {
        values[node * box->problem->fields] = u(box->mesh->nodes[node].x);
    }
    return values;
}

double sparse_form(const Sparse *matrix, const double *x, const double *y, int stride) {
    double sum = 0;
    for (int row = 0; row < matrix->rows; row++) {
        for (int entry = matrix->start[row]; entry < matrix->start[row + 1]; entry++) {
            sum += x[row * stride] * matrix->value[entry] * y[matrix->column[entry] * stride];
        }
    }
    return sum;
}
