/* Small tools for UTF-8 strings. */
#pragma once

#include "results/base/trouble.h"

#include <stdint.h>

/* A new string for free(), or NULL. */
char *text_format(Trouble *trouble, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Cuts blanks from both ends, in place. */
char *text_trim(char *text);

enum { TEXT_INVALID = 0xFFFD };

/* The code point at the cursor, which moves past it; TEXT_INVALID for a byte that begins none. */
uint32_t text_next(const char **cursor);

/* In terminal columns, taking one for each character. */
int text_width(const char *text);

typedef struct {
    char text[32];
} Digits;

/* The shortest decimal form that reads back as the same double. */
Digits text_exact(double number);
