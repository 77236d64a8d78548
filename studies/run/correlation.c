#include "studies/run/correlation.h"

#include <math.h>

static double root(double square) {
    return sqrt(fmax(square, 0));
}

void correlation_add(Correlation *correlation, int count, const double *estimated, const double *actual) {
    double mean_x = 0, mean_y = 0, weight = 0;
    for (int i = 0; i < count; i++) {
        mean_x += root(estimated[i]) / count;
        mean_y += root(actual[i]) / count;
        weight += actual[i];
    }
    double xx = 0, xy = 0, yy = 0;
    for (int i = 0; i < count; i++) {
        const double x = root(estimated[i]) - mean_x, y = root(actual[i]) - mean_y;
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    /* Below this relative variance, the differences between cells are rounding. */
    const double uniform = 1e-20 * count;
    if (xx > uniform * mean_x * mean_x && yy > uniform * mean_y * mean_y) {
        correlation->sum += weight * xy / (sqrt(xx) * sqrt(yy));
        correlation->weight += weight;
    }
}

double correlation_value(const Correlation *correlation) {
    return correlation->weight > 0 ? correlation->sum / correlation->weight : NAN;
}
