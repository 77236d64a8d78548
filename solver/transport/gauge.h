/* The five norms of a difference of paths, integrated exactly in time through its Legendre modes. */
#pragma once

#include "solver/estimate/dual.h"
#include "solver/estimate/norms.h"
#include "solver/transport/enriched.h"
#include "solver/transport/path.h"

typedef struct Gauge Gauge;

/* The enriched problem must outlive the gauge. */
Gauge *gauge_create(const Enriched *enriched, Failure *failure);
void gauge_destroy(Gauge *gauge);

/* paths[0] − paths[1] − paths[2], as far as they are not NULL. */
typedef struct {
    const Path *paths[3];
    Degree degree; /* of u */
} Difference;

/* Extends the squares by the stretch from `start` to `end`, which every path covers. It may have no length. */
bool gauge_extend(Gauge *gauge, const Difference *difference, double start, double end, ErrorSquares *squares,
                  Failure *failure);
