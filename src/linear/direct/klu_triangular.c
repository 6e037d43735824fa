/*
 * KLU leaves P inv(R) A Q block upper triangular, with L U for each diagonal block. The factors are
 * read where they lie, as klu_extract would double their memory: in KLU 1 and 2 a column is its row
 * indices followed, at the next whole entry, by its values. KLU does not promise that. It is
 * worth relying on for real factors alone, where tests/linear/klu_benchmark.c shows a twofold gain.
 */
#include "linear/direct/klu_triangular.h"

/* Rows index[p] of x lose value[p] times `known`. */
FIRK_INLINE void subtract_column(firk_layout layout, double *x, const firk_row *known, int count,
                                 const int *index, const double *value)
{
#pragma GCC unroll 2
    for (int p = 0; p < count; p++) {
        const int i = index[p];
        firk_row row;

        firk_row_load(layout, &row, x, i);
        firk_row_subtract(layout, &row, value[p], known);
        firk_row_store(layout, &row, x, i);
    }
}

FIRK_INLINE void subtract_packed(firk_layout layout, double *x, const firk_row *known, int count,
                                 const double *block, int offset)
{
    const double *start = block + offset;

    subtract_column(layout, x, known, count, (const int *)start,
                    start + ((size_t)count * sizeof(int) + sizeof(double) - 1) / sizeof(double));
}

/* Steps first, ..., end - 1, whose columns count their rows from the first. */
FIRK_INLINE void solve_block(firk_layout layout, const klu_numeric *lu, const double *block,
                             int first, int end, double *x)
{
    double *own = firk_row_at(layout, x, first);
    firk_row known;

    for (int k = first; k < end - 1; k++) {
        firk_row_load(layout, &known, x, k);
        subtract_packed(layout, own, &known, lu->Llen[k], block, lu->Lip[k]);
    }
    for (int k = end - 1; k >= first; k--) {
        const double inverse[2] = {1 / ((const double *)lu->Udiag)[k], 0};

        firk_row_load(layout, &known, x, k);
        firk_row_multiply(layout, &known, inverse);
        firk_row_store(layout, &known, x, k);
        if (k > first)
            subtract_packed(layout, own, &known, lu->Ulen[k], block, lu->Uip[k]);
        if (first > 0)
            subtract_column(layout, x, &known, lu->Offp[k + 1] - lu->Offp[k],
                            lu->Offi + lu->Offp[k], (const double *)lu->Offx + lu->Offp[k]);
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
    if (layout == FIRK_FOUR_REAL)
        substitute(FIRK_FOUR_REAL, factors, x);
    else if (layout == FIRK_EIGHT_REAL)
        substitute(FIRK_EIGHT_REAL, factors, x);
    else
        substitute(FIRK_WIDE_REAL, factors, x);
}

void firk_klu_substitute(const void *factors, firk_layout layout, double *x)
{
    substitute_in_klu(factors, layout, x);
}
