/*
 * Fits the three rate constants of Robertson's stiff reactions to data, by the Gauss-Newton method
 * on forward sensitivities. Then checks the gradient of the misfit against the adjoint's.
 */
#include "example.h"

#include <firk/sensitivity.h>

#include <nvector/nvector_serial.h>

#include <math.h>

enum {
    N = 3, /* species, and rate constants */
    SAMPLES = 6
};

static const double times[SAMPLES] = {0.001, 0.01, 0.4, 4, 40, 400};
static const double units[N] = {1, 1e-5, 1}; /* in which each species is measured */

typedef struct {
    double k[N];
    double data[SAMPLES][N];
    firk_solver *solver;
    N_Vector y, s;
} experiment;

static int rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    const double *k = ((experiment *)user_data)->k, *c = NV_DATA_S(y);
    const double rates[N] = {k[0] * c[0], k[1] * c[1] * c[2], k[2] * c[1] * c[1]};

    NV_Ith_S(ydot, 0) = rates[1] - rates[0];
    NV_Ith_S(ydot, 1) = rates[0] - rates[1] - rates[2];
    NV_Ith_S(ydot, 2) = rates[2];
    return 0;
}

static void restart(experiment *e, int sensitivities)
{
    N_VConst(0, e->y);
    NV_Ith_S(e->y, 0) = 1;
    CHECK(e->solver, firk_restart(e->solver, 0, e->y));
    CHECK(e->solver,
          firk_set_parameters(e->solver, N, (double *[]){e->k, e->k + 1, e->k + 2}, NULL));
    CHECK(e->solver, firk_set_sensitivities(e->solver, sensitivities, NULL, NULL));
}

static double miss(const experiment *e, int sample, N_Vector y, int i)
{
    return (NV_Ith_S(y, i) - e->data[sample][i]) / units[i];
}

/* The normal equations in log k. Their last column is the gradient of half the squared misses. */
static void linearise(experiment *e, double normal[N][N + 1])
{
    restart(e, N);
    for (int sample = 0; sample < SAMPLES; sample++) {
        double rows[N][N + 1];

        CHECK(e->solver, firk_advance(e->solver, times[sample], e->y, NULL));
        for (int j = 0; j < N; j++) {
            CHECK(e->solver,
                  firk_interpolate_part(e->solver, FIRK_SENSITIVITIES, j, times[sample], 0, e->s));
            for (int i = 0; i < N; i++)
                rows[i][j] = e->k[j] * NV_Ith_S(e->s, i) / units[i];
            rows[j][N] = miss(e, sample, e->y, j);
        }
        for (int i = 0; i < N; i++)
            for (int entry = 0; entry < N * (N + 1); entry++)
                normal[entry % N][entry / N] += rows[i][entry % N] * rows[i][entry / N];
    }
}

static void gauss_newton_step(experiment *e)
{
    double normal[N][N + 1] = {{0}};

    linearise(e, normal);
    for (int pivot = 0; pivot < N; pivot++)
        for (int i = 0; i < N; i++)
            for (int j = N; i != pivot && j >= pivot; j--)
                normal[i][j] -= normal[i][pivot] / normal[pivot][pivot] * normal[pivot][j];
    for (int j = 0; j < N; j++)
        e->k[j] *= exp(fmax(-1, fmin(1, -normal[j][N] / normal[j][j])));
    printf("k = %.6g, %.6g, %.6g\n", e->k[0], e->k[1], e->k[2]);
}

static int misfit_term(int sample, double t, N_Vector y, N_Vector by_y, double *by_k,
                       void *user_data)
{
    for (int i = 0; i < N; i++)
        NV_Ith_S(by_y, i) += miss(user_data, sample, y, i) / units[i];
    return 0;
}

/* The largest relative difference between the two ways to the gradient. */
static double compare_gradients(experiment *e)
{
    double normal[N][N + 1] = {{0}}, gradient[N], difference = 0;

    linearise(e, normal);
    restart(e, 0);
    CHECK(e->solver, firk_record(e->solver, 0));
    CHECK(e->solver, firk_advance(e->solver, times[SAMPLES - 1], e->y, NULL));
    CHECK(e->solver,
          firk_gradient(e->solver, NULL, misfit_term, SAMPLES, times, NULL, NULL, gradient));
    CHECK(e->solver, firk_record(e->solver, -1));
    for (int j = 0; j < N; j++)
        difference = fmax(difference, fabs(e->k[j] * gradient[j] / normal[j][N] - 1));
    return difference;
}

int main(void)
{
    const double truth[N] = {0.04, 1e4, 3e7};
    experiment e = {.k = {truth[0], truth[1], truth[2]}};
    SUNContext context;

    SUNContext_Create(SUN_COMM_NULL, &context);
    e.y = N_VNew_Serial(N, context);
    e.s = N_VClone(e.y);
    N_VConst(0, e.y);
    CHECK(e.solver, firk_create(&e.solver, rhs, &e, 0, e.y));
    CHECK(e.solver, firk_set_tolerances(e.solver, 1e-7, 1e-13));

    restart(&e, 0); /* a run with the true constants stands in for measurements */
    for (int sample = 0; sample < SAMPLES; sample++) {
        CHECK(e.solver, firk_advance(e.solver, times[sample], e.y, NULL));
        for (int i = 0; i < N; i++)
            e.data[sample][i] = NV_Ith_S(e.y, i);
    }

    e.k[0] = 0.1;
    e.k[1] = 1e3;
    e.k[2] = 1e7;
    double error = compare_gradients(&e);
    printf("the forward and the adjoint gradient differ by %.1e\n", error);
    for (int iteration = 0; iteration < 8; iteration++)
        gauss_newton_step(&e);
    for (int j = 0; j < N; j++)
        error = fmax(error, fabs(e.k[j] / truth[j] - 1));
    const int result = report(e.solver, "largest relative error", error, 1e-6);

    firk_destroy(e.solver);
    N_VDestroy(e.y);
    N_VDestroy(e.s);
    SUNContext_Free(&context);
    return result;
}
