#include "reference/kind.h"

#include "solver/base/memory.h"

static const ReferenceKind *const kinds[] = {
    &fine_reference,
    &spectral_reference,
    &exact_reference,
};

struct Reference {
    const ReferenceKind *kind;
    ReferenceSetup setup;
    ReferenceState *state; /* owned */
};

struct Meter {
    const ReferenceKind *kind;
    MeterState *state; /* owned */
    ErrorSquares error;
};

const ReferenceKind *reference_kind(int index) {
    return index >= 0 && index < (int)(sizeof kinds / sizeof(const ReferenceKind *)) ? kinds[index] : NULL;
}

const char *reference_name(const ReferenceKind *kind) {
    return kind->name;
}

Reference *reference_create(const ReferenceKind *kind, const ReferenceSetup *setup, Failure *failure) {
    Reference *reference = ALLOCATE(Reference, 1, failure);
    if (reference == NULL) {
        return NULL;
    }
    reference->kind = kind;
    reference->setup = *setup;
    reference->state = kind->create(&reference->setup, failure);
    if (reference->state == NULL) {
        free(reference);
        return NULL;
    }
    return reference;
}

void reference_destroy(Reference *reference) {
    if (reference != NULL) {
        reference->kind->destroy(reference->state);
        free(reference);
    }
}

bool reference_prepare(Reference *reference, Failure *failure) {
    return reference->kind->prepare == NULL || reference->kind->prepare(reference->state, failure);
}

int reference_traces(const Reference *reference, const NewtonTrace **traces) {
    *traces = NULL;
    return reference->kind->traces != NULL ? reference->kind->traces(reference->state, traces) : 0;
}

Meter *meter_create(const Reference *reference, Failure *failure) {
    Meter *meter = ALLOCATE(Meter, 1, failure);
    if (meter == NULL) {
        return NULL;
    }
    meter->kind = reference->kind;
    meter->state = meter->kind->meter_create(reference->state, failure);
    if (meter->state == NULL) {
        free(meter);
        return NULL;
    }
    return meter;
}

void meter_destroy(Meter *meter) {
    if (meter != NULL) {
        meter->kind->meter_destroy(meter->state);
        free(meter);
    }
}

bool meter_observe(Meter *meter, const Step *step, ErrorSquares *error, Failure *failure) {
    ErrorSquares over_step = {0};
    if (!meter->kind->observe(meter->state, step, &over_step, failure)) {
        return false;
    }
    error_extend(&meter->error, &over_step);
    *error = meter->error;
    return isfinite(error_full_norm(error)) ||
           FAIL(failure, FAILURE_COMPUTE, "the error against the %s reference is not finite at step %d",
                meter->kind->name, step->index);
}

bool meter_local_error(Meter *meter, const Step *step, double *cells, double *nodes, Failure *failure) {
    return meter->kind->local_error(meter->state, step, cells, nodes, failure);
}

bool meter_persist(Meter *meter, const Step *step, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, meter->error);
    return meter->kind->persist == NULL || meter->kind->persist(meter->state, step, archive, failure);
}

bool reference_judge(Reference *reference, const Meter *meter, ReferenceVerdict *verdict, Failure *failure) {
    *verdict = (ReferenceVerdict){0};
    return reference->kind->judge(reference->state, meter->state, &meter->error, verdict, failure);
}
