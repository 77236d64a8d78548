/* Steps on changing meshes, as in the paper. Step n is solved on the common refinement of the meshes chosen for steps
 * n − 1 and n, from the L2 projection of uⁿ⁻¹. It is measured, and handed on, with uⁿ⁻¹ as it is. */
#pragma once

#include "solver/adapt/stage.h"
#include "solver/march/trajectory.h"

/* Set the first two fields and zero the rest; then start or restore it. Forests and stages are retained. */
typedef struct {
    const Problem *problem;
    MarchSettings march;

    Step step;           /* the last that was accepted */
    StepResult accepted; /* holds its history and indicators */
    Forest *chosen;      /* for it */
    Stage *last_solved;  /* where it was solved; `current` there is its solution */
    Stage *last_joint;   /* where `step` lives: it refines that stage and the one solved on before it */

    Forest *next;      /* chosen for the next step */
    Forest *common;    /* the common refinement of `chosen` and `next` */
    Stage *solved;     /* of the last attempt, on `common` */
    Stage *joint;      /* of the last attempt: it refines `last_solved` and `solved` */
    StepTask task;     /* of the last attempt */
    StepResult result; /* of the last attempt, on `solved`: its indicators take the projection for uⁿ⁻¹ */
    double seconds[PHASE_COUNT]; /* spent since the last step */
} Marcher;

void marcher_release(Marcher *marcher);

/* Makes step 0 on a forest. It may be called again, for another forest, until a step is accepted. */
bool marcher_start(Marcher *marcher, Forest *forest, Failure *failure);

/* Chooses the mesh of the following steps. */
bool marcher_choose(Marcher *marcher, Forest *next, Failure *failure);

/* Solves the task's step, whose `previous` it supplies. A failure of kind FAILURE_COMPUTE leaves room for another. */
bool marcher_attempt(Marcher *marcher, StepTask task, Failure *failure);

/* Before step 0 is handed on: leaves nothing of the attempts but the time that they took, which becomes the step's. */
void marcher_forget_attempt(Marcher *marcher);

/* Makes the last attempt the step that ends at t. */
bool marcher_accept(Marcher *marcher, double t, bool is_last, Failure *failure);

bool marcher_persist(Marcher *marcher, Mesh *roots, Archive *archive, Failure *failure);
