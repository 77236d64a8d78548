#include "solver/formats/tissue_arrays.h"

#include "solver/base/memory.h"
#include "solver/base/text.h"

#include <limits.h>
#include <strings.h>

static const char *const ROLES[ARRAY_ROLE_COUNT] = {"regions", "fibres", "sheets"};

/* In any letter case; the earlier wins. */
static const char *const *const USUAL[ARRAY_ROLE_COUNT] = {
    (const char *const[]){"gmsh:physical", "elemTag", "elemTags", "region", "regions", "region_id", "tag", "tags",
                          "material", "materials", "material_id", "MaterialID", "MaterialIds", "CellEntityIds",
                          "subdomain", "label", "labels", NULL},
    (const char *const[]){"fibres", "fibers", "fibre", "fiber", "f0", "f_0", "fibre_direction", "fiber_direction",
                          "FiberDirection", "lon", NULL},
    (const char *const[]){"sheets", "sheet", "s0", "s_0", "sheet_direction", "SheetDirection", NULL},
};

void tissue_arrays_wanted(const ArrayNames *names, const char *wanted[MAX_WANTED_ARRAYS]) {
    for (ArrayRole role = 0; role < ARRAY_ROLE_COUNT; role++) {
        for (const char *const *name = names->of[role] != NULL ? (const char *[]){names->of[role], NULL} : USUAL[role];
             *name != NULL; name++) {
            *wanted++ = *name;
        }
    }
    *wanted = NULL;
}

/* Whole numbers, and not only zeros where `needs_any`. NaN marks an element without a value. */
static bool holds_tags(const DataArray *array, bool needs_any) {
    bool has_any = !needs_any, is_whole = array->components == 1;
    for (int i = 0; i < array->row_count && is_whole; i++) {
        const double tag = array->values[i];
        is_whole = isnan(tag) || (fabs(tag) <= INT_MAX && tag == floor(tag));
        has_any |= fabs(tag) > 0;
    }
    return is_whole && has_any;
}

static bool suits(const DataArray *array, ArrayRole role, bool is_named) {
    const int components = array->components;
    return array->is_wanted && (role == ARRAY_REGIONS ? holds_tags(array, !is_named)
                                                      : components == 2 || components == 3 ||
                                                            (role == ARRAY_FIBRES && components % 3 == 0));
}

/* One on cells wins over one on points. */
static const DataArray *find(const Dataset *dataset, const char *name, ArrayRole role, bool is_named) {
    const DataArray *found = NULL;
    for (const DataArray *array = dataset->arrays; array != END_OF(dataset->arrays, dataset->array_count); array++) {
        if (strcasecmp(array->name, name) == 0 && (found == NULL || array->centring < found->centring) &&
            suits(array, role, is_named)) {
            found = array;
        }
    }
    return found;
}

typedef struct {
    int count;
    char text[150];
} NameList;

static NameList list_others(const Dataset *dataset, const TissueArrays *taken) {
    NameList list = {0};
    for (const DataArray *array = dataset->arrays; array != END_OF(dataset->arrays, dataset->array_count); array++) {
        const bool is_taken =
            array == taken->of[ARRAY_REGIONS] || array == taken->of[ARRAY_FIBRES] || array == taken->of[ARRAY_SHEETS];
        if (!is_taken && !array->is_built_in && list.count++ < 6) {
            text_append(list.text, sizeof list.text, ", ", "%.40s", array->name);
        }
    }
    if (list.count > 6) {
        text_append(list.text, sizeof list.text, " ", "and %d more", list.count - 6);
    }
    return list;
}

static void tell(const Dataset *dataset, const TissueArrays *arrays) {
    char taken[200] = "";
    for (ArrayRole role = 0; role < ARRAY_ROLE_COUNT; role++) {
        const DataArray *array = arrays->of[role];
        if (array != NULL && !array->is_built_in) {
            text_append(taken, sizeof taken, "; ", "%s from the array %.30s%s", ROLES[role], array->name,
                        array->centring == ON_POINTS ? " on the nodes" : "");
        }
    }
    if (taken[0] != '\0') {
        mesh_notice(dataset->notices, "taken: %s", taken);
    }
    const NameList others = list_others(dataset, arrays);
    if (others.count > 0) {
        mesh_notice(dataset->notices, "arrays left: %s. regions, fibres or sheets in [domain] takes one", others.text);
    }
}

TissueArrays tissue_arrays_choose(const Dataset *dataset, const ArrayNames *names) {
    TissueArrays arrays = {0};
    for (ArrayRole role = 0; role < ARRAY_ROLE_COUNT; role++) {
        const char *named = names->of[role];
        for (const char *const *name = USUAL[role]; named == NULL && *name != NULL && arrays.of[role] == NULL; name++) {
            arrays.of[role] = find(dataset, *name, role, false);
        }
        if (named != NULL && strcasecmp(named, "none") != 0 &&
            (arrays.of[role] = find(dataset, named, role, true)) == NULL) {
            const NameList all = list_others(dataset, &(TissueArrays){0});
            failure_record(dataset->failure, FAILURE_INPUT,
                           "%s = %.60s: it has no array of that name with %s. Its arrays are: %s", ROLES[role], named,
                           role == ARRAY_REGIONS ? "whole numbers" : "vectors", all.count > 0 ? all.text : "none");
        }
    }
    const DataArray *fibres = arrays.of[ARRAY_FIBRES];
    if (fibres == NULL) {
        arrays.of[ARRAY_SHEETS] = NULL;
    } else if (fibres->components > MAX_DIMENSION && arrays.of[ARRAY_SHEETS] == NULL &&
               names->of[ARRAY_SHEETS] == NULL) {
        arrays.of[ARRAY_SHEETS] = fibres;
        arrays.sheet_column = MAX_DIMENSION;
    }
    tell(dataset, &arrays);
    return arrays;
}

static int tag_at(const DataArray *array, int row) {
    return isnan(array->values[row]) ? 0 : (int)array->values[row];
}

int tissue_region(const Dataset *dataset, const TissueArrays *arrays, int element) {
    const DataArray *array = arrays->of[ARRAY_REGIONS];
    if (array == NULL || array->centring == ON_ELEMENTS) {
        return array != NULL ? tag_at(array, element) : 0;
    }
    const int *corners = dataset_corners(dataset, element);
    const int count = (int)fmin(dataset->elements[element].corner_count, MAX_POLYGON_CORNERS);
    int best = 0, most = 0;
    for (int i = 0; i < count; i++) {
        const int tag = tag_at(array, corners[i]);
        int votes = 0;
        for (int k = 0; k < count; k++) {
            votes += tag_at(array, corners[k]) == tag;
        }
        best = votes > most || (votes == most && tag < best) ? tag : best;
        most = votes > most ? votes : most;
    }
    return best;
}

/* Scaled by its largest component, so that its length can be squared; zero where the file gives none. */
static Point direction_at(const DataArray *array, int column, int row) {
    Point vector = {{0}};
    COPY(vector.x, array->values + (long)row * array->components + column, array->components == 2 ? 2 : MAX_DIMENSION);
    const double size = fabs(vector.x[0]) + fabs(vector.x[1]) + fabs(vector.x[2]);
    const double largest = fmax(fabs(vector.x[0]), fmax(fabs(vector.x[1]), fabs(vector.x[2])));
    return !isnan(size) && isnormal(largest) ? point_scaled(vector, 1 / largest) : (Point){{0}};
}

Point tissue_direction(const Dataset *dataset, const TissueArrays *arrays, ArrayRole role, int element) {
    const DataArray *array = arrays->of[role];
    const int column = role == ARRAY_SHEETS ? arrays->sheet_column : 0;
    if (array->centring == ON_ELEMENTS) {
        return direction_at(array, column, element);
    }
    Point sum = {{0}};
    for (int i = 0; i < dataset->elements[element].corner_count; i++) {
        const Point vector = direction_at(array, column, dataset_corners(dataset, element)[i]);
        sum =
            point_moved(sum, (point_dot(sum, vector) < 0 ? -1 : 1) / sqrt(fmax(point_dot(vector, vector), 1)), vector);
    }
    return sum;
}
