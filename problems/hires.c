/* The response of a plant to strong light, with eight reactants. */
#include "kinds.h"

static void initial(const instance *p, double *y)
{
    (void)p;
    y[0] = 1;
    y[7] = 0.0057;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const double binding = 280 * y[5] * y[7];

    (void)p, (void)t;
    f[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
    f[1] = 1.71 * y[0] - 8.75 * y[1];
    f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
    f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
    f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
    f[5] = -binding + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
    f[6] = binding - 1.81 * y[6];
    f[7] = -f[6];
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)p, (void)t;
    put(J, 0, 0, -1.71);
    put(J, 0, 1, 0.43);
    put(J, 0, 2, 8.32);
    put(J, 1, 0, 1.71);
    put(J, 1, 1, -8.75);
    put(J, 2, 2, -10.03);
    put(J, 2, 3, 0.43);
    put(J, 2, 4, 0.035);
    put(J, 3, 1, 8.32);
    put(J, 3, 2, 1.71);
    put(J, 3, 3, -1.12);
    put(J, 4, 4, -1.745);
    put(J, 4, 5, 0.43);
    put(J, 4, 6, 0.43);
    put(J, 5, 3, 0.69);
    put(J, 5, 4, 1.71);
    put(J, 5, 5, -280 * y[7] - 0.43);
    put(J, 5, 6, 0.69);
    put(J, 5, 7, -280 * y[5]);
    put(J, 6, 5, 280 * y[7]);
    put(J, 6, 6, -1.81);
    put(J, 6, 7, 280 * y[5]);
    put(J, 7, 5, -280 * y[7]);
    put(J, 7, 6, 1.81);
    put(J, 7, 7, -280 * y[5]);
}

static const double reference[] = {
    0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2,
    0.2386356198831331e-2, 0.6238968252742796e-2, 0.2849998395185769e-2, 0.2850001604814231e-2};

const problem_kind hires = {
    .name = "hires",
    .summary = "a plant's response to light",
    .credit = BARI,
    .species = 8,
    .t_end = 321.8122,
    .atol_ratio = 1e-4,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .reference = reference,
    .reference_digits = 12.5,
};
