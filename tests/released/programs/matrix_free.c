/*
 * Nonlinear diffusion, u_t = u Lap u on the unit square, without any matrix: SUNDIALS's GMRES, a
 * Jacobian-vector product and a diagonal preconditioner, all as a CVODE program would write them.
 */
#include "example.h"

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <math.h>

enum {
    N = 24 /* interior points in each direction */
};

static const double dx = 1.0 / (N + 1);

/* Differences are exact for a quadratic, so this solves the discrete system too. */
static double exact(int i, int j, double t)
{
    return (3 - ((i + 1) * (i + 1) + (j + 1) * (j + 1)) * dx * dx) / (1 + 4 * t);
}

/* Lap v at point k, where v is `edge` times the exact solution on the boundary. */
static double laplacian(const double *v, int k, double edge, double t)
{
    const int i = k % N, j = k / N;
    const double west = i > 0 ? v[k - 1] : edge * exact(-1, j, t);
    const double east = i < N - 1 ? v[k + 1] : edge * exact(N, j, t);
    const double south = j > 0 ? v[k - N] : edge * exact(i, -1, t);
    const double north = j < N - 1 ? v[k + N] : edge * exact(i, N, t);

    return (west + east + south + north - 4 * v[k]) / (dx * dx);
}

static int rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    const double *u = NV_DATA_S(y);

    for (int k = 0; k < N * N; k++)
        NV_Ith_S(ydot, k) = u[k] * laplacian(u, k, 1, t);
    return 0;
}

/* J v = v Lap u + u Lap v. Without this callback firk takes a difference of f. */
static int jacobian_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy,
                          void *user_data, N_Vector tmp)
{
    const double *u = NV_DATA_S(y), *w = NV_DATA_S(v);

    for (int k = 0; k < N * N; k++)
        NV_Ith_S(Jv, k) = w[k] * laplacian(u, k, 1, t) + u[k] * laplacian(w, k, 0, t);
    return 0;
}

/* Divides by the main part of the diagonal of I - gamma J. */
static int precondition(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                        double delta, int side, void *user_data)
{
    for (int k = 0; k < N * N; k++)
        NV_Ith_S(z, k) = NV_Ith_S(r, k) / (1 + 4 * gamma * NV_Ith_S(y, k) / (dx * dx));
    return 0;
}

int main(void)
{
    const double t_end = 1;
    const int krylov_vectors = 60;
    SUNContext context;
    firk_solver *solver;

    SUNContext_Create(SUN_COMM_NULL, &context);
    N_Vector y = N_VNew_Serial(N * N, context);
    for (int k = 0; k < N * N; k++)
        NV_Ith_S(y, k) = exact(k % N, k / N, 0);
    SUNLinearSolver gmres = SUNLinSol_SPGMR(y, SUN_PREC_RIGHT, krylov_vectors, context);

    CHECK(solver, firk_create(&solver, rhs, NULL, 0, y));
    CHECK(solver, firk_set_tolerances(solver, 1e-6, 1e-6));
    CHECK(solver, firk_set_linear_solver(solver, gmres));
    CHECK(solver, firk_set_jacobian_times(solver, NULL, jacobian_times));
    CHECK(solver, firk_set_preconditioner(solver, NULL, precondition));
    CHECK(solver, firk_advance(solver, t_end, y, NULL));

    double error = 0;
    for (int k = 0; k < N * N; k++)
        error = fmax(error, fabs(NV_Ith_S(y, k) - exact(k % N, k / N, t_end)));
    printf("%ld GMRES iterations in %ld solves\n", firk_get_count(solver, FIRK_KRYLOV_ITERATIONS),
           firk_get_count(solver, FIRK_LINEAR_SOLVES));
    const int result = report(solver, "largest error", error, 2e-5);

    firk_destroy(solver);
    SUNLinSolFree(gmres);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return result;
}
