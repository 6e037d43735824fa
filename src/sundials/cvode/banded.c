/*
 * CVBBDPrec: each process keeps a band of its own block of J, from differences of a local function
 * g ~ f. CVBandPrec is the case of one process and g = f.
 */
#include "common/package/banded.h"

#include <cvodes/cvodes_bandpre.h>

int sun_local_function(cv_memory *mem, double t, N_Vector y, N_Vector g)
{
    sun_banded *p = mem->linear.banded;

    p->evals++;
    return p->local ? p->local(p->n, t, y, g, mem->user_data) : firk_cv_rhs(t, y, g, mem);
}

static int difference(cv_memory *mem, double t, N_Vector y, N_Vector fy)
{
    sun_banded *p = mem->linear.banded;

    if (p->exchange)
        SUN_TRY(p->exchange(p->n, t, y, mem->user_data));
    if (p->local) {
        N_VScale(1, y, p->y);
        SUN_TRY(sun_local_function(mem, t, p->y, p->g0));
    }
    return sun_banded_difference(mem, t, y, p->local ? p->g0 : fy);
}

/* Factors P = I - gamma J. */
int firk_cv_banded_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                         sunbooleantype *jcur, double gamma, void *data)
{
    cv_memory *mem = data;
    sun_banded *p = mem->linear.banded;

    *jcur = !jok;
    if (!jok && p->local) /* a program may leave the exchange to f */
        SUN_TRY(firk_cv_prime(mem, t, y, p->g));
    if (!jok) {
        SUN_TRY(sun_returned(mem, difference(mem, t, y, fy), CV_LSETUP_FAIL));
        sun_note_renewal(mem, t);
    }
    return sun_returned(mem, sun_banded_factor(p, 1, -gamma), CV_LSETUP_FAIL);
}

int firk_cv_banded_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                         double delta, int side, void *data)
{
    (void)t, (void)y, (void)fy, (void)gamma, (void)delta, (void)side;
    sun_banded_apply(((const cv_memory *)data)->linear.banded, z, r);
    return 0;
}

int CVBBDPrecInit(void *cvode_mem, sunindextype Nlocal, sunindextype mudq, sunindextype mldq,
                  sunindextype mukeep, sunindextype mlkeep, sunrealtype dqrely, CVLocalFn gloc,
                  CVCommFn cfn)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_banded_attach(mem, Nlocal, mukeep, mlkeep, __func__));
    mem->linear.banded->local = gloc;
    mem->linear.banded->exchange = cfn;
    return CVBBDPrecReInit(mem, mudq, mldq, dqrely);
}

int CVBandPrecInit(void *cvode_mem, sunindextype N, sunindextype mu, sunindextype ml)
{
    SUN_TRY(sun_banded_attach(cvode_mem, N, mu, ml, __func__));
    return CVBBDPrecReInit(cvode_mem, mu, ml, 0);
}

int CVBandPrecGetWorkSpace(void *cvode_mem, long int *lenrwLS, long int *leniwLS)
{
    return CVBBDPrecGetWorkSpace(cvode_mem, lenrwLS, leniwLS);
}

int CVBandPrecGetNumRhsEvals(void *cvode_mem, long int *nfevalsBP)
{
    return CVBBDPrecGetNumGfnEvals(cvode_mem, nfevalsBP);
}
