#include "solver/formats/mesh_file.h"

#include "solver/base/memory.h"
#include "solver/base/text.h"
#include "solver/formats/flatten.h"
#include "solver/formats/inspect.h"
#include "solver/formats/simplices.h"
#include "solver/formats/weld.h"
#include "solver/mesh/regions.h"

static void tell_of_shapes(const Dataset *dataset, int dimension) {
    int counts[SHAPE_COUNT] = {0}, lower = 0;
    for (int element = 0; element < dataset->element_count; element++) {
        counts[dataset->elements[element].shape]++;
    }
    char cut[160] = "";
    for (ElementShape shape = SHAPE_LINE; shape < SHAPE_GHOST; shape++) {
        if (SHAPES[shape].dimension < dimension) {
            lower += counts[shape];
        } else if (shape > SHAPE_TETRAHEDRON && counts[shape] > 0) {
            text_append(cut, sizeof cut, " and ", "%s (%d of them)", SHAPES[shape].plural, counts[shape]);
        }
    }
    if (cut[0] != '\0') {
        mesh_notice(dataset->notices, "%s are cut into %s", cut, SHAPES[dimension].plural);
    }
    if (dataset->has_higher_order[dimension]) {
        mesh_notice(dataset->notices,
                    "second-order and higher cells are read by their corners, so curved sides are straight");
    }
    if (lower > 0 && !dataset->lists_boundary) {
        mesh_notice(dataset->notices, "elements of a lower dimension than the %s are left out (%d of them)",
                    SHAPES[dimension].plural, lower);
    }
}

static void add_cells(Mesh *mesh, const Dataset *dataset, const TissueArrays *arrays) {
    const int size = mesh->dimension + 1;
    /* A solid's last try may be none of its simplices, and needs room too. */
    int *pieces = NULL, capacity = 0;
    mesh->cell_count = 0;
    for (int index = 0; index < dataset->element_count; index++) {
        const Element element = dataset->elements[index];
        if (SHAPES[element.shape].dimension != mesh->dimension ||
            !RESERVE(pieces, capacity, size * (simplices_at_most(element) + 1L), dataset->failure)) {
            continue;
        }
        const int count = simplices_of(element, dataset_corners(dataset, index), dataset->points, pieces);
        const int region = tissue_region(dataset, arrays, index);
        COPY(mesh->cells + (long)size * mesh->cell_count, pieces, size * count);
        for (int cell = mesh->cell_count; cell < mesh->cell_count + count; cell++) {
            mesh->regions[cell] = region;
            if (mesh->fibres != NULL) {
                mesh->fibres[cell] = tissue_direction(dataset, arrays, ARRAY_FIBRES, index);
            }
            if (mesh->sheets != NULL) {
                mesh->sheets[cell] = tissue_direction(dataset, arrays, ARRAY_SHEETS, index);
            }
        }
        mesh->cell_count += count;
    }
    free(pieces);
}

/* Not yet finished. */
static Mesh *cut_into_cells(Dataset *dataset, int dimension, const TissueArrays *arrays) {
    Failure *failure = dataset->failure;
    long most = 0;
    dataset_weld(dataset, dimension);
    for (int element = 0; element < dataset->element_count; element++) {
        most += dataset_element_dimension(dataset, element) == dimension ? simplices_at_most(dataset->elements[element])
                                                                         : 0;
    }
    Mesh *mesh = failed(failure) ? NULL : mesh_create(dimension, dataset->point_count, most, failure);
    if (mesh == NULL) {
        return NULL;
    }
    mesh->fibres = arrays->of[ARRAY_FIBRES] != NULL ? ALLOCATE(Point, most, failure) : NULL;
    /* Along a line, only the fibre counts. */
    mesh->sheets = arrays->of[ARRAY_SHEETS] != NULL && dimension > 1 ? ALLOCATE(Point, most, failure) : NULL;
    mesh->names = dataset->names;
    mesh->name_count = dataset->name_count;
    dataset->names = NULL;
    if (!failed(failure)) {
        COPY(mesh->nodes, dataset->points, mesh->node_count);
        add_cells(mesh, dataset, arrays);
    }
    return mesh;
}

static void exclude_region(Mesh *mesh, int tag) {
    int kept = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (mesh->regions[cell] != tag) {
            memmove(mesh->cells + (long)kept * (mesh->dimension + 1), mesh_cell(mesh, cell),
                    (size_t)(mesh->dimension + 1) * sizeof *mesh->cells);
            mesh_inherit_cell(mesh, kept++, mesh, cell);
        }
    }
    mesh->cell_count = kept;
}

static void exclude(Mesh *mesh, const char *list, MeshNotices *notices, Failure *failure) {
    const int before = mesh->cell_count;
    for (const char *at = list + strspn(list, ", \t"); *at != '\0' && !failed(failure); at += strspn(at, ", \t")) {
        int length = (int)strcspn(at, ","), tag = 0;
        while (at[length - 1] == ' ' || at[length - 1] == '\t') {
            length--;
        }
        Word name;
        snprintf(name.text, sizeof name.text, "%.*s", length, at);
        if (mesh_find_region(mesh, name.text, "exclude", &tag, failure)) {
            exclude_region(mesh, tag);
        }
        at += length;
    }
    mesh_notice(notices, "the excluded regions' cells are left out (%d of %d)", before - mesh->cell_count, before);
}

Mesh *mesh_of_dataset(Dataset *dataset, const MeshChoices *choices) {
    Failure *failure = dataset->failure;
    MeshNotices *notices = dataset->notices;
    const int dimension = dataset_dimension(dataset);
    tell_of_shapes(dataset, dimension);
    const TissueArrays arrays = tissue_arrays_choose(dataset, &choices->arrays);
    Mesh *mesh = dimension > 0 && !failed(failure) ? cut_into_cells(dataset, dimension, &arrays) : NULL;
    dataset_clear(dataset);
    if (mesh != NULL && !failed(failure) && choices->excluded != NULL) {
        exclude(mesh, choices->excluded, notices, failure);
    }
    if (mesh == NULL || mesh->cell_count == 0) {
        failure_record(failure, FAILURE_INPUT, "it has no cells%s",
                       mesh != NULL && choices->excluded != NULL ? " that are not excluded"
                                                                 : ": no lines, surfaces or volumes");
    }
    if (mesh != NULL && !failed(failure)) {
        mesh_flatten(mesh, notices);
        if (mesh_reorder(mesh, failure) && mesh_finish(mesh, failure) && mesh_inspect(mesh, notices, failure)) {
            return mesh;
        }
    }
    mesh_release(mesh);
    return NULL;
}

Mesh *mesh_file_read(const char *path, const MeshChoices *choices, MeshNotices *notices, Failure *failure) {
    *notices = (MeshNotices){0};
    if (!(choices->scale > 0 && isfinite(choices->scale))) {
        failure_record(failure, FAILURE_INPUT, "%s: the scale must be above 0, not %g", path, choices->scale);
        return NULL;
    }
    const char *wanted[MAX_WANTED_ARRAYS];
    tissue_arrays_wanted(&choices->arrays, wanted);
    Dataset dataset = {choices->scale, wanted, notices, .failure = failure};
    if (!dataset_read(&dataset, path)) {
        dataset_clear(&dataset);
        return NULL;
    }
    Mesh *mesh = mesh_of_dataset(&dataset, choices);
    if (mesh == NULL) {
        failure_prefix(failure, "%s", path);
    }
    return mesh;
}
