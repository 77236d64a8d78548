/* Collocation with cosines, on a box whose conductivity is constant and diagonal. Each axis has points in proportion to
 * its length over the root of its conductivity, so that a front is as many points wide in every direction. */
#include "reference/auto/lattice.h"
#include "reference/common/box_problem.h"
#include "solver/base/text.h"
#include "solver/element/unseen.h"
#include "solver/problem/variables.h"

#include <limits.h>
#include <stdio.h>

enum { FEWEST_ALONG = 8, VECTOR_WIDTH = 4 };

/* Order 4, that of the stimulus's edges. */
static const double BEST_RATE = 0.25;

/* Of the longest axis: the points at level 0, and the cells of a mesh on which the data must show. */
static const int COARSEST[MAX_DIMENSION] = {128, 48, 24};

/* Of the groups of cells, which are compact so that few of them meet a front. */
static const int BRICK[MAX_DIMENSION][MAX_DIMENSION] = {{CELL_BATCH, 1, 1}, {16, 8, 1}, {8, 4, 4}};

struct SitesState {
    const Layout *layout;
    Lattice lattice;
    CellSites cells;
    HeatFlow *heat;            /* owned */
    LatticeStimulus *stimulus; /* owned */
};

/* A jump along the faces of a mesh is not rough there, but would be on other lattices. */
static Unseen survey_data(const ReferenceSetup *setup, Failure *failure) {
    const Point size = setup->box->size;
    const double longest = fmax(size.x[0], fmax(size.x[1], size.x[2]));
    Mesh *mesh = box_mesh(setup->box, longest / COARSEST[setup->box->dimension - 1], failure);
    Unseen unseen = mesh != NULL ? unseen_find(setup->problem, mesh, ALL_DATUM_ROLES, NULL, failure) : (Unseen){0};
    mesh_release(mesh);
    for (int i = 0; i < setup->problem->spatial_count; i++) {
        const Datum *datum = &setup->problem->spatial[i];
        RoughPlace *place = &unseen.roles[datum->role];
        if (enclosure_may_jump(datum->formula)) {
            place->roughness = place->roughness == ROUGHNESS_NONE ? ROUGHNESS_STEEP : place->roughness;
            place->moves |= datum->moves;
        }
    }
    return unseen;
}

static bool terms_use_position(const Problem *problem, Failure *failure) {
    Expr terms[MAX_FIELDS + 1];
    Graph *graph = problem_formulas(problem, 0, terms, failure);
    const bool uses = graph != NULL && expr_uses(graph, terms[0], USES_POSITION);
    graph_destroy(graph);
    return uses;
}

/* Point values of rough data converge erratically. Only the edges of [stimulus] are integrated. */
bool cosines_suit(Layout *layout, Failure *failure) {
    const ReferenceSetup *setup = layout->setup;
    BoxProblem problem = {setup->problem, setup->box, .end_time = setup->end_time};
    if (setup->problem->material_count > 1 || box_problem_obstacle(&problem, failure) != NULL || failed(failure)) {
        return false;
    }
    layout->conductivity = problem.conductivity;
    const Unseen unseen = survey_data(setup, failure);
    const Roughness stimulus = unseen.roles[DATUM_STIMULUS].roughness;
    layout->has_edges = stimulus != ROUGHNESS_NONE;
    bool suit = stimulus == ROUGHNESS_NONE || (stimulus == ROUGHNESS_STEEP && !unseen.roles[DATUM_STIMULUS].moves &&
                                               !terms_use_position(setup->problem, failure));
    for (DatumRole role = 0; role < DATUM_ROLE_COUNT; role++) {
        suit &= role == DATUM_STIMULUS || unseen.roles[role].roughness == ROUGHNESS_NONE;
    }
    for (int axis = 0; axis < setup->box->dimension; axis++) {
        suit &= problem.conductivity.x[axis] > 0;
    }
    return suit;
}

/* The vector kernels like multiples of their width, and FFTW small prime factors. */
static int convenient(double wanted, bool is_contiguous) {
    const int grain = (int)fmax(is_contiguous ? VECTOR_WIDTH : 1, wanted > 400 ? exp2(floor(log2(wanted)) - 3) : 1);
    return (int)fmax(FEWEST_ALONG, grain * round(wanted / grain));
}

static bool lay_out(const Layout *layout, int level, Lattice *lattice, double *spacing, Failure *failure) {
    const Box *box = layout->setup->box;
    Point scaled = {0};
    for (int axis = 0; axis < box->dimension; axis++) {
        scaled.x[axis] = box->size.x[axis] / sqrt(layout->conductivity.x[axis]);
    }
    const double longest = fmax(scaled.x[0], fmax(scaled.x[1], scaled.x[2]));
    const double most = COARSEST[box->dimension - 1] * pow(M_SQRT2, level);
    *lattice = (Lattice){box->dimension, {1, 1, 1}, .count = 1};
    *spacing = longest / most;
    for (int axis = 0; axis < box->dimension; axis++) {
        /* A thin axis is refined too, or the levels would not show its error. */
        const double wanted =
            fmax(most * scaled.x[axis] / longest, FEWEST_ALONG + level * (axis == 0 ? VECTOR_WIDTH : 1));
        if (wanted * lattice->count > INT_MAX / 2) {
            return FAIL(failure, FAILURE_MACHINE, "a lattice of cosines cannot have more than %d points", INT_MAX / 2);
        }
        lattice->along[axis] = convenient(wanted, axis == 0);
        lattice->step.x[axis] = box->size.x[axis] / lattice->along[axis];
        lattice->count *= lattice->along[axis];
    }
    return true;
}

static void order_by_bricks(const Lattice *lattice, int *order) {
    const int *brick = BRICK[lattice->dimension - 1];
    int bricks[MAX_DIMENSION], total = 1;
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        bricks[axis] = (lattice->along[axis] + brick[axis] - 1) / brick[axis];
        total *= bricks[axis];
    }
    for (long i = 0; i < (long)total * CELL_BATCH; i++) {
        int outer = (int)(i / CELL_BATCH), inner = (int)(i % CELL_BATCH), site = 0;
        bool is_inside = true;
        for (int axis = 0, stride = 1; axis < MAX_DIMENSION; stride *= lattice->along[axis++]) {
            const int place = outer % bricks[axis] * brick[axis] + inner % brick[axis];
            is_inside &= place < lattice->along[axis];
            site += place * stride;
            outer /= bricks[axis];
            inner /= brick[axis];
        }
        if (is_inside) {
            *order++ = site;
        }
    }
}

static bool create(const Layout *layout, int level, Sites *sites, Failure *failure) {
    SitesState *state = sites->state = ALLOCATE(SitesState, 1, failure);
    if (state == NULL || !lay_out(layout, level, &state->lattice, &sites->spacing, failure)) {
        return false;
    }
    const Lattice *lattice = &state->lattice;
    sites->positions = ALLOCATE(Point, lattice->count, failure);
    sites->order = ALLOCATE(int, lattice->count, failure);
    if (failed(failure)) {
        return false;
    }
    for (int site = 0; site < lattice->count; site++) {
        for (int axis = 0, rest = site; axis < lattice->dimension; rest /= lattice->along[axis++]) {
            sites->positions[site].x[axis] = (rest % lattice->along[axis] + 0.5) * lattice->step.x[axis];
        }
    }
    order_by_bricks(lattice, sites->order);
    sites->refinement = M_SQRT2;
    sites->best_rate = BEST_RATE;
    state->layout = layout;
    state->cells = sites->cells =
        (CellSites){layout->setup->problem, lattice->count, sites->positions, .order = sites->order};
    for (int axis = 0; axis < lattice->dimension; axis++) {
        text_append(sites->size, sizeof sites->size, " × ", "%d", lattice->along[axis]);
    }
    text_append(sites->size, sizeof sites->size, " ", "cosines");
    return true;
}

static void destroy(SitesState *state) {
    free(state);
}

/* Beyond a wall the points are mirror images. */
static void axis_weights(const Lattice *lattice, int axis, double x, int width, int *places, double *weights) {
    const int count = lattice->along[axis];
    const double position = x / lattice->step.x[axis] - 0.5;
    const int first = (int)floor(position) + 1 - width / 2;
    for (int i = 0; i < width; i++) {
        double above = 1, below = 1;
        for (int j = 0; j < width; j++) {
            above *= j == i ? 1 : position - (first + j);
            below *= j == i ? 1 : i - j;
        }
        const int place = ((first + i) % (2 * count) + 2 * count) % (2 * count);
        places[i] = place < count ? place : 2 * count - 1 - place;
        weights[i] = above / below;
    }
}

void lattice_stencil(const Lattice *lattice, Point point, int width, Stencil *stencil) {
    stencil->count = 1;
    stencil->sites[0] = 0;
    stencil->weights[0] = 1;
    for (int axis = 0, stride = 1; axis < lattice->dimension && width <= WIDEST_STENCIL;
         stride *= lattice->along[axis++]) {
        int places[WIDEST_STENCIL] = {0};
        double weights[WIDEST_STENCIL] = {0};
        axis_weights(lattice, axis, point.x[axis], width, places, weights);
        for (int i = width - 1; i >= 0; i--) {
            for (int j = 0; j < stencil->count; j++) {
                stencil->sites[i * stencil->count + j] = stencil->sites[j] + places[i] * stride;
                stencil->weights[i * stencil->count + j] = stencil->weights[j] * weights[i];
            }
        }
        stencil->count *= width;
    }
}

static void find_stencil(const SitesState *state, Point point, int width, Stencil *stencil) {
    lattice_stencil(&state->lattice, point, width, stencil);
}

static bool begin(SitesState *state, Failure *failure) {
    state->heat = heat_create(&state->lattice, state->layout->conductivity, failure);
    state->stimulus = lattice_stimulus_create(&state->lattice, &state->cells, state->layout->has_edges, failure);
    return !failed(failure);
}

static void end(SitesState *state) {
    heat_destroy(state->heat);
    lattice_stimulus_destroy(state->stimulus);
}

static const double *currents(SitesState *state, double t, Failure *failure) {
    (void)failure;
    return lattice_stimulus_at(state->stimulus, t);
}

static bool diffuse(SitesState *state, double length, const double *before, double *after, Failure *failure) {
    (void)failure;
    heat_advance(state->heat, length, before, after);
    return true;
}

const SpaceMethod cosine_method = {
    .name = "cosines",
    .bytes = {40, 16, 16},
    .create = create,
    .destroy = destroy,
    .stencil = find_stencil,
    .begin = begin,
    .end = end,
    .currents = currents,
    .diffuse = diffuse,
};
