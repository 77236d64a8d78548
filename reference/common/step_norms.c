/* These norms are subtracted from nearly equal ones, so they must be right to the last digits: the gradient's is summed
 * from differences, which a constant cannot pollute, and short sums are added in extended precision. */
#include "reference/common/step_norms.h"

#include "solver/algebra/vector.h"

enum { RUN = 16, SUMS = 9 };

static inline void add_products(double *sums, double weight, double p, double d, double other_p, double other_d) {
    sums[0] += weight * p * other_p;
    sums[1] += weight * p * other_d;
    sums[2] += weight * d * other_d;
}

static inline void add_row(const Step *step, int row, double *sums) {
    const Sparse *mass = step->space->mass;
    const double *laplacian = step->space->laplacian->value;
    const int fields = step->space->problem->fields;
    for (int field = 0; field < fields; field++) {
        const double *previous = step->previous + field, *current = step->current + field;
        const double p = previous[row * fields], d = current[row * fields] - p;
        double mass_p = 0, mass_d = 0;
        for (int entry = mass->start[row]; entry < mass->start[row + 1]; entry++) {
            const int place = mass->column[entry] * fields;
            const double other_p = previous[place], other_d = current[place] - other_p;
            mass_p += mass->value[entry] * other_p;
            mass_d += mass->value[entry] * other_d;
            if (field == 0) {
                add_products(sums + 3, -0.5 * laplacian[entry], other_p - p, other_d - d, other_p - p, other_d - d);
            }
        }
        add_products(field == 0 ? sums : sums + 6, 1, p, d, mass_p, mass_d);
    }
}

StepNorms step_norms(const Step *step) {
    const int nodes = step->space->mesh->node_count;
    long double partial[SHARES][SUMS] = {{0}};
    FOR_SHARES(nodes, share, {
        const int stop = share_start(nodes, share + 1);
        for (int first = share_start(nodes, share); first < stop; first += RUN) {
            double sums[SUMS] = {0};
            for (int row = first; row < first + RUN && row < stop; row++) {
                add_row(step, row, sums);
            }
            for (int i = 0; i < SUMS; i++) {
                partial[share][i] += sums[i];
            }
        }
    });
    double total[SUMS];
    for (int i = 0; i < SUMS; i++) {
        long double sum = 0;
        for (int share = 0; share < SHARES; share++) {
            sum += partial[share][i];
        }
        total[i] = (double)sum;
    }
    return (StepNorms){{total[0], total[1], total[2]}, {total[3], total[4], total[5]}, {total[6], total[7], total[8]}};
}
