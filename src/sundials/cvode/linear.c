/* The program's linear solver, Jacobian and preconditioner. */
#include "memory.h"

int CVodeSetJacFn(void *cvode_mem, CVLsJacFn jac)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_change_linear(mem, jac ? SUN_PART_MATRIX : SUN_PART_NONE, __func__));
    mem->linear.jacobian = jac;
    mem->linear.system = NULL;
    return CVLS_SUCCESS;
}

int CVodeSetLinSysFn(void *cvode_mem, CVLsLinSysFn linsys)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_change_linear(mem, linsys ? SUN_PART_MATRIX : SUN_PART_NONE, __func__));
    mem->linear.system = linsys;
    return CVLS_SUCCESS;
}

static int call_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
                         N_Vector tmp2, N_Vector tmp3)
{
    cv_memory *mem = data;

    SUN_TRY(firk_cv_prime(mem, t, y, tmp1));
    return sun_jacobian_returned(
        mem, mem->linear.jacobian(t, y, fy, J, mem->user_data, tmp1, tmp2, tmp3));
}

static int call_jtimes_setup(double t, N_Vector y, N_Vector fy, void *data)
{
    cv_memory *mem = data;

    SUN_TRY(firk_cv_prime(mem, t, y, mem->work));
    return sun_returned(mem, mem->linear.jtimes_setup(t, y, fy, mem->user_data), CV_LSOLVE_FAIL);
}

static int call_jtimes(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void *data,
                       N_Vector tmp)
{
    cv_memory *mem = data;

    return sun_returned(mem, mem->linear.jtimes(v, Jv, t, y, fy, mem->user_data, tmp),
                        CV_LSOLVE_FAIL);
}

/* J v ~ |v| (g(y + v / |v|) - f(y)) in the weighted norm, for the program's stand-in g for f. */
static int difference_jtimes(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void *data,
                             N_Vector tmp)
{
    cv_memory *mem = data;

    firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, tmp);

    const double size = N_VWrmsNorm(v, tmp);

    if (size == 0) {
        N_VConst(0, Jv);
        return 0;
    }
    N_VLinearSum(1, y, 1 / size, v, tmp);
    mem->progress.counts.difference_evals++;
    SUN_TRY(sun_returned(mem, mem->linear.jtimes_rhs(t, tmp, Jv, mem->user_data), CV_LSOLVE_FAIL));
    N_VLinearSum(size, Jv, -size, fy, Jv);
    return 0;
}

static int call_prec_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                           sunbooleantype *jcur, double gamma, void *data)
{
    cv_memory *mem = data;

    SUN_TRY(firk_cv_prime(mem, t, y, mem->work));
    SUN_TRY(sun_returned(mem, mem->linear.prec_setup(t, y, fy, jok, jcur, gamma, mem->user_data),
                         CV_LSETUP_FAIL));
    if (*jcur)
        sun_note_renewal(mem, t);
    return 0;
}

static int call_prec_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                           double delta, int side, void *data)
{
    cv_memory *mem = data;

    return sun_returned(mem,
                        mem->linear.prec_solve(t, y, fy, r, z, gamma, delta, side, mem->user_data),
                        CV_LSOLVE_FAIL);
}

const char *sun_implied_options(const cv_memory *mem)
{
    const cv_linear *linear = &mem->linear;

    if (mem->fixed_point)
        return "linear=none";
    if (linear->diagonal || linear->gmres != SUN_GMRES_OTHER)
        return "linear=krylov";
    if (!linear->solver)
        return mem->needs_no_linear_solver ? "linear=krylov" : "linear=none";
    if (sun_is_sparse_and_empty(linear->matrix) && !linear->jacobian && !linear->system)
        return "pattern=detect";
    return NULL;
}

static int apply_iterative(cv_memory *mem)
{
    const cv_linear *linear = &mem->linear;
    firk_prec_setup_fn setup = linear->prec_setup ? call_prec_setup : NULL;
    firk_prec_solve_fn solve = linear->prec_solve ? call_prec_solve : NULL;
    firk_jtimes_fn times = linear->jtimes       ? call_jtimes
                           : linear->jtimes_rhs ? difference_jtimes
                                                : NULL;

    if (linear->banded || linear->diagonal) {
        setup = linear->banded ? firk_cv_banded_setup : firk_cv_diagonal_setup;
        solve = linear->banded ? firk_cv_banded_solve : firk_cv_diagonal_solve;
    }
    if (linear->gmres == SUN_GMRES_PLAIN) {
        setup = NULL;
        solve = NULL;
    }
    if ((setup || linear->jtimes_setup) && !firk_sun_reserve(&mem->work, mem->state))
        return sun_fail(mem, CV_MEM_FAIL, "CVode", "no memory for a work vector");
    SUN_TRY(sun_check_linear(mem, firk_set_preconditioner(mem->solver, setup, solve)));
    return sun_check_linear(
        mem, firk_set_jacobian_times(mem->solver, linear->jtimes_setup ? call_jtimes_setup : NULL,
                                     times));
}

int sun_configure_linear(cv_memory *mem)
{
    cv_linear *linear = &mem->linear;

    if (!linear->solver && !linear->diagonal && !mem->needs_no_linear_solver && !mem->fixed_point &&
        mem->lmm == CV_BDF)
        return sun_fail(mem, CV_NLS_INIT_FAIL, "CVode", "Newton's method needs a linear solver");

    SUN_TRY(sun_choose_linear(mem));
    linear->served = linear->served || mem->fixed_point;

    cv_algebra algebra = {linear->served ? NULL : linear->solver, NULL, NULL};

    if (!linear->system && !mem->fixed_point) {
        algebra.matrix = linear->matrix;
        algebra.jacobian = linear->jacobian ? call_jacobian : NULL;
    } else if (algebra.solver && !firk_cv_linsys_wrap(mem, &algebra)) {
        return sun_fail(mem, CV_MEM_FAIL, "CVode", "no memory for the linear system");
    }
    SUN_TRY(
        sun_check_linear(mem, firk_set_jacobian(mem->solver, algebra.matrix, algebra.jacobian)));
    SUN_TRY(apply_iterative(mem));
    return sun_check_linear(mem, firk_set_linear_solver(mem->solver, algebra.solver));
}
