#include "solver/element/unseen.h"

#include "solver/base/memory.h"
#include "solver/base/text.h"
#include "solver/mesh/forest.h"

enum {
    /* Halvings of each direction, after the last that met something hidden. */
    RESOLVING_HALVINGS = 2,
    GRADING_HALVINGS = 6,
};

Unseen unseen_find(const Problem *problem, const Mesh *mesh, unsigned roles, unsigned char *is_rough,
                   Failure *failure) {
    Unseen unseen = {0};
    Enclosed *work = problem_datum_work(problem, failure);
    for (const Datum *datum = problem->spatial; work != NULL && datum < problem->spatial + problem->spatial_count;
         datum++) {
        RoughPlace *roughest = &unseen.roles[datum->role];
        for (int cell = 0; (roles >> datum->role & 1) != 0 && cell < mesh->cell_count; cell++) {
            if (interval_width(bounds_over_run(datum->formula, mesh, cell, work)) == 0) {
                cell += CELL_RUN - 1;
                continue;
            }
            if (!problem_datum_holds(problem, datum, mesh->regions[cell])) {
                continue;
            }
            const Patch patch = patch_of_cell(mesh, cell);
            Point at;
            const Roughness roughness = datum_roughness(datum, &patch, &at, work);
            if (roughness > roughest->roughness) {
                *roughest = (RoughPlace){roughness, roughest->moves, at};
            }
            roughest->moves |= roughness != ROUGHNESS_NONE && datum->moves;
            if (is_rough != NULL && roughness != ROUGHNESS_NONE) {
                is_rough[cell] = true;
            }
        }
    }
    free(work);
    return unseen;
}

DatumRole unseen_hidden_role(const Unseen *unseen) {
    DatumRole role = 0;
    while (role < DATUM_ROLE_COUNT && unseen->roles[role].roughness != ROUGHNESS_HIDDEN) {
        role++;
    }
    return role;
}

Whereabouts unseen_describe(const Unseen *unseen, DatumRole role, const Mesh *mesh) {
    static const char *const NAMES[] = {[DATUM_STIMULUS] = "the stimulus",
                                        [DATUM_INITIAL] = "the initial value",
                                        [DATUM_CONDUCTIVITY] = "the conductivity",
                                        [DATUM_COEFFICIENT] = "a coefficient of the model"};
    Whereabouts words = {""};
    text_append(words.text, sizeof words.text, "", "%s near", NAMES[role]);
    for (int axis = 0; axis < mesh->space_dimension; axis++) {
        text_append(words.text, sizeof words.text, axis > 0 ? ", " : " ", "%c = %.4g", "xyz"[axis],
                    unseen -> roles[role].at.x[axis]);
    }
    return words;
}

/* With each rough cell bisected once more; NULL when there is none. */
static Forest *bisect_rough(const Forest *forest, const unsigned char *is_rough, Failure *failure) {
    unsigned char *wishes = ALLOCATE(unsigned char, forest->count, failure);
    bool has_any = false;
    for (int branch = 0; wishes != NULL && branch < forest->count; branch++) {
        const bool is_leaf = branch_is_leaf(forest, branch);
        wishes[branch] = is_leaf ? is_rough[forest->branches[branch].cell] : 1;
        has_any |= is_leaf && wishes[branch] > 0;
    }
    Forest *finer = has_any ? forest_adapt(forest, wishes, failure) : NULL;
    free(wishes);
    return finer;
}

Mesh *unseen_resolve(const Problem *problem, Mesh *mesh, unsigned roles, long most_cells, Unseen *left,
                     Failure *failure) {
    const int d = mesh->dimension;
    Forest *forest = forest_create(mesh, failure);
    *left = (Unseen){0};
    for (int sweep = 0, since_hidden = 0; !failed(failure); sweep++, since_hidden++) {
        unsigned char *is_rough = ALLOCATE(unsigned char, forest->mesh->cell_count, failure);
        const Unseen found = unseen_find(problem, forest->mesh, roles, is_rough, failure);
        if (unseen_hidden_role(&found) != DATUM_ROLE_COUNT) {
            *left = found;
            since_hidden = 0;
        }
        const bool goes_on = !failed(failure) && since_hidden < GRADING_HALVINGS * d && sweep < MAX_HALVINGS * d;
        Forest *finer = goes_on ? bisect_rough(forest, is_rough, failure) : NULL;
        free(is_rough);
        if (since_hidden >= RESOLVING_HALVINGS * d || (goes_on && finer == NULL)) {
            *left = (Unseen){0};
        }
        if (finer == NULL || finer->mesh->cell_count > most_cells) {
            forest_release(finer);
            break;
        }
        forest_release(forest);
        forest = finer;
    }
    Mesh *graded = failed(failure) ? NULL : mesh_retain(forest->mesh);
    forest_release(forest);
    return graded;
}
