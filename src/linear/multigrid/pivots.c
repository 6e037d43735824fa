/*
 * E_i = D_i - sum_k L_ik inv(E_k) U_ki, which on five- and seven-point stencils gives ILU(0). The
 * products L_ik inv(E_k) U_kj for other j are dropped, or in part charged to E_i (Gustafsson 1978).
 */
#include "linear/multigrid/prefetch.h"
#include "linear/multigrid/smoother.h"
#include "linear/multigrid/species.h"

/* What later rows need of a row of U. It lies in the level's vector x. */
typedef struct {
    int next;         /* its first entry that no later row has met */
    float J[2], M[2]; /* the sums of its entries for its own species, by the sign of J */
} upper_row;

typedef struct {
    int species;
    bool lumped;
    firk_level at;
    firk_quad sigma;
    firk_pivot_rule rule;
    upper_row *rows;
} elimination;

/* z = (sigma M - J) z for one entry. */
FIRK_INLINE void times_entry(const elimination *e, firk_quad *z, float J, float M)
{
    firk_quad product = -J * *z;

    if (!e->lumped)
        product += M * FIRK_QUAD_TIMES(e->sigma, *z);
    *z = product;
}

FIRK_INLINE float mass_at(const elimination *e, int p)
{
    return e->lumped ? 0 : e->at.M.between[p];
}

FIRK_INLINE void sum_upper(const elimination *e, int i, bool in_step)
{
    float J = 0, M = 0, negative_J = 0, negative_M = 0;

    for (int q = e->at.upper[i]; q < e->at.start[i + 1]; q++) {
        const float entry = e->at.J.between[q];

        if (!in_step && (e->at.column[q] - i) % e->species != 0)
            continue;
        J += entry;
        M += mass_at(e, q);
        negative_J += 0.5F * (entry - __builtin_fabsf(entry));
        negative_M += (float)(entry < 0) * mass_at(e, q);
    }
    e->rows[i] =
        (upper_row){e->at.upper[i], {J - negative_J, negative_J}, {M - negative_M, negative_M}};
}

/* Takes l times row k of U off a row of the E at `own`. l comes from an entry of J of this sign. */
FIRK_INLINE void eliminate(const elimination *e, firk_quad *row, int own, const firk_quad *l,
                           bool negative, int k, int which)
{
    const float share[2] = {e->rule.alike, e->rule.opposed};
    upper_row *u = &e->rows[k];
    const int end = e->at.start[k + 1];
    float J = share[0] * u->J[negative] + share[1] * u->J[!negative];
    float M = share[0] * u->M[negative] + share[1] * u->M[!negative];
    firk_quad product;

    while (u->next < end && e->at.column[u->next] < own)
        u->next++;
    for (int q = u->next; q < end && e->at.column[q] < own + e->species; q++) {
        const float entry = e->at.J.between[q];

        if (e->species == 1 || e->at.column[q] == own + which) {
            const float rest = e->rule.diagonal - share[negative != (entry < 0)];

            J += rest * entry;
            M += rest * mass_at(e, q);
            continue;
        }
        product = *l;
        times_entry(e, &product, entry, mass_at(e, q));
        row[e->at.column[q] - own] -= e->rule.diagonal * product;
    }
    product = *l;
    times_entry(e, &product, J, M);
    row[which] -= product;
}

/* Gauss and Jordan's method, with pivots on the diagonal. */
FIRK_INLINE void invert_block(int size, firk_quad *block)
{
    for (int k = 0; k < size; k++) {
        firk_quad *row = block + k * size;
        firk_quad inverse = row[k];

        firk_quad_invert(&inverse);
        for (int c = 0; c < size; c++)
            row[c] = FIRK_QUAD_TIMES(inverse, row[c]);
        row[k] = inverse;
        for (firk_quad *other = block; other < block + size * size; other += size) {
            const firk_quad factor = other[k];

            if (other == row)
                continue;
            other[k] = (firk_quad){0};
            for (int c = 0; c < size; c++)
                other[c] -= FIRK_QUAD_TIMES(factor, row[c]);
        }
    }
}

FIRK_INLINE void find_pivot_row(const elimination *e, int own, int i)
{
    const size_t species = (size_t)e->species, at = (size_t)i * species;
    firk_quad row[FIRK_MAX_SPECIES];

    for (size_t c = 0; c < species; c++)
        row[c] = e->at.M.within[at + c] * e->sigma - e->at.J.within[at + c] * FIRK_QUAD_ONE;
    for (int p = e->at.start[i]; p < e->at.upper[i]; p++) {
        const int k = e->at.column[p];

#pragma GCC unroll 3
        for (int c = 0; c < e->species; c++) {
            firk_quad l = e->at.pivots[(size_t)k * species + c];

            times_entry(e, &l, e->at.J.between[p], mass_at(e, p));
            eliminate(e, row, own, &l, e->at.J.between[p] < 0, k - k % e->species + c, c);
        }
    }
    for (size_t c = 0; c < species; c++)
        e->at.pivots[at + c] = row[c];
    sum_upper(e, i, false);
}

/* The same for all rows of a node, with a lumped M and species in step. They share one search. */
FIRK_INLINE void find_pivot_block(const elimination *e, int own)
{
    const int species = e->species;
    const int first = e->at.start[own], length = e->at.start[own + 1] - first;
    const size_t at = (size_t)own * (size_t)species;
    const float share[2] = {e->rule.alike, e->rule.opposed};
    firk_quad *block = e->at.pivots + at;

    for (int k = 0; k < species * species; k++)
        block[k] = e->at.M.within[at + k] * e->sigma - e->at.J.within[at + k] * FIRK_QUAD_ONE;
    for (int p = first; p < e->at.upper[own]; p++) {
        const int k = e->at.column[p], end = e->at.start[k + 1], pitch = end - e->at.start[k];
        const firk_quad *inverse = e->at.pivots + (size_t)k * (size_t)species;
        upper_row *u = &e->rows[k];

        while (u->next < end && e->at.column[u->next] < own)
            u->next++;

        const bool meets = u->next < end && e->at.column[u->next] == own;

        for (int c = 0; c < species; c++) {
            const float entry = meets ? e->at.J.between[u->next + c * pitch] : 0;
            const float negative = 0.5F * (entry - __builtin_fabsf(entry));
            const float others[2] = {u[c].J[0] - (entry - negative), u[c].J[1] - negative};
            const float direct = e->rule.diagonal * entry;
            /* For a positive l, and for a negative one. */
            const float charge[2] = {direct + share[0] * others[0] + share[1] * others[1],
                                     direct + share[0] * others[1] + share[1] * others[0]};

            for (int a = 0; a < species; a++) {
                const float l = e->at.J.between[p + a * length];

                block[a * species + c] -=
                    l * (l < 0 ? charge[1] : charge[0]) * inverse[a * species + c];
            }
        }
    }
    for (int a = 0; a < species; a++)
        sum_upper(e, own + a, true);
}

typedef struct {
    const firk_level *level;
    const firk_quad *sigma;
    firk_pivot_rule rule;
} request;

FIRK_INLINE void factor_with(int species, bool lumped, const firk_level *level, const request *r,
                             int begin, int end)
{
    const elimination e = {species, lumped, *level, *r->sigma, r->rule, (upper_row *)level->x};

    for (int own = begin; own < end; own += species) {
        firk_fetch_node(&e.at, species, lumped, own, 1);
        if (lumped && e.at.in_step)
            find_pivot_block(&e, own);
        else
            for (int i = own; i < own + species; i++)
                find_pivot_row(&e, own, i);
        invert_block(species, e.at.pivots + (size_t)own * (size_t)species);
    }
}

FIRK_QUAD_KERNEL
static void find_pivots_of_level(const request *r, int begin, int end)
{
    FIRK_WITH_LEVEL(r->level, factor_with, r, begin, end);
}

static void find_pivots(const void *r, int begin, int end)
{
    find_pivots_of_level(r, begin, end);
}

void firk_smoother_factor(const firk_level *level, const firk_quad *sigma, firk_pivot_rule rule)
{
    firk_sweep_rows(level, true, find_pivots, &(request){level, sigma, rule});
}
