/*
 * ARKODE's diagonally implicit methods. Of six tables and three predictors, these settings took the
 * fewest calls of f on the classic problems: under a tenth of what its defaults take. Most of that
 * comes from deducing the stage slopes, since calling f for them amplifies the iteration error.
 */
#include "solvers/sundials.h"

#include <arkode/arkode_arkstep.h>

/* SUNDIALS 7.1 gave the functions that all of ARKODE's steppers share one name each. */
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define ARK(name) ARKode##name
#else
#define ARK(name) ARKStep##name
#endif

/* Below this tolerance the method of order 5 takes over from that of order 4. */
static const double tight_tolerance = 1e-8;

enum {
    MAXIMUM_ORDER_PREDICTOR = 1,
    VARIABLE_ORDER_PREDICTOR = 2
};

static int implicit_evals(void *memory, long *value)
{
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702
    const int implicit_part = 1;

    return ARKodeGetNumRhsEvals(memory, implicit_part, value);
#else
    long explicit_evals;

    return ARKStepGetNumRhsEvals(memory, &explicit_evals, value);
#endif
}

static const counter counters[] = {{ARK(GetNumSteps), WORK_STEPS},
                                   {ARK(GetNumErrTestFails), WORK_REJECTIONS},
                                   {ARK(GetNumStepSolveFails), WORK_REJECTIONS},
                                   {ARK(GetNumNonlinSolvIters), WORK_ITERATIONS},
                                   {implicit_evals, WORK_RHS_EVALS},
                                   {ARK(GetNumLinRhsEvals), WORK_RHS_EVALS},
                                   {ARK(GetNumJacEvals), WORK_JACOBIANS},
                                   {ARK(GetNumLinSolvSetups), WORK_FACTORIZATIONS},
                                   {ARK(GetNumLinIters), WORK_KRYLOV_ITERATIONS},
                                   {0}};

static int set_up(void *memory, trial *t, const linear_solver *linear)
{
    const bool tight = t->rtol < tight_tolerance;
    const ARKODE_DIRKTableID table =
        tight ? ARKODE_ARK548L2SA_DIRK_8_4_5 : ARKODE_ARK436L2SA_DIRK_6_3_4;
    const int predictor = tight ? VARIABLE_ORDER_PREDICTOR : MAXIMUM_ORDER_PREDICTOR;
    int code = ARK(SetUserData)(memory, t);

    code = code ? code : ARK(SStolerances)(memory, t->rtol, t->atol);
    code = code ? code : ARKStepSetTableNum(memory, table, ARKODE_ERK_NONE);
    code = code ? code : ARK(SetDeduceImplicitRhs)(memory, SUNTRUE);
    code = code ? code : ARK(SetPredictorMethod)(memory, predictor);
    code = code ? code : ARK(SetMaxNumSteps)(memory, -1);
    code = code ? code : ARK(SetMaxErrTestFails)(memory, MAX_ERROR_FAILURES);
    code = code ? code : ARK(SetMaxHnilWarns)(memory, -1);
    code = code ? code : ARK(SetLinearSolver)(memory, linear->solver, linear->A);
    if (code || linear->A)
        return code || !trial_gives_jacobian(t) ? code : ARK(SetJacFn)(memory, problem_jacobian);
    if (t->preconditioner)
        code = ARK(SetPreconditioner)(memory, preconditioner_setup, preconditioner_solve);
    return code || !t->p.times ? code
                               : ARK(SetJacTimes)(memory, times_setup_of(&t->p), jacobian_times);
}

static int integrate(void *memory, trial *t)
{
    double time = t->p.t0;
    int code = 0;

    for (int leg = 0; code >= 0 && leg < problem_legs(&t->p); leg++) {
        const double end = problem_enter_leg(&t->p, leg);

        code = leg ? ARKStepReInit(memory, NULL, problem_rhs, time, t->y) : 0;
        code = code ? code : ARK(SetStopTime)(memory, end);
        code = code ? code : ARK(Evolve)(memory, end, t->y, &time, ARK_NORMAL);
        add_counters(t, memory, counters);
    }
    return code;
}

static bool solve(trial *t)
{
    linear_solver linear;
    bool solved = open_linear_solver(&linear, t);

    if (solved) {
        void *memory = ARKStepCreate(NULL, problem_rhs, t->p.t0, t->y, t->y->sunctx);
        const int code = set_up(memory, t, &linear);

        solved = flag_is_good(t, code ? code : integrate(memory, t), ARK(GetReturnFlagName));
        ARK(Free)(&memory);
    }
    close_linear_solver(&linear, t);
    return solved;
}

const solver_kind arkode_kind = {
    .name = "arkode", .is_sundials = true, .objection = objection_to_mass, .solve = solve};
