/* Compares the runs with their baseline. */
#include "results/gate/judge.h"
#include "solver/base/text.h"

#include <ctype.h>
#include <stdio.h>

/* Inputs are the same within what a spreadsheet keeps of them. */
static const double INPUT_TOLERANCE = 1e-9;

/* A part of a norm is held to the tolerance of at least this share of the whole: below it, it is mostly rounding. */
static const double NEGLIGIBLE_SHARE = 1e-6;

typedef struct {
    Judge *judge;
    const Baseline *expected, *found;
    bool is_early, counts_beats;
} Comparison;

static Value cell(const Baseline *baseline, int64_t run, int column) {
    const int row = baseline_row(baseline, run);
    return row < 0 || column < 0 ? NO_VALUE : rows_value(&baseline->rows, row, column);
}

static const char *in_words(Value value, Digits *digits) {
    *digits = text_exact(value_number(value));
    return value.kind == VALUE_NULL ? "nothing" : value.kind == VALUE_TEXT ? value.text : digits->text;
}

/* The next character that counts in a formula or a name. */
static int next_symbol(const char **text) {
    while (**text != '\0' && (unsigned char)**text <= ' ') {
        ++*text;
    }
    if (strncmp(*text, "**", 2) == 0) {
        *text += 2;
        return '^';
    }
    return **text == '\0' ? 0 : tolower((unsigned char)*(*text)++);
}

static bool inputs_agree(Value expected, Value found) {
    if (expected.kind != VALUE_TEXT || found.kind != VALUE_TEXT) {
        const double number = value_number(found);
        return (expected.kind == VALUE_NULL && found.kind == VALUE_NULL) ||
               fabs(value_number(expected) - number) <= INPUT_TOLERANCE * fabs(number);
    }
    for (int symbol = 1; symbol != 0;) {
        symbol = next_symbol(&expected.text);
        if (symbol != next_symbol(&found.text)) {
            return false;
        }
    }
    return true;
}

static void judge_input(Judge *judge, Verdict verdict) {
    Digits digits[2];
    verdict.kind = CHECK_PARAMETER;
    if (!inputs_agree(verdict.expected, verdict.found)) {
        judge_add(judge, verdict, "the parameter has changed: expected %.600s, found %.600s",
                  in_words(verdict.expected, &digits[0]), in_words(verdict.found, &digits[1]));
    }
}

/* Whether the baseline holds the found value rounded to fewer digits, as a spreadsheet saves what it shows. */
static bool looks_rounded(double expected, double found) {
    for (int decimals = 1; decimals < 9; decimals++) {
        char text[32];
        snprintf(text, sizeof text, "%.*e", decimals, found);
        if (strtod(text, NULL) == expected) {
            return true;
        }
    }
    return false;
}

static double whole_norm(const Summary *summary, const char *name, int row) {
    Item item;
    return summary_find(summary, name, &item)
               ? summary_number(summary, (Item){quantity_whole(item.quantity), item.member}, row)
               : NAN;
}

static void judge_result(Judge *judge, Verdict verdict, int row) {
    if (verdict.expected.kind == VALUE_NULL && verdict.found.kind == VALUE_NULL) {
        return;
    }
    const double expected = value_number(verdict.expected);
    const double found = value_number(verdict.found);
    const double tolerance = rules_tolerance(judge->rules, verdict.quantity);
    const double scale = fmax(fabs(expected), NEGLIGIBLE_SHARE * whole_norm(judge->summary, verdict.quantity, row));
    const double difference = fabs(found - expected);
    verdict.kind = CHECK_DRIFT;
    verdict.tolerance = as_real(tolerance);
    verdict.passed = isfinite(difference) && difference <= tolerance * scale;
    char remark[160] = "";
    if (!verdict.passed && isfinite(difference / scale)) {
        snprintf(remark, sizeof remark, ", off by %.2g%s", difference / scale,
                 looks_rounded(expected, found) ? "; the baseline's value looks rounded, as by a spreadsheet" : "");
    }
    Digits digits[2];
    judge_add(judge, verdict, "expected %s, found %s, tolerance %g%s", in_words(verdict.expected, &digits[0]),
              in_words(verdict.found, &digits[1]), tolerance, remark);
}

static bool is_input(const char *name) {
    Quantity quantity = Q_ERROR;
    const char *member = NULL;
    return baseline_is_parameter(name) ||
           (quantity_find(name, &quantity, &member) && quantity_kind(quantity)->role == ROLE_INPUT);
}

/* A baseline from before doubts were measured has no relative errors. It holds a verdict by another rule, and no
 * corrected value where the run had none to correct. One that does not count the beats holds only the first. */
static bool is_beyond_baseline(const Comparison *comparison, const Verdict *verdict) {
    Quantity quantity = Q_ERROR;
    const char *member = NULL;
    if (!quantity_find(verdict->quantity, &quantity, &member)) {
        return false;
    }
    if (!comparison->counts_beats && (quantity == Q_BEATS || strchr(member, '.') != NULL)) {
        return true;
    }
    if (!comparison->is_early) {
        return false;
    }
    const bool is_corrected = quantity >= Q_CORRECTED_ACTIVATION_TIME && quantity <= Q_CORRECTED_VELOCITY;
    return quantity == Q_ESTIMATED_U_RELATIVE || (is_corrected && verdict->expected.kind == VALUE_NULL) ||
           (quantity == Q_TOO_COARSE && value_number(verdict->expected) + value_number(verdict->found) == 1);
}

static void compare_column(const Comparison *comparison, const char *name) {
    Judge *judge = comparison->judge;
    const int expected = baseline_column(comparison->expected, name);
    const int found = baseline_column(comparison->found, name);
    const bool is_parameter = baseline_is_parameter(name);
    const int failures = judge->failures;
    for (int row = 0; row < judge->summary->row_count; row++) {
        const int run = summary_run(judge->summary, row);
        /* A parameter stands in every row, and is reported once. */
        if (baseline_row(comparison->expected, run) < 0 || (is_parameter && judge->failures > failures)) {
            continue;
        }
        const Verdict verdict = {.run = is_parameter ? 0 : run,
                                 .quantity = is_parameter ? name + strlen(PARAMETER_PREFIX) : name,
                                 .expected = cell(comparison->expected, run, expected),
                                 .found = cell(comparison->found, run, found)};
        if (is_input(name)) {
            judge_input(judge, verdict);
        } else if (!is_beyond_baseline(comparison, &verdict)) {
            judge_result(judge, verdict, row);
        }
    }
}

static void compare_rows(Judge *judge, const Baseline *listed, const Baseline *other, const char *finding) {
    for (int row = 0; row < listed->rows.count; row++) {
        const int run = (int)rows_integer(&listed->rows, row, 0);
        if (baseline_row(other, run) < 0) {
            judge_add(judge, (Verdict){.kind = CHECK_ROW, .run = run}, "%s", finding);
        }
    }
}

static void compare_columns(const Comparison *comparison, bool are_inputs) {
    const Baseline *const sides[2] = {comparison->found, comparison->expected};
    for (int side = 0; side < 2; side++) {
        for (int column = 1; column < sides[side]->names.count; column++) {
            const char *name = rows_text(&sides[side]->names, column, 0);
            if (is_input(name) == are_inputs && (side == 0 || baseline_column(sides[0], name) < 0)) {
                compare_column(comparison, name);
            }
        }
    }
}

/* Causes come before their effects. */
void judge_drift(Judge *judge, const Baseline *expected, const Baseline *found) {
    Comparison comparison = {judge, expected, found, .is_early = true};
    for (int column = 0; column < expected->names.count; column++) {
        comparison.is_early &= strstr(rows_text(&expected->names, column, 0), "estimated_u_relative") == NULL;
        comparison.counts_beats |= strncmp(rows_text(&expected->names, column, 0), "beats.", strlen("beats.")) == 0;
    }
    compare_rows(judge, expected, found, "missing row: the baseline has it, and the study does not");
    compare_rows(judge, found, expected, "extra row: the study has it, and the baseline does not");
    compare_columns(&comparison, true);
    compare_columns(&comparison, false);
}
