#include "linear/iterative/ilu.h"

#include "base/simd.h"

#include <math.h>
#include <stdlib.h>

/* A pivot this far below the terms that formed it is rounding, and its row stands in for it. */
static const double lost_pivot = 1e-12;

enum {
    LONG_ROW = 16 /* a row this many times as long as another is searched, not walked */
};

static void sort_entries(firk_ilu *ilu)
{
    const firk_pattern *pattern = &ilu->pencil->pattern;
    const int n = ilu->n;

    for (int j = 0; j < n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            if (pattern->row[p] != j)
                (pattern->row[p] > j ? ilu->lower : ilu->upper)[pattern->row[p]]++;
    /* The lower starts run on into the upper ones. Each row fills from its end. */
    ilu->lower[0] += n;
    for (int i = 0; i < 2 * n; i++)
        ilu->lower[i + 1] += ilu->lower[i];
    for (int j = n - 1; j >= 0; j--)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int i = pattern->row[p];
            const int q = i == j ? j : i > j ? --ilu->lower[i] : --ilu->upper[i];

            ilu->column[q] = j;
            ilu->source[q] = p;
        }
}

firk_status firk_ilu_init(firk_ilu *ilu, const firk_pencil *pencil, firk_error *error)
{
    const size_t n = (size_t)pencil->pattern.n;
    const size_t size = (size_t)firk_pattern_size(&pencil->pattern);

    ilu->pencil = pencil;
    ilu->n = (int)n;
    ilu->lower = calloc(3 * n + 1 + 2 * size, sizeof *ilu->lower);
    ilu->W = calloc(2 * size, sizeof *ilu->W);
    if (!ilu->lower || !ilu->W)
        return firk_no_memory(error, "the preconditioner");
    ilu->upper = ilu->lower + n;
    ilu->place = ilu->upper + n + 1;
    ilu->column = ilu->place + n;
    ilu->source = ilu->column + size;
    ilu->factors = ilu->W + size;
    sort_entries(ilu);
    return FIRK_OK;
}

void firk_ilu_free(firk_ilu *ilu)
{
    free(ilu->lower);
    free(ilu->W);
    *ilu = (firk_ilu){0};
}

void firk_ilu_assemble(firk_ilu *ilu, double gamma)
{
    const int size = ilu->upper[ilu->n];

    for (int p = 0; p < size; p++)
        ilu->W[p] = ilu->pencil->M[ilu->source[p]] - gamma * ilu->pencil->J[ilu->source[p]];
}

/* Rows are too short to vectorize, which the empty assembly keeps the compiler from trying. */
FIRK_INLINE double subtract_entries(double sum, const double *a, const int *column, int begin,
                                    int end, int step, const double *x)
{
    for (int p = begin; p != end; p += step) {
        sum -= a[p] * x[column[p]];
        __asm__("" : "+r"(p));
    }
    return sum;
}

FIRK_VECTORIZED
static void multiply_rows(firk_ilu w, double *out, const double *in)
{
    for (int i = 0; i < w.n; i++)
        out[i] =
            -subtract_entries(-w.W[i] * in[i], w.W, w.column, w.lower[i], w.lower[i + 1], 1, in) -
            subtract_entries(0, w.W, w.column, w.upper[i], w.upper[i + 1], 1, in);
}

void firk_ilu_multiply(const firk_ilu *ilu, double *out, const double *in)
{
    multiply_rows(*ilu, out, in);
}

/* Copies row i of W to the factors and notes its places. Returns its size off the diagonal. */
static double start_row(firk_ilu *ilu, int i)
{
    const int *const triangles[2] = {ilu->lower, ilu->upper};
    double size = 0;

    ilu->factors[i] = ilu->W[i];
    ilu->place[i] = i;
    for (int k = 0; k < 2; k++)
        for (int p = triangles[k][i]; p < triangles[k][i + 1]; p++) {
            ilu->factors[p] = ilu->W[p];
            ilu->place[ilu->column[p]] = p;
            size += fabs(ilu->W[p]);
        }
    return size;
}

/* The place of entry (i, j) after start_row, or -1. Other rows have left their places behind. */
static int place_in_row(const firk_ilu *ilu, int i, int j)
{
    const int *start = j < i ? ilu->lower : ilu->upper;
    const int p = ilu->place[j];

    return j == i || (p >= start[i] && p < start[i + 1] && ilu->column[p] == j) ? p : -1;
}

/* Row i loses a multiple of row k of U. */
static void subtract_row(firk_ilu *ilu, int i, int k, double multiple)
{
    for (int q = ilu->upper[k]; q < ilu->upper[k + 1]; q++) {
        const int target = place_in_row(ilu, i, ilu->column[q]);

        if (target >= 0)
            ilu->factors[target] -= multiple * ilu->factors[q];
    }
}

/* The same for an unknown that couples to all others, which would take n^2 operations. */
static void subtract_long_row(firk_ilu *ilu, int i, int k, double multiple)
{
    const firk_pattern U = {ilu->n, ilu->upper, ilu->column};
    const int runs[3][2] = {
        {ilu->lower[i], ilu->lower[i + 1]}, {i, i + 1}, {ilu->upper[i], ilu->upper[i + 1]}};

    for (int run = 0; run < 3; run++)
        for (int p = runs[run][0]; p < runs[run][1]; p++) {
            const int q = firk_pattern_find(&U, ilu->column[p], k);

            if (q >= 0)
                ilu->factors[p] -= multiple * ilu->factors[q];
        }
}

/* Subtracts the earlier rows from row i, on its own pattern alone. Returns the pivot, or 0. */
static double eliminate(firk_ilu *ilu, int i)
{
    double *a = ilu->factors;
    const double others = start_row(ilu, i);
    const long length = 1L + ilu->lower[i + 1] - ilu->lower[i] + ilu->upper[i + 1] - ilu->upper[i];

    for (int p = ilu->lower[i]; p < ilu->lower[i + 1]; p++) {
        const int k = ilu->column[p];

        if (ilu->upper[k + 1] - ilu->upper[k] > LONG_ROW * length)
            subtract_long_row(ilu, i, k, a[p]);
        else
            subtract_row(ilu, i, k, a[p]);
        a[p] *= a[k];
    }
    return fabs(a[i]) > lost_pivot * fabs(ilu->W[i]) ? a[i] : others + fabs(ilu->W[i]);
}

firk_status firk_ilu_factor(firk_ilu *ilu, firk_error *error)
{

    for (int i = 0; i < ilu->n; i++) {
        const double pivot = eliminate(ilu, i);

        if (pivot == 0)
            return firk_retry(error, FIRK_ERR_SINGULAR,
                              "the Newton matrix is singular: row %d is zero", i);
        ilu->factors[i] = 1 / pivot;
        for (int p = ilu->upper[i]; p < ilu->upper[i + 1]; p++)
            ilu->factors[p] *= ilu->factors[i];
    }
    return FIRK_OK;
}

/* Each sum takes the nearest unknown last, as that one is still on its way. */
FIRK_VECTORIZED
static void substitute(firk_ilu lu, double *out, const double *in)
{
    for (int i = 0; i < lu.n; i++)
        out[i] =
            subtract_entries(in[i], lu.factors, lu.column, lu.lower[i], lu.lower[i + 1], 1, out);
    for (int i = lu.n - 1; i >= 0; i--)
        out[i] = subtract_entries(out[i] * lu.factors[i], lu.factors, lu.column,
                                  lu.upper[i + 1] - 1, lu.upper[i] - 1, -1, out);
}

void firk_ilu_solve(const firk_ilu *ilu, double *out, const double *in)
{
    substitute(*ilu, out, in);
}
