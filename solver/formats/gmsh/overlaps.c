/* Gmsh's physical groups may overlap, as "heart" and "scar" do, but a cell has one region. It takes the smallest of its
 * groups, which is the most specific; unlike "the first", that does not depend on the version of the format. */
#include "solver/base/memory.h"
#include "solver/formats/gmsh/reader.h"
#include "solver/formats/regions.h"
#include "solver/formats/weld.h"

/* No group at all, which is tag 0, gives way to any. */
static bool is_more_specific(const Regions *groups, int tag, int other) {
    const int size = groups->sizes[regions_find(groups, tag)].cell_count;
    const int other_size = groups->sizes[regions_find(groups, other)].cell_count;
    return other == 0 || (tag != 0 && (size != other_size ? size < other_size : tag < other));
}

/* A cell that is given twice for one region stays so, for mesh_finish to refuse. */
static void merge(Dataset *dataset, int dimension, const Regions *groups) {
    int *firsts = dataset_first_copies(dataset, dimension);
    double *tags = dataset->arrays[0].values;
    bool is_first = true;
    for (int element = 0; firsts != NULL && element < dataset->element_count; element++) {
        const int own = (int)tags[element], other = (int)tags[firsts[element]];
        if (own == other) {
            continue;
        }
        const int winner = is_more_specific(groups, own, other) ? own : other;
        if (is_first) {
            mesh_notice(dataset->notices,
                        "physical groups overlap, and a cell's region is the smallest of its groups: "
                        "%d rather than %d, for example",
                        winner, winner == other ? own : other);
        }
        is_first = false;
        tags[firsts[element]] = winner;
        dataset->elements[element].shape = SHAPE_GHOST;
    }
    free(firsts);
}

void msh_merge_overlaps(Dataset *dataset) {
    const int dimension = dataset_dimension(dataset);
    int *tags = ALLOCATE(int, dataset->element_count, dataset->failure), count = 0;
    if (tags == NULL) {
        return;
    }
    for (int element = 0; element < dataset->element_count; element++) {
        if (dataset_element_dimension(dataset, element) == dimension) {
            tags[count++] = (int)dataset->arrays[0].values[element];
        }
    }
    const Regions groups = regions_count(tags, count, dataset->failure);
    free(tags);
    if (groups.count > 1 && dimension > 0) {
        merge(dataset, dimension, &groups);
    }
    free(groups.sizes);
}
