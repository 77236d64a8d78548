/* Gmsh's physical groups may overlap, as "heart" and "scar" do, but a cell has one region. It takes the smallest of its
 * groups, which is the most specific; unlike "the first", that does not depend on the version of the format. */
#include "solver/base/memory.h"
#include "solver/formats/draft.h"
#include "solver/formats/regions.h"

#include <xxhash.h>

typedef struct {
    int nodes[MAX_CORNERS];
} CellKey;

static CellKey key_of(const DraftCell *cell) {
    CellKey key = {{0}};
    for (int corner = 0; corner < MAX_CORNERS; corner++) {
        int place = corner;
        for (; place > 0 && key.nodes[place - 1] > cell->nodes[corner]; place--) {
            key.nodes[place] = key.nodes[place - 1];
        }
        key.nodes[place] = cell->nodes[corner];
    }
    return key;
}

/* The slot that holds 1 + the place of a cell with the same nodes, or the empty one where it belongs. */
static int *find_slot(const Draft *draft, int *slots, size_t slot_count, const DraftCell *cell) {
    const CellKey key = key_of(cell);
    for (size_t slot = XXH3_64bits(&key, sizeof key) % slot_count;; slot = (slot + 1) % slot_count) {
        if (slots[slot] == 0 || memcmp(key_of(&draft->cells[slots[slot] - 1]).nodes, key.nodes, sizeof key) == 0) {
            return &slots[slot];
        }
    }
}

/* No group at all, which is tag 0, gives way to any. */
static bool is_more_specific(const Regions *groups, int tag, int other) {
    const int size = groups->sizes[regions_find(groups, tag)].cell_count;
    const int other_size = groups->sizes[regions_find(groups, other)].cell_count;
    return other == 0 || (tag != 0 && (size != other_size ? size < other_size : tag < other));
}

/* A cell that is given twice for one region stays so, for mesh_finish to refuse. */
static bool merge(Draft *draft, const Regions *groups, Failure *failure) {
    const size_t slot_count = 2 * (size_t)draft->cell_count;
    int *slots = ALLOCATE(int, slot_count, failure);
    if (slots == NULL) {
        return false;
    }
    int kept = 0;
    for (int i = 0; i < draft->cell_count; i++) {
        const DraftCell cell = draft->cells[i];
        int *slot = find_slot(draft, slots, slot_count, &cell);
        if (*slot == 0 || draft->cells[*slot - 1].region == cell.region) {
            draft->cells[kept++] = cell;
            *slot = kept;
            continue;
        }
        int *region = &draft->cells[*slot - 1].region;
        const int winner = is_more_specific(groups, cell.region, *region) ? cell.region : *region;
        if (kept == i) {
            mesh_notice(draft->notices,
                        "physical groups overlap, and a cell's region is the smallest of its groups: "
                        "%d rather than %d, for example",
                        winner, winner == *region ? cell.region : *region);
        }
        *region = winner;
    }
    draft->cell_count = kept;
    free(slots);
    return true;
}

bool draft_merge_overlaps(Draft *draft, Failure *failure) {
    int *tags = ALLOCATE(int, draft->cell_count, failure);
    if (tags == NULL) {
        return false;
    }
    for (int cell = 0; cell < draft->cell_count; cell++) {
        tags[cell] = draft->cells[cell].region;
    }
    const Regions groups = regions_count(tags, draft->cell_count, failure);
    free(tags);
    const bool ok = !failed(failure) && (groups.count < 2 || merge(draft, &groups, failure));
    free(groups.sizes);
    return ok;
}
