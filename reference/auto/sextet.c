#include "reference/auto/sextet.h"

#include <math.h>

/* Each extrapolated remainder is taken this many times. Where the direction is known the bar is one-sided: the value
 * moves by the remainder, and so needs less. */
static const double SPACE_SAFETY = 2, STEADY_SAFETY = 1.25, TIME_SAFETY = 1.5;

/* The correction for the step grows with the resolution, by 0 to 1.5 times what it last did. */
static const double STEADY_INTERPLAY = 0.75;

/* Of a change between resolutions over the one before: the most that one value's own is believed, since its first
 * change may be small by chance; and the rate assumed where nothing converges. */
static const double OWN_RATE = 0.6, WORST_RATE = 0.85;

/* A value converges steadily when its own rate is within this factor of the common one, and both are below OWN_RATE. */
static const double STEADY_SPREAD = 1.5;

/* What extrapolation to τ = 0 adds to the value with k halvings, at order 2. */
static double correction(const Sextet *values, int i, int k) {
    return 4.0 / 3 * (values->of[i][k + 1] - values->of[i][k]);
}

/* How the extrapolated value moves when the step is halved. */
static double second_correction(const Sextet *values) {
    return values->of[0][1] + correction(values, 0, 1) - values->of[0][0] - correction(values, 0, 0);
}

void convergence_add(Convergence *convergence, const Sextet *values, double size) {
    const double parts[] = {values->of[1][0] - values->of[0][0], values->of[2][0] - values->of[1][0],
                            correction(values, 0, 0), second_correction(values)};
    if (size > 0 && !isnan(parts[0] + parts[1] + parts[2] + parts[3])) {
        convergence->first_changes += pow(parts[0] / size, 2);
        convergence->second_changes += pow(parts[1] / size, 2);
        convergence->corrections += pow(parts[2] / size, 2);
        convergence->second_corrections += pow(parts[3] / size, 2);
    }
}

Rates rates_of(const Convergence *convergence, double best, bool is_resolved) {
    const double space =
        convergence->second_changes > 0 ? sqrt(convergence->second_changes / convergence->first_changes) : 0;
    const double time =
        convergence->second_corrections > 0 ? sqrt(convergence->second_corrections / convergence->corrections) : 0;
    return (Rates){is_resolved ? fmin(space, WORST_RATE) : WORST_RATE, fmin(time, 1), best};
}

/* One value's change may vanish by chance, so it counts as at least what the common rate predicts. */
Limit sextet_limit(const Sextet *values, Rates rates) {
    const double first = values->of[1][0] - values->of[0][0], second = values->of[2][0] - values->of[1][0];
    const double own = second != 0 ? second / first : 0;
    const double rate = fmax(fmax(rates.space, rates.best), fmin(fabs(own), OWN_RATE));
    const double remainder =
        fmax(fabs(second), fmax(rates.space, rates.best * rates.best) * fabs(first)) * rate / (1 - rate);
    const double for_step = correction(values, 1, 0), for_order = second_correction(values);
    const double interplay = for_step - correction(values, 0, 0);
    const double time = TIME_SAFETY * fmax(fabs(for_order), rates.time * fabs(correction(values, 0, 0)));
    const double value = values->of[2][0] + (isnan(for_step) ? 0 : for_step + (isnan(for_order) ? 0 : for_order));
    const bool is_steady = fmax(rates.space, own) < OWN_RATE && own > rates.space / STEADY_SPREAD &&
                           own < rates.space * STEADY_SPREAD && !isnan(interplay);
    const double shared = (is_steady ? STEADY_INTERPLAY : 1) * fabs(interplay) / 2;
    return is_steady ? (Limit){value + second * own / (1 - own) + STEADY_INTERPLAY * interplay,
                               STEADY_SAFETY * remainder + shared, time + shared}
                     : (Limit){value, SPACE_SAFETY * remainder + shared, time + shared};
}
