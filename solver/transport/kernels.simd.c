#include "solver/transport/kernels.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

enum { RANGE = 4096 }; /* entries that a thread combines at a time */

SPECIALISED void combine_range(const Sum *sum, int count, int begin, int end, double *out) {
    const Sum terms = *sum;
    int at = begin;
    for (; at + LANES <= end; at += LANES) {
        Lanes total = {0};
        for (int i = 0; i < count; i++) {
            total += terms.weights[i] * *(const Lanes *)(terms.vectors[i] + at);
        }
        *(Lanes *)(out + at) = total;
    }
    for (; at < end; at++) {
        double total = 0;
        for (int i = 0; i < count; i++) {
            total += terms.weights[i] * terms.vectors[i][at];
        }
        out[at] = total;
    }
}

static void combine(const Sum *sum, int begin, int end, double *out) {
#pragma omp parallel for if (worth_threads((end - begin) / LANES))
    for (int first = begin; first < end; first += RANGE) {
        const int last = end - first < RANGE ? end : first + RANGE;
        if (sum->count == 2) {
            combine_range(sum, 2, first, last, out);
        } else if (sum->count == 3) {
            combine_range(sum, 3, first, last, out);
        } else if (sum->count == 4) {
            combine_range(sum, 4, first, last, out);
        } else {
            combine_range(sum, sum->count, first, last, out);
        }
    }
}

static void add_products(const Sparse *a, double alpha, const double *x, const Sparse *b, const double *y,
                         double *out) {
#pragma omp parallel for if (worth_threads(a->rows))
    for (int row = 0; row < a->rows; row++) {
        double first = 0, second = 0;
        for (int entry = a->start[row]; entry < a->start[row + 1]; entry++) {
            first += a->value[entry] * x[a->column[entry]];
            second += b->value[entry] * y[a->column[entry]];
        }
        out[row] += alpha * first + second;
    }
}

static inline void pick(const double *values, int stride, const int *indices, Lanes *lanes) {
    *lanes = (Lanes){values[indices[0] * stride], values[indices[1] * stride], values[indices[2] * stride],
                     values[indices[3] * stride], values[indices[4] * stride], values[indices[5] * stride],
                     values[indices[6] * stride], values[indices[7] * stride]};
}

/* The P1 function with these nodal values, at a block's points. */
static inline void interpolate(const Cloud *cloud, const CloudBlock *block, const double *linear, int stride,
                               Lanes *out) {
    const int corners = cloud->space->mesh->dimension + 1;
    Lanes values[MAX_CORNERS];
    for (int i = 0; i < corners; i++) {
        pick(linear, stride, block->unknowns[i], &values[i]);
    }
    for (int q = 0; q < cloud->points; q++) {
        Lanes sum = {0};
        for (int i = 0; i < corners; i++) {
            sum += cloud->rule->points[q].barycentric[i] * values[i];
        }
        out[q] = sum;
    }
}

/* terms: [fields][points]. */
SPECIALISED void block_terms(const Cloud *cloud, int index, int per_cell, double t, const double *u,
                             const double *states, Lanes *terms) {
    const CloudBlock *block = &cloud->blocks[index];
    const Reaction *reaction = block->reaction;
    const int points = cloud->points;
    const Lanes *w = (const Lanes *)states + index * cloud->states * points;
    Lanes nodal[MAX_QUADRATIC], fields[MAX_FIELDS * MAX_CLOUD_POINTS];
    for (int i = 0; i < per_cell; i++) {
        pick(u, 1, block->unknowns[i], &nodal[i]);
    }
    for (int q = 0; q < points; q++) {
        Lanes sum = {0};
        for (int i = 0; i < per_cell; i++) {
            sum += cloud->basis[q][i] * nodal[i];
        }
        fields[q] = sum;
    }
    if (reaction->is_cubic) {
        for (int term = 0; term < 2; term++) {
            const CubicTerm c = reaction->cubic[term];
            for (int q = 0; q < points; q++) {
                const Lanes v = fields[q];
                terms[term * points + q] =
                    c.a[0] + v * (c.a[1] + v * (c.a[2] + v * c.a[3])) + w[q] * (c.b[0] + c.b[1] * v);
            }
        }
        return;
    }
    const Mesh *mesh = cloud->space->mesh;
    Lanes x[MAX_DIMENSION][MAX_CLOUD_POINTS];
    Points where = {.count = points * LANES, .t = t};
    for (int axis = 0; axis < mesh->dimension && reaction->uses_position; axis++) {
        interpolate(cloud, block, &mesh->nodes[0].x[axis], MAX_DIMENSION, x[axis]);
        where.x[axis] = (const double *)x[axis];
    }
    COPY(fields + points, w, cloud->states * points);
    reaction_values(reaction, &where, (const double *)fields, (double *)terms);
}

/* In the order of the blocks, whatever the number of threads. */
static void scatter(const Cloud *cloud, int per_cell, int size, double *loads) {
    CLEAR(loads, size);
    for (int index = 0; index < cloud->block_count; index++) {
        const CloudBlock *block = &cloud->blocks[index];
        const double *local = (const double *)(cloud->loads + index * per_cell);
        for (int i = 0; i < per_cell; i++) {
            for (int lane = 0; lane < LANES; lane++) {
                loads[block->unknowns[i][lane]] += local[i * LANES + lane];
            }
        }
    }
}

SPECIALISED void react_block(const Cloud *cloud, int index, int per_cell, double t, const double *u,
                             const double *states, double *state_rates) {
    const int points = cloud->points;
    Lanes terms[MAX_FIELDS * MAX_CLOUD_POINTS], loads[MAX_QUADRATIC] = {0};
    block_terms(cloud, index, per_cell, t, u, states, terms);
    const Lanes measures = *(const Lanes *)cloud->blocks[index].measures;
    for (int q = 0; q < points; q++) {
        const Lanes weighted = cloud->rule->points[q].weight * measures * terms[q];
        for (int i = 0; i < per_cell; i++) {
            loads[i] -= cloud->basis[q][i] * weighted;
        }
    }
    for (int i = 0; i < per_cell; i++) {
        cloud->loads[index * per_cell + i] = loads[i];
    }
    for (int i = 0; i < cloud->states * points; i++) {
        ((Lanes *)state_rates)[index * cloud->states * points + i] = -terms[points + i];
    }
}

static void react(const Cloud *cloud, double t, const double *u, const double *states, double *u_loads,
                  double *state_rates) {
    const int per_cell = cloud->space->per_cell;
#pragma omp parallel for if (worth_threads(cloud->block_count * 4L * LANES))
    for (int index = 0; index < cloud->block_count; index++) {
        if (per_cell == 6) {
            react_block(cloud, index, 6, t, u, states, state_rates);
        } else if (per_cell == MAX_QUADRATIC) {
            react_block(cloud, index, MAX_QUADRATIC, t, u, states, state_rates);
        } else {
            react_block(cloud, index, 3, t, u, states, state_rates);
        }
    }
    scatter(cloud, per_cell, cloud->space->size, u_loads);
}

static void currents(const Cloud *cloud, double t, const double *u, const double *states, double *f) {
#pragma omp parallel for if (worth_threads(cloud->block_count * 4L * LANES))
    for (int index = 0; index < cloud->block_count; index++) {
        Lanes terms[MAX_FIELDS * MAX_CLOUD_POINTS];
        block_terms(cloud, index, cloud->space->per_cell, t, u, states, terms);
        COPY((Lanes *)f + index * cloud->points, terms, cloud->points);
    }
}

static void spread(const Cloud *cloud, const double *linear, int stride, int state, double *states) {
#pragma omp parallel for if (worth_threads(cloud->block_count * LANES))
    for (int index = 0; index < cloud->block_count; index++) {
        interpolate(cloud, &cloud->blocks[index], linear, stride,
                    (Lanes *)states + (index * cloud->states + state) * cloud->points);
    }
}

static void gather(const Cloud *cloud, const double *states, int state, double *loads) {
    const int corners = cloud->space->mesh->dimension + 1;
#pragma omp parallel for if (worth_threads(cloud->block_count * LANES))
    for (int index = 0; index < cloud->block_count; index++) {
        const Lanes *values = (const Lanes *)states + (index * cloud->states + state) * cloud->points;
        for (int i = 0; i < corners; i++) {
            Lanes sum = {0};
            for (int q = 0; q < cloud->points; q++) {
                sum += cloud->rule->points[q].weight * cloud->rule->points[q].barycentric[i] * values[q];
            }
            cloud->loads[index * corners + i] = sum * *(const Lanes *)cloud->blocks[index].measures;
        }
    }
    scatter(cloud, corners, cloud->space->mesh->node_count, loads);
}

static Gram gram_of_blocks(const Cloud *cloud, const ModeSum *sum, int offset, int begin, int end) {
    Lanes products[MODES][MODES] = {0};
    for (int row = begin * cloud->states; row < end * cloud->states; row++) {
        const Lanes measures = *(const Lanes *)cloud->blocks[row / cloud->states].measures;
        for (int q = 0; q < cloud->points; q++) {
            const int at = offset + (row * cloud->points + q) * LANES;
            Lanes modes[MODES] = {0};
            for (int i = 0; i < sum->count; i++) {
                for (int m = 0; m < MODES; m++) {
                    modes[m] += sum->weights[i][m] * *(const Lanes *)(sum->vectors[i] + at);
                }
            }
            for (int m = 0; m < MODES; m++) {
                const Lanes weighted = cloud->rule->points[q].weight * measures * modes[m];
                for (int n = 0; n <= m; n++) {
                    products[m][n] += weighted * modes[n];
                }
            }
        }
    }
    Gram gram = {0};
    for (int m = 0; m < MODES; m++) {
        for (int n = 0; n <= m; n++) {
            for (int lane = 0; lane < LANES; lane++) {
                gram.products[m][n] += products[m][n][lane];
            }
        }
    }
    return gram;
}

static void gram_add(Gram *gram, const Gram *more) {
    for (int m = 0; m < MODES; m++) {
        for (int n = 0; n <= m; n++) {
            gram->products[m][n] += more->products[m][n];
        }
    }
}

/* Fewer shares for small problems; their number depends on the size alone. */
static int share_step(long count) {
    return worth_threads(count) ? 1 : SHARES;
}

static Gram state_gram(const Cloud *cloud, const ModeSum *sum, int offset) {
    const int count = cloud->block_count, step = share_step((long)count * LANES);
    Gram parts[SHARES], gram = {0};
#pragma omp parallel for if (step == 1)
    for (int share = 0; share < SHARES; share += step) {
        parts[share] = gram_of_blocks(cloud, sum, offset, share_start(count, share), share_start(count, share + step));
    }
    for (int share = 0; share < SHARES; share += step) {
        gram_add(&gram, &parts[share]);
    }
    return gram;
}

static ModeForms forms_of_rows(const Sparse *mass, const Sparse *laplacian, const Modes *modes, int begin, int end,
                               double *loads) {
    Modes products[MODES] = {0}, gradient = {0};
    for (int row = begin; row < end; row++) {
        Modes load = {0}, flux = {0};
        for (int entry = mass->start[row]; entry < mass->start[row + 1]; entry++) {
            const Modes neighbour = modes[mass->column[entry]];
            load += mass->value[entry] * neighbour;
            flux += laplacian->value[entry] * neighbour;
        }
        for (int m = 0; m < MODES; m++) {
            products[m] += modes[row][m] * load;
        }
        gradient += modes[row] * flux;
        loads[row] = load[1];
        loads[mass->rows + row] = load[2];
    }
    ModeForms forms = {0};
    for (int m = 0; m < MODES; m++) {
        forms.gradient[m] = gradient[m];
        for (int n = 0; n <= m; n++) {
            forms.mass.products[m][n] = products[m][n];
        }
    }
    return forms;
}

static ModeForms nodal_forms(const Sparse *mass, const Sparse *laplacian, const ModeSum *sum, Modes *modes,
                             double *loads) {
    const int rows = mass->rows, step = share_step(rows);
    Modes weights[MAX_TERMS];
    for (int i = 0; i < sum->count; i++) {
        weights[i] = (Modes){sum->weights[i][0], sum->weights[i][1], sum->weights[i][2], 0};
    }
#pragma omp parallel for if (step == 1)
    for (int row = 0; row < rows; row++) {
        Modes total = {0};
        for (int i = 0; i < sum->count; i++) {
            total += sum->vectors[i][row] * weights[i];
        }
        modes[row] = total;
    }
    ModeForms parts[SHARES], forms = {0};
#pragma omp parallel for if (step == 1)
    for (int share = 0; share < SHARES; share += step) {
        parts[share] =
            forms_of_rows(mass, laplacian, modes, share_start(rows, share), share_start(rows, share + step), loads);
    }
    for (int share = 0; share < SHARES; share += step) {
        gram_add(&forms.mass, &parts[share].mass);
        for (int m = 0; m < MODES; m++) {
            forms.gradient[m] += parts[share].gradient[m];
        }
    }
    return forms;
}

const TransportKernels SIMD_NAME(transport_kernels) = {
    combine, add_products, react, currents, spread, gather, state_gram, nodal_forms,
};
