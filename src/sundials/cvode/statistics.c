/* CVODE's own counters, and the state of its integration. All of them may be read from inside a
 * callback. */
#include "memory.h"

#include "common/package/getters.h"

#include <math.h>

long sun_jacobians(const cv_memory *mem)
{
    return mem->linear.system && !mem->linear.served ? mem->progress.counts.jacobians
                                                     : sun_count(mem, FIRK_JACOBIANS);
}

/* Fixed-point iteration has no linear solver to set up. */
long sun_setups(const cv_memory *mem)
{
    const bool solves = mem->linear.solver || mem->linear.diagonal || mem->needs_no_linear_solver;

    return solves && !mem->fixed_point ? sun_count(mem, FIRK_LINEAR_SETUPS) : 0;
}

COUNT(CVodeGetNumRhsEvals, sun_need_handle, nfevals, sun_rhs_evals(mem))
COUNT(CVodeGetNumStabLimOrderReds, sun_need_handle, nslred, 0)
COUNT(CVodeGetNumProjEvals, cv_need_projection, nproj, mem->progress.counts.projections)
COUNT(CVodeGetNumProjFails, cv_need_projection, nprf, sun_count(mem, FIRK_PROJECTION_FAILURES))

COUNT(CVodeGetNumLinRhsEvals, sun_need_linear, nfevalsLS, sun_difference_evals(mem))

int CVodeGetCurrentGamma(void *cvode_mem, sunrealtype *gamma)
{
    const cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (!mem->solver || firk_get_linearization(mem->solver, NULL, NULL, NULL, gamma) != FIRK_OK)
        *gamma = sun_quantity(mem, FIRK_NEXT_STEP) / fmax((double)sun_count(mem, FIRK_STAGES), 1);
    return CV_SUCCESS;
}

int CVodeGetCurrentState(void *cvode_mem, N_Vector *y)
{
    const cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    *y = mem->state;
    return sun_get_vector(mem, FIRK_STATE, *y, __func__);
}

int CVodeComputeState(void *cvode_mem, N_Vector ycor, N_Vector y)
{
    N_Vector state = NULL;

    SUN_TRY(CVodeGetCurrentState(cvode_mem, &state));
    N_VLinearSum(1, state, 1, ycor, y);
    return CV_SUCCESS;
}

int CVodeGetNonlinearSystemData(void *cvode_mem, sunrealtype *tcur, N_Vector *ypred, N_Vector *yn,
                                N_Vector *fn, sunrealtype *gamma, sunrealtype *rl1, N_Vector *zn1,
                                void **user_data)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    if (!mem->zero) {
        if (!firk_sun_reserve(&mem->zero, mem->state))
            return sun_fail(mem, CV_MEM_FAIL, __func__, "no memory for a work vector");
        N_VConst(0, mem->zero);
    }
    if (firk_get_linearization(mem->solver, tcur, yn, fn, gamma) != FIRK_OK) {
        *tcur = sun_quantity(mem, FIRK_TIME);
        *fn = mem->zero;
        CVodeGetCurrentState(mem, yn);
        CVodeGetCurrentGamma(mem, gamma);
    }
    *ypred = *yn;
    *rl1 = 1;
    *zn1 = mem->zero;
    *user_data = mem->user_data;
    return CV_SUCCESS;
}

int CVodeGetLinSolveStats(void *cvode_mem, long int *njevals, long int *nfevalsLS,
                          long int *nliters, long int *nlcfails, long int *npevals,
                          long int *npsolves, long int *njtsetups, long int *njtimes)
{
    SUN_TRY(sun_need_linear(cvode_mem, __func__));
    CVodeGetNumJacEvals(cvode_mem, njevals);
    CVodeGetNumLinRhsEvals(cvode_mem, nfevalsLS);
    CVodeGetNumLinIters(cvode_mem, nliters);
    CVodeGetNumLinConvFails(cvode_mem, nlcfails);
    CVodeGetNumPrecEvals(cvode_mem, npevals);
    CVodeGetNumPrecSolves(cvode_mem, npsolves);
    CVodeGetNumJTSetupEvals(cvode_mem, njtsetups);
    return CVodeGetNumJtimesEvals(cvode_mem, njtimes);
}

/* The names and their order are CVODE's, since scripts read them. */
int CVodePrintAllStats(void *cvode_mem, FILE *outfile, SUNOutputFormat fmt)
{
    const cv_memory *mem = cvode_mem;
    const firk_sun_printer to = {outfile, fmt == SUN_OUTPUTFORMAT_TABLE};

    SUN_TRY(sun_need_handle(mem, __func__));
    if (!outfile || (!to.table && fmt != SUN_OUTPUTFORMAT_CSV))
        return sun_fail(mem, CV_ILL_INPUT, __func__, "the file is NULL or the format unknown");
    firk_sun_print_time(to, sun_quantity(mem, FIRK_TIME));
    sun_print_steps(to, mem);
    firk_sun_print_count(to, "Stab. lim. order reductions", 0);
    firk_sun_print_count(to, "RHS fn evals", sun_rhs_evals(mem));
    firk_sun_print_count(to, "NLS iters", sun_count(mem, FIRK_ITERATIONS));
    firk_sun_print_count(to, "NLS fails", sun_count(mem, FIRK_SOLVE_FAILURES));
    firk_sun_print_ratio(to, "NLS iters per step", sun_count(mem, FIRK_ITERATIONS),
                         sun_count(mem, FIRK_STEPS));
    firk_sun_print_count(to, "LS setups", sun_setups(mem));
    if (mem->linear.solver || mem->linear.diagonal)
        sun_print_linear(to, mem);
    firk_sun_print_count(to, "Root fn evals", sun_count(mem, FIRK_ROOT_EVALS));
    if (mem->project) {
        firk_sun_print_count(to, "Projection fn evals", mem->progress.counts.projections);
        firk_sun_print_count(to, "Projection fails", sun_count(mem, FIRK_PROJECTION_FAILURES));
    }
    sun_print_parts(to, mem);
    firk_sun_print_end(to);
    return CV_SUCCESS;
}
