#include "solver/transport/systems.h"

#include "solver/base/memory.h"

#include <math.h>

enum {
    KEPT_SHIFTS = 3,   /* a step length and its two neighbours */
    ITERATED_USES = 2, /* iterating for this many steps costs about as much as factorising */
};

typedef struct {
    double shift;
    long uses;
    long latest; /* the selection that used it last */
} Usage;

/* Made when first needed. */
typedef struct {
    Sparse *matrices[DEGREE_COUNT];
    SpdSolver *linear;
    QuadraticSolver *quadratic;
} Solvers;

struct Systems {
    const Enriched *enriched;
    long selections;
    int selected;
    Usage usages[KEPT_SHIFTS];
    Solvers solvers[KEPT_SHIFTS];
};

static void release(Solvers *solvers) {
    quadratic_solver_destroy(solvers->quadratic);
    spd_destroy(solvers->linear);
    sparse_destroy(solvers->matrices[LINEAR]);
    sparse_destroy(solvers->matrices[QUADRATIC]);
    *solvers = (Solvers){0};
}

Systems *systems_create(const Enriched *enriched, Failure *failure) {
    Systems *systems = ALLOCATE(Systems, 1, failure);
    if (systems != NULL) {
        systems->enriched = enriched;
    }
    return systems;
}

void systems_destroy(Systems *systems) {
    for (int i = 0; systems != NULL && i < KEPT_SHIFTS; i++) {
        release(&systems->solvers[i]);
    }
    free(systems);
}

void systems_select(Systems *systems, double shift) {
    int found = -1, oldest = 0;
    for (int i = 0; i < KEPT_SHIFTS; i++) {
        found = fabs(systems->usages[i].shift - shift) <= 1e-6 * shift ? i : found;
        oldest = systems->usages[i].latest < systems->usages[oldest].latest ? i : oldest;
    }
    systems->selected = found < 0 ? oldest : found;
    Usage *usage = &systems->usages[systems->selected];
    if (found < 0) {
        *usage = (Usage){.shift = shift};
    }
    if (usage->uses == 0 || usage->uses == ITERATED_USES) {
        release(&systems->solvers[systems->selected]);
    }
    usage->uses++;
    usage->latest = ++systems->selections;
}

static const Sparse *matrix_of(Systems *systems, Degree degree, Failure *failure) {
    const Operators *operators = &systems->enriched->operators[degree];
    Sparse **matrix = &systems->solvers[systems->selected].matrices[degree];
    if (*matrix == NULL) {
        *matrix =
            sparse_sum(1, operators->mass, systems->usages[systems->selected].shift, operators->stiffness, failure);
    }
    return *matrix;
}

static bool is_settled(const Systems *systems) {
    return systems->usages[systems->selected].uses > ITERATED_USES;
}

static SpdSolver *linear_solver(Systems *systems, Failure *failure) {
    Solvers *solvers = &systems->solvers[systems->selected];
    if (solvers->linear == NULL && matrix_of(systems, LINEAR, failure) != NULL) {
        solvers->linear = spd_create(solvers->matrices[LINEAR], systems->enriched->mesh->dimension,
                                     is_settled(systems) ? SPD_MANY_SOLVES : SPD_PRECONDITIONER, failure);
    }
    return solvers->linear;
}

static QuadraticSolver *quadratic_solver(Systems *systems, Failure *failure) {
    Solvers *solvers = &systems->solvers[systems->selected];
    const Quadratic *space = systems->enriched->space;
    if (solvers->quadratic != NULL || matrix_of(systems, QUADRATIC, failure) == NULL) {
        return solvers->quadratic;
    }
    if (space->mesh->dimension == 1 || (space->mesh->dimension == 2 && is_settled(systems))) {
        solvers->quadratic = quadratic_solver_create(space, solvers->matrices[QUADRATIC], failure);
    } else if (linear_solver(systems, failure) != NULL) {
        solvers->quadratic =
            quadratic_solver_create_light(space, solvers->matrices[QUADRATIC], solvers->linear, failure);
    }
    return solvers->quadratic;
}

bool systems_solve(Systems *systems, Degree degree, const double *b, double *x, Failure *failure) {
    if (degree == LINEAR) {
        SpdSolver *solver = linear_solver(systems, failure);
        return solver != NULL && spd_solve(solver, b, x, SOLVE_TOLERANCE, failure);
    }
    QuadraticSolver *solver = quadratic_solver(systems, failure);
    return solver != NULL && quadratic_solve(solver, b, x, SOLVE_TOLERANCE, failure);
}

void systems_persist(Systems *systems, Archive *archive) {
    ARCHIVE_VALUE(archive, systems->selections);
    ARCHIVE_VALUE(archive, systems->usages);
}
