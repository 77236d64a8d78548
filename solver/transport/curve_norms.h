/* The five norms of a difference of curves, integrated exactly in time through its Legendre modes. */
#pragma once

#include "solver/element/dual.h"
#include "solver/element/norms.h"
#include "solver/highorder/curve.h"
#include "solver/highorder/enriched.h"

typedef struct CurveNorms CurveNorms;

/* The enriched problem must outlive it. */
CurveNorms *curve_norms_create(const Enriched *enriched, Failure *failure);
void curve_norms_destroy(CurveNorms *norms);

enum { MAX_CURVES = 3 };

/* curves[0] − curves[1] − curves[2], as far as they are not NULL. */
typedef struct {
    const Curve *curves[MAX_CURVES];
    Degree degree; /* of u */
    ErrorSquares *squares;
} Difference;

/* Extends the squares of up to MAX_GRAMS differences by the stretch from `start` to `end`, which every curve covers. It
 * may have no length. */
bool curve_norms_extend(CurveNorms *norms, int count, const Difference *differences, double start, double end,
                        Failure *failure);
