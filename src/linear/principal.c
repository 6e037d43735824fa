#include "linear/principal.h"

#include "base/vector.h"
#include "linear/foreign.h"

#include <float.h>
#include <math.h>

extern void dsyev_(const char *job, const char *triangle, const int *n, double *a, const int *lda,
                   double *values, double *work, const int *room, int *info, size_t job_length,
                   size_t triangle_length);

/* The lower triangle of <x_i, x_j>, by columns. */
static void gram_matrix(const firk_space *space, int count, firk_block x, double *gram)
{
    const struct _generic_N_Vector_Ops *ops = space->like->ops;
    const bool local = !space->contiguous && ops->nvdotprodlocal && ops->nvdotprodmultiallreduce;

    for (int j = 0; j < count; j++)
        for (int i = j; i < count; i++)
            gram[j * count + i] =
                local ? N_VDotProdLocal(x.vectors[i], x.vectors[j])
                      : firk_dot(space, 1, firk_column(space, x, i), firk_column(space, x, j));
    if (local)
        N_VDotProdMultiAllReduce(count * count, space->like, gram);
}

bool firk_principal_find(firk_principal *found, const firk_space *space, int count, firk_block x,
                         firk_block weights, firk_block scratch)
{
    double gram[FIRK_MAX_SIDES * FIRK_MAX_SIDES] = {0};
    double values[FIRK_MAX_SIDES];
    double work[3 * FIRK_MAX_SIDES];
    const int room = 3 * FIRK_MAX_SIDES;
    int info = 0;

    firk_multiply(space, count, scratch, weights, x);
    gram_matrix(space, count, scratch, gram);
    for (int j = 0; j < count; j++)
        if (!isfinite(gram[j * count + j]))
            return false;
    firk_blas_enter();
    dsyev_("V", "L", &count, gram, &count, values, work, &room, &info, 1, 1);
    firk_blas_leave();
    for (int i = 0; i < count; i++) {
        const int k = count - 1 - i;
        /* Squaring has lost what lies below this. */
        const double lost = count * DBL_EPSILON * values[count - 1];

        found->size[i] = sqrt(fmax(values[k], lost) / (double)space->n);
        for (int j = 0; j < count; j++)
            found->to[i * count + j] = found->back[j * count + i] = gram[k * count + j];
    }
    return info == 0;
}
