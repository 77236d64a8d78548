/* A run of consecutive steps of the reference, in which each field is a combination of a few basis functions. */
#pragma once

#include "solver/base/archive.h"
#include "solver/element/dual.h"

enum { MAX_RANK = 96, MAX_WINDOW_STEPS = 4096 };

/* The relative accuracy of a solve for a Riesz representative. */
static const double RIESZ_TOLERANCE = 1e-12;

/* The inner products in which errors are measured. A state has only the first. */
typedef enum { FORM_L2, FORM_GRADIENT, FORM_DUAL, FORMS } Form;

static inline int forms_of_field(int field) {
    return field == 0 ? FORMS : 1;
}

/* All arrays are owned. */
typedef struct {
    int rank;
    double *basis;        /* [rank][nodes]; the first is the field where the window starts */
    double *changes;      /* [steps][rank] the coefficients of the change over each step */
    double *grams[FORMS]; /* [rank][rank] the products of the basis functions */
    double *riesz;        /* [rank][nodes] for u, the z of each basis function: (b, v)_* = (z, v) */
} FieldWindow;

typedef struct {
    int nodes, fields;
    int first_step; /* the step at whose end the window starts */
    int steps;
    FieldWindow field[MAX_FIELDS];
} Window;

/* Frees the arrays, and leaves a window of no steps. */
void window_release(Window *window);

/* Works out `grams` and `riesz` from the basis. */
bool window_measure(Window *window, DualNorm *norm, Failure *failure);

/* Saves, or restores into a released window that has its nodes and fields. */
bool window_persist(Window *window, Archive *archive, Failure *failure);

/* [rank] the coefficients of a field at the start of one of the window's steps, counted from 0. They come in as those
 * of the earlier step `known`, unless that is 0. */
void window_level(const Window *window, int field, int known, int step, double *coefficients);

/* [nodes] the function with these coefficients. */
void window_combine(const Window *window, int field, const double *coefficients, double *values);
