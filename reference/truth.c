#include "reference/truth.h"

#include "solver/base/memory.h"

static const double ROUNDING = 1e-9;

TrueValue truth_of(const Truth *truth, Measurand measurand) {
    return measurand.beat < truth->beat_count ? truth->values[measurand_index(truth->probe_count, measurand)]
                                              : (TrueValue){NAN, truth->lacks_bars || truth->falls_short ? NAN : 0};
}

bool truth_from_probes(Truth *truth, const Probes *probes, const Probes *coarser, int probe_count, Failure *failure) {
    *truth = (Truth){probe_count, probes_most_beats(probes), .lacks_bars = coarser == NULL, .accuracy = NAN};
    truth->values = ALLOCATE(TrueValue, truth_count(truth), failure);
    for (int i = 0; i < truth_count(truth) && truth->values != NULL; i++) {
        const Measurand what = measurand_at(probe_count, i);
        const double value = probes_measure(probes, what.quantity, what.probe, what.beat);
        const double other = coarser != NULL ? probes_measure(coarser, what.quantity, what.probe, what.beat) : NAN;
        const bool is_absent = coarser != NULL && isnan(value) && isnan(other);
        truth->values[i] = (TrueValue){value, is_absent ? 0 : fabs(value - other) + ROUNDING * fabs(value)};
        truth->accuracy = fmax(truth->accuracy, truth->values[i].uncertainty / fabs(value));
    }
    return !failed(failure);
}
