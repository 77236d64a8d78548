#include "solver/formula/units.h"

#include "solver/base/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

enum { MAX_SPELLINGS = 3, MAX_BRACKETS = 8 };

typedef struct {
    const char *name;
    const char *symbols[MAX_SPELLINGS];
    int decades;
    signed char powers[BASE_COUNT];
} KnownUnit;

static const KnownUnit units[] = {
    {"metre", {"m"}, 3, {1}},
    {"second", {"s"}, 3, {0, 1}},
    {"volt", {"V"}, 3, {0, 0, 1}},
    {"ampere", {"A"}, 6, {0, 0, 0, 1}},
    {"mole", {"mol"}, 9, {[BASE_AMOUNT] = 1}},
    {"kelvin", {"K"}, 0, {[BASE_TEMPERATURE] = 1}},
    {"siemens", {"S"}, 3, {0, 0, -1, 1}},
    {"ohm", {"Ohm", "\u03a9", "\u2126"}, -3, {0, 0, 1, -1}},
    {"farad", {"F"}, 6, {0, 1, -1, 1}},
    {"coulomb", {"C"}, 9, {0, 1, 0, 1}},
    {"joule", {"J"}, 12, {0, 1, 1, 1}},
    {"litre", {"L", "l"}, 6, {3}},
    {"molar", {"M"}, 3, {-3, [BASE_AMOUNT] = 1}},
    {"hertz", {"Hz"}, -3, {0, -1}},
    {"dimensionless", {NULL}, 0, {0}},
    {"radian", {NULL}, 0, {0}},
    {"steradian", {NULL}, 0, {0}},
    {"meter", {NULL}, 3, {1}},
    {"liter", {NULL}, 6, {3}},
    {"kilogram", {NULL}, 12, {-2, 3, 1, 1}},
    {"gram", {NULL}, 9, {-2, 3, 1, 1}},
    {"newton", {NULL}, 9, {-1, 1, 1, 1}},
    {"pascal", {NULL}, 3, {-3, 1, 1, 1}},
    {"watt", {NULL}, 9, {0, 0, 1, 1}},
    {"henry", {NULL}, 0, {0, 1, 1, -1}},
    {"weber", {NULL}, 6, {0, 1, 1}},
    {"tesla", {NULL}, 0, {-2, 1, 1}},
    {"becquerel", {NULL}, -3, {0, -1}},
    {"gray", {NULL}, 0, {2, -2}},
    {"sievert", {NULL}, 0, {2, -2}},
    {"katal", {NULL}, 6, {0, -1, [BASE_AMOUNT] = 1}},
    {"candela", {NULL}, 0, {[BASE_LIGHT] = 1}},
    {"lumen", {NULL}, 0, {[BASE_LIGHT] = 1}},
    {"lux", {NULL}, -6, {-2, [BASE_LIGHT] = 1}},
};

typedef struct {
    const char *name;
    const char *symbols[MAX_SPELLINGS];
    int decades;
} Prefix;

static const Prefix prefixes[] = {
    {"", {""}, 0},         {"deci", {"d"}, -1},    {"centi", {"c"}, -2},
    {"milli", {"m"}, -3},  {"nano", {"n"}, -9},    {"micro", {"u", "\u00b5", "\u03bc"}, -6},
    {"pico", {"p"}, -12},  {"femto", {"f"}, -15},  {"atto", {NULL}, -18},
    {"kilo", {"k"}, 3},    {"zepto", {NULL}, -21}, {"yocto", {NULL}, -24},
    {"mega", {"M"}, 6},    {"giga", {"G"}, 9},     {"deka", {NULL}, 1},
    {"deca", {NULL}, 1},   {"hecto", {NULL}, 2},   {"tera", {NULL}, 12},
    {"peta", {NULL}, 15},  {"exa", {NULL}, 18},    {"zetta", {NULL}, 21},
    {"yotta", {NULL}, 24},
};

Unit unit_product(Unit a, Unit b, double exponent) {
    a.multiplier *= pow(b.multiplier, exponent);
    a.decades += b.decades * exponent;
    for (int base = 0; base < BASE_COUNT; base++) {
        a.powers[base] += b.powers[base] * exponent;
    }
    return a;
}

/* Files write a third as 0.3333. */
static bool same_power(double a, double b) {
    return fabs(a - b) < 1e-3;
}

bool unit_same_dimension(Unit a, Unit b) {
    bool is_same = true;
    for (int base = 0; base < BASE_COUNT; base++) {
        is_same &= same_power(a.powers[base], b.powers[base]);
    }
    return is_same;
}

double unit_convert(double value, Unit from, Unit to) {
    const double decades = from.decades - to.decades;
    value *= from.multiplier / to.multiplier;
    return decades < 0 ? value / pow(10, -decades) : value * pow(10, decades);
}

double unit_to_base(double value, Unit unit) {
    return unit_convert(value, unit, UNIT_ONE);
}

static Unit unit_of(const KnownUnit *known, int prefix) {
    Unit unit = {.multiplier = 1, .decades = known->decades + prefix};
    for (int base = 0; base < BASE_COUNT; base++) {
        unit.powers[base] = known->powers[base];
    }
    return unit;
}

bool unit_named(const char *name, Unit *unit) {
    for (int i = 0; i < COUNT_OF(units); i++) {
        if (strcmp(units[i].name, name) == 0) {
            *unit = unit_of(&units[i], 0);
            return true;
        }
    }
    return false;
}

bool unit_prefix_named(const char *name, double *decades) {
    for (int i = 0; i < COUNT_OF(prefixes); i++) {
        if (strcmp(prefixes[i].name, name) == 0) {
            *decades = prefixes[i].decades;
            return true;
        }
    }
    return false;
}

static bool take(const char **text, const char *word) {
    const bool is_there = word != NULL && strncmp(*text, word, strlen(word)) == 0;
    *text += is_there ? strlen(word) : 0;
    return is_there;
}

static bool take_any(const char **text, const char *const words[MAX_SPELLINGS]) {
    return take(text, words[0]) || take(text, words[1]) || take(text, words[2]);
}

static bool read_symbol(const char **text, Unit *unit, Failure *failure) {
    for (int p = 0; p < COUNT_OF(prefixes); p++) {
        for (int u = 0; u < COUNT_OF(units); u++) {
            const char *at = *text;
            if (take_any(&at, prefixes[p].symbols) && take_any(&at, units[u].symbols) && !isalpha((unsigned char)*at) &&
                strncmp(at, "\u03a9", 2) != 0 && strncmp(at, "\u2126", 3) != 0) {
                *unit = unit_of(&units[u], prefixes[p].decades);
                *text = at;
                return true;
            }
        }
    }
    const size_t length = strcspn(*text, " */^()]");
    return FAIL(failure, FAILURE_INPUT,
                "unknown unit \"%.*s\"; the units are m s V A S F Ohm C J L mol M K Hz, with the prefixes f p n u m c "
                "d k M G, and letter case counts",
                length < 20 ? (int)length : 20, *text);
}

/* As ^-2, or as papers print it: -2, ⁻². */
static bool read_exponent(const char **text, int *exponent, Failure *failure) {
    static const char *const digits[][MAX_SPELLINGS] = {
        {"1", "\u00b9"}, {"2", "\u00b2"}, {"3", "\u00b3"}, {"4", "\u2074"}};
    const char *start = *text;
    const bool has_bracket = take_any(text, (const char *[]){"^", "**", NULL}) && take(text, "(");
    const int sign = take_any(text, (const char *[]){"-", "\u207b", "\u2212"}) ? -1 : 1;
    for (int i = 0; i < COUNT_OF(digits); i++) {
        if (take_any(text, digits[i]) && !isdigit((unsigned char)**text) && (!has_bracket || take(text, ")"))) {
            *exponent = sign * (i + 1);
            return true;
        }
    }
    *exponent = 1;
    return *text == start || FAIL(failure, FAILURE_INPUT, "a unit's power is a whole number from -4 to 4");
}

static bool read_product(const char **text, int depth, Unit *unit, Failure *failure) {
    *unit = UNIT_ONE;
    bool is_below = false;
    for (int count = 0;; count++) {
        *text += strspn(*text, " ");
        if (count > 0 && strchr("])", **text) != NULL) {
            return true;
        }
        const bool divides = take(text, "/");
        if (is_below && !divides) {
            return FAIL(failure, FAILURE_INPUT, "a product after / needs brackets, as in J/(mol*K)");
        }
        is_below = divides;
        if (count > 0 && !divides) {
            take_any(text, (const char *[]){"*", "\u00b7", "."});
        }
        *text += strspn(*text, " ");
        Unit factor = UNIT_ONE;
        int exponent = 1;
        if (depth < MAX_BRACKETS && take(text, "(")) {
            if (read_product(text, depth + 1, &factor, failure) && !take(text, ")")) {
                return FAIL(failure, FAILURE_INPUT, "the unit lacks a \")\"");
            }
        } else if (count == 0 && take(text, "1")) {
            continue;
        } else {
            read_symbol(text, &factor, failure);
        }
        if (failed(failure) || !read_exponent(text, &exponent, failure)) {
            return false;
        }
        *unit = unit_product(*unit, factor, divides ? -exponent : exponent);
    }
}

const char *unit_read(const char *text, Unit *unit, Failure *failure) {
    return read_product(&text, 0, unit, failure) ? text : NULL;
}

static void append_power(UnitName *name, const char *separator, const char *symbol, double power) {
    const size_t used = strlen(name->text);
    snprintf(name->text + used, sizeof name->text - used, same_power(power, 1) ? "%s%s" : "%s%s^%.3g", separator,
             symbol, power);
}

/* Takes a derived unit out of `unit` where that leaves none of the base that marks it. */
static double extract(Unit *unit, Unit derived, BaseUnit mark) {
    const double power = unit->powers[mark] / derived.powers[mark];
    *unit = unit_product(*unit, derived, -power);
    return power;
}

UnitName unit_dimension_name(Unit unit) {
    static const char *const symbols[] = {"mS", "uF", "mM", "uA", "mV", "mm", "ms", "K", "cd", "other"};
    const double *base = unit.powers;
    const bool is_ratio = base[BASE_CURRENT] > 0 && same_power(base[BASE_CURRENT], -base[BASE_VOLTAGE]);
    double powers[COUNT_OF(symbols)] = {0};
    if (is_ratio) {
        const int has_time = base[BASE_TIME] > 0;
        powers[has_time] = extract(&unit, UNIT(0, has_time, -1, 1), BASE_CURRENT);
    }
    powers[2] = extract(&unit, UNIT(-3, [BASE_AMOUNT] = 1), BASE_AMOUNT);
    const BaseUnit rest[] = {BASE_CURRENT,     BASE_VOLTAGE, BASE_LENGTH, BASE_TIME,
                             BASE_TEMPERATURE, BASE_LIGHT,   BASE_OTHER};
    for (int i = 0; i < COUNT_OF(rest); i++) {
        powers[3 + i] = base[rest[i]];
    }
    UnitName name = {""};
    for (int i = 0; i < COUNT_OF(symbols); i++) {
        if (powers[i] > 0 && !same_power(powers[i], 0)) {
            append_power(&name, *name.text != '\0' ? "*" : "", symbols[i], powers[i]);
        }
    }
    if (*name.text == '\0') {
        name = (UnitName){"1"};
    }
    for (int i = 0; i < COUNT_OF(symbols); i++) {
        if (powers[i] < 0 && !same_power(powers[i], 0)) {
            append_power(&name, "/", symbols[i], -powers[i]);
        }
    }
    return name;
}
