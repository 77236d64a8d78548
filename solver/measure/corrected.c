#include "solver/measure/corrected.h"

#include "solver/base/memory.h"

/* One more set takes the best solution at every other step. The line between two samples errs by θ(1 − θ) τ² u''/2u',
 * and that set differs by θ or 1 − θ times the same, which is never less. */
enum { SPARSE_SET = SOLUTION_COUNT, SET_COUNT };

struct CorrectedProbes {
    int count;
    bool is_known;
    double weights[SET_COUNT];
    Probes *sets[SET_COUNT];
    double *values; /* [SOLUTION_COUNT][count] */
};

CorrectedProbes *corrected_create(const Point *points, int count, PulseLevels levels, Failure *failure) {
    CorrectedProbes *corrected = ALLOCATE(CorrectedProbes, 1, failure);
    if (corrected == NULL) {
        return NULL;
    }
    corrected->count = count;
    corrected->weights[SPARSE_SET] = 1;
    corrected->values = ALLOCATE(double, count *SOLUTION_COUNT, failure);
    for (int set = 0; set < SET_COUNT; set++) {
        corrected->sets[set] = probes_create(points, count, levels, failure);
    }
    if (failed(failure)) {
        corrected_destroy(corrected);
        return NULL;
    }
    return corrected;
}

void corrected_destroy(CorrectedProbes *corrected) {
    if (corrected != NULL) {
        for (int set = 0; set < SET_COUNT; set++) {
            probes_destroy(corrected->sets[set]);
        }
        free(corrected->values);
        free(corrected);
    }
}

void corrected_observe(CorrectedProbes *corrected, const Step *step, const Transport *transport,
                       const Location *locations) {
    for (int probe = 0; probe < corrected->count; probe++) {
        double u[SOLUTION_COUNT];
        transport_solutions_at(transport, &locations[probe], u);
        for (Solution solution = 0; solution < SOLUTION_COUNT; solution++) {
            corrected->values[(int)solution * corrected->count + probe] = u[solution];
        }
        corrected->is_known = !isnan(u[SOLUTION_BEST]);
    }
    for (Solution solution = 0; solution < SOLUTION_COUNT; solution++) {
        probes_feed(corrected->sets[solution], step->t, corrected->values + (int)solution * corrected->count);
        corrected->weights[solution] = transport_solution_weight(transport, solution);
    }
    if (step->index % 2 == 0 || step->is_last) {
        probes_feed(corrected->sets[SPARSE_SET], step->t, corrected->values);
    }
}

int corrected_beat_count(const CorrectedProbes *corrected, int probe) {
    return corrected->is_known ? probes_beat_count(corrected->sets[SOLUTION_BEST], probe) : 0;
}

Corrected corrected_measure(const CorrectedProbes *corrected, ProbeQuantity quantity, int probe, int beat) {
    if (!corrected->is_known) {
        return (Corrected){NAN, NAN};
    }
    Corrected result = {probes_measure(corrected->sets[SOLUTION_BEST], quantity, probe, beat), 0};
    for (int set = 0; set < SET_COUNT; set++) {
        const double other = probes_measure(corrected->sets[set], quantity, probe, beat);
        result.uncertainty +=
            isnan(other) && isnan(result.value) ? 0 : corrected->weights[set] * fabs(other - result.value);
    }
    return result;
}

void corrected_persist(CorrectedProbes *corrected, Archive *archive) {
    ARCHIVE_VALUE(archive, corrected->is_known);
    ARCHIVE_VALUE(archive, corrected->weights);
    for (int set = 0; set < SET_COUNT; set++) {
        probes_persist(corrected->sets[set], archive);
    }
}
