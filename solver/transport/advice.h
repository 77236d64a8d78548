/* Which of h, τ and Newton's rule to tighten, and how far, for a wanted error. */
#pragma once

#include "solver/transport/transport.h"

/* Each factor is in (0, 1], and 1 where nothing needs to change. */
typedef struct {
    double h_factor, tau_factor;
    double linearisation_factor; /* on the linearisation error */
    char text[256];              /* "for an error of 0.05, reduce tau to about 0.012 and keep h" */
} Advice;

typedef struct {
    int dimension;
    double h; /* NaN on a mesh file, where the advice counts refinements */
    double tau;
    NewtonSettings newton;
} Resolution;

/* The cheapest change that reaches `wanted`: in the full norm, or as the relative error of u. The report must have its
 * split. */
Advice transport_advise(const TransportReport *report, const Resolution *run, double wanted, bool is_relative);
