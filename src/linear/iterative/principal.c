#include "linear/iterative/principal.h"

#include "base/simd.h"
#include "base/vector.h"
#include "linear/guards.h"

#include <float.h>
#include <math.h>

extern void dsyev_(const char *job, const char *triangle, const int *n, double *a, const int *lda,
                   double *values, double *work, const int *capacity, int *info, size_t job_length,
                   size_t triangle_length);

/* Where `count` is a constant the sums stay in registers, and each column is read once. */
FIRK_INLINE void sum_products(int count, size_t stride, const double *x, const double *weights,
                              double *gram)
{
    firk_lanes sums[FIRK_MAX_COMPONENTS][FIRK_MAX_COMPONENTS] = {{{0}}};

    for (size_t k = 0; k < stride; k += FIRK_LANES) {
        firk_lanes v[FIRK_MAX_COMPONENTS];

        for (int i = 0; i < count; i++) {
            v[i] = *(const firk_lanes *)(weights + k) * *(const firk_lanes *)(x + i * stride + k);
            for (int j = 0; j <= i; j++)
                sums[j][i] += v[i] * v[j];
        }
    }
    for (int j = 0; j < count; j++)
        for (int i = j; i < count; i++)
            gram[j * count + i] = sums[j][i][0] + sums[j][i][1] + sums[j][i][2] + sums[j][i][3];
}

FIRK_VECTORIZED
static void gram_of_arrays(int count, size_t stride, const double *x, const double *weights,
                           double *gram)
{
    if (count == 4)
        sum_products(4, stride, x, weights, gram);
    else if (count == 5)
        sum_products(5, stride, x, weights, gram);
    else if (count == 6)
        sum_products(6, stride, x, weights, gram);
    else
        sum_products(count, stride, x, weights, gram);
}

static void gram_of_vectors(const firk_space *space, int count, N_Vector *x, double *gram)
{
    const struct _generic_N_Vector_Ops *ops = space->like->ops;
    const bool local = ops->nvdotprodlocal && ops->nvdotprodmultiallreduce;

    for (int j = 0; j < count; j++)
        for (int i = j; i < count; i++)
            gram[j * count + i] = (local ? N_VDotProdLocal : N_VDotProd)(x[i], x[j]);
    if (local)
        N_VDotProdMultiAllReduce(count * count, space->like, gram);
}

bool firk_principal_find(firk_principal *found, const firk_space *space, int count, firk_block x,
                         firk_block weights, firk_block scratch)
{
    double gram[FIRK_MAX_COMPONENTS * FIRK_MAX_COMPONENTS] = {0};
    double values[FIRK_MAX_COMPONENTS];
    double work[3 * FIRK_MAX_COMPONENTS];
    const int capacity = 3 * FIRK_MAX_COMPONENTS;
    int info = 0;

    /* The lower triangle of the weighted <x_i, x_j>, by columns. */
    if (space->contiguous) {
        gram_of_arrays(count, space->stride, x.data, weights.data, gram);
    } else {
        firk_multiply(space, count, scratch, weights, x);
        gram_of_vectors(space, count, scratch.vectors, gram);
    }
    for (int j = 0; j < count; j++)
        if (!isfinite(gram[j * count + j]))
            return false;
    firk_blas_enter();
    dsyev_("V", "L", &count, gram, &count, values, work, &capacity, &info, 1, 1);
    firk_blas_leave();
    for (int i = 0; i < count; i++) {
        const int k = count - 1 - i;
        /* Squaring has lost what lies below this. */
        const double lost = count * DBL_EPSILON * values[count - 1];

        found->size[i] = sqrt(fmax(values[k], lost) / (double)space->n);
        for (int j = 0; j < count; j++)
            found->to[i * count + j] = gram[k * count + j];
    }
    return info == 0;
}
