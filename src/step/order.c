/*
 * The choice of the stage count. Each step estimates the work per unit of time of its neighbours,
 * and the count changes once one of them would have saved more than the change costs.
 */
#include "step/state.h"

/* The estimates are rough, so a neighbour must have saved this share of a step in all. */
static const double min_savings = 0.3;

/*
 * With an exact linear solver the iterations grow as about this power of the step, which starts
 * from worse values and holds more of the change in J. An approximate one sets their rate itself.
 */
static const double iteration_growth = 0.25;

/* The best fixed counts are near one for each digit asked, and one more on a small system. */
int firk_first_stage_count(const firk_stepper *stepper)
{
    const firk_stage_traits traits = firk_stage_get_traits(stepper->stage);
    /* The size of the state is about 1 / rtol. A state of zeros says nothing. */
    const double digits = stepper->size > 1 ? log10(stepper->size) : 5;
    const double s = digits + 0.5 + !(traits.iterative || firk_is_large(&stepper->model->space));

    return (int)firk_max(firk_min(s, traits.most_stages), FIRK_DEFAULT_STAGES);
}

firk_status firk_adapt_order(firk_stepper *stepper, const firk_attempt *attempt, double longest,
                             double *ratio)
{
    double *savings = stepper->history.savings;
    const firk_scheme *taken = stepper->method.scheme;
    /* A step that took several tries was as long as f allowed, and no order would lengthen it. */
    const int tries = 1 + attempt->error_failures + attempt->solve_failures;
    const double limit = tries > 1 ? 0 : firk_rough_log(longest / fabs(attempt->h));
    const double reach = firk_min(firk_log_ideal_ratio(attempt, taken, taken), limit);
    const double iterations = attempt->report.iterations;
    const double growth = firk_stage_is_approximate(stepper->stage) ? 0 : iteration_growth;
    const int s = taken->tableau.s;

    if (reach > log(firk_max_step_ratio))
        return FIRK_OK;
    const double work = firk_stage_estimate_costs(stepper->stage, s, iterations).step;
    /* With fewer than three stages the estimate has too few terms to judge a higher order by. */
    for (int more = s == FIRK_DEFAULT_STAGES; more < 1 + (s < FIRK_MAX_BUILTIN_STAGES); more++) {
        const int change = more ? 1 : -1;
        const double eta = firk_rough_exp(
            firk_min(firk_log_ideal_ratio(attempt, taken, taken + change), limit) - reach);
        const firk_stage_costs other = firk_stage_estimate_costs(
            stepper->stage, s + change, iterations * (1 + growth * (eta - 1)));

        savings[more] = firk_max(savings[more] + tries * (work - other.step / eta), 0);
        if (savings[more] > min_savings * work + other.change) {
            savings[0] = savings[1] = 0;
            *ratio = eta;
            return firk_method_set_stages(stepper, s + change);
        }
    }
    return FIRK_OK;
}
