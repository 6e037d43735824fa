#include "linear/choice.h"

const char *firk_linear_kind_name(firk_linear_kind kind)
{
    static const char names[][11] = {"auto",       "dense",  "band", "klu",
                                     "supernodal", "krylov", "none"};

    return names[kind];
}

firk_status firk_choose(firk_choice *choice, firk_plan *plan, const firk_pencil *pencil,
                        firk_linear_kind kind, firk_error *error)
{
    const double n = pencil->pattern.n;
    const double entries = firk_pattern_size(&pencil->pattern);

    plan->pencil = pencil;
    firk_pattern_bandwidths(&pencil->pattern, &plan->lower, &plan->upper);
    if (kind == FIRK_LINEAR_SUPERNODAL)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED, "linear=supernodal is not in this build");
    if (kind == FIRK_LINEAR_AUTO)
        kind = n <= 32 || 4 * entries > n * n                      ? FIRK_LINEAR_DENSE
               : n * (plan->lower + plan->upper + 1) < 3 * entries ? FIRK_LINEAR_BAND
                                                                   : FIRK_LINEAR_KLU;
    *choice = (firk_choice){firk_linear_kind_name(kind),
                            {kind == FIRK_LINEAR_DENSE  ? &firk_lapack_dense
                             : kind == FIRK_LINEAR_BAND ? &firk_lapack_band
                                                        : &firk_klu}};
    return FIRK_OK;
}

void firk_plan_free(firk_plan *plan)
{
    *plan = (firk_plan){0};
}
