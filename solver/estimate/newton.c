/* Ratti and Verani's Theorem 5.1: η² + ϑ² + γ², valid for any Newton iterate. */
#include "solver/estimate/kind.h"

static bool local(EstimatorState *state, const Step *step, StepSquares *squares, Failure *failure) {
    (void)state, (void)failure;
    const Indicators *indicators = step->indicators;
    squares->square = indicators_eta_squared(indicators) + indicators->theta_squared + indicators->gamma_squared;
    if (squares->cells != NULL) {
        indicators_by_cell(indicators, step->space->mesh->cell_count, squares->cells);
    }
    return true;
}

const EstimatorKind newton_estimator = {
    .name = "newton",
    .local = local,
};
