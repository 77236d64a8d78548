#include "solver/estimate/indicators_cells.h"

#include "solver/base/memory.h"
#include "solver/element/packs.h"

/* Means over each cell of a pack. Index 0 is the equation of u, cells 1 those of the states. */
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

/* Back along the step, term(s) − term(0) = −c1 s + c2 s² − c3 s³. Its mean square over (0, 1) is written as a sum of
 * squares, by the Cholesky factor of the moments 1/(i + j + 1). */
SPECIALISED void add_cubic_point(const CellTask *task, const Reaction *reaction, int corners, const PackState *state,
                                 const QuadraturePoint *point, const Pack *diffusion, Means *means) {
    Pack current[2], change[2], update[2];
    corners_interpolate(&state->current, corners, 2, point, 1, current);
    corners_interpolate(&state->change, corners, 2, point, 1, change);
    corners_interpolate(&state->update, corners, 2, point, 1, update);
    const Pack change_cubed = change[0] * change[0] * change[0];
    Pack variation = {0};
#pragma GCC unroll 2
    for (int field = 0; field < 2; field++) {
        const CubicTerm *term = &reaction->cubic[field];
        CubicValues at;
        cubic_evaluate(term, &current[0], &current[1], &at);
        const Pack c1 = at.by_u * change[0] + at.by_w * change[1];
        const Pack c2 = (at.half_by_uu * change[0] + term->b[1] * change[1]) * change[0];
        const Pack c3 = term->a[3] * change_cubed;
        const Pack first = c1 - 0.75 * c2 + 0.6 * c3;
        const Pack second = c2 - 4.0 / 3 * c3;
        variation += 1.0 / 3 * first * first + 1.0 / 80 * second * second + 1.0 / 1575 * c3 * c3;
        const Pack remainder =
            ((at.half_by_uu - 2 * term->a[3] * update[0]) * update[0] + term->b[1] * update[1]) * update[0];
        Pack rest = change[field] * (1 / task->tau);
        if (field == 0) {
            rest -= *diffusion;
        }
        add_equation(means, field, point->weight, &rest, &at.value, &remainder);
    }
    means->variation += point->weight * variation;
}

static void add_general_points(const CellTask *task, CellPack cells, const PackState *state,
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
static void diffusion_at(const CellTask *task, CellPack cells, const CornerValues *current, int first, int count,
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

SPECIALISED void pack_means(const CellTask *task, int corners, bool is_cubic, CellPack cells, Means *means) {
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
    for (int done = 0; done < task->rule->count; done += GROUP) {
        const int count = task->rule->count - done < GROUP ? task->rule->count - done : GROUP;
        const QuadraturePoint *points = task->rule->points + done;
        Pack computed[GROUP];
        if (material->varies_in_cell) {
            diffusion_at(task, cells, &state.current, done, count, computed);
        }
        const Pack *diffusion = material->varies_in_cell ? computed : no_diffusion;
        for (int q = 0; is_cubic && q < count; q++) {
            add_cubic_point(task, &material->reaction, corners, &state, &points[q], &diffusion[q], means);
        }
        if (!is_cubic) {
            add_general_points(task, cells, &state, points, count, diffusion, means);
        }
    }
}

SPECIALISED void copy_pack(double *to, const double *from, int count) {
    if (count >= PACK) {
        *(Pack *)to = *(const Pack *)from;
    } else {
        COPY(to, from, count);
    }
}

SPECIALISED CellSums share_sums(const CellTask *task, int corners, bool is_cubic, int share) {
    const Blocks *blocks = task->space->blocks;
    const int end = share_start(blocks->count, share + 1);
    Pack eta_cell = {0}, eta_ode = {0}, converged = {0}, variation = {0}, gamma = {0};
    FOR_CELL_PACKS (blocks, share_start(blocks->count, share), end, cells) {
        const Block *block = &blocks->blocks[cells.block];
        const Pack measures = PACK_AT(block->measures, cells.offset);
        const int first = block->first_cell + cells.offset, count = block->cell_count - cells.offset;
        Means means = {0};
        pack_means(task, corners, is_cubic, cells, &means);
        const Pack residuals = measures * means.linearised[0];
        const Pack odes = measures * means.linearised[1];
        Pack diameters = {0};
        copy_pack((double *)&diameters, task->diameters + first, count);
        copy_pack(task->residuals + first, (const double *)&residuals, count);
        copy_pack(task->odes + first, (const double *)&odes, count);
        eta_cell += diameters * diameters * residuals;
        eta_ode += odes;
        converged += measures * (diameters * diameters * means.converged[0] + means.converged[1]);
        variation += measures * means.variation;
        gamma += measures * means.gamma;
    }
    return (CellSums){pack_sum(eta_cell), pack_sum(eta_ode), pack_sum(converged), pack_sum(variation), pack_sum(gamma)};
}

CellSums SIMD_NAME(cell_indicators)(const CellTask *task, int share) {
    const int corners = task->space->blocks->corners;
    return !task->is_cubic ? share_sums(task, corners, false, share)
           : corners == 2  ? share_sums(task, 2, true, share)
           : corners == 3  ? share_sums(task, 3, true, share)
                           : share_sums(task, 4, true, share);
}
