/*
 * A thermostat keeps a room between 19 and 21 degrees. Root functions find the moments at which it
 * switches; the program then changes the equation and restarts the solver.
 */
#include "example.h"

#include <nvector/nvector_serial.h>

#include <math.h>

static const double low = 19, high = 21;
static const double outside = 10, heated = 30; /* where the temperature heads, off and on */

static int rhs(double t, N_Vector y, N_Vector ydot, void *heating)
{
    NV_Ith_S(ydot, 0) = (*(int *)heating ? heated : outside) - NV_Ith_S(y, 0);
    return 0;
}

static int thresholds(double t, N_Vector y, double *g, void *heating)
{
    g[0] = NV_Ith_S(y, 0) - low;
    g[1] = NV_Ith_S(y, 0) - high;
    return 0;
}

int main(void)
{
    const int directions[] = {-1, +1}; /* falling through low, rising through high */
    const double t_end = 1.1;
    const double interval = log((heated - low) / (heated - high)); /* cooling takes as long */
    int heating = 1, switches = 0;
    double t, error = 0;
    SUNContext context;
    firk_solver *solver;

    SUNContext_Create(SUN_COMM_NULL, &context);
    N_Vector y = N_VNew_Serial(1, context);
    NV_Ith_S(y, 0) = low;

    CHECK(solver, firk_create(&solver, rhs, &heating, 0, y));
    CHECK(solver, firk_set_tolerances(solver, 1e-9, 1e-9));
    CHECK(solver, firk_set_roots(solver, 2, thresholds, directions));
    while (CHECK(solver, firk_advance(solver, t_end, y, &t)) == FIRK_ROOT) {
        int found[2];

        CHECK(solver, firk_get_roots(solver, found));
        heating = found[0] != 0;
        printf("t = %.9f: %.6f degrees, heating %s\n", t, NV_Ith_S(y, 0), heating ? "on" : "off");
        switches++;
        error = fmax(error, fabs(t - switches * interval));
        CHECK(solver, firk_restart(solver, t, y));
    }
    if (switches != (int)(t_end / interval))
        error = INFINITY;
    const int result = report(solver, "largest error of a switching time", error, 1e-7);

    firk_destroy(solver);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return result;
}
