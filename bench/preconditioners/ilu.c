/*
 * ILU(0): P = L D U with unit triangles, which agrees with M - gamma J on its pattern (Saad,
 * Iterative Methods for Sparse Linear Systems, 2nd ed., section 10.3.2).
 */
#include "preconditioners/preconditioner.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const problem *p;
    double *values; /* L and U beside the diagonal, and inv(D) on it */
    int *diagonal;  /* where each row has it */
} ilu;

static void close_ilu(void *self)
{
    ilu *P = self;

    free(P->values);
    free(P->diagonal);
    free(P);
}

static void *open_ilu(const problem *p)
{
    ilu *P = malloc(sizeof *P);

    if (!P)
        return NULL;
    *P = (ilu){p, calloc(p->pattern.starts[p->n], sizeof *P->values),
               calloc(p->n, sizeof *P->diagonal)};
    if (!P->values || !P->diagonal) {
        close_ilu(P);
        return NULL;
    }
    for (int i = 0; i < p->n; i++)
        P->diagonal[i] = find_entry(&p->pattern, i, i);
    return P;
}

/* Takes a_ij times row j of U from what row i has after its entry k, which is a_ij. */
static void eliminate(const ilu *P, int i, int k)
{
    const int *starts = P->p->pattern.starts, *columns = P->p->pattern.columns;
    const int j = columns[k];
    double *a = P->values;

    for (int own = k + 1, above = P->diagonal[j] + 1;
         own < starts[i + 1] && above < starts[j + 1];) {
        if (columns[own] < columns[above])
            own++;
        else if (columns[own] > columns[above])
            above++;
        else
            a[own++] -= a[k] * a[above++];
    }
    a[k] *= a[P->diagonal[j]];
}

static bool factor(void *self, const double *J, bool renewed, double gamma)
{
    const ilu *P = self;
    const sparse_rows *A = &P->p->pattern;
    double *a = P->values;

    (void)renewed;
    newton_matrix(P->p, J, gamma, a);
    for (int i = 0; i < A->n; i++) {
        const int diagonal = P->diagonal[i];

        for (int k = A->starts[i]; k < diagonal; k++)
            eliminate(P, i, k);
        if (!isnormal(a[diagonal]))
            return false;
        a[diagonal] = 1 / a[diagonal];
        for (int k = diagonal + 1; k < A->starts[i + 1]; k++)
            a[k] *= a[diagonal];
    }
    return true;
}

/* Each row takes its nearest neighbour last, since it has to wait for that one. */
static void solve(void *self, const double *r, double *z)
{
    const ilu *P = self;
    const int n = P->p->pattern.n, *diagonal = P->diagonal;
    const int *starts = P->p->pattern.starts, *columns = P->p->pattern.columns;
    const double *a = P->values;

    for (int i = 0; i < n; i++) {
        double sum = r[i];

        for (int k = starts[i]; k < diagonal[i]; k++)
            sum -= a[k] * z[columns[k]];
        z[i] = sum;
    }
    for (int i = n - 1; i >= 0; i--) {
        double sum = a[diagonal[i]] * z[i];

        for (int k = starts[i + 1] - 1; k > diagonal[i]; k--)
            sum -= a[k] * z[columns[k]];
        z[i] = sum;
    }
}

const preconditioner_kind ilu_kind = {
    .open = open_ilu, .factor = factor, .solve = solve, .close = close_ilu};
