/*
 * A forcing may act in pulses, and leave no trace in f between them. No estimate can see one that
 * falls between the stages of a long step. But pulses come again. So once the steps have collapsed
 * where f depends on t, the quiet times that follow are sampled more closely than the stages do.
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

firk_status firk_watch_for_pulses(firk_stepper *stepper, const firk_attempt *attempt)
{
    firk_pulses *pulses = &stepper->history.pulses;

    pulses->quiet_time += fabs(attempt->h);
    pulses->longest_quiet_time = firk_max(pulses->longest_quiet_time, pulses->quiet_time);
    pulses->longest_step = firk_max(pulses->longest_step, fabs(stepper->trajectory->h_next));
    if (firk_max_step_ratio * attempt->planned >= pulses->longest_step)
        return FIRK_OK;
    pulses->quiet_time = pulses->longest_step = 0;
    if (pulses->are_expected)
        return FIRK_OK;

    double change = 0;
    FIRK_TRY(firk_time_dependence(stepper, stepper->trajectory->t - attempt->h, &change));
    pulses->are_expected = change != 0;
    return FIRK_OK;
}

int firk_pulse_samples(const firk_stepper *stepper, const firk_attempt *attempt)
{
    const firk_pulses *pulses = &stepper->history.pulses;
    const double h = fabs(attempt->h);

    if (!pulses->are_expected)
        return 0;
    const int count =
        (int)(FIRK_MAX_SAMPLES * h / firk_max(pulses->longest_quiet_time, pulses->quiet_time + h));
    return count > stepper->in_use->tableau->s ? count : 0;
}
