#include "reference/common/box_problem.h"

#include <math.h>
#include <stddef.h>

static const char *read_conductivity(BoxProblem *problem, Failure *failure) {
    const int dimension = problem->box->dimension;
    const Point size = problem->box->size;
    Mesh *mesh = box_mesh(problem->box, fmax(size.x[0], fmax(size.x[1], size.x[2])), failure);
    if (mesh == NULL) {
        return NULL;
    }
    const Point centre = mesh_centroid(mesh, 0);
    double tensor[MAX_DIMENSION * MAX_DIMENSION];
    problem_conductivity(problem->problem, mesh, 0, &(Points){1, {centre.x, centre.x + 1, centre.x + 2}, 0}, tensor,
                         NULL);
    mesh_release(mesh);
    for (int i = 0; i < dimension; i++) {
        problem->conductivity.x[i] = tensor[i * dimension + i];
        for (int j = 0; j < i; j++) {
            if (fabs(tensor[i * dimension + j]) > 1e-12 * (problem->conductivity.x[i] + problem->conductivity.x[j])) {
                return "the fibres do not run along the axes";
            }
        }
    }
    return NULL;
}

const char *box_problem_obstacle(BoxProblem *problem, Failure *failure) {
    if (problem->box == NULL) {
        return "it needs an interval, a square or a cube, not a mesh file";
    }
    if (problem->problem->has_exact) {
        return "[exact] sets a flux through the boundary, and cosines have none";
    }
    if (problem_material(problem->problem, 0)->varies_in_cell) {
        return "the conductivity varies in space";
    }
    return read_conductivity(problem, failure);
}
