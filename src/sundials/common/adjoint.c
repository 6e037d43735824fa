#include "common/adjoint.h"

#include "common/parts.h"
#include "common/vectors.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Programs ask for few steps by habit. Below this size a replay would save nothing of note. */
static const double least_bytes = 256e6;

/* SUNDIALS takes two times for one if they differ by this much of their size. */
static const double time_fuzz = 100 * DBL_EPSILON;

firk_status firk_sun_adjoint_begin(firk_sun_adjoint *adjoint, firk_solver *solver, double t,
                                   N_Vector model, int sensitivities)
{
    /* SUNDIALS holds a value and a slope for each step. */
    const double bytes = 2.0 * sizeof(double) * (double)adjoint->steps *
                         (double)N_VGetLength(model) * (1 + sensitivities);
    const bool with_sensitivities = sensitivities > 0 && !adjoint->without_sensitivities;

    firk_sun_release_array(&adjoint->s);
    adjoint->s = with_sensitivities ? firk_sun_clone_array(sensitivities, model) : NULL;
    if (!firk_sun_reserve(&adjoint->y, model) || (with_sensitivities && !adjoint->s))
        return FIRK_ERR_MEMORY;

    const firk_status status = firk_record(solver, fmax(bytes, least_bytes));
    adjoint->recording = status == FIRK_OK;
    adjoint->t_initial = adjoint->t_final = t;
    adjoint->has_y = adjoint->has_s = false;
    return status;
}

firk_status firk_sun_adjoint_recall(firk_sun_adjoint *adjoint, firk_solver *solver, double t,
                                    bool with_sensitivities)
{
    if (t == adjoint->t_recalled && (with_sensitivities ? adjoint->has_s : adjoint->has_y))
        return FIRK_OK;

    const firk_status status =
        firk_recall(solver, t, 0, adjoint->y, with_sensitivities ? adjoint->s : NULL);
    adjoint->t_recalled = t;
    adjoint->has_y = status == FIRK_OK;
    adjoint->has_s = adjoint->has_y && with_sensitivities;
    return status;
}

bool firk_sun_adjoint_covers(const firk_sun_adjoint *adjoint, double *t)
{
    const double low = fmin(adjoint->t_initial, adjoint->t_final);
    const double high = fmax(adjoint->t_initial, adjoint->t_final);
    const double fuzz = time_fuzz * (fabs(low) + fabs(high));

    if (!(*t >= low - fuzz && *t <= high + fuzz))
        return false;
    *t = fmin(fmax(*t, low), high);
    return true;
}

bool firk_sun_adjoint_add(firk_sun_adjoint *adjoint, void *problem)
{
    void **problems =
        (void **)realloc((void *)adjoint->problems, ((size_t)adjoint->count + 1) * sizeof(void *));

    if (!problems)
        return false;
    adjoint->problems = problems;
    problems[adjoint->count++] = problem;
    return true;
}

void firk_sun_adjoint_free(firk_sun_adjoint *adjoint)
{
    free((void *)adjoint->problems);
    firk_sun_release(&adjoint->y);
    firk_sun_release_array(&adjoint->s);
    *adjoint = (firk_sun_adjoint){0};
}
