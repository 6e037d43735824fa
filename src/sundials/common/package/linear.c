/* The program's linear solver, and when one of firk's stands in for it. */
#include "package.h"

#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <string.h>

/* A program that asks for more Krylov vectors than firk's GMRES has probably needs them. */
static const int gmres_vectors = 20;

void sun_detach_linear(sun_memory *mem)
{
    sun_banded_destroy(mem->linear.banded);
    if (mem->linear.lent)
        SUNMatDestroy(mem->linear.lent);
    mem->linear = (sun_linear){0};
    mem->stale |= SUN_STALE_LINEAR;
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

int API(SetLinearSolver)(void *handle, SUNLinearSolver LS, SUNMatrix A)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_linear_handle(mem, __func__));

    const char *reason = mismatch(LS, A);

    if (reason)
        return sun_fail_linear(mem, LS_FLAG(ILL_INPUT), __func__, "%s", reason);
    sun_detach_linear(mem);
    mem->linear.solver = LS;
    mem->linear.matrix = A;
    return LS_FLAG(SUCCESS);
}

int sun_change_linear(sun_memory *mem, sun_linear_part part, const char *function)
{
    SUN_TRY(sun_need_linear(mem, function));

    SUNLinearSolver solver = mem->linear.solver;

    if (!solver)
        return sun_fail_linear(mem, LS_FLAG(ILL_INPUT), function,
                               "the diagonal solver has no such setting");
    if (part == SUN_PART_MATRIX && !mem->linear.matrix)
        return sun_fail_linear(mem, LS_FLAG(ILL_INPUT), function, "the solver was given no matrix");
    if (part == SUN_PART_PRODUCT && !solver->ops->setatimes)
        return sun_fail_linear(mem, LS_FLAG(ILL_INPUT), function, "the solver uses no products");
    if (part == SUN_PART_PRECONDITIONER && !solver->ops->setpreconditioner)
        return sun_fail_linear(mem, LS_FLAG(ILL_INPUT), function,
                               "the solver takes no preconditioner");
    mem->stale |= SUN_STALE_LINEAR;
    return LS_FLAG(SUCCESS);
}

int sun_jacobian_returned(sun_memory *mem, int flag)
{
    mem->linear.jacobian_flag = flag < 0   ? LS_FLAG(JACFUNC_UNRECVR)
                                : flag > 0 ? LS_FLAG(JACFUNC_RECVR)
                                           : LS_FLAG(SUCCESS);
    return sun_returned(mem, flag, FLAG(LSETUP_FAIL));
}

static SUNMatrix_ID storage_of(SUNMatrix A)
{
    return A->ops->getid ? A->ops->getid(A) : SUNMATRIX_CUSTOM;
}

/* Whether this is SUNDIALS's dense, band or KLU solver, whose work firk does faster itself. */
static bool is_recognised(const sun_linear *linear)
{
    SUNLinearSolver solver = linear->solver;
    const SUNLinearSolver_ID id =
        solver->ops->getid ? solver->ops->getid(solver) : SUNLINEARSOLVER_CUSTOM;

    if (!linear->matrix || storage_of(linear->matrix) == SUNMATRIX_CUSTOM)
        return false;
    return id == SUNLINEARSOLVER_DENSE || id == SUNLINEARSOLVER_LAPACKDENSE ||
           id == SUNLINEARSOLVER_BAND || id == SUNLINEARSOLVER_LAPACKBAND ||
           id == SUNLINEARSOLVER_KLU;
}

/* firk's GMRES is SPGMR too, but on its own faster vectors, and preconditioned from the left. */
static sun_gmres gmres_kind(const sun_linear *linear)
{
    if (!linear->solver || linear->matrix || linear->solver->ops->solve != SUNLinSolSolve_SPGMR)
        return SUN_GMRES_OTHER;

    const struct _SUNLinearSolverContent_SPGMR *settings = linear->solver->content;

    if (settings->maxl > gmres_vectors)
        return SUN_GMRES_OTHER;
    if (settings->pretype == SUN_PREC_LEFT && (linear->prec_solve || linear->banded))
        return SUN_GMRES_LEFT;
    return settings->pretype == SUN_PREC_NONE ? SUN_GMRES_PLAIN : SUN_GMRES_OTHER;
}

/* firk learns the sides of a preconditioner once, so it must start again if they change. */
static int gmres_sides(const sun_linear *linear)
{
    if (!linear->solver || linear->solver->ops->solve != SUNLinSolSolve_SPGMR)
        return SUN_PREC_NONE;
    return ((const struct _SUNLinearSolverContent_SPGMR *)linear->solver->content)->pretype;
}

void sun_review_linear(sun_memory *mem)
{
    if (gmres_kind(&mem->linear) != mem->linear.gmres ||
        gmres_sides(&mem->linear) != mem->linear.sides)
        mem->stale |= SUN_STALE_LINEAR;
}

bool sun_is_sparse_and_empty(SUNMatrix A)
{
    return A && storage_of(A) == SUNMATRIX_SPARSE && SM_INDEXPTRS_S(A)[SM_NP_S(A)] == 0;
}

int sun_check_linear(const sun_memory *mem, firk_status status)
{
    if (status == FIRK_OK || status == FIRK_ERR_MEMORY)
        return sun_translate(mem, status, SOLVE_NAME);
    return sun_fail(mem, FLAG(LINIT_FAIL), SOLVE_NAME, "firk: %s", firk_message(mem->solver));
}

static int apply_options(sun_memory *mem)
{
    const char *options = sun_implied_options(mem);

    if (mem->implied_options)
        SUN_TRY(sun_check_linear(mem, firk_set_options(mem->solver, "linear=auto pattern=given")));
    mem->implied_options = options != NULL;
    if (options)
        SUN_TRY(sun_check_linear(mem, firk_set_options(mem->solver, options)));
    return sun_apply_options(mem, SOLVE_NAME);
}

/* Whether an option, the user's or an implied one, has chosen the back end. */
static bool is_overridden(sun_memory *mem)
{
    return ((mem->options || mem->implied_options) &&
            strcmp(firk_get_option(mem->solver, "linear"), "auto") != 0);
}

int sun_choose_linear(sun_memory *mem)
{
    sun_linear *linear = &mem->linear;

    linear->gmres = gmres_kind(linear);
    linear->sides = gmres_sides(linear);

    /* Without a solver, `linear` reads as it was set and not as a choice made earlier. */
    SUN_TRY(sun_check_linear(mem, firk_set_linear_solver(mem->solver, NULL)));
    SUN_TRY(apply_options(mem));
    linear->served = !linear->solver || (is_recognised(linear) && !sun_needs_own_solver(linear)) ||
                     is_overridden(mem);
    return FLAG(SUCCESS);
}

int API(SetJacTimes)(void *handle, TYPE(LsJacTimesSetupFn) jtsetup, TYPE(LsJacTimesVecFn) jtimes)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_change_linear(mem, SUN_PART_PRODUCT, __func__));
    mem->linear.jtimes_setup = jtimes ? jtsetup : NULL;
    mem->linear.jtimes = jtimes;
    mem->linear.jtimes_rhs = NULL;
    return LS_FLAG(SUCCESS);
}

int SET_JTIMES_RHS()(void *handle, sun_rhs_fn rhs)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_change_linear(mem, SUN_PART_NONE, __func__));
    if (mem->linear.jtimes)
        return sun_fail_linear(mem, LS_FLAG(ILL_INPUT), __func__,
                               "the products are not differences");
    mem->linear.jtimes_rhs = rhs;
    return LS_FLAG(SUCCESS);
}

int API(SetPreconditioner)(void *handle, TYPE(LsPrecSetupFn) pset, TYPE(LsPrecSolveFn) psolve)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_change_linear(mem, SUN_PART_PRECONDITIONER, __func__));
    sun_banded_destroy(mem->linear.banded);
    mem->linear.banded = NULL;
    mem->linear.prec_setup = pset;
    mem->linear.prec_solve = psolve;
    return LS_FLAG(SUCCESS);
}

int sun_copy_jacobian(sun_memory *mem, const char *function)
{
    sun_linear *linear = &mem->linear;

    if (!linear->lent)
        linear->lent = SUNMatClone(linear->matrix);
    if (!linear->lent)
        return sun_fail_linear(mem, LS_FLAG(MEM_FAIL), function,
                               "no memory for a copy of the Jacobian");
    if (firk_get_jacobian(mem->solver, linear->lent, NULL, NULL) == FIRK_OK)
        return LS_FLAG(SUCCESS);
    SUNMatDestroy(linear->lent); /* it may lack its arrays */
    linear->lent = NULL;
    return sun_fail_linear(mem, LS_FLAG(SUNMAT_FAIL), function, "firk: %s",
                           firk_message(mem->solver));
}
