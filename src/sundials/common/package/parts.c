/* The tolerances, outputs and counts of quadratures, sensitivities, and sensitivities of those. */
#include "common/package/parts.h"

static const struct {
    int missing;
    const char *init;
} kinds[] = {[FIRK_QUADRATURE] = {FLAG(NO_QUAD), PREFIX "QuadInit"},
             [FIRK_SENSITIVITIES] = {FLAG(NO_SENS), PREFIX "SensInit"},
             [FIRK_QUADRATURE_SENSITIVITIES] = {FLAG(NO_QUADSENS), PREFIX "QuadSensInit"}};

#define QUAD FIRK_QUADRATURE
#define SENS FIRK_SENSITIVITIES
#define QUAD_SENS FIRK_QUADRATURE_SENSITIVITIES

int sun_need_part(const sun_memory *mem, firk_part part, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    if (mem->parts[part].count > 0)
        return FLAG(SUCCESS);
    return sun_fail_s(mem, kinds[part].missing, function, "%s has not succeeded yet",
                      kinds[part].init);
}

int sun_need_active(const sun_memory *mem, firk_part part, const char *function)
{
    SUN_TRY(sun_need_part(mem, part, function));
    if (mem->parts[part].active)
        return FLAG(SUCCESS);
    return sun_fail_s(mem, kinds[part].missing, function, "the sensitivities are switched off");
}

int sun_part_started(sun_memory *mem, firk_part part, int count, firk_status status,
                     const char *function)
{
    SUN_TRY(sun_translate(mem, status, function));
    mem->parts[part].count = count;
    mem->parts[part].active = true;
    mem->parts[QUAD_SENS].active = firk_get_part_count(mem->solver, QUAD_SENS, FIRK_RHS_EVALS) >= 0;
    mem->stale |= SUN_STALE_PARTS;
    return FLAG(SUCCESS);
}

void sun_stop_part(sun_memory *mem, firk_part part, bool forgets)
{
    if (mem->parts[part].active && part == QUAD)
        firk_set_quadrature(mem->solver, NULL, NULL);
    else if (mem->parts[part].active && part == SENS)
        firk_set_sensitivities(mem->solver, 0, NULL, NULL);
    else if (mem->parts[part].active)
        firk_set_quadrature_sensitivities(mem->solver, 0, NULL, NULL);
    if (mem->parts[part].active)
        mem->parts[part].active = mem->parts[QUAD_SENS].active = false;
    if (!forgets)
        return;
    firk_sun_tolerances_free(&mem->parts[part].tolerances);
    mem->parts[part].count = 0;
}

/* Every part is in the error test, as firk's steps are too long to trust without. */
int sun_configure_parts(sun_memory *mem)
{
    const bool needs_p = (mem->parts[SENS].active && sun_takes_differences(mem)) ||
                         (mem->parts[QUAD_SENS].active && !mem->quadrature.sensitivities);

    if (needs_p && !mem->sensitivity.parameters.addresses)
        return sun_fail_s(mem, FLAG(ILL_INPUT), SOLVE_NAME,
                          "differences need the array p, and " PREFIX
                          "SetSensParams has not given one");
    if (mem->parts[SENS].active) {
        firk_sun_parameters parameters = mem->sensitivity.parameters;

        parameters.addresses = needs_p ? parameters.addresses : NULL; /* else p may be too short */
        SUN_TRY(sun_translate(
            mem, firk_sun_parameters_apply(&parameters, mem->parts[SENS].count, mem->solver),
            SOLVE_NAME));
    }
    for (int part = 0; part < SUN_PARTS; part++) {
        const sun_part *state = &mem->parts[part];

        if (!state->active)
            continue;
        if (!state->tolerances.given && state->controlled && part != SENS)
            return sun_fail_s(mem, FLAG(ILL_INPUT), SOLVE_NAME,
                              "no tolerances have been set after %s", kinds[part].init);
        SUN_TRY(sun_translate(mem,
                              firk_sun_tolerances_apply(&state->tolerances, mem->solver,
                                                        (firk_part)part, state->count),
                              SOLVE_NAME));
    }
    return FLAG(SUCCESS);
}

static int keep_tolerances(sun_memory *mem, firk_part part, double rtol, const double *atols,
                           const N_Vector *vectors, const char *function)
{
    SUN_TRY(sun_need_part(mem, part, function));
    if (!firk_sun_tolerances_set(&mem->parts[part].tolerances, mem->parts[part].count, rtol, atols,
                                 vectors))
        return sun_fail_s(mem, FLAG(MEM_FAIL), function, "no memory for the tolerances");
    mem->stale |= SUN_STALE_PARTS;
    return FLAG(SUCCESS);
}

static int set_tolerances(sun_memory *mem, firk_part part, double rtol, const double *atols,
                          const N_Vector *vectors, const char *function)
{
    SUN_TRY(sun_need_part(mem, part, function));

    const char *fault = firk_sun_tolerances_fault(mem->parts[part].count, rtol, atols, vectors);
    if (fault)
        return sun_fail_s(mem, FLAG(ILL_INPUT), function, "%s", fault);
    return keep_tolerances(mem, part, rtol, atols, vectors, function);
}

int API(QuadSStolerances)(void *handle, sunrealtype reltolQ, sunrealtype abstolQ)
{
    return set_tolerances(handle, QUAD, reltolQ, &abstolQ, NULL, __func__);
}

int API(QuadSVtolerances)(void *handle, sunrealtype reltolQ, N_Vector abstolQ)
{
    return set_tolerances(handle, QUAD, reltolQ, NULL, &abstolQ, __func__);
}

int API(SensSStolerances)(void *handle, sunrealtype reltolS, sunrealtype *abstolS)
{
    return set_tolerances(handle, SENS, reltolS, abstolS, NULL, __func__);
}

int API(SensSVtolerances)(void *handle, sunrealtype reltolS, N_Vector *abstolS)
{
    return set_tolerances(handle, SENS, reltolS, NULL, abstolS, __func__);
}

int API(SensEEtolerances)(void *handle)
{
    return keep_tolerances(handle, SENS, 0, NULL, NULL, __func__);
}

int API(QuadSensSStolerances)(void *handle, sunrealtype reltolQS, sunrealtype *abstolQS)
{
    return set_tolerances(handle, QUAD_SENS, reltolQS, abstolQS, NULL, __func__);
}

int API(QuadSensSVtolerances)(void *handle, sunrealtype reltolQS, N_Vector *abstolQS)
{
    return set_tolerances(handle, QUAD_SENS, reltolQS, NULL, abstolQS, __func__);
}

int API(QuadSensEEtolerances)(void *handle)
{
    return keep_tolerances(handle, QUAD_SENS, 0, NULL, NULL, __func__);
}

static int set_control(sun_memory *mem, firk_part part, bool controlled, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    mem->parts[part].controlled = controlled;
    mem->stale |= SUN_STALE_PARTS;
    return FLAG(SUCCESS);
}

int API(SetQuadErrCon)(void *handle, sunbooleantype errconQ)
{
    return set_control(handle, QUAD, errconQ, __func__);
}

int API(SetSensErrCon)(void *handle, sunbooleantype errconS)
{
    return set_control(handle, SENS, errconS, __func__);
}

int API(SetQuadSensErrCon)(void *handle, sunbooleantype errconQS)
{
    SUN_TRY(sun_need_part(handle, QUAD_SENS, __func__));
    return set_control(handle, QUAD_SENS, errconQS, __func__);
}

/* Outputs. */

static int get_one(const sun_memory *mem, firk_part part, int index, double t, int k, N_Vector out,
                   const char *function)
{
    SUN_TRY(sun_need_active(mem, part, function));
    if (!out)
        return sun_fail_s(mem, FLAG(BAD_DKY), function, "the output vector is NULL");
    if (k < 0 || k > sun_order(mem))
        return sun_fail_s(mem, FLAG(BAD_K), function, "k = %d is not between 0 and the order, %d",
                          k, sun_order(mem));
    if (index < 0 || index >= mem->parts[part].count)
        return sun_fail_s(mem, FLAG(BAD_IS), function, "there is no sensitivity %d", index);
    if (firk_interpolate_part(mem->solver, part, index, t, k, out) == FIRK_OK)
        return FLAG(SUCCESS);

    /* The time of the last return is always a good one. */
    const int flag = t == mem->progress.t_return ? FLAG(ILL_INPUT) : FLAG(BAD_T);
    return sun_fail_s(mem, flag, function, "firk: %s", firk_message(mem->solver));
}

static int get_all(const sun_memory *mem, firk_part part, double t, int k, N_Vector *out,
                   const char *function)
{
    SUN_TRY(sun_need_active(mem, part, function));
    for (int index = 0; index < mem->parts[part].count; index++)
        SUN_TRY(get_one(mem, part, index, t, k, out ? out[index] : NULL, function));
    return FLAG(SUCCESS);
}

static double returned_time(const sun_memory *mem, double *t)
{
    if (mem && t)
        *t = mem->progress.t_return;
    return mem ? mem->progress.t_return : 0;
}

int API(GetQuad)(void *handle, sunrealtype *tret, N_Vector yQout)
{
    return get_one(handle, QUAD, 0, returned_time(handle, tret), 0, yQout, __func__);
}

int API(GetQuadDky)(void *handle, sunrealtype t, int k, N_Vector dky)
{
    return get_one(handle, QUAD, 0, t, k, dky, __func__);
}

int API(GetSens)(void *handle, sunrealtype *tret, N_Vector *ySout)
{
    return get_all(handle, SENS, returned_time(handle, tret), 0, ySout, __func__);
}

int API(GetSens1)(void *handle, sunrealtype *tret, int is, N_Vector ySout)
{
    return get_one(handle, SENS, is, returned_time(handle, tret), 0, ySout, __func__);
}

int API(GetSensDky)(void *handle, sunrealtype t, int k, N_Vector *dkyA)
{
    return get_all(handle, SENS, t, k, dkyA, __func__);
}

int API(GetSensDky1)(void *handle, sunrealtype t, int k, int is, N_Vector dky)
{
    return get_one(handle, SENS, is, t, k, dky, __func__);
}

int API(GetQuadSens)(void *handle, sunrealtype *tret, N_Vector *yQSout)
{
    return get_all(handle, QUAD_SENS, returned_time(handle, tret), 0, yQSout, __func__);
}

int API(GetQuadSens1)(void *handle, sunrealtype *tret, int is, N_Vector yQSout)
{
    return get_one(handle, QUAD_SENS, is, returned_time(handle, tret), 0, yQSout, __func__);
}

int API(GetQuadSensDky)(void *handle, sunrealtype t, int k, N_Vector *dkyQS_all)
{
    return get_all(handle, QUAD_SENS, t, k, dkyQS_all, __func__);
}

int API(GetQuadSensDky1)(void *handle, sunrealtype t, int k, int is, N_Vector dkyQS)
{
    return get_one(handle, QUAD_SENS, is, t, k, dkyQS, __func__);
}

static int get_weights(sun_memory *mem, firk_part part, N_Vector *out, const char *function)
{
    SUN_TRY(sun_need_active(mem, part, function));
    if (mem->stale & SUN_STALE_PARTS)
        SUN_TRY(sun_configure_parts(mem));
    for (int k = 0; k < mem->parts[part].count; k++)
        SUN_TRY(sun_translate(mem, firk_get_part_weights(mem->solver, part, k, out ? out[k] : NULL),
                              function));
    return FLAG(SUCCESS);
}

int API(GetQuadErrWeights)(void *handle, N_Vector eQweight)
{
    return get_weights(handle, QUAD, &eQweight, __func__);
}

int API(GetSensErrWeights)(void *handle, N_Vector *eSweight)
{
    return get_weights(handle, SENS, eSweight, __func__);
}

int API(GetQuadSensErrWeights)(void *handle, N_Vector *eQSweight)
{
    return get_weights(handle, QUAD_SENS, eQSweight, __func__);
}

/* Counts. */

int sun_get_part_count(const sun_memory *mem, firk_part part, firk_count which, long *out,
                       const char *function)
{
    SUN_TRY(sun_need_active(mem, part, function));
    *out = sun_part_count(mem, part, which);
    return FLAG(SUCCESS);
}

#define COUNT(name, part, which, out)                                                              \
    int name(void *handle, long int *(out))                                                        \
    {                                                                                              \
        return sun_get_part_count(handle, part, which, out, __func__);                             \
    }

#define TWO_COUNTS(name, part, which, out, other, other_out)                                       \
    int name(void *handle, long int *(out), long int *(other_out))                                 \
    {                                                                                              \
        SUN_TRY(sun_get_part_count(handle, part, which, out, __func__));                           \
        return sun_get_part_count(handle, part, other, other_out, __func__);                       \
    }

COUNT(API(GetQuadNumRhsEvals), QUAD, FIRK_RHS_EVALS, nfQevals)
COUNT(API(GetQuadNumErrTestFails), QUAD, FIRK_ERROR_FAILURES, nQetfails)
COUNT(API(GetQuadSensNumRhsEvals), QUAD_SENS, FIRK_RHS_EVALS, nfQSevals)
COUNT(API(GetQuadSensNumErrTestFails), QUAD_SENS, FIRK_ERROR_FAILURES, nQSetfails)
COUNT(API(GetSensNumErrTestFails), SENS, FIRK_ERROR_FAILURES, nSetfails)
COUNT(API(GetSensNumLinSolvSetups), SENS, FIRK_LINEAR_SETUPS, nlinsetupsS)
COUNT(API(GetSensNumNonlinSolvIters), SENS, FIRK_ITERATIONS, nSniters)
COUNT(API(GetSensNumNonlinSolvConvFails), SENS, FIRK_SOLVE_FAILURES, nSnfails)
COUNT(API(GetNumStepSensSolveFails), SENS, FIRK_SOLVE_FAILURES, nSncfails)
TWO_COUNTS(API(GetQuadStats), QUAD, FIRK_RHS_EVALS, nfQevals, FIRK_ERROR_FAILURES, nQetfails)
TWO_COUNTS(API(GetQuadSensStats), QUAD_SENS, FIRK_RHS_EVALS, nfQSevals, FIRK_ERROR_FAILURES,
           nQSetfails)
TWO_COUNTS(API(GetSensNonlinSolvStats), SENS, FIRK_ITERATIONS, nSniters, FIRK_SOLVE_FAILURES,
           nSnfails)

int API(GetSensStats)(void *handle, long int *nfSevals, long int *nfevalsS, long int *nSetfails,
                      long int *nlinsetupsS)
{
    SUN_TRY(sun_get_part_count(handle, SENS, FIRK_RHS_EVALS, nfSevals, __func__));
    *nfevalsS = sun_part_count(handle, SENS, FIRK_DIFFERENCE_EVALS);
    API(GetSensNumErrTestFails)(handle, nSetfails);
    return API(GetSensNumLinSolvSetups)(handle, nlinsetupsS);
}

COUNT(SENSITIVITY_CALLS, SENS, FIRK_RHS_EVALS, nfSevals)
COUNT(DIFFERENCE_CALLS, SENS, FIRK_DIFFERENCE_EVALS, nfevalsS)
