/* A relaxation oscillator of FitzHugh and Nagumo's kind: a fast voltage and a slow recovery. */
#include "kinds.h"

static const double speed = 1e4, current = 0.5, a = 0.7, b = 0.8;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[0] = -1;
    y[1] = 1;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    f[0] = speed * (y[0] - y[0] * y[0] * y[0] / 3 - y[1] + current);
    f[1] = y[0] + a - b * y[1];
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)p, (void)t;
    put(J, 0, 0, speed * (1 - y[0] * y[0]));
    put(J, 0, 1, -speed);
    put(J, 1, 0, 1);
    put(J, 1, 1, -b);
}

const problem_kind fitzhugh = {
    .name = "fitzhugh",
    .summary = "a firing nerve cell",
    .credit = "made for this collection",
    .species = 2,
    .t_end = 7,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
};
