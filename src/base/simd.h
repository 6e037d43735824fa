/* Short vectors for the inner loops, with the instruction set chosen when the library loads. */
#ifndef FIRK_BASE_SIMD_H
#define FIRK_BASE_SIMD_H

enum {
    FIRK_LANES = 4
};

/* Four doubles, at any address that holds doubles. Never pass one by value across a call. */
typedef double firk_lanes __attribute__((vector_size(32), aligned(8), may_alias));

/* Compiles a static function once for each instruction set. */
#if defined(FIRK_HAVE_TARGET_CLONES) && !defined(__clang__) && __GNUC__ >= 12
/* GCC's avx512f alone has no fused multiply-add for four doubles. */
#define FIRK_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "fma", "default")))
#elif defined(FIRK_HAVE_TARGET_CLONES)
#define FIRK_VECTORIZED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define FIRK_VECTORIZED
#endif

/* For the helpers of such a function, which must be compiled with it. */
#define FIRK_INLINE static inline __attribute__((always_inline))

#endif
