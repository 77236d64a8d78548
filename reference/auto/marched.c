/* The error norms on any problem: the distance from the run to the high-order march on the run's own mesh and steps,
 * both halved several times. That march checks itself against one with half its h and one with twice its steps, as for
 * `transport`. Where they leave more doubt than is allowed, the verdict asks for the run to be measured again. */
#include "reference/kind.h"
#include "solver/base/memory.h"
#include "solver/mesh/refine.h"
#include "solver/transport/transport.h"

#include <stdio.h>

enum { DEEPEST = 5 };

/* Each costs 2^(d + 1) times the one before, so these are about a thousand times the first. */
static const int MOST_REFINEMENTS[MAX_DIMENSION] = {DEEPEST, 3, 2};

struct ReferenceState {
    const ReferenceSetup *setup;
};

/* A step on one refinement of its mesh. Everything is owned. */
typedef struct {
    Mesh *mesh;
    NodeParents *parents; /* [node], in the refinement before */
    double *ends[2];      /* [node][field] */
} Refinement;

/* Everything but the setup is owned. */
struct MeterState {
    const ReferenceSetup *setup;
    int refinements; /* -1 until they are chosen */
    int most_cells;  /* of the run */
    Mesh *coarse;    /* retained: the latest step's */
    Refinement chain[DEEPEST];
    Space *space;      /* on the last; NULL without any */
    double *stages[2]; /* [node][field] at the ends of a part of the step */
    Transport *transport;
    ErrorSquares before;
};

static ReferenceState *create(const ReferenceSetup *setup, Failure *failure) {
    ReferenceState *reference = ALLOCATE(ReferenceState, 1, failure);
    if (reference != NULL) {
        reference->setup = setup;
    }
    return reference;
}

static void destroy(ReferenceState *reference) {
    free(reference);
}

static MeterState *create_meter(const ReferenceState *reference, Failure *failure) {
    const ReferenceSetup *setup = reference->setup;
    const MarchSettings march = {.end_time = setup->end_time, .scheme = SCHEME_STRANG};
    MeterState *meter = ALLOCATE(MeterState, 1, failure);
    Transport *transport = transport_create(setup->problem, &march, (TransportWishes){0}, failure);
    if (failed(failure)) {
        transport_destroy(transport);
        free(meter);
        return NULL;
    }
    *meter = (MeterState){setup, -1, .transport = transport};
    return meter;
}

static void release_meshes(MeterState *meter) {
    for (int i = 0; i < DEEPEST; i++) {
        mesh_release(meter->chain[i].mesh);
        free(meter->chain[i].parents);
        free(meter->chain[i].ends[0]);
        free(meter->chain[i].ends[1]);
    }
    space_destroy(meter->space);
    free(meter->stages[0]);
    free(meter->stages[1]);
    mesh_release(meter->coarse);
    *meter = (MeterState){meter->setup, meter->refinements, meter->most_cells, .transport = meter->transport,
                          .before = meter->before};
}

static void destroy_meter(MeterState *meter) {
    transport_destroy(meter->transport);
    release_meshes(meter);
    free(meter);
}

static void refine(MeterState *meter, int refinements) {
    meter->refinements = refinements;
}

static bool affords(const MeterState *meter, int refinements) {
    static const double NODES_PER_CELL[MAX_DIMENSION] = {2, 2, 4.0 / 3}; /* of quadratic elements */
    const int dimension = meter->setup->problem->cell_dimension;
    const double cells = ldexp(meter->most_cells, dimension * refinements);
    return refinements <= MOST_REFINEMENTS[dimension - 1] &&
           cells * NODES_PER_CELL[dimension - 1] <= meter->setup->max_nodes && cells <= MAX_CELLS &&
           transport_check_memory(meter->setup->problem, (long)cells, &(Failure){0});
}

static bool use_mesh(MeterState *meter, Mesh *mesh, Failure *failure) {
    const Problem *problem = meter->setup->problem;
    release_meshes(meter);
    meter->coarse = mesh_retain(mesh);
    meter->most_cells = mesh->cell_count > meter->most_cells ? mesh->cell_count : meter->most_cells;
    meter->refinements = meter->refinements < 0 ? affords(meter, 1) : meter->refinements;
    for (Refinement *link = meter->chain; link < meter->chain + meter->refinements && mesh != NULL; link++) {
        mesh = link->mesh = mesh_refine(mesh, &link->parents, failure);
        for (int end = 0; end < 2 && mesh != NULL; end++) {
            link->ends[end] = ALLOCATE(double, (long)mesh->node_count * problem->fields, failure);
        }
    }
    meter->space = mesh != NULL ? space_create(mesh, problem, failure) : NULL;
    for (int end = 0; end < 2 && meter->space != NULL; end++) {
        meter->stages[end] = ALLOCATE(double, meter->space->size, failure);
    }
    return !failed(failure);
}

static const double *prolong(const MeterState *meter, int end, const double *values) {
    const int fields = meter->setup->problem->fields;
    for (const Refinement *link = meter->chain; link < meter->chain + meter->refinements; link++) {
        for (long i = 0; i < (long)link->mesh->node_count * fields; i++) {
            const int *parents = link->parents[i / fields].nodes;
            link->ends[end][i] =
                0.5 * (values[(long)parents[0] * fields + i % fields] + values[(long)parents[1] * fields + i % fields]);
        }
        values = link->ends[end];
    }
    return values;
}

/* The step's part that ends after `done` of `parts`, from its ends on the refined mesh. */
static Step part_of(const MeterState *meter, const Step *step, const double *const ends[2], int done, int parts) {
    for (int end = 0; end < 2; end++) {
        const double share = (done - 1.0 + end) / parts;
        for (int i = 0; i < meter->space->size; i++) {
            meter->stages[end][i] = (1 - share) * ends[0][i] + share * ends[1][i];
        }
    }
    return (Step){.index = (step->index - 1) * parts + done,
                  .t = step->t - step->tau * (parts - done) / parts,
                  .tau = step->tau / parts,
                  .is_last = step->is_last && done == parts,
                  .solved_nodes = meter->space->mesh->node_count,
                  .space = meter->space,
                  .previous = meter->stages[0],
                  .current = meter->stages[1],
                  .initial_error = step->initial_error};
}

static bool observe(MeterState *meter, const Step *step, ErrorSquares *error, Failure *failure) {
    if (step->space->mesh != meter->coarse && !use_mesh(meter, step->space->mesh, failure)) {
        return false;
    }
    const double *const ends[2] = {prolong(meter, 0, step->previous), prolong(meter, 1, step->current)};
    const int parts = 1 << meter->refinements;
    for (int done = step->index > 0 ? 1 : parts; done <= parts; done++) {
        const Step part = part_of(meter, step, ends, done, parts);
        if (!transport_observe(meter->transport, &part, failure)) {
            failure_prefix(failure, "the error norms, which [reference] norms = no does without");
            return false;
        }
    }
    if (!transport_is_lost(meter->transport)) { /* otherwise the verdict discards the run */
        const ErrorSquares now = transport_report(meter->transport).squares, before = meter->before;
        *error = (ErrorSquares){now.u_l2h1 - before.u_l2h1, now.u_linf_l2, now.ut_l2_dual - before.ut_l2_dual,
                                now.w_linf_l2, now.wt_l2l2 - before.wt_l2l2};
        meter->before = now;
    }
    return true;
}

static bool local_error(MeterState *meter, const Step *step, double *cells, double *nodes, Failure *failure) {
    const Mesh *fine = meter->space->mesh, *mesh = step->space->mesh;
    double *values = ALLOCATE(double, fine->cell_count + fine->node_count, failure);
    if (values != NULL && cells != NULL) {
        transport_cell_errors(meter->transport, fine, values);
        CLEAR(cells, mesh->cell_count);
        for (int cell = 0; cell < fine->cell_count; cell++) {
            cells[cell >> (mesh->dimension * meter->refinements)] += values[cell];
        }
    }
    if (values != NULL && nodes != NULL) {
        transport_nodal_error(meter->transport, fine, 0, values);
        for (int node = 0; node < fine->node_count; node++) {
            int origin = node;
            for (int i = meter->refinements - 1; i >= 0 && origin >= 0; i--) {
                const int *parents = meter->chain[i].parents[origin].nodes;
                origin = parents[0] == parents[1] ? parents[0] : -1;
            }
            if (origin >= 0) {
                nodes[origin] = values[node];
            }
        }
    }
    free(values);
    return !failed(failure);
}

static bool persist(MeterState *meter, const Step *step, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, meter->refinements);
    ARCHIVE_VALUE(archive, meter->most_cells);
    ARCHIVE_VALUE(archive, meter->before);
    if (archive_is_restoring(archive) && !use_mesh(meter, step->space->mesh, failure)) {
        return false;
    }
    const double *current = prolong(meter, 1, step->current);
    const Step part = part_of(meter, step, (const double *const[2]){current, current}, 1 << meter->refinements,
                              1 << meter->refinements);
    return transport_persist(meter->transport, &part, archive, failure);
}

static bool judge(ReferenceState *reference, const MeterState *meter, const ErrorSquares *error,
                  ReferenceVerdict *verdict, Failure *failure) {
    (void)error;
    const TransportReport report = transport_report(meter->transport);
    verdict->accuracy = report.doubt;
    verdict->is_too_coarse = !report.is_trusted || report.doubt > reference->setup->accuracy;
    verdict->refinements =
        verdict->is_too_coarse && affords(meter, meter->refinements + 1) ? meter->refinements + 1 : 0;
    snprintf(verdict->description, sizeof verdict->description,
             "quadratic elements on 1/%d of the run's h; the errors are accurate to about %.2g%%%s%s%s",
             1 << meter->refinements, 100 * report.doubt,
             verdict->is_too_coarse ? ", short of what was asked, at its limit of refinement" : "",
             report.is_trusted ? "" : "; ", report.reason);
    return !report.is_lost || verdict->refinements > 0 ||
           FAIL(failure, FAILURE_COMPUTE,
                "the march that measures the error norms gave up (%s); [reference] norms = no does without them",
                report.reason);
}

const ReferenceKind marched_reference = {
    .name = "auto",
    .truth = &ladder_truth,
    .create = create,
    .destroy = destroy,
    .meter_create = create_meter,
    .meter_destroy = destroy_meter,
    .refine = refine,
    .observe = observe,
    .local_error = local_error,
    .persist = persist,
    .judge = judge,
};
