#include "solver/adapt/transfer.h"

#include "solver/base/memory.h"

/* Each fine node is a coarse one, or the middle of an edge between two that come before it. */
typedef struct {
    int *kept; /* [coarse nodes] their numbers in the fine mesh; owns the memory */
    int added_count;
    int *added; /* [added_count] the fine branch that first makes each further node */
} Nesting;

static bool nesting_find(const Forest *coarse, const Forest *fine, Nesting *nesting, Failure *failure) {
    bool *is_known = ALLOCATE(bool, fine->mesh->node_count, failure);
    *nesting = (Nesting){.kept = is_known != NULL ? ALLOCATE(int, fine->mesh->node_count, failure) : NULL};
    if (nesting->kept == NULL) {
        free(is_known);
        return false;
    }
    nesting->added = nesting->kept + coarse->mesh->node_count;
    for (int node = 0; node < coarse->roots->node_count; node++) {
        nesting->kept[coarse->root_nodes[node]] = fine->root_nodes[node];
    }
    for (int i = 0, j = 0; i < coarse->count; i++) {
        if (!branch_is_leaf(coarse, i)) {
            nesting->kept[coarse->branches[i].middle] = fine->branches[j].middle;
            is_known[fine->branches[j].middle] = true;
        }
        j = branch_is_leaf(coarse, i) ? fine->branches[j].end : j + 1;
    }
    for (int j = 0; j < fine->count; j++) {
        if (!branch_is_leaf(fine, j) && !is_known[fine->branches[j].middle]) {
            is_known[fine->branches[j].middle] = true;
            nesting->added[nesting->added_count++] = j;
        }
    }
    free(is_known);
    return true;
}

bool transfer_prolong(const Forest *coarse, const Forest *fine, int fields, const double *coarse_values,
                      double *fine_values, Failure *failure) {
    Nesting nesting;
    if (!nesting_find(coarse, fine, &nesting, failure)) {
        return false;
    }
    for (int node = 0; node < coarse->mesh->node_count; node++) {
        COPY(fine_values + nesting.kept[node] * fields, coarse_values + node * fields, fields);
    }
    for (int i = 0; i < nesting.added_count; i++) {
        const Branch *branch = &fine->branches[nesting.added[i]];
        for (int field = 0; field < fields; field++) {
            fine_values[branch->middle * fields + field] =
                0.5 * (fine_values[branch->edge[0] * fields + field] + fine_values[branch->edge[1] * fields + field]);
        }
    }
    free(nesting.kept);
    return true;
}

bool transfer_restrict(const Forest *fine, const Forest *coarse, int fields, double *fine_loads, double *coarse_loads,
                       Failure *failure) {
    Nesting nesting;
    if (!nesting_find(coarse, fine, &nesting, failure)) {
        return false;
    }
    for (int i = nesting.added_count - 1; i >= 0; i--) {
        const Branch *branch = &fine->branches[nesting.added[i]];
        for (int field = 0; field < fields; field++) {
            const double half = 0.5 * fine_loads[branch->middle * fields + field];
            fine_loads[branch->edge[0] * fields + field] += half;
            fine_loads[branch->edge[1] * fields + field] += half;
        }
    }
    for (int node = 0; node < coarse->mesh->node_count; node++) {
        COPY(coarse_loads + node * fields, fine_loads + nesting.kept[node] * fields, fields);
    }
    free(nesting.kept);
    return true;
}
