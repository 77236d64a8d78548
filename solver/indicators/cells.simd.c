#include "solver/indicators/cells.h"

#include "solver/element/packs.h"
#include "solver/element/tensor.h"

/* Means over each cell of a pack. Index 0 is the equation of u, index 1 those of the states. */
typedef struct {
    Pack linearised[2], converged[2];
    Pack variation, gamma;
} Means;

typedef struct {
    CornerValues current, change, update; /* change = current − previous */
} PackState;

/* `rest` is the time derivative less the diffusion. */
SPECIALISED void add_equation(Means *means, int field, double weight, const Pack *rest, const Pack *value,
                              const Pack *remainder) {
    const Pack converged = *rest + *value;
    const Pack linearised = converged - *remainder;
    means->converged[field > 0] += weight * converged * converged;
    means->linearised[field > 0] += weight * linearised * linearised;
    means->gamma += weight * *remainder * *remainder;
}

/* The sums of squares of one term over points of equal weight. */
typedef struct {
    Pack converged, linearised, gamma;
    Pack variation[3];
} TermSums;

/* One point's u and w. */
typedef struct {
    Pack current[2], change[2], update[2];
} PointState;

/* Back along the step, term(s) − term(0) = −c1 s + c2 s² − c3 s³. Its mean square over (0, 1) is a sum of squares, by
 * the Cholesky factor of the moments 1/(i + j + 1):
 *     (c1 − ¾ c2 + ⅗ c3)²/3 + (c2 − ⁴⁄₃ c3)²/80 + c3²/1575.
 * Unless `is_full`, the term has no u³ and no u w. `rest` is the time derivative less the diffusion. */
SPECIALISED void add_cubic_term(const CubicTerm *term, bool is_full, const PointState *at, Pack rest, TermSums *sums) {
    const double *a = term->a, *b = term->b;
    const Pack u = at->current[0], w = at->current[1], du = at->change[0], dw = at->change[1];
    const Pack step = at->update[0];
    Pack secant; /* term = a0 + b0 w + secant u */
    Pack remainder, roots[3];
    if (is_full) {
        secant = a[1] + b[1] * w + (a[2] + a[3] * u) * u;
        const Pack by_u = secant + (a[2] + 2 * a[3] * u) * u, half_by_uu = a[2] + 3 * a[3] * u;
        const Pack second = half_by_uu * du + b[1] * dw, third = a[3] * du * du; /* c2 and c3 over du */
        roots[0] = (by_u - 0.75 * second + 0.6 * third) * du + (b[0] + b[1] * u) * dw;
        roots[1] = (second - 4.0 / 3 * third) * du;
        roots[2] = third * du;
        remainder = ((half_by_uu - 2 * a[3] * step) * step + b[1] * at->update[1]) * step;
    } else {
        secant = a[1] + a[2] * u;
        roots[0] = (secant + a[2] * u - 0.75 * a[2] * du) * du + b[0] * dw;
        roots[1] = a[2] * (du * du);
        remainder = a[2] * step * step;
    }
    for (int k = 0; k < (is_full ? 3 : 2); k++) {
        sums->variation[k] += roots[k] * roots[k];
    }
    const Pack converged = rest + b[0] * w + secant * u;
    const Pack linearised = converged - remainder;
    sums->converged += converged * converged;
    sums->linearised += linearised * linearised;
    sums->gamma += remainder * remainder;
}

/* From corner 0 and the differences to it. */
SPECIALISED void interpolate_pair(const CornerValues *values, int corners, const QuadraturePoint *point, Pack out[2]) {
    for (int field = 0; field < 2; field++) {
        out[field] = values->at[0][field];
        for (int corner = 1; corner < corners; corner++) {
            out[field] += point->barycentric[corner] * (values->at[corner][field] - values->at[0][field]);
        }
    }
}

/* The whole rule, which is one GROUP at most. `diffusion` may be NULL. */
SPECIALISED void add_cubic_points(const IndicatorTask *task, const CubicTerm terms[2], int corners, bool is_g_full,
                                  const PackState *state, const Pack *diffusion, Means *means) {
    const QuadraturePoint *points = task->rule->points;
    const double rate = 1 / task->tau;
    for (int q = 0; q < task->rule->count;) {
        const double weight = points[q].weight;
        TermSums sums[2] = {0};
        do {
            PointState at;
            interpolate_pair(&state->current, corners, &points[q], at.current);
            interpolate_pair(&state->change, corners, &points[q], at.change);
            interpolate_pair(&state->update, corners, &points[q], at.update);
            Pack rest = terms[0].a[0] + rate * at.change[0];
            if (diffusion != NULL) {
                rest -= diffusion[q];
            }
            add_cubic_term(&terms[0], true, &at, rest, &sums[0]);
            add_cubic_term(&terms[1], is_g_full, &at, terms[1].a[0] + rate * at.change[1], &sums[1]);
        } while (++q < task->rule->count && points[q].weight == weight);
        for (int field = 0; field < 2; field++) {
            const Pack *variation = sums[field].variation;
            means->converged[field] += weight * sums[field].converged;
            means->linearised[field] += weight * sums[field].linearised;
            means->gamma += weight * sums[field].gamma;
            means->variation += weight * (1.0 / 3 * variation[0] + 1.0 / 80 * variation[1] + 1.0 / 1575 * variation[2]);
        }
    }
}

static void add_general_points(const IndicatorTask *task, CellPack cells, const PackState *state,
                               const QuadraturePoint *points, int count, const Pack *diffusion, Means *means) {
    const int corners = task->space->blocks->corners;
    const Reaction *reaction = &task->space->blocks->blocks[cells.block].material->reaction;
    enum { SIZE = MAX_FIELDS * GROUP };
    Pack previous[SIZE], current[SIZE], change[SIZE], update[SIZE], values[SIZE], remainders[SIZE];
    Pack variation[GROUP], positions[MAX_DIMENSION * GROUP];
    corners_interpolate(&state->current, corners, reaction->fields, points, count, current);
    corners_interpolate(&state->change, corners, reaction->fields, points, count, change);
    corners_interpolate(&state->update, corners, reaction->fields, points, count, update);
    for (int i = 0; i < reaction->fields * count; i++) {
        previous[i] = current[i] - change[i];
    }
    const Points batch = reaction_points(task->space, corners, cells, points, count, task->t, positions);
    reaction_over_step(reaction, &batch,
                       &(ReactionStep){.tau = task->tau,
                                       .previous = (double *)previous,
                                       .current = (double *)current,
                                       .update = (double *)update,
                                       .values = (double *)values,
                                       .remainder = (double *)remainders,
                                       .variation = (double *)variation});
    for (int q = 0; q < count; q++) {
        for (int field = 0; field < reaction->fields; field++) {
            const int i = field * count + q;
            const Pack rest = change[i] * (1 / task->tau) - (field == 0 ? diffusion[q] : (Pack){0});
            add_equation(means, field, points[q].weight, &rest, &values[i], &remainders[i]);
        }
        means->variation += points[q].weight * variation[q];
    }
}

/* div(M∇u) at `count` points from point `first` on. */
static void diffusion_at(const IndicatorTask *task, CellPack cells, const CornerValues *current, int first, int count,
                         Pack *diffusion) {
    const int dimension = task->space->mesh->dimension;
    Lanes computed[GROUP * MAX_DIMENSION];
    const Lanes *drifts = computed;
    if (task->drifts != NULL) {
        drifts = task->drifts + ((long)cells.block * task->rule->count + first) * dimension;
    } else {
        block_drifts(task->space, cells.block, cells.offset, cells.offset + PACK, task->rule->points + first, count,
                     computed);
    }
    for (int q = 0; q < count; q++) {
        diffusion[q] = (Pack){0};
        for (int k = 0; k < dimension; k++) {
            diffusion[q] +=
                PACK_AT(drifts[q * dimension + k], cells.offset) * (current->at[k + 1][0] - current->at[0][0]);
        }
    }
}

/* Like div(M∇u), a cell source stands on the right of the equation. */
static void add_cell_sources(const IndicatorTask *task, CellPack cells, int first, int count, Pack *diffusion) {
    const Space *space = task->space;
    const Block *block = &space->blocks->blocks[cells.block];
    for (int lane = 0; lane < PACK && cells.offset + lane < block->cell_count; lane++) {
        const int cell = block_cell(block, cells.offset + lane);
        double positions[MAX_DIMENSION * GROUP], sources[GROUP];
        const Points points = cell_points(space->mesh, cell, task->rule->points + first, count, task->t, positions);
        problem_cell_source(space->problem, space->mesh, cell, &points, sources);
        for (int q = 0; q < count; q++) {
            diffusion[q][lane] += sources[q];
        }
    }
}

SPECIALISED void pack_means(const IndicatorTask *task, int corners, bool is_cubic, CellPack cells, Means *means) {
    static const Pack no_diffusion[GROUP];
    const Blocks *blocks = task->space->blocks;
    const Material *material = blocks->blocks[cells.block].material;
    const int fields = is_cubic ? 2 : material->reaction.fields;
    PackState state;
    corners_gather(blocks, corners, cells, task->current, fields, &state.current);
    corners_gather(blocks, corners, cells, task->previous, fields, &state.change);
    corners_gather(blocks, corners, cells, task->update, fields, &state.update);
    for (int corner = 0; corner < corners; corner++) {
        for (int field = 0; field < fields; field++) {
            state.change.at[corner][field] = state.current.at[corner][field] - state.change.at[corner][field];
        }
    }
    const CubicTerm *cubic = material->reaction.cubic;
    const bool has_sources = task->space->problem->has_cell_sources;
    const bool has_diffusion = material->varies_in_cell || has_sources;
    if (is_cubic && !has_diffusion && cubic[1].a[3] == 0 && cubic[1].b[1] == 0) {
        add_cubic_points(task, cubic, corners, false, &state, NULL, means);
        return;
    }
    for (int done = 0; done < task->rule->count; done += GROUP) {
        const int count = task->rule->count - done < GROUP ? task->rule->count - done : GROUP;
        Pack computed[GROUP];
        if (has_diffusion) {
            const CornerValues current = state.current; /* so that `state` itself can stay in registers */
            diffusion_at(task, cells, &current, done, count, computed);
        }
        if (has_sources) {
            add_cell_sources(task, cells, done, count, computed);
        }
        const Pack *diffusion = has_diffusion ? computed : no_diffusion;
        if (is_cubic) {
            add_cubic_points(task, cubic, corners, true, &state, diffusion, means);
        } else {
            add_general_points(task, cells, &state, task->rule->points + done, count, diffusion, means);
        }
    }
}

SPECIALISED CellSums share_sums(const IndicatorTask *task, int corners, bool is_cubic, int share) {
    const Blocks *blocks = task->space->blocks;
    const int end = share_start(blocks->count, share + 1);
    Pack eta_cell = {0}, eta_ode = {0}, converged = {0}, variation = {0}, gamma = {0};
    FOR_CELL_PACKS (blocks, share_start(blocks->count, share), end, cells) {
        const Block *block = &blocks->blocks[cells.block];
        const Pack measures = PACK_AT(block->measures, cells.offset);
        Means means = {0};
        pack_means(task, corners, is_cubic, cells, &means);
        const Pack residuals = measures * means.linearised[0];
        const Pack odes = measures * means.linearised[1];
        const Pack diameters = PACK_AT(task->diameters[cells.block], cells.offset);
        for (int lane = 0; lane < PACK && cells.offset + lane < block->cell_count; lane++) {
            task->residuals[block_cell(block, cells.offset + lane)] = residuals[lane];
            task->odes[block_cell(block, cells.offset + lane)] = odes[lane];
        }
        eta_cell += diameters * diameters * residuals;
        eta_ode += odes;
        converged += measures * (diameters * diameters * means.converged[0] + means.converged[1]);
        variation += measures * means.variation;
        gamma += measures * means.gamma;
    }
    return (CellSums){pack_sum(eta_cell), pack_sum(eta_ode), pack_sum(converged), pack_sum(variation), pack_sum(gamma)};
}

CellSums SIMD_NAME(cell_indicators)(const IndicatorTask *task, int share) {
    const int corners = task->space->blocks->corners;
    return !task->is_cubic ? share_sums(task, corners, false, share)
           : corners == 2  ? share_sums(task, 2, true, share)
           : corners == 3  ? share_sums(task, 3, true, share)
                           : share_sums(task, 4, true, share);
}
