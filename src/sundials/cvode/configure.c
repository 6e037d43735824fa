/* Callbacks that call the program's, and the settings that only CVODE has. */
#include "memory.h"

#include <math.h>

/* CVODE's default. */
static const double default_projection_tolerance = 0.1;

int firk_cv_rhs(double t, N_Vector y, N_Vector ydot, void *data)
{
    cv_memory *mem = data;
    const int flag = mem->rhs(t, y, ydot, mem->user_data);

    if (flag < 0)
        mem->progress.t_refused = t;
    return flag;
}

int sun_probe(cv_memory *mem, double t, N_Vector y, N_Vector out)
{
    return firk_cv_rhs(t, y, out, mem);
}

bool sun_mend_start(cv_memory *mem)
{
    (void)mem;
    return false;
}

int firk_cv_prime(cv_memory *mem, double t, N_Vector y, N_Vector scratch)
{
    mem->progress.counts.primings++;
    return sun_returned(mem, firk_cv_rhs(t, y, scratch, mem), CV_RHSFUNC_FAIL);
}

int sun_call_root(double t, N_Vector y, double *g, void *data)
{
    const cv_memory *mem = data;

    return mem->root(t, y, g, mem->user_data);
}

static int call_projection(double t, N_Vector y, N_Vector correction, double tolerance,
                           N_Vector error, void *data)
{
    cv_memory *mem = data;

    N_VConst(0, correction);
    if (mem->projection_period == 0 || sun_count(mem, FIRK_STEPS) % mem->projection_period != 0)
        return 0;
    tolerance =
        mem->projection_tolerance > 0 ? mem->projection_tolerance : default_projection_tolerance;
    mem->progress.counts.projections++;
    return sun_returned(mem, mem->project(t, y, correction, tolerance, error, mem->user_data),
                        CV_PROJFUNC_FAIL);
}

/* CVODE disregards what a monitor returns. The settings that it makes hold at once. */
static int call_monitor(double t, N_Vector y, void *data)
{
    cv_memory *mem = data;

    (void)t;
    (void)y;
    if (!mem->monitor || mem->monitor_period == 0 ||
        sun_count(mem, FIRK_STEPS) % mem->monitor_period != 0)
        return 0;
    mem->monitor(mem, mem->user_data);
    firk_set_stop_time(mem->solver, mem->stop_armed ? mem->t_stop : INFINITY);
    mem->solver_stops = true;
    return mem->stale && sun_configure(mem) != CV_SUCCESS ? -1 : 0;
}

int sun_apply_own_settings(cv_memory *mem)
{
    const bool project = mem->project && mem->projection_period > 0;

    SUN_TRY(sun_configure_parts(mem));
    SUN_TRY(sun_translate(mem, firk_set_projection(mem->solver, project ? call_projection : NULL),
                          "CVode"));
    return sun_translate(
        mem, firk_set_monitor(mem->solver, mem->monitor ? call_monitor : NULL, mem), "CVode");
}
