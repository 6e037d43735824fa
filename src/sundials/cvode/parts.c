/* The tolerances, outputs and counts of quadratures, sensitivities, and sensitivities of those. */
#include "parts.h"

static const struct {
    int missing;
    const char *init;
} kinds[] = {[FIRK_QUADRATURE] = {CV_NO_QUAD, "CVodeQuadInit"},
             [FIRK_SENSITIVITIES] = {CV_NO_SENS, "CVodeSensInit"},
             [FIRK_QUADRATURE_SENSITIVITIES] = {CV_NO_QUADSENS, "CVodeQuadSensInit"}};

#define QUAD FIRK_QUADRATURE
#define SENS FIRK_SENSITIVITIES
#define QUAD_SENS FIRK_QUADRATURE_SENSITIVITIES

int firk_cv_need_part(const cv_memory *mem, firk_part part, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    if (mem->parts[part].count > 0)
        return CV_SUCCESS;
    return cv_fail_s(mem, kinds[part].missing, function, "%s has not succeeded yet",
                     kinds[part].init);
}

int firk_cv_need_active(const cv_memory *mem, firk_part part, const char *function)
{
    SUN_TRY(firk_cv_need_part(mem, part, function));
    if (mem->parts[part].active)
        return CV_SUCCESS;
    return cv_fail_s(mem, kinds[part].missing, function, "the sensitivities are switched off");
}

int firk_cv_part_started(cv_memory *mem, firk_part part, int count, firk_status status,
                         const char *function)
{
    SUN_TRY(sun_translate(mem, status, function));
    mem->parts[part].count = count;
    mem->parts[part].active = true;
    mem->parts[QUAD_SENS].active = firk_get_part_count(mem->solver, QUAD_SENS, FIRK_RHS_EVALS) >= 0;
    mem->stale |= SUN_STALE_PARTS;
    return CV_SUCCESS;
}

void firk_cv_stop_part(cv_memory *mem, firk_part part, bool forgets)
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
int firk_cv_configure_parts(cv_memory *mem)
{
    const bool by_differences = !mem->sensitivity.all && !mem->sensitivity.one;
    const bool needs_p = (mem->parts[SENS].active && by_differences) ||
                         (mem->parts[QUAD_SENS].active && !mem->quadrature.sensitivities);

    if (needs_p && !mem->sensitivity.parameters.addresses)
        return cv_fail_s(mem, CV_ILL_INPUT, "CVode",
                         "differences need the array p, and CVodeSetSensParams has not given one");
    if (mem->parts[SENS].active) {
        firk_sun_parameters parameters = mem->sensitivity.parameters;

        parameters.addresses = needs_p ? parameters.addresses : NULL; /* else p may be too short */
        SUN_TRY(sun_translate(
            mem, firk_sun_parameters_apply(&parameters, mem->parts[SENS].count, mem->solver),
            "CVode"));
    }
    for (int part = 0; part < CV_PARTS; part++) {
        const cv_part *state = &mem->parts[part];

        if (!state->active)
            continue;
        if (!state->tolerances.given && state->controlled && part != SENS)
            return cv_fail_s(mem, CV_ILL_INPUT, "CVode", "no tolerances have been set after %s",
                             kinds[part].init);
        SUN_TRY(sun_translate(mem,
                              firk_sun_tolerances_apply(&state->tolerances, mem->solver,
                                                        (firk_part)part, state->count),
                              "CVode"));
    }
    return CV_SUCCESS;
}

static int keep_tolerances(cv_memory *mem, firk_part part, double rtol, const double *atols,
                           const N_Vector *vectors, const char *function)
{
    SUN_TRY(firk_cv_need_part(mem, part, function));
    if (!firk_sun_tolerances_set(&mem->parts[part].tolerances, mem->parts[part].count, rtol, atols,
                                 vectors))
        return cv_fail_s(mem, CV_MEM_FAIL, function, "no memory for the tolerances");
    mem->stale |= SUN_STALE_PARTS;
    return CV_SUCCESS;
}

static int set_tolerances(cv_memory *mem, firk_part part, double rtol, const double *atols,
                          const N_Vector *vectors, const char *function)
{
    SUN_TRY(firk_cv_need_part(mem, part, function));

    const char *fault = firk_sun_tolerances_fault(mem->parts[part].count, rtol, atols, vectors);
    if (fault)
        return cv_fail_s(mem, CV_ILL_INPUT, function, "%s", fault);
    return keep_tolerances(mem, part, rtol, atols, vectors, function);
}

int CVodeQuadSStolerances(void *cvode_mem, sunrealtype reltolQ, sunrealtype abstolQ)
{
    return set_tolerances(cvode_mem, QUAD, reltolQ, &abstolQ, NULL, __func__);
}

int CVodeQuadSVtolerances(void *cvode_mem, sunrealtype reltolQ, N_Vector abstolQ)
{
    return set_tolerances(cvode_mem, QUAD, reltolQ, NULL, &abstolQ, __func__);
}

int CVodeSensSStolerances(void *cvode_mem, sunrealtype reltolS, sunrealtype *abstolS)
{
    return set_tolerances(cvode_mem, SENS, reltolS, abstolS, NULL, __func__);
}

int CVodeSensSVtolerances(void *cvode_mem, sunrealtype reltolS, N_Vector *abstolS)
{
    return set_tolerances(cvode_mem, SENS, reltolS, NULL, abstolS, __func__);
}

int CVodeSensEEtolerances(void *cvode_mem)
{
    return keep_tolerances(cvode_mem, SENS, 0, NULL, NULL, __func__);
}

int CVodeQuadSensSStolerances(void *cvode_mem, sunrealtype reltolQS, sunrealtype *abstolQS)
{
    return set_tolerances(cvode_mem, QUAD_SENS, reltolQS, abstolQS, NULL, __func__);
}

int CVodeQuadSensSVtolerances(void *cvode_mem, sunrealtype reltolQS, N_Vector *abstolQS)
{
    return set_tolerances(cvode_mem, QUAD_SENS, reltolQS, NULL, abstolQS, __func__);
}

int CVodeQuadSensEEtolerances(void *cvode_mem)
{
    return keep_tolerances(cvode_mem, QUAD_SENS, 0, NULL, NULL, __func__);
}

static int set_control(cv_memory *mem, firk_part part, bool controlled, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    mem->parts[part].controlled = controlled;
    mem->stale |= SUN_STALE_PARTS;
    return CV_SUCCESS;
}

int CVodeSetQuadErrCon(void *cvode_mem, sunbooleantype errconQ)
{
    return set_control(cvode_mem, QUAD, errconQ, __func__);
}

int CVodeSetSensErrCon(void *cvode_mem, sunbooleantype errconS)
{
    return set_control(cvode_mem, SENS, errconS, __func__);
}

int CVodeSetQuadSensErrCon(void *cvode_mem, sunbooleantype errconQS)
{
    SUN_TRY(firk_cv_need_part(cvode_mem, QUAD_SENS, __func__));
    return set_control(cvode_mem, QUAD_SENS, errconQS, __func__);
}

/* Outputs. */

static int get_one(const cv_memory *mem, firk_part part, int index, double t, int k, N_Vector out,
                   const char *function)
{
    SUN_TRY(firk_cv_need_active(mem, part, function));
    if (!out)
        return cv_fail_s(mem, CV_BAD_DKY, function, "the output vector is NULL");
    if (k < 0 || k > sun_order(mem))
        return cv_fail_s(mem, CV_BAD_K, function, "k = %d is not between 0 and the order, %d", k,
                         sun_order(mem));
    if (index < 0 || index >= mem->parts[part].count)
        return cv_fail_s(mem, CV_BAD_IS, function, "there is no sensitivity %d", index);
    if (firk_interpolate_part(mem->solver, part, index, t, k, out) == FIRK_OK)
        return CV_SUCCESS;

    /* The time of the last return is always a good one. */
    const int flag = t == mem->progress.t_return ? CV_ILL_INPUT : CV_BAD_T;
    return cv_fail_s(mem, flag, function, "firk: %s", firk_message(mem->solver));
}

static int get_all(const cv_memory *mem, firk_part part, double t, int k, N_Vector *out,
                   const char *function)
{
    SUN_TRY(firk_cv_need_active(mem, part, function));
    for (int index = 0; index < mem->parts[part].count; index++)
        SUN_TRY(get_one(mem, part, index, t, k, out ? out[index] : NULL, function));
    return CV_SUCCESS;
}

static double returned_time(const cv_memory *mem, double *t)
{
    if (mem && t)
        *t = mem->progress.t_return;
    return mem ? mem->progress.t_return : 0;
}

int CVodeGetQuad(void *cvode_mem, sunrealtype *tret, N_Vector yQout)
{
    return get_one(cvode_mem, QUAD, 0, returned_time(cvode_mem, tret), 0, yQout, __func__);
}

int CVodeGetQuadDky(void *cvode_mem, sunrealtype t, int k, N_Vector dky)
{
    return get_one(cvode_mem, QUAD, 0, t, k, dky, __func__);
}

int CVodeGetSens(void *cvode_mem, sunrealtype *tret, N_Vector *ySout)
{
    return get_all(cvode_mem, SENS, returned_time(cvode_mem, tret), 0, ySout, __func__);
}

int CVodeGetSens1(void *cvode_mem, sunrealtype *tret, int is, N_Vector ySout)
{
    return get_one(cvode_mem, SENS, is, returned_time(cvode_mem, tret), 0, ySout, __func__);
}

int CVodeGetSensDky(void *cvode_mem, sunrealtype t, int k, N_Vector *dkyA)
{
    return get_all(cvode_mem, SENS, t, k, dkyA, __func__);
}

int CVodeGetSensDky1(void *cvode_mem, sunrealtype t, int k, int is, N_Vector dky)
{
    return get_one(cvode_mem, SENS, is, t, k, dky, __func__);
}

int CVodeGetQuadSens(void *cvode_mem, sunrealtype *tret, N_Vector *yQSout)
{
    return get_all(cvode_mem, QUAD_SENS, returned_time(cvode_mem, tret), 0, yQSout, __func__);
}

int CVodeGetQuadSens1(void *cvode_mem, sunrealtype *tret, int is, N_Vector yQSout)
{
    return get_one(cvode_mem, QUAD_SENS, is, returned_time(cvode_mem, tret), 0, yQSout, __func__);
}

int CVodeGetQuadSensDky(void *cvode_mem, sunrealtype t, int k, N_Vector *dkyQS_all)
{
    return get_all(cvode_mem, QUAD_SENS, t, k, dkyQS_all, __func__);
}

int CVodeGetQuadSensDky1(void *cvode_mem, sunrealtype t, int k, int is, N_Vector dkyQS)
{
    return get_one(cvode_mem, QUAD_SENS, is, t, k, dkyQS, __func__);
}

static int get_weights(cv_memory *mem, firk_part part, N_Vector *out, const char *function)
{
    SUN_TRY(firk_cv_need_active(mem, part, function));
    if (mem->stale & SUN_STALE_PARTS)
        SUN_TRY(firk_cv_configure_parts(mem));
    for (int k = 0; k < mem->parts[part].count; k++)
        SUN_TRY(sun_translate(mem, firk_get_part_weights(mem->solver, part, k, out ? out[k] : NULL),
                              function));
    return CV_SUCCESS;
}

int CVodeGetQuadErrWeights(void *cvode_mem, N_Vector eQweight)
{
    return get_weights(cvode_mem, QUAD, &eQweight, __func__);
}

int CVodeGetSensErrWeights(void *cvode_mem, N_Vector *eSweight)
{
    return get_weights(cvode_mem, SENS, eSweight, __func__);
}

int CVodeGetQuadSensErrWeights(void *cvode_mem, N_Vector *eQSweight)
{
    return get_weights(cvode_mem, QUAD_SENS, eQSweight, __func__);
}

/* Counts. */

static int get_count(const cv_memory *mem, firk_part part, firk_count which, long *out,
                     const char *function)
{
    SUN_TRY(firk_cv_need_active(mem, part, function));
    *out = cv_part_count(mem, part, which);
    return CV_SUCCESS;
}

#define COUNT(name, part, which, out)                                                              \
    int name(void *cvode_mem, long int *(out))                                                     \
    {                                                                                              \
        return get_count(cvode_mem, part, which, out, __func__);                                   \
    }

#define TWO_COUNTS(name, part, which, out, other, other_out)                                       \
    int name(void *cvode_mem, long int *(out), long int *(other_out))                              \
    {                                                                                              \
        SUN_TRY(get_count(cvode_mem, part, which, out, __func__));                                 \
        return get_count(cvode_mem, part, other, other_out, __func__);                             \
    }

COUNT(CVodeGetQuadNumRhsEvals, QUAD, FIRK_RHS_EVALS, nfQevals)
COUNT(CVodeGetQuadNumErrTestFails, QUAD, FIRK_ERROR_FAILURES, nQetfails)
COUNT(CVodeGetQuadSensNumRhsEvals, QUAD_SENS, FIRK_RHS_EVALS, nfQSevals)
COUNT(CVodeGetQuadSensNumErrTestFails, QUAD_SENS, FIRK_ERROR_FAILURES, nQSetfails)
COUNT(CVodeGetSensNumRhsEvals, SENS, FIRK_RHS_EVALS, nfSevals)
COUNT(CVodeGetNumRhsEvalsSens, SENS, FIRK_DIFFERENCE_EVALS, nfevalsS)
COUNT(CVodeGetSensNumErrTestFails, SENS, FIRK_ERROR_FAILURES, nSetfails)
COUNT(CVodeGetSensNumLinSolvSetups, SENS, FIRK_LINEAR_SETUPS, nlinsetupsS)
COUNT(CVodeGetSensNumNonlinSolvIters, SENS, FIRK_ITERATIONS, nSniters)
COUNT(CVodeGetSensNumNonlinSolvConvFails, SENS, FIRK_SOLVE_FAILURES, nSnfails)
COUNT(CVodeGetNumStepSensSolveFails, SENS, FIRK_SOLVE_FAILURES, nSncfails)
TWO_COUNTS(CVodeGetQuadStats, QUAD, FIRK_RHS_EVALS, nfQevals, FIRK_ERROR_FAILURES, nQetfails)
TWO_COUNTS(CVodeGetQuadSensStats, QUAD_SENS, FIRK_RHS_EVALS, nfQSevals, FIRK_ERROR_FAILURES,
           nQSetfails)
TWO_COUNTS(CVodeGetSensNonlinSolvStats, SENS, FIRK_ITERATIONS, nSniters, FIRK_SOLVE_FAILURES,
           nSnfails)

int CVodeGetSensStats(void *cvode_mem, long int *nfSevals, long int *nfevalsS, long int *nSetfails,
                      long int *nlinsetupsS)
{
    SUN_TRY(get_count(cvode_mem, SENS, FIRK_RHS_EVALS, nfSevals, __func__));
    CVodeGetNumRhsEvalsSens(cvode_mem, nfevalsS);
    CVodeGetSensNumErrTestFails(cvode_mem, nSetfails);
    return CVodeGetSensNumLinSolvSetups(cvode_mem, nlinsetupsS);
}

/* firk counts all sensitivities together, so each is given an equal share. */
static int share_count(const cv_memory *mem, firk_count which, long *out, const char *function)
{
    long total = 0;

    SUN_TRY(get_count(mem, SENS, which, &total, function));

    const int count = mem->parts[SENS].count;
    for (int k = 0; k < count && mem->sensitivity.mode == CV_STAGGERED1; k++)
        out[k] = total / count + (k < total % count);
    return CV_SUCCESS;
}

int CVodeGetStgrSensNumNonlinSolvIters(void *cvode_mem, long int *nSTGR1niters)
{
    return share_count(cvode_mem, FIRK_ITERATIONS, nSTGR1niters, __func__);
}

int CVodeGetStgrSensNumNonlinSolvConvFails(void *cvode_mem, long int *nSTGR1nfails)
{
    return share_count(cvode_mem, FIRK_SOLVE_FAILURES, nSTGR1nfails, __func__);
}

int CVodeGetNumStepStgrSensSolveFails(void *cvode_mem, long int *nSTGR1ncfails)
{
    return share_count(cvode_mem, FIRK_SOLVE_FAILURES, nSTGR1ncfails, __func__);
}

int CVodeGetStgrSensNonlinSolvStats(void *cvode_mem, long int *nSTGR1niters, long int *nSTGR1nfails)
{
    SUN_TRY(share_count(cvode_mem, FIRK_ITERATIONS, nSTGR1niters, __func__));
    return share_count(cvode_mem, FIRK_SOLVE_FAILURES, nSTGR1nfails, __func__);
}
