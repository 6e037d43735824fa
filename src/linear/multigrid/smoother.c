/*
 * With A = L + D + U in blocks of one node, the factors are (E + L) inv(E) (E + U). Only the pivots
 * E differ among the shifts, so the other entries stay real, and cost one multiply-add for them
 * all.
 */
#include "linear/multigrid/smoother.h"

#include "linear/multigrid/species.h"

/* What a kernel is compiled for, and a copy of the level, which its stores cannot alias. */
typedef struct {
    int species;
    bool lumped;
    firk_level at;
    firk_quad sigma;
} sweep;

/* Sums of products with J and with M, which make up -A z = (J - sigma M) z. */
typedef struct {
    firk_quad of_J, of_M;
} products;

/* The entries multiply x, or x + y if `both`. */
typedef struct {
    const firk_quad *x, *y;
    bool both;
} operand;

FIRK_INLINE void add_entry(const sweep *s, products *sum, size_t p, operand z)
{
    const size_t j = (unsigned)s->at.column[p];
    firk_quad value = z.x[j];

    if (z.both)
        value += z.y[j];
    sum->of_J += s->at.J.between[p] * value;
    if (!s->lumped)
        sum->of_M += s->at.M.between[p] * value;
}

FIRK_INLINE void add_few(const sweep *s, products *sum, size_t p, int count, int direction,
                         operand z)
{
#pragma GCC unroll 4
    for (int k = 0; k < count; k++, p += (size_t)direction)
        add_entry(s, sum, p, z);
}

/* From entry p on in this direction. Half a row of the common stencils takes no loop. */
FIRK_INLINE void add_entries(const sweep *s, products *sum, int first, int count, int direction,
                             operand z)
{
    size_t p = (size_t)first;

    if (count == 3) {
        add_few(s, sum, p, 3, direction, z);
    } else if (count == 2) {
        add_few(s, sum, p, 2, direction, z);
    } else {
        products other = {{0}, {0}}; /* a second chain of additions */

        for (; count > 3; count -= 4, p += 4 * (size_t)direction) {
            add_few(s, &other, p, 2, direction, z);
            add_few(s, sum, p + 2 * (size_t)direction, 2, direction, z);
        }
        sum->of_J += other.of_J;
        if (!s->lumped)
            sum->of_M += other.of_M;
        for (; count > 0; count--, p += (size_t)direction)
            add_entry(s, sum, p, z);
    }
}

/* Row i of b - A x, but for the entries left of its node, whose rows start at `own`. */
FIRK_INLINE void begin_residual(const sweep *s, products *sum, int own, int i)
{
    const size_t row = (size_t)i * (size_t)s->species;

    sum->of_J = s->at.b[i];
    sum->of_M = -(firk_quad){0}; /* adding to -0 takes no instruction */
    for (int c = 0; c < s->species; c++) {
        sum->of_J += s->at.J.within[row + c] * s->at.x[own + c];
        sum->of_M += s->at.M.within[row + c] * s->at.x[own + c];
    }
    if (s->lumped)
        sum->of_J -= FIRK_QUAD_TIMES(s->sigma, sum->of_M);
    add_entries(s, sum, s->at.upper[i], s->at.start[i + 1] - s->at.upper[i], 1,
                (operand){.x = s->at.x});
}

FIRK_INLINE void add_lower(const sweep *s, products *sum, int i, operand z)
{
    add_entries(s, sum, s->at.start[i], s->at.upper[i] - s->at.start[i], 1, z);
}

FIRK_INLINE void finish(const sweep *s, firk_quad *out, const products *sum)
{
    *out = sum->of_J;
    if (!s->lumped)
        *out -= FIRK_QUAD_TIMES(s->sigma, sum->of_M);
}

/* z += row i of inv(E) times the values at its node. */
FIRK_INLINE void apply_pivots(const sweep *s, firk_quad *z, int i, const firk_quad *values)
{
    const firk_quad *pivot = s->at.pivots + (size_t)i * (size_t)s->species;
    firk_quad crossed = -(firk_quad){0};

    for (int c = 0; c < s->species; c++) {
        *z += FIRK_QUAD_REAL(pivot[c]) * values[c];
        crossed += FIRK_QUAD_IMAGINARY(pivot[c]) * values[c];
    }
    *z += FIRK_QUAD_SIGNS * FIRK_QUAD_SWAP(crossed);
}

/* (E + L) y = b - A x */
FIRK_INLINE void forward(const sweep *s, bool from_zero, firk_quad *y, int begin, int end)
{
    for (int own = begin; own < end; own += s->species) {
        firk_quad r[FIRK_MAX_SPECIES];

#pragma GCC unroll 3
        for (int a = 0; a < s->species; a++) {
            products sum = {s->at.b[own + a], {0}};

            if (!from_zero)
                begin_residual(s, &sum, own, own + a);
            add_lower(s, &sum, own + a, (operand){y, s->at.x, !from_zero});
            finish(s, &r[a], &sum);
        }
#pragma GCC unroll 3
        for (int a = 0; a < s->species; a++) {
            firk_quad z = -(firk_quad){0};

            apply_pivots(s, &z, own + a, r);
            y[own + a] = z;
        }
    }
}

/* (E + U) z = E y in place, and x += z. The nearest neighbour, which was found last, comes last. */
FIRK_INLINE void backward(const sweep *s, bool from_zero, firk_quad *y, int begin, int end)
{
    for (int own = end - s->species; own >= begin; own -= s->species) {
        firk_quad r[FIRK_MAX_SPECIES];

#pragma GCC unroll 3
        for (int a = 0; a < s->species; a++) {
            const int next = s->at.start[own + a + 1];
            products sum = {-(firk_quad){0}, -(firk_quad){0}};

            add_entries(s, &sum, next - 1, next - s->at.upper[own + a], -1, (operand){.x = y});
            finish(s, &r[a], &sum);
        }
#pragma GCC unroll 3
        for (int a = 0; a < s->species; a++) {
            firk_quad z = y[own + a];

            apply_pivots(s, &z, own + a, r);
            y[own + a] = z;
            if (!from_zero)
                s->at.x[own + a] += z;
        }
    }
}

/* y = b - A x */
FIRK_INLINE void residual(const sweep *s, firk_quad *y, int begin, int end)
{
    for (int own = begin; own < end; own += s->species)
        for (int i = own; i < own + s->species; i++) {
            products sum;

            begin_residual(s, &sum, own, i);
            add_lower(s, &sum, i, (operand){.x = s->at.x});
            finish(s, &y[i], &sum);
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
    firk_quad *y;
} pass;

FIRK_INLINE void pass_with(int species, bool lumped, const firk_level *level, const pass *p,
                           int begin, int end)
{
    const sweep s = {species, lumped, *level, *p->sigma};

    if (p->kind == FORWARD)
        forward(&s, false, p->y, begin, end);
    else if (p->kind == BACKWARD)
        backward(&s, false, p->y, begin, end);
    else if (p->kind == FORWARD_FROM_ZERO)
        forward(&s, true, p->y, begin, end);
    else if (p->kind == BACKWARD_FROM_ZERO)
        backward(&s, true, p->y, begin, end);
    else
        residual(&s, p->y, begin, end);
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

void firk_smooth(const firk_level *level, const firk_quad *sigma, bool from_zero, bool last)
{
    firk_quad *y = from_zero ? level->x : last ? level->b : level->y;

    firk_sweep_rows(level, true, pass_over_rows,
                    &(pass){from_zero ? FORWARD_FROM_ZERO : FORWARD, level, sigma, y});
    firk_sweep_rows(level, false, pass_over_rows,
                    &(pass){from_zero ? BACKWARD_FROM_ZERO : BACKWARD, level, sigma, y});
}

void firk_level_residual(const firk_level *level, const firk_quad *sigma)
{
    firk_share_rows(level, level->n, pass_over_rows, &(pass){RESIDUAL, level, sigma, level->y});
}
