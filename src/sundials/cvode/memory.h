/*
 * What a CVODE handle points to. CVODE takes settings before it has a state and in any order, so
 * the setters only record them, and CVode passes on those that changed.
 */
#ifndef FIRK_SUNDIALS_CVODE_MEMORY_H
#define FIRK_SUNDIALS_CVODE_MEMORY_H

#include "common/messages.h"
#include "common/release.h"
#include "common/vectors.h"

#include <firk/firk.h>

#include <cvode/cvode.h>
#include <cvode/cvode_bbdpre.h>

#include <stdbool.h>

/* Groups of settings that the solver has not yet been given. */
enum {
    CV_STALE_TOLERANCES = 1,
    CV_STALE_LIMITS = 2,
    CV_STALE_FAILURES = 4,
    CV_STALE_LINEAR = 8,
    CV_STALE_ROOTS = 16,
    CV_STALE_CONSTRAINTS = 32,
    CV_STALE_HOOKS = 64
};

typedef struct cv_banded cv_banded;
typedef struct cv_linsys cv_linsys;

/* How firk's own GMRES can stand in for the program's solver. */
typedef enum {
    CV_GMRES_OTHER, /* it cannot */
    CV_GMRES_PLAIN,
    CV_GMRES_LEFT
} cv_gmres;

/* What CVodeSetLinearSolver or CVDiag attached; either call starts it afresh. */
typedef struct {
    bool diagonal;
    SUNLinearSolver solver; /* borrowed */
    SUNMatrix matrix;       /* borrowed */
    SUNMatrix lent;         /* owned; the copy of J that CVodeGetJac gives */
    CVLsJacFn jacobian;
    CVLsLinSysFn system;
    CVLsJacTimesSetupFn jtimes_setup;
    CVLsJacTimesVecFn jtimes;
    CVRhsFn jtimes_rhs;
    CVLsPrecSetupFn prec_setup;
    CVLsPrecSolveFn prec_solve;
    cv_banded *banded; /* owned; replaces the two callbacks above */
    cv_gmres gmres;
    int sides;         /* on which an SPGMR preconditioned when firk was given it */
    bool served;       /* firk's own back end stands in for the solver */
    int jacobian_flag; /* the CVLS flag for the latest return of `jacobian` or `system` */
} cv_linear;

/* The most failures of one kind in a step. */
typedef struct {
    int asked;        /* by the program, or 0 */
    int firk_default; /* 0 until it is needed */
} cv_failure_limit;

/* Work that the layer does itself, since the last restart. */
typedef struct {
    long probes, primings, difference_evals, jacobians, projections;
} cv_counts;

typedef struct {
    double t;
    long steps;
} cv_moment;

/* Where the program stands, since the last restart. */
typedef struct {
    double t_return;  /* of the latest return */
    double t_end;     /* of the last step then */
    long steps;       /* taken by then */
    double t_told;    /* the furthest time that the program has been given */
    double t_refused; /* where f last failed for good */
    double t_wall;    /* where it does so every time, or t0 */
    double t_probe;   /* t_return when f was last probed */
    double probe_gap; /* the most by which t_return may move on without a probe */
    long probe_budget;
    long probed_step; /* the step at whose end cv_memory.reference was taken, or 0 */
    bool backward;
    bool f_changes;   /* f has been seen to change between calls */
    bool must_probe;  /* before going on, whatever it costs */
    unsigned changed; /* groups of settings that the last step has not been held against */
    int pending;      /* a failure kept for the next call */
    int last_flag;
    cv_counts counts;
    cv_moment renewal; /* of the Jacobian in a preconditioner or a CVLsLinSysFn */
} cv_progress;

typedef struct {
    firk_solver *solver; /* NULL until CVodeInit */
    SUNContext context;
    char *options; /* FIRK_OPTIONS, or NULL */
    unsigned stale;
    int lmm, max_order;

    CVRhsFn rhs;
    CVEwtFn weights;
    void *user_data;
    bool has_tolerances;

    double h_first, h_min, h_max;
    long max_steps;
    cv_failure_limit error_failures, solve_failures;
    bool stop_armed;
    bool solver_stops; /* the solver may hold a stop time */
    double t_stop;

    CVRootFn root;
    int root_count;
    int *root_directions, *roots_found; /* one allocation */
    N_Vector constraints;

    CVProjFn project;
    long projection_period;
    double projection_tolerance;
    CVMonitorFn monitor;
    long monitor_period;

    bool fixed_point, needs_no_linear_solver; /* of the program's nonlinear solver */
    bool implied_options; /* the solver holds options that the linear solver stands for */
    cv_linear linear;
    cv_linsys *linsys; /* kept while the solver may hold it */

    cv_progress progress;
    int callback_flag;  /* the latest nonzero return of a callback in this call of CVode */
    int callback_fault; /* the flag that CVODE gives if that return is negative */

    N_Vector state;                           /* made by CVodeInit, and the model for the rest */
    N_Vector reference, work, zero, diagonal; /* made when first needed */

#if SUNDIALS_VERSION_MAJOR < 7
    CVErrHandlerFn handler;
    void *handler_data;
    FILE *error_file;
#endif
} cv_memory;

/* Returns any flag but 0. */
#define CV_TRY(call)                                                                               \
    do {                                                                                           \
        const int try_flag = (call);                                                               \
        if (try_flag != 0)                                                                         \
            return try_flag;                                                                       \
    } while (0)

/* Gives the message to the error handler and returns flag. mem may be NULL. */
int firk_cv_fail_in(const char *module, const cv_memory *mem, int flag, const char *function,
                    const char *format, ...) __attribute__((format(printf, 5, 6)));
#define cv_fail(...) firk_cv_fail_in("CVODE", __VA_ARGS__)
#define cv_fail_linear(...) firk_cv_fail_in("CVLS", __VA_ARGS__)

#define CV_NO_SENSITIVITIES "firk has no sensitivities, quadratures or adjoints; use CVODES"

/* The CVODE flag for a status of the solver. A failure is reported with the solver's message. */
int firk_cv_translate(const cv_memory *mem, firk_status status, const char *function);

/* These report and return the flag for a missing handle, CVodeInit, projection or solver. */

static inline int cv_need_handle(const cv_memory *mem, const char *function)
{
    if (mem)
        return CV_SUCCESS;
    cv_fail(NULL, CV_MEM_NULL, function, "the handle is NULL");
    return CV_MEM_NULL;
}

static inline int cv_need_state(const cv_memory *mem, const char *function)
{
    CV_TRY(cv_need_handle(mem, function));
    return mem->solver ? CV_SUCCESS
                       : cv_fail(mem, CV_NO_MALLOC, function, "CVodeInit has not succeeded yet");
}

static inline int cv_need_projection(const cv_memory *mem, const char *function)
{
    CV_TRY(cv_need_handle(mem, function));
    return mem->project
               ? CV_SUCCESS
               : cv_fail(mem, CV_PROJ_MEM_NULL, function, "CVodeSetProjFn has not been called");
}

static inline int cv_need_linear_handle(const cv_memory *mem, const char *function)
{
    if (mem)
        return CVLS_SUCCESS;
    cv_fail_linear(NULL, CVLS_MEM_NULL, function, "the handle is NULL");
    return CVLS_MEM_NULL;
}

static inline int cv_need_linear(const cv_memory *mem, const char *function)
{
    CV_TRY(cv_need_linear_handle(mem, function));
    return mem->linear.solver || mem->linear.diagonal
               ? CVLS_SUCCESS
               : cv_fail_linear(mem, CVLS_LMEM_NULL, function, "no linear solver is attached");
}

/* Notes a callback's return, with the flag that stands for a negative one, and passes it on. */
static inline int cv_returned(cv_memory *mem, int flag, int fault)
{
    if (flag != 0) {
        mem->callback_flag = flag;
        mem->callback_fault = fault;
    }
    return flag;
}

/* A count of the solver's; 0 before CVodeInit. */
static inline long cv_count(const cv_memory *mem, firk_count which)
{
    return mem->solver ? firk_get_count(mem->solver, which) : 0;
}

static inline void cv_note_renewal(cv_memory *mem, double t)
{
    mem->progress.renewal = (cv_moment){t, cv_count(mem, FIRK_STEPS)};
}

/* Whether time a lies beyond time b. Needs a call of CVode to have set the direction. */
static inline bool cv_beyond(const cv_memory *mem, double a, double b)
{
    return mem->progress.backward ? a < b : a > b;
}

/* Gives the solver the stale settings, then FIRK_OPTIONS. */
int firk_cv_configure(cv_memory *mem);
int firk_cv_apply_options(cv_memory *mem, const char *function);
int firk_cv_configure_linear(cv_memory *mem);

/* The program's f, as the solver calls it; data is the handle. */
int firk_cv_rhs(double t, N_Vector y, N_Vector ydot, void *data);

/*
 * CVODE promises that f has just been called at (t, y) when a Jacobian or a set-up is, and programs
 * leave data for those in f. This makes that call, and returns its flag.
 */
int firk_cv_prime(cv_memory *mem, double t, N_Vector y, N_Vector scratch);

/* After an output, and before going on from it: see changes.c. */
int firk_cv_remember_rhs(cv_memory *mem);
int firk_cv_follow_changes(cv_memory *mem);

/* The highest derivative that CVodeGetDky gives, which CVODE programs know as the order. */
int firk_cv_order(const cv_memory *mem);

/* Notices a change that the program has made to its solver directly. */
void firk_cv_review_linear(cv_memory *mem);

/* Drops the linear solver and what hangs on it. */
void firk_cv_detach_linear(cv_memory *mem);

typedef enum {
    CV_PART_NONE,
    CV_PART_MATRIX,
    CV_PART_PRODUCT,
    CV_PART_PRECONDITIONER
} cv_linear_part;

/* Checks that there is a solver and that it has the part to be changed, and marks it stale. */
int firk_cv_change_linear(cv_memory *mem, cv_linear_part part, const char *function);

/* cv_returned for a Jacobian callback or a CVLsLinSysFn. */
int firk_cv_jacobian_returned(cv_memory *mem, int flag);

/* Preconditioners with firk's signatures; data is the handle. */
int firk_cv_banded_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                         sunbooleantype *jcur, double gamma, void *data);
int firk_cv_banded_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                         double delta, int side, void *data);
void firk_cv_banded_restart(cv_banded *banded);
void firk_cv_banded_destroy(cv_banded *banded);
int firk_cv_diagonal_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                           sunbooleantype *jcur, double gamma, void *data);
int firk_cv_diagonal_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                           double delta, int side, void *data);

/* What the solver is given for its linear algebra. */
typedef struct {
    SUNLinearSolver solver;
    SUNMatrix matrix;
    firk_jacobian_fn jacobian;
} cv_algebra;

/* The program's solver behind its CVLsLinSysFn, owned by the handle. False if there is no memory.
 */
bool firk_cv_linsys_wrap(cv_memory *mem, cv_algebra *algebra);
void firk_cv_linsys_destroy(cv_linsys *linsys);

#endif
