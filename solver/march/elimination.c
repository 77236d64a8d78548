#include "solver/march/elimination.h"

#include "solver/base/memory.h"

enum { EMPTY = -1 };

typedef struct {
    int fields;
    int *entries; /* [fields][fields] */
    bool is_done[MAX_FIELDS];
    int link_count, target_count, target_capacity;
} Planning;

/* The entries that eliminating a field would change. */
static int markowitz_count(const Planning *plan, int field) {
    int in_row = 0, in_column = 0;
    for (int other = 0; other < plan->fields; other++) {
        if (other != field && !plan->is_done[other]) {
            in_row += plan->entries[field * plan->fields + other] != EMPTY;
            in_column += plan->entries[other * plan->fields + field] != EMPTY;
        }
    }
    return in_row * in_column;
}

static int choose_pivot(const Planning *plan) {
    int best = 0, least = 0;
    for (int field = 1; field < plan->fields; field++) {
        const int count = plan->is_done[field] ? 0 : markowitz_count(plan, field);
        if (!plan->is_done[field] && (best == 0 || count < least)) {
            best = field;
            least = count;
        }
    }
    return best;
}

/* Of a row or a column, whose entries are `stride` apart. Gives the end of its links. */
static int add_links(Planning *plan, const int *line, int stride, Link *links) {
    for (int other = 0; other < plan->fields; other++) {
        if (!plan->is_done[other] && line[(long)other * stride] != EMPTY) {
            links[plan->link_count++] = (Link){other, line[(long)other * stride]};
        }
    }
    return plan->link_count;
}

static void eliminate(Planning *plan, Elimination *elimination, Pivot *pivot, Failure *failure) {
    const int fields = plan->fields, field = choose_pivot(plan);
    plan->is_done[field] = true;
    *pivot = (Pivot){field, plan->entries[field * fields + field], .column = plan->link_count};
    pivot->row = add_links(plan, plan->entries + field, fields, elimination->links);
    pivot->end = add_links(plan, plan->entries + (long)field * fields, 1, elimination->links);
    const int changed = (pivot->row - pivot->column) * (pivot->end - pivot->row);
    if (!RESERVE(elimination->targets, plan->target_capacity, plan->target_count + changed + 1, failure)) {
        return;
    }
    for (int i = pivot->column; i < pivot->row; i++) {
        for (int j = pivot->row; j < pivot->end; j++) {
            int *entry = &plan->entries[elimination->links[i].field * fields + elimination->links[j].field];
            *entry = *entry == EMPTY ? elimination->count++ : *entry;
            elimination->targets[plan->target_count++] = *entry;
        }
    }
}

bool elimination_plan(Elimination *elimination, const JacobianPattern *pattern, int fields, Failure *failure) {
    *elimination = (Elimination){pattern->count, ALLOCATE(Pivot, fields, failure),
                                 .links = ALLOCATE(Link, (fields * fields), failure)};
    Planning plan = {fields, .entries = ALLOCATE(int, (fields * fields), failure)};
    for (int i = 0; i < fields && !failed(failure); i++) {
        for (int j = 0, k = pattern->starts[i]; j < fields; j++) {
            plan.entries[i * fields + j] = k < pattern->starts[i + 1] && pattern->columns[k] == j ? k++ : EMPTY;
        }
    }
    for (int i = 0; i + 1 < fields && !failed(failure); i++) {
        eliminate(&plan, elimination, &elimination->pivots[i], failure);
    }
    free(plan.entries);
    return !failed(failure);
}

void elimination_release(Elimination *elimination) {
    free(elimination->pivots);
    free(elimination->links);
    free(elimination->targets);
    *elimination = (Elimination){0};
}
