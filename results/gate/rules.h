/* A study's [tolerance] and [expect] sections. docs/gate.md has their syntax and the names of the quantities. */
#pragma once

#include "solver/base/memory.h"

enum { MAX_QUANTITY_NAME = 160 };

typedef struct {
    char quantity[MAX_QUANTITY_NAME]; /* "default", a quantity, or the part of its name before a dot */
    double relative;
} Tolerance;

typedef enum {
    EXPECT_VALUE, /* QUANTITY = low, high */
    EXPECT_ORDER, /* order.QUANTITY = low, high */
    EXPECT_LIMIT, /* limit.QUANTITY = low, high */
    EXPECT_BOUND, /* bound.ESTIMATOR = NORM */
} ExpectationKind;

/* A key's first part: none, "finest.", "trusted." or "row3.". */
typedef enum { ROWS_ALL, ROWS_FINEST, ROWS_TRUSTED, ROWS_ONE } ExpectedRows;

typedef struct {
    char key[MAX_QUANTITY_NAME];
    ExpectationKind kind;
    ExpectedRows rows;
    int run;                          /* ROWS_ONE */
    char quantity[MAX_QUANTITY_NAME]; /* EXPECT_BOUND: the estimator */
    bool is_energy;                   /* EXPECT_BOUND: the norm */
    double low, high;
} Expectation;

/* Zeroed, it has the default tolerance and no expectations. */
typedef struct {
    int tolerance_count, expectation_count;
    Tolerance *tolerances;
    Expectation *expectations;
} Rules;

/* Evaluates a constant formula; false when the text is none, or with a failure when the machine fails. */
typedef bool (*NumberReader)(const char *text, double *number, Failure *failure);

/* Each takes one `key = value` line. A message gives the cause; the caller knows the place. */
bool rules_add_tolerance(Rules *rules, const char *key, const char *value, NumberReader read, Failure *failure);
bool rules_add_expectation(Rules *rules, const char *key, const char *value, NumberReader read, Failure *failure);

/* For a quantity's full name: its own tolerance, that of the part before the dot, or the default. */
double rules_tolerance(const Rules *rules, const char *name);

void rules_free(Rules *rules);
