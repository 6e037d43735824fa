/* One program for IDA's interface, run on IDA or on firk's drop-in. It is for the problems of
 * index at most 1 that have a residual, or else a mass matrix, and then F = f(t, y) - M y'. */
#include "problems/jacobian.h"
#include "solvers/sundials.h"

#include <ida/ida.h>

// clang-format off
#define IDA_FUNCTIONS(X) \
    X(IDACalcIC) X(IDACreate) X(IDAFree) \
    X(IDAGetNumErrTestFails) X(IDAGetNumJacEvals) X(IDAGetNumLinIters) \
    X(IDAGetNumLinResEvals) X(IDAGetNumLinSolvSetups) X(IDAGetNumNonlinSolvIters) \
    X(IDAGetNumResEvals) X(IDAGetNumStepSolveFails) X(IDAGetNumSteps) \
    X(IDAGetReturnFlagName) X(IDAInit) X(IDASStolerances) \
    X(IDASetId) X(IDASetJacFn) X(IDASetLinearSolver) \
    X(IDASetMaxNumSteps) X(IDASetPreconditioner) X(IDASetStopTime) \
    X(IDASetUserData) X(IDASolve)
// clang-format on

#define DECLARE(name) __typeof__(name) *(name);
#define ADDRESS(name) name,

typedef struct {
    IDA_FUNCTIONS(DECLARE)
} interface;

static const interface real = {IDA_FUNCTIONS(ADDRESS)};

/* Of the interval: the step from which y'(0) is found. */
static const double tiny_step = 1e-9;

typedef struct {
    const interface *api;
    trial *t;
    jacobian_vectors vectors;
} implicit_form;

/* out += sign M v. */
static void add_mass_times(const sparse_rows *M, double sign, N_Vector v, N_Vector out)
{
    const double *x = NV_DATA_S(v);
    double *y = NV_DATA_S(out);

    for (int i = 0; i < M->n; i++) {
        double sum = 0;

        for (int k = M->starts[i]; k < M->starts[i + 1]; k++)
            sum += M->values[k] * x[M->columns[k]];
        y[i] += sign * sum;
    }
}

static int residual(double t, N_Vector y, N_Vector slope, N_Vector F, void *data)
{
    const implicit_form *form = data;

    if (form->t->p.residual)
        return problem_residual(t, y, slope, F, &form->t->p);

    const int code = problem_rhs(t, y, F, &form->t->p);

    if (code == 0)
        add_mass_times(&form->t->p.mass, -1, slope, F);
    return code;
}

/* f = F + M y', or NULL if no callback will look at it. */
static N_Vector rhs_from(const implicit_form *form, N_Vector slope, N_Vector F)
{
    if (form->t->p.jacobian_ignores_f)
        return NULL;
    N_VScale(1, F, form->vectors.f);
    add_mass_times(&form->t->p.mass, 1, slope, form->vectors.f);
    return form->vectors.f;
}

/* dF/dy + c dF/dy' = J - c M. */
static int iteration_matrix(double t, double c, N_Vector y, N_Vector slope, N_Vector F, SUNMatrix A,
                            void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const implicit_form *form = data;
    const problem *p = &form->t->p;
    const sparse_rows *M = &p->mass;

    if (p->residual)
        return problem_residual_jacobian(t, c, y, slope, F, A, &form->t->p, tmp1, tmp2, tmp3);

    const int code =
        problem_jacobian_at(p, t, y, F ? rhs_from(form, slope, F) : NULL, A, &form->vectors);

    for (int i = 0; code == 0 && i < M->n; i++)
        for (int k = M->starts[i]; k < M->starts[i + 1]; k++)
            *problem_entry(p, A, i, M->columns[k]) -= c * M->values[k];
    return code;
}

/* J - c M = -c (M - gamma J) with gamma = 1 / c. IDA never says that an old J would do. */
static int prec_setup(double t, N_Vector y, N_Vector slope, N_Vector F, double c, void *data)
{
    const implicit_form *form = data;
    sunbooleantype renewed;

    if (form->t->p.residual)
        return residual_prec_setup(t, y, slope, F, c, form->t);
    return preconditioner_setup(t, y, rhs_from(form, slope, F), SUNFALSE, &renewed, 1 / c, form->t);
}

static int prec_solve(double t, N_Vector y, N_Vector slope, N_Vector F, N_Vector r, N_Vector z,
                      double c, double delta, void *data)
{
    const implicit_form *form = data;

    if (form->t->p.residual)
        return residual_prec_solve(t, y, slope, F, r, z, c, delta, form->t);

    N_Vector f = form->t->spec->algebra == ALGEBRA_OWN ? rhs_from(form, slope, F) : NULL;
    const int code = preconditioner_solve(t, y, f, r, z, 1 / c, delta, SUN_PREC_LEFT, form->t);

    N_VScale(-1 / c, z, z);
    return code;
}

/*
 * IDA wants y'(0), which IDACalcIC finds only if each unknown is differential or algebraic. One
 * implicit Euler step of tiny size h gives it for any M: (J - M / h) y' = -f(h, y0) / h.
 */
static int slope_by_euler(implicit_form *form, const linear_solver *linear, N_Vector slope)
{
    problem *p = &form->t->p;
    const double h = tiny_step * (p->t_end - p->t0);
    N_Vector y = form->t->y;
    int code = problem_rhs(p->t0 + h, y, slope, p);

    N_VScale(-1 / h, slope, slope);
    code =
        code ? code
             : iteration_matrix(p->t0 + h, 1 / h, y, NULL, NULL, linear->A, form, NULL, NULL, NULL);
    code = code ? code : SUNLinSolInitialize(linear->solver);
    code = code ? code : SUNLinSolSetup(linear->solver, linear->A);
    code = code ? code : SUNLinSolSolve(linear->solver, linear->A, slope, slope, 0);
    return code ? IDA_LSETUP_FAIL : IDA_SUCCESS;
}

/* Without a matrix of ours, it has to be IDACalcIC. */
static int slope_by_ida(void *memory, const implicit_form *form)
{
    const interface *api = form->api;
    const problem *p = &form->t->p;
    N_Vector differential = form->vectors.tmp[0];

    N_VConst(0, differential);
    for (int k = 0; k < p->mass.starts[p->n]; k++)
        if (p->mass.values[k] != 0)
            NV_Ith_S(differential, p->mass.columns[k]) = 1;

    const int code = api->IDASetId(memory, differential);

    return code ? code : api->IDACalcIC(memory, IDA_YA_YDP_INIT, p->t_end);
}

static int set_up(void *memory, implicit_form *form, const linear_solver *linear, N_Vector slope)
{
    const interface *api = form->api;
    const trial *t = form->t;
    const bool has_callback =
        t->p.residual ? t->p.residual_jacobian != NULL : t->p.jacobian != NULL;
    const bool own_matrix = linear->A && (has_callback || trial_storage(t) == STORAGE_SPARSE);
    int code = own_matrix && !t->p.residual ? slope_by_euler(form, linear, slope) : 0;

    code = code ? code : api->IDAInit(memory, residual, t->p.t0, t->y, slope);
    code = code ? code : api->IDASetUserData(memory, form);
    code = code ? code : api->IDASStolerances(memory, t->rtol, t->atol);
    code = code ? code : api->IDASetMaxNumSteps(memory, -1);
    code = code ? code : api->IDASetStopTime(memory, t->p.t_end);
    code = code ? code : api->IDASetLinearSolver(memory, linear->solver, linear->A);
    code = code || linear->A ? code : api->IDASetPreconditioner(memory, prec_setup, prec_solve);
    if (code)
        return code;
    if (own_matrix)
        return api->IDASetJacFn(memory, iteration_matrix);
    return t->p.residual ? 0 : slope_by_ida(memory, form);
}

static int integrate(const interface *api, trial *t, const linear_solver *linear)
{
    const counter counters[] = {{api->IDAGetNumSteps, WORK_STEPS},
                                {api->IDAGetNumErrTestFails, WORK_REJECTIONS},
                                {api->IDAGetNumStepSolveFails, WORK_REJECTIONS},
                                {api->IDAGetNumNonlinSolvIters, WORK_ITERATIONS},
                                {api->IDAGetNumResEvals, WORK_RHS_EVALS},
                                {api->IDAGetNumLinResEvals, WORK_RHS_EVALS},
                                {api->IDAGetNumJacEvals, WORK_JACOBIANS},
                                {api->IDAGetNumLinSolvSetups, WORK_FACTORIZATIONS},
                                {api->IDAGetNumLinIters, WORK_KRYLOV_ITERATIONS},
                                {0}};
    implicit_form form = {.api = api, .t = t};
    N_Vector slope = problem_slope(&t->p, t->y->sunctx);
    void *memory = api->IDACreate(t->y->sunctx);
    double time;
    int code = open_jacobian_vectors(&form.vectors, t->y) && slope && memory
                   ? set_up(memory, &form, linear, slope)
                   : IDA_MEM_FAIL;

    if (code == 0) {
        code = api->IDASolve(memory, t->p.t_end, &time, t->y, slope, IDA_NORMAL);
        add_counters(t, memory, counters);
    }
    api->IDAFree(&memory);
    N_VDestroy(slope);
    close_jacobian_vectors(&form.vectors);
    return code;
}

static bool solve_with(const interface *api, trial *t)
{
    linear_solver linear;
    const bool solved = open_linear_solver(&linear, t) &&
                        flag_is_good(t, integrate(api, t, &linear), api->IDAGetReturnFlagName);

    close_linear_solver(&linear, t);
    return solved;
}

static bool solve(trial *t)
{
    return solve_with(&real, t);
}

bool solve_as_ida(void *library, trial *t)
{
    static interface dropin;

#define LOOK_UP(name) &&find_function(library, #name, &dropin.name)
    if (!dropin.IDASolve && !(library IDA_FUNCTIONS(LOOK_UP)))
        return trial_failed(t, "the shared library libfirk_ida does not lie beside libfirk");
    return solve_with(&dropin, t);
}

const char *objection_of_ida(const problem *p, algebra choice)
{
    if (!problem_is_implicit(p) || p->index || problem_legs(p) > 1)
        return "it is given only problems with a mass matrix or a residual, of index at most 1 and "
               "without jumps";
    return choice == ALGEBRA_PLAIN ? "its GMRES needs a preconditioner to scale the residual"
                                   : NULL;
}

const solver_kind ida_kind = {
    .name = "ida", .is_sundials = true, .objection = objection_of_ida, .solve = solve};
