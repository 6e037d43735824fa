/*
 * A wave packet swings in a harmonic well: i psi_t = -psi_xx / 2 + x^2 psi / 2, as a real system
 * with the real and imaginary parts side by side. Gauss methods conserve quadratic invariants, so
 * with damping=off the norm keeps its value, to the accuracy of the stage solve, at every step.
 */
#include "example.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>

#include <complex.h>
#include <math.h>

enum {
    N = 256
};

static const double pi = 3.14159265358979323846;
static const double dx = 16.0 / N;

static double position(int k)
{
    return (k - (N - 1) / 2.0) * dx;
}

static int rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    const double complex *psi = (const double complex *)NV_DATA_S(y);
    double complex *f = (double complex *)NV_DATA_S(ydot);

    for (int k = 0; k < N; k++) {
        const double complex sides = (k > 0 ? psi[k - 1] : 0) + (k < N - 1 ? psi[k + 1] : 0);
        const double x = position(k);

        f[k] = I / 2 * ((sides - 2 * psi[k]) / (dx * dx) - x * x * psi[k]);
    }
    return 0;
}

/* The integral of x^power |psi|^2. */
static double moment(N_Vector y, int power)
{
    double sum = 0;

    for (int k = 0; k < 2 * N; k++)
        sum += pow(position(k / 2), power) * NV_Ith_S(y, k) * NV_Ith_S(y, k) * dx;
    return sum;
}

int main(void)
{
    const double shift = 2, t_end = 5 * pi;
    SUNContext context;
    firk_solver *solver;

    SUNContext_Create(SUN_COMM_NULL, &context);
    N_Vector y = N_VNew_Serial(2 * N, context);
    SUNMatrix J = SUNBandMatrix(2 * N, 3, 3, context);
    for (int k = 0; k < N; k++) {
        NV_Ith_S(y, 2 * k) = exp(-pow(position(k) - shift, 2) / 2) / pow(pi, 0.25);
        NV_Ith_S(y, 2 * k + 1) = 0;
    }
    const double norm = moment(y, 0);

    CHECK(solver, firk_create(&solver, rhs, NULL, 0, y));
    CHECK(solver, firk_set_tolerances(solver, 1e-9, 1e-9));
    CHECK(solver, firk_set_jacobian(solver, J, NULL)); /* by differences, within the band */
    CHECK(solver, firk_set_options(solver, "method=gauss stages=5 damping=off"));
    CHECK(solver, firk_set_stop_time(solver, t_end));

    /* The invariant holds at the ends of steps, not between them. */
    double t = 0, drift = 0;
    while (t < t_end) {
        CHECK(solver, firk_step(solver, t_end, y, &t));
        drift = fmax(drift, fabs(moment(y, 0) - norm));
    }
    const double centre = moment(y, 1), classical = shift * cos(t_end);
    printf("centre %.4f, where a classical particle is at %.4f\n", centre, classical);
    int result = report(solver, "largest change of the norm", drift, 1e-7);
    if (fabs(centre - classical) > 0.01)
        result = EXIT_FAILURE;

    firk_destroy(solver);
    SUNMatDestroy(J);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return result;
}
