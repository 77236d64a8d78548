/* From content MathML to the text of a formula. */
#include "solver/base/text.h"
#include "solver/cellml/network.h"
#include "solver/formula/parse.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

enum { ANY = 1000000 }; /* operands */

/* In a pattern, 1 and 2 after a # stand for the operands. One that takes any number joins them with its pattern. */
typedef struct {
    const char *name;
    int fewest, most;
    const char *pattern;
} MathOperator;

// clang-format off
static const MathOperator OPERATORS[] = {
    {"plus", 1, ANY, " + "}, {"times", 1, ANY, "*"}, {"and", 1, ANY, " && "}, {"or", 1, ANY, " || "},
    {"eq", 2, ANY, " == "}, {"lt", 2, ANY, " < "}, {"leq", 2, ANY, " <= "}, {"gt", 2, ANY, " > "}, {"geq", 2, ANY, " >= "},
    {"minus", 1, 1, "-#1"}, {"minus", 2, 2, "#1 - #2"}, {"divide", 2, 2, "#1/#2"}, {"power", 2, 2, "#1^#2"},
    {"neq", 2, 2, "#1 != #2"}, {"not", 1, 1, "!#1"}, {"xor", 2, 2, "(!#1) != (!#2)"},
    {"min", 2, ANY, "min"}, {"max", 2, ANY, "max"},
    {"rem", 2, 2, "sign(#1)*mod(abs(#1), abs(#2))"}, {"quotient", 2, 2, "sign(#1/#2)*floor(abs(#1/#2))"},
    {"root", 1, 1, "sqrt(#1)"}, {"root", 2, 2, "#2^(1/#1)"}, {"log", 1, 1, "log10(#1)"}, {"log", 2, 2, "ln(#2)/ln(#1)"},
    {"abs", 1, 1, "abs(#1)"}, {"exp", 1, 1, "exp(#1)"}, {"ln", 1, 1, "ln(#1)"},
    {"floor", 1, 1, "floor(#1)"}, {"ceiling", 1, 1, "ceil(#1)"},
    {"sin", 1, 1, "sin(#1)"}, {"cos", 1, 1, "cos(#1)"}, {"tan", 1, 1, "tan(#1)"},
    {"csc", 1, 1, "1/sin(#1)"}, {"sec", 1, 1, "1/cos(#1)"}, {"cot", 1, 1, "1/tan(#1)"},
    {"sinh", 1, 1, "sinh(#1)"}, {"cosh", 1, 1, "cosh(#1)"}, {"tanh", 1, 1, "tanh(#1)"},
    {"csch", 1, 1, "1/sinh(#1)"}, {"sech", 1, 1, "1/cosh(#1)"}, {"coth", 1, 1, "1/tanh(#1)"},
    {"arcsin", 1, 1, "asin(#1)"}, {"arccos", 1, 1, "acos(#1)"}, {"arctan", 1, 1, "atan(#1)"},
    {"arccsc", 1, 1, "asin(1/#1)"}, {"arcsec", 1, 1, "acos(1/#1)"}, {"arccot", 1, 1, "atan(1/#1)"},
    {"arcsinh", 1, 1, "asinh(#1)"}, {"arccosh", 1, 1, "acosh(#1)"}, {"arctanh", 1, 1, "atanh(#1)"},
    {"arccsch", 1, 1, "asinh(1/#1)"}, {"arcsech", 1, 1, "acosh(1/#1)"}, {"arccoth", 1, 1, "atanh(1/#1)"},
};

static const char *const CONSTANTS[][2] = {
    {"pi", "pi"}, {"exponentiale", "exp(1)"}, {"true", "1"}, {"false", "0"}, {"notanumber", "(0/0)"}, {"infinity", "(1/0)"},
};
// clang-format on

typedef struct {
    Network *network;
    int component;
    const xmlNode *whole;
    int length, capacity;
    Translation result;
} Translator;

bool math_is(const xmlNode *node, const char *name) {
    return node != NULL && xml_is(node, name) && node->ns != NULL &&
           xmlStrEqual(node->ns->href, (const xmlChar *)MATHML);
}

const xmlNode *math_element(const xmlNode *node) {
    while (node != NULL && node->type != XML_ELEMENT_NODE) {
        node = node->next;
    }
    const xmlNode *inner = math_is(node, "semantics") ? math_element(node->children) : NULL;
    return inner != NULL ? inner : node;
}

const xmlNode *math_next(const xmlNode *node) {
    while (math_is(node->parent, "semantics")) {
        node = node->parent;
    }
    return math_element(node->next);
}

typedef struct {
    char text[MAX_NAME_LENGTH + 2];
} Word;

/* The text from `node` up to the next element, without comments and the blanks around it. */
static Word word_at(const xmlNode *node) {
    Word word = {""};
    for (; node != NULL && node->type != XML_ELEMENT_NODE; node = node->next) {
        const char *text = node->type == XML_TEXT_NODE ? (const char *)node->content : "";
        text_append(word.text, sizeof word.text, "", "%s", text + (word.text[0] == '\0' ? strspn(text, " \t\r\n") : 0));
    }
    for (size_t end = strlen(word.text); end > 0 && isspace((unsigned char)word.text[end - 1]); end--) {
        word.text[end - 1] = '\0';
    }
    return word;
}

static const CellFile *file_of(const Translator *translator) {
    return translator->network->components[translator->component].file;
}

int math_variable(Network *network, int component, const xmlNode *ci) {
    const Word name = word_at(ci->children);
    const int variable = component_variable(network, component, name.text);
    if (variable == NO_VARIABLE) {
        network_refuse(network, network->components[component].file, ci, "the component %s has no variable \"%s\"",
                       network->components[component].name, name.text);
    }
    return variable;
}

static bool is_first_degree(const xmlNode *node) {
    const xmlNode *number = math_is(node, "degree") ? math_element(node->children) : NULL;
    return math_is(number, "cn") && strtod(word_at(number->children).text, NULL) == 1;
}

bool math_derivative(Network *network, int component, const xmlNode *node, int *variable, int *time) {
    const xmlNode *head = math_is(node, "apply") ? math_element(node->children) : NULL;
    if (!math_is(head, "diff")) {
        return false;
    }
    const xmlNode *bound = math_next(head), *operand = bound != NULL ? math_next(bound) : NULL;
    const xmlNode *by = math_is(bound, "bvar") ? math_element(bound->children) : NULL;
    if (!math_is(by, "ci") || !math_is(operand, "ci") || (math_next(by) != NULL && !is_first_degree(math_next(by)))) {
        return network_refuse(network, network->components[component].file, head,
                              "only the first derivative of a variable by a <bvar> is supported");
    }
    *time = math_variable(network, component, by);
    *variable = math_variable(network, component, operand);
    return !failed(network->failure);
}

static void put(Translator *translator, const char *text) {
    const int length = (int)strlen(text);
    Failure *failure = translator->network->failure;
    if (translator->length + length > MAX_FORMULA_LENGTH) {
        network_refuse(translator->network, file_of(translator), translator->whole,
                       "the equation is longer than the limit of %d characters", MAX_FORMULA_LENGTH);
    }
    if (!failed(failure) &&
        RESERVE(translator->result.text, translator->capacity, translator->length + length + 1, failure)) {
        memcpy(translator->result.text + translator->length, text, (size_t)length + 1);
        translator->length += length;
    }
}

static void put_number(Translator *translator, double number) {
    put(translator, number < 0 ? "(" : "");
    put(translator, text_exact(number == 0 ? 0 : number).text);
    put(translator, number < 0 ? ")" : "");
}

/* A source's value, or its rate. */
static void put_item(Translator *translator, int source, bool is_rate, double factor) {
    if (factor != 1) {
        put(translator, "(");
        put_number(translator, factor);
        put(translator, "*");
    }
    put(translator, translator->network->variables[source].name);
    put(translator, is_rate ? ".rate" : "");
    put(translator, factor != 1 ? ")" : "");
    int *use = APPEND(translator->result.uses, translator->result.use_count, translator->network->failure);
    if (use != NULL) {
        *use = 2 * source + is_rate;
    }
}

static void put_variable(Translator *translator, const xmlNode *node, int variable, double factor) {
    const Network *network = translator->network;
    const int index = network->variables[variable].source;
    const CellVariable *source = &network->variables[index];
    if (source->equation == NULL && source->initial == NO_VARIABLE && index != network->time) {
        network_refuse(network, file_of(translator), node,
                       "%s has no value: no equation, initial value or connection gives it one",
                       network->variables[variable].name);
    }
    put_item(translator, index, false, factor * variable_factor(network, index, variable));
}

static void put_derivative(Translator *translator, const xmlNode *node, int variable, int time) {
    const Network *network = translator->network;
    const int index = network->variables[variable].source;
    const CellVariable *source = &network->variables[index];
    if (source->time == NO_VARIABLE || network->variables[time].source != network->time) {
        network_refuse(network, file_of(translator), node, "%s has no differential equation by %s", source->name,
                       network->variables[time].name);
        return;
    }
    put_item(translator, index, true,
             variable_factor(network, index, variable) * variable_factor(network, time, source->time));
}

static bool read_real(const char *text, double *number) {
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*number) && text[strspn(text, "0123456789.eE+-")] == '\0';
}

static void put_constant(Translator *translator, const xmlNode *node) {
    const char *type = xml_attribute(node, "type"), *base = xml_attribute(node, "base");
    const xmlNode *separator = math_element(node->children);
    const Word first = word_at(node->children), second = word_at(separator != NULL ? separator->next : NULL);
    const bool is_rational = type != NULL && strcmp(type, "rational") == 0;
    const bool has_exponent = type != NULL && strcmp(type, "e-notation") == 0;
    char text[2 * sizeof(Word)];
    snprintf(text, sizeof text, "%s%s%s", first.text, has_exponent ? "e" : "", has_exponent ? second.text : "");
    double number = 0, denominator = 1;
    if (!read_real(text, &number) || (is_rational && !read_real(second.text, &denominator)) || denominator == 0 ||
        (separator != NULL) != (is_rational || has_exponent) || (base != NULL && strcmp(base, "10") != 0)) {
        network_refuse(translator->network, file_of(translator), node, "\"%.60s\" is not a finite decimal number",
                       text);
    }
    put_number(translator, number / denominator);
}

static void put_element(Translator *translator, const xmlNode *node);

/* The degree of a root and the base of a logarithm count as first operands. */
static void put_operand(Translator *translator, const xmlNode *node) {
    const xmlNode *inner = math_is(node, "degree") || math_is(node, "logbase") ? math_element(node->children) : NULL;
    put_element(translator, inner != NULL ? inner : node);
}

static void put_operation(Translator *translator, const MathOperator *kind, const xmlNode *first, int count) {
    const bool is_call = kind->most == ANY && isalpha((unsigned char)kind->pattern[0]);
    for (const xmlNode *operand = first; kind->most == ANY && operand != NULL; operand = math_next(operand)) {
        const bool opens = is_call && math_next(operand) != NULL;
        put(translator, operand == first ? "" : is_call ? ", " : kind->pattern);
        put(translator, opens ? kind->pattern : "");
        put(translator, opens ? "(" : "");
        put_element(translator, operand);
    }
    for (int i = 1; is_call && i < count; i++) {
        put(translator, ")");
    }
    for (const char *at = kind->pattern; kind->most != ANY && *at != '\0'; at++) {
        if (*at == '#') {
            put_operand(translator, *++at == '1' ? first : math_next(first));
        } else {
            put(translator, (char[]){*at, '\0'});
        }
    }
}

static void put_apply(Translator *translator, const xmlNode *node) {
    int variable = NO_VARIABLE, time = NO_VARIABLE;
    if (math_derivative(translator->network, translator->component, node, &variable, &time)) {
        put_derivative(translator, node, variable, time);
        return;
    }
    const xmlNode *head = math_element(node->children), *first = head != NULL ? math_next(head) : NULL;
    int count = 0;
    for (const xmlNode *operand = first; operand != NULL; operand = math_next(operand)) {
        count++;
    }
    bool is_known = false;
    for (const MathOperator *kind = OPERATORS; kind < OPERATORS + COUNT_OF(OPERATORS); kind++) {
        is_known |= math_is(head, kind->name);
        if (math_is(head, kind->name) && kind->fewest <= count && count <= kind->most) {
            put(translator, "(");
            put_operation(translator, kind, first, count);
            put(translator, ")");
            return;
        }
    }
    network_refuse(translator->network, file_of(translator), head != NULL ? head : node,
                   is_known ? "it cannot take %d operands" : "this operator, with %d operands, is not supported",
                   count);
}

/* Where no piece holds and there is no <otherwise>, the value is undefined. */
static void put_pieces(Translator *translator, const xmlNode *node) {
    const xmlNode *otherwise = NULL;
    put(translator, "(");
    for (const xmlNode *piece = math_element(node->children); piece != NULL; piece = math_next(piece)) {
        const xmlNode *value = math_element(piece->children), *condition = value != NULL ? math_next(value) : NULL;
        if (math_is(piece, "otherwise") && value != NULL && condition == NULL) {
            otherwise = value;
        } else if (math_is(piece, "piece") && condition != NULL && math_next(condition) == NULL) {
            put_element(translator, condition);
            put(translator, " ? ");
            put_element(translator, value);
            put(translator, " : ");
        } else {
            network_refuse(translator->network, file_of(translator), piece,
                           "expected a <piece> with a value and a condition, or an <otherwise> with a value");
        }
    }
    if (otherwise != NULL) {
        put_element(translator, otherwise);
    }
    put(translator, otherwise != NULL ? ")" : "0/0)");
}

static void put_element(Translator *translator, const xmlNode *node) {
    if (failed(translator->network->failure)) {
        return;
    }
    for (int i = 0; i < COUNT_OF(CONSTANTS); i++) {
        if (math_is(node, CONSTANTS[i][0])) {
            put(translator, CONSTANTS[i][1]);
            return;
        }
    }
    const int variable =
        math_is(node, "ci") ? math_variable(translator->network, translator->component, node) : NO_VARIABLE;
    if (variable != NO_VARIABLE) {
        put_variable(translator, node, variable, 1);
    } else if (math_is(node, "cn")) {
        put_constant(translator, node);
    } else if (math_is(node, "apply")) {
        put_apply(translator, node);
    } else if (math_is(node, "piecewise")) {
        put_pieces(translator, node);
    } else {
        network_refuse(translator->network, file_of(translator), node, "this element is not supported here");
    }
}

Translation translate_math(Network *network, int component, const xmlNode *node) {
    Translator translator = {network, component, .whole = node};
    put_element(&translator, node);
    return translator.result;
}

Translation translate_initial(Network *network, int variable) {
    const CellVariable *holder = &network->variables[variable];
    Translator translator = {network, holder->component, .whole = holder->node};
    Word word;
    snprintf(word.text, sizeof word.text, "%s", xml_attribute(holder->node, "initial_value"));
    const char *text = text_trim(word.text);
    const int named = component_variable(network, holder->component, text);
    double number = 0;
    if (read_real(text, &number)) {
        put_number(&translator, unit_convert(number, holder->unit, network->variables[holder->source].unit));
    } else if (named != NO_VARIABLE) {
        put_variable(&translator, holder->node, named, variable_factor(network, variable, holder->source));
    } else {
        network_refuse(network, file_of(&translator), holder->node,
                       "the initial value \"%s\" is no finite number, and no variable of the component", text);
    }
    return translator.result;
}
