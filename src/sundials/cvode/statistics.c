/* Counters and the state of the integration. All of them may be read from inside a callback. */
#include "memory.h"

#include "common/statistics.h"

#include <float.h>
#include <math.h>

static double quantity(const cv_memory *mem, firk_quantity which)
{
    return mem->solver ? firk_get_quantity(mem->solver, which) : 0;
}

static long rhs_evals(const cv_memory *mem)
{
    return cv_count(mem, FIRK_RHS_EVALS) - cv_count(mem, FIRK_DIFFERENCE_EVALS) +
           mem->progress.counts.probes + mem->progress.counts.primings;
}

static long difference_evals(const cv_memory *mem)
{
    return cv_count(mem, FIRK_DIFFERENCE_EVALS) + mem->progress.counts.difference_evals;
}

static long jacobians(const cv_memory *mem)
{
    return mem->linear.system && !mem->linear.served ? mem->progress.counts.jacobians
                                                     : cv_count(mem, FIRK_JACOBIANS);
}

/* Fixed-point iteration has no linear solver to set up. */
static long setups(const cv_memory *mem)
{
    const bool solves = mem->linear.solver || mem->linear.diagonal || mem->needs_no_linear_solver;

    return solves && !mem->fixed_point ? cv_count(mem, FIRK_LINEAR_SETUPS) : 0;
}

/* Defines a getter of one value, an expression in mem. */
#define GETTER(name, need, declaration, out, value)                                                \
    int name(void *cvode_mem, declaration)                                                         \
    {                                                                                              \
        const cv_memory *mem = cvode_mem;                                                          \
                                                                                                   \
        CV_TRY(need(mem, __func__));                                                               \
        *(out) = value;                                                                            \
        return CV_SUCCESS;                                                                         \
    }
#define COUNT(name, need, out, value) GETTER(name, need, long int *(out), out, value)
#define REAL(name, out, value) GETTER(name, cv_need_handle, sunrealtype *(out), out, value)

COUNT(CVodeGetNumSteps, cv_need_handle, nsteps, cv_count(mem, FIRK_STEPS))
COUNT(CVodeGetNumRhsEvals, cv_need_handle, nfevals, rhs_evals(mem))
COUNT(CVodeGetNumLinSolvSetups, cv_need_handle, nlinsetups, setups(mem))
COUNT(CVodeGetNumErrTestFails, cv_need_handle, netfails, cv_count(mem, FIRK_ERROR_FAILURES))
COUNT(CVodeGetNumStabLimOrderReds, cv_need_handle, nslred, 0)
COUNT(CVodeGetNumGEvals, cv_need_handle, ngevals, cv_count(mem, FIRK_ROOT_EVALS))
COUNT(CVodeGetNumNonlinSolvIters, cv_need_handle, nniters, cv_count(mem, FIRK_ITERATIONS))
COUNT(CVodeGetNumNonlinSolvConvFails, cv_need_handle, nnfails, cv_count(mem, FIRK_SOLVE_FAILURES))
COUNT(CVodeGetNumStepSolveFails, cv_need_handle, nncfails, cv_count(mem, FIRK_SOLVE_FAILURES))
COUNT(CVodeGetNumProjEvals, cv_need_projection, nproj, mem->progress.counts.projections)
COUNT(CVodeGetNumProjFails, cv_need_projection, nprf, cv_count(mem, FIRK_PROJECTION_FAILURES))

COUNT(CVodeGetNumJacEvals, cv_need_linear, njevals, jacobians(mem))
COUNT(CVodeGetNumLinRhsEvals, cv_need_linear, nfevalsLS, difference_evals(mem))
COUNT(CVodeGetNumPrecEvals, cv_need_linear, npevals, cv_count(mem, FIRK_PREC_SETUPS))
COUNT(CVodeGetNumPrecSolves, cv_need_linear, npsolves, cv_count(mem, FIRK_PREC_SOLVES))
COUNT(CVodeGetNumLinIters, cv_need_linear, nliters, cv_count(mem, FIRK_KRYLOV_ITERATIONS))
COUNT(CVodeGetNumLinConvFails, cv_need_linear, nlcfails, cv_count(mem, FIRK_KRYLOV_FAILURES))
COUNT(CVodeGetNumJTSetupEvals, cv_need_linear, njtsetups, cv_count(mem, FIRK_JTIMES_SETUPS))
COUNT(CVodeGetNumJtimesEvals, cv_need_linear, njvevals, cv_count(mem, FIRK_JTIMES_EVALS))

REAL(CVodeGetActualInitStep, hinused, quantity(mem, FIRK_FIRST_STEP))
REAL(CVodeGetLastStep, hlast, quantity(mem, FIRK_LAST_STEP))
REAL(CVodeGetCurrentStep, hcur, quantity(mem, FIRK_NEXT_STEP))

GETTER(CVodeGetLastOrder, cv_need_handle, int *qlast, qlast, firk_cv_order(mem))
GETTER(CVodeGetCurrentOrder, cv_need_handle, int *qcur, qcur, firk_cv_order(mem))
GETTER(CVodeGetUserData, cv_need_handle, void **user_data, user_data, mem->user_data)

int CVodeGetCurrentTime(void *cvode_mem, sunrealtype *tcur)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    *tcur = mem->progress.t_told = quantity(mem, FIRK_TIME);
    return CV_SUCCESS;
}

int CVodeGetCurrentGamma(void *cvode_mem, sunrealtype *gamma)
{
    const cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (!mem->solver || firk_get_linearization(mem->solver, NULL, NULL, NULL, gamma) != FIRK_OK)
        *gamma = quantity(mem, FIRK_NEXT_STEP) / fmax((double)cv_count(mem, FIRK_STAGES), 1);
    return CV_SUCCESS;
}

static int get_vector(const cv_memory *mem, firk_vector which, N_Vector out, const char *function)
{
    CV_TRY(cv_need_state(mem, function));
    return firk_cv_translate(mem, firk_get_vector(mem->solver, which, out), function);
}

int CVodeGetErrWeights(void *cvode_mem, N_Vector eweight)
{
    return get_vector(cvode_mem, FIRK_ERROR_WEIGHTS, eweight, __func__);
}

int CVodeGetEstLocalErrors(void *cvode_mem, N_Vector ele)
{
    return get_vector(cvode_mem, FIRK_LOCAL_ERROR, ele, __func__);
}

int CVodeGetCurrentState(void *cvode_mem, N_Vector *y)
{
    const cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_state(mem, __func__));
    *y = mem->state;
    return get_vector(mem, FIRK_STATE, *y, __func__);
}

int CVodeComputeState(void *cvode_mem, N_Vector ycor, N_Vector y)
{
    N_Vector state = NULL;

    CV_TRY(CVodeGetCurrentState(cvode_mem, &state));
    N_VLinearSum(1, state, 1, ycor, y);
    return CV_SUCCESS;
}

int CVodeGetNonlinearSystemData(void *cvode_mem, sunrealtype *tcur, N_Vector *ypred, N_Vector *yn,
                                N_Vector *fn, sunrealtype *gamma, sunrealtype *rl1, N_Vector *zn1,
                                void **user_data)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_state(mem, __func__));
    if (!mem->zero) {
        if (!firk_sun_reserve(&mem->zero, mem->state))
            return cv_fail(mem, CV_MEM_FAIL, __func__, "no memory for a work vector");
        N_VConst(0, mem->zero);
    }
    if (firk_get_linearization(mem->solver, tcur, yn, fn, gamma) != FIRK_OK) {
        *tcur = quantity(mem, FIRK_TIME);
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

/* After CV_TOO_MUCH_ACC, the factor that puts the tolerances well above the rounding of y. */
int CVodeGetTolScaleFactor(void *cvode_mem, sunrealtype *tolsfac)
{
    static const double margin = 100;
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    *tolsfac = 1;
    if (mem->progress.last_flag != CV_TOO_MUCH_ACC)
        return CV_SUCCESS;
    if (!firk_sun_reserve(&mem->work, mem->state))
        return cv_fail(mem, CV_MEM_FAIL, __func__, "no memory for a work vector");
    CV_TRY(get_vector(mem, FIRK_STATE, mem->state, __func__));
    CV_TRY(get_vector(mem, FIRK_ERROR_WEIGHTS, mem->work, __func__));
    *tolsfac = fmax(2, margin * DBL_EPSILON * N_VWrmsNorm(mem->state, mem->work));
    return CV_SUCCESS;
}

int CVodeGetIntegratorStats(void *cvode_mem, long int *nsteps, long int *nfevals,
                            long int *nlinsetups, long int *netfails, int *qlast, int *qcur,
                            sunrealtype *hinused, sunrealtype *hlast, sunrealtype *hcur,
                            sunrealtype *tcur)
{
    CV_TRY(cv_need_handle(cvode_mem, __func__));
    CVodeGetNumSteps(cvode_mem, nsteps);
    CVodeGetNumRhsEvals(cvode_mem, nfevals);
    CVodeGetNumLinSolvSetups(cvode_mem, nlinsetups);
    CVodeGetNumErrTestFails(cvode_mem, netfails);
    CVodeGetLastOrder(cvode_mem, qlast);
    CVodeGetCurrentOrder(cvode_mem, qcur);
    CVodeGetActualInitStep(cvode_mem, hinused);
    CVodeGetLastStep(cvode_mem, hlast);
    CVodeGetCurrentStep(cvode_mem, hcur);
    *tcur = quantity(cvode_mem, FIRK_TIME);
    return CV_SUCCESS;
}

int CVodeGetNonlinSolvStats(void *cvode_mem, long int *nniters, long int *nnfails)
{
    CV_TRY(cv_need_handle(cvode_mem, __func__));
    CVodeGetNumNonlinSolvIters(cvode_mem, nniters);
    return CVodeGetNumNonlinSolvConvFails(cvode_mem, nnfails);
}

int CVodeGetLinSolveStats(void *cvode_mem, long int *njevals, long int *nfevalsLS,
                          long int *nliters, long int *nlcfails, long int *npevals,
                          long int *npsolves, long int *njtsetups, long int *njtimes)
{
    CV_TRY(cv_need_linear(cvode_mem, __func__));
    CVodeGetNumJacEvals(cvode_mem, njevals);
    CVodeGetNumLinRhsEvals(cvode_mem, nfevalsLS);
    CVodeGetNumLinIters(cvode_mem, nliters);
    CVodeGetNumLinConvFails(cvode_mem, nlcfails);
    CVodeGetNumPrecEvals(cvode_mem, npevals);
    CVodeGetNumPrecSolves(cvode_mem, npsolves);
    CVodeGetNumJTSetupEvals(cvode_mem, njtsetups);
    return CVodeGetNumJtimesEvals(cvode_mem, njtimes);
}

int CVodeGetLastLinFlag(void *cvode_mem, long int *flag)
{
    const cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_linear(mem, __func__));
    *flag = mem->linear.jacobian_flag;
    if (*flag == CVLS_SUCCESS && mem->linear.solver && !mem->linear.served)
        *flag = (long)SUNLinSolLastFlag(mem->linear.solver);
    return CVLS_SUCCESS;
}

/* firk keeps no account of its memory, so these two count the vectors that it cannot do without. */
static int count_vectors(const cv_memory *mem, long count, long *reals, long *integers)
{
    *reals = mem->state ? count * (long)N_VGetLength(mem->state) : 0;
    *integers = mem->state ? count : 0;
    return CV_SUCCESS;
}

/* State, weights and error; and a value, a slope and a coefficient for each stage. */
int CVodeGetWorkSpace(void *cvode_mem, long int *lenrw, long int *leniw)
{
    CV_TRY(cv_need_handle(cvode_mem, __func__));
    return count_vectors(cvode_mem, 3 + 3 * cv_count(cvode_mem, FIRK_STAGES), lenrw, leniw);
}

/* A right-hand side for each stage. */
int CVodeGetLinWorkSpace(void *cvode_mem, long int *lenrwLS, long int *leniwLS)
{
    CV_TRY(cv_need_linear(cvode_mem, __func__));
    return count_vectors(cvode_mem, cv_count(cvode_mem, FIRK_STAGES), lenrwLS, leniwLS);
}

static void print_steps(firk_sun_printer to, const cv_memory *mem)
{
    firk_sun_print_count(to, "Steps", cv_count(mem, FIRK_STEPS));
    firk_sun_print_count(to, "Error test fails", cv_count(mem, FIRK_ERROR_FAILURES));
    firk_sun_print_count(to, "NLS step fails", cv_count(mem, FIRK_SOLVE_FAILURES));
    if (FIRK_SUNDIALS_SINCE(7, 6, 0)) { /* -1: unknown */
        firk_sun_print_count(to, "Constraint fails", mem->constraints ? -1 : 0);
        firk_sun_print_count(to, "Constraint corrections", mem->constraints ? -1 : 0);
    }
    firk_sun_print_real(to, "Initial step size", quantity(mem, FIRK_FIRST_STEP));
    firk_sun_print_real(to, "Last step size", quantity(mem, FIRK_LAST_STEP));
    firk_sun_print_real(to, "Current step size", quantity(mem, FIRK_NEXT_STEP));
    firk_sun_print_count(to, "Last method order", firk_cv_order(mem));
    firk_sun_print_count(to, "Current method order", firk_cv_order(mem));
    firk_sun_print_count(to, "Stab. lim. order reductions", 0);
}

static void print_linear(firk_sun_printer to, const cv_memory *mem)
{
    const long iterations = cv_count(mem, FIRK_ITERATIONS);

    firk_sun_print_count(to, "Jac fn evals", jacobians(mem));
    firk_sun_print_count(to, "LS RHS fn evals", difference_evals(mem));
    firk_sun_print_count(to, "Prec setup evals", cv_count(mem, FIRK_PREC_SETUPS));
    firk_sun_print_count(to, "Prec solves", cv_count(mem, FIRK_PREC_SOLVES));
    firk_sun_print_count(to, "LS iters", cv_count(mem, FIRK_KRYLOV_ITERATIONS));
    firk_sun_print_count(to, "LS fails", cv_count(mem, FIRK_KRYLOV_FAILURES));
    firk_sun_print_count(to, "Jac-times setups", cv_count(mem, FIRK_JTIMES_SETUPS));
    firk_sun_print_count(to, "Jac-times evals", cv_count(mem, FIRK_JTIMES_EVALS));
    firk_sun_print_ratio(to, "LS iters per NLS iter", cv_count(mem, FIRK_KRYLOV_ITERATIONS),
                         iterations);
    firk_sun_print_ratio(to, "Jac evals per NLS iter", jacobians(mem), iterations);
    firk_sun_print_ratio(to, "Prec evals per NLS iter", cv_count(mem, FIRK_PREC_SETUPS),
                         iterations);
}

/* The names and their order are CVODE's, since scripts read them. */
int CVodePrintAllStats(void *cvode_mem, FILE *outfile, SUNOutputFormat fmt)
{
    const cv_memory *mem = cvode_mem;
    const firk_sun_printer to = {outfile, fmt == SUN_OUTPUTFORMAT_TABLE};

    CV_TRY(cv_need_handle(mem, __func__));
    if (!outfile || (!to.table && fmt != SUN_OUTPUTFORMAT_CSV))
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the file is NULL or the format unknown");
    firk_sun_print_time(to, quantity(mem, FIRK_TIME));
    print_steps(to, mem);
    firk_sun_print_count(to, "RHS fn evals", rhs_evals(mem));
    firk_sun_print_count(to, "NLS iters", cv_count(mem, FIRK_ITERATIONS));
    firk_sun_print_count(to, "NLS fails", cv_count(mem, FIRK_SOLVE_FAILURES));
    firk_sun_print_ratio(to, "NLS iters per step", cv_count(mem, FIRK_ITERATIONS),
                         cv_count(mem, FIRK_STEPS));
    firk_sun_print_count(to, "LS setups", setups(mem));
    if (mem->linear.solver || mem->linear.diagonal)
        print_linear(to, mem);
    firk_sun_print_count(to, "Root fn evals", cv_count(mem, FIRK_ROOT_EVALS));
    if (mem->project) {
        firk_sun_print_count(to, "Projection fn evals", mem->progress.counts.projections);
        firk_sun_print_count(to, "Projection fails", cv_count(mem, FIRK_PROJECTION_FAILURES));
    }
    firk_sun_print_end(to);
    return CV_SUCCESS;
}
