/*
 * Hairer and Wanner's RADAU5, as compiled into the R package deSolve, and loaded at run time. Its
 * arguments are the standard ones, except that the Jacobian routine also receives the bandwidths.
 */
#include "solvers/solver.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* RADAU5 hands RPAR on untouched, so the problem travels in it. */
typedef void rhs_routine(const int *n, const double *t, const double *y, double *f,
                         const problem *rpar, const int *ipar);
typedef void jacobian_routine(const int *n, const double *t, const double *y, const int *lower,
                              const int *upper, double *J, const int *rows, const problem *rpar,
                              const int *ipar);
typedef void mass_routine(const int *n, double *M, const int *rows, const problem *rpar,
                          const int *ipar);
typedef void radau5_routine(int *n, rhs_routine *fcn, double *x, double *y, double *xend, double *h,
                            double *rtol, double *atol, int *itol, jacobian_routine *jac, int *ijac,
                            int *mljac, int *mujac, mass_routine *mas, int *imas, int *mlmas,
                            int *mumas, void (*solout)(void), int *iout, double *work, int *lwork,
                            int *iwork, int *liwork, const problem *rpar, const int *ipar,
                            int *idid);

/* Places in IWORK, from 0. The arrays proper follow the header of both work spaces. */
enum {
    MAX_STEPS = 1,
    INDEX_1_COUNT = 4,
    RHS_EVALS = 13,
    JACOBIANS = 14,
    ATTEMPTS = 15,
    ACCEPTED = 16,
    DECOMPOSITIONS = 18,
    SOLVES = 19,
    HEADER = 20
};

/* f cannot decline to answer there. An absurd value makes the iteration fail and the step shrink.
 */
static const double absurd = 1e100;

static radau5_routine *radau5;

/*
 * RADAU5 reports its failures through R's Rprintf, which needs a running R. The command exports
 * this one, which the loader prefers. The return code says all that the message would.
 */
void Rprintf(const char *format, ...);
void Rprintf(const char *format, ...)
{
    (void)format;
}

static const char *missing(void)
{
    const char *chosen = getenv("FIRK_DESOLVE");
    const char *path = chosen ? chosen : "/usr/lib/R/site-library/deSolve/libs/deSolve.so";
    void *library = radau5 ? NULL : dlopen(path, RTLD_NOW | RTLD_LOCAL);

    if (library) {
        void *address = dlsym(library, "radau5_");

        memcpy(&radau5, &address, sizeof address);
    }
    return radau5 ? NULL
                  : "it needs deSolve.so: install r-cran-desolve, or name it in FIRK_DESOLVE";
}

static void rhs(const int *n, const double *t, const double *y, double *f, const problem *p,
                const int *banded)
{
    (void)banded;
    if (p->kind->rhs(p, *t, y, f) != 0)
        for (int i = 0; i < *n; i++)
            f[i] = absurd;
}

/* A band's entry (i, j) lies in row i - j + upper. The work space starts as zeros. */
static entries writer(const problem *p, double *A, int rows, bool banded)
{
    return (entries){.values = banded ? A + p->upper : A, .stride = banded ? rows - 1 : rows};
}

static void jacobian(const int *n, const double *t, const double *y, const int *lower,
                     const int *upper, double *J, const int *rows, const problem *p,
                     const int *banded)
{
    entries out = writer(p, J, *rows, *banded);

    (void)n, (void)lower, (void)upper;
    p->kind->jacobian(p, *t, y, &out);
}

static void mass(const int *n, double *M, const int *rows, const problem *p, const int *banded)
{
    entries out = writer(p, M, *rows, *banded);

    (void)n;
    p->kind->mass(p, &out);
}

typedef struct {
    int banded, real_size, integer_size;
    double *reals;
    int *integers;
} work_space;

static int run_leg(trial *t, work_space *w, double *time, double end)
{
    const problem *p = &t->p;
    int n = (int)p->n, scalar_tolerances = 0, analytic = 1, no_output = 0, code = 0;
    int has_mass = p->kind->mass != NULL;
    int lower = w->banded ? (int)p->lower : n, upper = w->banded ? (int)p->upper : n;
    int mass_lower = lower, mass_upper = upper;
    double rtol = t->rtol, atol = t->atol, h = 0; /* 0 asks for its default first step, 1e-6 */

    memset(w->integers, 0, HEADER * sizeof *w->integers);
    w->integers[MAX_STEPS] = INT_MAX;
    for (int i = 0; p->kind->index && i < n; i++)
        w->integers[INDEX_1_COUNT + p->kind->index[i] - 1]++;
    radau5(&n, rhs, time, NV_DATA_S(t->y), &end, &h, &rtol, &atol, &scalar_tolerances, jacobian,
           &analytic, &lower, &upper, mass, &has_mass, &mass_lower, &mass_upper, NULL, &no_output,
           w->reals, &w->real_size, w->integers, &w->integer_size, p, &w->banded, &code);
    t->work[WORK_STEPS] += w->integers[ACCEPTED];
    t->work[WORK_REJECTIONS] += w->integers[ATTEMPTS] - w->integers[ACCEPTED];
    t->work[WORK_ITERATIONS] += w->integers[SOLVES];
    t->work[WORK_RHS_EVALS] += w->integers[RHS_EVALS];
    t->work[WORK_JACOBIANS] += w->integers[JACOBIANS];
    t->work[WORK_FACTORIZATIONS] += 2L * w->integers[DECOMPOSITIONS]; /* a real and a complex one */
    return code;
}

static bool integrate(trial *t, work_space *w)
{
    static const char *const causes[] = {"its input is not consistent", "it took too many steps",
                                         "the step size vanished", "the matrix stayed singular"};
    double time = 0;

    for (int leg = 0; leg < problem_legs(&t->p); leg++) {
        const int code = run_leg(t, w, &time, problem_enter_leg(&t->p, leg));

        if (code != 1)
            return trial_failed(t, "radau5 returned %d at t = %g: %s", code, time,
                                code >= -4 && code < 0 ? causes[-code - 1] : "an unknown code");
    }
    return true;
}

static bool solve(trial *t)
{
    const problem *p = &t->p;
    const bool banded = trial_storage(t) == STORAGE_BAND;
    const double rows = (double)(banded ? p->lower + p->upper + 1 : p->n);
    const double factor_rows = rows + (double)(banded ? p->lower : 0);
    /* J, M, three factors and twelve vectors. */
    const double size =
        (double)p->n * (rows * (p->kind->mass ? 2 : 1) + 3 * factor_rows + 12) + HEADER;

    if (size > INT_MAX)
        return trial_failed(t, "its work space would overflow a Fortran integer");

    work_space w = {banded, (int)size, 3 * (int)p->n + HEADER, NULL, NULL};

    w.reals = calloc(w.real_size, sizeof *w.reals);
    w.integers = calloc(w.integer_size, sizeof *w.integers);

    const bool solved = w.reals && w.integers ? integrate(t, &w) : trial_failed(t, "out of memory");

    free(w.reals);
    free(w.integers);
    return solved;
}

static const char *objection(const problem *p, algebra choice)
{
    const bool sparse = choice == ALGEBRA_NATURAL
                            ? p->kind->storage == STORAGE_SPARSE
                            : choice == ALGEBRA_KLU || choice == ALGEBRA_GMRES;

    return sparse ? "it has no sparse solver; ask for radau5:band or radau5:dense" : NULL;
}

const solver_kind radau5_kind = {
    .name = "radau5", .missing = missing, .objection = objection, .solve = solve};
