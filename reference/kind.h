/* The descriptor of a reference. A new kind defines one and adds a line to the table in reference.c. */
#pragma once

#include "reference/reference.h"

/* Each kind defines its own. */
typedef struct ReferenceState ReferenceState;
typedef struct MeterState MeterState;

/* reference.h has the contracts. The two destructors are never given NULL. */
struct ReferenceKind {
    const char *name;
    ReferenceState *(*create)(const ReferenceSetup *setup, Failure *failure); /* `setup` outlives the state */
    void (*destroy)(ReferenceState *reference);
    bool (*prepare)(ReferenceState *reference, Failure *failure);               /* NULL: nothing to prepare */
    int (*traces)(const ReferenceState *reference, const NewtonTrace **traces); /* NULL: none */

    MeterState *(*meter_create)(const ReferenceState *reference, Failure *failure);
    void (*meter_destroy)(MeterState *meter);
    /* The error over this step alone, into a zeroed `error`. Step 0 has the two L∞ parts only. */
    bool (*observe)(MeterState *meter, const Step *step, ErrorSquares *error, Failure *failure);
    bool (*local_error)(MeterState *meter, const Step *step, double *cells, double *nodes, Failure *failure);
    /* What the meter carries from step to step, beside the sum of what it observed. NULL: nothing. */
    bool (*persist)(MeterState *meter, const Step *step, Archive *archive, Failure *failure);

    /* `error` is the whole run's. The verdict arrives zeroed. */
    bool (*judge)(ReferenceState *reference, const MeterState *meter, const ErrorSquares *error,
                  ReferenceVerdict *verdict, Failure *failure);
};

extern const ReferenceKind fine_reference, spectral_reference, exact_reference;
