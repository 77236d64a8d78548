/* The values of a study's keys as numbers, lists and choices. Failures are sticky: read several, then test once. */
#pragma once

#include "studies/study/entries.h"

enum { MAX_LIST = 1000, MAX_WORD = 256 };

typedef enum {
    NUMBER_ANY,
    NUMBER_POSITIVE,
    NUMBER_NOT_NEGATIVE,
    NUMBER_WHOLE, /* 0, 1, 2, ..., within an int */
    NUMBER_COUNT, /* 1, 2, ... */
} NumberKind;

typedef struct {
    int count;
    double values[MAX_LIST];
} Numbers;

/* `text` is the entry's value or a part of it. NaN on failure. */
double parse_number(const Entry *entry, const char *text, NumberKind kind, Failure *failure);

/* The fallback when the entry is NULL. */
double read_number(const Entry *entry, NumberKind kind, double fallback, Failure *failure);

/* At most `limit` numbers; none when the entry is NULL or on failure. */
void read_numbers(const Entry *entry, NumberKind kind, int limit, Numbers *numbers, Failure *failure);

/* The same for positive numbers, which may all be percentages. Gives whether they are; 2% is then read as 0.02. */
bool read_errors(const Entry *entry, int limit, Numbers *numbers, Failure *failure);

/* The index of `word` among names that end with NULL, or a failure that offers them, and 0. */
int parse_choice(const Entry *entry, const char *word, const char *const *names, Failure *failure);

/* The same for the entry's value; 0 when the entry is NULL. */
int read_choice(const Entry *entry, const char *const *names, Failure *failure);

/* Yes or no; `otherwise` when the entry is NULL. */
bool read_yes(const Entry *entry, bool otherwise, Failure *failure);

/* Copies the next comma-separated item and moves on; `*list` is NULL after the last. */
void next_item(const Entry *entry, const char **list, char item[MAX_WORD], Failure *failure);

/* A key that must be there; NULL after a failure that names the file. */
const Entry *require(const Entries *entries, const char *section, const char *key, const char *path, Failure *failure);
