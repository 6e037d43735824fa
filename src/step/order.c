/*
 * The choice of the stage count. Each step prices its neighbours in work per unit of time, and the
 * count changes once one of them would have saved more than the change costs.
 */
#include "step/state.h"

#include <math.h>

/* The first count is this, plus so many for each digit asked. */
static const double first_stages = 2.5;
static const double first_stages_per_digit = 0.7;

/* It is this much lower with an iterative solver, which has no factors for long steps to spare. */
static const double iterative_discount = 1.5;

/* The work of a step besides its iterations and factors, in iterations. */
static const double step_overhead = 4;

/* The iterations of a step go as this power of its length. */
static const double iteration_growth = 0.3;

/* The share of a factorization that a step causes, for each factor of e that the step may drift. */
static const double setup_share = 0.5;

/* A neighbour must look cheaper by this share, as the prices are rough, and save so many steps. */
static const double order_margin = 0.03;
static const double min_savings = 0.3;

/* Where the iteration limits the step, a stage buys digits instead; they are worth this share. */
static const double accuracy_bonus = 0.1;

/* With more room than this the step is still growing, and its estimate is mostly noise. */
static const double max_telling_room = 2.5;

enum {
    FEWEST = 3, /* below this the estimate has too few terms to judge a higher order by */
    MOST_AT_FIRST = 7
};

static double step_work(const firk_work *work, double iterations)
{
    const double setup = work->jacobian + work->factor;
    const double rest = (iterations + step_overhead) * work->iteration;

    /* Factors that cost more than a step are kept for longer. */
    return rest + firk_min(setup, setup_share * sqrt(setup * rest));
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

int firk_first_stage_count(const firk_stepper *stepper)
{
    /* The size of the state is about 1 / rtol. A state of zeros says nothing. */
    const double digits = stepper->size > 1 ? log10(stepper->size) : 5;
    const bool iterative = firk_system_is_iterative(&stepper->stage.system);
    const double fewer = iterative ? iterative_discount : 0;
    const int s = (int)(first_stages + first_stages_per_digit * digits - fewer);
    const int most = least(stepper->stage.system.capacity,
                           iterative ? firk_iterative_system.most_stages : MOST_AT_FIRST);

    return s < FEWEST ? FEWEST : least(s, most);
}

/* The logarithm of the step that a method could take, over the one taken. */
static double log_reach(const firk_attempt *attempt, const firk_scheme *taken,
                        const firk_scheme *method, double log_limit)
{
    const double reach = firk_min(firk_log_room(&attempt->estimate, taken, method), log_limit);

    if (!attempt->dense)
        return reach;
    return firk_min(reach, firk_log_dense_room(&attempt->estimate, taken, method));
}

firk_status firk_adapt_order(firk_stepper *stepper, const firk_step_request *request,
                             const firk_attempt *attempt, double *h)
{
    firk_stage *stage = &stepper->stage;
    firk_history *history = &stepper->history;
    const firk_scheme *taken = stepper->method.scheme;
    const double longest = request->limits->max > 0 ? request->limits->max : INFINITY;
    const double limit = firk_min(attempt->report.room, longest / fabs(attempt->h));
    const double log_limit = firk_rough_log(limit);
    const double reach = log_reach(attempt, taken, taken, log_limit);
    const double iterations = attempt->report.iterations;
    const int s = taken->tableau.s;

    if (reach > log(max_telling_room))
        return FIRK_OK;
    const double work = step_work(firk_reuse_work(&stage->reuse, &stage->system, s), iterations);
    for (int more = 0; more < 2; more++) {
        const int other = more ? s + 1 : s - 1;
        if (other < FEWEST || other > stage->system.capacity)
            continue;
        const firk_work *prices = firk_reuse_work(&stage->reuse, &stage->system, other);
        if (more && other > prices->ops->most_stages)
            continue;
        const double ratio =
            firk_rough_exp(log_reach(attempt, taken, taken + (other - s), log_limit) - reach);
        const double other_work =
            step_work(prices, iterations * (1 + iteration_growth * (ratio - 1))) / ratio;
        const double worth = 1 - order_margin + (more ? accuracy_bonus : -accuracy_bonus);
        double *savings = &history->savings[more];

        *savings = firk_max(*savings + worth * work - other_work, 0);
        if (*savings > min_savings * work + (prices->ops->rigid ? prices->factor : 0)) {
            *h *= ratio;
            history->allowed *= ratio;
            history->savings[0] = history->savings[1] = 0;
            return firk_method_set_stages(stepper, other);
        }
    }
    return FIRK_OK;
}
