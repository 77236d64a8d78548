#include "solver/problem/problem.h"

#include "solver/base/memory.h"
#include "solver/formula/singular.h"
#include "solver/problem/conductivity.h"
#include "solver/problem/data.h"
#include "solver/problem/membrane.h"
#include "solver/problem/regions.h"
#include "solver/problem/sample.h"
#include "solver/problem/scales.h"
#include "solver/problem/spatial.h"
#include "solver/problem/switches.h"
#include "solver/problem/terms.h"
#include "solver/problem/tissue.h"
#include "solver/problem/warnings.h"

#include <xxhash.h>

enum { CELL_SOURCE_DEGREE = 7 };
enum { WANTS_VALUES = 1, WANTS_RATES = 2, WANTS_GRADIENT = 4, WANTS_ALL = 7 };

/* Below this a stimulus is the far tail of one that lies elsewhere. */
static const double NO_CURRENT = 1e-12;

/* All are owned. */
struct ProblemData {
    Graph *graph;   /* of `formulas` alone, and only read */
    Expr *formulas; /* [material_count][fields + 1] as problem_formulas gives them */
    Program *initial;
    Program *exact[WANTS_ALL + 1]; /* one for each choice of outputs, which then share their subexpressions */
};

typedef struct {
    Problem *problem;
    const ProblemSpec *spec;
    Graph *graph;
    Sampling everywhere;
    ExactSolution exact;
    Switches switches;
    Expr initial[MAX_FIELDS];
    RegionSections *sections; /* [material_count] */
} Builder;

static uint64_t section_hash(const char *title, const Section *section) {
    uint64_t hash = 0;
    for (int i = 0; i < section->count; i++) {
        hash += setting_hash(title, section->settings[i].key, section->settings[i].value.text);
    }
    return hash;
}

/* The place of a field's key, or else of the section's first. */
static const char *field_place(const Builder *builder, const Section *section, int field) {
    const Source source = section_value(section, builder->problem->field_names[field]);
    return source.text != NULL ? source.place : section->settings[0].value.place;
}

static void check_finite(const Builder *builder, const Sampling *sampling, const Expr *exprs, int count,
                         const Section *section, const char *what) {
    const Extreme extreme = section->count > 0 ? sample_extreme(builder->graph, sampling, exprs, count) : (Extreme){0};
    Failure *failure = builder->graph->failure;
    if (!failed(failure) && !isfinite(extreme.size)) {
        failure_record(failure, FAILURE_INPUT, "%s: %s is not finite", field_place(builder, section, extreme.index),
                       what);
        failure_append_point(failure, extreme.at, builder->problem->dimension, extreme.t);
    }
}

static void compile_exact(Builder *builder) {
    Graph *graph = builder->graph;
    const Problem *problem = builder->problem;
    const Expr *fields = builder->exact.fields;
    for (int wants = 1; wants <= WANTS_ALL; wants++) {
        Expr outputs[2 * MAX_FIELDS + MAX_DIMENSION];
        int count = 0;
        for (int i = 0; (wants & WANTS_VALUES) != 0 && i < problem->fields; i++) {
            outputs[count++] = fields[i];
        }
        for (int i = 0; (wants & WANTS_RATES) != 0 && i < problem->fields; i++) {
            outputs[count++] = expr_derivative(graph, fields[i], VARIABLE_T);
        }
        for (int i = 0; (wants & WANTS_GRADIENT) != 0 && i < problem->dimension; i++) {
            outputs[count++] = expr_derivative(graph, fields[0], VARIABLE_X + i);
        }
        problem->data->exact[wants] = compile_for_points(graph, outputs, count);
    }
}

static void refuse_beside_exact(const Section *section, const char *title, const char *reason, Failure *failure) {
    if (section->count > 0) {
        failure_record(failure, FAILURE_INPUT, "%s: [%s] cannot go with [exact], %s", section->settings[0].value.place,
                       title, reason);
    }
}

/* The data that all materials share. They use the constants of [model], not a region's. */
static void build_data(Builder *builder, Model *model) {
    Problem *problem = builder->problem;
    const ProblemSpec *spec = builder->spec;
    Graph *graph = builder->graph;
    problem->fields = model->fields;
    COPY(problem->field_names, model->field_names, MAX_FIELDS);
    Expr *initial = builder->initial;
    if (problem->has_exact) {
        refuse_beside_exact(&spec->initial, "initial", "which sets the initial data", graph->failure);
        builder->exact = read_exact(model, &spec->exact);
        const Mesh *mesh = builder->everywhere.mesh;
        problem->has_cell_sources = builder->exact.has_sources && mesh_is_curved(mesh);
        problem->cell_source_rule =
            problem->has_cell_sources ? quadrature_create(mesh->dimension, CELL_SOURCE_DEGREE, graph->failure) : NULL;
        check_finite(builder, &builder->everywhere, builder->exact.fields, model->fields, &spec->exact,
                     "the exact solution");
        compile_exact(builder);
        COPY(initial, builder->exact.fields, MAX_FIELDS);
    } else {
        read_initial(model, &spec->initial, initial);
    }
    for (int i = 0; i < model->fields; i++) {
        initial[i] = expr_substitute(graph, initial[i], VARIABLE_T, 1, &(Expr){EXPR_ZERO});
    }
    const Sampling at_start = {problem, builder->everywhere.mesh, .end_time = 0};
    check_finite(builder, &at_start, initial, model->fields, problem->has_exact ? &spec->exact : &spec->initial,
                 "the initial value");
    problem->data->initial = compile_for_points(graph, initial, model->fields);
    problem->is_scaled = model->is_scaled;
    for (int i = 0; i < model->fields; i++) {
        problem->scales[i] = 1;
    }
    if (model->is_scaled && !failed(graph->failure)) {
        scales_find(model, &at_start, initial, problem->scales);
    }
    problem->is_in_millivolts = unit_is_known(model->units[0]) && unit_same_dimension(model->units[0], UNIT_MV);
    problem->cellml_hash = model->cell != NULL ? model->hash : 0;
    problem->rest =
        model->initial[0] != NULL ? expr_value(graph, formula_parse(&model->scope, model->initial[0], NULL)) : 0;
    const double size = fmax(problem->scales[0], sample_extreme(graph, &at_start, initial, 1).size);
    problem->reach = problem->is_in_millivolts ? 128 : 2 * exp2(round(log2(size)));
}

static void check_needs_no_source(const Builder *builder, const Sampling *sampling, const Expr *residuals,
                                  const Expr *sizes) {
    const Problem *problem = builder->problem;
    Failure *failure = builder->graph->failure;
    const Extreme worst = sample_extreme(builder->graph, sampling, residuals, problem->fields);
    const Extreme scale = sample_extreme(builder->graph, sampling, sizes, problem->fields);
    if (!failed(failure) && worst.size > 1e-9 * scale.size + 1e-13) {
        failure_record(
            failure, FAILURE_INPUT, "%s: the solution does need sources: it leaves %.3g in the equation of %s",
            section_value(&builder->spec->exact, "sources").place, worst.size, problem->field_names[worst.index]);
        failure_append_point(failure, worst.at, problem->dimension, worst.t);
    }
}

static void add_sources(Builder *builder, Model *model, const Sampling *sampling, const Expr *tensor, Expr *terms) {
    Graph *graph = builder->graph;
    Expr residuals[MAX_FIELDS];
    Expr sizes[MAX_FIELDS];
    const bool is_curved = mesh_is_curved(sampling->mesh);
    const Expr diffusion = exact_diffusion(model, &builder->exact, tensor);
    exact_residuals(model, &builder->exact, is_curved ? EXPR_ZERO : diffusion, residuals, sizes);
    if (builder->problem->has_cell_sources) {
        const Expr source = expr_subtract(graph, EXPR_ZERO, diffusion);
        sampling->material->conductivity->cell_source = compile_for_points(graph, &source, 1);
    }
    if (expr_uses(graph, residuals[0], USES_CELL)) {
        failure_record(
            graph->failure, FAILURE_INPUT,
            "%s: [exact] cannot go with the mesh file's directions, which jump from cell to cell; give fibre "
            "and sheet as formulas",
            field_place(builder, &builder->spec->exact, 0));
    }
    check_finite(builder, sampling, residuals, model->fields, &builder->spec->exact, "the source that it needs");
    if (!builder->exact.has_sources) {
        /* A solution on a smooth surface does not satisfy u's equation on its facets. */
        residuals[0] = is_curved ? EXPR_ZERO : residuals[0];
        check_needs_no_source(builder, sampling, residuals, sizes);
        return;
    }
    for (int i = 0; i < model->fields; i++) {
        terms[i] = expr_subtract(graph, terms[i], residuals[i]);
    }
}

/* What is read of one material before any is checked. */
typedef struct {
    Model *model; /* owned */
    TissueFormulas tissue;
    Expr current;
} ProblemDraft;

static void build_terms(Builder *builder, ProblemDraft *draft, Material *material) {
    Model *model = draft->model;
    Graph *graph = builder->graph;
    Sampling sampling = builder->everywhere;
    sampling.material = material;
    Expr terms[MAX_FIELDS];
    COPY(terms, model->terms, MAX_FIELDS);
    Problem *problem = builder->problem;
    if (problem->has_exact) {
        add_sources(builder, model, &sampling, draft->tissue.tensor, terms);
    }
    const Section *stimuli[2] = {&builder->spec->stimulus, builder->sections[material - problem->materials].stimulus};
    for (int i = 0; i < 2 && stimuli[i] != NULL; i++) {
        if (problem->has_exact) {
            refuse_beside_exact(stimuli[i], "stimulus", "whose sources would cancel it", graph->failure);
            continue;
        }
        const Expr current = read_stimulus(model, stimuli[i]);
        check_finite(builder, &sampling, &current, 1, stimuli[i], "the stimulus");
        draft->current = expr_add(graph, draft->current, current);
    }
    Expr *kept = problem->data->formulas + (material - problem->materials) * (problem->fields + 1);
    COPY(kept, terms, problem->fields);
    kept[problem->fields] = draft->current;
    terms[0] = expr_subtract(graph, terms[0], draft->current);
    reaction_compile(graph, terms, model->fields, &problem->pattern, problem->is_scaled ? problem->reach : 0,
                     &material->reaction);
    switches_find(graph, terms, model->fields, sampling.end_time, &builder->switches);
}

static void read_material(Builder *builder, int index, ProblemDraft *draft) {
    Problem *problem = builder->problem;
    const ProblemSpec *spec = builder->spec;
    const Section *region = builder->sections[index].tissue, *stimulus = builder->sections[index].stimulus;
    Material *material = &problem->materials[index];
    draft->model = model_read(builder->graph, &spec->model, region, problem->dimension);
    if (draft->model == NULL) {
        return;
    }
    expr_remove_singularities(builder->graph, draft->model->terms, draft->model->fields);
    if (index == 0) {
        problem->membrane = membrane_read(draft->model, &spec->membrane);
    }
    draft->model->membrane = problem->membrane;
    material->conductivity =
        conductivity_read(draft->model, &spec->tissue, region, builder->everywhere.mesh, &draft->tissue);
    for (int i = 0; i < problem->dimension * problem->dimension; i++) {
        material->varies_in_cell |= expr_uses(builder->graph, draft->tissue.tensor[i], USES_POSITION);
    }
    for (int i = 0; i < MAX_DIMENSION; i++) {
        const Expr value = draft->tissue.values[i];
        material->diffusivities[i] = expr_is_constant(builder->graph, value) ? expr_value(builder->graph, value) : NAN;
    }
    const uint64_t parts[] = {draft->model->hash, section_hash("tissue", region != NULL ? region : &spec->tissue),
                              (uint64_t)material->region, index > 0, (uint64_t)problem->dimension};
    problem->hash += XXH64(parts, sizeof parts, stimulus != NULL ? section_hash("stimulus", stimulus) : 0);
}

static void find_pattern(Builder *builder, const ProblemDraft *drafts) {
    Problem *problem = builder->problem;
    VariableSet uses[MAX_FIELDS] = {0};
    for (int i = 0; i < problem->material_count; i++) {
        for (int field = 0; field < problem->fields; field++) {
            uses[field] = variable_union(uses[field], builder->graph->nodes[drafts[i].model->terms[field]].uses);
        }
    }
    pattern_find(uses, problem->fields, &problem->pattern);
}

static void gather_spatial_data(Builder *builder, const ProblemDraft *drafts) {
    Problem *problem = builder->problem;
    Graph *graph = builder->graph;
    Gathering gathering = {problem, graph, builder->everywhere.mesh, builder->everywhere.end_time, .material = -1};
    for (int field = 0; field < problem->fields; field++) {
        spatial_add(&gathering, DATUM_INITIAL, builder->initial[field]);
    }
    double strongest = 0;
    for (gathering.material = 0; gathering.material < problem->material_count; gathering.material++) {
        const ProblemDraft *draft = &drafts[gathering.material];
        for (int i = 0; i < problem->dimension; i++) {
            spatial_add(&gathering, DATUM_CONDUCTIVITY, expr_unary(graph, OP_LOG, draft->tissue.values[i]));
        }
        spatial_add_terms(&gathering, draft->model->terms);
        strongest = fmax(strongest, spatial_add(&gathering, DATUM_STIMULUS, draft->current));
    }
    if (problem->has_stimulus && strongest < NO_CURRENT) {
        problem_warn(problem, graph->failure,
                     "the stimulus is zero on the whole mesh, up to end_time; check its place and its units");
    }
}

static void review(Builder *builder, const ProblemDraft *drafts, Failure *failure) {
    Problem *problem = builder->problem;
    if (!problem->has_exact) {
        gather_spatial_data(builder, drafts);
    }
    Model **models = ALLOCATE(Model *, problem->material_count, failure);
    for (int i = 0; i < problem->material_count && models != NULL; i++) {
        models[i] = drafts[i].model;
    }
    if (!failed(failure) && section_value(&builder->spec->model, "f").text != NULL) {
        warn_of_unused_names(problem, &builder->spec->model, models);
    }
    free(models);
}

static void build(Builder *builder, ProblemDraft *drafts, Failure *failure) {
    Problem *problem = builder->problem;
    const ProblemSpec *spec = builder->spec;
    const Mesh *mesh = builder->everywhere.mesh;
    problem->material_count = regions_match(spec, mesh, problem->materials, builder->sections, failure);
    for (int i = 0; i < problem->material_count && !failed(failure); i++) {
        read_material(builder, i, &drafts[i]);
    }
    if (failed(failure) || !tissue_check(problem, mesh, failure)) {
        return;
    }
    build_data(builder, drafts[0].model);
    find_pattern(builder, drafts);
    const int formula_count = problem->material_count * (problem->fields + 1);
    problem->data->formulas = ALLOCATE(Expr, formula_count, failure);
    for (int i = 0; i < problem->material_count && !failed(failure); i++) {
        build_terms(builder, &drafts[i], &problem->materials[i]);
    }
    problem->switch_count = builder->switches.count;
    problem->switch_times = builder->switches.times;
    if (!failed(failure)) {
        review(builder, drafts, failure);
        problem->data->graph = graph_extract(builder->graph, problem->data->formulas, formula_count, failure);
    }
    if (!failed(failure) && problem->has_exact && !mesh_is_curved(mesh)) {
        check_exact_flux(&builder->everywhere, field_place(builder, &spec->exact, 0), failure);
    }
    problem->hash += section_hash("initial", &spec->initial) + section_hash("exact", &spec->exact) +
                     section_hash("stimulus", &spec->stimulus) + section_hash("membrane", &spec->membrane);
}

Problem *problem_create(const ProblemSpec *spec, const Mesh *mesh, double end_time, Failure *failure) {
    Problem *problem = ALLOCATE(Problem, 1, failure);
    if (problem == NULL) {
        return NULL;
    }
    const int count = 1 + spec->region_count + spec->stimulus_count; /* at most */
    *problem = (Problem){.dimension = mesh->space_dimension,
                         .cell_dimension = mesh->dimension,
                         .has_exact = spec->exact.count > 0,
                         .has_stimulus = spec->stimulus.count + spec->stimulus_count > 0};
    problem->materials = ALLOCATE(Material, count, failure);
    problem->data = ALLOCATE(ProblemData, 1, failure);
    ProblemDraft *drafts = ALLOCATE(ProblemDraft, count, failure);
    Builder builder = {problem, spec, graph_create(failure), .everywhere = {problem, mesh, .end_time = end_time},
                       .sections = ALLOCATE(RegionSections, count, failure)};
    if (!failed(failure)) {
        build(&builder, drafts, failure);
    }
    for (int i = 0; i < problem->material_count; i++) {
        model_destroy(drafts[i].model);
    }
    free(drafts);
    free(builder.sections);
    graph_destroy(builder.graph);
    if (failed(failure)) {
        problem_destroy(problem);
        return NULL;
    }
    return problem;
}

void problem_destroy(Problem *problem) {
    if (problem == NULL) {
        return;
    }
    for (int i = 0; i < problem->material_count; i++) {
        reaction_release(&problem->materials[i].reaction);
        conductivity_destroy(problem->materials[i].conductivity);
    }
    if (problem->data != NULL) {
        graph_destroy(problem->data->graph);
        free(problem->data->formulas);
        program_destroy(problem->data->initial);
        for (int wants = 1; wants <= WANTS_ALL; wants++) {
            program_destroy(problem->data->exact[wants]);
        }
    }
    spatial_release(problem);
    free(problem->warnings);
    free(problem->data);
    free(problem->materials);
    free(problem->cell_source_rule);
    free(problem->switch_times);
    free(problem);
}

const Material *problem_material(const Problem *problem, int region) {
    for (int i = 1; i < problem->material_count; i++) {
        if (problem->materials[i].region == region) {
            return &problem->materials[i];
        }
    }
    return &problem->materials[0];
}

Graph *problem_formulas(const Problem *problem, int material, Expr *formulas, Failure *failure) {
    COPY(formulas, problem->data->formulas + material * (problem->fields + 1), problem->fields + 1);
    return graph_extract(problem->data->graph, formulas, problem->fields + 1, failure);
}

bool problem_is_same_at(const Problem *problem, double t, double other) {
    bool is_same = true;
    for (int i = 0; i < problem->material_count && is_same; i++) {
        is_same = reaction_is_same_at(&problem->materials[i].reaction, t, other);
    }
    return is_same;
}

void problem_initial(const Problem *problem, const Points *points, double *values) {
    Batch batch;
    batch_start(&batch, points);
    batch_output(&batch, problem->fields, values);
    batch_run(&batch, problem->data->initial);
}

void problem_exact(const Problem *problem, const Points *points, double *values, double *rates, double *gradient) {
    const int wants =
        (values != NULL) * WANTS_VALUES + (rates != NULL) * WANTS_RATES + (gradient != NULL) * WANTS_GRADIENT;
    Batch batch;
    batch_start(&batch, points);
    batch_output(&batch, problem->fields, values);
    batch_output(&batch, problem->fields, rates);
    batch_output(&batch, problem->dimension, gradient);
    if (wants != 0) {
        batch_run(&batch, problem->data->exact[wants]);
    }
}
