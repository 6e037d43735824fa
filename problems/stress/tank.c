/*
 * Two tanks level out through an orifice. Their difference d obeys d' = -d / sqrt(|d| + e), which
 * is Torricelli's law with a laminar range of width e, and both end at the level L + 1 / 2.
 */
#include "families.h"

enum {
    LAMINAR,
    LEVEL,
    END
};

static void prepare(stress_case *c)
{
    c->n = 2;
    c->t_end = c->parameter[END];
    c->y0[0] = c->parameter[LEVEL] + 1;
    c->y0[1] = c->parameter[LEVEL];
}

static stress_flux orifice(const stress_case *c, double left, double right)
{
    const double d = right - left, r = sqrt(fabs(d) + c->parameter[LAMINAR]);
    const double slope = (fabs(d) / 2 + c->parameter[LAMINAR]) / (2 * r * r * r);

    return (stress_flux){d / (2 * r), -slope, slope};
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    (void)t;
    stress_row_rhs(c, orifice, y, f);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    stress_row_jacobian(c, orifice, y, J);
}

/* The integral of r / d, where r = sqrt(d + e), is 2 r + sqrt(e) log(d / (r + sqrt(e))^2). */
static double primitive(const stress_case *c, double d)
{
    const double root = sqrt(c->parameter[LAMINAR]), r = sqrt(d + c->parameter[LAMINAR]);

    return 2 * r + root * log(d / ((r + root) * (r + root)));
}

static double time_of(const stress_case *c, double d)
{
    return primitive(c, 1) - primitive(c, d);
}

static void truth(const stress_case *c, double t, stress_truth *y)
{
    const double d = stress_decay_at(c, time_of, 1, t);

    y[0].value = c->parameter[LEVEL] + (1 + d) / 2;
    y[1].value = c->parameter[LEVEL] + (1 - d) / 2;
}

const stress_family stress_tank = {
    .name = "tank",
    .rescaled = true,
    .parameters = {{"e", 1e-10, 1e-2, DRAW_LOG},
                   {"L", 0.01, 10, DRAW_LOG},
                   {"end", 2.5, 100, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
