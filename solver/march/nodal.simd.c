#include "solver/march/nodal.h"

#include "solver/algebra/vector.h"

#include <math.h>
#include <string.h>

enum { BATCH = 128, MATRIX_VALUES = MAX_FIELDS * MAX_FIELDS };

/* Exchanges unknown k and equation k of y = D x: row k then gives x_k from y_k and the other x. A pivot is kept from
 * zero, where an unstable state would take it; the Krylov method makes up the difference. */
static void exchange(double *matrix, int fields, int count, int k, double least_pivot) {
    double *inverse = matrix + (k * fields + k) * count;
    for (int n = 0; n < count; n++) {
        inverse[n] = 1 / (inverse[n] > least_pivot ? inverse[n] : least_pivot);
    }
    for (int j = 0; j < fields; j++) {
        for (int n = 0; j != k && n < count; n++) {
            matrix[(k * fields + j) * count + n] *= -inverse[n];
        }
    }
    for (int i = 0; i < fields; i++) {
        double *column = matrix + (i * fields + k) * count;
        for (int j = 0; i != k && j < fields; j++) {
            for (int n = 0; j != k && n < count; n++) {
                matrix[(i * fields + j) * count + n] += column[n] * matrix[(k * fields + j) * count + n];
            }
        }
        for (int n = 0; i != k && n < count; n++) {
            column[n] *= inverse[n];
        }
    }
}

static void evaluate(const Space *space, const Reaction *reaction, int first, int count, double t, const double *state,
                     double *matrix) {
    const int fields = reaction->fields;
    const JacobianPattern *pattern = reaction->pattern;
    double at[fields * count], values[fields * count], entries[pattern->count * count], positions[MAX_DIMENSION][BATCH];
    at[0] = 0; /* gcc cannot tell that the loops run */
    for (int field = 0; field < fields; field++) {
        for (int n = 0; n < count; n++) {
            at[field * count + n] = state[(long)(first + n) * fields + field];
        }
    }
    for (int axis = 0; reaction->uses_position && axis < MAX_DIMENSION; axis++) {
        for (int n = 0; n < count; n++) {
            positions[axis][n] = space->mesh->nodes[first + n].x[axis];
        }
    }
    reaction_jacobian(reaction, &(Points){count, {positions[0], positions[1], positions[2]}, t}, at, values, entries);
    memset(matrix, 0, (size_t)(fields * fields * count) * sizeof *matrix);
    for (int i = 0; i < fields; i++) {
        for (int k = pattern->starts[i]; k < pattern->starts[i + 1]; k++) {
            for (int n = 0; n < count; n++) { /* a singularity at a node, which no quadrature point meets */
                const double entry = entries[k * count + n];
                matrix[(i * fields + pattern->columns[k]) * count + n] = fabs(entry) < 1e100 ? entry : 0;
            }
        }
    }
}

static void couple_batch(const JacobianRows *rows, const Reaction *reaction, int first, int count, double t,
                         const double *state) {
    const int fields = reaction->fields;
    const double rate = 1 / rows->tau;
    double matrix[fields * fields * count];
    evaluate(rows->space, reaction, first, count, t, state, matrix);
    for (int k = 1; k < fields; k++) {
        for (int n = 0; n < count; n++) {
            matrix[(k * fields + k) * count + n] += rate;
        }
        exchange(matrix, fields, count, k, 0.1 * rate);
    }
    /* Conjugate gradients need mass/τ + K + diagonal to stay positive. A lumped mass is up to dimension + 2 times the
     * consistent one, on rough modes, which K lifts unless the mesh is too coarse for the conductivity. */
    const double lowest = -0.9 * rate / (rows->lifts_rough_modes ? 1 : rows->space->mesh->dimension + 2);
    for (int n = 0; n < count; n++) {
        matrix[n] = rows->masses[first + n] * (matrix[n] > lowest ? matrix[n] : lowest);
    }
    for (int i = 0; i < fields * fields; i++) {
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
    for (int first = share_start(batches, share) * BATCH; first < end;) {
        const int fields = rows->space->problem->fields;
        const int most = (int)fmin(fmin(end - first, BATCH), MATRIX_VALUES / (double)(fields * fields));
        const Material *material = materials != NULL ? materials[first] : rows->space->problem->materials;
        int count = materials != NULL ? 1 : most;
        while (count < most && materials[first + count] == material) {
            count++;
        }
        couple_batch(rows, &material->reaction, first, count, t, state);
        first += count;
    }
}
