#include "solver/march/nodal.h"

#include "solver/algebra/vector.h"

#include <math.h>
#include <string.h>

enum { BATCH = 128, NODAL_VALUES = 16 * MAX_FIELDS, MATRIX_VALUES = MAX_FIELDS * MAX_FIELDS };

/* Gauss's elimination of the states, in place. A pivot becomes its inverse, its row is divided by minus it, and its
 * column by it. It is kept from zero, where an unstable state would take it; the Krylov method makes up the difference.
 */
static void factorise(const Elimination *elimination, int fields, int count, double rate, double *matrix) {
    const Link *links = elimination->links;
    const int *target = elimination->targets;
    for (const Pivot *pivot = elimination->pivots; pivot < elimination->pivots + fields - 1; pivot++) {
        double *inverse = matrix + pivot->diagonal * count;
        for (int n = 0; n < count; n++) {
            inverse[n] = 1 / (inverse[n] + rate > 0.1 * rate ? inverse[n] + rate : 0.1 * rate);
        }
        for (int j = pivot->row; j < pivot->end; j++) {
            for (int n = 0; n < count; n++) {
                matrix[links[j].entry * count + n] *= -inverse[n];
            }
        }
        for (int i = pivot->column; i < pivot->row; i++) {
            double *column = matrix + links[i].entry * count;
            for (int j = pivot->row; j < pivot->end; j++, target++) {
                for (int n = 0; n < count; n++) {
                    matrix[*target * count + n] += column[n] * matrix[links[j].entry * count + n];
                }
            }
            for (int n = 0; n < count; n++) {
                column[n] *= inverse[n];
            }
        }
    }
}

static void evaluate(const JacobianRows *rows, const Reaction *reaction, int first, int count, double t,
                     const double *state, double *matrix) {
    const int fields = reaction->fields, known = reaction->pattern->count * count;
    double at[NODAL_VALUES], values[NODAL_VALUES], positions[MAX_DIMENSION][BATCH];
    for (int field = 0; field < fields; field++) {
        for (int n = 0; n < count; n++) {
            at[field * count + n] = state[(long)(first + n) * fields + field];
        }
    }
    for (int axis = 0; reaction->uses_position && axis < MAX_DIMENSION; axis++) {
        for (int n = 0; n < count; n++) {
            positions[axis][n] = rows->space->mesh->nodes[first + n].x[axis];
        }
    }
    reaction_jacobian(reaction, &(Points){count, {positions[0], positions[1], positions[2]}, t}, at, values, matrix);
    for (int i = 0; i < known; i++) { /* a singularity at a node, which no quadrature point meets */
        matrix[i] = fabs(matrix[i]) < 1e100 ? matrix[i] : 0;
    }
    memset(matrix + known, 0, (size_t)(rows->elimination.count * count - known) * sizeof *matrix);
}

static void couple_batch(const JacobianRows *rows, const Reaction *reaction, int first, int count, double t,
                         const double *state) {
    const int fields = reaction->fields;
    const double rate = 1 / rows->tau;
    double matrix[rows->elimination.count * count];
    evaluate(rows, reaction, first, count, t, state, matrix);
    factorise(&rows->elimination, fields, count, rate, matrix);
    /* Conjugate gradients need mass/τ + K + diagonal to stay positive. A lumped mass is up to dimension + 2 times the
     * consistent one, on rough modes, which K lifts unless the mesh is too coarse for the conductivity. */
    const double lowest = -0.9 * rate / (rows->lifts_rough_modes ? 1 : rows->space->mesh->dimension + 2);
    for (int n = 0; n < count; n++) {
        matrix[n] = rows->masses[first + n] * (matrix[n] > lowest ? matrix[n] : lowest);
    }
    for (int i = 0; i < rows->elimination.count; i++) {
        double *coupling = rows->couplings + i * row_pitch(rows->space) + first;
        for (int n = 0; n < count; n++) {
            coupling[n] = matrix[i * count + n];
        }
    }
}

void SIMD_NAME(couple_nodes)(const JacobianRows *rows, int share, const Material *const *materials, double t,
                             const double *state) {
    const int nodes = rows->space->mesh->node_count;
    const int batches = (nodes + BATCH - 1) / BATCH;
    const int limit = share_start(batches, share + 1) * BATCH;
    const int end = limit < nodes ? limit : nodes;
    const int batch = (int)fmin(fmin(BATCH, NODAL_VALUES / (double)rows->space->problem->fields),
                                MATRIX_VALUES / (double)rows->elimination.count);
    for (int first = share_start(batches, share) * BATCH; first < end;) {
        const int most = end - first < batch ? end - first : batch;
        const Material *material = materials != NULL ? materials[first] : rows->space->problem->materials;
        int count = materials != NULL ? 1 : most;
        while (count < most && materials[first + count] == material) {
            count++;
        }
        couple_batch(rows, &material->reaction, first, count, t, state);
        first += count;
    }
}
