#include "solver/march/runaway.h"

#include "solver/base/memory.h"
#include "solver/base/text.h"
#include "solver/formula/interval.h"

enum {
    MOST_TRIALS = 80,
    STEPS_AHEAD = 4, /* an implicit step fails a little before the solution does */
    MOST_SHORTENINGS = 5,
};

/* No model means a field to be this many times its scale. */
static const double ENORMOUS = 1e9;

static Interval range_of(const Space *space, const double *values, int field) {
    Interval range = {INFINITY, -INFINITY};
    for (int i = field; i < space->size; i += space->problem->fields) {
        range = (Interval){fmin(range.low, values[i]), fmax(range.high, values[i])};
    }
    return range;
}

typedef struct {
    double t;
    double tau;     /* of the latest trial */
    double *values; /* at t */
    double *rates;  /* in the latest step that succeeded */
} Trial;

/* False if it gets stuck. */
static bool creep(const Space *space, TimeStepper stepper, const StepTask *task, Trial *trial) {
    const double goal = task->t + STEPS_AHEAD * task->tau;
    int shortenings = 0;
    for (int count = 0; count < MOST_TRIALS && trial->t < goal && shortenings < MOST_SHORTENINGS; count++) {
        const StepTask shorter = {.t = trial->t + trial->tau, .tau = trial->tau, .previous = trial->values};
        StepResult result;
        Failure attempt = {0};
        if (scheme_step(stepper, &shorter, &result, &attempt)) {
            for (int i = 0; i < space->size; i++) {
                trial->rates[i] = (result.current[i] - trial->values[i]) / trial->tau;
            }
            COPY(trial->values, result.current, space->size);
            trial->t = shorter.t;
        } else {
            trial->tau /= 4;
            shortenings++;
        }
    }
    return shortenings < MOST_SHORTENINGS && (trial->t >= task->t || shortenings < 3);
}

/* The field that changes fastest for its scale; where no step succeeded, the largest. */
static int wildest_field(const Space *space, const Trial *trial) {
    int wildest = 0;
    double most = 0;
    for (int field = 0; field < space->problem->fields; field++) {
        const double size =
            interval_size(range_of(space, trial->values, field)) + interval_size(range_of(space, trial->rates, field));
        wildest = size / space->problem->scales[field] > most ? field : wildest;
        most = fmax(most, size / space->problem->scales[field]);
    }
    return wildest;
}

static void blame_solution(const Space *space, const Trial *trial, Failure *failure) {
    const Problem *problem = space->problem;
    const int field = wildest_field(space, trial);
    const Interval u = range_of(space, trial->values, 0), own = range_of(space, trial->values, field);
    char state[MAX_NAME_LENGTH + 64] = "";
    if (field > 0) {
        text_append(state, sizeof state, "", ", and %s runs away, from %.4g to %.4g", problem->field_names[field],
                    own.low, own.high);
    }
    const bool is_undefined = strstr(failure->message, "NaN") != NULL;
    *failure = (Failure){0};
    failure_record(
        failure, FAILURE_COMPUTE,
        "the solution left the model's range%s, and no shorter step helps: at t = %.6g, u lies between %.4g and "
        "%.4g%s. Check %sthe initial values, and the signs of f and g, which stand on the left: du/dt + f = 0",
        is_undefined ? ", where it gives NaN" : "", trial->t, u.low, u.high, state,
        problem->has_stimulus ? "the stimulus's sign and size (a positive current raises u), " : "");
}

void runaway_explain(const Space *space, const MarchSettings *settings, const StepTask *task, Failure *failure) {
    if (failure->kind == FAILURE_COMPUTE && settings->hides_states) {
        text_append(failure->message, sizeof failure->message, ". ",
                    "Reduce tau, and check the stimulus's sign and size");
    }
    if (failure->kind != FAILURE_COMPUTE || settings->hides_states) {
        return;
    }
    Failure own = {0};
    TimeStepper stepper = {0};
    Trial trial = {task->t - task->tau, task->tau / 4, ALLOCATE(double, space->size, &own),
                   ALLOCATE(double, space->size, &own)};
    if (!failed(&own) && scheme_create(&stepper, space, settings, &own)) {
        COPY(trial.values, task->previous, space->size);
        const int field = wildest_field(space, &trial);
        if (interval_size(range_of(space, trial.values, field)) > ENORMOUS * space->problem->scales[field] ||
            !creep(space, stepper, task, &trial)) {
            blame_solution(space, &trial, failure);
        } else {
            text_append(failure->message, sizeof failure->message, ". ", "Reduce tau: steps of %.3g get further",
                        trial.tau);
        }
    }
    scheme_destroy(stepper);
    free(trial.values);
    free(trial.rates);
}
