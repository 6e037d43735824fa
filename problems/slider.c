/*
 * A unit mass slides on a light arm that turns about the origin. A link of unit length ties it to
 * the point (2, 0), and it is let go with both level. Lagrange's equations in the radius r and the
 * angle a have the mass matrix diag(1, r^2):
 *
 *     r'' = r a'^2 - g sin a - lambda (r - 2 cos a),
 *     r^2 a'' = -2 r r' a' - g r cos a - 2 lambda r sin a,
 *     0 = (r^2 - 4 r cos a + 3) / 2.
 *
 * The mass moves as that of pendulum.c does, which gives the solution.
 */
#include "kinds.h"

enum {
    R,
    A,
    U, /* r' */
    W, /* a' */
    LAMBDA
};

static void initial(const instance *p, double *y)
{
    (void)p;
    y[R] = 3;
}

static void forces(const double *y, double *f)
{
    const double r = y[R], sine = sin(y[A]), cosine = cos(y[A]);

    f[R] = y[U];
    f[A] = y[W];
    f[U] = r * y[W] * y[W] - PENDULUM_GRAVITY * sine - y[LAMBDA] * (r - 2 * cosine);
    f[W] = -r * (2 * y[U] * y[W] + PENDULUM_GRAVITY * cosine + 2 * y[LAMBDA] * sine);
    f[LAMBDA] = (r * r - 4 * r * cosine + 3) / 2;
}

static int residual(const instance *p, double t, const double *y, const double *yp,
                    double *restrict r)
{
    (void)p, (void)t;
    forces(y, r);
    for (int i = R; i <= W; i++)
        r[i] -= (i == W ? y[R] * y[R] : 1) * yp[i];
    return 0;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    forces(y, f);
    f[W] /= y[R] * y[R];
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const double r = y[R], sine = sin(y[A]), cosine = cos(y[A]), g = PENDULUM_GRAVITY;

    (void)p, (void)t;
    put(J, R, R, 0);
    put(J, R, U, 1);
    put(J, A, A, 0);
    put(J, A, W, 1);
    put(J, U, R, y[W] * y[W] - y[LAMBDA]);
    put(J, U, A, -g * cosine - 2 * y[LAMBDA] * sine);
    put(J, U, U, 0);
    put(J, U, W, 2 * r * y[W]);
    put(J, U, LAMBDA, 2 * cosine - r);
    put(J, W, R, (2 * y[U] * y[W] + g * cosine + 2 * y[LAMBDA] * sine) / (r * r));
    put(J, W, A, (g * sine - 2 * y[LAMBDA] * cosine) / r);
    put(J, W, U, -2 * y[W] / r);
    put(J, W, W, -2 * y[U] / r);
    put(J, W, LAMBDA, -2 * sine / r);
    put(J, LAMBDA, R, r - 2 * cosine);
    put(J, LAMBDA, A, 2 * r * sine);
    put(J, LAMBDA, LAMBDA, 0);
}

static void mass(const instance *p, entries *M)
{
    for (sunindextype i = 0; i < p->n; i++)
        put(M, i, i, i != LAMBDA);
}

/* The mass swings back through (2, -1). */
static void solution(const instance *p, double *y)
{
    const double speed = sqrt(2 * PENDULUM_GRAVITY);

    (void)p;
    y[R] = sqrt(5);
    y[A] = -atan(0.5);
    y[U] = 2 * speed / sqrt(5);
    y[W] = speed / 5;
    y[LAMBDA] = 3 * PENDULUM_GRAVITY;
}

static const int indices[] = {1, 1, 2, 2, 3};

const problem_kind slider = {
    .name = "slider",
    .summary = "a mechanism with a varying mass; a residual of index 3",
    .credit = "exact solution",
    .species = 5,
    .t_end = 1.5,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .mass = mass,
    .residual = residual,
    .algebraic = true,
    .index = indices,
    .solution = solution,
    .reference_digits = EXACT_DIGITS,
};
