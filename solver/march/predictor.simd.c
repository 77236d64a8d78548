#include "solver/march/predictor.h"

#include "solver/algebra/packs.h"

void SIMD_NAME(predictor_advance)(const Predictor *shared, const double *increment, int share,
                                  double squares[][SHARES]) {
    const Predictor predictor = *shared;
    const int packs = (predictor.size + PACK - 1) / PACK;
    const int end = share_start(packs, share + 1) * PACK;
    Pack sums[MAX_PREDICTOR_LEVELS] = {{0}};
    for (int first = share_start(packs, share) * PACK; first < end; first += PACK) {
        const int left = predictor.size - first;
        Pack fresh = rows_load((RowRange){(unsigned)first, left, left < PACK}, increment, 1);
        Pack guess = {0};
        for (int k = 0; k < predictor.levels; k++) {
            Pack *difference = (Pack *)(predictor.differences[k] + first);
            const Pack old = *difference;
            *difference = fresh;
            guess += (k < predictor.order ? 1.0 : 0.0) * fresh;
            sums[k] += fresh * fresh;
            fresh -= old;
        }
        *(Pack *)(predictor.guess + first) = guess;
    }
    for (int k = 0; k < predictor.levels; k++) {
        squares[k][share] = pack_sum(sums[k]);
    }
}
