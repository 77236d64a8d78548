/* Ratti and Verani's Remark 5.2, which takes Newton to have converged: no γ, f and g for their linearisations, and the
 * larger adjacent h_K for h_E. */
#include "solver/estimate/kind.h"

/* The cell residuals are the linearised ones, which differ from those of f and g by γ. */
static void fill_cells(const Indicators *indicators, int cell_count, double *cells) {
    const double *h = indicators->diameters;
    for (int cell = 0; cell < cell_count; cell++) {
        cells[cell] = h[cell] * h[cell] * indicators->residuals[cell] + indicators->odes[cell];
    }
    for (int i = 0; i < indicators->face_count; i++) {
        const IndicatorFace *face = &indicators->faces[i];
        face_share(face, fmax(h[face->cells[0]], h[face_other_cell(face)]) * indicators->jumps[i], cells);
    }
}

static bool local(EstimatorState *state, const Step *step, StepSquares *squares, Failure *failure) {
    (void)state, (void)failure;
    squares->square = step->indicators->eta_converged_squared + step->indicators->theta_squared;
    if (squares->cells != NULL) {
        fill_cells(step->indicators, step->space->mesh->cell_count, squares->cells);
    }
    return true;
}

const EstimatorKind converged_estimator = {
    .name = "converged",
    .local = local,
};
