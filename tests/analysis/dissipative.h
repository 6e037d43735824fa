/*
 * Random nonlinear problems M y' = g(t, y) with <g(a) - g(b), a - b> <= beta |a - b|^2, and their
 * Runge-Kutta steps solved apart from the library, in long double:
 *
 *     g = beta y + forcing(t) + sum_k turn_k(t) (p_k q_k' - q_k p_k') y - pull_k(t) q_k phi(q_k' y)
 *
 * with pull_k >= 0 and an increasing phi.
 */
#ifndef FIRK_TESTS_ANALYSIS_DISSIPATIVE_H
#define FIRK_TESTS_ANALYSIS_DISSIPATIVE_H

#include "analysis/methods.h"

#include <firk/firk.h>

#include <stdbool.h>

enum {
    N = 4,
    TERMS = 3
};

typedef struct {
    double p[TERMS][N], q[TERMS][N], turn[TERMS], pull[TERMS], phase[TERMS];
    double beta;
    double M[N][N];
    bool divide; /* by a diagonal M, so that the solver sees y' = inv(M) g */
    double y0[N];
    N_Vector y;
    SUNMatrix J;
    firk_solver *solver;
} problem;

/* With M = I, beta = 0 and |dg/dy| up to about the stiffness. */
void draw_problem(problem *p, uint64_t *seed, double stiffness);

/* Makes the solver at (0, y0), with the exact Jacobian. A NULL tableau leaves it to the options. */
void start_solver(problem *p, const firk_tableau *tableau, const char *options);
void stop_solver(problem *p);

/* The step from (t, u), solved to the rounding of long double. */
void exact_step(const problem *p, const firk_tableau *tableau, double t, double h, const double *u,
                double *result);

/* In the norm of M. */
double distance(const problem *p, const double *a, const double *b);

#define ASSERT_SOLVED(p, call) ck_assert_msg((call) == FIRK_OK, "%s", firk_message((p)->solver))

#endif
