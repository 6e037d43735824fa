/*
 * Equations of Prothero and Robinson's kind, y_i' = lambda_i (y_i - g_i) + g_i', whose solution
 * g_i = sin(t + i) is smooth at any stiffness. They expose a method's loss of order.
 */
#include "kinds.h"

static const double lambda[] = {-1, -1e2, -1e4, -1e6};

static void initial(const instance *p, double *y)
{
    for (int i = 0; i < p->n; i++)
        y[i] = sin(i);
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    for (int i = 0; i < p->n; i++)
        f[i] = lambda[i] * (y[i] - sin(t + i)) + cos(t + i);
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)t, (void)y;
    for (int i = 0; i < p->n; i++)
        put(J, i, i, lambda[i]);
}

static void solution(const instance *p, double *y)
{
    for (int i = 0; i < p->n; i++)
        y[i] = sin(p->kind->t_end + i);
}

const problem_kind prothero = {
    .name = "prothero",
    .summary = "stiff, with a smooth forced solution",
    .credit = "exact solution",
    .species = 4,
    .t_end = 10,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .solution = solution,
    .reference_digits = EXACT_DIGITS,
};
