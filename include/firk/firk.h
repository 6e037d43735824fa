/*
 * Integrates stiff systems M y' = f(t, y) with fully implicit Runge-Kutta methods.
 *
 * Failure. A call that fails returns a negative status, leaves its cause in firk_message and
 * changes nothing else: the solver keeps its settings and its last good state. Any function that
 * returns a status fails with FIRK_ERR_ARGUMENT for a NULL solver or a vector of another kind or
 * length than y0, and with FIRK_ERR_MEMORY if it cannot copy an argument. Its comment gives the
 * other failures.
 *
 * Ownership. The caller keeps all that it passes. Arguments are copied unless a comment says
 * "borrows"; a borrowed object must outlive its use by the solver, which never frees it.
 *
 * Settings may change between calls, and act from the end of the last step (see firk_rewind). Any
 * callback may read its solver, interpolate, and set first_step, the step limits and max_steps. The
 * monitor may change any setting. Other calls from a callback fail with FIRK_ERR_ARGUMENT, except
 * firk_destroy, which must not be made.
 *
 * One solver serves one thread at a time, and calls back on that thread, unless rhs_threads is on.
 * Solvers on different threads are independent, but for a lock around the process-wide thread count
 * of OpenBLAS.
 */
#ifndef FIRK_FIRK_H
#define FIRK_FIRK_H

#include <firk/callbacks.h>
#include <firk/status.h>
#include <firk/tableau.h>

#include <sundials/sundials_linearsolver.h>

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct firk_solver firk_solver;

/*
 * Makes a solver at (t0, y0), with rtol 1e-6 and atol 1e-9. y0 may be any N_Vector. Borrows its
 * SUNContext and user_data. Fails with FIRK_ERR_ARGUMENT for a NULL rhs or a start that is not
 * finite; and before all else with FIRK_ERR_UNSUPPORTED if the program has loaded another minor
 * release of SUNDIALS, or another index width, than firk was built for. After a failure *solver
 * still holds the message and must be destroyed; it is NULL only if there was no memory for it.
 */
FIRK_API firk_status firk_create(firk_solver **solver, firk_rhs_fn rhs, void *user_data, double t0,
                                 N_Vector y0);

/* Frees what the solver owns and nothing that it borrowed. Accepts NULL. */
FIRK_API void firk_destroy(firk_solver *solver);

/* The cause of the latest failure, or "". Lent until the next call on the solver. Accepts NULL. */
FIRK_API const char *firk_message(const firk_solver *solver);

/*
 * Integrates to t_out and writes the state reached to y and its time to *t (t may be NULL). The
 * first call fixes the direction of time. t_out may also lie inside the last step. f may be called
 * beyond t_out, but never beyond a stop time. Returns FIRK_OK at t_out, a positive status for an
 * event before it (a root at t_out comes first), or any error, with the last good state in y and
 * *t.
 */
FIRK_API firk_status firk_advance(firk_solver *solver, double t_out, N_Vector y, double *t);

/*
 * As firk_advance, but returns at the end of the next step, wherever that is; t_toward gives the
 * first step its direction and scale. If the last return was inside a step, finishes that one.
 */
FIRK_API firk_status firk_step(firk_solver *solver, double t_toward, N_Vector y, double *t);

/*
 * Writes the k-th derivative at a time t inside the last step, for k from 0 to the degree of the
 * interpolant, FIRK_DEGREE. Fails with FIRK_ERR_ARGUMENT for any other t or k.
 */
FIRK_API firk_status firk_interpolate(firk_solver *solver, double t, int k, N_Vector y);

/*
 * Starts afresh from (t0, y0), of the same size. Keeps the settings and the memory, and zeroes the
 * counts. Fails with FIRK_ERR_ARGUMENT for a start that is not finite.
 */
FIRK_API firk_status firk_restart(firk_solver *solver, double t0, N_Vector y0);

/*
 * Says that f or a setting has changed. Drops what was computed beyond the time last returned, and
 * goes on afresh from there. Keeps the counts, the direction of time and the stop time.
 */
FIRK_API firk_status firk_rewind(firk_solver *solver);

/* Accuracy: each of these three replaces the others. */

/*
 * Component i is held to rtol |y_i| + atol. Fails with FIRK_ERR_ARGUMENT unless both are finite and
 * >= 0, and not both 0.
 */
FIRK_API firk_status firk_set_tolerances(firk_solver *solver, double rtol, double atol);
FIRK_API firk_status firk_set_vector_tolerances(firk_solver *solver, double rtol, N_Vector atol);

/* The user's own error weights. Fails with FIRK_ERR_ARGUMENT for NULL. */
FIRK_API firk_status firk_set_weights(firk_solver *solver, firk_weights_fn weights);

/*
 * Options. A value out of range fails with FIRK_ERR_ARGUMENT. Choices that cannot go together fail
 * with FIRK_ERR_UNSUPPORTED in the next call that takes a step.
 */

/*
 * Sets "key=value" pairs, parted by spaces, line ends, commas or semicolons, in any letter case.
 * Sets all or none; an unknown key or value gets a message that lists the valid ones.
 */
FIRK_API firk_status firk_set_options(firk_solver *solver, const char *options);

/*
 * The value of an option as text, with "auto" replaced by the choice made once there is one. Lent
 * until the next call on the solver. NULL for an unknown key.
 */
FIRK_API const char *firk_get_option(firk_solver *solver, const char *key);

/* The key of option `index`, from 0, or NULL past the last. *values and *help get static text. */
FIRK_API const char *firk_describe_option(int index, const char **values, const char **help);

/* stages = 0 lets the solver choose, and change its choice during the run. */
FIRK_API firk_status firk_set_method(firk_solver *solver, firk_family family, int stages);

/* Runs a copy of the tableau, until the next choice of a method. Fails for NULL. */
FIRK_API firk_status firk_set_tableau(firk_solver *solver, const firk_tableau *tableau);

/* Step sizes are magnitudes, and 0 means automatic or unlimited. h_min may not exceed h_max. */
FIRK_API firk_status firk_set_first_step(firk_solver *solver, double h);
FIRK_API firk_status firk_set_step_limits(firk_solver *solver, double h_min, double h_max);

/* Steps of size h (0: adaptive) without error control. The tolerances govern the stage solve. */
FIRK_API firk_status firk_set_fixed_step(firk_solver *solver, double h);

/* The most steps in one call of firk_advance; 0 means no limit. */
FIRK_API firk_status firk_set_max_steps(firk_solver *solver, long steps);

/* Linear algebra. Without any of this, the Jacobian is formed by differences. */

/*
 * Borrows a dense, band or sparse (by rows or columns) J for the callback to fill. With a NULL
 * callback the Jacobian comes from coloured differences on the pattern that J has now. A NULL J
 * with a NULL callback restores the default. Fails with FIRK_ERR_ARGUMENT for a wrong shape, a
 * malformed pattern or a callback without J, and with FIRK_ERR_UNSUPPORTED where differences cannot
 * fill J.
 */
FIRK_API firk_status firk_set_jacobian(firk_solver *solver, SUNMatrix J, firk_jacobian_fn jacobian);

/*
 * Copies the Jacobian that was taken last into J, and writes its time and the count of steps then.
 * Any output may be NULL. J may be dense, band or sparse, and a sparse one is enlarged if need be;
 * but under the user's linear solver it must be a clone of that solver's matrix. Fails with
 * FIRK_ERR_ARGUMENT if J cannot hold it, or if the solver holds none: before the first step, after
 * a change of the method or the linear algebra, or if it is matrix-free.
 */
FIRK_API firk_status firk_get_jacobian(firk_solver *solver, SUNMatrix J, double *t, long *steps);

/* Products J v for iterative solvers. Either may be NULL; the default is a difference of f. */
FIRK_API firk_status firk_set_jacobian_times(firk_solver *solver, firk_jtimes_setup_fn setup,
                                             firk_jtimes_fn times);

/*
 * Borrows a solver for M - gamma J, which gets one real gamma at a time; NULL restores firk's own.
 * One that needs a matrix receives M - gamma J in the matrix given to firk_set_jacobian. A Krylov
 * solver is left out while its preconditioner alone is good enough. Fails with FIRK_ERR_ARGUMENT if
 * it has no type or no solve.
 */
FIRK_API firk_status firk_set_linear_solver(firk_solver *solver, SUNLinearSolver linear_solver);

/* A preconditioner for the user's iterative solver or linear=krylov. Either may be NULL. */
FIRK_API firk_status firk_set_preconditioner(firk_solver *solver, firk_prec_setup_fn setup,
                                             firk_prec_solve_fn solve);

/*
 * Lends a linear solver, during its set-up or solve, the point at which J is taken and the gamma
 * of M - gamma J. For a residual, *fy is y'. Any output may be NULL. Fails with FIRK_ERR_ARGUMENT
 * if there is no such point.
 */
FIRK_API firk_status firk_get_linearization(firk_solver *solver, double *t, N_Vector *y,
                                            N_Vector *fy, double *gamma);

/* Mass matrices and differential-algebraic equations. */

/*
 * Copies a constant dense, band or sparse M, singular or not. NULL restores the identity. Fails
 * with FIRK_ERR_ARGUMENT if M is malformed or not finite, and with FIRK_ERR_UNSUPPORTED for other
 * matrices, or vectors that are not one array.
 */
FIRK_API firk_status firk_set_mass(firk_solver *solver, SUNMatrix M);

/*
 * A constant M known only by its products. `singular` is nonzero if it has no inverse. NULL
 * restores the identity.
 */
FIRK_API firk_status firk_set_mass_operator(firk_solver *solver, firk_mass_fn times, int singular);

/*
 * Declares each variable's differentiation index: 1, 2 or 3 (0 counts as 1). NULL: all 1. Fails
 * with FIRK_ERR_ARGUMENT for any other entry.
 */
FIRK_API firk_status firk_set_index(firk_solver *solver, N_Vector index);

/*
 * For index 1, moves the initial state along the null space of M until the algebraic equations
 * hold, and writes it to y unless y is NULL. Fails with FIRK_ERR_INCONSISTENT or FIRK_ERR_SINGULAR
 * if it finds no such state, with FIRK_ERR_ARGUMENT after a step, with FIRK_ERR_UNSUPPORTED for a
 * declared higher index, or as firk_advance does. For a residual it is firk_find_initial_values.
 */
FIRK_API firk_status firk_make_consistent(firk_solver *solver, N_Vector y);

/* Events and bounds. */

/*
 * No step crosses t_stop. It is spent once a call returns there: with FIRK_OK if it is also the
 * output time, else with FIRK_STOP_TIME. An infinite t_stop clears it. Fails with FIRK_ERR_ARGUMENT
 * for NaN or a time behind the last one returned.
 */
FIRK_API firk_status firk_set_stop_time(firk_solver *solver, double t_stop);

/*
 * Times at which f jumps, in any order. Steps end there and start afresh, and f is evaluated just
 * inside each side, so it does not matter which side owns the time itself. Replaces the earlier
 * list. Fails with FIRK_ERR_ARGUMENT for a time that is not finite.
 */
FIRK_API firk_status firk_set_discontinuities(firk_solver *solver, int count, const double *times);

/*
 * Looks for sign changes of `count` functions; 0 switches that off. directions[i] is +1 for rising
 * only, -1 for falling only, 0 for both, along the direction of integration. NULL: all 0. Fails
 * with FIRK_ERR_ARGUMENT for another direction or a missing g.
 */
FIRK_API firk_status firk_set_roots(firk_solver *solver, int count, firk_root_fn g,
                                    const int *directions);

/*
 * After FIRK_ROOT, writes for each function +1 (rose), -1 (fell) or 0. Fails with FIRK_ERR_ARGUMENT
 * if there are no root functions.
 */
FIRK_API firk_status firk_get_roots(firk_solver *solver, int *found);

/*
 * Per component: 0 free, 1 for >= 0, 2 for > 0, -1 for <= 0, -2 for < 0. NULL removes them. Fails
 * with FIRK_ERR_ARGUMENT for any other entry.
 */
FIRK_API firk_status firk_set_constraints(firk_solver *solver, N_Vector signs);

/* Corrects the result of every step. NULL removes it. */
FIRK_API firk_status firk_set_projection(firk_solver *solver, firk_projection_fn project);

/* Borrows monitor_data. NULL removes the monitor. */
FIRK_API firk_status firk_set_monitor(firk_solver *solver, firk_monitor_fn monitor,
                                      void *monitor_data);

/* Certified steps, for stop=residual. */

/*
 * The inner product sum_i weights_i a_i b_i, or for NULL the Euclidean one or M's. Fails with
 * FIRK_ERR_ARGUMENT unless the weights are positive and finite.
 */
FIRK_API firk_status firk_set_inner_product(firk_solver *solver, N_Vector weights);

/*
 * Declares <f(a) - f(b), a - b> <= alpha |f(a) - f(b)|^2 + beta |a - b|^2. Default: 0 and 0. Fails
 * with FIRK_ERR_ARGUMENT unless both are finite.
 */
FIRK_API firk_status firk_set_class(firk_solver *solver, double alpha, double beta);

/*
 * Writes to y the result of one step of signed size h from the solver's state, which stays as it
 * is. The stage equations of the chosen form are solved to rounding, but left with the given
 * residual, one vector a stage (NULL: none). Fails with FIRK_ERR_UNSUPPORTED unless the stage count
 * is fixed, with FIRK_ERR_ARGUMENT for a step of 0 or past a stop time or discontinuity, or as
 * firk_advance does.
 */
FIRK_API firk_status firk_trial_step(firk_solver *solver, double h, const N_Vector *residual,
                                     N_Vector y);

/* Statistics, since the last restart. They may be read from inside a callback. */

typedef enum {
    FIRK_STEPS = 0,              /* accepted, damping steps included */
    FIRK_DAMPING_STEPS = 1,      /* Radau IIA steps in a Gauss run */
    FIRK_ERROR_FAILURES = 2,     /* attempts rejected by the error test */
    FIRK_SOLVE_FAILURES = 3,     /* attempts whose stage equations were not solved */
    FIRK_ITERATIONS = 4,         /* Newton iterations */
    FIRK_RHS_EVALS = 5,          /* all calls of f */
    FIRK_DIFFERENCE_EVALS = 6,   /* those of them made for Jacobians, products and patterns */
    FIRK_JACOBIANS = 7,          /* Jacobian evaluations */
    FIRK_LINEAR_SETUPS = 8,      /* renewals of the Newton matrix */
    FIRK_FACTORIZATIONS = 9,     /* matrices factored: one for each shift of a set-up */
    FIRK_LINEAR_SOLVES = 10,     /* right-hand sides solved, a complex one counting once */
    FIRK_KRYLOV_ITERATIONS = 11, /* of an iterative linear solver */
    FIRK_KRYLOV_FAILURES = 12,   /* its solves that missed their tolerance */
    FIRK_PREC_SETUPS = 13,
    FIRK_PREC_SOLVES = 14,
    FIRK_JTIMES_SETUPS = 15,
    FIRK_JTIMES_EVALS = 16,
    FIRK_ROOT_EVALS = 17,
    FIRK_PROJECTIONS = 18,
    FIRK_PROJECTION_FAILURES = 19,
    FIRK_CERTIFIED_STEPS = 20,   /* steps whose solve error has a proven bound within tolerance */
    FIRK_UNCERTIFIED_STEPS = 21, /* all other steps */
    FIRK_STAGES = 22,            /* of the last step, or of the first; 0 while that is not chosen */
    FIRK_ORDER = 23,             /* likewise */
    FIRK_DEGREE = 24,            /* of the last step's interpolant */
    FIRK_PAIR_STEPS = 25         /* steps too stiff for the form's own result: docs/forms.md */
} firk_count;

typedef enum {
    FIRK_TIME = 0,       /* the end of the last step, which may lie beyond the last output */
    FIRK_FIRST_STEP = 1, /* step sizes are signed, and 0 until there is one */
    FIRK_LAST_STEP = 2,
    FIRK_NEXT_STEP = 3,  /* during a step, the size being tried */
    FIRK_LAST_BOUND = 4, /* bound on what the inexact solve did to the last step; may be infinite */
    FIRK_BOUND_SUM = 5   /* the sum of those bounds over the certified steps */
} firk_quantity;

typedef enum {
    FIRK_STATE = 0,         /* y at FIRK_TIME */
    FIRK_ERROR_WEIGHTS = 1, /* those of the step in progress, or of the next */
    FIRK_LOCAL_ERROR = 2    /* the estimate for the last step */
} firk_vector;

/* -1 for a NULL solver or an unknown count. */
FIRK_API long firk_get_count(const firk_solver *solver, firk_count which);

/* NaN for a NULL solver or an unknown quantity. */
FIRK_API double firk_get_quantity(const firk_solver *solver, firk_quantity which);

/*
 * Prints the method and the counts for people, with advice if they show a known trouble. The layout
 * may change. Fails with FIRK_ERR_ARGUMENT if the file is NULL or cannot be written.
 */
FIRK_API firk_status firk_print_statistics(firk_solver *solver, FILE *file);

/* Copies into the caller's vector. Fails with FIRK_ERR_WEIGHTS if the weights cannot be formed. */
FIRK_API firk_status firk_get_vector(firk_solver *solver, firk_vector which, N_Vector out);

#ifdef __cplusplus
}
#endif

#endif
