/* The program's linear solver, Jacobian and preconditioner. */
#include "memory.h"

#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <string.h>

/* A program that asks for more Krylov vectors than firk's GMRES has probably needs them. */
static const int gmres_vectors = 20;

void firk_cv_detach_linear(cv_memory *mem)
{
    firk_cv_banded_destroy(mem->linear.banded);
    if (mem->linear.lent)
        SUNMatDestroy(mem->linear.lent);
    mem->linear = (cv_linear){0};
    mem->stale |= CV_STALE_LINEAR;
}

/* Why a solver and a matrix cannot work together, or NULL. */
static const char *mismatch(SUNLinearSolver solver, SUNMatrix matrix)
{
    if (!solver || !solver->ops->gettype || !solver->ops->solve)
        return "the solver is NULL or lacks an operation";
    switch (solver->ops->gettype(solver)) {
    case SUNLINEARSOLVER_MATRIX_EMBEDDED:
        return matrix ? "a matrix-embedded solver takes no matrix" : NULL;
    case SUNLINEARSOLVER_ITERATIVE:
        return solver->ops->setatimes ? NULL : "a matrix-free solver needs setatimes";
    default:
        return matrix ? NULL : "this solver needs a matrix";
    }
}

int CVodeSetLinearSolver(void *cvode_mem, SUNLinearSolver LS, SUNMatrix A)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_linear_handle(mem, __func__));

    const char *reason = mismatch(LS, A);

    if (reason)
        return cv_fail_linear(mem, CVLS_ILL_INPUT, __func__, "%s", reason);
    firk_cv_detach_linear(mem);
    mem->linear.solver = LS;
    mem->linear.matrix = A;
    return CVLS_SUCCESS;
}

int firk_cv_change_linear(cv_memory *mem, cv_linear_part part, const char *function)
{
    CV_TRY(cv_need_linear(mem, function));

    SUNLinearSolver solver = mem->linear.solver;

    if (!solver)
        return cv_fail_linear(mem, CVLS_ILL_INPUT, function, "CVDiag has no such setting");
    if (part == CV_PART_MATRIX && !mem->linear.matrix)
        return cv_fail_linear(mem, CVLS_ILL_INPUT, function, "the solver was given no matrix");
    if (part == CV_PART_PRODUCT && !solver->ops->setatimes)
        return cv_fail_linear(mem, CVLS_ILL_INPUT, function, "the solver uses no products");
    if (part == CV_PART_PRECONDITIONER && !solver->ops->setpreconditioner)
        return cv_fail_linear(mem, CVLS_ILL_INPUT, function, "the solver takes no preconditioner");
    mem->stale |= CV_STALE_LINEAR;
    return CVLS_SUCCESS;
}

int CVodeSetJacFn(void *cvode_mem, CVLsJacFn jac)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(firk_cv_change_linear(mem, jac ? CV_PART_MATRIX : CV_PART_NONE, __func__));
    mem->linear.jacobian = jac;
    mem->linear.system = NULL;
    return CVLS_SUCCESS;
}

int CVodeSetLinSysFn(void *cvode_mem, CVLsLinSysFn linsys)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(firk_cv_change_linear(mem, linsys ? CV_PART_MATRIX : CV_PART_NONE, __func__));
    mem->linear.system = linsys;
    return CVLS_SUCCESS;
}

int CVodeSetJacTimes(void *cvode_mem, CVLsJacTimesSetupFn jtsetup, CVLsJacTimesVecFn jtimes)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(firk_cv_change_linear(mem, CV_PART_PRODUCT, __func__));
    mem->linear.jtimes_setup = jtimes ? jtsetup : NULL;
    mem->linear.jtimes = jtimes;
    mem->linear.jtimes_rhs = NULL;
    return CVLS_SUCCESS;
}

int CVodeSetJacTimesRhsFn(void *cvode_mem, CVRhsFn jtimesRhsFn)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(firk_cv_change_linear(mem, CV_PART_NONE, __func__));
    if (mem->linear.jtimes)
        return cv_fail_linear(mem, CVLS_ILL_INPUT, __func__, "the products are not differences");
    mem->linear.jtimes_rhs = jtimesRhsFn;
    return CVLS_SUCCESS;
}

int CVodeSetPreconditioner(void *cvode_mem, CVLsPrecSetupFn pset, CVLsPrecSolveFn psolve)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(firk_cv_change_linear(mem, CV_PART_PRECONDITIONER, __func__));
    firk_cv_banded_destroy(mem->linear.banded);
    mem->linear.banded = NULL;
    mem->linear.prec_setup = pset;
    mem->linear.prec_solve = psolve;
    return CVLS_SUCCESS;
}

int firk_cv_jacobian_returned(cv_memory *mem, int flag)
{
    mem->linear.jacobian_flag = flag < 0   ? CVLS_JACFUNC_UNRECVR
                                : flag > 0 ? CVLS_JACFUNC_RECVR
                                           : CVLS_SUCCESS;
    return cv_returned(mem, flag, CV_LSETUP_FAIL);
}

static int call_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
                         N_Vector tmp2, N_Vector tmp3)
{
    cv_memory *mem = data;

    CV_TRY(firk_cv_prime(mem, t, y, tmp1));
    return firk_cv_jacobian_returned(
        mem, mem->linear.jacobian(t, y, fy, J, mem->user_data, tmp1, tmp2, tmp3));
}

static int call_jtimes_setup(double t, N_Vector y, N_Vector fy, void *data)
{
    cv_memory *mem = data;

    CV_TRY(firk_cv_prime(mem, t, y, mem->work));
    return cv_returned(mem, mem->linear.jtimes_setup(t, y, fy, mem->user_data), CV_LSOLVE_FAIL);
}

static int call_jtimes(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void *data,
                       N_Vector tmp)
{
    cv_memory *mem = data;

    return cv_returned(mem, mem->linear.jtimes(v, Jv, t, y, fy, mem->user_data, tmp),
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
    CV_TRY(cv_returned(mem, mem->linear.jtimes_rhs(t, tmp, Jv, mem->user_data), CV_LSOLVE_FAIL));
    N_VLinearSum(size, Jv, -size, fy, Jv);
    return 0;
}

static int call_prec_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                           sunbooleantype *jcur, double gamma, void *data)
{
    cv_memory *mem = data;

    CV_TRY(firk_cv_prime(mem, t, y, mem->work));
    CV_TRY(cv_returned(mem, mem->linear.prec_setup(t, y, fy, jok, jcur, gamma, mem->user_data),
                       CV_LSETUP_FAIL));
    if (*jcur)
        cv_note_renewal(mem, t);
    return 0;
}

static int call_prec_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                           double delta, int side, void *data)
{
    cv_memory *mem = data;

    return cv_returned(mem,
                       mem->linear.prec_solve(t, y, fy, r, z, gamma, delta, side, mem->user_data),
                       CV_LSOLVE_FAIL);
}

static SUNMatrix_ID storage_of(SUNMatrix A)
{
    return A->ops->getid ? A->ops->getid(A) : SUNMATRIX_CUSTOM;
}

/* Whether this is SUNDIALS's dense, band or KLU solver, whose work firk does faster itself. */
static bool is_recognised(const cv_linear *linear)
{
    SUNLinearSolver solver = linear->solver;
    const SUNLinearSolver_ID id =
        solver->ops->getid ? solver->ops->getid(solver) : SUNLINEARSOLVER_CUSTOM;

    if (linear->system || !linear->matrix || storage_of(linear->matrix) == SUNMATRIX_CUSTOM)
        return false;
    return id == SUNLINEARSOLVER_DENSE || id == SUNLINEARSOLVER_LAPACKDENSE ||
           id == SUNLINEARSOLVER_BAND || id == SUNLINEARSOLVER_LAPACKBAND ||
           id == SUNLINEARSOLVER_KLU;
}

/* firk's GMRES is SPGMR too, but on its own faster vectors, and preconditioned from the left. */
static cv_gmres gmres_kind(const cv_linear *linear)
{
    if (!linear->solver || linear->matrix || linear->solver->ops->solve != SUNLinSolSolve_SPGMR)
        return CV_GMRES_OTHER;

    const struct _SUNLinearSolverContent_SPGMR *settings = linear->solver->content;

    if (settings->maxl > gmres_vectors)
        return CV_GMRES_OTHER;
    if (settings->pretype == SUN_PREC_LEFT && (linear->prec_solve || linear->banded))
        return CV_GMRES_LEFT;
    return settings->pretype == SUN_PREC_NONE ? CV_GMRES_PLAIN : CV_GMRES_OTHER;
}

/* firk learns the sides of a preconditioner once, so it must start again if they change. */
static int gmres_sides(const cv_linear *linear)
{
    if (!linear->solver || linear->solver->ops->solve != SUNLinSolSolve_SPGMR)
        return SUN_PREC_NONE;
    return ((const struct _SUNLinearSolverContent_SPGMR *)linear->solver->content)->pretype;
}

void firk_cv_review_linear(cv_memory *mem)
{
    if (gmres_kind(&mem->linear) != mem->linear.gmres ||
        gmres_sides(&mem->linear) != mem->linear.sides)
        mem->stale |= CV_STALE_LINEAR;
}

static bool is_sparse_and_empty(SUNMatrix A)
{
    return A && storage_of(A) == SUNMATRIX_SPARSE && SM_INDEXPTRS_S(A)[SM_NP_S(A)] == 0;
}

static int check(const cv_memory *mem, firk_status status)
{
    if (status == FIRK_OK || status == FIRK_ERR_MEMORY)
        return firk_cv_translate(mem, status, "CVode");
    return cv_fail(mem, CV_LINIT_FAIL, "CVode", "firk: %s", firk_message(mem->solver));
}

/* The options that the program's choice of solvers stands for. */
static const char *implied_options(const cv_memory *mem)
{
    const cv_linear *linear = &mem->linear;

    if (mem->fixed_point)
        return "linear=none";
    if (linear->diagonal || linear->gmres != CV_GMRES_OTHER)
        return "linear=krylov";
    if (!linear->solver)
        return mem->needs_no_linear_solver ? "linear=krylov" : "linear=none";
    if (is_sparse_and_empty(linear->matrix) && !linear->jacobian && !linear->system)
        return "pattern=detect";
    return NULL;
}

static int apply_options(cv_memory *mem)
{
    const char *options = implied_options(mem);

    if (mem->implied_options)
        CV_TRY(check(mem, firk_set_options(mem->solver, "linear=auto pattern=given")));
    mem->implied_options = options != NULL;
    if (options)
        CV_TRY(check(mem, firk_set_options(mem->solver, options)));
    return firk_cv_apply_options(mem, "CVode");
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
    if (linear->gmres == CV_GMRES_PLAIN) {
        setup = NULL;
        solve = NULL;
    }
    if ((setup || linear->jtimes_setup) && !firk_sun_reserve(&mem->work, mem->state))
        return cv_fail(mem, CV_MEM_FAIL, "CVode", "no memory for a work vector");
    CV_TRY(check(mem, firk_set_preconditioner(mem->solver, setup, solve)));
    return check(mem, firk_set_jacobian_times(
                          mem->solver, linear->jtimes_setup ? call_jtimes_setup : NULL, times));
}

/* Whether an option, the user's or an implied one, has chosen the back end. */
static bool is_overridden(cv_memory *mem)
{
    return mem->fixed_point || ((mem->options || mem->implied_options) &&
                                strcmp(firk_get_option(mem->solver, "linear"), "auto") != 0);
}

int firk_cv_configure_linear(cv_memory *mem)
{
    cv_linear *linear = &mem->linear;

    if (!linear->solver && !linear->diagonal && !mem->needs_no_linear_solver && !mem->fixed_point &&
        mem->lmm == CV_BDF)
        return cv_fail(mem, CV_NLS_INIT_FAIL, "CVode", "Newton's method needs a linear solver");

    linear->gmres = gmres_kind(linear);
    linear->sides = gmres_sides(linear);

    /* Without a solver, `linear` reads as it was set and not as a choice made earlier. */
    CV_TRY(check(mem, firk_set_linear_solver(mem->solver, NULL)));
    CV_TRY(apply_options(mem));
    linear->served = !linear->solver || is_recognised(linear) || is_overridden(mem);

    cv_algebra algebra = {linear->served ? NULL : linear->solver, NULL, NULL};

    if (!linear->system && !mem->fixed_point) {
        algebra.matrix = linear->matrix;
        algebra.jacobian = linear->jacobian ? call_jacobian : NULL;
    } else if (algebra.solver && !firk_cv_linsys_wrap(mem, &algebra)) {
        return cv_fail(mem, CV_MEM_FAIL, "CVode", "no memory for the linear system");
    }
    CV_TRY(check(mem, firk_set_jacobian(mem->solver, algebra.matrix, algebra.jacobian)));
    CV_TRY(apply_iterative(mem));
    return check(mem, firk_set_linear_solver(mem->solver, algebra.solver));
}
