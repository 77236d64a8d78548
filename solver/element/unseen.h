/* Data that a mesh's quadrature cannot see: narrow stimuli, thin scars, sharp initial values. They are found from the
 * formulas, and resolved by a mesh that is graded towards them. */
#pragma once

#include "solver/problem/problem.h"

/* The roughest place of the data of one role. A plain value. */
typedef struct {
    Roughness roughness;
    bool moves;
    Point at;
} RoughPlace;

typedef struct {
    RoughPlace roles[DATUM_ROLE_COUNT];
} Unseen;

/* `roles` has a bit for each DatumRole to look at. is_rough: [cell_count], or NULL. */
Unseen unseen_find(const Problem *problem, const Mesh *mesh, unsigned roles, unsigned char *is_rough, Failure *failure);

enum { ALL_DATUM_ROLES = (1U << DATUM_ROLE_COUNT) - 1 };

/* The first role with something hidden, or DATUM_ROLE_COUNT. */
DatumRole unseen_hidden_role(const Unseen *unseen);

typedef struct {
    char text[160];
} Whereabouts;

/* "the stimulus near x = 5.12" */
Whereabouts unseen_describe(const Unseen *unseen, DatumRole role, const Mesh *mesh);

/* Bisects the cells where data of these roles are rough, until the cells there are far smaller than before and than
 * anything narrow, or there would be more than `most_cells`. `left` receives what is still too narrow for the result.
 */
Mesh *unseen_resolve(const Problem *problem, Mesh *mesh, unsigned roles, long most_cells, Unseen *left,
                     Failure *failure);
