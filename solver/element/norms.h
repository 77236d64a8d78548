/* The parts of the error's norm over (0, t), all as squares. */
#pragma once

#include <math.h>

typedef struct {
    double u_l2h1;     /* e_u in L2(H1) */
    double u_linf_l2;  /* e_u in L∞(L2) */
    double ut_l2_dual; /* ∂t e_u in L2(H1*) */
    double w_linf_l2;  /* e_w in L∞(L2) */
    double wt_l2l2;    /* ∂t e_w in L2(L2) */
} ErrorSquares;

static inline double error_full_norm(const ErrorSquares *squares) {
    return sqrt(squares->u_l2h1 + squares->u_linf_l2 + squares->w_linf_l2 + squares->ut_l2_dual + squares->wt_l2l2);
}

/* Extends the error over one stretch of time by that over another. */
static inline void error_extend(ErrorSquares *error, const ErrorSquares *more) {
    error->u_l2h1 += more->u_l2h1;
    error->ut_l2_dual += more->ut_l2_dual;
    error->wt_l2l2 += more->wt_l2l2;
    /* Not fmax, which would hide a NaN. */
    error->u_linf_l2 = more->u_linf_l2 <= error->u_linf_l2 ? error->u_linf_l2 : more->u_linf_l2;
    error->w_linf_l2 = more->w_linf_l2 <= error->w_linf_l2 ? error->w_linf_l2 : more->w_linf_l2;
}
