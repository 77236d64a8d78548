#include "solver/highorder/gauss_kernels.h"

#include "solver/base/memory.h"
#include "solver/highorder/packs.h"

/* Runs the statements for each block, on threads where that pays. */
#define FOR_BLOCKS(gauss, index, ...)                                                                                  \
    FOR_SHARES((long)(gauss)->block_count *LANES, share_,                                                              \
               FOR_SHARE_OF((gauss)->block_count, share_, index, __VA_ARGS__))

/* The shape functions of P1 or P2 at the Gauss points, and the same times the weights. */
typedef struct {
    int count;
    double values[MAX_GAUSS_POINTS][MAX_QUADRATIC], tests[MAX_GAUSS_POINTS][MAX_QUADRATIC];
} Shapes;

static void tabulate(const GaussPoints *gauss, bool is_linear, Shapes *shapes) {
    shapes->count = is_linear ? gauss->space->mesh->dimension + 1 : gauss->space->per_cell;
    for (int q = 0; q < gauss->points; q++) {
        const QuadraturePoint *point = &gauss->rule->points[q];
        for (int i = 0; i < shapes->count; i++) {
            shapes->values[q][i] = is_linear ? point->barycentric[i] : gauss->basis[q][i];
            shapes->tests[q][i] = point->weight * shapes->values[q][i];
        }
    }
}

/* A constant count keeps a cell's values in registers. */
SPECIALISED void interpolate_with(int count, const GaussPoints *gauss, const Shapes *shapes, int index,
                                  const double *nodal, int stride, Lanes *out) {
    const int points = gauss->points, *unknowns = gauss_unknowns(gauss, index, 0);
    for (int lane = 0; lane < LANES; lane += PACK) {
        Pack values[MAX_QUADRATIC];
        for (int i = 0; i < count; i++) {
            values[i] = pack_pick(nodal, stride, unknowns + i * LANES + lane);
        }
        for (int q = 0; q < points; q++) {
            Pack sum = shapes->values[q][0] * values[0];
            for (int i = 1; i < count; i++) {
                sum += shapes->values[q][i] * values[i];
            }
            ((Pack *)&out[q])[lane / PACK] = sum;
        }
    }
}

/* The function with the values nodal[unknown · stride], at a block's points. */
static void interpolate(const GaussPoints *gauss, const Shapes *shapes, int index, const double *nodal, int stride,
                        Lanes *out) {
    const int count = shapes->count;
    count == 3   ? interpolate_with(3, gauss, shapes, index, nodal, stride, out)
    : count == 4 ? interpolate_with(4, gauss, shapes, index, nodal, stride, out)
    : count == 6 ? interpolate_with(6, gauss, shapes, index, nodal, stride, out)
    : count == 2 ? interpolate_with(2, gauss, shapes, index, nodal, stride, out)
                 : interpolate_with(MAX_QUADRATIC, gauss, shapes, index, nodal, stride, out);
}

SPECIALISED void add_loads_with(int count, const GaussPoints *gauss, const Shapes *shapes, int index, double sign,
                                const Lanes *values, double *loads) {
    const int points = gauss->points, *unknowns = gauss_unknowns(gauss, index, 0);
    Lanes local[MAX_QUADRATIC];
    for (int lane = 0; lane < LANES; lane += PACK) {
        Pack sums[MAX_QUADRATIC];
        for (int i = 0; i < count; i++) {
            sums[i] = (Pack){0};
        }
        for (int q = 0; q < points; q++) {
            for (int i = 0; i < count; i++) {
                sums[i] += shapes->tests[q][i] * PACK_AT(values[q], lane);
            }
        }
        const Pack measures = sign * pack_load(gauss->blocks[index].measures + lane, 1);
        for (int i = 0; i < count; i++) {
            ((Pack *)&local[i])[lane / PACK] = measures * sums[i];
        }
    }
    for (int lane = 0; lane < LANES; lane++) {
        for (int i = 0; i < count; i++) {
            loads[unknowns[i * LANES + lane]] += local[i][lane];
        }
    }
}

/* loads += sign (values, φ_i) over a block. */
static void add_loads(const GaussPoints *gauss, const Shapes *shapes, int index, double sign, const Lanes *values,
                      double *loads) {
    const int count = shapes->count;
    count == 3   ? add_loads_with(3, gauss, shapes, index, sign, values, loads)
    : count == 4 ? add_loads_with(4, gauss, shapes, index, sign, values, loads)
    : count == 6 ? add_loads_with(6, gauss, shapes, index, sign, values, loads)
    : count == 2 ? add_loads_with(2, gauss, shapes, index, sign, values, loads)
                 : add_loads_with(MAX_QUADRATIC, gauss, shapes, index, sign, values, loads);
}

/* An evaluation under way. */
typedef struct {
    const GaussPoints *gauss;
    const Evaluation *at;
    Shapes own, linear;
} Sweep;

static void begin_sweep(Sweep *sweep, const GaussPoints *gauss, const Evaluation *at) {
    sweep->gauss = gauss;
    sweep->at = at;
    tabulate(gauss, at->is_linear, &sweep->own);
    tabulate(gauss, true, &sweep->linear);
}

/* diagonal, by_voltage: [fields][points]. */
static void form_rows(const Sweep *sweep, int index, const double *diagonal, const double *by_voltage) {
    const int skip = sweep->gauss->points * LANES, size = sweep->gauss->states * skip;
    const double scale = sweep->at->scale;
    float *damping = sweep->at->rows->damping + index * size, *coupling = sweep->at->rows->coupling + index * size;
    for (int i = 0; i < size; i++) {
        const double decay = diagonal[skip + i] > 0 ? diagonal[skip + i] : 0, factor = 1 / (1 + scale * decay);
        const double slope = fabs(by_voltage[skip + i]) < 1e30 ? by_voltage[skip + i] : 0;
        damping[i] = (float)factor;
        coupling[i] = (float)(factor * scale * slope);
    }
}

/* terms: [fields][points]. */
static void block_terms(const Sweep *sweep, int index, Lanes *terms) {
    const GaussPoints *gauss = sweep->gauss;
    const Evaluation *at = sweep->at;
    const Reaction *reaction = gauss->blocks[index].reaction;
    const int points = gauss->points, size = gauss->states * points * LANES;
    Lanes fields[reaction->fields * points];
    interpolate(gauss, &sweep->own, index, at->u, 1, fields);
    sum_packs(&at->point, at->offset + index * size, size / PACK, (Pack *)(fields + points));
    if (reaction->is_cubic && !at->forms_rows) {
        const Pack *u = (const Pack *)fields, *w = (const Pack *)(fields + points);
        for (int term = 0; term < 2; term++) {
            const CubicTerm c = reaction->cubic[term];
            for (int i = 0; i < points * LANES / PACK; i++) {
                ((Pack *)(terms + term * points))[i] =
                    c.a[0] + u[i] * (c.a[1] + u[i] * (c.a[2] + u[i] * c.a[3])) + w[i] * (c.b[0] + c.b[1] * u[i]);
            }
        }
        return;
    }
    const Mesh *mesh = gauss->space->mesh;
    Lanes x[MAX_DIMENSION][MAX_GAUSS_POINTS];
    Points where = {.count = points * LANES, .t = at->t};
    for (int axis = 0; axis < mesh->space_dimension && reaction->uses_position; axis++) {
        interpolate(gauss, &sweep->linear, index, &mesh->nodes[0].x[axis], MAX_DIMENSION, x[axis]);
        where.x[axis] = (const double *)x[axis];
    }
    if (!at->forms_rows) {
        reaction_quickly(reaction, &where, (const double *)fields, (double *)terms, NULL, NULL);
        return;
    }
    Lanes diagonal[reaction->fields * points], by_voltage[reaction->fields * points];
    reaction_quickly(reaction, &where, (const double *)fields, (double *)terms, (double *)diagonal,
                     (double *)by_voltage);
    form_rows(sweep, index, (const double *)diagonal, (const double *)by_voltage);
}

/* `stage` holds the block's states of the last stage. */
static void end_block(const GaussPoints *gauss, const Evaluation *at, int index, const Lanes *stage,
                      Pack squares[MODES]) {
    const Ending ending = *at->ending;
    const int earlier = ending.stages.count - 1, points = gauss->points;
    for (int lane = 0; lane < LANES; lane += PACK) {
        Pack means[MODES] = {0};
        for (int row = 0, q = 0, state = 0; row < gauss->states * points;
             row++, q = q + 1 < points ? q + 1 : 0, state += q == 0) {
            const double weight = ending.weights[state];
            const int entry = at->offset + (index * gauss->states * points + row) * LANES + lane;
            Pack sums[MODES];
            modes_at(&ending.stages, earlier, entry, sums);
            for (int m = 0; m < MODES; m++) {
                sums[m] += ending.stages.weights[earlier][m] * PACK_AT(stage[row], lane);
                means[m] += weight * gauss->rule->points[q].weight * sums[m] * sums[m];
            }
            if (ending.first != NULL) {
                sums[ENDING_INCREMENT] += pack_load(ending.first + entry, 1);
            }
            *(Pack *)(ending.last + entry) = sums[ENDING_INCREMENT];
            *(Pack *)(ending.bend + entry) = sums[ENDING_BEND];
        }
        for (int m = 0; m < MODES; m++) {
            squares[m] += pack_load(gauss->blocks[index].measures + lane, 1) * means[m];
        }
    }
}

/* A block computes and then reads in a burst, which the processor's own prefetching follows badly. */
SPECIALISED void prefetch(const double *values, int count) {
    for (int i = 0; i < count; i += LANES) {
        __builtin_prefetch(values + i, 0, 2);
    }
}

/* Where the states of a stage wait for u's. The last stage has no room of its own, and borrows the bend's. */
static double *waiting_states(const Evaluation *at, double *stage) {
    return (at->ending != NULL ? at->ending->bend : stage) + at->offset;
}

static void react_share(const Sweep *sweep, int share, double *out, double squares[MODES][SHARES]) {
    const GaussPoints *gauss = sweep->gauss;
    const Evaluation *at = sweep->at;
    const int size = gauss->states * gauss->points * LANES;
    const double scale = at->scale;
    Pack sums[MODES] = {0};
    for (int index = share_start(gauss->block_count, share); index < share_start(gauss->block_count, share + 1);
         index++) {
        Lanes terms[(1 + gauss->states) * gauss->points], rest[gauss->states * gauss->points];
        for (int k = 0; index + 1 < gauss->block_count && k < at->point.count; k++) {
            prefetch(at->point.vectors[k] + at->offset + (index + 1) * size, size);
        }
        prefetch((at->ending != NULL ? at->ending->last : out) + at->offset + index * size, size);
        block_terms(sweep, index, terms);
        add_loads(gauss, &sweep->own, index, -1, terms, out);
        sum_packs(&at->rest, at->offset + index * size, size / PACK, (Pack *)rest);
        const Pack *rates = (const Pack *)(terms + gauss->points);
        const bool ends = at->ending != NULL && at->rows == NULL;
        Pack *stage = ends ? (Pack *)rest : (Pack *)(waiting_states(at, out) + index * size);
        for (int i = 0; i < size / PACK; i++) {
            stage[i] = ((Pack *)rest)[i] - scale * rates[i];
        }
        if (ends) {
            end_block(gauss, at, index, rest, sums);
        }
    }
    for (int m = 0; m < MODES; m++) {
        squares[m][share] = pack_sum(sums[m]);
    }
}

static void sum_squares(const Evaluation *at, double squares[MODES][SHARES]) {
    for (int m = 0; at->ending != NULL && m < MODES; m++) {
        at->ending->squares[m] = shares_sum(squares[m]);
    }
}

static void react(const GaussPoints *gauss, const Evaluation *at, double *out) {
    Sweep sweep;
    double squares[MODES][SHARES];
    begin_sweep(&sweep, gauss, at);
    CLEAR(out, gauss->space->size);
    FOR_COLOURED_SHARES(&gauss->colouring, (long)gauss->block_count * LANES * gauss->states, share,
                        react_share(&sweep, share, out, squares));
    sum_squares(at, squares);
}

static void couple_share(const Sweep *sweep, int share, double *stage, double squares[MODES][SHARES]) {
    const GaussPoints *gauss = sweep->gauss;
    const Evaluation *at = sweep->at;
    const int count = gauss->points * LANES;
    Pack sums[MODES] = {0};
    for (int index = share_start(gauss->block_count, share); index < share_start(gauss->block_count, share + 1);
         index++) {
        Lanes voltage[MAX_GAUSS_POINTS];
        interpolate(gauss, &sweep->own, index, stage, 1, voltage);
        const int first = index * gauss->states * count;
        double *states = waiting_states(at, stage) + first;
        for (int row = 0; row < gauss->states * count; row += count) {
            const float *damping = at->rows->damping + first + row, *coupling = at->rows->coupling + first + row;
            for (int i = 0; i < count; i++) {
                states[row + i] = damping[i] * states[row + i] - coupling[i] * ((const double *)voltage)[i];
            }
        }
        if (at->ending != NULL) {
            end_block(gauss, at, index, (const Lanes *)states, sums);
        }
    }
    for (int m = 0; m < MODES; m++) {
        squares[m][share] = pack_sum(sums[m]);
    }
}

static void couple(const GaussPoints *gauss, const Evaluation *at, double *stage) {
    Sweep sweep;
    double squares[MODES][SHARES];
    begin_sweep(&sweep, gauss, at);
    FOR_SHARES(gauss->size / 8, share, couple_share(&sweep, share, stage, squares));
    sum_squares(at, squares);
}

static void currents(const GaussPoints *gauss, const Evaluation *at, double *f) {
    Sweep sweep;
    begin_sweep(&sweep, gauss, at);
    FOR_BLOCKS(gauss, index, Lanes terms[(1 + gauss->states) * gauss->points]; block_terms(&sweep, index, terms);
               COPY((Lanes *)f + index * gauss->points, terms, gauss->points));
}

static void add_packs(int count, const Pack *more, Pack *sums) {
    for (int i = 0; i < count; i++) {
        sums[i] += more[i];
    }
}

static void spread(const GaussPoints *gauss, const double *base, const double *linear, int stride, int state,
                   double *states) {
    Shapes shapes;
    tabulate(gauss, true, &shapes);
    const int size = gauss->points * LANES;
    FOR_BLOCKS(
        gauss, index, const int first = (index * gauss->states + state) * size;
        interpolate(gauss, &shapes, index, linear, stride, (Lanes *)(states + first));
        if (base != NULL) { add_packs(size / PACK, (const Pack *)(base + first), (Pack *)(states + first)); });
}

static void gather(const GaussPoints *gauss, const double *states, int state, double *loads) {
    Shapes shapes;
    tabulate(gauss, true, &shapes);
    const Lanes *values = (const Lanes *)states + state * gauss->points;
    CLEAR(loads, gauss->space->mesh->node_count);
    FOR_COLOURED_SHARES(
        &gauss->colouring, (long)gauss->block_count * LANES, share,
        FOR_SHARE_OF(gauss->block_count, share, index,
                     add_loads(gauss, &shapes, index, 1, values + index * gauss->states * gauss->points, loads)));
}

const GaussKernels SIMD_NAME(gauss_kernels) = {react, couple, currents, spread, gather};
