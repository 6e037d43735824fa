#include "stage/fixture.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *const family_names[4] = {"radau", "gauss", "lobatto", "radau-ia"};

run run_start(firk_rhs_fn rhs, void *data, int n, const double *y0, double tolerance,
              const char *format, ...)
{
    run r = {0};
    char options[256];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(options, sizeof options, format, arguments);
    va_end(arguments);
    ck_assert_int_eq(SUNContext_Create(SUN_COMM_NULL, &r.context), 0);
    r.vector = N_VNew_Serial(n, r.context);
    r.y = N_VGetArrayPointer(r.vector);
    memcpy(r.y, y0, n * sizeof *y0);
    ck_assert_int_eq(firk_create(&r.solver, rhs, data, 0, r.vector), FIRK_OK);
    ck_assert_int_eq(firk_set_tolerances(r.solver, tolerance, tolerance), FIRK_OK);
    ck_assert_msg(firk_set_options(r.solver, options) == FIRK_OK, "%s", firk_message(r.solver));
    return r;
}

void run_to(run *r, double t)
{
    const firk_status status = firk_advance(r->solver, t, r->vector, NULL);

    ck_assert_msg(status == FIRK_OK, "%s", firk_message(r->solver));
}

long run_count(const run *r, firk_count which)
{
    return firk_get_count(r->solver, which);
}

void run_end(run *r)
{
    firk_destroy(r->solver);
    N_VDestroy(r->vector);
    SUNContext_Free(&r->context);
}

/* In polar coordinates, r' = -t r^3 and phi' = 1 + t r^2. */
int spiral(double t, N_Vector y, N_Vector f, void *data)
{
    const double *v = NV_DATA_S(y);
    const double pull = t * (v[0] * v[0] + v[1] * v[1]);

    (void)data;
    NV_Ith_S(f, 0) = -pull * v[0] - (1 + pull) * v[1];
    NV_Ith_S(f, 1) = -pull * v[1] + (1 + pull) * v[0];
    return 0;
}

void spiral_solution(double t, double *y)
{
    const double angle = t + 0.5 * log1p(t * t);

    y[0] = cos(angle) / sqrt(1 + t * t);
    y[1] = sin(angle) / sqrt(1 + t * t);
}

int relaxation(double t, N_Vector y, N_Vector f, void *data)
{
    NV_Ith_S(f, 0) = *(const double *)data * (NV_Ith_S(y, 0) - sin(t)) + cos(t);
    return 0;
}

int oscillator(double t, N_Vector y, N_Vector f, void *data)
{
    (void)t;
    (void)data;
    NV_Ith_S(f, 0) = NV_Ith_S(y, 1);
    NV_Ith_S(f, 1) = -NV_Ith_S(y, 0);
    return 0;
}
