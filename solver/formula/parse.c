/* Recursive descent, from the loosest binding to the tightest:
 *   conditional  a ? b : c      either  a or b      both  a and b      negation  not a
 *   comparison   a < b <= c     sum     a + b       product  a * b     signed  -a      power  a ^ b */
#include "solver/formula/parse.h"

#include "solver/base/memory.h"
#include "solver/formula/functions.h"
#include "solver/formula/spelling.h"
#include "solver/formula/token.h"

#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

enum { QUOTED = 40 }; /* characters of a token that a message repeats */

typedef struct {
    Scope *scope;
    Graph *graph;
    const char *text;
    const char *place;
    int nesting;
    Token token;       /* the next one */
    Failure *mismatch; /* of units, until it is given its place */
} Parser;

static Operand parse_conditional(Parser *parser);
static void read_definition(Scope *scope, Definition *definition, int nesting);

__attribute__((format(printf, 3, 4))) static Operand refuse(const Parser *parser, Token at, const char *format, ...) {
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    const bool is_placed = parser->place != NULL;
    const bool is_long = strnlen(parser->text, 2 * QUOTED + 1) > (size_t)2 * QUOTED;
    failure_record(parser->graph->failure, FAILURE_INPUT, "%s%scolumn %d of \"%.*s%s\": %s",
                   is_placed ? parser->place : "", is_placed ? ": " : "", (int)(at.start - parser->text) + 1,
                   is_long ? QUOTED : 2 * QUOTED, parser->text, is_long ? "..." : "", cause);
    return (Operand){0};
}

static int quoted_length(Token token) {
    return token.length < QUOTED ? token.length : QUOTED;
}

static Operand refuse_token(const Parser *parser, const char *wanted) {
    const Token token = parser->token;
    if (token.kind == TOKEN_END) {
        return refuse(parser, token, "expected %s, but the formula ends", wanted);
    }
    return refuse(parser, token, "expected %s, but found \"%.*s\"%s", wanted, quoted_length(token), token.start,
                  *token.start == '='         ? "; equality is written =="
                  : token.kind == TOKEN_COMMA ? "; a decimal comma is written as a point, as in 1.5"
                  : token.kind == TOKEN_UNIT  ? "; a unit follows a number or a bracket"
                  : token.kind == TOKEN_NAME || token.kind == TOKEN_OPEN ? "; a product needs its *, and a unit its [ ]"
                                                                         : "");
}

/* After a failure nothing is accepted, which ends every loop and all recursion. */
static bool accept(Parser *parser, TokenKind kind) {
    if (parser->token.kind != kind || failed(parser->graph->failure)) {
        return false;
    }
    parser->token = token_read(parser->token.start + parser->token.length);
    return true;
}

static void expect(Parser *parser, TokenKind kind, const char *wanted) {
    if (!accept(parser, kind)) {
        refuse_token(parser, wanted);
    }
}

static Operand nested(Parser *parser, Operand (*parse)(Parser *parser)) {
    if (parser->nesting >= MAX_FORMULA_NESTING) {
        return refuse(parser, parser->token, "nesting is deeper than the limit of %d", MAX_FORMULA_NESTING);
    }
    parser->nesting++;
    const Operand quantity = parse(parser);
    parser->nesting--;
    return quantity;
}

static const char *nearest_function(const char *name) {
    Spelling spelling = {.word = name};
    for (int i = 0; formula_function(i) != NULL; i++) {
        spelling_offer(&spelling, formula_function(i)->name);
    }
    return spelling.nearest;
}

static Scope *scope_of(Scope *scope, const char *name) {
    while (scope != NULL && scope_find(scope, name) == NULL) {
        scope = scope->outer;
    }
    return scope;
}

/* Refuses at `at` whatever the rules for units have just objected to. */
static Operand checked(const Parser *parser, Token at, Expr expr, Dimension dimension) {
    return failed(parser->mismatch) ? refuse(parser, at, "%s", parser->mismatch->message) : (Operand){expr, dimension};
}

static Dimension power_dimension(const Parser *parser, Dimension base, Operand exponent) {
    dimension_check(exponent.dimension, UNIT_ONE, "an exponent", parser->mismatch);
    if (expr_is_constant(parser->graph, exponent.expr)) {
        return dimension_product((Dimension){0}, base, expr_value(parser->graph, exponent.expr), parser->mismatch);
    }
    dimension_check(base, UNIT_ONE, "the base of a varying power", parser->mismatch);
    return DIMENSION_UNKNOWN;
}

static bool is_among(const char *name, const char *const *names) {
    while (*names != NULL && strcmp(*names, name) != 0) {
        names++;
    }
    return *names != NULL;
}

static Dimension call_dimension(const Parser *parser, const Function *function, const Operand *arguments) {
    const char *name = function->name;
    const Dimension first = arguments[0].dimension;
    if (function->operation == OP_SQRT || function->operation == OP_POWER) {
        const Operand half = {.expr = expr_constant(parser->graph, 0.5)};
        return power_dimension(parser, first, function->arity == 1 ? half : arguments[1]);
    }
    const Dimension last = arguments[function->arity - 1].dimension;
    const Dimension common = dimension_common(arguments[function->arity == 3].dimension, last, parser->mismatch);
    if (is_among(name, (const char *[]){"abs", "min", "max", "mod", "hypot", "if", NULL})) {
        return common;
    }
    if (!is_among(name, (const char *[]){"sign", "heaviside", "atan2", NULL})) {
        dimension_check(first, UNIT_ONE, name, parser->mismatch);
    }
    return (Dimension){0};
}

static Operand parse_call(Parser *parser, Token at, const char *name) {
    const Function *function = function_named(name);
    if (function == NULL) {
        return scope_of(parser->scope, name) != NULL || strcasecmp(name, "pi") == 0
                   ? refuse(parser, at, "\"%s\" is not a function; a product needs its *", name)
                   : refuse(parser, at, "unknown function \"%s\"; the nearest known is \"%s\"", name,
                            nearest_function(name));
    }
    Operand arguments[MAX_OPERANDS] = {0};
    int count = 0;
    do {
        arguments[count++ % MAX_OPERANDS] = nested(parser, parse_conditional);
    } while (accept(parser, TOKEN_COMMA));
    expect(parser, TOKEN_CLOSE, "\")\"");
    if (count != function->arity) {
        return refuse(parser, at, "%s takes %d argument%s, not %d", function->name, function->arity,
                      function->arity == 1 ? "" : "s", count);
    }
    const Expr operands[] = {arguments[0].expr, arguments[1].expr, arguments[2].expr};
    const Expr value = function_call(parser->graph, function, operands);
    return checked(parser, at, value, call_dimension(parser, function, arguments));
}

static Operand look_up(Parser *parser, Token at, const char *name) {
    Scope *scope = scope_of(parser->scope, name);
    if (scope != NULL) {
        Definition *definition = scope_find(scope, name);
        if (definition->state == DEFINITION_READING) {
            return refuse(parser, at, "\"%s\" is defined in terms of itself", name);
        }
        definition->is_used = true;
        read_definition(scope, definition, parser->nesting + 1);
        return (Operand){definition->value, definition->dimension};
    }
    if (strcasecmp(name, "pi") == 0 || strcasecmp(name, "e") == 0) {
        return (Operand){.expr = expr_constant(parser->graph, name[1] != '\0' ? M_PI : M_E)};
    }
    if (function_named(name) != NULL) {
        return refuse(parser, at, "the function %s needs brackets around its argument", name);
    }
    Spelling spelling = {.word = name};
    for (scope = parser->scope; scope != NULL; scope = scope->outer) {
        for (int i = 0; i < scope->count; i++) {
            spelling_offer(&spelling, scope->definitions[i].name);
        }
    }
    if (spelling.nearest == NULL) {
        return refuse(parser, at, "expected a number, but found the unknown name \"%s\"", name);
    }
    spelling_offer(&spelling, "pi");
    return refuse(parser, at, "%s name \"%s\"; the nearest known is \"%s\"",
                  spelling.distance == 0 ? "letter case tells two variables apart, so it counts in the" : "unknown",
                  name, spelling.nearest);
}

/* Converts a number or a bracket that a [unit] follows. */
static Operand with_unit(Parser *parser, Operand plain) {
    const Token token = parser->token;
    Graph *graph = parser->graph;
    if (!accept(parser, TOKEN_UNIT)) {
        return plain;
    }
    Unit unit = UNIT_ONE;
    const char *end = unit_read(token.start + 1, &unit, parser->mismatch);
    if (end != NULL && *end != ']') {
        return refuse(parser, token, "the unit lacks its \"]\"");
    }
    Dimension written = dimension_of(unit);
    written.is_written = true;
    written.is_foreign = false;
    const Expr value = expr_is_constant(graph, plain.expr)
                           ? expr_constant(graph, unit_to_base(expr_value(graph, plain.expr), unit))
                           : expr_multiply(graph, expr_constant(graph, unit_to_base(1, unit)), plain.expr);
    const Dimension factor = plain.dimension.is_written ? plain.dimension : (Dimension){0};
    return checked(parser, token, value, dimension_product(factor, written, 1, parser->mismatch));
}

static Operand parse_operand(Parser *parser) {
    const Token token = parser->token;
    if (accept(parser, TOKEN_NUMBER)) {
        return isfinite(token.number) ? with_unit(parser, (Operand){.expr = expr_constant(parser->graph, token.number)})
                                      : refuse(parser, token, "the number is too large");
    }
    if (accept(parser, TOKEN_OPEN)) {
        const Operand inner = nested(parser, parse_conditional);
        expect(parser, TOKEN_CLOSE, "\")\"");
        return with_unit(parser, inner);
    }
    if (accept(parser, TOKEN_NAME)) {
        char name[MAX_NAME_LENGTH + 2];
        snprintf(name, sizeof name, "%.*s", token.length, token.start);
        return accept(parser, TOKEN_OPEN) ? parse_call(parser, token, name) : look_up(parser, token, name);
    }
    return refuse_token(parser, "a number, a name or \"(\"");
}

/* -a^b is -(a^b), and a^b^c is a^(b^c). */
static Operand parse_signed(Parser *parser) {
    if (accept(parser, TOKEN_MINUS)) {
        const Operand operand = nested(parser, parse_signed);
        return (Operand){expr_unary(parser->graph, OP_NEGATE, operand.expr), operand.dimension};
    }
    if (accept(parser, TOKEN_PLUS)) {
        return nested(parser, parse_signed);
    }
    const Operand base = parse_operand(parser);
    const Token token = parser->token;
    if (!accept(parser, TOKEN_POWER)) {
        return base;
    }
    const Operand exponent = nested(parser, parse_signed);
    const Expr power = expr_binary(parser->graph, OP_POWER, base.expr, exponent.expr);
    return checked(parser, token, power, power_dimension(parser, base.dimension, exponent));
}

static Operand parse_product(Parser *parser) {
    Operand product = parse_signed(parser);
    for (Token token = parser->token; accept(parser, TOKEN_TIMES) || accept(parser, TOKEN_SLASH);
         token = parser->token) {
        const bool divides = token.kind == TOKEN_SLASH;
        const Operand factor = parse_signed(parser);
        const Expr value = expr_binary(parser->graph, divides ? OP_DIVIDE : OP_MULTIPLY, product.expr, factor.expr);
        product = checked(parser, token, value,
                          dimension_product(product.dimension, factor.dimension, divides ? -1 : 1, parser->mismatch));
    }
    return product;
}

static Operand parse_sum(Parser *parser) {
    Operand sum = parse_product(parser);
    for (Token token = parser->token; accept(parser, TOKEN_PLUS) || accept(parser, TOKEN_MINUS);
         token = parser->token) {
        const Operand term = parse_product(parser);
        const Expr value =
            expr_binary(parser->graph, token.kind == TOKEN_PLUS ? OP_ADD : OP_SUBTRACT, sum.expr, term.expr);
        sum = checked(parser, token, value, dimension_common(sum.dimension, term.dimension, parser->mismatch));
    }
    return sum;
}

static Expr is_false(Graph *graph, Expr a) {
    return expr_binary(graph, OP_EQUAL, a, EXPR_ZERO);
}

static Expr truth(Graph *graph, Expr a) {
    return expr_select(graph, a, EXPR_ONE, EXPR_ZERO);
}

static Expr compare(Graph *graph, TokenKind relation, Expr a, Expr b) {
    if (relation == TOKEN_EQUAL || relation == TOKEN_UNEQUAL) {
        const Expr equal = expr_binary(graph, OP_EQUAL, a, b);
        return relation == TOKEN_EQUAL ? equal : is_false(graph, equal);
    }
    const Operation operation = relation == TOKEN_LESS || relation == TOKEN_GREATER ? OP_LESS : OP_AT_MOST;
    return relation == TOKEN_LESS || relation == TOKEN_AT_MOST ? expr_binary(graph, operation, a, b)
                                                               : expr_binary(graph, operation, b, a);
}

/* a < b < c means a < b and b < c. */
static Operand parse_comparison(Parser *parser) {
    Operand left = parse_sum(parser);
    Operand result = left;
    Expr all = EXPR_ONE;
    for (Token token = parser->token;
         token.kind >= TOKEN_LESS && token.kind <= TOKEN_UNEQUAL && accept(parser, token.kind); token = parser->token) {
        const Operand right = parse_sum(parser);
        dimension_common(left.dimension, right.dimension, parser->mismatch);
        all = expr_multiply(parser->graph, all, compare(parser->graph, token.kind, left.expr, right.expr));
        result = checked(parser, token, all, (Dimension){0});
        left = right;
    }
    return result;
}

static Operand parse_negation(Parser *parser) {
    return accept(parser, TOKEN_NOT) ? (Operand){.expr = is_false(parser->graph, nested(parser, parse_negation).expr)}
                                     : parse_comparison(parser);
}

static Operand parse_both(Parser *parser) {
    Operand both = parse_negation(parser);
    while (accept(parser, TOKEN_AND)) {
        const Expr next = truth(parser->graph, parse_negation(parser).expr);
        both = (Operand){.expr = expr_select(parser->graph, both.expr, next, EXPR_ZERO)};
    }
    return both;
}

static Operand parse_either(Parser *parser) {
    Operand either = parse_both(parser);
    while (accept(parser, TOKEN_OR)) {
        const Expr next = truth(parser->graph, parse_both(parser).expr);
        either = (Operand){.expr = expr_select(parser->graph, either.expr, EXPR_ONE, next)};
    }
    return either;
}

static Operand parse_conditional(Parser *parser) {
    const Operand condition = parse_either(parser);
    if (!accept(parser, TOKEN_QUESTION)) {
        return condition;
    }
    const Operand if_true = nested(parser, parse_conditional);
    const Token token = parser->token;
    expect(parser, TOKEN_COLON, "the \":\" of a conditional");
    const Operand if_false = nested(parser, parse_conditional);
    const Expr value = expr_select(parser->graph, condition.expr, if_true.expr, if_false.expr);
    return checked(parser, token, value, dimension_common(if_true.dimension, if_false.dimension, parser->mismatch));
}

static Parser parser_start(Scope *scope, const char *text, const char *place, int nesting, Failure *mismatch) {
    Parser parser = {scope, scope->graph, text, place, nesting, {.kind = TOKEN_END, .start = text}, mismatch};
    if (strnlen(text, MAX_FORMULA_LENGTH + 1) > MAX_FORMULA_LENGTH) {
        refuse(&parser, parser.token, "the formula is longer than the limit of %d characters", MAX_FORMULA_LENGTH);
    } else {
        parser.token = token_read(text);
    }
    return parser;
}

static Operand parse_item(Parser *parser) {
    const Token first = parser->token;
    const Operand item = nested(parser, parse_conditional);
    if (expr_is_constant(parser->graph, item.expr) && !isfinite(expr_value(parser->graph, item.expr))) {
        return refuse(parser, first, "the value is not a finite number");
    }
    return item;
}

static Operand in_unit(const Parser *parser, Token at, Operand given, const Definition *definition) {
    const Unit unit = definition->unit;
    dimension_check(given.dimension, unit, definition->name, parser->mismatch);
    if (given.dimension.is_written) {
        const Expr size = expr_constant(parser->graph, unit_to_base(1, unit));
        given.expr = expr_divide(parser->graph, given.expr, size);
    }
    return checked(parser, at, given.expr, dimension_of(unit));
}

static void read_definition(Scope *scope, Definition *definition, int nesting) {
    if (definition->state != DEFINITION_UNREAD) {
        return;
    }
    definition->state = DEFINITION_READING;
    Failure mismatch = {0};
    Parser parser = parser_start(scope, definition->text, definition->place, nesting, &mismatch);
    const Token first = parser.token;
    Operand value = parse_item(&parser);
    expect(&parser, TOKEN_END, "an operator");
    value = unit_is_known(definition->unit) ? in_unit(&parser, first, value, definition) : value;
    definition->value = failed(scope->graph->failure) ? EXPR_ZERO : value.expr;
    definition->dimension = value.dimension;
    definition->state = DEFINITION_READ;
}

Definition *scope_find(const Scope *scope, const char *name) {
    for (int i = 0; i < scope->count; i++) {
        if (*scope->definitions[i].name == *name && strcmp(scope->definitions[i].name, name) == 0) {
            return &scope->definitions[i];
        }
    }
    Definition *found = NULL;
    int count = 0;
    for (int i = 0; i < scope->count; i++) {
        if (strcasecmp(scope->definitions[i].name, name) == 0) {
            found = &scope->definitions[i];
            count++;
        }
    }
    return count == 1 ? found : NULL;
}

Expr scope_value(Scope *scope, Definition *definition) {
    read_definition(scope, definition, 0);
    return definition->value;
}

Expr formula_parse(Scope *scope, const char *text, const char *place) {
    return scope_value(scope, &(Definition){.text = text, .place = place});
}

/* In 20, 7, 3 [cm] the unit would silently hold for the last item alone. */
static void check_units_of_list(const Parser *parser, Token at, const Operand *items, int count) {
    bool has_unit = false;
    bool lacks_unit = false;
    for (int i = 0; i < count; i++) {
        has_unit |= items[i].dimension.is_written;
        lacks_unit |= !items[i].dimension.is_written && items[i].expr != EXPR_ZERO;
    }
    if (has_unit && lacks_unit) {
        refuse(parser, at, "a unit holds for one number: give every item its own, or none");
    }
}

Operand *formula_parse_list(Scope *scope, const char *text, const char *place, int *count) {
    Failure mismatch = {0};
    Parser parser = parser_start(scope, text, place, 0, &mismatch);
    const Token first = parser.token;
    Operand *items = NULL;
    int capacity = 0;
    *count = 0;
    do {
        if (RESERVE(items, capacity, *count + 1, scope->graph->failure)) {
            items[(*count)++] = parse_item(&parser);
        }
    } while (accept(&parser, TOKEN_COMMA));
    expect(&parser, TOKEN_END, "an operator or a comma");
    check_units_of_list(&parser, first, items, *count);
    if (failed(scope->graph->failure)) {
        free(items);
        *count = 0;
        return NULL;
    }
    return items;
}

bool formula_keeps_case(const char *text) {
    for (Token token = token_read(text); token.kind != TOKEN_END; token = token_read(token.start + token.length)) {
        if (token.kind == TOKEN_UNIT ||
            (token.kind == TOKEN_NAME && memchr(token.start, '.', (size_t)token.length) != NULL)) {
            return true;
        }
    }
    return false;
}

bool formula_is_name(const char *text) {
    const Token token = token_read(text);
    return token.kind == TOKEN_NAME && token.length <= MAX_NAME_LENGTH && (size_t)token.length == strlen(text);
}
