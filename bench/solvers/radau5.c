/*
 * Hairer and Wanner's RADAU5, as compiled into the R package deSolve, and loaded at run time. Its
 * arguments are the standard ones, except that the Jacobian routine also receives the bandwidths.
 */
#include "problems/entries.h"
#include "solvers/solver.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* RADAU5 hands RPAR on untouched, so this travels in it. */
typedef struct {
    problem *p;
    bool banded;
    N_Vector y, f; /* without data of their own: they are pointed at RADAU5's arrays */
    SUNMatrix J, M;
    jacobian_vectors vectors;
    bool failed; /* a callback has asked for the end */
    int real_size, integer_size;
    double *reals;
    int *integers;
} work_space;

typedef void rhs_routine(const int *n, const double *t, const double *y, double *f,
                         work_space *rpar, const int *ipar);
typedef void jacobian_routine(const int *n, const double *t, const double *y, const int *lower,
                              const int *upper, double *J, const int *rows, work_space *rpar,
                              const int *ipar);
typedef void mass_routine(const int *n, double *M, const int *rows, work_space *rpar,
                          const int *ipar);
typedef void radau5_routine(int *n, rhs_routine *fcn, double *x, double *y, double *xend, double *h,
                            double *rtol, double *atol, int *itol, jacobian_routine *jac, int *ijac,
                            int *mljac, int *mujac, mass_routine *mas, int *imas, int *mlmas,
                            int *mumas, void (*solout)(void), int *iout, double *work, int *lwork,
                            int *iwork, int *liwork, work_space *rpar, const int *ipar, int *idid);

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

static void rhs(const int *n, const double *t, const double *y, double *f, work_space *w,
                const int *unused)
{
    (void)unused;
    NV_DATA_S(w->y) = (double *)y;
    NV_DATA_S(w->f) = f;

    const int code = w->failed ? -1 : problem_rhs(*t, w->y, w->f, w->p);

    w->failed = code < 0;
    for (int i = 0; code != 0 && i < *n; i++)
        f[i] = absurd;
}

/* A column of a band starts at row j - upper. */
static void copy_columns(const work_space *w, SUNMatrix A, double *out, int rows)
{
    const entries all = entries_of(A);

    for (sunindextype j = 0; j < w->p->n; j++)
        memcpy(out + j * rows, all.values + j * all.stride + (w->banded ? j - w->p->upper : 0),
               rows * sizeof *out);
}

static void jacobian(const int *n, const double *t, const double *y, const int *lower,
                     const int *upper, double *J, const int *rows, work_space *w, const int *unused)
{
    (void)n, (void)lower, (void)upper, (void)unused;
    NV_DATA_S(w->y) = (double *)y;
    w->failed |= problem_jacobian_at(w->p, *t, w->y, NULL, w->J, &w->vectors) < 0;
    copy_columns(w, w->J, J, *rows);
}

static void mass(const int *n, double *M, const int *rows, work_space *w, const int *unused)
{
    (void)n, (void)unused;
    copy_columns(w, w->M, M, *rows);
}

static int run_leg(trial *t, work_space *w, double *time, double end)
{
    const problem *p = &t->p;
    int n = (int)p->n, scalar_tolerances = 0, analytic = p->jacobian != NULL, no_output = 0,
        code = 0;
    int has_mass = problem_has_mass(p);
    int lower = w->banded ? (int)p->lower : n, upper = w->banded ? (int)p->upper : n;
    int mass_lower = lower, mass_upper = upper;
    double rtol = t->rtol, atol = t->atol, h = 0; /* 0 asks for its default first step, 1e-6 */

    memset(w->integers, 0, HEADER * sizeof *w->integers);
    w->integers[MAX_STEPS] = INT_MAX;
    for (int i = 0; p->index && i < n; i++)
        w->integers[INDEX_1_COUNT + p->index[i] - 1]++;
    radau5(&n, rhs, time, NV_DATA_S(t->y), &end, &h, &rtol, &atol, &scalar_tolerances, jacobian,
           &analytic, &lower, &upper, mass, &has_mass, &mass_lower, &mass_upper, NULL, &no_output,
           w->reals, &w->real_size, w->integers, &w->integer_size, w, &n, &code);
    t->work[WORK_STEPS] += w->integers[ACCEPTED];
    t->work[WORK_REJECTIONS] += w->integers[ATTEMPTS] - w->integers[ACCEPTED];
    t->work[WORK_ITERATIONS] += w->integers[SOLVES];
    t->work[WORK_RHS_EVALS] += w->integers[RHS_EVALS];
    if (!analytic) /* it does not count the calls for differences */
        t->work[WORK_RHS_EVALS] +=
            (long)w->integers[JACOBIANS] * (lower + upper < n ? lower + upper + 1 : n);
    t->work[WORK_JACOBIANS] += w->integers[JACOBIANS];
    t->work[WORK_FACTORIZATIONS] += 2L * w->integers[DECOMPOSITIONS]; /* a real and a complex one */
    return code;
}

static bool integrate(trial *t, work_space *w)
{
    static const char *const causes[] = {"its input is not consistent", "it took too many steps",
                                         "the step size vanished", "the matrix stayed singular"};
    double time = t->p.t0;

    for (int leg = 0; leg < problem_legs(&t->p); leg++) {
        const int code = run_leg(t, w, &time, problem_enter_leg(&t->p, leg));

        if (w->failed)
            return trial_failed(t, "a callback returned a negative value near t = %g", time);
        if (code != 1)
            return trial_failed(t, "radau5 returned %d at t = %g: %s", code, time,
                                code >= -4 && code < 0 ? causes[-code - 1] : "an unknown code");
    }
    return true;
}

static bool allocate(work_space *w, const trial *t)
{
    SUNContext context = t->y->sunctx;
    const problem *p = w->p;

    w->reals = calloc(w->real_size, sizeof *w->reals);
    w->integers = calloc(w->integer_size, sizeof *w->integers);
    w->y = N_VNewEmpty_Serial(p->n, context);
    w->f = N_VNewEmpty_Serial(p->n, context);
    w->J = p->jacobian ? problem_matrix(p, trial_storage(t), context) : NULL;
    w->M = problem_has_mass(p) ? problem_mass(p, trial_storage(t), context) : NULL;
    return (p->jacobian_ignores_f || open_jacobian_vectors(&w->vectors, t->y)) && w->reals &&
           w->integers && w->y && w->f && (w->J || !p->jacobian) && (w->M || !problem_has_mass(p));
}

static void release(work_space *w)
{
    free(w->reals);
    free(w->integers);
    N_VDestroy(w->y);
    N_VDestroy(w->f);
    SUNMatDestroy(w->J);
    SUNMatDestroy(w->M);
    close_jacobian_vectors(&w->vectors);
}

static bool solve(trial *t)
{
    const problem *p = &t->p;
    const bool banded = trial_storage(t) == STORAGE_BAND;
    const double rows = (double)(banded ? p->lower + p->upper + 1 : p->n);
    const double factor_rows = rows + (double)(banded ? p->lower : 0);
    /* J, M, three factors and twelve vectors. */
    const double size =
        (double)p->n * (rows * (problem_has_mass(p) ? 2 : 1) + 3 * factor_rows + 12) + HEADER;

    if (size > INT_MAX)
        return trial_failed(t, "its work space would overflow a Fortran integer");

    work_space w = {.p = &t->p,
                    .banded = banded,
                    .real_size = (int)size,
                    .integer_size = 3 * (int)p->n + HEADER};
    const bool solved = allocate(&w, t) ? integrate(t, &w) : trial_failed(t, "out of memory");

    release(&w);
    return solved;
}

static const char *objection(const problem *p, algebra choice)
{
    const bool sparse = choice == ALGEBRA_NATURAL ? p->shape.storage == STORAGE_SPARSE
                                                  : choice == ALGEBRA_KLU || is_iterative(choice);

    if (!p->rhs)
        return "it takes no residual";
    for (sunindextype i = 1; p->index && i < p->n; i++)
        if (p->index[i] < p->index[i - 1])
            return "it needs the unknowns in the order of their index";
    return sparse ? "it has no sparse solver; ask for radau5:band or radau5:dense" : NULL;
}

const solver_kind radau5_kind = {
    .name = "radau5", .missing = missing, .objection = objection, .solve = solve};
