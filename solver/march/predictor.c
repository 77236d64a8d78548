#include "solver/march/predictor.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

/* Each order doubles the solver's own noise in the guess, and noise is rougher and dearer to remove than a smooth miss.
 * So a higher order must cut the squared miss by this factor. */
static const double WORTHWHILE_GAIN = 9;

void predictor_release(Predictor *predictor) {
    free(predictor->guess);
    for (int k = 0; k < MAX_PREDICTOR_LEVELS; k++) {
        free(predictor->differences[k]);
    }
}

void predictor_rescale(Predictor *predictor, double ratio) {
    predictor->order = predictor->levels = predictor->levels > 0 && ratio > 0;
    if (predictor->levels > 0) {
        vector_combine(predictor->size, ratio, predictor->differences[0], 0, predictor->differences[0],
                       predictor->guess);
        COPY(predictor->differences[0], predictor->guess, predictor->size);
    }
}

static bool provide_levels(Predictor *predictor, int levels, Failure *failure) {
    for (int k = -1; k < levels; k++) {
        double **array = k < 0 ? &predictor->guess : &predictor->differences[k];
        if (*array == NULL && (*array = ALLOCATE(double, predictor->size + LANES, failure)) == NULL) {
            return false;
        }
    }
    return true;
}

bool predictor_learn(Predictor *predictor, const double *increment, Failure *failure) {
    int levels = predictor->levels < predictor->order + 2 ? predictor->levels + 1 : predictor->order + 2;
    levels = levels < MAX_PREDICTOR_LEVELS ? levels : MAX_PREDICTOR_LEVELS;
    if (!provide_levels(predictor, levels, failure)) {
        return false;
    }
    predictor->levels = levels;
    predictor->advance = predictor->advance != NULL ? predictor->advance : SIMD_PICK(predictor_advance);
    predictor->order += predictor->order == 0;
    double squares[MAX_PREDICTOR_LEVELS][SHARES] = {{0}};
    FOR_SHARES(predictor->size, share, predictor->advance(predictor, increment, share, squares));
    const int order = predictor->order;
    if (order + 1 < levels && WORTHWHILE_GAIN * shares_sum(squares[order + 1]) < shares_sum(squares[order])) {
        vector_add(predictor->size, 1, predictor->differences[predictor->order++], predictor->guess);
    } else if (order > 1 && shares_sum(squares[order]) > shares_sum(squares[order - 1])) {
        vector_add(predictor->size, -1, predictor->differences[--predictor->order], predictor->guess);
    }
    return true;
}

bool predictor_persist(Predictor *predictor, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, predictor->levels);
    ARCHIVE_VALUE(archive, predictor->order);
    if (!provide_levels(predictor, predictor->levels, failure)) {
        return false;
    }
    ARCHIVE_ARRAY(archive, predictor->guess, predictor->size);
    for (int k = 0; k < predictor->levels; k++) {
        ARCHIVE_ARRAY(archive, predictor->differences[k], predictor->size);
    }
    return true;
}
