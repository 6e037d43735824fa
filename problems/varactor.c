/*
 * A line of unit inductors and of capacitors whose size 1 / (1 + V) falls with their voltage:
 *
 *     V_k' / (1 + V_k) = I_(k-1) - I_k,      I_k' = V_k - V_(k+1).
 *
 * These are the equations of Toda's lattice. The line is fed and loaded so that it carries the
 * soliton V_k = b^2 / cosh(x_k)^2, I_k = b (tanh x_(k+1) - tanh x_k), with x_k = k - 3 - b t and b
 * = sinh 1.
 */
#include "kinds.h"

enum {
    END = 12
};

static double phase(sunindextype k, double t)
{
    return (double)k - 3 - sinh(1) * t;
}

static double voltage(sunindextype k, double t)
{
    return pow(sinh(1) / cosh(phase(k, t)), 2);
}

static double current(sunindextype k, double t)
{
    return sinh(1) * (tanh(phase(k + 1, t)) - tanh(phase(k, t)));
}

static void soliton(const instance *p, double t, double *y)
{
    for (sunindextype k = 0; k < p->grid; k++) {
        y[2 * k] = voltage(k, t);
        y[2 * k + 1] = current(k, t);
    }
}

static void initial(const instance *p, double *y)
{
    soliton(p, 0, y);
}

static void solution(const instance *p, double *y)
{
    soliton(p, END, y);
}

/* The current into a capacitor, or the voltage across an inductor. */
static double drive(const instance *p, double t, const double *y, sunindextype i)
{
    return (i > 0 ? y[i - 1] : current(-1, t)) - (i + 1 < p->n ? y[i + 1] : voltage(p->grid, t));
}

static int residual(const instance *p, double t, const double *y, const double *yp,
                    double *restrict r)
{
    for (sunindextype i = 0; i < p->n; i++)
        r[i] = (i % 2 ? yp[i] : yp[i] / (1 + y[i])) - drive(p, t, y, i);
    return 0;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    for (sunindextype i = 0; i < p->n; i++)
        f[i] = (i % 2 ? 1 : 1 + y[i]) * drive(p, t, y, i);
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    for (sunindextype i = 0; i < p->n; i++) {
        const double elastance = i % 2 ? 1 : 1 + y[i];

        if (i > 0)
            put(J, i, i - 1, elastance);
        put(J, i, i, i % 2 ? 0 : drive(p, t, y, i));
        if (i + 1 < p->n)
            put(J, i, i + 1, -elastance);
    }
}

const problem_kind varactor = {
    .name = "varactor",
    .summary = "a line of voltage-dependent capacitors; a residual",
    .credit = "exact solution",
    .species = 2,
    .dimensions = 1,
    .grid = 20,
    .t_end = END,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_BAND,
    .row_entries = 3,
    .mass = unit_mass,
    .residual = residual,
    .solution = solution,
    .reference_digits = EXACT_DIGITS,
};
