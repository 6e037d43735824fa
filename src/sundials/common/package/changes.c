/*
 * What a program changes between calls, without a restart. SUNDIALS takes a change in at the end of
 * its last step, which is near. firk's may be far beyond the output, and the change would be missed
 * for that long. So the rest of the step is dropped if a change matters to it.
 *
 * A change of the data behind f is announced by no call. To see it, f is evaluated at the end of
 * the step after the output, and again before going on.
 */
#include "package.h"

#include <math.h>

/*
 * Until a change of f has been seen, it is probed at every call only while that adds little: a few
 * evaluations, and one for every so many of the solver's.
 */
enum {
    FREE_PROBES = 16,
    EVALUATIONS_PER_PROBE = 8
};

/* Past that budget, this often in a step, which is about as often as a multistep method looks. */
static const double probes_per_step = 8;

/* In new tolerances. Even in the old ones an error may exceed 1, as the weights follow y. */
static const double outdated_error = 10;

static double rest_of_step(const sun_memory *mem)
{
    return fabs(mem->progress.t_end - mem->progress.t_return);
}

/* out = f at the end of the last step. Returns f's own flag. */
static int probe(sun_memory *mem, N_Vector out)
{
    firk_get_vector(mem->solver, FIRK_STATE, mem->state);
    mem->progress.counts.probes++;
    return sun_probe(mem, mem->progress.t_end, mem->state, out);
}

int sun_remember_rhs(sun_memory *mem)
{
    sun_progress *progress = &mem->progress;

    if (progress->steps == progress->probed_step || rest_of_step(mem) == 0)
        return FLAG(SUCCESS);
    if (!firk_sun_reserve(&mem->reference, mem->state))
        return FLAG(MEM_FAIL);

    const int flag = probe(mem, mem->reference);

    progress->probed_step = flag == 0 ? progress->steps : 0;
    progress->t_probe = progress->t_return;
    progress->must_probe = true;
    progress->probe_budget = FREE_PROBES + sun_count(mem, FIRK_RHS_EVALS) / EVALUATIONS_PER_PROBE;
    progress->probe_gap = fabs(firk_get_quantity(mem->solver, FIRK_LAST_STEP)) / probes_per_step;
    return flag < 0 ? FUNCTION_FAILED : FLAG(SUCCESS);
}

static bool probe_is_due(const sun_memory *mem)
{
    const sun_progress *progress = &mem->progress;

    if (progress->probed_step != progress->steps)
        return false;
    return progress->f_changes || progress->must_probe ||
           progress->counts.probes < progress->probe_budget ||
           fabs(progress->t_return - progress->t_probe) >= progress->probe_gap;
}

/* The weighted size of mem->work. */
static double size_of_work(sun_memory *mem)
{
    if (N_VMaxNorm(mem->work) == 0 ||
        firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, mem->state) != FIRK_OK)
        return 0;
    return N_VWrmsNorm(mem->work, mem->state);
}

/* Over the rest of the step, a change of f moves y by about rest (f_new - f_old). That of a
 * residual has no such bound. */
static int check_rhs(sun_memory *mem, bool *outdated)
{
    sun_progress *progress = &mem->progress;
    const int flag = probe(mem, mem->work);

    progress->t_probe = progress->t_return;
    progress->must_probe = false;
    if (flag != 0)
        return flag < 0 ? FUNCTION_FAILED : FLAG(SUCCESS);
    N_VLinearSum(1, mem->work, -1, mem->reference, mem->work);
    *outdated = !islessequal(rest_of_step(mem) * size_of_work(mem), IS_IMPLICIT ? 0 : 1);
    progress->f_changes = progress->f_changes || *outdated;
    return FLAG(SUCCESS);
}

static bool breaks_new_settings(sun_memory *mem, unsigned changed)
{
    if (mem->stop_armed && sun_beyond(mem, mem->progress.t_end, mem->t_stop))
        return true;
    if (changed & SUN_STALE_LIMITS && mem->h_max > 0 && rest_of_step(mem) > mem->h_max)
        return true;
    if (changed & SUN_STALE_CONSTRAINTS && mem->constraints) {
        firk_get_vector(mem->solver, FIRK_STATE, mem->state);
        if (!N_VConstrMask(mem->constraints, mem->state, mem->work))
            return true;
    }
    if (!(changed & SUN_STALE_TOLERANCES))
        return false;
    firk_get_vector(mem->solver, FIRK_LOCAL_ERROR, mem->work);
    return size_of_work(mem) > outdated_error;
}

int sun_follow_changes(sun_memory *mem)
{
    const unsigned changed = mem->progress.changed;

    mem->progress.changed = 0;
    if (rest_of_step(mem) == 0)
        return FLAG(SUCCESS);
    if (!firk_sun_reserve(&mem->work, mem->state))
        return FLAG(MEM_FAIL);

    bool outdated = breaks_new_settings(mem, changed);

    if (!outdated && probe_is_due(mem))
        SUN_TRY(check_rhs(mem, &outdated));
    if (outdated)
        firk_rewind(mem->solver);
    return FLAG(SUCCESS);
}
