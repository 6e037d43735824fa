/*
 * A difference Jacobian for the peers, which have none for a sparse matrix. Columns that share no
 * row form a group, and move together (Curtis, Powell and Reid, 1974).
 */
#include "callbacks.h"
#include "jacobian.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

struct groups {
    int count;
    int of_column[];
};

void free_groups(struct groups *g)
{
    free(g);
}

/* Lists the rows of each column j in in_column[ends[j - 1]] to in_column[ends[j] - 1]. */
static void transpose(const sparse_rows *A, int *ends, int *in_column)
{
    for (int k = 0; k < A->starts[A->n]; k++)
        ends[A->columns[k] + 1]++;
    for (int j = 0; j < A->n; j++)
        ends[j + 1] += ends[j];
    for (int i = 0; i < A->n; i++)
        for (int k = A->starts[i]; k < A->starts[i + 1]; k++)
            in_column[ends[A->columns[k]]++] = i;
}

/* Each column joins the first group that has none of its rows. barred[g] is j + 1 if g has. */
static void assign(struct groups *g, const sparse_rows *A, const int *ends, const int *in_column,
                   int *barred)
{
    for (int j = 0, place = 0; j < A->n; j++) {
        int group = 0;

        for (; place < ends[j]; place++)
            for (int k = A->starts[in_column[place]]; A->columns[k] < j; k++)
                barred[g->of_column[A->columns[k]]] = j + 1;
        while (barred[group] == j + 1)
            group++;
        g->of_column[j] = group;
        g->count = group < g->count ? g->count : group + 1;
    }
}

static struct groups *find_groups(const sparse_rows *A)
{
    const size_t n = A->n;
    struct groups *g = calloc(1, sizeof *g + n * sizeof(int));
    int *work = calloc(2 * n + 1 + A->starts[n], sizeof *work);

    if (g && work) {
        int *ends = work + n, *in_column = ends + n + 1;

        transpose(A, ends, in_column);
        assign(g, A, ends, in_column, work);
    } else {
        free(g);
        g = NULL;
    }
    free(work);
    return g;
}

int difference_jacobian(const problem *p, const jacobian_point *at, SUNMatrix J)
{
    const sparse_rows *A = &p->pattern;
    N_Vector moved = at->tmp[0], changed = at->tmp[1], slope = at->yp ? at->tmp[2] : NULL;
    const double *u = NV_DATA_S(at->y);
    double *v = NV_DATA_S(moved);

    if (!p->state->groups)
        p->state->groups = find_groups(A);

    const struct groups *g = p->state->groups;
    int code = g ? 0 : -1;

    for (int group = 0; code == 0 && group < g->count; group++) {
        for (int j = 0; j < A->n; j++)
            v[j] = g->of_column[j] == group ? u[j] + sqrt(DBL_EPSILON) * fmax(fabs(u[j]), p->scale)
                                            : u[j];
        for (int j = 0; slope && j < A->n; j++)
            NV_Ith_S(slope, j) = NV_Ith_S(at->yp, j) + at->cj * (v[j] - u[j]);
        code = evaluate_at(p, at->t, moved, slope, changed);
        p->state->difference_evals++;
        for (int i = 0; code == 0 && i < A->n; i++)
            for (int k = A->starts[i]; k < A->starts[i + 1]; k++) {
                const int j = A->columns[k];

                if (g->of_column[j] == group)
                    *problem_entry(p, J, i, j) =
                        (NV_Ith_S(changed, i) - NV_Ith_S(at->value, i)) / (v[j] - u[j]);
            }
    }
    return code;
}
