/* Four complex numbers in single precision, one for each shift, in one vector register. */
#ifndef FIRK_LINEAR_MULTIGRID_QUAD_H
#define FIRK_LINEAR_MULTIGRID_QUAD_H

#include "base/simd.h"

enum {
    FIRK_QUAD_SHIFTS = 4
};

/* Pairs (re, im). Never pass one by value across a call. */
typedef float firk_quad __attribute__((vector_size(32), aligned(4), may_alias));

#if defined(__clang__) || __GNUC__ >= 12
#define FIRK_QUAD_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#define FIRK_QUAD_JOIN(a, b) __builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7)
#else
typedef int firk_quad_places __attribute__((vector_size(32)));
#define FIRK_QUAD_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (firk_quad_places){__VA_ARGS__})
#define FIRK_QUAD_JOIN(a, b)                                                                       \
    ((firk_quad){(a)[0], (a)[1], (a)[2], (a)[3], (b)[0], (b)[1], (b)[2], (b)[3]})
#endif

/* As FIRK_VECTORIZED. A quad gains nothing from wider registers. */
#ifdef FIRK_HAVE_TARGET_CLONES
#define FIRK_QUAD_KERNEL __attribute__((target_clones("fma", "default")))
#else
#define FIRK_QUAD_KERNEL
#endif

#define FIRK_QUAD_ONE ((firk_quad){1, 0, 1, 0, 1, 0, 1, 0})
#define FIRK_QUAD_SIGNS ((firk_quad){-1, 1, -1, 1, -1, 1, -1, 1})

/* (re, re), (im, im) and (im, re) */
#define FIRK_QUAD_REAL(z) FIRK_QUAD_SHUFFLE(z, z, 0, 0, 2, 2, 4, 4, 6, 6)
#define FIRK_QUAD_IMAGINARY(z) FIRK_QUAD_SHUFFLE(z, z, 1, 1, 3, 3, 5, 5, 7, 7)
#define FIRK_QUAD_SWAP(z) FIRK_QUAD_SHUFFLE(z, z, 1, 0, 3, 2, 5, 4, 7, 6)

#define FIRK_QUAD_TIMES(a, z)                                                                      \
    (FIRK_QUAD_REAL(a) * (z) + FIRK_QUAD_IMAGINARY(a) * FIRK_QUAD_SIGNS * FIRK_QUAD_SWAP(z))

/* z = 1 / z, for |z| within 19 decades of 1. */
FIRK_INLINE void firk_quad_invert(firk_quad *z)
{
    const firk_quad squares = *z * *z;

    *z = -FIRK_QUAD_SIGNS * *z / (squares + FIRK_QUAD_SWAP(squares));
}

#endif
