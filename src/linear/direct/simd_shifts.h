/*
 * Complex arithmetic with one shift in each SIMD lane, so that a group of four shifts costs as much
 * as one. A group of one real shift fills all lanes with it, and then solves eight columns at once.
 */
#ifndef FIRK_LINEAR_DIRECT_SIMD_SHIFTS_H
#define FIRK_LINEAR_DIRECT_SIMD_SHIFTS_H

#include "base/simd.h"
#include "linear/direct/backend.h"

#include <stdint.h>

/* The bits of a firk_lanes, and the result of comparing two. */
typedef int64_t firk_bits __attribute__((vector_size(32), aligned(8), may_alias));

typedef struct {
    firk_lanes re, im;
} firk_pair;

/* The column of a block that each lane holds, or -1: real parts first. */
typedef struct {
    int column[2 * FIRK_LANES];
} firk_lane_map;

#if defined(__clang__) || __GNUC__ >= 12
#define FIRK_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define FIRK_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (firk_bits){__VA_ARGS__})
#endif

#define FIRK_ABS(x) ((firk_lanes)((firk_bits)(x)&INT64_MAX))
#define FIRK_MAGNITUDE(z) (FIRK_ABS((z).re) + FIRK_ABS((z).im))

/* For lanes that hold pairs (re, im). */
#define FIRK_TIMES_I(x) (FIRK_SHUFFLE(x, x, 1, 0, 3, 2) * (firk_lanes){-1, 1, -1, 1})

enum {
    FIRK_ALIGNMENT = 64 /* a cache line, and the widest register */
};

/* The first aligned address in an allocation that has FIRK_ALIGNMENT spare bytes at `address`. */
static inline void *firk_align(void *address)
{
    return (char *)address + -(uintptr_t)address % FIRK_ALIGNMENT;
}

FIRK_INLINE bool firk_any(const firk_bits *mask)
{
    const firk_bits folded = *mask | FIRK_SHUFFLE(*mask, *mask, 2, 3, 0, 1);

    return (folded[0] | folded[1]) != 0;
}

/* z -= a b */
FIRK_INLINE void firk_pair_subtract(firk_pair *z, const firk_pair *a, const firk_pair *b)
{
    const firk_lanes re = z->re - a->re * b->re + a->im * b->im;
    const firk_lanes im = z->im - a->im * b->re - a->re * b->im;

    z->re = re;
    z->im = im;
}

/* z *= a */
FIRK_INLINE void firk_pair_multiply(firk_pair *z, const firk_pair *a)
{
    const firk_lanes re = z->re * a->re - z->im * a->im;
    const firk_lanes im = z->re * a->im + z->im * a->re;

    z->re = re;
    z->im = im;
}

/* z = 1 / z. Scaled by the power of two opposite to its exponent, z cannot overflow when squared.
 */
FIRK_INLINE void firk_pair_invert(firk_pair *z)
{
    const int64_t exponent_bits = 0x7ff0000000000000;
    const int64_t twice_the_bias = 0x7fe0000000000000;
    const firk_lanes scale =
        (firk_lanes)(twice_the_bias - ((firk_bits)FIRK_MAGNITUDE(*z) & exponent_bits));
    const firk_lanes re = z->re * scale;
    const firk_lanes im = z->im * scale;
    const firk_lanes factor = scale / (re * re + im * im);

    z->re = re * factor;
    z->im = -im * factor;
}

/* Spare lanes repeat the last shift, and so meet no pivot that it does not. */
FIRK_INLINE void firk_spread_shifts(const firk_shifts *group, firk_pair *sigma, firk_lane_map *map)
{
    const int last = group->count - 1;
    const int real = group->im[0] == 0;
    const int second = last < 1 ? last : 1;
    const int third = last < 2 ? last : 2;

    sigma->re = (firk_lanes){group->re[0], group->re[second], group->re[third], group->re[last]};
    sigma->im = (firk_lanes){group->im[0], group->im[second], group->im[third], group->im[last]};
    for (int k = 0; k < FIRK_LANES; k++) {
        map->column[k] = k > last ? -1 : k ? 2 * k - real : 0;
        map->column[FIRK_LANES + k] = k > last || k < real ? -1 : 2 * k + 1 - real;
    }
}

/* For the first of `count` real columns. */
static inline firk_lane_map firk_map_columns(int count)
{
    firk_lane_map map;

    for (int k = 0; k < 2 * FIRK_LANES; k++)
        map.column[k] = k < count ? k : -1;
    return map;
}

FIRK_INLINE void firk_transpose(firk_lanes *v)
{
    const firk_lanes a = FIRK_SHUFFLE(v[0], v[1], 0, 4, 2, 6);
    const firk_lanes b = FIRK_SHUFFLE(v[0], v[1], 1, 5, 3, 7);
    const firk_lanes c = FIRK_SHUFFLE(v[2], v[3], 0, 4, 2, 6);
    const firk_lanes d = FIRK_SHUFFLE(v[2], v[3], 1, 5, 3, 7);

    v[0] = FIRK_SHUFFLE(a, c, 0, 1, 4, 5);
    v[1] = FIRK_SHUFFLE(b, d, 0, 1, 4, 5);
    v[2] = FIRK_SHUFFLE(a, c, 2, 3, 6, 7);
    v[3] = FIRK_SHUFFLE(b, d, 2, 3, 6, 7);
}

/* v[i] gets entry i of four columns of r, for i < 4. */
FIRK_INLINE void firk_load_rows(firk_lanes *v, const int *column, const double *r, size_t stride)
{
#pragma GCC unroll 4
    for (int k = 0; k < FIRK_LANES; k++)
        v[k] = column[k] < 0 ? (firk_lanes){0} : *(const firk_lanes *)(r + column[k] * stride);
    firk_transpose(v);
}

FIRK_INLINE void firk_store_rows(firk_lanes *v, const int *column, double *r, size_t stride)
{
    firk_transpose(v);
#pragma GCC unroll 4
    for (int k = 0; k < FIRK_LANES; k++)
        if (column[k] >= 0)
            *(firk_lanes *)(r + column[k] * stride) = v[k];
}

/* Between the columns of r and x, which is as long as they are with their padding. */
FIRK_INLINE void firk_pack(int n, firk_pair *x, firk_lane_map map, const double *r, size_t stride)
{
    for (int i = 0; i < n; i += FIRK_LANES) {
        firk_lanes re[FIRK_LANES];
        firk_lanes im[FIRK_LANES];

        firk_load_rows(re, map.column, r + i, stride);
        firk_load_rows(im, map.column + FIRK_LANES, r + i, stride);
#pragma GCC unroll 4
        for (int k = 0; k < FIRK_LANES; k++)
            x[i + k] = (firk_pair){re[k], im[k]};
    }
}

FIRK_INLINE void firk_unpack(int n, const firk_pair *x, firk_lane_map map, double *r, size_t stride)
{
    for (int i = 0; i < n; i += FIRK_LANES) {
        firk_lanes re[FIRK_LANES] = {x[i].re, x[i + 1].re, x[i + 2].re, x[i + 3].re};
        firk_lanes im[FIRK_LANES] = {x[i].im, x[i + 1].im, x[i + 2].im, x[i + 3].im};

        firk_store_rows(re, map.column, r + i, stride);
        firk_store_rows(im, map.column + FIRK_LANES, r + i, stride);
    }
}

#endif
