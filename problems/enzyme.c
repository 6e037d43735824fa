/*
 * An enzyme turns a substrate into a product that inhibits it and slowly decays:
 *
 *     E + S <-> C -> E + P,    E + P <-> I,    P ->.
 */
#include "kinds.h"

enum {
    S,
    E,
    C,
    P,
    I
};

static const double binding = 3e6, release = 2e3, turnover = 40;
static const double blocking = 5e5, unblocking = 20, decay = 0.02;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[S] = 1e-2;
    y[E] = 2e-5;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const double bound = binding * y[E] * y[S] - release * y[C];
    const double blocked = blocking * y[E] * y[P] - unblocking * y[I];
    const double made = turnover * y[C];

    (void)p, (void)t;
    f[S] = -bound;
    f[E] = made - bound - blocked;
    f[C] = bound - made;
    f[P] = made - blocked - decay * y[P];
    f[I] = blocked;
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)p, (void)t;
    put(J, S, S, -binding * y[E]);
    put(J, S, E, -binding * y[S]);
    put(J, S, C, release);
    put(J, E, S, -binding * y[E]);
    put(J, E, E, -binding * y[S] - blocking * y[P]);
    put(J, E, C, turnover + release);
    put(J, E, P, -blocking * y[E]);
    put(J, E, I, unblocking);
    put(J, C, S, binding * y[E]);
    put(J, C, E, binding * y[S]);
    put(J, C, C, -release - turnover);
    put(J, P, E, -blocking * y[P]);
    put(J, P, C, turnover);
    put(J, P, P, -blocking * y[E] - decay);
    put(J, P, I, unblocking);
    put(J, I, E, blocking * y[P]);
    put(J, I, P, blocking * y[E]);
    put(J, I, I, -unblocking);
}

const problem_kind enzyme = {
    .name = "enzyme",
    .summary = "enzyme kinetics with inhibition",
    .credit = "made for this collection",
    .species = 5,
    .t_end = 400,
    .atol_ratio = 1e-6,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
};
