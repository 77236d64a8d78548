/* `newton` without the cell residuals, which the face terms dominate for P1 (Carstensen and Verfürth, 1999). */
#include "solver/estimate/kind.h"

static bool local(EstimatorState *state, const Step *step, StepSquares *squares, Failure *failure) {
    (void)state, (void)failure;
    const Indicators *indicators = step->indicators;
    squares->square = indicators->eta_face_squared;
    for (int i = 0; squares->cells != NULL && i < indicators->face_count; i++) {
        face_share(&indicators->faces[i], indicators->faces[i].diameter * indicators->jumps[i], squares->cells);
    }
    add_other_indicators(step, squares);
    return true;
}

const EstimatorKind faces_estimator = {
    .name = "faces",
    .local = local,
};
