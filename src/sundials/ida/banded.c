/* IDABBDPrec, whose band is that of dG/dy + cj dG/dy' for a local function G ~ F. */
#include "common/package/banded.h"

int sun_local_function(sun_memory *mem, double t, N_Vector y, N_Vector g)
{
    const sun_linear *linear = &mem->linear;
    sun_banded *p = linear->banded;

    N_VLinearSum(1, y, -1, linear->y, mem->slope);
    N_VLinearSum(1, linear->yp, linear->cj, mem->slope, mem->slope);
    p->evals++;
    return p->local(p->n, t, y, mem->slope, g, mem->user_data);
}

static int difference(sun_memory *mem, double t, N_Vector y, N_Vector yp)
{
    sun_banded *p = mem->linear.banded;

    if (p->exchange)
        SUN_TRY(p->exchange(p->n, t, y, yp, mem->user_data));
    SUN_TRY(sun_local_function(mem, t, y, p->g0));
    return sun_banded_difference(mem, t, y, p->g0);
}

int firk_ida_banded_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data)
{
    sun_memory *mem = data;
    sun_linear *linear = &mem->linear;

    (void)r;
    linear->y = y;
    linear->yp = yp;
    linear->cj = cj;
    SUN_TRY(firk_ida_prime(mem, t, y, yp, mem->work)); /* a program may leave the exchange to F */
    SUN_TRY(sun_returned(mem, difference(mem, t, y, yp), IDA_LSETUP_FAIL));
    sun_note_renewal(mem, t);
    return sun_returned(mem, sun_banded_factor(linear->banded, 0, 1), IDA_LSETUP_FAIL);
}

int firk_ida_banded_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b, N_Vector z,
                          double cj, double delta, void *data)
{
    (void)t, (void)y, (void)yp, (void)r, (void)cj, (void)delta;
    sun_banded_apply(((const sun_memory *)data)->linear.banded, z, b);
    return 0;
}

int IDABBDPrecInit(void *ida_mem, sunindextype Nlocal, sunindextype mudq, sunindextype mldq,
                   sunindextype mukeep, sunindextype mlkeep, sunrealtype dq_rel_yy,
                   IDABBDLocalFn Gres, IDABBDCommFn Gcomm)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_linear(mem, __func__));
    if (!Gres)
        return sun_fail_linear(mem, IDALS_ILL_INPUT, __func__, "the local function is NULL");
    SUN_TRY(sun_banded_attach(mem, Nlocal, mukeep, mlkeep, __func__));
    mem->linear.banded->local = Gres;
    mem->linear.banded->exchange = Gcomm;
    return IDABBDPrecReInit(mem, mudq, mldq, dq_rel_yy);
}
