#include "heat.h"

#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>

static const double pi = 3.14159265358979323846;
static const double tolerance = 1e-6;

static int size_of(const heat *h)
{
    return h->points * h->points * h->points;
}

static double exact(const heat *h, int i, double t)
{
    const int m = h->points;
    const double rate = 12 * pow((m + 1) * sin(pi / (2 * (m + 1))), 2);
    double value = exp(-rate * t);

    for (int axis = 0; axis < 3; axis++, i /= m)
        value *= sin(pi * (i % m + 1) / (m + 1));
    return value;
}

void open_heat(heat *h, int points)
{
    *h = (heat){.points = points};
    h->y = N_VNew_Serial(size_of(h), test_context());
    for (int i = 0; i < size_of(h); i++)
        NV_Ith_S(h->y, i) = exact(h, i, 0);
}

void start_heat(heat *h, const char *options)
{
    assert_ok(h, firk_create(&h->solver, heat_rhs, h, 0, h->y));
    assert_ok(h, firk_set_tolerances(h->solver, tolerance, tolerance));
    assert_ok(h, firk_set_options(h->solver, options));
}

void close_heat(heat *h)
{
    firk_destroy(h->solver);
    SUNMatDestroy(h->J);
    N_VDestroy(h->y);
}

static void apply_laplacian(const heat *h, double *out, const double *u)
{
    const int m = h->points;

    for (int i = 0; i < size_of(h); i++) {
        double sum = -6 * u[i];

        for (int step = 1; step < size_of(h); step *= m)
            sum += (i / step % m > 0 ? u[i - step] : 0) + (i / step % m < m - 1 ? u[i + step] : 0);
        out[i] = (m + 1) * (m + 1) * sum;
    }
}

int heat_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void *data)
{
    (void)t;
    apply_laplacian(data, NV_DATA_S(ydot), NV_DATA_S(y));
    return 0;
}

int heat_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector a,
                  N_Vector b, N_Vector c)
{
    heat *h = data;

    (void)t, (void)y, (void)fy, (void)b, (void)c;
    h->jacobians++;
    for (int j = 0; j < size_of(h); j++) {
        N_VConst(0, a);
        NV_Ith_S(a, j) = 1;
        apply_laplacian(h, SM_COLUMN_D(J, j), NV_DATA_S(a));
    }
    return 0;
}

double heat_error(const heat *h, double t)
{
    double largest = 0;

    for (int i = 0; i < size_of(h); i++) {
        const double error = fabs(NV_Ith_S(h->y, i) - exact(h, i, t));

        largest = isnan(error) ? INFINITY : fmax(largest, error);
    }
    return largest;
}

bool heat_reaches(heat *h, double t)
{
    return firk_advance(h->solver, t, h->y, NULL) == FIRK_OK && heat_error(h, t) < 10 * tolerance;
}
