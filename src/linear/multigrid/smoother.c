/*
 * With A = L + D + U in blocks of one node, the factors are (E + L) inv(E) (E + U). Only the pivots
 * E differ among the shifts, so the other entries stay real, and cost one multiply-add for them
 * all. Both sweeps work in place, on x:
 *
 *     w = x + inv(E) (b - L w - D x - U x),    x' = w + inv(E) (U x - U x').
 */
#include "linear/multigrid/smoother.h"

#include "linear/multigrid/prefetch.h"
#include "linear/multigrid/species.h"

/* What a kernel is compiled for, and a copy of the level, which its stores cannot alias. */
typedef struct {
    int species;
    bool lumped;
    firk_level at;
    firk_quad sigma;
    firk_quad *out;
} sweep;

/* Sums of products with J and with M, which make up -A x = (J - sigma M) x. */
typedef struct {
    firk_quad of_J, of_M;
} products;

/* Adding to -0 takes no instruction. */
#define NOTHING (-(firk_quad){0})

FIRK_INLINE void add_few(const sweep *s, products *sum, size_t p, int count, int direction)
{
#pragma GCC unroll 4
    for (int k = 0; k < count; k++, p += (size_t)direction) {
        const firk_quad x = s->at.x[(unsigned)s->at.column[p]];

        sum->of_J += s->at.J.between[p] * x;
        if (!s->lumped)
            sum->of_M += s->at.M.between[p] * x;
    }
}

/* From entry p on in this direction. Half a row of the common stencils takes no loop. */
FIRK_INLINE void add_entries(const sweep *s, products *sum, int first, int count, int direction)
{
    size_t p = (size_t)first;

    if (count == 3) {
        add_few(s, sum, p, 3, direction);
    } else if (count == 2) {
        add_few(s, sum, p, 2, direction);
    } else {
        products other = {{0}, {0}}; /* a second chain of additions */

        for (; count > 3; count -= 4, p += 4 * (size_t)direction) {
            add_few(s, &other, p, 2, direction);
            add_few(s, sum, p + 2 * (size_t)direction, 2, direction);
        }
        sum->of_J += other.of_J;
        if (!s->lumped)
            sum->of_M += other.of_M;
        for (; count > 0; count--, p += (size_t)direction)
            add_few(s, sum, p, 1, direction);
    }
}

/* out -= sigma M x, once the sums are complete. */
FIRK_INLINE void finish(const sweep *s, firk_quad *out, const products *sum)
{
    *out = sum->of_J;
    if (!s->lumped)
        *out -= FIRK_QUAD_TIMES(s->sigma, sum->of_M);
}

/* r -= L x in row i. In these two the nearest neighbour, which was found last, comes last. */
FIRK_INLINE void subtract_lower(const sweep *s, firk_quad *r, int i)
{
    products sum = {*r, NOTHING};

    add_entries(s, &sum, s->at.start[i], s->at.upper[i] - s->at.start[i], 1);
    finish(s, r, &sum);
}

/* r -= U x */
FIRK_INLINE void subtract_upper(const sweep *s, firk_quad *r, int i)
{
    const int next = s->at.start[i + 1];
    products sum = {*r, NOTHING};

    add_entries(s, &sum, next - 1, next - s->at.upper[i], -1);
    finish(s, r, &sum);
}

/* r -= D x, where the rows of the node start at `own`. */
FIRK_INLINE void subtract_within(const sweep *s, firk_quad *r, int own, int i)
{
    const size_t row = (size_t)i * (size_t)s->species;
    firk_quad of_M = NOTHING;

    for (int c = 0; c < s->species; c++) {
        *r += s->at.J.within[row + c] * s->at.x[own + c];
        of_M += s->at.M.within[row + c] * s->at.x[own + c];
    }
    *r -= FIRK_QUAD_TIMES(s->sigma, of_M);
}

/* x += inv(E) r at one node, or x = inv(E) r. */
FIRK_INLINE void apply_pivots(const sweep *s, bool add, int own, const firk_quad *r)
{
    const firk_quad *pivot = s->at.pivots + (size_t)own * (size_t)s->species;

#pragma GCC unroll 3
    for (int a = 0; a < s->species; a++, pivot += s->species) {
        firk_quad straight = add ? s->at.x[own + a] : NOTHING, crossed = NOTHING;

        for (int c = 0; c < s->species; c++) {
            straight += FIRK_QUAD_REAL(pivot[c]) * r[c];
            crossed += FIRK_QUAD_IMAGINARY(pivot[c]) * r[c];
        }
        s->at.x[own + a] = straight + FIRK_QUAD_SIGNS * FIRK_QUAD_SWAP(crossed);
    }
}

/* The last of x that the rows so far have read, on a mesh that is numbered in order. */
FIRK_INLINE int farthest(const sweep *s, int i)
{
    const int next = s->at.start[i + 1];

    return next > 0 ? s->at.column[next - 1] : i;
}

/* Leaves U x in out. */
FIRK_INLINE void forward(const sweep *s, bool from_zero, int begin, int end)
{
    for (int own = begin; own < end; own += s->species) {
        firk_quad r[FIRK_MAX_SPECIES];

        firk_fetch_node(&s->at, s->species, s->lumped, own, 1);
        firk_fetch_quads(s->at.b + own, s->species, FIRK_ROWS_AHEAD);
        if (!from_zero)
            firk_fetch_quads(s->out + own, s->species, FIRK_ROWS_AHEAD);
        firk_fetch_quads(s->at.x + (from_zero ? own : farthest(s, own)), s->species,
                         FIRK_ROWS_AHEAD);
#pragma GCC unroll 3
        for (int a = 0, i = own; a < s->species; a++, i++) {
            r[a] = s->at.b[i];
            if (!from_zero) {
                firk_quad upper = NOTHING;

                subtract_upper(s, &upper, i);
                subtract_within(s, &r[a], own, i);
                r[a] += upper;
                s->out[i] = -upper;
            }
            subtract_lower(s, &r[a], i);
        }
        apply_pivots(s, !from_zero, own, r);
    }
}

FIRK_INLINE void backward(const sweep *s, bool from_zero, int begin, int end)
{
    for (int own = end - s->species; own >= begin; own -= s->species) {
        firk_quad r[FIRK_MAX_SPECIES];

        firk_fetch_node(&s->at, s->species, s->lumped, own, -1);
        firk_fetch_quads(s->at.x + own, s->species, -FIRK_ROWS_AHEAD);
        if (!from_zero)
            firk_fetch_quads(s->out + own, s->species, -FIRK_ROWS_AHEAD);
#pragma GCC unroll 3
        for (int a = 0, i = own; a < s->species; a++, i++) {
            r[a] = from_zero ? NOTHING : s->out[i];
            subtract_upper(s, &r[a], i);
        }
        apply_pivots(s, true, own, r);
    }
}

/* out = b - A x */
FIRK_INLINE void residual(const sweep *s, int begin, int end)
{
    for (int own = begin; own < end; own += s->species) {
        firk_fetch_entries(&s->at, s->species, s->lumped, own, 1);
        firk_fetch_quads(s->at.b + own, s->species, FIRK_ROWS_AHEAD);
        firk_fetch_quads(s->out + own, s->species, FIRK_ROWS_AHEAD);
        firk_fetch_quads(s->at.x + farthest(s, own), s->species, FIRK_ROWS_AHEAD);
        for (int i = own; i < own + s->species; i++) {
            products sum = {s->at.b[i], NOTHING};

            subtract_within(s, &sum.of_J, own, i);
            add_entries(s, &sum, s->at.start[i], s->at.upper[i] - s->at.start[i], 1);
            add_entries(s, &sum, s->at.upper[i], s->at.start[i + 1] - s->at.upper[i], 1);
            finish(s, &s->out[i], &sum);
        }
    }
}

typedef struct {
    enum {
        FORWARD,
        BACKWARD,
        FORWARD_FROM_ZERO,
        BACKWARD_FROM_ZERO,
        RESIDUAL
    } kind;
    const firk_level *level;
    const firk_quad *sigma;
    firk_quad *out;
} pass;

FIRK_INLINE void pass_with(int species, bool lumped, const firk_level *level, const pass *p,
                           int begin, int end)
{
    const sweep s = {species, lumped, *level, *p->sigma, p->out};

    if (p->kind == FORWARD)
        forward(&s, false, begin, end);
    else if (p->kind == BACKWARD)
        backward(&s, false, begin, end);
    else if (p->kind == FORWARD_FROM_ZERO)
        forward(&s, true, begin, end);
    else if (p->kind == BACKWARD_FROM_ZERO)
        backward(&s, true, begin, end);
    else
        residual(&s, begin, end);
}

FIRK_QUAD_KERNEL
static void pass_over_level(const pass *p, int begin, int end)
{
    FIRK_WITH_LEVEL(p->level, pass_with, p, begin, end);
}

static void pass_over_rows(const void *p, int begin, int end)
{
    pass_over_level(p, begin, end);
}

void firk_smooth(const firk_level *level, const firk_quad *sigma, firk_quad *scratch)
{
    firk_sweep_rows(level, true, pass_over_rows,
                    &(pass){scratch ? FORWARD : FORWARD_FROM_ZERO, level, sigma, scratch});
    firk_sweep_rows(level, false, pass_over_rows,
                    &(pass){scratch ? BACKWARD : BACKWARD_FROM_ZERO, level, sigma, scratch});
}

void firk_level_residual(const firk_level *level, const firk_quad *sigma, firk_quad *out)
{
    firk_share_rows(level, level->n, pass_over_rows, &(pass){RESIDUAL, level, sigma, out});
}
