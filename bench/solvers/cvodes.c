/* A problem's derivatives through CVODES's interface, loaded privately as in cvode.c. */
#define _GNU_SOURCE

#include "problems/builtin.h"
#include "solvers/sundials.h"

#include <cvodes/cvodes.h>

#include <dlfcn.h>

// clang-format off
#define CVODES_FUNCTIONS(X)                                                                        \
    X(CVodeCreate) X(CVodeFree) X(CVode) X(CVodeGetReturnFlagName) X(CVodeSetMaxNumSteps)          \
    X(CVodeSetMaxErrTestFails) X(CVodeSetStopTime) X(CVodeGetNumSteps) X(CVodeSensInit)            \
    X(CVodeSensEEtolerances) X(CVodeSetSensErrCon) X(CVodeSetSensParams) X(CVodeGetSens)           \
    X(CVodeAdjInit) X(CVodeF) X(CVodeCreateB) X(CVodeInitB) X(CVodeSStolerancesB)                  \
    X(CVodeSetUserDataB) X(CVodeSetLinearSolverB) X(CVodeSetJacFnB) X(CVodeGetAdjCVodeBmem)        \
    X(CVodeQuadInitB) X(CVodeQuadSStolerancesB) X(CVodeSetQuadErrConB) X(CVodeB) X(CVodeGetQuadB)
// clang-format on

#define DECLARE(name) __typeof__(name) *(name);

typedef struct {
    CVODES_FUNCTIONS(DECLARE)
    void *library;
} interface;

/* CVODES allocates all its points at once, so a repeated run asks for no more than it needs. */
enum {
    FIRST_CHECKPOINT_STEPS = 1000
};

typedef struct {
    const interface *api;
    trial *t;
    void *memory;
    linear_solver forward, backward;
    SUNMatrix J;       /* which the backward Jacobian transposes */
    N_Vector *s, work; /* work is the gradient */
} run;

static bool load(interface *api, void *library)
{
    bool found = library != NULL;

    if (api->library)
        return true;
#define LOOK_UP(name) found = found && find_function(library, #name, &api->name);
    CVODES_FUNCTIONS(LOOK_UP)
    api->library = found ? library : NULL;
    return found;
}

static int sensitivities(int count, double t, N_Vector y, N_Vector f, N_Vector *s, N_Vector *out,
                         void *data, N_Vector tmp1, N_Vector tmp2)
{
    const problem *p = data;

    (void)count, (void)t, (void)f, (void)tmp1, (void)tmp2;
    p->derivatives->sensitivities(p->user_data, NV_DATA_S(y), s, out);
    return 0;
}

static int solve_forward(run *r)
{
    const interface *api = r->api;
    const problem *p = &r->t->p;
    const unsigned manner = r->t->spec->manner;
    double time = 0;

    r->s = N_VCloneVectorArray(p->parameter_count, r->t->y);
    if (!r->s)
        return CV_MEM_FAIL;
    for (int k = 0; k < p->parameter_count; k++)
        N_VConst(0, r->s[k]);

    int code = api->CVodeSensInit(r->memory, p->parameter_count,
                                  manner & SIMULTANEOUS ? CV_SIMULTANEOUS : CV_STAGGERED,
                                  manner & PERTURBED ? NULL : sensitivities, r->s);
    code = code ? code : api->CVodeSetSensParams(r->memory, p->parameters, p->parameters, NULL);
    code = code ? code : api->CVodeSensEEtolerances(r->memory);
    code = code ? code : api->CVodeSetSensErrCon(r->memory, !(manner & UNCONTROLLED));
    code = code ? code : api->CVode(r->memory, p->t_end, r->t->y, &time, CV_NORMAL);
    code = code < 0 ? code : api->CVodeGetSens(r->memory, &time, r->s);
    for (int k = 0; k < p->parameter_count; k++)
        problem_keep_sensitivity(p, k, NV_DATA_S(r->s[k]), r->t->results);
    return code;
}

static int adjoint_rhs(double t, N_Vector y, N_Vector lambda, N_Vector out, void *data)
{
    const problem *p = &((const run *)data)->t->p;

    (void)t;
    p->derivatives->adjoint(p->user_data, NV_DATA_S(y), NV_DATA_S(lambda), NV_DATA_S(out));
    return 0;
}

static int adjoint_jacobian(double t, N_Vector y, N_Vector lambda, N_Vector f, SUNMatrix JB,
                            void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const run *r = data;
    problem *p = &r->t->p;
    const int code = problem_jacobian(t, y, f, r->J, p, tmp1, tmp2, tmp3);
    const entries from = entries_of(r->J), to = entries_of(JB);

    (void)lambda;
    for (sunindextype i = 0; i < p->n; i++)
        for (int k = p->pattern.starts[i]; k < p->pattern.starts[i + 1]; k++) {
            const sunindextype j = p->pattern.columns[k];

            to.values[j + i * to.stride] = -from.values[i + j * from.stride];
        }
    return code;
}

/* Integrated backward, this gives minus the gradient. */
static int adjoint_integrand(double t, N_Vector y, N_Vector lambda, N_Vector out, void *data)
{
    const problem *p = &((const run *)data)->t->p;

    (void)t;
    p->derivatives->product(p->user_data, NV_DATA_S(y), NV_DATA_S(lambda), NV_DATA_S(out));
    return 0;
}

static int set_up_backward(run *r, int *which)
{
    const interface *api = r->api;
    const trial *t = r->t;
    void *memory = r->memory;

    N_VConst(0, t->y);
    N_VConst(0, r->work);

    int code = api->CVodeCreateB(memory, CV_BDF, which);
    code = code ? code : api->CVodeInitB(memory, *which, adjoint_rhs, t->p.t_end, t->y);
    code = code ? code : api->CVodeSStolerancesB(memory, *which, t->rtol, t->atol);
    code = code ? code : api->CVodeSetUserDataB(memory, *which, r);
    code =
        code ? code : api->CVodeSetLinearSolverB(memory, *which, r->backward.solver, r->backward.A);
    code = code ? code : api->CVodeSetJacFnB(memory, *which, adjoint_jacobian);
    code = code ? code : api->CVodeQuadInitB(memory, *which, adjoint_integrand, r->work);
    code = code ? code : api->CVodeQuadSStolerancesB(memory, *which, t->rtol, t->atol);
    code =
        code ? code : api->CVodeSetQuadErrConB(memory, *which, !(t->spec->manner & UNCONTROLLED));

    void *backward = code ? NULL : api->CVodeGetAdjCVodeBmem(memory, *which);
    code = code ? code : api->CVodeSetMaxNumSteps(backward, -1);
    return code ? code : api->CVodeSetMaxErrTestFails(backward, MAX_ERROR_FAILURES);
}

static int solve_adjoint(run *r)
{
    const interface *api = r->api;
    trial *t = r->t;
    double time = 0;
    int checkpoints = 0, which = 0;

    r->J = problem_matrix(&t->p, trial_storage(t), t->y->sunctx);
    r->work = N_VMake_Serial(t->p.parameter_count, t->results, t->y->sunctx);
    if (!r->J || !r->work || !open_linear_solver(&r->backward, t))
        return CV_MEM_FAIL;

    int code = api->CVodeAdjInit(r->memory,
                                 t->recorded_steps ? t->recorded_steps + 1 : FIRST_CHECKPOINT_STEPS,
                                 t->spec->manner & POLYNOMIAL ? CV_POLYNOMIAL : CV_HERMITE);
    code = code ? code : api->CVodeF(r->memory, t->p.t_end, t->y, &time, CV_NORMAL, &checkpoints);
    code = code < 0 ? code : api->CVodeGetNumSteps(r->memory, &t->recorded_steps);
    code = code ? code : set_up_backward(r, &which);
    code = code ? code : api->CVodeB(r->memory, t->p.t0, CV_NORMAL);
    code = code < 0 ? code : api->CVodeGetQuadB(r->memory, which, &time, r->work);
    N_VScale(-1, r->work, r->work);
    return code;
}

static bool solve_with(const interface *api, trial *t)
{
    run r = {api, .t = t};
    bool solved = open_linear_solver(&r.forward, t);

    if (solved) {
        r.memory = api->CVodeCreate(CV_BDF, t->y->sunctx);

        int code = set_up_cvode(api->library, r.memory, t, &r.forward);
        code = code ? code : api->CVodeSetStopTime(r.memory, t->p.t_end);
        code = code ? code : problem_has_cost(&t->p) ? solve_adjoint(&r) : solve_forward(&r);
        count_cvode_work(api->library, r.memory, t);
        solved = flag_is_good(t, code, api->CVodeGetReturnFlagName);
        api->CVodeFree(&r.memory);
    }
    close_linear_solver(&r.forward, t);
    close_linear_solver(&r.backward, t);
    SUNMatDestroy(r.J);
    N_VDestroy(r.work);
    N_VDestroyVectorArray(r.s, r.s ? t->p.parameter_count : 0);
    return solved;
}

bool solve_as_cvodes(void *library, trial *t)
{
    static interface dropin;

    return load(&dropin, library) ? solve_with(&dropin, t)
                                  : trial_failed(t, "the drop-in lacks CVODES's functions");
}

static interface real;

static const char *missing(void)
{
    if (dlsym(RTLD_DEFAULT, "CVodeCreate"))
        return "another library with CVODES's names is loaded; unset LD_PRELOAD";
    return real.library || load(&real, dlopen(FIRK_CVODES_LIBRARY, RTLD_NOW | RTLD_LOCAL))
               ? NULL
               : "cannot load CVODES from " FIRK_CVODES_LIBRARY;
}

const char *objection_of_cvodes(const problem *p, algebra choice)
{
    if (!p->derivatives)
        return "it is given only problems with derivatives";
    return problem_has_cost(p) && choice > ALGEBRA_BAND
               ? "its adjoint is given only dense and band matrices"
               : NULL;
}

static bool solve(trial *t)
{
    return solve_with(&real, t);
}

const solver_kind cvodes_kind = {.name = "cvodes",
                                 .is_sundials = true,
                                 .manners = ~STATE_ALONE,
                                 .missing = missing,
                                 .objection = objection_of_cvodes,
                                 .solve = solve};
