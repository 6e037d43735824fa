#include "linear/iterative/principal.h"

#include "base/simd.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>

enum {
    /* Jacobi's method converges quadratically, and needs about six. */
    MOST_SWEEPS = 12
};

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
            gram[j * count + i] =
                local ? N_VDotProdLocal(x[i], x[j]) : firk_vector_dot(space, x[i], x[j]);
    if (local)
        N_VDotProdMultiAllReduce(count * count, space->like, gram);
}

/* Turns two rows (step 1) or columns (step count) of a square matrix by an angle. */
static void rotate(int count, double *x, double *y, int step, double cosine, double sine)
{
    for (int k = 0; k < count * step; k += step) {
        const double old = x[k];

        x[k] = cosine * old - sine * y[k];
        y[k] = sine * old + cosine * y[k];
    }
}

/* One Jacobi rotation, which removes entry (i, j) of G. False if that is at rounding already. */
static bool annihilate(int count, double *G, double *Q, int i, int j, double rounding)
{
    const double entry = G[i * count + j];

    if (fabs(entry) <= rounding)
        return false;

    const double cotangent = (G[j * count + j] - G[i * count + i]) / (2 * entry); /* of twice it */
    const double tangent =
        copysign(1, cotangent) / (fabs(cotangent) + sqrt(1 + cotangent * cotangent));
    const double cosine = 1 / sqrt(1 + tangent * tangent);

    rotate(count, &G[i * count], &G[j * count], 1, cosine, tangent * cosine);
    rotate(count, &G[i], &G[j], count, cosine, tangent * cosine);
    rotate(count, &Q[i * count], &Q[j * count], 1, cosine, tangent * cosine);
    return true;
}

/*
 * Overwrites G with Q G Q', which is diagonal, by the cyclic Jacobi method. Wherever that stops, Q
 * is orthogonal and the diagonal holds the squared sizes of its components: it cannot fail.
 */
static void diagonalize(int count, double *G, double *Q, double rounding)
{
    bool changed = true;

    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            Q[i * count + j] = i == j;
    for (int sweep = 0; changed && sweep < MOST_SWEEPS; sweep++) {
        changed = false;
        for (int i = 0; i < count; i++)
            for (int j = i + 1; j < count; j++)
                changed |= annihilate(count, G, Q, i, j, rounding);
    }
}

bool firk_principal_find(firk_principal *found, const firk_space *space, int count, firk_block x,
                         firk_block weights, firk_block scratch)
{
    double gram[FIRK_MAX_COMPONENTS * FIRK_MAX_COMPONENTS] = {0};
    double Q[FIRK_MAX_COMPONENTS * FIRK_MAX_COMPONENTS];
    double trace = 0;

    /* The upper triangle of the weighted <x_i, x_j>. */
    if (space->contiguous) {
        gram_of_arrays(count, space->stride, x.data, weights.data, gram);
    } else {
        firk_multiply(space, count, scratch, weights, x);
        gram_of_vectors(space, count, scratch.vectors, gram);
    }
    for (int i = 0; i < count; i++) {
        trace += gram[i * count + i];
        for (int j = 0; j < i; j++)
            gram[i * count + j] = gram[j * count + i];
    }
    if (!isfinite(2 * trace))
        return false;

    /* Squaring has lost what lies below this. */
    const double rounding = DBL_EPSILON * trace;

    diagonalize(count, gram, Q, rounding);
    for (int i = 0; i < count; i++) {
        int k = 0;

        for (int j = 1; j < count; j++)
            k = gram[j * count + j] > gram[k * count + k] ? j : k;
        found->size[i] = sqrt(fmax(gram[k * count + k], count * rounding) / (double)space->n);
        gram[k * count + k] = -INFINITY;
        for (int j = 0; j < count; j++)
            found->to[i * count + j] = Q[k * count + j];
    }
    return true;
}
