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
    Token token; /* the next one */
} Parser;

static Expr parse_conditional(Parser *parser);
static Expr read_definition(Scope *scope, Definition *definition, int nesting);

__attribute__((format(printf, 3, 4))) static Expr refuse(const Parser *parser, Token at, const char *format, ...) {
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
    return EXPR_ZERO;
}

static int quoted_length(Token token) {
    return token.length < QUOTED ? token.length : QUOTED;
}

static Expr refuse_token(const Parser *parser, const char *wanted) {
    const Token token = parser->token;
    if (token.kind == TOKEN_END) {
        return refuse(parser, token, "expected %s, but the formula ends", wanted);
    }
    return refuse(parser, token, "expected %s, but found \"%.*s\"%s", wanted, quoted_length(token), token.start,
                  *token.start == '='         ? "; equality is written =="
                  : token.kind == TOKEN_COMMA ? "; a decimal comma is written as a point, as in 1.5"
                  : token.kind == TOKEN_NAME || token.kind == TOKEN_OPEN ? "; a product needs its *"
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

static Expr nested(Parser *parser, Expr (*parse)(Parser *parser)) {
    if (parser->nesting >= MAX_FORMULA_NESTING) {
        return refuse(parser, parser->token, "nesting is deeper than the limit of %d", MAX_FORMULA_NESTING);
    }
    parser->nesting++;
    const Expr expr = parse(parser);
    parser->nesting--;
    return expr;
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

static Expr parse_call(Parser *parser, Token at, const char *name) {
    const Function *function = function_named(name);
    if (function == NULL) {
        return scope_of(parser->scope, name) != NULL || strcasecmp(name, "pi") == 0
                   ? refuse(parser, at, "\"%s\" is not a function; a product needs its *", name)
                   : refuse(parser, at, "unknown function \"%s\"; the nearest known is \"%s\"", name,
                            nearest_function(name));
    }
    Expr arguments[MAX_OPERANDS] = {0};
    int count = 0;
    do {
        arguments[count++ % MAX_OPERANDS] = nested(parser, parse_conditional);
    } while (accept(parser, TOKEN_COMMA));
    expect(parser, TOKEN_CLOSE, "\")\"");
    if (count != function->arity) {
        return refuse(parser, at, "%s takes %d argument%s, not %d", function->name, function->arity,
                      function->arity == 1 ? "" : "s", count);
    }
    return function_call(parser->graph, function, arguments);
}

static Expr look_up(Parser *parser, Token at, const char *name) {
    Scope *scope = scope_of(parser->scope, name);
    if (scope != NULL) {
        Definition *definition = scope_find(scope, name);
        if (definition->state == DEFINITION_READING) {
            return refuse(parser, at, "\"%s\" is defined in terms of itself", name);
        }
        definition->is_used = true;
        return read_definition(scope, definition, parser->nesting + 1);
    }
    if (strcasecmp(name, "pi") == 0 || strcasecmp(name, "e") == 0) {
        return expr_constant(parser->graph, name[1] != '\0' ? M_PI : M_E);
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
    return refuse(parser, at, "unknown name \"%s\"; the nearest known is \"%s\"", name, spelling.nearest);
}

static Expr parse_operand(Parser *parser) {
    const Token token = parser->token;
    if (accept(parser, TOKEN_NUMBER)) {
        return isfinite(token.number) ? expr_constant(parser->graph, token.number)
                                      : refuse(parser, token, "the number is too large");
    }
    if (accept(parser, TOKEN_OPEN)) {
        const Expr inner = nested(parser, parse_conditional);
        expect(parser, TOKEN_CLOSE, "\")\"");
        return inner;
    }
    if (accept(parser, TOKEN_NAME)) {
        char name[QUOTED + 1];
        snprintf(name, sizeof name, "%.*s", quoted_length(token), token.start);
        return accept(parser, TOKEN_OPEN) ? parse_call(parser, token, name) : look_up(parser, token, name);
    }
    return refuse_token(parser, "a number, a name or \"(\"");
}

/* -a^b is -(a^b), and a^b^c is a^(b^c). */
static Expr parse_signed(Parser *parser) {
    if (accept(parser, TOKEN_MINUS)) {
        return expr_unary(parser->graph, OP_NEGATE, nested(parser, parse_signed));
    }
    if (accept(parser, TOKEN_PLUS)) {
        return nested(parser, parse_signed);
    }
    const Expr base = parse_operand(parser);
    return accept(parser, TOKEN_POWER) ? expr_binary(parser->graph, OP_POWER, base, nested(parser, parse_signed))
                                       : base;
}

static Expr parse_product(Parser *parser) {
    Expr product = parse_signed(parser);
    for (Token token = parser->token; accept(parser, TOKEN_TIMES) || accept(parser, TOKEN_SLASH);
         token = parser->token) {
        const Operation operation = token.kind == TOKEN_TIMES ? OP_MULTIPLY : OP_DIVIDE;
        product = expr_binary(parser->graph, operation, product, parse_signed(parser));
    }
    return product;
}

static Expr parse_sum(Parser *parser) {
    Expr sum = parse_product(parser);
    for (Token token = parser->token; accept(parser, TOKEN_PLUS) || accept(parser, TOKEN_MINUS);
         token = parser->token) {
        sum = expr_binary(parser->graph, token.kind == TOKEN_PLUS ? OP_ADD : OP_SUBTRACT, sum, parse_product(parser));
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
static Expr parse_comparison(Parser *parser) {
    Expr left = parse_sum(parser);
    Expr result = left;
    Expr all = EXPR_ONE;
    for (TokenKind relation = parser->token.kind;
         relation >= TOKEN_LESS && relation <= TOKEN_UNEQUAL && accept(parser, relation);
         relation = parser->token.kind) {
        const Expr right = parse_sum(parser);
        result = all = expr_multiply(parser->graph, all, compare(parser->graph, relation, left, right));
        left = right;
    }
    return result;
}

static Expr parse_negation(Parser *parser) {
    return accept(parser, TOKEN_NOT) ? is_false(parser->graph, nested(parser, parse_negation))
                                     : parse_comparison(parser);
}

static Expr parse_both(Parser *parser) {
    Expr both = parse_negation(parser);
    while (accept(parser, TOKEN_AND)) {
        both = expr_select(parser->graph, both, truth(parser->graph, parse_negation(parser)), EXPR_ZERO);
    }
    return both;
}

static Expr parse_either(Parser *parser) {
    Expr either = parse_both(parser);
    while (accept(parser, TOKEN_OR)) {
        either = expr_select(parser->graph, either, EXPR_ONE, truth(parser->graph, parse_both(parser)));
    }
    return either;
}

static Expr parse_conditional(Parser *parser) {
    const Expr condition = parse_either(parser);
    if (!accept(parser, TOKEN_QUESTION)) {
        return condition;
    }
    const Expr if_true = nested(parser, parse_conditional);
    expect(parser, TOKEN_COLON, "the \":\" of a conditional");
    return expr_select(parser->graph, condition, if_true, nested(parser, parse_conditional));
}

static Parser parser_start(Scope *scope, const char *text, const char *place, int nesting) {
    Parser parser = {scope, scope->graph, text, place, nesting, {.kind = TOKEN_END, .start = text}};
    if (strnlen(text, MAX_FORMULA_LENGTH + 1) > MAX_FORMULA_LENGTH) {
        refuse(&parser, parser.token, "the formula is longer than the limit of %d characters", MAX_FORMULA_LENGTH);
    } else {
        parser.token = token_read(text);
    }
    return parser;
}

static Expr parse_item(Parser *parser) {
    const Token first = parser->token;
    const Expr expr = nested(parser, parse_conditional);
    if (expr_is_constant(parser->graph, expr) && !isfinite(expr_value(parser->graph, expr))) {
        return refuse(parser, first, "the value is not a finite number");
    }
    return expr;
}

static Expr parse_whole(Scope *scope, const char *text, const char *place, int nesting) {
    Parser parser = parser_start(scope, text, place, nesting);
    const Expr expr = parse_item(&parser);
    expect(&parser, TOKEN_END, "an operator");
    return failed(scope->graph->failure) ? EXPR_ZERO : expr;
}

static Expr read_definition(Scope *scope, Definition *definition, int nesting) {
    if (definition->state == DEFINITION_UNREAD) {
        definition->state = DEFINITION_READING;
        definition->value = parse_whole(scope, definition->text, definition->place, nesting);
        definition->state = DEFINITION_READ;
    }
    return definition->value;
}

Definition *scope_find(const Scope *scope, const char *name) {
    for (int i = 0; i < scope->count; i++) {
        if (strcasecmp(scope->definitions[i].name, name) == 0) {
            return &scope->definitions[i];
        }
    }
    return NULL;
}

Expr scope_value(Scope *scope, Definition *definition) {
    return read_definition(scope, definition, 0);
}

Expr formula_parse(Scope *scope, const char *text, const char *place) {
    return parse_whole(scope, text, place, 0);
}

Expr *formula_parse_list(Scope *scope, const char *text, const char *place, int *count) {
    Parser parser = parser_start(scope, text, place, 0);
    Expr *items = NULL;
    int capacity = 0;
    *count = 0;
    do {
        if (RESERVE(items, capacity, *count + 1, scope->graph->failure)) {
            items[(*count)++] = parse_item(&parser);
        }
    } while (accept(&parser, TOKEN_COMMA));
    expect(&parser, TOKEN_END, "an operator or a comma");
    if (failed(scope->graph->failure)) {
        free(items);
        *count = 0;
        return NULL;
    }
    return items;
}

bool formula_is_name(const char *text) {
    const Token token = token_read(text);
    return token.kind == TOKEN_NAME && token.length <= MAX_NAME_LENGTH && (size_t)token.length == strlen(text);
}
