/* Physical units, as multiples of a product of powers of mm, ms, mV, µA, nmol, K and cd. Those are coherent with mS, µF
 * and mM, so no formula needs a factor between them. */
#pragma once

#include "solver/base/failure.h"

typedef enum {
    BASE_LENGTH,
    BASE_TIME,
    BASE_VOLTAGE,
    BASE_CURRENT,
    BASE_AMOUNT,
    BASE_TEMPERATURE,
    BASE_LIGHT,
    BASE_OTHER, /* the base units that a CellML file invents, each with a power of its own */
    BASE_COUNT,
} BaseUnit;

/* Its size is multiplier × 10^decades, kept apart so that prefixes convert with one rounding. */
typedef struct {
    double multiplier, decades;
    double powers[BASE_COUNT];
} Unit;

#define UNIT(...) ((Unit){.multiplier = 1, .powers = {__VA_ARGS__}})
#define UNIT_ONE UNIT(0)
#define UNIT_MM UNIT([BASE_LENGTH] = 1)
#define UNIT_MS UNIT([BASE_TIME] = 1)
#define UNIT_MV UNIT([BASE_VOLTAGE] = 1)

/* A zeroed Unit stands for one that nobody has stated. */
static inline bool unit_is_known(Unit unit) {
    return unit.multiplier != 0;
}

/* a b^exponent */
Unit unit_product(Unit a, Unit b, double exponent);

bool unit_same_dimension(Unit a, Unit b);

/* A value in `from`, in `to`. */
double unit_convert(double value, Unit from, Unit to);

/* A value in `unit`, in the base units. */
double unit_to_base(double value, Unit unit);

/* By its full name, such as "siemens" or "milli". */
bool unit_named(const char *name, Unit *unit);
bool unit_prefix_named(const char *name, double *decades);

/* Reads symbols such as "uF/cm^2", up to a "]" or the end. Gives where it stopped, or NULL on failure. */
const char *unit_read(const char *text, Unit *unit, Failure *failure);

typedef struct {
    char text[160];
} UnitName;

/* Of its dimension, such as "mm^2/ms". */
UnitName unit_dimension_name(Unit unit);
