/* A study's [tolerance] and [expect] sections. docs/gate.md has their syntax and the names of the quantities. */
#pragma once

#include "results/base/trouble.h"

enum { MAX_QUANTITY_NAME = 160 };

typedef struct {
    char quantity[MAX_QUANTITY_NAME]; /* "default", a quantity, or the part of its name before a dot */
    double relative;
} Tolerance;

typedef enum {
    EXPECT_VALUE, /* QUANTITY = low, high */
    EXPECT_ORDER, /* order QUANTITY = low, high */
    EXPECT_LIMIT, /* limit QUANTITY = low, high */
    EXPECT_ABOVE, /* above NORM = ESTIMATOR, ... */
} ExpectationKind;

typedef enum { ROWS_ALL, ROWS_FINEST, ROWS_TRUSTED, ROWS_ONE } ExpectedRows;

typedef struct {
    ExpectationKind kind;
    ExpectedRows rows;
    int run;                          /* ROWS_ONE */
    char quantity[MAX_QUANTITY_NAME]; /* EXPECT_ABOVE: the estimator */
    const char *norm;                 /* EXPECT_ABOVE: "error" or "energy" */
    double low, high;
} Expectation;

/* Zeroed, it has the default tolerance and no expectations. */
typedef struct {
    int tolerance_count, expectation_count;
    Tolerance *tolerances;
    Expectation *expectations;
} Rules;

/* Evaluates a constant formula; false when the text is none. */
typedef bool (*NumberReader)(const char *text, double *number);

/* Each takes one `key = value` line. A message gives the cause; the caller knows the place. */
bool rules_add_tolerance(Rules *rules, const char *key, const char *value, NumberReader read, Trouble *trouble);
bool rules_add_expectation(Rules *rules, const char *key, const char *value, NumberReader read, Trouble *trouble);

void rules_free(Rules *rules);
