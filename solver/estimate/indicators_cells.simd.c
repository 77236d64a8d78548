#include "solver/estimate/indicators_cells.h"

#include "solver/base/memory.h"
#include "solver/element/lanes.h"

/* Means over each cell of a block. Index 0 is the equation of u, index 1 those of the states. */
typedef struct {
    Lanes linearised[2], converged[2];
    Lanes variation, gamma;
} Means;

typedef struct {
    CornerValues current, change, update; /* change = current − previous */
} BlockState;

/* `rest` is the time derivative less the diffusion. */
SPECIALISED void add_equation(Means *means, int field, double weight, const Lanes *rest, const Lanes *value,
                              const Lanes *remainder) {
    const Lanes converged = *rest + *value;
    const Lanes linearised = converged - *remainder;
    means->converged[field > 0] += weight * converged * converged;
    means->linearised[field > 0] += weight * linearised * linearised;
    means->gamma += weight * *remainder * *remainder;
}

/* Back along the step, term(s) − term(0) = −c1 s + c2 s² − c3 s³. Its mean square over (0, 1) is written as a sum of
 * squares, by the Cholesky factor of the moments 1/(i + j + 1). */
SPECIALISED void add_cubic_point(const CellTask *task, const Reaction *reaction, int corners, const BlockState *state,
                                 const QuadraturePoint *point, const Lanes *diffusion, Means *means) {
    Lanes current[2], change[2], update[2];
    corners_interpolate(&state->current, corners, 2, point, 1, current);
    corners_interpolate(&state->change, corners, 2, point, 1, change);
    corners_interpolate(&state->update, corners, 2, point, 1, update);
    const Lanes change_cubed = change[0] * change[0] * change[0];
    Lanes variation = {0};
#pragma GCC unroll 2
    for (int field = 0; field < 2; field++) {
        const CubicTerm *term = &reaction->cubic[field];
        CubicValues at;
        cubic_evaluate(term, &current[0], &current[1], &at);
        const Lanes c1 = at.by_u * change[0] + at.by_w * change[1];
        const Lanes c2 = (at.half_by_uu * change[0] + term->b[1] * change[1]) * change[0];
        const Lanes c3 = term->a[3] * change_cubed;
        const Lanes first = c1 - 0.75 * c2 + 0.6 * c3;
        const Lanes second = c2 - 4.0 / 3 * c3;
        variation += 1.0 / 3 * first * first + 1.0 / 80 * second * second + 1.0 / 1575 * c3 * c3;
        const Lanes remainder =
            ((at.half_by_uu - 2 * term->a[3] * update[0]) * update[0] + term->b[1] * update[1]) * update[0];
        Lanes rest = change[field] * (1 / task->tau);
        if (field == 0) {
            rest -= *diffusion;
        }
        add_equation(means, field, point->weight, &rest, &at.value, &remainder);
    }
    means->variation += point->weight * variation;
}

static void add_general_points(const CellTask *task, int index, const BlockState *state, const QuadraturePoint *points,
                               int count, const Lanes *diffusion, Means *means) {
    const int corners = task->space->blocks->corners;
    const Reaction *reaction = &task->space->blocks->blocks[index].material->reaction;
    enum { SIZE = MAX_FIELDS * GROUP };
    Lanes previous[SIZE], current[SIZE], change[SIZE], update[SIZE], values[SIZE], remainders[SIZE];
    Lanes variation[GROUP], positions[MAX_DIMENSION * GROUP];
    corners_interpolate(&state->current, corners, reaction->fields, points, count, current);
    corners_interpolate(&state->change, corners, reaction->fields, points, count, change);
    corners_interpolate(&state->update, corners, reaction->fields, points, count, update);
    for (int i = 0; i < reaction->fields * count; i++) {
        previous[i] = current[i] - change[i];
    }
    const Points batch = reaction_points(task->space, corners, index, points, count, task->t, positions);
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
            const Lanes rest = change[i] * (1 / task->tau) - (field == 0 ? diffusion[q] : (Lanes){0});
            add_equation(means, field, points[q].weight, &rest, &values[i], &remainders[i]);
        }
        means->variation += points[q].weight * variation[q];
    }
}

/* div(M∇u) at `count` points from point `first` on. */
static void diffusion_at(const CellTask *task, int index, const CornerValues *current, int first, int count,
                         Lanes *diffusion) {
    const int dimension = task->space->mesh->dimension;
    Lanes computed[GROUP * MAX_DIMENSION];
    const Lanes *drifts = computed;
    if (task->drifts != NULL) {
        drifts = task->drifts + ((long)index * task->rule->count + first) * dimension;
    } else {
        block_drifts(task->space, index, task->rule->points + first, count, computed);
    }
    for (int q = 0; q < count; q++) {
        diffusion[q] = (Lanes){0};
        for (int k = 0; k < dimension; k++) {
            diffusion[q] += drifts[q * dimension + k] * (current->at[k + 1][0] - current->at[0][0]);
        }
    }
}

SPECIALISED void block_means(const CellTask *task, int corners, bool is_cubic, int index, Means *means) {
    static const Lanes no_diffusion[GROUP];
    const Blocks *blocks = task->space->blocks;
    const Material *material = blocks->blocks[index].material;
    const int fields = is_cubic ? 2 : material->reaction.fields;
    BlockState state;
    corners_gather(blocks, corners, index, task->current, fields, &state.current);
    corners_gather(blocks, corners, index, task->previous, fields, &state.change);
    corners_gather(blocks, corners, index, task->update, fields, &state.update);
    for (int corner = 0; corner < corners; corner++) {
        for (int field = 0; field < fields; field++) {
            state.change.at[corner][field] = state.current.at[corner][field] - state.change.at[corner][field];
        }
    }
    for (int done = 0; done < task->rule->count; done += GROUP) {
        const int count = task->rule->count - done < GROUP ? task->rule->count - done : GROUP;
        const QuadraturePoint *points = task->rule->points + done;
        Lanes computed[GROUP];
        if (material->varies_in_cell) {
            diffusion_at(task, index, &state.current, done, count, computed);
        }
        const Lanes *diffusion = material->varies_in_cell ? computed : no_diffusion;
        for (int q = 0; is_cubic && q < count; q++) {
            add_cubic_point(task, &material->reaction, corners, &state, &points[q], &diffusion[q], means);
        }
        if (!is_cubic) {
            add_general_points(task, index, &state, points, count, diffusion, means);
        }
    }
}

SPECIALISED void copy_lanes(double *to, const double *from, int count) {
    if (count == LANES) {
        *(Lanes *)to = *(const Lanes *)from;
    } else {
        COPY(to, from, count);
    }
}

SPECIALISED CellSums share_sums(const CellTask *task, int corners, bool is_cubic, int share) {
    const Blocks *blocks = task->space->blocks;
    const int end = share_start(blocks->count, share + 1);
    Lanes eta_cell = {0}, eta_ode = {0}, converged = {0}, variation = {0}, gamma = {0};
    for (int index = share_start(blocks->count, share); index < end; index++) {
        const Block *block = &blocks->blocks[index];
        Means means = {0};
        block_means(task, corners, is_cubic, index, &means);
        const Lanes residuals = block->measures * means.linearised[0];
        const Lanes odes = block->measures * means.linearised[1];
        Lanes diameters = {0};
        copy_lanes((double *)&diameters, task->diameters + block->first_cell, block->cell_count);
        copy_lanes(task->residuals + block->first_cell, (const double *)&residuals, block->cell_count);
        copy_lanes(task->odes + block->first_cell, (const double *)&odes, block->cell_count);
        eta_cell += diameters * diameters * residuals;
        eta_ode += odes;
        converged += block->measures * (diameters * diameters * means.converged[0] + means.converged[1]);
        variation += block->measures * means.variation;
        gamma += block->measures * means.gamma;
    }
    return (CellSums){lanes_sum(&eta_cell), lanes_sum(&eta_ode), lanes_sum(&converged), lanes_sum(&variation),
                      lanes_sum(&gamma)};
}

CellSums SIMD_NAME(cell_indicators)(const CellTask *task, int share) {
    const int corners = task->space->blocks->corners;
    return !task->is_cubic ? share_sums(task, corners, false, share)
           : corners == 2  ? share_sums(task, 2, true, share)
           : corners == 3  ? share_sums(task, 3, true, share)
                           : share_sums(task, 4, true, share);
}
