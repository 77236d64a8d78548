/* The words of a formula. */
#pragma once

typedef enum {
    TOKEN_END,
    TOKEN_NUMBER,
    TOKEN_NAME, /* its parts may be joined by points, as in membrane.V */
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_COMMA,
    TOKEN_QUESTION,
    TOKEN_COLON,
    TOKEN_OR,
    TOKEN_AND,
    TOKEN_NOT,
    TOKEN_LESS,
    TOKEN_AT_MOST,
    TOKEN_GREATER,
    TOKEN_AT_LEAST,
    TOKEN_EQUAL,
    TOKEN_UNEQUAL,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_SLASH,
    TOKEN_POWER,
    TOKEN_UNIT, /* from [ to ], or to the end */
    TOKEN_UNKNOWN,
} TokenKind;

typedef struct {
    TokenKind kind;
    const char *start;
    int length;
    double number; /* infinite when it is too large */
} Token;

/* The first token of the text, after any white space. Nothing depends on the locale. */
Token token_read(const char *text);
