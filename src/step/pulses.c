/*
 * A forcing may act in pulses, and leave no trace in f between them. No estimate can see one that
 * falls between the stages of a long step. But pulses come again. So once the steps have collapsed
 * where f depends on t, none is longer than the longest quiet time so far, and that time is sampled
 * more closely than the stages do.
 */
#include "step/state.h"

firk_status firk_time_dependence(firk_stepper *stepper, double t, double *change)
{
    firk_model *model = stepper->model;
    const firk_trajectory *now = stepper->trajectory;
    const firk_block here = firk_work_column(stepper, 0), there = firk_work_column(stepper, 1);
    firk_status status = firk_model_at(model, now->t, now->u, now->derivative, here);

    *change = 0;
    if (status == FIRK_OK)
        status = firk_model_at(model, t, now->u, now->derivative, there);
    if (status != FIRK_OK)
        return status == FIRK_RETRY ? FIRK_OK : status;
    firk_sum(&model->space, 1, there, 1, there, -1, here);
    *change = firk_norm(&model->space, 1, there, now->weights);
    return FIRK_OK;
}

static firk_status test_forcing(firk_stepper *stepper, double t)
{
    firk_pulses *pulses = &stepper->history.pulses;
    double change = 0;

    if (pulses->is_forced)
        return FIRK_OK;
    FIRK_TRY(firk_time_dependence(stepper, t, &change));
    pulses->is_forced = change != 0;
    return FIRK_OK;
}

firk_status firk_watch_for_pulses(firk_stepper *stepper, const firk_attempt *attempt)
{
    const firk_trajectory *now = stepper->trajectory;
    firk_pulses *pulses = &stepper->history.pulses;

    /* A forcing shows best across the try that it spoiled, as it may be flat on either side. */
    if (attempt->outcome != FIRK_ACCEPTED)
        return attempt->error_failures > 1 ? FIRK_OK : test_forcing(stepper, attempt->t_end);
    pulses->quiet_time += fabs(attempt->h);
    pulses->longest_quiet_time = firk_max(pulses->longest_quiet_time, pulses->quiet_time);
    pulses->longest_step = firk_max(pulses->longest_step, fabs(now->h_next));
    if (firk_max_step_ratio * attempt->planned >= pulses->longest_step)
        return FIRK_OK;
    pulses->quiet_time = pulses->longest_step = 0;
    FIRK_TRY(test_forcing(stepper, now->t - attempt->h));
    pulses->are_expected = pulses->is_forced;
    return FIRK_OK;
}

double firk_pulse_step(const firk_stepper *stepper)
{
    const firk_pulses *pulses = &stepper->history.pulses;

    return pulses->are_expected ? pulses->longest_quiet_time : INFINITY;
}

int firk_pulse_samples(const firk_stepper *stepper, const firk_attempt *attempt)
{
    const int count =
        (int)(FIRK_MAX_SAMPLES * firk_min(fabs(attempt->h) / firk_pulse_step(stepper), 1));

    return count > stepper->in_use->tableau->s ? count : 0;
}
