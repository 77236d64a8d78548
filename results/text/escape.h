/* Writes users' text so that it stays text. Control characters become spaces, and invalid UTF-8 becomes U+FFFD. */
#pragma once

#include <stdio.h>

typedef enum {
    ESCAPE_TERMINAL,
    ESCAPE_CSV, /* a whole field, quoted if need be; an apostrophe goes before what a spreadsheet would evaluate */
    ESCAPE_MARKDOWN,
    ESCAPE_LATEX,
    ESCAPE_JSON,    /* a whole string, with its quotes */
    ESCAPE_XML,     /* also HTML; for content and for quoted attributes; keeps line ends */
    ESCAPE_GNUPLOT, /* a whole single-quoted string, to be shown with `noenhanced` */
} Escape;

void escape_write(FILE *stream, Escape escape, const char *text);

/* So that a shell reads it as one word, byte for byte. */
void shell_word_write(FILE *stream, const char *text);
