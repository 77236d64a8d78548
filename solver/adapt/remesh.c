#include "solver/adapt/remesh.h"

#include "solver/adapt/marking.h"
#include "solver/base/memory.h"

#include <math.h>

/* What a new mesh costs, in steps: two spaces, their solvers, and moving the transported error across. */
static const double MESH_COST = 4;

/* The steps over which what a mesh loses once is spread. */
static const double MESH_LIFE = 30;

/* Cells are surveyed this often, and whenever η² has grown by half. */
enum { SURVEY_INTERVAL = 4 };

/* Cells to a node in a large mesh, by dimension; a little more than any mesh that bisection makes. */
static const double CELLS_PER_NODE[] = {0, 1, 2, 6};

typedef struct {
    const Forest *forest;
    MarkingInput input;
    double *shares;        /* [cell_count] */
    unsigned char *wishes; /* [forest->count] */
} Survey;

/* Adds weight · ‖initial data − projection‖²_K, which η does not see. */
static bool add_initial_errors(const Stage *stage, double weight, double *shares, Failure *failure) {
    InitialError *errors = space_initial_errors(stage->space, stage->current, 4, failure);
    for (int cell = 0; errors != NULL && cell < stage->space->mesh->cell_count; cell++) {
        shares[cell] += weight * (errors[cell].u + errors[cell].w);
    }
    free(errors);
    return !failed(failure);
}

static bool take_survey(MeshControl *control, const Marcher *marcher, const MeshGoal *goal, Survey *survey,
                        Failure *failure) {
    const Forest *forest = marcher->solved->forest;
    const int cells = forest->mesh->cell_count;
    const Tolerances *tolerances = &goal->tolerances;
    const double once = 1 / (MESH_LIFE * tolerances->transfer * tolerances->transfer);
    *survey = (Survey){.forest = forest,
                       .shares = ALLOCATE(double, cells, failure),
                       .wishes = ALLOCATE(unsigned char, forest->count, failure)};
    if (survey->shares == NULL || survey->wishes == NULL) {
        return false;
    }
    /* What the states lose counts in their L∞(L2) error, and in that of their derivative as τ ‖loss/τ‖². */
    survey->input = (MarkingInput){survey->shares, marcher->problem->fields, marcher->result.current,
                                   .loss_weight = once * (1 + 1 / goal->tau)};
    indicators_by_cell(&marcher->result.indicators, cells, survey->shares);
    demands_measure(forest, survey->shares, &control->demands);
    const double weight = goal->tau / (tolerances->space * tolerances->space);
    for (int cell = 0; cell < cells; cell++) {
        survey->shares[cell] *= weight;
    }
    return marcher->step.index > 0 || once == 0 ||
           add_initial_errors(marcher->last_solved, once, survey->shares, failure);
}

/* The nodes of the mesh that the next step would be solved on, or -1 on failure. */
static int nodes_solved_on(Forest *last, Forest *next, Failure *failure) {
    if (last == NULL) {
        return next->mesh->node_count;
    }
    Forest *common = forest_union(last, next, failure);
    const int nodes = common != NULL ? common->mesh->node_count : -1;
    forest_release(common);
    return nodes;
}

/* Grants the wishes, loosening the tolerance until the limit on nodes is kept. `last` is NULL before the first step. */
static Forest *forest_within_limit(MeshControl *control, const Survey *survey, Forest *last, int max_nodes,
                                   Failure *failure) {
    const int last_nodes = last != NULL ? last->mesh->node_count : 0;
    for (control->scale = fmin(1, 4 * control->scale);; control->scale /= 2) {
        const Marking marking = marking_find(survey->forest, &survey->input, control->scale, survey->wishes);
        if (marking.cells <= CELLS_PER_NODE[survey->forest->mesh->dimension] * max_nodes || control->scale == 0) {
            Forest *forest = forest_adapt(survey->forest, survey->wishes, failure);
            if (forest == NULL) {
                return NULL;
            }
            const int nodes = forest->mesh->node_count;
            const int solved = nodes + last_nodes <= max_nodes ? nodes : nodes_solved_on(last, forest, failure);
            control->closure = forest->mesh->cell_count / marking.cells - 1;
            if (solved >= 0 && (solved <= max_nodes || control->scale == 0)) {
                return forest;
            }
            forest_release(forest);
            if (solved < 0) {
                return NULL;
            }
        }
        control->was_limited = true;
    }
}

static MeshDecision decide(MeshControl *control, const Survey *survey, bool is_first, bool may_reject) {
    const Marking marking = marking_find(survey->forest, &survey->input, control->scale, survey->wishes);
    const double cells = survey->forest->mesh->cell_count;
    control->gain = fmax(marking.refining_gain, marking.gain - control->closure * marking.cells);
    /* The first mesh is worth more care: only there can the initial data be projected again. */
    if (may_reject && marking.refining_gain > (is_first ? 0.25 : MESH_COST) * cells) {
        return MESH_REJECTED;
    }
    return control->regret + control->gain > MESH_COST * cells ? MESH_CHANGED : MESH_KEPT;
}

bool mesh_control_judge(MeshControl *control, const Marcher *marcher, const MeshGoal *goal, bool may_reject,
                        MeshDecision *decision, Forest **forest, Failure *failure) {
    const double eta_squared = indicators_eta_squared(&marcher->result.indicators);
    const bool is_first = marcher->step.index == 0;
    Survey survey = {0};
    bool ok = true;
    *decision = MESH_KEPT;
    *forest = NULL;
    if (is_first || control->age % SURVEY_INTERVAL == 1 || eta_squared > 1.5 * control->eta_squared) {
        control->eta_squared = eta_squared;
        ok = take_survey(control, marcher, goal, &survey, failure);
        *decision = ok ? decide(control, &survey, is_first, may_reject) : MESH_KEPT;
    }
    if (*decision != MESH_KEPT) {
        Forest *last = *decision == MESH_CHANGED ? marcher->next : is_first ? NULL : marcher->chosen;
        *forest = forest_within_limit(control, &survey, last, goal->max_nodes, failure);
        ok = *forest != NULL;
        control->regret = control->gain = 0;
    }
    if (*forest != NULL && forest_equals(*forest, marcher->next)) {
        forest_release(*forest);
        *forest = NULL;
        *decision = MESH_KEPT;
    }
    control->meshes += *decision == MESH_CHANGED || (*decision == MESH_REJECTED && !is_first);
    control->age = *decision == MESH_KEPT ? control->age + 1 : 0;
    control->eta_squared = *decision == MESH_REJECTED ? 0 : control->eta_squared;
    control->regret += control->gain;
    free(survey.shares);
    free(survey.wishes);
    return ok;
}
