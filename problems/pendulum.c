/*
 * A pendulum of unit length and mass in Cartesian coordinates, let go from the horizontal:
 *
 *     x' = u,  z' = w,  u' = -lambda x,  w' = -lambda z - g,  0 = (x^2 + z^2 - 1) / 2.
 */
#include "kinds.h"

enum {
    X,
    Z,
    U,
    W,
    LAMBDA
};

static const double g = PENDULUM_GRAVITY;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[X] = 1;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    f[X] = y[U];
    f[Z] = y[W];
    f[U] = -y[LAMBDA] * y[X];
    f[W] = -y[LAMBDA] * y[Z] - g;
    f[LAMBDA] = (y[X] * y[X] + y[Z] * y[Z] - 1) / 2;
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)p, (void)t;
    put(J, X, X, 0);
    put(J, X, U, 1);
    put(J, Z, Z, 0);
    put(J, Z, W, 1);
    put(J, U, X, -y[LAMBDA]);
    put(J, U, U, 0);
    put(J, U, LAMBDA, -y[X]);
    put(J, W, Z, -y[LAMBDA]);
    put(J, W, W, 0);
    put(J, W, LAMBDA, -y[Z]);
    put(J, LAMBDA, X, y[X]);
    put(J, LAMBDA, Z, y[Z]);
    put(J, LAMBDA, LAMBDA, 0);
}

static void mass(const instance *p, entries *M)
{
    for (sunindextype i = 0; i < p->n; i++)
        put(M, i, i, i != LAMBDA);
}

/* After three quarters of a period it swings back through its lowest point. */
static void solution(const instance *p, double *y)
{
    (void)p;
    y[X] = y[W] = 0;
    y[Z] = -1;
    y[U] = sqrt(2 * g);
    y[LAMBDA] = 3 * g;
}

static const int indices[] = {1, 1, 2, 2, 3};

const problem_kind pendulum = {
    .name = "pendulum",
    .summary = "a pendulum, index 3",
    .credit = "exact solution",
    .species = 5,
    .t_end = 1.5,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .mass = mass,
    .algebraic = true,
    .index = indices,
    .solution = solution,
    .reference_digits = EXACT_DIGITS,
};
