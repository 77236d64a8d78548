#include "solver/problem/conductivity.h"

#include "solver/base/memory.h"
#include "solver/formula/constant.h"
#include "solver/formula/spelling.h"
#include "solver/problem/membrane.h"

#include <stdio.h>

static const char *const keys[] = {"conductivity", "fibre", "sheet"};

const char *tissue_key(int index) {
    return index < COUNT_OF(keys) ? keys[index] : NULL;
}

bool is_tissue_key(const char *key) {
    bool is_known = false;
    for (int i = 0; i < COUNT_OF(keys); i++) {
        is_known |= strcmp(keys[i], key) == 0;
    }
    return is_known;
}

static void check_keys(const Model *model, const Section *section, Failure *failure) {
    for (int i = 0; i < section->count; i++) {
        const Setting *setting = &section->settings[i];
        Spelling spelling = {.word = setting->key};
        for (int k = 0; k < COUNT_OF(keys); k++) {
            spelling_offer(&spelling, keys[k]);
        }
        const Definition *constant = scope_find(&model->scope, setting->key);
        if (constant != NULL && constant->text != NULL) {
            failure_record(failure, FAILURE_INPUT, "%s: %s belongs in [model], or in the [tissue] section of a region",
                           setting->value.place, setting->key);
        } else if (spelling.distance > 0) {
            failure_record(failure, FAILURE_INPUT, "%s: unknown key \"%s\" in [tissue]; the nearest known is \"%s\"",
                           setting->value.place, setting->key, spelling.nearest);
        }
    }
}

typedef struct {
    int count; /* as written */
    Expr x[MAX_DIMENSION];
} Triple;

static Triple read_triple(Model *model, const char *key, Source source, int fewest) {
    Graph *graph = model->scope.graph;
    Failure *failure = graph->failure;
    Triple triple = {0};
    Operand *items = formula_parse_list(&model->scope, source.text, source.place, &triple.count);
    for (int i = 0; i < triple.count && i < MAX_DIMENSION; i++) {
        triple.x[i] = key == keys[0] ? membrane_diffusivity(model, items[i], source.place) : items[i].expr;
        if (!expr_uses_only(graph, items[i].expr, USES_POSITION)) {
            failure_record(failure, FAILURE_INPUT, "%s: %s may depend on x, y and z only", source.place, key);
        }
    }
    free(items);
    /* With no value to spare, a comma can only separate. */
    if (!failed(failure) && triple.count != fewest && !formula_check_commas(source.text, failure)) {
        failure_prefix(failure, "%s", source.place);
    }
    if (triple.count < fewest || triple.count > MAX_DIMENSION) {
        failure_record(failure, FAILURE_INPUT, "%s: %s needs %s3 values here, not %d", source.place, key,
                       fewest == 1 ? "1 to " : (fewest == 2 ? "2 or " : ""), triple.count);
    }
    return triple;
}

/* By formula, else from the mesh's cells, else along an axis. */
static Triple read_direction(Model *model, const char *key, Source source, int cell_variable, int axis) {
    Graph *graph = model->scope.graph;
    Triple direction = {0};
    if (source.text == NULL) {
        for (int i = 0; i < MAX_DIMENSION; i++) {
            const Expr along_axis = i == axis ? EXPR_ONE : EXPR_ZERO;
            direction.x[i] = cell_variable >= 0 ? expr_variable(graph, cell_variable + i) : along_axis;
        }
        return direction;
    }
    direction = read_triple(model, key, source, model->dimension);
    for (int i = model->dimension; i < MAX_DIMENSION; i++) {
        if (direction.x[i] != EXPR_ZERO) {
            failure_record(graph->failure, FAILURE_INPUT, "%s: %s leaves the %dD domain: its component %d must be 0",
                           source.place, key, model->dimension, i + 1);
        }
    }
    return direction;
}

static Expr dot(Graph *graph, const Triple *a, const Triple *b) {
    Expr sum = EXPR_ZERO;
    for (int i = 0; i < MAX_DIMENSION; i++) {
        sum = expr_add_product(graph, sum, a->x[i], b->x[i]);
    }
    return sum;
}

/* The part of the sheet that is perpendicular to the fibre. */
static Triple across_fibre(Graph *graph, const Triple *sheet, const Triple *fibre) {
    const Expr overlap = dot(graph, sheet, fibre);
    const Expr share = expr_divide(graph, overlap, dot(graph, fibre, fibre));
    Triple across = {0};
    for (int i = 0; i < MAX_DIMENSION; i++) {
        across.x[i] = expr_subtract(graph, sheet->x[i], expr_multiply(graph, share, fibre->x[i]));
    }
    return across;
}

/* P v: a triangle's direction is its normal, and an interval's its tangent. */
static Triple along_cell(Graph *graph, const Mesh *mesh, const Triple *vector) {
    Triple direction = {0}, along = {0};
    for (int i = 0; i < MAX_DIMENSION; i++) {
        direction.x[i] = expr_variable(graph, VARIABLE_DIRECTION + i);
    }
    for (int i = 0; i < MAX_DIMENSION; i++) {
        const Expr part = expr_multiply(graph, dot(graph, vector, &direction), direction.x[i]);
        along.x[i] = mesh->dimension == 1 ? part : expr_subtract(graph, vector->x[i], part);
    }
    return along;
}

/* A cable's fibre is its tangent. One that is perpendicular to a surface stays so, and leaves the conductivity across
 * it in all directions. `share` receives how much of the fibre's length lies along a surface. */
static Triple lay_fibre(Graph *graph, const Mesh *mesh, const Triple *given, Expr *share) {
    Triple fibre = along_cell(graph, mesh, given);
    const Expr part =
        expr_unary(graph, OP_SQRT, expr_divide(graph, dot(graph, &fibre, &fibre), dot(graph, given, given)));
    const Expr has_part = expr_binary(graph, OP_LESS, expr_constant(graph, FIBRE_ROUNDING), part);
    for (int i = 0; i < MAX_DIMENSION; i++) {
        fibre.x[i] = mesh->dimension == 1 ? expr_variable(graph, VARIABLE_DIRECTION + i)
                                          : expr_select(graph, has_part, fibre.x[i], given->x[i]);
    }
    *share = mesh->dimension == 1 ? EXPR_ONE : part;
    return fibre;
}

/* Replaces M by (M P)ᵀ, so that twice gives P M P. */
static void project_rows(Graph *graph, const Mesh *mesh, Expr *tensor) {
    const int axes = mesh->space_dimension;
    Triple rows[MAX_DIMENSION] = {0};
    for (int i = 0; i < axes * axes; i++) {
        rows[i / axes].x[i % axes] = tensor[i];
    }
    for (int i = 0; i < axes * axes; i++) {
        tensor[i] = along_cell(graph, mesh, &rows[i % axes]).x[i / axes];
    }
}

/* Adds (value − base) d dᵀ / |d|². */
static void add_direction(Graph *graph, int dimension, Expr value, Expr base, const Triple *direction, Expr *tensor) {
    const Expr excess = value != base ? expr_subtract(graph, value, base) : EXPR_ZERO;
    const Expr scale = excess != EXPR_ZERO ? expr_divide(graph, excess, dot(graph, direction, direction)) : EXPR_ZERO;
    for (int i = 0; i < dimension; i++) {
        for (int j = 0; j < dimension; j++) {
            const Expr outer = expr_multiply(graph, direction->x[i], direction->x[j]);
            tensor[i * dimension + j] = expr_add_product(graph, tensor[i * dimension + j], scale, outer);
        }
    }
}

/* A value that dips to zero between the points that tissue_check looks at must not pass unnoticed. */
static Expr positive_or_nan(Graph *graph, Expr value) {
    const Expr is_positive = expr_binary(graph, OP_LESS, EXPR_ZERO, value);
    return expr_select(graph, is_positive, value, expr_constant(graph, NAN));
}

typedef struct {
    Source values, fibre, sheet;
} TissueSources;

static void build_tensor(Model *model, const TissueSources *sources, const Mesh *mesh, Expr *tensor, Expr *parts) {
    Graph *graph = model->scope.graph;
    const int dimension = model->dimension;
    const Triple given = read_triple(model, keys[0], sources->values, 1);
    const Triple stated = read_direction(model, keys[1], sources->fibre, mesh->fibres != NULL ? VARIABLE_FIBRE : -1, 0);
    Expr share = EXPR_ONE;
    const Triple fibre = mesh_is_curved(mesh) ? lay_fibre(graph, mesh, &stated, &share) : stated;
    const Triple sheet = read_direction(model, keys[2], sources->sheet, mesh->sheets != NULL ? VARIABLE_SHEET : -1, 1);
    const Triple across = across_fibre(graph, &sheet, &fibre);
    Expr values[MAX_DIMENSION];
    for (int i = 0; i < MAX_DIMENSION; i++) {
        parts[PART_CONDUCTIVITY + i] = i < given.count || i == 0 ? given.x[i] : parts[PART_CONDUCTIVITY + i - 1];
        values[i] = positive_or_nan(graph, parts[PART_CONDUCTIVITY + i]);
    }
    /* In a triangle the sheet is what lies across the fibre, unless one is given that can leave it. */
    const bool sheet_is_free =
        mesh->dimension == 3 ||
        (sources->sheet.text == NULL ? mesh->sheets != NULL : mesh->dimension == 2 && dimension == 3);
    const Expr base = values[sheet_is_free ? 2 : 1];
    for (int i = 0; i < dimension * dimension; i++) {
        tensor[i] = i % (dimension + 1) == 0 ? base : EXPR_ZERO;
    }
    add_direction(graph, dimension, values[0], base, &fibre, tensor);
    add_direction(graph, dimension, values[1], base, &across, tensor);
    for (int side = 0; side < 2 && mesh_is_curved(mesh); side++) {
        project_rows(graph, mesh, tensor);
    }

    const Expr squared = dot(graph, &fibre, &fibre);
    for (int i = 0; i < MAX_DIMENSION; i++) {
        parts[PART_FIBRE + i] = expr_divide(graph, fibre.x[i], expr_unary(graph, OP_SQRT, squared));
    }
    const bool needs_sheet = sources->sheet.text != NULL || values[1] != base;
    const bool needs_fibre = sources->fibre.text != NULL || values[0] != base || needs_sheet;
    const Expr across_squared = dot(graph, &across, &across);
    parts[PART_FIBRE_SQUARED] = needs_fibre ? squared : EXPR_ONE;
    parts[PART_SHEET_SINE] = needs_sheet ? expr_divide(graph, across_squared, dot(graph, &sheet, &sheet)) : EXPR_ONE;
    parts[PART_FIBRE_ALONG] =
        values[0] != base && (sources->fibre.text != NULL || mesh->fibres == NULL) ? share : EXPR_ONE;
}

static Source tissue_value(const Section *section, const Section *region, const char *key) {
    const Source own = region != NULL ? section_value(region, key) : (Source){0};
    return own.text != NULL ? own : section_value(section, key);
}

static void compile(Graph *graph, int dimension, const Expr *tensor, const Expr *parts, Conductivity *conductivity) {
    const int entries = dimension * dimension;
    Expr outputs[MAX_DIMENSION * (MAX_DIMENSION + 1)] = {0};
    COPY(outputs, tensor, entries);
    for (int i = 0; i < entries; i++) {
        Expr *sum = &outputs[entries + i % dimension];
        *sum = expr_add(graph, *sum, expr_derivative(graph, tensor[i], VARIABLE_X + i / dimension));
    }
    conductivity->tensor = compile_for_points(graph, outputs, entries);
    conductivity->with_divergence = compile_for_points(graph, outputs, entries + dimension);
    conductivity->parts = compile_for_points(graph, parts, PART_COUNT);
    for (int i = 0; i < PART_COUNT; i++) {
        conductivity->parts_vary |= !expr_is_constant(graph, parts[i]);
    }
}

Conductivity *conductivity_read(Model *model, const Section *section, const Section *region, const Mesh *mesh,
                                TissueFormulas *formulas) {
    Graph *graph = model->scope.graph;
    check_keys(model, section, graph->failure);
    TissueSources sources = {tissue_value(section, region, keys[0]), tissue_value(section, region, keys[1]),
                             tissue_value(section, region, keys[2])};
    if (sources.values.text == NULL) {
        sources.values = (Source){"1", "[tissue]"};
    }
    Expr parts[PART_COUNT];
    build_tensor(model, &sources, mesh, formulas->tensor, parts);
    COPY(formulas->values, parts + PART_CONDUCTIVITY, MAX_DIMENSION);
    Conductivity *conductivity = ALLOCATE(Conductivity, 1, graph->failure);
    if (conductivity != NULL) {
        compile(graph, model->dimension, formulas->tensor, parts, conductivity);
        const char *fibre_place = sources.fibre.text != NULL ? sources.fibre.place : sources.values.place;
        snprintf(conductivity->value_place, sizeof conductivity->value_place, "%s", sources.values.place);
        snprintf(conductivity->fibre_place, sizeof conductivity->fibre_place, "%s", fibre_place);
        snprintf(conductivity->sheet_place, sizeof conductivity->sheet_place, "%s",
                 sources.sheet.text != NULL ? sources.sheet.place : fibre_place);
    }
    return conductivity;
}

void conductivity_destroy(Conductivity *conductivity) {
    if (conductivity != NULL) {
        program_destroy(conductivity->tensor);
        program_destroy(conductivity->with_divergence);
        program_destroy(conductivity->parts);
        program_destroy(conductivity->cell_source);
        free(conductivity);
    }
}
