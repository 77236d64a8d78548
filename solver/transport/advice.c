/* The error in space is taken to fall as h, that in time as τ to the scheme's order, and the cost to grow as
 * 1/(h^d τ). */
#include "solver/transport/advice.h"

#include <stdio.h>

/* Newton converges so fast that it can be held to this share of the target at next to no cost. */
#define NEWTON_SHARE 0.1

/* A change of less than this is not worth asking for. */
#define SLIGHT 0.9

enum { SCAN = 400 };

/* The cosine between the two errors. Where they cancel they will not go on doing so, so it is at least 0. */
static double alignment(const TransportReport *report) {
    const double whole = error_full_norm(&report->squares), space = report->split.space, time = report->split.time;
    return space * time > 0 ? fmin(fmax((whole * whole - space * space - time * time) / (2 * space * time), 0), 1) : 0;
}

/* The largest factor on one error for which it and the other stay within the budget; 0 if there is none. */
static double room(double own, double other, double cosine, double budget) {
    if (other >= budget) {
        return 0;
    }
    const double most = sqrt(budget * budget - other * other * (1 - cosine * cosine)) - cosine * other;
    return most >= own ? 1 : most / own;
}

static void choose_factors(const TransportReport *report, const Resolution *run, double budget, Advice *advice) {
    const ErrorSplit *split = &report->split;
    const double cosine = alignment(report), largest = room(split->space, 0, cosine, budget);
    const bool halves = isnan(run->h);
    double best = 0;
    for (int i = 0; i < SCAN; i++) {
        const double h = halves ? ldexp(1, -i) : i == 0 ? 1 : fmin(largest, SLIGHT) * (SCAN - i) / (SCAN - 1);
        double tau = pow(room(split->time, h * split->space, cosine, budget), 1.0 / report->order);
        tau = tau < 1 ? fmin(tau, SLIGHT) : tau;
        const double thrift = pow(h, run->dimension) * tau;
        if (thrift > best) {
            best = thrift;
            advice->h_factor = h;
            advice->tau_factor = tau;
        }
    }
}

typedef struct {
    char text[64];
} Clause;

static Clause mesh_clause(const Resolution *run, double factor) {
    Clause clause = {"keep h"};
    if (isnan(run->h)) {
        const int times = -ilogb(factor);
        snprintf(clause.text, sizeof clause.text, times == 0 ? "keep the mesh" : "raise refine by %d", times);
    } else if (factor < 1) {
        snprintf(clause.text, sizeof clause.text, "reduce h to about %.2g", factor * run->h);
    }
    return clause;
}

static Clause step_clause(const Resolution *run, double factor) {
    Clause clause = {"keep tau"};
    if (factor < 1) {
        snprintf(clause.text, sizeof clause.text, "reduce tau to about %.2g", factor * run->tau);
    }
    return clause;
}

/* What Newton leaves is in proportion to σ, and to the square of the last update. */
static Clause newton_clause(const NewtonSettings *newton, double factor) {
    Clause clause = {""};
    if (factor < 1 && newton->rule == STOP_UPDATE) {
        snprintf(clause.text, sizeof clause.text, "reduce tol to about %.1g, ", sqrt(factor) * newton->tol);
    } else if (factor < 1 && newton->rule == STOP_INDICATOR) {
        snprintf(clause.text, sizeof clause.text, "reduce sigma to about %.1g, ", factor * newton->sigma);
    } else if (factor < 1) {
        snprintf(clause.text, sizeof clause.text, "raise iterations to %d, ", newton->iterations + 1);
    }
    return clause;
}

Advice transport_advise(const TransportReport *report, const Resolution *run, double wanted, bool is_relative) {
    const double estimate = error_full_norm(&report->squares), relative = transport_relative_error(report, 0);
    const double target = !is_relative ? wanted : relative > 0 ? wanted / relative * estimate : estimate;
    char goal[32];
    snprintf(goal, sizeof goal, is_relative ? "%.3g%% in u" : "%.3g", is_relative ? 100 * wanted : wanted);
    Advice advice = {.h_factor = 1, .tau_factor = 1, .linearisation_factor = 1};
    if (estimate <= target) {
        snprintf(advice.text, sizeof advice.text, "the error is within %s already", goal);
        return advice;
    }
    const double newton = fmin(report->split.linearisation, NEWTON_SHARE * target);
    if (newton < report->split.linearisation) {
        advice.linearisation_factor = newton / report->split.linearisation;
    }
    choose_factors(report, run, target - newton, &advice);
    snprintf(advice.text, sizeof advice.text, "for an error of %s, %s%s and %s", goal,
             newton_clause(&run->newton, advice.linearisation_factor).text, mesh_clause(run, advice.h_factor).text,
             step_clause(run, advice.tau_factor).text);
    return advice;
}
