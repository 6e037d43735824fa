/*
 * Some programs change the data behind f between calls, without a stop time or a restart. CVODE
 * notices at the end of its last step, which is near. firk's may be far beyond the output, and the
 * change would be missed for that long. So f is evaluated at the end of the step after the output
 * and again before going on, and the rest of the step is dropped if the difference matters.
 */
#include "memory.h"

#include <math.h>

/*
 * Until a change has been seen, f is probed at most this often in a step, however many outputs it
 * holds. A first change is then found about as soon as a multistep method would find it.
 */
static const double probes_per_step = 8;

/* out = f at the end of the last step. Returns f's own flag. */
static int probe(cv_memory *mem, N_Vector out)
{
    firk_get_vector(mem->solver, FIRK_STATE, mem->state);
    mem->progress.counts.probes++;
    return cv_rhs(firk_get_quantity(mem->solver, FIRK_TIME), mem->state, out, mem);
}

int cv_remember_rhs(cv_memory *mem)
{
    cv_progress *progress = &mem->progress;
    const long step = cv_count(mem, FIRK_STEPS);

    if (step == progress->probed_step ||
        progress->t_return == firk_get_quantity(mem->solver, FIRK_TIME))
        return CV_SUCCESS;
    if (!cv_reserve(&mem->reference, mem->state))
        return CV_MEM_FAIL;

    const int flag = probe(mem, mem->reference);

    progress->probed_step = flag == 0 ? step : 0;
    progress->t_probe = NAN;
    return flag < 0 ? CV_RHSFUNC_FAIL : CV_SUCCESS;
}

static bool probe_is_due(const cv_memory *mem)
{
    const cv_progress *progress = &mem->progress;
    const double h = firk_get_quantity(mem->solver, FIRK_LAST_STEP);

    return progress->f_changes || isnan(progress->t_probe) ||
           fabs(progress->t_return - progress->t_probe) * probes_per_step >= fabs(h);
}

int cv_follow_rhs(cv_memory *mem)
{
    cv_progress *progress = &mem->progress;
    const double rest = firk_get_quantity(mem->solver, FIRK_TIME) - progress->t_return;

    if (rest == 0 || progress->probed_step != cv_count(mem, FIRK_STEPS) || !probe_is_due(mem))
        return CV_SUCCESS;
    if (!cv_reserve(&mem->work, mem->state))
        return CV_MEM_FAIL;

    const int flag = probe(mem, mem->work);

    progress->t_probe = progress->t_return;
    if (flag != 0)
        return flag < 0 ? CV_RHSFUNC_FAIL : CV_SUCCESS;

    /* Over the rest of the step, the change moves y by about rest (f_new - f_old). */
    N_VLinearSum(1, mem->work, -1, mem->reference, mem->work);
    if (N_VMaxNorm(mem->work) == 0 ||
        firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, mem->state) != FIRK_OK ||
        islessequal(fabs(rest) * N_VWrmsNorm(mem->work, mem->state), 1))
        return CV_SUCCESS;
    progress->f_changes = true;
    firk_rewind(mem->solver);
    return CV_SUCCESS;
}
