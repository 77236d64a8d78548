/* The five norms of a difference of curves, integrated exactly in time through its Legendre modes. */
#pragma once

#include "solver/estimate/dual.h"
#include "solver/estimate/norms.h"
#include "solver/transport/curve.h"
#include "solver/transport/enriched.h"

typedef struct Gauge Gauge;

/* The enriched problem must outlive the gauge. */
Gauge *gauge_create(const Enriched *enriched, Failure *failure);
void gauge_destroy(Gauge *gauge);

enum { MAX_CURVES = 3 };

/* curves[0] − curves[1] − curves[2], as far as they are not NULL. */
typedef struct {
    const Curve *curves[MAX_CURVES];
    Degree degree; /* of u */
    ErrorSquares *squares;
} Difference;

/* Extends the squares of up to MAX_GRAMS differences by the stretch from `start` to `end`, which every curve covers. It
 * may have no length. */
bool gauge_extend(Gauge *gauge, int count, const Difference *differences, double start, double end, Failure *failure);
