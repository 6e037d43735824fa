/* Counters and the state of the integration. All of them may be read from inside a callback. */
#include "package.h"

#include "common/package/getters.h"

#include <firk/sensitivity.h>

#include <float.h>
#include <math.h>

double sun_quantity(const sun_memory *mem, firk_quantity which)
{
    const sun_pieces *pieces = &mem->progress.pieces;

    if (pieces->last != 0 && which == FIRK_TIME)
        return mem->progress.t_return;
    if (pieces->last != 0 && which == FIRK_LAST_STEP)
        return pieces->last;
    if (pieces->last != 0 && which == FIRK_NEXT_STEP)
        return copysign(pieces->planned, pieces->last);
    return mem->solver ? firk_get_quantity(mem->solver, which) : 0;
}

long sun_rhs_evals(const sun_memory *mem)
{
    return sun_count(mem, FIRK_RHS_EVALS) - sun_count(mem, FIRK_DIFFERENCE_EVALS) +
           mem->progress.counts.probes + mem->progress.counts.primings;
}

long sun_difference_evals(const sun_memory *mem)
{
    const long of_sensitivities =
        firk_get_part_count(mem->solver, FIRK_SENSITIVITIES, FIRK_DIFFERENCE_EVALS);

    return sun_count(mem, FIRK_DIFFERENCE_EVALS) + mem->progress.counts.difference_evals -
           (of_sensitivities > 0 ? of_sensitivities : 0);
}

COUNT(API(GetNumSteps), sun_need_handle, nsteps, sun_count(mem, FIRK_STEPS))
COUNT(API(GetNumErrTestFails), sun_need_handle, netfails, sun_count(mem, FIRK_ERROR_FAILURES))
COUNT(API(GetNumGEvals), sun_need_handle, ngevals, sun_count(mem, FIRK_ROOT_EVALS))
COUNT(API(GetNumNonlinSolvIters), sun_need_handle, nniters, sun_count(mem, FIRK_ITERATIONS))
COUNT(API(GetNumNonlinSolvConvFails), sun_need_handle, nnfails, sun_count(mem, FIRK_SOLVE_FAILURES))
COUNT(API(GetNumStepSolveFails), sun_need_handle, nncfails, sun_count(mem, FIRK_SOLVE_FAILURES))
COUNT(API(GetNumPrecEvals), sun_need_linear, npevals, sun_count(mem, FIRK_PREC_SETUPS))
COUNT(API(GetNumPrecSolves), sun_need_linear, npsolves, sun_count(mem, FIRK_PREC_SOLVES))
COUNT(API(GetNumLinIters), sun_need_linear, nliters, sun_count(mem, FIRK_KRYLOV_ITERATIONS))
COUNT(API(GetNumLinConvFails), sun_need_linear, nlcfails, sun_count(mem, FIRK_KRYLOV_FAILURES))
COUNT(API(GetNumJTSetupEvals), sun_need_linear, njtsetups, sun_count(mem, FIRK_JTIMES_SETUPS))
COUNT(API(GetNumJtimesEvals), sun_need_linear, njvevals, sun_count(mem, FIRK_JTIMES_EVALS))
COUNT(API(GetNumLinSolvSetups), sun_need_handle, nlinsetups, sun_setups(mem))
COUNT(API(GetNumJacEvals), sun_need_linear, njevals, sun_jacobians(mem))
REAL(API(GetActualInitStep), hinused, sun_quantity(mem, FIRK_FIRST_STEP))
REAL(API(GetLastStep), hlast, sun_quantity(mem, FIRK_LAST_STEP))
REAL(API(GetCurrentStep), hcur, sun_quantity(mem, FIRK_NEXT_STEP))
GETTER(API(GetLastOrder), sun_need_handle, int *qlast, qlast, sun_order(mem))
GETTER(API(GetCurrentOrder), sun_need_handle, int *qcur, qcur, sun_order(mem))
GETTER(API(GetUserData), sun_need_handle, void **user_data, user_data, mem->user_data)

int API(GetCurrentTime)(void *handle, sunrealtype *tcur)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    *tcur = mem->progress.t_told = sun_quantity(mem, FIRK_TIME);
    return FLAG(SUCCESS);
}

int sun_get_vector(const sun_memory *mem, firk_vector which, N_Vector out, const char *function)
{
    SUN_TRY(sun_need_state(mem, function));
    return sun_translate(mem, firk_get_vector(mem->solver, which, out), function);
}

int API(GetErrWeights)(void *handle, N_Vector eweight)
{
    return sun_get_vector(handle, FIRK_ERROR_WEIGHTS, eweight, __func__);
}

int API(GetEstLocalErrors)(void *handle, N_Vector ele)
{
    return sun_get_vector(handle, FIRK_LOCAL_ERROR, ele, __func__);
}

/* After too much accuracy was asked for, the factor that puts the tolerances well above the
 * rounding of y. */
int API(GetTolScaleFactor)(void *handle, sunrealtype *tolsfac)
{
    static const double margin = 100;
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    *tolsfac = 1;
    if (mem->progress.last_flag != FLAG(TOO_MUCH_ACC))
        return FLAG(SUCCESS);
    if (!firk_sun_reserve(&mem->work, mem->state))
        return sun_fail(mem, FLAG(MEM_FAIL), __func__, "no memory for a work vector");
    SUN_TRY(sun_get_vector(mem, FIRK_STATE, mem->state, __func__));
    SUN_TRY(sun_get_vector(mem, FIRK_ERROR_WEIGHTS, mem->work, __func__));
    *tolsfac = fmax(2, margin * DBL_EPSILON * N_VWrmsNorm(mem->state, mem->work));
    return FLAG(SUCCESS);
}

int API(GetIntegratorStats)(void *handle, long int *nsteps, long int *nfevals, long int *nlinsetups,
                            long int *netfails, int *qlast, int *qcur, sunrealtype *hinused,
                            sunrealtype *hlast, sunrealtype *hcur, sunrealtype *tcur)
{
    SUN_TRY(sun_need_handle(handle, __func__));
    API(GetNumSteps)(handle, nsteps);
    *nfevals = sun_rhs_evals(handle);
    API(GetNumLinSolvSetups)(handle, nlinsetups);
    API(GetNumErrTestFails)(handle, netfails);
    API(GetLastOrder)(handle, qlast);
    API(GetCurrentOrder)(handle, qcur);
    API(GetActualInitStep)(handle, hinused);
    API(GetLastStep)(handle, hlast);
    API(GetCurrentStep)(handle, hcur);
    *tcur = sun_quantity(handle, FIRK_TIME);
    return FLAG(SUCCESS);
}

int API(GetNonlinSolvStats)(void *handle, long int *nniters, long int *nnfails)
{
    SUN_TRY(sun_need_handle(handle, __func__));
    API(GetNumNonlinSolvIters)(handle, nniters);
    return API(GetNumNonlinSolvConvFails)(handle, nnfails);
}

int API(GetLastLinFlag)(void *handle, long int *flag)
{
    const sun_memory *mem = handle;

    SUN_TRY(sun_need_linear(mem, __func__));
    *flag = mem->linear.jacobian_flag;
    if (*flag == LS_FLAG(SUCCESS) && mem->linear.solver && !mem->linear.served)
        *flag = (long)SUNLinSolLastFlag(mem->linear.solver);
    return LS_FLAG(SUCCESS);
}

/* firk keeps no account of its memory, so these two count the vectors that it cannot do without. */
static int count_vectors(const sun_memory *mem, long count, long *reals, long *integers)
{
    *reals = mem->state ? count * (long)N_VGetLength(mem->state) : 0;
    *integers = mem->state ? count : 0;
    return FLAG(SUCCESS);
}

/* State, weights and error; and a value, a slope and a coefficient for each stage. */
int API(GetWorkSpace)(void *handle, long int *lenrw, long int *leniw)
{
    SUN_TRY(sun_need_handle(handle, __func__));
    return count_vectors(handle, 3 + 3 * sun_count(handle, FIRK_STAGES), lenrw, leniw);
}

/* A right-hand side for each stage. */
int API(GetLinWorkSpace)(void *handle, long int *lenrwLS, long int *leniwLS)
{
    SUN_TRY(sun_need_linear(handle, __func__));
    return count_vectors(handle, sun_count(handle, FIRK_STAGES), lenrwLS, leniwLS);
}

void sun_print_steps(firk_sun_printer to, const sun_memory *mem)
{
    firk_sun_print_count(to, "Steps", sun_count(mem, FIRK_STEPS));
    firk_sun_print_count(to, "Error test fails", sun_count(mem, FIRK_ERROR_FAILURES));
    firk_sun_print_count(to, "NLS step fails", sun_count(mem, FIRK_SOLVE_FAILURES));
    if (FIRK_SUNDIALS_SINCE(7, 6, 0)) { /* -1: unknown */
        firk_sun_print_count(to, "Constraint fails", mem->constraints ? -1 : 0);
        firk_sun_print_count(to, "Constraint corrections", mem->constraints ? -1 : 0);
    }
    firk_sun_print_real(to, "Initial step size", sun_quantity(mem, FIRK_FIRST_STEP));
    firk_sun_print_real(to, "Last step size", sun_quantity(mem, FIRK_LAST_STEP));
    firk_sun_print_real(to, "Current step size", sun_quantity(mem, FIRK_NEXT_STEP));
    firk_sun_print_count(to, "Last method order", sun_order(mem));
    firk_sun_print_count(to, "Current method order", sun_order(mem));
}

void sun_print_linear(firk_sun_printer to, const sun_memory *mem)
{
    const long iterations = sun_count(mem, FIRK_ITERATIONS);

    firk_sun_print_count(to, "Jac fn evals", sun_jacobians(mem));
    firk_sun_print_count(to, DIFFERENCE_LABEL, sun_difference_evals(mem));
    firk_sun_print_count(to, "Prec setup evals", sun_count(mem, FIRK_PREC_SETUPS));
    firk_sun_print_count(to, "Prec solves", sun_count(mem, FIRK_PREC_SOLVES));
    firk_sun_print_count(to, "LS iters", sun_count(mem, FIRK_KRYLOV_ITERATIONS));
    firk_sun_print_count(to, "LS fails", sun_count(mem, FIRK_KRYLOV_FAILURES));
    firk_sun_print_count(to, "Jac-times setups", sun_count(mem, FIRK_JTIMES_SETUPS));
    firk_sun_print_count(to, "Jac-times evals", sun_count(mem, FIRK_JTIMES_EVALS));
    firk_sun_print_ratio(to, "LS iters per NLS iter", sun_count(mem, FIRK_KRYLOV_ITERATIONS),
                         iterations);
    firk_sun_print_ratio(to, "Jac evals per NLS iter", sun_jacobians(mem), iterations);
    firk_sun_print_ratio(to, "Prec evals per NLS iter", sun_count(mem, FIRK_PREC_SETUPS),
                         iterations);
}

void sun_print_parts(firk_sun_printer to, const sun_memory *mem)
{
    static const struct {
        const char *name;
        firk_part part;
        firk_count which;
    } rows[] = {{"Quad fn evals", FIRK_QUADRATURE, FIRK_RHS_EVALS},
                {"Quad error test fails", FIRK_QUADRATURE, FIRK_ERROR_FAILURES},
                {"Sens fn evals", FIRK_SENSITIVITIES, FIRK_RHS_EVALS},
                {IS_IMPLICIT ? "Sens residual fn evals" : "Sens RHS fn evals", FIRK_SENSITIVITIES,
                 FIRK_DIFFERENCE_EVALS},
                {"Sens error test fails", FIRK_SENSITIVITIES, FIRK_ERROR_FAILURES},
                {"Sens NLS iters", FIRK_SENSITIVITIES, FIRK_ITERATIONS},
                {"Sens NLS fails", FIRK_SENSITIVITIES, FIRK_SOLVE_FAILURES},
                {"Sens NLS step fails", FIRK_SENSITIVITIES, FIRK_SOLVE_FAILURES},
                {"Sens LS setups", FIRK_SENSITIVITIES, FIRK_LINEAR_SETUPS},
                {"QuadSens fn evals", FIRK_QUADRATURE_SENSITIVITIES, FIRK_RHS_EVALS},
                {"QuadSens error test fails", FIRK_QUADRATURE_SENSITIVITIES, FIRK_ERROR_FAILURES}};

    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (mem->parts[rows[i].part].active)
            firk_sun_print_count(to, rows[i].name,
                                 sun_part_count(mem, rows[i].part, rows[i].which));
}
