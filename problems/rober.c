/* Robertson's reaction of three species, whose sum stays 1. */
#include "kinds.h"

enum {
    RATES = 3
};

static const double published[RATES] = {0.04, 3e7, 1e4};

static void initial(const instance *p, double *y)
{
    (void)p;
    y[0] = 1;
}

static inline int react(const double *k, const double *restrict y, double *restrict f)
{
    f[0] = -k[0] * y[0] + k[2] * y[1] * y[2];
    f[2] = k[1] * y[1] * y[1];
    f[1] = -f[0] - f[2];
    return 0;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    return react(published, y, f);
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const double *k = p->parameters ? p->parameters : published;

    (void)t;
    put(J, 0, 0, -k[0]);
    put(J, 0, 1, k[2] * y[2]);
    put(J, 0, 2, k[2] * y[1]);
    put(J, 1, 0, k[0]);
    put(J, 1, 1, -k[2] * y[2] - 2 * k[1] * y[1]);
    put(J, 1, 2, -k[2] * y[1]);
    put(J, 2, 1, 2 * k[1] * y[1]);
    put(J, 2, 2, 0);
}

static const double reference[] = {0.2083340149701255e-7, 0.8333360770334713e-13,
                                   0.9999999791665050};

const problem_kind rober = {
    .name = "rober",
    .summary = "Robertson's reaction",
    .credit = BARI,
    .species = 3,
    .t_end = 1e11,
    .atol_ratio = 1e-6,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .reference = reference,
    .reference_digits = 13.9,
};

static int rate_count(const instance *p)
{
    (void)p;
    return RATES;
}

static void nominal(const instance *p, double *k)
{
    (void)p;
    memcpy(k, published, sizeof published);
}

static int rhs_of_rates(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)t;
    return react(p->parameters, y, f);
}

static void sensitivities(const instance *p, const double *y, const N_Vector *s,
                          const N_Vector *out)
{
    const double *k = p->parameters;

    for (int j = 0; j < RATES; j++) {
        const double *v = NV_DATA_S(s[j]);
        double *f = NV_DATA_S(out[j]);

        f[0] = -k[0] * v[0] + k[2] * (v[1] * y[2] + y[1] * v[2]) - (j == 0 ? y[0] : 0) +
               (j == 2 ? y[1] * y[2] : 0);
        f[2] = 2 * k[1] * y[1] * v[1] + (j == 1 ? y[1] * y[1] : 0);
        f[1] = -f[0] - f[2];
    }
}

/* It ends while the first species is still far above the tolerance. */
const problem_kind rober_rates = {
    .name = "rober-rates",
    .summary = "rober, and its 3 sensitivities",
    .credit = BARI,
    .species = 3,
    .t_end = 1e5,
    .atol_ratio = 1e-6,
    .initial = initial,
    .rhs = rhs_of_rates,
    .jacobian = jacobian,
    .derivatives = &(derivatives){rate_count, nominal, .sensitivities = sensitivities},
};
