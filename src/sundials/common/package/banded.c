#include "common/package/banded.h"

#include <sundials/sundials_band.h>

#include <float.h>
#include <math.h>
#include <stdlib.h>

static sunindextype height(sun_band b)
{
    return b.upper + b.lower + 1;
}

static sunindextype clamp(sunindextype value, sunindextype n)
{
    return value < 0 ? 0 : value < n ? value : n - 1;
}

static sun_band fit(sunindextype upper, sunindextype lower, sunindextype n)
{
    return (sun_band){clamp(upper, n), clamp(lower, n)};
}

/* The band of the LU factors. */
static sun_band filled(const sun_banded *p)
{
    return fit(p->kept.upper + p->kept.lower, p->kept.lower, p->n);
}

/* Shifts every column of one group, which share no row of the probed band, and fills them in J. */
static int difference_group(sun_memory *mem, double t, const double *y, const double *g0,
                            sunindextype first)
{
    sun_banded *p = mem->linear.banded;
    const sunindextype stride = height(p->probed);
    const double *weights = N_VGetArrayPointer(mem->work);
    const double *signs = mem->constraints ? N_VGetArrayPointer(mem->constraints) : NULL;
    double *shifted = N_VGetArrayPointer(p->y);

    for (sunindextype j = first; j < p->n; j += stride) {
        const double d = p->increment * fmax(fabs(y[j]), 1 / (weights[j] * sqrt(p->increment)));

        shifted[j] += signs && signs[j] < 0 ? -d : d;
    }
    SUN_TRY(sun_local_function(mem, t, p->y, p->g));

    const double *g = N_VGetArrayPointer(p->g);

    for (sunindextype j = first; j < p->n; j += stride) {
        double *diagonal = p->J + j * height(p->kept) + p->kept.upper;
        const double d = shifted[j] - y[j];
        const sunindextype last = clamp(j + p->kept.lower, p->n);

        for (sunindextype i = clamp(j - p->kept.upper, p->n); i <= last; i++)
            diagonal[i - j] = (g[i] - g0[i]) / d;
        shifted[j] = y[j];
    }
    return 0;
}

void sun_banded_restart(sun_banded *banded)
{
    if (banded)
        banded->evals = 0;
}

void sun_banded_destroy(sun_banded *banded)
{
    if (!banded)
        return;
    firk_sun_release(&banded->y);
    firk_sun_release(&banded->g);
    firk_sun_release(&banded->g0);
    free(banded->J);
    free(banded->P);
    free(banded->columns);
    free(banded->pivots);
    free(banded);
}

static bool allocate(sun_banded *p, sun_memory *mem)
{
    const size_t n = (size_t)p->n, rows = (size_t)height(filled(p));

    p->J = calloc(n, (size_t)height(p->kept) * sizeof *p->J);
    p->P = calloc(n, rows * sizeof *p->P);
    p->columns = calloc(n, sizeof *p->columns);
    p->pivots = calloc(n, sizeof *p->pivots);
    if (!p->J || !p->P || !p->columns || !p->pivots)
        return false;
    for (size_t j = 0; j < n; j++)
        p->columns[j] = p->P + j * rows;
    return firk_sun_reserve(&p->y, mem->state) && firk_sun_reserve(&p->g, mem->state) &&
           firk_sun_reserve(&p->g0, mem->state) && firk_sun_reserve(&mem->work, mem->state);
}

int sun_banded_attach(sun_memory *mem, sunindextype n, sunindextype upper, sunindextype lower,
                      const char *function)
{
    SUN_TRY(sun_change_linear(mem, SUN_PART_PRECONDITIONER, function));
    if (!mem->state || !mem->state->ops->nvgetarraypointer)
        return sun_fail_linear(mem, LS_FLAG(ILL_INPUT), function,
                               PREFIX "Init must come first, with a vector that has an array");
    if (n < 1 || n > N_VGetLength(mem->state))
        return sun_fail_linear(mem, LS_FLAG(ILL_INPUT), function,
                               "the size %lld does not fit the state", (long long)n);

    sun_banded *p = calloc(1, sizeof *p);

    if (p)
        *p = (sun_banded){.n = n, .kept = fit(upper, lower, n)};
    if (!p || !allocate(p, mem)) {
        sun_banded_destroy(p);
        return sun_fail_linear(mem, LS_FLAG(MEM_FAIL), function,
                               "no memory for the preconditioner");
    }
    sun_banded_destroy(mem->linear.banded);
    mem->linear.banded = p;
    return LS_FLAG(SUCCESS);
}

static int need_banded(const sun_memory *mem, const char *function)
{
    SUN_TRY(sun_need_linear(mem, function));
    if (mem->linear.banded)
        return LS_FLAG(SUCCESS);
    sun_fail_linear(mem, LS_FLAG(PMEM_NULL), function, "no band preconditioner is attached");
    return LS_FLAG(PMEM_NULL);
}

int BBD(ReInit)(void *handle, sunindextype mudq, sunindextype mldq, sunrealtype dqrely)
{
    sun_memory *mem = handle;

    SUN_TRY(need_banded(mem, __func__));

    sun_banded *p = mem->linear.banded;

    p->probed = fit(mudq, mldq, p->n);
    p->increment = fmax(dqrely > 0 ? dqrely : sqrt(DBL_EPSILON), DBL_EPSILON);
    p->evals = 0;
    return LS_FLAG(SUCCESS);
}

int BBD(GetWorkSpace)(void *handle, long int *lenrwBBDP, long int *leniwBBDP)
{
    const sun_memory *mem = handle;

    SUN_TRY(need_banded(mem, __func__));

    const sun_banded *p = mem->linear.banded;

    *lenrwBBDP = (long)p->n * (long)(height(p->kept) + height(filled(p)) + 3);
    *leniwBBDP = 2 * (long)p->n;
    return LS_FLAG(SUCCESS);
}

int BBD(GetNumGfnEvals)(void *handle, long int *ngevalsBBDP)
{
    const sun_memory *mem = handle;

    SUN_TRY(need_banded(mem, __func__));
    *ngevalsBBDP = mem->linear.banded->evals;
    return LS_FLAG(SUCCESS);
}

int sun_banded_difference(sun_memory *mem, double t, N_Vector y, N_Vector g0)
{
    sun_banded *p = mem->linear.banded;

    firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, mem->work);
    N_VScale(1, y, p->y);
    for (sunindextype first = 0; first < height(p->probed) && first < p->n; first++)
        SUN_TRY(difference_group(mem, t, N_VGetArrayPointer(y), N_VGetArrayPointer(g0), first));
    return 0;
}

int sun_banded_factor(sun_banded *p, double a, double b)
{
    const sun_band lu = filled(p);
    const sunindextype rows = height(p->kept);

    for (sunindextype j = 0; j < p->n; j++) {
        double *column = p->columns[j] + lu.upper - p->kept.upper;

        for (sunindextype i = 0; i < rows; i++)
            column[i] = b * p->J[j * rows + i];
        column[p->kept.upper] += a;
    }
    return SUNDlsMat_bandGBTRF(p->columns, p->n, p->kept.upper, p->kept.lower, lu.upper,
                               p->pivots) != 0;
}

void sun_banded_apply(const sun_banded *p, N_Vector z, N_Vector r)
{
    N_VScale(1, r, z);
    SUNDlsMat_bandGBTRS(p->columns, p->n, filled(p).upper, p->kept.lower, p->pivots,
                        N_VGetArrayPointer(z));
}
