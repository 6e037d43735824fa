#include "linear/ilu.h"

#include "base/simd.h"

#include <math.h>
#include <stdlib.h>

/* A pivot this far below the terms that formed it is rounding, and its row stands in for it. */
static const double lost_pivot = 1e-12;

firk_status firk_ilu_init(firk_ilu *ilu, const firk_pencil *pencil, firk_error *error)
{
    const int n = pencil->pattern.n;
    const size_t size = (size_t)firk_pattern_size(&pencil->pattern);

    ilu->pencil = pencil;
    ilu->source = calloc(size + 2 * (size_t)n, sizeof *ilu->source);
    ilu->W = calloc(2 * size, sizeof *ilu->W);
    if (!ilu->source || !ilu->W)
        return firk_no_memory(error, "the preconditioner");
    ilu->diagonal = ilu->source + size;
    ilu->place = ilu->diagonal + n;
    ilu->factors = ilu->W + size;
    FIRK_TRY(firk_pattern_transpose(&ilu->rows, &pencil->pattern, ilu->source, error));
    for (int i = 0; i < n; i++)
        ilu->diagonal[i] = firk_pattern_find(&ilu->rows, i, i);
    return FIRK_OK;
}

void firk_ilu_free(firk_ilu *ilu)
{
    firk_pattern_free(&ilu->rows);
    free(ilu->source);
    free(ilu->W);
    *ilu = (firk_ilu){0};
}

void firk_ilu_assemble(firk_ilu *ilu, double gamma)
{
    const int size = firk_pattern_size(&ilu->rows);

    for (int p = 0; p < size; p++)
        ilu->W[p] = ilu->pencil->M[ilu->source[p]] - gamma * ilu->pencil->J[ilu->source[p]];
}

void firk_ilu_multiply(const firk_ilu *ilu, double *out, const double *in)
{
    const int *start = ilu->rows.start;
    const int *column = ilu->rows.row;

    for (int i = 0; i < ilu->rows.n; i++) {
        double sum = 0;

        for (int p = start[i]; p < start[i + 1]; p++)
            sum += ilu->W[p] * in[column[p]];
        out[i] = sum;
    }
}

/* Subtracts the earlier rows from row i, on its own pattern alone. Returns the pivot, or 0. */
static double eliminate(firk_ilu *ilu, int i)
{
    const int *start = ilu->rows.start;
    const int *column = ilu->rows.row;
    double *a = ilu->factors;
    double largest = 0;

    for (int p = start[i]; p < start[i + 1]; p++) {
        a[p] = ilu->W[p];
        ilu->place[column[p]] = p;
        largest = fabs(a[p]) > largest ? fabs(a[p]) : largest;
    }
    for (int p = start[i]; p < ilu->diagonal[i]; p++) {
        const int k = column[p];

        for (int q = ilu->diagonal[k] + 1; q < start[k + 1]; q++) {
            const int target = ilu->place[column[q]];

            if (target >= start[i] && target < start[i + 1] && column[target] == column[q])
                a[target] -= a[p] * a[q];
        }
        a[p] *= a[ilu->diagonal[k]];
    }

    const double pivot = a[ilu->diagonal[i]];

    return fabs(pivot) > lost_pivot * fabs(ilu->W[ilu->diagonal[i]]) ? pivot : largest;
}

firk_status firk_ilu_factor(firk_ilu *ilu, firk_error *error)
{
    for (int i = 0; i < ilu->rows.n; i++) {
        const double pivot = eliminate(ilu, i);

        if (pivot == 0)
            return firk_retry(error, FIRK_ERR_SINGULAR,
                              "the Newton matrix is singular: row %d is zero", i);
        ilu->factors[ilu->diagonal[i]] = 1 / pivot;
        for (int p = ilu->diagonal[i] + 1; p < ilu->rows.start[i + 1]; p++)
            ilu->factors[p] *= ilu->factors[ilu->diagonal[i]];
    }
    return FIRK_OK;
}

/* Each sum takes the nearest unknown last, as that one is still on its way. */
FIRK_VECTORIZED
static void substitute(const firk_ilu *ilu, double *out, const double *in)
{
    const int *start = ilu->rows.start;
    const int *column = ilu->rows.row;
    const int *diagonal = ilu->diagonal;
    const double *a = ilu->factors;

    for (int i = 0; i < ilu->rows.n; i++) {
        double sum = in[i];

        for (int p = start[i]; p < diagonal[i]; p++)
            sum -= a[p] * out[column[p]];
        out[i] = sum;
    }
    for (int i = ilu->rows.n - 1; i >= 0; i--) {
        double sum = out[i] * a[diagonal[i]];

        for (int p = start[i + 1] - 1; p > diagonal[i]; p--)
            sum -= a[p] * out[column[p]];
        out[i] = sum;
    }
}

void firk_ilu_solve(const firk_ilu *ilu, double *out, const double *in)
{
    substitute(ilu, out, in);
}
