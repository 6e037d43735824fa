/*
 * The heat equation on (0, 1) with linear finite elements: M y' = -K y. The mass matrix goes to the
 * solver as it is, and is never inverted or lumped.
 */
#include "example.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>

#include <math.h>

enum {
    N = 199 /* interior nodes */
};

static const double pi = 3.14159265358979323846;
static const double dx = 1.0 / (N + 1);

/* Adds the matrix [[diagonal, off], [off, diagonal]] of each element. The end nodes are fixed. */
static SUNMatrix assemble(double diagonal, double off, SUNContext context)
{
    SUNMatrix A = SUNBandMatrix(N, 1, 1, context);

    for (int element = 0; element <= N; element++)
        for (int i = element - 1; i <= element; i++)
            for (int j = element - 1; j <= element; j++)
                if (i >= 0 && i < N && j >= 0 && j < N)
                    SM_ELEMENT_B(A, i, j) += i == j ? diagonal : off;
    return A;
}

static int rhs(double t, N_Vector y, N_Vector f, void *minus_K)
{
    return SUNMatMatvec(minus_K, y, f) ? -1 : 0;
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *minus_K, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    return SUNMatCopy(minus_K, J) ? -1 : 0;
}

/* Sines solve K v = lambda M v, so sums of them solve the discrete system exactly. */
static double exact(int node, double t)
{
    double sum = 0;

    for (int k = 1; k < 40; k += 2) {
        const double c = cos(k * pi * dx);
        const double lambda = 6 * (1 - c) / ((2 + c) * dx * dx);

        sum += exp(-lambda * t) * sin(k * pi * (node + 1) * dx) / k;
    }
    return sum;
}

int main(void)
{
    SUNContext context;
    firk_solver *solver;

    SUNContext_Create(SUN_COMM_NULL, &context);
    SUNMatrix M = assemble(dx / 3, dx / 6, context);
    SUNMatrix minus_K = assemble(-1 / dx, 1 / dx, context);
    SUNMatrix J = SUNMatClone(M);
    N_Vector y = N_VNew_Serial(N, context);
    for (int i = 0; i < N; i++)
        NV_Ith_S(y, i) = exact(i, 0);

    CHECK(solver, firk_create(&solver, rhs, minus_K, 0, y));
    CHECK(solver, firk_set_tolerances(solver, 1e-8, 1e-8));
    CHECK(solver, firk_set_mass(solver, M));
    CHECK(solver, firk_set_jacobian(solver, J, jacobian));

    double error = 0;
    for (int decade = -4; decade <= 0; decade++) {
        const double t = pow(10, decade);

        CHECK(solver, firk_advance(solver, t, y, NULL));
        printf("t = %-7g u(1/2) = %.8f\n", t, NV_Ith_S(y, N / 2));
        for (int i = 0; i < N; i++)
            error = fmax(error, fabs(NV_Ith_S(y, i) - exact(i, t)));
    }
    const int result = report(solver, "largest error", error, 2e-7);

    firk_destroy(solver);
    N_VDestroy(y);
    SUNMatDestroy(J);
    SUNMatDestroy(minus_K);
    SUNMatDestroy(M);
    SUNContext_Free(&context);
    return result;
}
