#include "solvers/sundials.h"

#include "cli/progress.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

enum {
    ORDERING_AMD = 0,  /* SUNDIALS's default, COLAMD, takes about twice as long on grids */
    GMRES_VECTORS = 20 /* with its default of 5, GMRES often stops short and the step is cut */
};

/* A linear solver's operations get no user data, and a process runs one trial at a time. */
static trial *timed_trial;

static int timed_setup(SUNLinearSolver solver, SUNMatrix A)
{
    const double start = read_clock(timed_trial->cpu_clock);
    const int code = SUNLinSolSetup_KLU(solver, A);

    timed_trial->linear_seconds += read_clock(timed_trial->cpu_clock) - start;
    return code;
}

static int timed_solve(SUNLinearSolver solver, SUNMatrix A, N_Vector x, N_Vector b, double tol)
{
    const double start = read_clock(timed_trial->cpu_clock);
    const int code = SUNLinSolSolve_KLU(solver, A, x, b, tol);

    timed_trial->linear_seconds += read_clock(timed_trial->cpu_clock) - start;
    return code;
}

static SUNLinearSolver make_klu(trial *t, SUNMatrix A)
{
    SUNLinearSolver solver = SUNLinSol_KLU(t->y, A, t->y->sunctx);

    if (!solver)
        return NULL;
    SUNLinSol_KLUSetOrdering(solver, ORDERING_AMD);
    if (t->spec->kind->is_sundials) {
        timed_trial = t;
        solver->ops->setup = timed_setup;
        solver->ops->solve = timed_solve;
    }
    return solver;
}

static SUNLinearSolver make_direct(trial *t, SUNMatrix A)
{
    if (trial_storage(t) == STORAGE_DENSE)
        return SUNLinSol_Dense(t->y, A, t->y->sunctx);
    if (trial_storage(t) == STORAGE_BAND)
        return SUNLinSol_Band(t->y, A, t->y->sunctx);
    return make_klu(t, A);
}

bool open_linear_solver(linear_solver *linear, trial *t)
{
    *linear = (linear_solver){0};
    if (!is_iterative(t->spec->algebra)) {
        linear->A = problem_matrix(&t->p, trial_storage(t), t->y->sunctx);
        linear->solver = linear->A ? make_direct(t, linear->A) : NULL;
    } else if (open_preconditioner(t)) {
        linear->solver = SUNLinSol_SPGMR(t->y, t->preconditioner ? SUN_PREC_LEFT : SUN_PREC_NONE,
                                         GMRES_VECTORS, t->y->sunctx);
    }
    return linear->solver || trial_failed(t, "the linear solver does not fit in memory");
}

void close_linear_solver(linear_solver *linear, trial *t)
{
    SUNLinSolFree(linear->solver);
    SUNMatDestroy(linear->A);
    close_preconditioner(t);
}

void add_counters(trial *t, void *memory, const counter *counters)
{
    for (; counters->get; counters++) {
        const bool preconditioner_counts_it =
            t->preconditioner &&
            (counters->adds_to == WORK_JACOBIANS || counters->adds_to == WORK_FACTORIZATIONS);
        long value = 0;

        if (!preconditioner_counts_it && counters->get(memory, &value) == 0)
            t->work[counters->adds_to] += value;
    }
}

bool flag_is_good(trial *t, int code, char *(*name_of)(long))
{
    if (code >= 0)
        return true;

    char *name = name_of(code);

    trial_failed(t, "%s returned %s", t->spec->kind->name, name ? name : "an error");
    free(name);
    return false;
}

const char *objection_to_mass(const problem *p, algebra choice)
{
    (void)choice;
    return problem_is_implicit(p) ? "it is given no problem with a mass matrix or a residual"
                                  : NULL;
}

/* ISO C has no cast from an object pointer to a function pointer. */
bool find_function(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);

    memcpy(function, &address, sizeof address);
    return address != NULL;
}
