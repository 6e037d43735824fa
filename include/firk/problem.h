/*
 * Your own problem for the firk command. Write a function that describes the problem with the
 * setters below, name it with FIRK_PROBLEM, and compile it into a shared library:
 *
 *     cc -O2 -shared -fPIC mine.c $(pkg-config --cflags --libs firk) -o mine.so
 *     firk bench ./mine.so
 *
 * The setters belong to the command, which supplies them when it loads the library. They copy
 * arrays and text, and take matrices over. The command reports the first wrong argument, so there
 * is no status to test. A later call of a setter replaces an earlier one.
 */
#ifndef FIRK_PROBLEM_H
#define FIRK_PROBLEM_H

#include <firk/implicit.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct firk_problem firk_problem;

/*
 * Describes the problem, and returns 0, or anything else if it cannot. `size` is the N of
 * ./mine.so:N or of --grid N, or 0 without one. Matrices are made in `context`. It may be called
 * several times in one process.
 */
typedef int (*firk_problem_fn)(firk_problem *problem, long size, SUNContext context);

/*
 * Needed: the start, the end, and the equations as M y' = f(t, y) or as F(t, y, y') = 0. Of a
 * problem that has both forms, firk and IDA take the residual. Vectors are serial.
 */

void firk_problem_set_start(firk_problem *problem, double t0, long n, const double *y0);
void firk_problem_set_end(firk_problem *problem, double t_end);
void firk_problem_set_rhs(firk_problem *problem, firk_rhs_fn rhs);
void firk_problem_set_residual(firk_problem *problem, firk_residual_fn residual);

/* The rest is optional. */

/* For all callbacks. `release`, which may be NULL, frees it when the problem is done with. */
void firk_problem_set_user_data(firk_problem *problem, void *user_data, void (*release)(void *));

/* A few words for the head of a report. */
void firk_problem_set_summary(firk_problem *problem, const char *summary);

/*
 * The callback always gets a matrix like J: dense, band, or sparse by rows or columns. Without a
 * callback the Jacobian comes from differences, on the pattern that J has.
 */
void firk_problem_set_jacobian(firk_problem *problem, SUNMatrix J, firk_jacobian_fn jacobian);

/*
 * A sparse matrix that stores every entry which the Jacobian can have. Without one, the pattern is
 * what a sparse J stores before or after its first evaluation, or all of a dense or band J.
 */
void firk_problem_set_pattern(firk_problem *problem, SUNMatrix pattern);

/* For the iterative solvers. Either set-up may be NULL. */
void firk_problem_set_jacobian_times(firk_problem *problem, firk_jtimes_setup_fn setup,
                                     firk_jtimes_fn times);
void firk_problem_set_preconditioner(firk_problem *problem, firk_prec_setup_fn setup,
                                     firk_prec_solve_fn solve);

/* The Jacobian and the preconditioner of a residual. With both forms, the last matrix serves both.
 */
void firk_problem_set_residual_jacobian(firk_problem *problem, SUNMatrix A,
                                        firk_residual_jacobian_fn jacobian);
void firk_problem_set_residual_preconditioner(firk_problem *problem, firk_residual_setup_fn setup,
                                              firk_residual_solve_fn solve);

/* A residual's y' at the start. Without it, the command finds one before any run is timed. */
void firk_problem_set_slope(firk_problem *problem, long n, const double *yp0);

/*
 * Says that the unknowns lie on a box of nx x ny x nz points, which geometric multigrid can then
 * coarsen. With m unknowns at a point, those of (i, j, k) start at m ((k ny + j) nx + i).
 */
void firk_problem_set_grid(firk_problem *problem, long nx, long ny, long nz);

/* A constant M, dense, band or sparse, and singular or not. */
void firk_problem_set_mass(firk_problem *problem, SUNMatrix M);

/* The differentiation index of each of the n unknowns: 1, 2 or 3. */
void firk_problem_set_index(firk_problem *problem, long n, const int *index);

/* Times at which f or F jumps, in any order. */
void firk_problem_set_discontinuities(firk_problem *problem, int count, const double *times);

/*
 * The size below which an unknown no longer matters; by default 1. Errors are measured against
 * scale + |y_i|, and atol is scale times rtol.
 */
void firk_problem_set_scale(firk_problem *problem, double scale);

/* An atol that stays the same at every rtol. */
void firk_problem_set_fixed_atol(firk_problem *problem, double atol);

/* The n values at the end, NaN where unknown, and the digits for which they are good. */
void firk_problem_set_reference(firk_problem *problem, long n, const double *y, double digits);

#ifdef __cplusplus
}
#define FIRK_PROBLEM_EXPORT extern "C" FIRK_API
#else
#define FIRK_PROBLEM_EXPORT extern FIRK_API
#endif

/* New setters leave this as it is. */
#define FIRK_PROBLEM_VERSION 1

/* Once in the library, as FIRK_PROBLEM(define); at file scope. It also records the build. */
#define FIRK_PROBLEM(function)                                                                     \
    FIRK_PROBLEM_EXPORT const int firk_problem_build[4];                                           \
    FIRK_PROBLEM_EXPORT const firk_problem_fn firk_problem_function;                               \
    const int firk_problem_build[4] = {FIRK_PROBLEM_VERSION, SUNDIALS_VERSION_MAJOR,               \
                                       SUNDIALS_VERSION_MINOR, (int)sizeof(sunindextype)};         \
    const firk_problem_fn firk_problem_function = (function)

#endif
