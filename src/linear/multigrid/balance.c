#include "linear/multigrid/balance.h"

#include <math.h>

/* Weights beyond this factor of 1 come from advection, which they would turn into nonsense. */
static const float widest_range = 1e6F;

/* Weights within this factor of 1 are not worth a check. */
static const float narrowest_range = 1.5F;

/* Well above the errors of differences, and of rounding along a path. */
static const float asymmetry = 0.01F;

static float entry_at(const firk_rows *A, int i, int j)
{
    for (int p = A->start[i]; p < A->start[i + 1]; p++)
        if (A->column[p] == j)
            return A->value[p];
    return 0;
}

/* Along a breadth-first tree. Returns the factor by which the farthest weight differs from 1. */
static float propagate(const firk_rows *A, int seed, float *weights, int *queue)
{
    float range = 1;

    weights[seed] = 1;
    queue[0] = seed;
    for (int head = 0, tail = 1; head < tail && range <= widest_range; head++)
        for (int i = queue[head], p = A->start[i]; p < A->start[i + 1]; p++) {
            const int j = A->column[p];
            const float mirror = weights[j] == 0 && A->value[p] > 0 ? entry_at(A, j, i) : 0;

            if (mirror <= 0)
                continue;

            const float w = weights[j] = weights[i] * (A->value[p] / mirror);

            range = w > range ? w : w * range < 1 ? 1 / w : range;
            if (!(range <= widest_range))
                break;
            queue[tail++] = j;
        }
    return range;
}

static bool is_symmetric(const firk_rows *A, int n, const float *weights)
{
    for (int i = 0; i < n; i++)
        for (int p = A->start[i]; p < A->start[i + 1]; p++) {
            const int j = A->column[p];
            const float mirror = j > i && A->value[p] > 0 ? weights[j] * entry_at(A, j, i) : 0;

            if (mirror > 0 && fabsf(weights[i] * A->value[p] - mirror) > asymmetry * mirror)
                return false;
        }
    return true;
}

void firk_balance(const firk_rows *A, int n, float *weights, int *queue)
{
    float range = 1;

    for (int i = 0; i < n; i++)
        weights[i] = 0;
    for (int i = 0; i < n && range <= widest_range; i++)
        if (weights[i] == 0)
            range = fmaxf(range, propagate(A, i, weights, queue));
    if (range > narrowest_range && range <= widest_range && is_symmetric(A, n, weights))
        return;
    for (int i = 0; i < n; i++)
        weights[i] = 1;
}
