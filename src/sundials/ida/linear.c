/* The program's Jacobian, products and preconditioner. */
#include "common/package/getters.h"

int IDASetJacFn(void *ida_mem, IDALsJacFn jac)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_change_linear(mem, jac ? SUN_PART_MATRIX : SUN_PART_NONE, __func__));
    mem->linear.jacobian = jac;
    return IDALS_SUCCESS;
}

static int call_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                         void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    sun_memory *mem = data;

    if (cj != 0) /* the call with 0 follows one at the same point */
        SUN_TRY(firk_ida_prime(mem, t, y, yp, tmp1));
    mem->linear.cj = cj;
    sun_note_renewal(mem, t);
    return sun_jacobian_returned(
        mem, mem->linear.jacobian(t, cj, y, yp, r, A, mem->user_data, tmp1, tmp2, tmp3));
}

static int call_jtimes_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data)
{
    sun_memory *mem = data;

    SUN_TRY(firk_ida_prime(mem, t, y, yp, mem->work));
    return sun_returned(mem, mem->linear.jtimes_setup(t, y, yp, r, cj, mem->user_data),
                        IDA_LSOLVE_FAIL);
}

static int call_jtimes(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v, N_Vector Av,
                       double cj, void *data, N_Vector tmp1, N_Vector tmp2)
{
    sun_memory *mem = data;

    return sun_returned(mem, mem->linear.jtimes(t, y, yp, r, v, Av, cj, mem->user_data, tmp1, tmp2),
                        IDA_LSOLVE_FAIL);
}

/* A difference of the program's stand-in for F, over one tolerance. */
static int difference_jtimes(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v, N_Vector Av,
                             double cj, void *data, N_Vector tmp1, N_Vector tmp2)
{
    sun_memory *mem = data;

    firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, tmp1);

    const double size = N_VWrmsNorm(v, tmp1);

    if (size == 0) {
        N_VConst(0, Av);
        return 0;
    }
    N_VLinearSum(1, y, 1 / size, v, tmp1);
    N_VLinearSum(1, yp, cj / size, v, tmp2);
    mem->progress.counts.difference_evals++;
    SUN_TRY(sun_returned(mem, mem->linear.jtimes_rhs(t, tmp1, tmp2, Av, mem->user_data),
                         IDA_LSOLVE_FAIL));
    N_VLinearSum(size, Av, -size, r, Av);
    return 0;
}

static int call_prec_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data)
{
    sun_memory *mem = data;

    SUN_TRY(firk_ida_prime(mem, t, y, yp, mem->work));
    mem->linear.cj = cj;
    sun_note_renewal(mem, t);
    return sun_returned(mem, mem->linear.prec_setup(t, y, yp, r, cj, mem->user_data),
                        IDA_LSETUP_FAIL);
}

static int call_prec_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b, N_Vector z,
                           double cj, double delta, void *data)
{
    sun_memory *mem = data;

    return sun_returned(mem, mem->linear.prec_solve(t, y, yp, r, b, z, cj, delta, mem->user_data),
                        IDA_LSOLVE_FAIL);
}

const char *sun_implied_options(const sun_memory *mem)
{
    const sun_linear *linear = &mem->linear;

    if (linear->gmres != SUN_GMRES_OTHER)
        return "linear=krylov";
    return sun_is_sparse_and_empty(linear->matrix) && !linear->jacobian ? "pattern=detect" : NULL;
}

static int apply_iterative(sun_memory *mem)
{
    const sun_linear *linear = &mem->linear;
    const bool preconditions = linear->gmres != SUN_GMRES_PLAIN;
    firk_residual_setup_fn setup = linear->banded       ? firk_ida_banded_setup
                                   : linear->prec_setup ? call_prec_setup
                                                        : NULL;
    firk_residual_solve_fn solve = linear->banded       ? firk_ida_banded_solve
                                   : linear->prec_solve ? call_prec_solve
                                                        : NULL;
    firk_residual_times_fn times = linear->jtimes       ? call_jtimes
                                   : linear->jtimes_rhs ? difference_jtimes
                                                        : NULL;

    SUN_TRY(sun_check_linear(mem, firk_set_residual_preconditioner(mem->solver,
                                                                   preconditions ? setup : NULL,
                                                                   preconditions ? solve : NULL)));
    return sun_check_linear(
        mem, firk_set_residual_times(mem->solver, linear->jtimes_setup ? call_jtimes_setup : NULL,
                                     times));
}

int sun_configure_linear(sun_memory *mem)
{
    const sun_linear *linear = &mem->linear;

    if (!linear->solver)
        return sun_fail(mem, IDA_NLS_INIT_FAIL, SOLVE_NAME,
                        "Newton's method needs a linear solver");
    if (mem->suppresses)
        mem->stale |= SUN_STALE_HOOKS;
    SUN_TRY(sun_choose_linear(mem));
    SUN_TRY(
        sun_check_linear(mem, firk_set_residual_jacobian(mem->solver, linear->matrix,
                                                         linear->jacobian ? call_jacobian : NULL)));
    SUN_TRY(apply_iterative(mem));
    return sun_check_linear(
        mem, firk_set_linear_solver(mem->solver, linear->served ? NULL : linear->solver));
}

#if FIRK_SUNDIALS_SINCE(6, 5, 0)

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

static void negate(SUNMatrix A)
{
    const SUNMatrix_ID id = SUNMatGetID(A);
    double *values = id == SUNMATRIX_DENSE  ? SM_DATA_D(A)
                     : id == SUNMATRIX_BAND ? SM_DATA_B(A)
                                            : SM_DATA_S(A);
    const sunindextype count = id == SUNMATRIX_DENSE  ? SM_LDATA_D(A)
                               : id == SUNMATRIX_BAND ? SM_LDATA_B(A)
                                                      : SM_NNZ_S(A);

    for (sunindextype k = 0; k < count; k++)
        values[k] = -values[k];
}

/* *J is lent. It is the matrix of the last call of the callback, or else dF/dy, for which cj is 0.
 */
int IDAGetJac(void *ida_mem, SUNMatrix *J)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_linear(mem, __func__));

    sun_linear *linear = &mem->linear;

    *J = linear->matrix;
    if (!linear->matrix || linear->jacobian ||
        firk_get_jacobian(mem->solver, NULL, NULL, NULL) != FIRK_OK)
        return IDALS_SUCCESS;
    SUN_TRY(sun_copy_jacobian(mem, __func__));
    negate(linear->lent);
    *J = linear->lent;
    return IDALS_SUCCESS;
}

static sun_moment latest_jacobian(const sun_memory *mem)
{
    sun_moment taken = mem->progress.renewal;

    if (mem->solver)
        firk_get_jacobian(mem->solver, NULL, &taken.t, &taken.steps);
    return taken;
}

GETTER(IDAGetJacCj, sun_need_linear, sunrealtype *cj_J, cj_J, mem->linear.cj)
GETTER(IDAGetJacTime, sun_need_linear, sunrealtype *t_J, t_J, latest_jacobian(mem).t)
COUNT(IDAGetJacNumSteps, sun_need_linear, nst_J, latest_jacobian(mem).steps)

#endif
