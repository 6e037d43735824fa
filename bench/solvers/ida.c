/* IDA, for the problems with a mass matrix and index at most 1, on F = f(t, y) - M y'. */
#include "solvers/sundials.h"

#include <ida/ida.h>

typedef struct {
    const problem *p;
    entries M; /* by rows */
} implicit_form;

static int residual(double t, N_Vector y, N_Vector slope, N_Vector F, void *data)
{
    const implicit_form *form = data;
    const entries *M = &form->M;
    const int code = form->p->kind->rhs(form->p, t, NV_DATA_S(y), NV_DATA_S(F));

    for (sunindextype i = 0; code == 0 && i < form->p->n; i++)
        for (sunindextype k = M->starts[i]; k < M->starts[i + 1]; k++)
            NV_Ith_S(F, i) -= M->values[k] * NV_Ith_S(slope, M->columns[k]);
    return code;
}

static double *find_entry(const entries *A, sunindextype i, sunindextype j)
{
    if (!A->columns)
        return &A->values[i + j * A->stride];

    sunindextype k = A->starts[i];

    while (A->columns[k] != j)
        k++;
    return &A->values[k];
}

/* dF/dy + c dF/dy' = J - c M. */
static int iteration_matrix(double t, double c, N_Vector y, N_Vector slope, N_Vector F, SUNMatrix A,
                            void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const implicit_form *form = data;
    const entries *M = &form->M;
    entries J = problem_entries(A);

    (void)slope, (void)F, (void)tmp1, (void)tmp2, (void)tmp3;
    form->p->kind->jacobian(form->p, t, NV_DATA_S(y), &J);
    for (sunindextype i = 0; i < form->p->n; i++)
        for (sunindextype k = M->starts[i]; k < M->starts[i + 1]; k++)
            *find_entry(&J, i, M->columns[k]) -= c * M->values[k];
    return 0;
}

/*
 * IDA wants y'(0), which IDACalcIC can find only for a diagonal M. One implicit Euler step of tiny
 * size h gives it for any M: (J - M / h) y' = -f(h, y0) / h.
 */
static int initial_slope(implicit_form *form, const linear_solver *linear, N_Vector y,
                         N_Vector slope)
{
    const double h = 1e-9 * form->p->kind->t_end;
    int code = form->p->kind->rhs(form->p, h, NV_DATA_S(y), NV_DATA_S(slope));

    N_VScale(-1 / h, slope, slope);
    iteration_matrix(h, 1 / h, y, NULL, NULL, linear->A, form, NULL, NULL, NULL);
    code = code ? code : SUNLinSolInitialize(linear->solver);
    code = code ? code : SUNLinSolSetup(linear->solver, linear->A);
    code = code ? code : SUNLinSolSolve(linear->solver, linear->A, slope, slope, 0);
    return code ? IDA_LSETUP_FAIL : IDA_SUCCESS;
}

static const counter counters[] = {{IDAGetNumSteps, WORK_STEPS},
                                   {IDAGetNumErrTestFails, WORK_REJECTIONS},
                                   {IDAGetNumStepSolveFails, WORK_REJECTIONS},
                                   {IDAGetNumNonlinSolvIters, WORK_ITERATIONS},
                                   {IDAGetNumResEvals, WORK_RHS_EVALS},
                                   {IDAGetNumJacEvals, WORK_JACOBIANS},
                                   {IDAGetNumLinSolvSetups, WORK_FACTORIZATIONS},
                                   {0}};

static int integrate(trial *t, const linear_solver *linear, SUNMatrix M, N_Vector slope)
{
    implicit_form form = {&t->p, problem_entries(M)};
    void *memory = IDACreate(t->y->sunctx);
    double time = t->p.kind->t_end;
    int code = initial_slope(&form, linear, t->y, slope);

    code = code ? code : IDAInit(memory, residual, 0, t->y, slope);
    code = code ? code : IDASetUserData(memory, &form);
    code = code ? code : IDASStolerances(memory, t->rtol, t->atol);
    code = code ? code : IDASetMaxNumSteps(memory, -1);
    code = code ? code : IDASetLinearSolver(memory, linear->solver, linear->A);
    code = code ? code : IDASetJacFn(memory, iteration_matrix);
    code = code ? code : IDASetStopTime(memory, time);
    if (code == 0) {
        code = IDASolve(memory, time, &time, t->y, slope, IDA_NORMAL);
        add_counters(t, memory, counters);
    }
    IDAFree(&memory);
    return code;
}

static bool solve(trial *t)
{
    SUNMatrix M = problem_mass(&t->p, STORAGE_SPARSE, t->y->sunctx);
    N_Vector slope = N_VClone(t->y);
    linear_solver linear;
    const bool solved = open_linear_solver(&linear, t) &&
                        flag_is_good(t, M && slope ? integrate(t, &linear, M, slope) : IDA_MEM_FAIL,
                                     IDAGetReturnFlagName);

    close_linear_solver(&linear, t);
    N_VDestroy(slope);
    SUNMatDestroy(M);
    return solved;
}

static const char *objection(const problem *p, algebra choice)
{
    (void)choice;
    if (p->kind->mass && !p->kind->index && problem_legs(p) == 1)
        return NULL;
    return "it is given only problems with a mass matrix, of index at most 1";
}

const solver_kind ida_kind = {
    .name = "ida", .is_sundials = true, .objection = objection, .solve = solve};
