#include "solver/formula/constant.h"

#include "solver/base/memory.h"
#include "solver/formula/parse.h"
#include "solver/formula/token.h"

bool formula_number(const char *text, double *value, Failure *failure) {
    Scope scope = {.graph = graph_create(failure)};
    if (scope.graph != NULL) {
        const Expr number = scope_value(&scope, &(Definition){"this", text, .unit = UNIT_ONE});
        if (!failed(failure)) {
            *value = expr_value(scope.graph, number);
        }
    }
    graph_destroy(scope.graph);
    return !failed(failure);
}

/* A whole number, then at once a comma and digits without a point. */
static bool may_be_decimal(Token whole, Token *fraction) {
    const char *comma = whole.start + whole.length;
    if (whole.kind != TOKEN_NUMBER || strspn(whole.start, "0123456789") != (size_t)whole.length || *comma != ',') {
        return false;
    }
    *fraction = token_read(comma + 1);
    return fraction->kind == TOKEN_NUMBER && fraction->start == comma + 1 &&
           memchr(fraction->start, '.', (size_t)fraction->length) == NULL;
}

static bool is_bare_comma(const char *at) {
    return at[0] == ',' && at[1] != ' ' && at[1] != '\t';
}

/* 0,1,2 and 1/10,1/20 are lists, but a leading zero, as in 0,1,0,05, gives a decimal comma away. */
bool formula_check_commas(const char *text, Failure *failure) {
    int depth = 0;
    for (Token token = token_read(text); token.kind != TOKEN_END; token = token_read(token.start + token.length)) {
        depth += (token.kind == TOKEN_OPEN) - (token.kind == TOKEN_CLOSE);
        Token fraction;
        if (depth != 0 || !may_be_decimal(token, &fraction)) {
            continue;
        }
        const bool is_in_run =
            (token.start > text && token.start[-1] == ',') || is_bare_comma(fraction.start + fraction.length);
        const bool has_leading_zero = fraction.start[0] == '0' && strspn(fraction.start, "0123456789") > 1;
        const bool joins_fractions =
            token.start > text && token.start[-1] == '/' && fraction.start[fraction.length] == '/';
        if (!(is_in_run || joins_fractions) || has_leading_zero) {
            const int a = token.length < 20 ? token.length : 20;
            const int b = fraction.length < 20 ? fraction.length : 20;
            return FAIL(failure, FAILURE_INPUT,
                        "%.*s,%.*s may have a decimal comma: write %.*s.%.*s for one number or %.*s, %.*s for two", a,
                        token.start, b, fraction.start, a, token.start, b, fraction.start, a, token.start, b,
                        fraction.start);
        }
    }
    return true;
}

double *formula_quantities(const char *text, Unit unit, int *count, Failure *failure) {
    *count = 0;
    Scope scope = {.graph = formula_check_commas(text, failure) ? graph_create(failure) : NULL};
    int found = 0;
    Operand *items = scope.graph != NULL ? formula_parse_list(&scope, text, NULL, &found) : NULL;
    for (int i = 0; unit_is_known(unit) && i < found; i++) {
        dimension_check(items[i].dimension, unit, "it", failure);
    }
    double *values = items != NULL && !failed(failure) ? ALLOCATE(double, found, failure) : NULL;
    for (; values != NULL && *count < found; ++*count) {
        values[*count] = expr_value(scope.graph, items[*count].expr);
    }
    free(items);
    graph_destroy(scope.graph);
    return values;
}

double *formula_numbers(const char *text, int *count, Failure *failure) {
    return formula_quantities(text, (Unit){0}, count, failure);
}
