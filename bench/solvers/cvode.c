/*
 * One program for CVODE's interface, run on CVODE itself or on firk's drop-in. The two export the
 * same names, so neither is linked: each is loaded privately and called through a table.
 */
#define _GNU_SOURCE

#include "solvers/sundials.h"

#include <cvode/cvode.h>

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define CVODE_FUNCTIONS(X)                                                                         \
    X(CVodeCreate) X(CVodeInit) X(CVodeReInit) X(CVodeFree) X(CVode) X(CVodeGetReturnFlagName)     \
    X(CVodeSStolerances) X(CVodeSetUserData) X(CVodeSetMaxNumSteps) X(CVodeSetMaxHnilWarns)        \
    X(CVodeSetStopTime) X(CVodeSetLinearSolver) X(CVodeSetJacFn) X(CVodeSetPreconditioner)         \
    X(CVodeSetJacTimes) X(CVodeGetNumSteps) X(CVodeGetNumErrTestFails)                             \
    X(CVodeGetNumStepSolveFails) X(CVodeGetNumNonlinSolvIters) X(CVodeGetNumRhsEvals)              \
    X(CVodeGetNumLinRhsEvals) X(CVodeGetNumJacEvals) X(CVodeGetNumLinSolvSetups)                   \
    X(CVodeGetNumLinIters) X(CVodeSetMaxErrTestFails)
// clang-format on

#define DECLARE(name) __typeof__(name) *(name);

typedef struct {
    CVODE_FUNCTIONS(DECLARE)
    bool loaded;
    void *library;
} interface;

static interface real, dropin;

/* Whatever its file is called, the drop-in is the library that depends on firk. */
static bool load(interface *api, void *library)
{
    if (!library)
        return false;
    api->library = library;
    api->loaded = (dlsym(library, "firk_version") != NULL) == (api == &dropin);
#define LOOK_UP(name) api->loaded &= find_function(library, #name, &api->name);
    CVODE_FUNCTIONS(LOOK_UP)
    return api->loaded;
}

/* A preloaded library would receive the calls that CVODE makes to itself. */
static const char *real_missing(void)
{
    if (dlsym(RTLD_DEFAULT, "CVodeCreate"))
        return "another library with CVODE's names is loaded; unset LD_PRELOAD";
    return real.loaded || load(&real, dlopen(FIRK_CVODE_LIBRARY, RTLD_NOW | RTLD_LOCAL))
               ? NULL
               : "cannot load CVODE from " FIRK_CVODE_LIBRARY;
}

#ifdef FIRK_DROPIN_VERSION
/* A drop-in is looked for from the folder of the libfirk in use, so that the two match. */
static void *open_dropin(const char *name)
{
    const char *slash = NULL;
    void *library = NULL;
    char path[PATH_MAX];
    Dl_info core;

    if (dladdr(firk_version(), &core) && (slash = strrchr(core.dli_fname, '/')))
        for (int in_build = 0; in_build < 2 && !library; in_build++) {
            snprintf(path, sizeof path, "%.*s/%s/libfirk_%s" FIRK_DROPIN_VERSION,
                     (int)(slash - core.dli_fname), core.dli_fname, in_build ? name : ".", name);
            library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
        }
    return library;
}
#else
#define open_dropin(name) NULL
#endif

static const char *dropin_missing(void)
{
    return dropin.loaded || load(&dropin, open_dropin("cvode"))
               ? NULL
               : "the shared library libfirk_cvode does not lie beside libfirk";
}

static int set_up(const interface *api, void *memory, trial *t, const linear_solver *linear)
{
    int code = api->CVodeInit(memory, problem_rhs, t->p.t0, t->y);

    code = code ? code : api->CVodeSetUserData(memory, t);
    code = code ? code : api->CVodeSStolerances(memory, t->rtol, t->atol);
    code = code ? code : api->CVodeSetMaxNumSteps(memory, -1);
    code = code ? code : api->CVodeSetMaxErrTestFails(memory, MAX_ERROR_FAILURES);
    code = code ? code : api->CVodeSetMaxHnilWarns(memory, -1);
    code = code ? code : api->CVodeSetLinearSolver(memory, linear->solver, linear->A);
    if (code || linear->A)
        return code || !trial_gives_jacobian(t) ? code
                                                : api->CVodeSetJacFn(memory, problem_jacobian);
    if (t->preconditioner)
        code = api->CVodeSetPreconditioner(memory, preconditioner_setup, preconditioner_solve);
    return code || !t->p.times
               ? code
               : api->CVodeSetJacTimes(memory, times_setup_of(&t->p), jacobian_times);
}

static void count_work(const interface *api, void *memory, trial *t)
{
    const counter counters[] = {{api->CVodeGetNumSteps, WORK_STEPS},
                                {api->CVodeGetNumErrTestFails, WORK_REJECTIONS},
                                {api->CVodeGetNumStepSolveFails, WORK_REJECTIONS},
                                {api->CVodeGetNumNonlinSolvIters, WORK_ITERATIONS},
                                {api->CVodeGetNumRhsEvals, WORK_RHS_EVALS},
                                {api->CVodeGetNumLinRhsEvals, WORK_RHS_EVALS},
                                {api->CVodeGetNumJacEvals, WORK_JACOBIANS},
                                {api->CVodeGetNumLinSolvSetups, WORK_FACTORIZATIONS},
                                {api->CVodeGetNumLinIters, WORK_KRYLOV_ITERATIONS},
                                {0}};

    add_counters(t, memory, counters);
}

static const interface *interface_of(void *library)
{
    static interface cvodes;

    if (library == dropin.library)
        return &dropin;
    if (!cvodes.loaded)
        load(&cvodes, library);
    return &cvodes;
}

int set_up_cvode(void *library, void *memory, trial *t, const linear_solver *linear)
{
    return set_up(interface_of(library), memory, t, linear);
}

void count_cvode_work(void *library, void *memory, trial *t)
{
    count_work(interface_of(library), memory, t);
}

static int integrate(const interface *api, void *memory, trial *t)
{
    double time = t->p.t0;
    int code = 0;

    for (int leg = 0; code >= 0 && leg < problem_legs(&t->p); leg++) {
        const double end = problem_enter_leg(&t->p, leg);

        code = leg ? api->CVodeReInit(memory, time, t->y) : 0;
        code = code ? code : api->CVodeSetStopTime(memory, end);
        code = code ? code : api->CVode(memory, end, t->y, &time, CV_NORMAL);
        count_work(api, memory, t);
    }
    return code;
}

static bool solve_with(const interface *api, trial *t)
{
    linear_solver linear;
    bool solved = open_linear_solver(&linear, t);

    if (solved) {
        void *memory = api->CVodeCreate(CV_BDF, t->y->sunctx);
        const int code = set_up(api, memory, t, &linear);

        solved =
            flag_is_good(t, code ? code : integrate(api, memory, t), api->CVodeGetReturnFlagName);
        api->CVodeFree(&memory);
    }
    close_linear_solver(&linear, t);
    return solved;
}

static bool solve_real(trial *t)
{
    return solve_with(&real, t);
}

static bool solve_dropin(trial *t)
{
    const char *present = getenv("FIRK_OPTIONS");

    if (strcmp(present ? present : "", t->spec->options) != 0)
        setenv("FIRK_OPTIONS", t->spec->options, 1);
#ifdef FIRK_HAVE_IDA
    if (problem_is_implicit(&t->p)) {
        static void *library;

        library = library ? library : open_dropin("ida");
        return solve_as_ida(library, t);
    }
#endif
#ifdef FIRK_CVODES_LIBRARY
    if (t->p.derivatives)
        return solve_as_cvodes(dropin.library, t);
#endif
    return solve_with(&dropin, t);
}

static const char *dropin_objection(const problem *p, algebra choice)
{
#ifdef FIRK_HAVE_IDA
    if (problem_is_implicit(p))
        return objection_of_ida(p, choice);
#endif
#ifdef FIRK_CVODES_LIBRARY
    if (p->derivatives)
        return objection_of_cvodes(p, choice);
#else
    if (p->derivatives)
        return "this build lacks CVODES's headers";
#endif
    return objection_to_mass(p, choice);
}

const solver_kind cvode_kind = {.name = "cvode",
                                .is_sundials = true,
                                .missing = real_missing,
                                .objection = objection_to_mass,
                                .solve = solve_real};
const solver_kind dropin_kind = {.name = "dropin",
                                 .takes_options = true,
                                 .manners = PERTURBED,
                                 .missing = dropin_missing,
                                 .objection = dropin_objection,
                                 .solve = solve_dropin};
