/* Hands the recorded settings to the solver. */
#include "package.h"

#include <math.h>
#include <stdlib.h>

/* SUNDIALS's defaults. */
static const long default_max_steps = 500;
static const int default_error_failures = IS_IMPLICIT ? 10 : 7, default_solve_failures = 10;

static int check(const sun_memory *mem, firk_status status)
{
    return sun_translate(mem, status, SOLVE_NAME);
}

static int apply_limits(sun_memory *mem)
{
    const long steps = mem->max_steps == 0 ? default_max_steps : mem->max_steps;

    SUN_TRY(check(mem, firk_set_max_steps(mem->solver, steps > 0 ? steps : 0)));
    SUN_TRY(check(mem, firk_set_first_step(mem->solver, fabs(mem->h_first))));
    return check(mem, firk_set_step_limits(mem->solver, mem->h_min, mem->h_max));
}

/* Long steps need more cuts. So a limit that is lenient for SUNDIALS is never strict for firk. */
static int limit_failures(sun_memory *mem, const char *key, sun_failure_limit *limit,
                          int their_default)
{
    char option[48];

    if (limit->firk_default == 0)
        limit->firk_default = (int)strtol(firk_get_option(mem->solver, key), NULL, 10);

    const bool strict = limit->asked > 0 && limit->asked < their_default;

    snprintf(option, sizeof option, "%s=%d", key,
             strict || limit->asked > limit->firk_default ? limit->asked : limit->firk_default);
    return check(mem, firk_set_options(mem->solver, option));
}

static int apply_failures(sun_memory *mem)
{
    SUN_TRY(
        limit_failures(mem, "max_error_failures", &mem->error_failures, default_error_failures));
    return limit_failures(mem, "max_solve_failures", &mem->solve_failures, default_solve_failures);
}

static int apply_roots(sun_memory *mem)
{
    return check(mem,
                 firk_set_roots(mem->solver, mem->root_count,
                                mem->root_count > 0 ? sun_call_root : NULL, mem->root_directions));
}

static int apply_constraints(sun_memory *mem)
{
    return check(mem, firk_set_constraints(mem->solver, mem->constraints));
}

int sun_apply_options(sun_memory *mem, const char *function)
{
    if (mem->options && firk_set_options(mem->solver, mem->options) != FIRK_OK)
        return sun_fail(mem, FLAG(ILL_INPUT), function, "FIRK_OPTIONS: %s",
                        firk_message(mem->solver));
    return FLAG(SUCCESS);
}

int sun_configure(sun_memory *mem)
{
    static const struct {
        unsigned group;
        int (*apply)(sun_memory *mem);
    } groups[] = {
        {SUN_STALE_LIMITS, apply_limits},           {SUN_STALE_FAILURES, apply_failures},
        {SUN_STALE_LINEAR, sun_configure_linear},   {SUN_STALE_ROOTS, apply_roots},
        {SUN_STALE_CONSTRAINTS, apply_constraints}, {SUN_STALE_HOOKS, sun_apply_own_settings},
    };

    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        if (mem->stale & groups[i].group)
            SUN_TRY(groups[i].apply(mem));
    SUN_TRY(sun_apply_options(mem, SOLVE_NAME));
    mem->progress.changed |= mem->stale;
    mem->stale = 0;
    return FLAG(SUCCESS);
}
