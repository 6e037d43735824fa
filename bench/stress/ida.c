/* IDA on a stress case, as F = f(t, y) - M y' with a diagonal M and a dense or band matrix. */
#include "solvers/sundials.h"
#include "stress/attempt.h"

#include <ida/ida.h>

#include <string.h>

static int residual(double t, N_Vector y, N_Vector slope, N_Vector F, void *data)
{
    attempt *a = data;
    const int code = problem_rhs(t, y, F, &a->trial.p);

    for (int i = 0; i < a->c->n; i++)
        if (!a->c->algebraic[i])
            NV_Ith_S(F, i) -= NV_Ith_S(slope, i);
    return code;
}

/* dF/dy + c dF/dy' = J - c M. */
static int iteration_matrix(double t, double c, N_Vector y, N_Vector slope, N_Vector F, SUNMatrix A,
                            void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    attempt *a = data;
    const entries J = entries_of(A);
    const int code = problem_jacobian(t, y, F, A, &a->trial.p, tmp1, tmp2, tmp3);

    (void)slope;
    for (int i = 0; i < a->c->n; i++)
        if (!a->c->algebraic[i])
            J.values[i + i * J.stride] -= c;
    return code;
}

/* y'(0) from one tiny implicit Euler step: (J - M / h) y' = -f(h, y0) / h. */
static int initial_slope(attempt *a, const linear_solver *linear, N_Vector slope)
{
    const double h = 1e-9 * a->c->kind.t_end;
    int code = problem_rhs(h, a->trial.y, slope, &a->trial.p);

    N_VScale(-1 / h, slope, slope);
    iteration_matrix(h, 1 / h, a->trial.y, NULL, NULL, linear->A, a, NULL, NULL, NULL);
    code = code ? code : SUNLinSolInitialize(linear->solver);
    code = code ? code : SUNLinSolSetup(linear->solver, linear->A);
    code = code ? code : SUNLinSolSolve(linear->solver, linear->A, slope, slope, 0);
    for (int i = 0; i < a->c->n; i++)
        if (a->c->index[i] > 1) /* there it is only rounding, divided by h twice */
            NV_Ith_S(slope, i) = 0;
    return code ? IDA_LSETUP_FAIL : IDA_SUCCESS;
}

/* Leaves the variables of index 2 out of the error test, as IDA's guide advises. */
static int suppress_higher_index(void *memory, const attempt *a)
{
    N_Vector tested = N_VClone(a->trial.y);

    if (!tested)
        return IDA_MEM_FAIL;
    for (int i = 0; i < a->c->n; i++)
        NV_Ith_S(tested, i) = a->c->index[i] == 1;

    const int code = IDASetId(memory, tested);

    N_VDestroy(tested);
    return code ? code : IDASetSuppressAlg(memory, SUNTRUE);
}

static int set_up(void *memory, attempt *a, const linear_solver *linear, N_Vector slope)
{
    const trial *t = &a->trial;
    int code = initial_slope(a, linear, slope);

    code =
        code ? code : IDAInit(memory, t->p.residual ? problem_residual : residual, 0, t->y, slope);
#if SUNDIALS_VERSION_MAJOR < 7
    code = code ? code : IDASetErrFile(memory, NULL);
#endif
    code = code ? code : IDASetUserData(memory, a);
    code = code ? code : IDASStolerances(memory, t->rtol, t->atol);
    code = code ? code : IDASetMaxErrTestFails(memory, MAX_ERROR_FAILURES);
    code = code ? code : IDASetMaxConvFails(memory, MAX_ERROR_FAILURES);
    code = code ? code : IDASetStopTime(memory, t->p.t_end);
    code = code ? code : IDASetLinearSolver(memory, linear->solver, linear->A);
    code = code || !t->p.index ? code : suppress_higher_index(memory, a);
    return code || !a->c->analytic_jacobian ? code : IDASetJacFn(memory, iteration_matrix);
}

static int advance(void *memory, attempt *a, N_Vector slope)
{
    static const counter counters[] = {{IDAGetNumSteps, WORK_STEPS},
                                       {IDAGetNumResEvals, WORK_RHS_EVALS},
                                       {IDAGetNumLinResEvals, WORK_RHS_EVALS},
                                       {0}};
    double time;
    int code = IDASetMaxNumSteps(memory, steps_left(a));

    code = code ? code : IDASolve(memory, next_output(a), &time, a->trial.y, slope, IDA_NORMAL);
    memset(a->trial.work, 0, sizeof a->trial.work);
    add_counters(&a->trial, memory, counters);
    return code;
}

static int integrate(attempt *a, const linear_solver *linear)
{
    N_Vector slope = N_VClone(a->trial.y);
    void *memory = IDACreate(a->trial.y->sunctx);
    int code = slope ? set_up(memory, a, linear, slope) : IDA_MEM_FAIL;

    for (bool more = code == 0; more;) {
        code = advance(memory, a, slope);
        more = code >= 0 && take_output(a);
    }
    IDAFree(&memory);
    N_VDestroy(slope);
    return code;
}

bool attempt_with_ida(attempt *a)
{
    trial *t = &a->trial;
    linear_solver linear;
    const bool solved = open_linear_solver(&linear, t) &&
                        flag_is_good(t, integrate(a, &linear), IDAGetReturnFlagName);

    close_linear_solver(&linear, t);
    return solved;
}
