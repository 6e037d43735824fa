/* Hands the recorded settings to the solver, with callbacks that call the program's. */
#include "memory.h"

#include <math.h>
#include <stdlib.h>

/* CVODE's defaults. */
static const long default_max_steps = 500;
static const int default_error_failures = 7, default_solve_failures = 10;
static const double default_projection_tolerance = 0.1;

int firk_cv_rhs(double t, N_Vector y, N_Vector ydot, void *data)
{
    cv_memory *mem = data;
    const int flag = mem->rhs(t, y, ydot, mem->user_data);

    if (flag < 0)
        mem->progress.t_refused = t;
    return flag;
}

int firk_cv_prime(cv_memory *mem, double t, N_Vector y, N_Vector scratch)
{
    mem->progress.counts.primings++;
    return cv_returned(mem, firk_cv_rhs(t, y, scratch, mem), CV_RHSFUNC_FAIL);
}

static int call_root(double t, N_Vector y, double *g, void *data)
{
    const cv_memory *mem = data;

    return mem->root(t, y, g, mem->user_data);
}

static int call_projection(double t, N_Vector y, N_Vector correction, double tolerance,
                           N_Vector error, void *data)
{
    cv_memory *mem = data;

    N_VConst(0, correction);
    if (mem->projection_period == 0 || cv_count(mem, FIRK_STEPS) % mem->projection_period != 0)
        return 0;
    tolerance =
        mem->projection_tolerance > 0 ? mem->projection_tolerance : default_projection_tolerance;
    mem->progress.counts.projections++;
    return cv_returned(mem, mem->project(t, y, correction, tolerance, error, mem->user_data),
                       CV_PROJFUNC_FAIL);
}

/* CVODE disregards what a monitor returns. The settings that it makes hold at once. */
static int call_monitor(double t, N_Vector y, void *data)
{
    cv_memory *mem = data;

    (void)t;
    (void)y;
    if (!mem->monitor || mem->monitor_period == 0 ||
        cv_count(mem, FIRK_STEPS) % mem->monitor_period != 0)
        return 0;
    mem->monitor(mem, mem->user_data);
    firk_set_stop_time(mem->solver, mem->stop_armed ? mem->t_stop : INFINITY);
    mem->solver_stops = true;
    return mem->stale && firk_cv_configure(mem) != CV_SUCCESS ? -1 : 0;
}

static int check(const cv_memory *mem, firk_status status)
{
    return firk_cv_translate(mem, status, "CVode");
}

static int apply_limits(cv_memory *mem)
{
    const long steps = mem->max_steps == 0 ? default_max_steps : mem->max_steps;

    CV_TRY(check(mem, firk_set_max_steps(mem->solver, steps > 0 ? steps : 0)));
    CV_TRY(check(mem, firk_set_first_step(mem->solver, fabs(mem->h_first))));
    return check(mem, firk_set_step_limits(mem->solver, mem->h_min, mem->h_max));
}

/* Long steps need more cuts. So a limit that is lenient for CVODE is never strict for firk. */
static int limit_failures(cv_memory *mem, const char *key, cv_failure_limit *limit,
                          int cvode_default)
{
    char option[48];

    if (limit->firk_default == 0)
        limit->firk_default = (int)strtol(firk_get_option(mem->solver, key), NULL, 10);

    const bool strict = limit->asked > 0 && limit->asked < cvode_default;

    snprintf(option, sizeof option, "%s=%d", key,
             strict || limit->asked > limit->firk_default ? limit->asked : limit->firk_default);
    return check(mem, firk_set_options(mem->solver, option));
}

static int apply_failures(cv_memory *mem)
{
    CV_TRY(limit_failures(mem, "max_error_failures", &mem->error_failures, default_error_failures));
    return limit_failures(mem, "max_solve_failures", &mem->solve_failures, default_solve_failures);
}

static int apply_roots(cv_memory *mem)
{
    return check(mem, firk_set_roots(mem->solver, mem->root_count,
                                     mem->root_count > 0 ? call_root : NULL, mem->root_directions));
}

static int apply_constraints(cv_memory *mem)
{
    return check(mem, firk_set_constraints(mem->solver, mem->constraints));
}

static int apply_hooks(cv_memory *mem)
{
    const bool project = mem->project && mem->projection_period > 0;

    CV_TRY(check(mem, firk_set_projection(mem->solver, project ? call_projection : NULL)));
    return check(mem, firk_set_monitor(mem->solver, mem->monitor ? call_monitor : NULL, mem));
}

int firk_cv_apply_options(cv_memory *mem, const char *function)
{
    if (mem->options && firk_set_options(mem->solver, mem->options) != FIRK_OK)
        return cv_fail(mem, CV_ILL_INPUT, function, "FIRK_OPTIONS: %s", firk_message(mem->solver));
    return CV_SUCCESS;
}

int firk_cv_configure(cv_memory *mem)
{
    static const struct {
        unsigned group;
        int (*apply)(cv_memory *mem);
    } groups[] = {
        {CV_STALE_LIMITS, apply_limits},
        {CV_STALE_FAILURES, apply_failures},
        {CV_STALE_LINEAR, firk_cv_configure_linear},
        {CV_STALE_ROOTS, apply_roots},
        {CV_STALE_CONSTRAINTS, apply_constraints},
        {CV_STALE_HOOKS, apply_hooks},
    };

    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        if (mem->stale & groups[i].group)
            CV_TRY(groups[i].apply(mem));
    CV_TRY(firk_cv_apply_options(mem, "CVode"));
    mem->progress.changed |= mem->stale;
    mem->stale = 0;
    return CV_SUCCESS;
}
