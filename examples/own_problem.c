/* Nagumo's front u_t = u_xx + u (1 - u) (u - 1/4) on n points, for firk run and firk bench. */
#include <firk/problem.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>

static int rhs(double t, N_Vector y, N_Vector f, void *user_data)
{
    const sunindextype n = NV_LENGTH_S(y);
    const double *u = NV_DATA_S(y), dx = 50.0 / (double)n;
    for (sunindextype i = 0; i < n; i++)
        NV_Ith_S(f, i) = (u[i - (i > 0)] - 2 * u[i] + u[i + (i < n - 1)]) / (dx * dx) +
                         u[i] * (1 - u[i]) * (u[i] - 0.25);
    return 0;
}

static int define(firk_problem *problem, long size, SUNContext context)
{
    static double u[100000];
    const sunindextype n = size > 1 ? (sunindextype)size : 500;
    if (size > 100000)
        return 1;
    for (sunindextype i = 0; i < n; i++)
        u[i] = exp(-pow(5 * (double)i / (double)n, 2));
    firk_problem_set_start(problem, 0, n, u);
    firk_problem_set_end(problem, 40);
    firk_problem_set_rhs(problem, rhs);
    firk_problem_set_jacobian(problem, SUNBandMatrix(n, 1, 1, context), NULL);
    return 0;
}
FIRK_PROBLEM(define);
