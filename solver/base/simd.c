#include "solver/base/simd.h"

#include <stdlib.h>
#include <strings.h>

const char *simd_level_name(SimdLevel level) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[level];
}

static SimdLevel best_level(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        return SIMD_AVX512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return SIMD_AVX2;
    }
#endif
    return SIMD_PORTABLE;
}

SimdLevel simd_level(void) {
    const SimdLevel best = best_level();
    const char *cap = getenv("MONOVERIFY_SIMD");
    for (SimdLevel level = SIMD_PORTABLE; cap != NULL && level < best; level++) {
        if (strcasecmp(cap, simd_level_name(level)) == 0) {
            return level;
        }
    }
    return best;
}
