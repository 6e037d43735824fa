/*
 * CVBBDPrec: each process keeps a band of its own block of J, from differences of a local function
 * g ~ f. CVBandPrec is the case of one process and g = f.
 */
#include "memory.h"

#include <cvode/cvode_bandpre.h>
#include <sundials/sundials_band.h>

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    sunindextype upper, lower;
} band;

struct cv_banded {
    sunindextype n;
    band probed, kept;
    double increment; /* relative */
    CVLocalFn local;  /* NULL for f */
    CVCommFn exchange;
    long evals;

    /* By columns: J holds the kept band, and P has room above it for the fill of pivoting. */
    double *J, *P;
    double **columns; /* of P */
    sunindextype *pivots;
    N_Vector y, g, g0;
};

static sunindextype height(band b)
{
    return b.upper + b.lower + 1;
}

static sunindextype clamp(sunindextype value, sunindextype n)
{
    return value < 0 ? 0 : value < n ? value : n - 1;
}

static band fit(sunindextype upper, sunindextype lower, sunindextype n)
{
    return (band){clamp(upper, n), clamp(lower, n)};
}

/* The band of the LU factors. */
static band filled(const cv_banded *p)
{
    return fit(p->kept.upper + p->kept.lower, p->kept.lower, p->n);
}

static int evaluate(cv_memory *mem, double t, N_Vector y, N_Vector g)
{
    cv_banded *p = mem->linear.banded;

    p->evals++;
    return p->local ? p->local(p->n, t, y, g, mem->user_data) : firk_cv_rhs(t, y, g, mem);
}

/* Shifts every column of one group, which share no row of the probed band, and fills them in J. */
static int difference_group(cv_memory *mem, double t, const double *y, const double *g0,
                            sunindextype first)
{
    cv_banded *p = mem->linear.banded;
    const sunindextype stride = height(p->probed);
    const double *weights = N_VGetArrayPointer(mem->work);
    const double *signs = mem->constraints ? N_VGetArrayPointer(mem->constraints) : NULL;
    double *shifted = N_VGetArrayPointer(p->y);

    for (sunindextype j = first; j < p->n; j += stride) {
        const double d = p->increment * fmax(fabs(y[j]), 1 / (weights[j] * sqrt(p->increment)));

        shifted[j] += signs && signs[j] < 0 ? -d : d;
    }
    CV_TRY(evaluate(mem, t, p->y, p->g));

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

static int difference(cv_memory *mem, double t, N_Vector y, N_Vector fy)
{
    cv_banded *p = mem->linear.banded;

    firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, mem->work);
    N_VScale(1, y, p->y);
    if (p->exchange)
        CV_TRY(p->exchange(p->n, t, y, mem->user_data));
    if (p->local)
        CV_TRY(evaluate(mem, t, p->y, p->g0));
    for (sunindextype first = 0; first < height(p->probed) && first < p->n; first++)
        CV_TRY(difference_group(mem, t, N_VGetArrayPointer(y),
                                N_VGetArrayPointer(p->local ? p->g0 : fy), first));
    return 0;
}

/* Factors P = I - gamma J. */
int firk_cv_banded_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                         sunbooleantype *jcur, double gamma, void *data)
{
    cv_memory *mem = data;
    cv_banded *p = mem->linear.banded;
    const band lu = filled(p);
    const sunindextype rows = height(p->kept);

    *jcur = !jok;
    if (!jok && p->local) /* a program may leave the exchange to f */
        CV_TRY(firk_cv_prime(mem, t, y, p->g));
    if (!jok) {
        CV_TRY(cv_returned(mem, difference(mem, t, y, fy), CV_LSETUP_FAIL));
        cv_note_renewal(mem, t);
    }
    for (sunindextype j = 0; j < p->n; j++) {
        double *column = p->columns[j] + lu.upper - p->kept.upper;

        for (sunindextype i = 0; i < rows; i++)
            column[i] = -gamma * p->J[j * rows + i];
        column[p->kept.upper] += 1;
    }
    return cv_returned(mem,
                       SUNDlsMat_bandGBTRF(p->columns, p->n, p->kept.upper, p->kept.lower, lu.upper,
                                           p->pivots) != 0,
                       CV_LSETUP_FAIL);
}

int firk_cv_banded_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                         double delta, int side, void *data)
{
    const cv_banded *p = ((const cv_memory *)data)->linear.banded;

    (void)t, (void)y, (void)fy, (void)gamma, (void)delta, (void)side;
    N_VScale(1, r, z);
    SUNDlsMat_bandGBTRS(p->columns, p->n, filled(p).upper, p->kept.lower, p->pivots,
                        N_VGetArrayPointer(z));
    return 0;
}

void firk_cv_banded_restart(cv_banded *banded)
{
    if (banded)
        banded->evals = 0;
}

void firk_cv_banded_destroy(cv_banded *banded)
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

static bool allocate(cv_banded *p, cv_memory *mem)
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

static int attach(cv_memory *mem, sunindextype n, sunindextype upper, sunindextype lower,
                  const char *function)
{
    CV_TRY(firk_cv_change_linear(mem, CV_PART_PRECONDITIONER, function));
    if (!mem->state || !mem->state->ops->nvgetarraypointer)
        return cv_fail_linear(mem, CVLS_ILL_INPUT, function,
                              "CVodeInit must come first, with a vector that has an array");
    if (n < 1 || n > N_VGetLength(mem->state))
        return cv_fail_linear(mem, CVLS_ILL_INPUT, function, "the size %lld does not fit the state",
                              (long long)n);

    cv_banded *p = calloc(1, sizeof *p);

    if (p)
        *p = (cv_banded){.n = n, .kept = fit(upper, lower, n)};
    if (!p || !allocate(p, mem)) {
        firk_cv_banded_destroy(p);
        return cv_fail_linear(mem, CVLS_MEM_FAIL, function, "no memory for the preconditioner");
    }
    firk_cv_banded_destroy(mem->linear.banded);
    mem->linear.banded = p;
    return CVLS_SUCCESS;
}

static int need_banded(const cv_memory *mem, const char *function)
{
    CV_TRY(cv_need_linear(mem, function));
    if (mem->linear.banded)
        return CVLS_SUCCESS;
    cv_fail_linear(mem, CVLS_PMEM_NULL, function, "no band preconditioner is attached");
    return CVLS_PMEM_NULL;
}

int CVBBDPrecReInit(void *cvode_mem, sunindextype mudq, sunindextype mldq, sunrealtype dqrely)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(need_banded(mem, __func__));

    cv_banded *p = mem->linear.banded;

    p->probed = fit(mudq, mldq, p->n);
    p->increment = fmax(dqrely > 0 ? dqrely : sqrt(DBL_EPSILON), DBL_EPSILON);
    p->evals = 0;
    return CVLS_SUCCESS;
}

int CVBBDPrecInit(void *cvode_mem, sunindextype Nlocal, sunindextype mudq, sunindextype mldq,
                  sunindextype mukeep, sunindextype mlkeep, sunrealtype dqrely, CVLocalFn gloc,
                  CVCommFn cfn)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(attach(mem, Nlocal, mukeep, mlkeep, __func__));
    mem->linear.banded->local = gloc;
    mem->linear.banded->exchange = cfn;
    return CVBBDPrecReInit(mem, mudq, mldq, dqrely);
}

int CVBandPrecInit(void *cvode_mem, sunindextype N, sunindextype mu, sunindextype ml)
{
    CV_TRY(attach(cvode_mem, N, mu, ml, __func__));
    return CVBBDPrecReInit(cvode_mem, mu, ml, 0);
}

int CVBBDPrecGetWorkSpace(void *cvode_mem, long int *lenrwBBDP, long int *leniwBBDP)
{
    const cv_memory *mem = cvode_mem;

    CV_TRY(need_banded(mem, __func__));

    const cv_banded *p = mem->linear.banded;

    *lenrwBBDP = (long)p->n * (long)(height(p->kept) + height(filled(p)) + 3);
    *leniwBBDP = 2 * (long)p->n;
    return CVLS_SUCCESS;
}

int CVBBDPrecGetNumGfnEvals(void *cvode_mem, long int *ngevalsBBDP)
{
    const cv_memory *mem = cvode_mem;

    CV_TRY(need_banded(mem, __func__));
    *ngevalsBBDP = mem->linear.banded->evals;
    return CVLS_SUCCESS;
}

int CVBandPrecGetWorkSpace(void *cvode_mem, long int *lenrwLS, long int *leniwLS)
{
    return CVBBDPrecGetWorkSpace(cvode_mem, lenrwLS, leniwLS);
}

int CVBandPrecGetNumRhsEvals(void *cvode_mem, long int *nfevalsBP)
{
    return CVBBDPrecGetNumGfnEvals(cvode_mem, nfevalsBP);
}
