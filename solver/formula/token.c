#include "solver/formula/token.h"

#include "solver/base/memory.h"

#include <stdio.h>
#include <strings.h>

typedef struct {
    const char *text;
    TokenKind kind;
} Symbol;

/* The longer ones first. */
static const Symbol symbols[] = {
    {"**", TOKEN_POWER},   {"<=", TOKEN_AT_MOST}, {">=", TOKEN_AT_LEAST}, {"==", TOKEN_EQUAL}, {"!=", TOKEN_UNEQUAL},
    {"&&", TOKEN_AND},     {"||", TOKEN_OR},      {"(", TOKEN_OPEN},      {")", TOKEN_CLOSE},  {",", TOKEN_COMMA},
    {"?", TOKEN_QUESTION}, {":", TOKEN_COLON},    {"!", TOKEN_NOT},       {"<", TOKEN_LESS},   {">", TOKEN_GREATER},
    {"+", TOKEN_PLUS},     {"-", TOKEN_MINUS},    {"*", TOKEN_TIMES},     {"/", TOKEN_SLASH},  {"^", TOKEN_POWER},
};

static const Symbol words[] = {{"and", TOKEN_AND}, {"or", TOKEN_OR}, {"not", TOKEN_NOT}};

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

/* strtod gets the digits without their point, the one character that it reads by the locale. */
static Token read_number(const char *text) {
    enum { KEPT = 800, HUGE_EXPONENT = 100000000 }; /* no double needs more than 768 digits to be rounded right */
    char plain[KEPT + 32] = "0";
    int kept = 1;
    long exponent = 0;
    const char *at = text;
    for (bool is_fraction = false; is_digit(*at) || (*at == '.' && !is_fraction); at++) {
        if (*at == '.') {
            is_fraction = true;
            continue;
        }
        exponent += (kept == KEPT) - is_fraction;
        if (kept < KEPT && (kept > 1 || *at != '0')) {
            plain[kept++] = *at;
        }
    }
    if ((*at == 'e' || *at == 'E') && is_digit(at[1 + (at[1] == '+' || at[1] == '-')])) {
        char *end = NULL;
        const long written = strtol(at + 1, &end, 10);
        exponent += written > HUGE_EXPONENT ? HUGE_EXPONENT : written < -HUGE_EXPONENT ? -HUGE_EXPONENT : written;
        at = end;
    }
    snprintf(plain + kept, sizeof plain - (size_t)kept, "e%ld", exponent);
    return (Token){TOKEN_NUMBER, text, (int)(at - text), strtod(plain, NULL)};
}

static Token read_word(const char *text) {
    Token token = {.kind = TOKEN_NAME, .start = text};
    while (is_letter(text[token.length]) || is_digit(text[token.length]) ||
           (text[token.length] == '.' && is_letter(text[token.length + 1]))) {
        token.length++;
    }
    for (int i = 0; i < COUNT_OF(words); i++) {
        const size_t length = strlen(words[i].text);
        if (length == (size_t)token.length && strncasecmp(text, words[i].text, length) == 0) {
            token.kind = words[i].kind;
        }
    }
    return token;
}

Token token_read(const char *text) {
    text += strspn(text, " \t\r\n");
    if (*text == '\0') {
        return (Token){.kind = TOKEN_END, .start = text};
    }
    if (is_digit(text[*text == '.'])) {
        return read_number(text);
    }
    if (is_letter(*text)) {
        return read_word(text);
    }
    if (*text == '[') {
        const size_t length = strcspn(text, "]");
        return (Token){.kind = TOKEN_UNIT, .start = text, .length = (int)length + (text[length] == ']')};
    }
    for (int i = 0; i < COUNT_OF(symbols); i++) {
        const size_t length = strlen(symbols[i].text);
        if (strncmp(text, symbols[i].text, length) == 0) {
            return (Token){.kind = symbols[i].kind, .start = text, .length = (int)length};
        }
    }
    Token token = {.kind = TOKEN_UNKNOWN, .start = text, .length = 1};
    while (token.length < 4 && (text[token.length] & 0xc0) == 0x80) { /* the rest of a UTF-8 character */
        token.length++;
    }
    return token;
}
