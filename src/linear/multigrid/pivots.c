/*
 * E_i = D_i - sum_k L_ik inv(E_k) U_ki, which on five- and seven-point stencils gives ILU(0). The
 * products L_ik inv(E_k) U_kj for other j are dropped, or in part charged to E_i (Gustafsson 1978).
 */
#include "linear/multigrid/prefetch.h"
#include "linear/multigrid/smoother.h"
#include "linear/multigrid/species.h"

/* What later rows need of a row of U. It lies in the level's vector x. */
typedef struct {
    int next;           /* its first entry that no later row has met */
    float J[2], M[2];   /* the sums of its entries for its own species, by the sign of J */
    int met_by;         /* the last node that found no other species here, and the sign of its l, */
    float J_met, M_met; /* and what its pivots were charged with */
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

FIRK_INLINE void sum_upper(const elimination *e, int i)
{
    float J = 0, M = 0, negative_J = 0, negative_M = 0;

    for (int q = e->at.upper[i]; q < e->at.start[i + 1]; q++) {
        const float entry = e->at.J.between[q];

        if ((e->at.column[q] - i) % e->species != 0)
            continue;
        J += entry;
        M += mass_at(e, q);
        negative_J += 0.5F * (entry - __builtin_fabsf(entry));
        negative_M += (float)(entry < 0) * mass_at(e, q);
    }
    e->rows[i] = (upper_row){
        e->at.upper[i], {J - negative_J, negative_J}, {M - negative_M, negative_M}, -1, 0, 0};
}

/*
 * Takes l times row k of U off a row of the E at `own`. l comes from an entry of J of this sign.
 * As a rule the row has entries for its own species alone, and then the rows of E all get the same.
 */
FIRK_INLINE void eliminate(const elimination *e, firk_quad *row, int own, const firk_quad *l,
                           bool negative, int k, int which)
{
    const float share[2] = {e->rule.alike, e->rule.opposed};
    const int visitor = own + negative; /* nodes are at least two rows apart */
    upper_row *u = &e->rows[k];
    firk_quad product = *l;

    if (e->species > 1 && u->met_by == visitor) {
        times_entry(e, &product, u->J_met, u->M_met);
        row[which] -= product;
        return;
    }

    const int end = e->at.start[k + 1];
    float J = share[0] * u->J[negative] + share[1] * u->J[!negative];
    float M = share[0] * u->M[negative] + share[1] * u->M[!negative];
    bool crosses = false;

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
        crosses = true;
        product = *l;
        times_entry(e, &product, entry, mass_at(e, q));
        row[e->at.column[q] - own] -= e->rule.diagonal * product;
    }
    if (e->species > 1 && !crosses) {
        u->met_by = visitor;
        u->J_met = J;
        u->M_met = M;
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
    sum_upper(e, i);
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
