/*
 * KLU leaves P inv(R) A Q block upper triangular, with L U for each diagonal block. The factors are
 * read where they lie, as klu_extract would double their memory: in KLU 1 and 2 a column is its row
 * indices followed, at the next whole entry, by its values.
 */
#include "linear/direct/klu_triangular.h"

/* Rows index[p] of x lose value[p] times `known`. */
FIRK_INLINE void subtract_column(firk_layout layout, double *x, const firk_row *known, int count,
                                 const int *index, const double *value)
{
    const int parts = firk_parts(layout);
    firk_row turned;

    if (parts == 2)
        turned.low = FIRK_TIMES_I(known->low);
#pragma GCC unroll 2
    for (int p = 0; p < count; p++) {
        const int i = index[p];
        firk_row row;

        firk_row_load(layout, &row, x, i);
        firk_row_subtract(layout, &row, value[p * parts], known);
        if (parts == 2)
            firk_row_subtract(layout, &row, value[2 * p + 1], &turned);
        firk_row_store(layout, &row, x, i);
    }
}

FIRK_INLINE void subtract_packed(firk_layout layout, double *x, const firk_row *known, int count,
                                 const double *block, int offset)
{
    const size_t parts = (size_t)firk_parts(layout);
    const size_t entry = parts * sizeof(double);
    const double *start = block + (size_t)offset * parts;

    subtract_column(layout, x, known, count, (const int *)start,
                    start + ((size_t)count * sizeof(int) + entry - 1) / entry * parts);
}

/* Steps first, ..., end - 1, whose columns count their rows from the first. */
FIRK_INLINE void solve_block(firk_layout layout, const klu_numeric *lu, const double *block,
                             int first, int end, double *x)
{
    const int parts = firk_parts(layout);
    double *own = firk_row_at(layout, x, first);
    firk_row known;

    for (int k = first; k < end - 1; k++) {
        firk_row_load(layout, &known, x, k);
        subtract_packed(layout, own, &known, lu->Llen[k], block, lu->Lip[k]);
    }
    for (int k = end - 1; k >= first; k--) {
        double inverse[2];

        firk_invert_entry(parts, inverse, (const double *)lu->Udiag + (size_t)k * parts);
        firk_row_load(layout, &known, x, k);
        firk_row_multiply(layout, &known, inverse);
        firk_row_store(layout, &known, x, k);
        if (k > first)
            subtract_packed(layout, own, &known, lu->Ulen[k], block, lu->Uip[k]);
        if (first > 0)
            subtract_column(layout, x, &known, lu->Offp[k + 1] - lu->Offp[k],
                            lu->Offi + lu->Offp[k],
                            (const double *)lu->Offx + (size_t)lu->Offp[k] * parts);
    }
}

FIRK_INLINE void substitute(firk_layout layout, const firk_klu_factors *factors, double *x)
{
    const klu_numeric lu = *factors->numeric; /* a copy, which the stores cannot alias */
    const int *bounds = factors->symbolic->R;

    for (int k = 0; k < lu.n; k++) {
        const double unscale[2] = {1 / lu.Rs[k], 0};
        firk_row row;

        firk_row_load(layout, &row, x, k);
        firk_row_multiply(layout, &row, unscale);
        firk_row_store(layout, &row, x, k);
    }
    for (int b = lu.nblocks - 1; b >= 0; b--)
        solve_block(layout, &lu, lu.LUbx[b], bounds[b], bounds[b + 1], x);
}

FIRK_VECTORIZED
static void substitute_in_klu(const firk_klu_factors *factors, firk_layout layout, double *x)
{
    FIRK_WITH_LAYOUT(layout, substitute, factors, x);
}

void firk_klu_substitute(const void *factors, firk_layout layout, double *x)
{
    substitute_in_klu(factors, layout, x);
}
