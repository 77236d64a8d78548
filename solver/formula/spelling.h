/* Finds the known name that a mistyped one was meant to be. */
#pragma once

/* Start with {.word = typed}, then offer every known name. */
typedef struct {
    const char *word;
    const char *nearest; /* the first of the nearest names offered; not owned */
    int distance;        /* insertions, deletions, replacements and swaps of neighbours, ignoring letter case */
} Spelling;

void spelling_offer(Spelling *spelling, const char *name);
