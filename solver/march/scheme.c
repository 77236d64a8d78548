#include "solver/march/scheme.h"

#include <stddef.h>

extern const Scheme newton_scheme, godunov_scheme, strang_scheme;

const Scheme *scheme_of(SchemeId id) {
    static const Scheme *const schemes[SCHEME_COUNT] = {
        [SCHEME_NEWTON] = &newton_scheme, [SCHEME_GODUNOV] = &godunov_scheme, [SCHEME_STRANG] = &strang_scheme};
    return schemes[id];
}

bool scheme_create(TimeStepper *stepper, const Space *space, const MarchSettings *settings, Failure *failure) {
    stepper->scheme = scheme_of(settings->scheme);
    stepper->state = stepper->scheme->create(space, settings, failure);
    return stepper->state != NULL;
}

void scheme_destroy(TimeStepper stepper) {
    if (stepper.state != NULL) {
        stepper.scheme->destroy(stepper.state);
    }
}

bool scheme_step(TimeStepper stepper, const StepTask *task, StepResult *result, Failure *failure) {
    return stepper.scheme->step(stepper.state, task, result, failure);
}

bool scheme_persist(TimeStepper stepper, Archive *archive, Failure *failure) {
    return stepper.scheme->persist(stepper.state, archive, failure);
}
