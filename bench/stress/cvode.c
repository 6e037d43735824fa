/* CVODE on a stress case. It is loaded privately, for the reason that solvers/cvode.c gives. */
#include "solvers/sundials.h"
#include "stress/attempt.h"

#include <cvode/cvode.h>

#include <dlfcn.h>
#include <string.h>

// clang-format off
#if SUNDIALS_VERSION_MAJOR < 7
#define OLD_FUNCTIONS(X) X(CVodeSetErrFile)
#else
#define OLD_FUNCTIONS(X)
#endif
#define FUNCTIONS(X)                                                                               \
    X(CVodeCreate) X(CVodeInit) X(CVodeFree) X(CVode) X(CVodeGetReturnFlagName)                    \
    X(CVodeSStolerances) X(CVodeSetUserData) X(CVodeSetMaxNumSteps) X(CVodeSetMaxHnilWarns)        \
    X(CVodeSetMaxErrTestFails) X(CVodeSetStopTime) X(CVodeSetLinearSolver) X(CVodeSetJacFn)        \
    X(CVodeGetNumSteps) X(CVodeGetNumRhsEvals) X(CVodeGetNumLinRhsEvals)                         \
    X(CVodeSetMaxConvFails) X(CVodeSetJacEvalFrequency) X(CVodeSetLSetupFrequency) OLD_FUNCTIONS(X)
// clang-format on

#define DECLARE(name) __typeof__(name) *(name);

static struct {
    FUNCTIONS(DECLARE)
    bool loaded;
} api;

static bool look_up(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);

    memcpy(function, &address, sizeof address);
    return address != NULL;
}

static bool load(void)
{
    void *library = api.loaded ? NULL : dlopen(FIRK_CVODE_LIBRARY, RTLD_NOW | RTLD_LOCAL);

    if (!library)
        return api.loaded;
    api.loaded = true;
#define LOOK_UP(name) api.loaded &= look_up(library, #name, &api.name);
    FUNCTIONS(LOOK_UP)
    return api.loaded;
}

static int set_up(void *memory, attempt *a, const linear_solver *linear)
{
    trial *t = &a->trial;
    int code = api.CVodeInit(memory, problem_rhs, 0, t->y);

#if SUNDIALS_VERSION_MAJOR < 7
    code = code ? code : api.CVodeSetErrFile(memory, NULL);
#endif
    code = code ? code : api.CVodeSetUserData(memory, t);
    code = code ? code : api.CVodeSStolerances(memory, t->rtol, t->atol);
    code = code ? code : api.CVodeSetMaxErrTestFails(memory, MAX_ERROR_FAILURES);
    code = code ? code : api.CVodeSetMaxConvFails(memory, MAX_ERROR_FAILURES);
    code = code ? code : api.CVodeSetMaxHnilWarns(memory, -1);
    code = code ? code : api.CVodeSetStopTime(memory, t->p.t_end);
    code = code ? code : api.CVodeSetLinearSolver(memory, linear->solver, linear->A);
    code = code || !a->fresh_jacobians ? code : api.CVodeSetJacEvalFrequency(memory, 1);
    code = code || !a->fresh_jacobians ? code : api.CVodeSetLSetupFrequency(memory, 1);
    return code || !a->c->analytic_jacobian ? code : api.CVodeSetJacFn(memory, problem_jacobian);
}

static int advance(void *memory, attempt *a)
{
    const counter counters[] = {{api.CVodeGetNumSteps, WORK_STEPS},
                                {api.CVodeGetNumRhsEvals, WORK_RHS_EVALS},
                                {api.CVodeGetNumLinRhsEvals, WORK_RHS_EVALS},
                                {0}};
    double time;
    int code = api.CVodeSetMaxNumSteps(memory, steps_left(a));

    code = code ? code : api.CVode(memory, next_output(a), a->trial.y, &time, CV_NORMAL);
    memset(a->trial.work, 0, sizeof a->trial.work);
    add_counters(&a->trial, memory, counters);
    return code;
}

static int integrate(attempt *a, const linear_solver *linear)
{
    void *memory = api.CVodeCreate(CV_BDF, a->trial.y->sunctx);
    int code = set_up(memory, a, linear);

    for (bool more = code == 0; more;) {
        code = advance(memory, a);
        more = code >= 0 && take_output(a);
    }
    api.CVodeFree(&memory);
    return code;
}

bool attempt_with_cvode(attempt *a)
{
    trial *t = &a->trial;
    linear_solver linear;

    if (!load())
        return trial_failed(t, "cannot load CVODE from %s", FIRK_CVODE_LIBRARY);

    const bool solved = open_linear_solver(&linear, t) &&
                        flag_is_good(t, integrate(a, &linear), api.CVodeGetReturnFlagName);

    close_linear_solver(&linear, t);
    return solved;
}
