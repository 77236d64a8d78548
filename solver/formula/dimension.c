#include "solver/formula/dimension.h"

#include "solver/base/memory.h"

#include <math.h>

Dimension dimension_of(Unit unit) {
    Dimension dimension = {.is_foreign = fabs(unit_to_base(1, unit) - 1) > 1e-12};
    COPY(dimension.powers, unit.powers, BASE_COUNT);
    return dimension;
}

static UnitName name_of(Dimension dimension) {
    Unit unit = UNIT_ONE;
    COPY(unit.powers, dimension.powers, BASE_COUNT);
    return unit_dimension_name(unit);
}

/* A bit for each base whose powers are known and differ. */
static unsigned differences(Dimension a, Dimension b) {
    unsigned bits = 0;
    for (int base = 0; base < BASE_COUNT; base++) {
        bits |= (unsigned)!(fabs(a.powers[base] - b.powers[base]) < 1e-3) << base;
    }
    return bits & ~(a.unknown | b.unknown);
}

static bool is_plain(Dimension dimension) {
    return dimension.unknown == 0 && differences(dimension, (Dimension){0}) == 0;
}

static Dimension merge(Dimension a, Dimension b, Failure *failure) {
    a.is_written |= b.is_written;
    a.is_foreign |= b.is_foreign;
    if (a.is_written && a.is_foreign) {
        failure_record(failure, FAILURE_INPUT,
                       "a variable that the cell model keeps in units of its own takes plain numbers beside it, in "
                       "those units");
    }
    return a;
}

Dimension dimension_product(Dimension a, Dimension b, double exponent, Failure *failure) {
    Dimension product = merge(a, b, failure);
    product.unknown |= b.unknown;
    for (int base = 0; base < BASE_COUNT; base++) {
        product.powers[base] += exponent * b.powers[base];
    }
    product.is_written &= !is_plain(product);
    return product;
}

Dimension dimension_common(Dimension a, Dimension b, Failure *failure) {
    if (!a.is_written && b.is_written) {
        return dimension_common(b, a, failure);
    }
    Dimension common = merge(a, b, failure);
    if (!a.is_written) {
        common.unknown |= b.unknown | differences(a, b);
    } else if (!is_plain(b) && differences(a, b) != 0) {
        failure_record(failure, FAILURE_INPUT, "the units do not match: one side is in %s and the other in %s",
                       name_of(a).text, name_of(b).text);
    }
    return common;
}

bool dimension_check(Dimension dimension, Unit wanted, const char *what, Failure *failure) {
    if (!dimension.is_written || differences(dimension, dimension_of(wanted)) == 0) {
        return true;
    }
    if (unit_same_dimension(wanted, UNIT_ONE)) {
        return FAIL(failure, FAILURE_INPUT, "%s takes no unit, but this one has the dimension of %s", what,
                    name_of(dimension).text);
    }
    return FAIL(failure, FAILURE_INPUT, "%s needs a unit with the dimension of %s, but this one has that of %s", what,
                unit_dimension_name(wanted).text, name_of(dimension).text);
}
