#include "stage/anderson.h"

#include <math.h>
#include <string.h>

enum {
    DEPTH = FIRK_ANDERSON_DEPTH
};

/* A correction this close to the span of the others, squared, tells more of noise than of f. */
static const double min_independence = 1e-10;

/*
 * The weights alpha, of sum 1, that minimise |sum_j alpha_j d_j|: inv(gram) 1, scaled. Cholesky's
 * method does not mind that the corrections shrink. False if they are nearly dependent.
 */
static bool best_combination(const firk_anderson *anderson, double *alpha)
{
    const int m = anderson->count;
    double L[DEPTH][DEPTH] = {{0}};
    double total = 0;

    for (int k = 0; k < m; k++) {
        alpha[k] = 1;
        for (int j = 0; j <= k; j++) {
            double rest = anderson->gram[k][j];
            for (int i = 0; i < j; i++)
                rest -= L[k][i] * L[j][i];
            if (j == k && !isgreater(rest, min_independence * anderson->gram[k][k]))
                return false;
            L[k][j] = j < k ? rest / L[j][j] : sqrt(rest);
            alpha[k] = j < k ? alpha[k] - L[k][j] * alpha[j] : alpha[k] / L[k][k];
        }
    }
    for (int k = m - 1; k >= 0; k--) {
        for (int j = k + 1; j < m; j++)
            alpha[k] -= L[j][k] * alpha[j];
        alpha[k] /= L[k][k];
        total += alpha[k];
    }
    for (int k = 0; k < m; k++)
        alpha[k] /= total;
    return isfinite(total);
}

static firk_block correction(const firk_anderson *anderson, const firk_space *space, int s, int k)
{
    return firk_column(space, anderson->history, k * s);
}

firk_block firk_last_correction(const firk_anderson *anderson, const firk_space *space, int s)
{
    return correction(anderson, space, s, anderson->last);
}

/* The best combination, with its correction, stands for all iterates so far. */
static void condense(firk_anderson *anderson, const firk_space *space, int s)
{
    double square = 0;

    firk_form_blend(space, anderson->history,
                    &(firk_blend){anderson->history, s, DEPTH, anderson->alpha});
    /* Its product with each d_j is the same as with d_0. */
    for (int j = 0; j < DEPTH; j++)
        square += anderson->alpha[j] * anderson->gram[j][0];
    anderson->gram[0][0] = square;
    anderson->count = 1;
}

firk_block firk_next_correction(firk_anderson *anderson, const firk_space *space, int s)
{
    if (anderson->count == DEPTH)
        condense(anderson, space, s);
    return correction(anderson, space, s, anderson->count);
}

firk_blend firk_accelerate(firk_anderson *anderson, const firk_space *space, int s,
                           firk_block weights, firk_block scratch)
{
    const int k = anderson->count++;
    const firk_block d = correction(anderson, space, s, k);
    const double *alpha = anderson->alpha;

    anderson->last = k;
    firk_weighted_dots(space, s, d, anderson->history, k + 1, weights, scratch, anderson->gram[k]);
    if (!best_combination(anderson, anderson->alpha)) {
        anderson->count = 0;
        anderson->move[0] = 1;
        return (firk_blend){d, s, 1, anderson->move};
    }

    /* Y_(k+1) = sum_j alpha_j (Y_j + d_j) */
    double *next = anderson->path[k + 1];
    memset(next, 0, sizeof anderson->path[0]);
    for (int j = 0; j <= k; j++) {
        next[j] = alpha[j];
        for (int i = j + 1; i <= k; i++)
            next[j] += alpha[i] * anderson->path[i][j];
        anderson->move[j] = next[j] - anderson->path[k][j];
    }
    return (firk_blend){anderson->history, s, k + 1, anderson->move};
}
