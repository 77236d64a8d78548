/* When to change the mesh, and to which. A new mesh costs several steps, so it is made only when the old one has
 * wasted as much: the regret, the sum over the steps of what marking would have gained, has reached that cost. */
#pragma once

#include "solver/adapt/marcher.h"
#include "solver/adapt/profile.h"

/* What is kept from step to step. It holds no pointers. */
typedef struct {
    double regret;
    double gain;        /* of the last survey, less what conformity takes back */
    double closure;     /* the cells that conformity added to the last mesh, per cell wished for */
    double eta_squared; /* at the last survey */
    double scale;       /* below 1 while the limit on nodes loosens the tolerance */
    int age;            /* steps since the mesh was chosen */
    int meshes;
    bool was_limited;
    Demands demands; /* of the last survey */
} MeshControl;

typedef struct {
    Tolerances tolerances;
    int max_nodes;
    double tau; /* the length wanted, which a step before a landing may fall short of */
} MeshGoal;

typedef enum {
    MESH_KEPT,
    MESH_CHANGED, /* for the following steps */
    MESH_REJECTED /* the attempt is to be made again on the new mesh */
} MeshDecision;

/* Judges the marcher's last attempt. Gives a forest, for the caller to release, unless the mesh is kept.
 * `may_reject` is false when the attempt is to stand. */
bool mesh_control_judge(MeshControl *control, const Marcher *marcher, const MeshGoal *goal, bool may_reject,
                        MeshDecision *decision, Forest **forest, Failure *failure);
