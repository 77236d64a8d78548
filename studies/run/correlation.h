/* How well an estimator's cell values follow the true local error. */
#pragma once

/* Pearson's coefficient over the cells, averaged over instants with the true squared error as the weight.
 * A plain value that starts zeroed. */
typedef struct {
    double sum, weight;
} Correlation;

/* Both arrays hold squares; their roots are compared. An instant at which either is uniform does not count. */
void correlation_add(Correlation *correlation, int count, const double *estimated, const double *actual);

/* NaN when no instant counted. */
double correlation_value(const Correlation *correlation);
