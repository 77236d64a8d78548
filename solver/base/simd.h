/* Run-time choice of the instruction set. The Makefile compiles each *.simd.c once per set; a function there is
 * defined as SIMD_NAME(name), declared with SIMD_DECLARE and chosen with SIMD_PICK when its owner is created. */
#pragma once

typedef enum { SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512 } SimdLevel;

/* The best that the processor has, capped by the environment's MONOVERIFY_SIMD = portable | avx2 | avx512. */
SimdLevel simd_level(void);
const char *simd_level_name(SimdLevel level);

#ifndef SIMD_SUFFIX
#define SIMD_SUFFIX portable
#endif
#define SIMD_PASTE(name, suffix) name##_##suffix
#define SIMD_EXPAND(name, suffix) SIMD_PASTE(name, suffix)
#define SIMD_NAME(name) SIMD_EXPAND(name, SIMD_SUFFIX)

/* Type is a function type, or the type of a constant table of functions. */
#define SIMD_DECLARE(Type, name) extern Type name##_portable, name##_avx2, name##_avx512

#ifdef __x86_64__
#define SIMD_PICK(name) ((__typeof__(&name##_avx2)[]){&name##_portable, &name##_avx2, &name##_avx512}[simd_level()])
#else
#define SIMD_PICK(name) (&name##_portable)
#endif

/* Eight doubles, whatever the instruction set, so that data has one layout. It needs no more than a double's
 * alignment, and may view an array of doubles. */
enum { LANES = 8 };
typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

/* For a function that is specialised by calling it with constant arguments. */
#define SPECIALISED static inline __attribute__((always_inline))
