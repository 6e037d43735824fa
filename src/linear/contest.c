/* Rent or buy: factors are bought once multigrid has lost as much time as the first ones take. */
#include "linear/contest.h"

#include "model/mass.h"

/* A step has so many solves, and this share of a factorization, since factors are kept. */
static const double solves_per_step = 6, factors_per_step = 0.4;

/* Multigrid takes this many solves for an exact solver's one, and each costs so much an entry. */
static const double inexactness = 1.5, cycle_cost = 4;

/* A refusal wastes an attempt, and shortens the next few steps. */
static const double steps_lost_in_refusal = 4;

/* Factors with no more fill than this are a band, or as cheap as one. */
static const double light_fill = 4;

enum {
    /* Below this size any factors are cheap. */
    FEWEST_UNKNOWNS = 2000,
    TYPICAL_STAGES = 5,
    /* After so many refusals in a row, a shorter step is no cure. */
    MOST_REFUSALS = 3
};

static firk_linear_costs direct_costs(const firk_contest *contest, int stages, bool split)
{
    firk_linear_costs costs = {0};

    firk_total_costs(&contest->forecast.costs, 1, contest->threads, stages, split, &costs);
    return costs;
}

/* Of a step with so many solves. The system with one real shift solves twice in an iteration, and
 * iterates twice as often. */
static double direct_time(const firk_contest *contest, int stages, double solves)
{
    const firk_linear_costs split = direct_costs(contest, stages, true);
    const firk_linear_costs single = direct_costs(contest, stages, false);

    return firk_min(solves * split.solve + factors_per_step * split.factor,
                    4 * solves * single.solve + factors_per_step / 2 * single.factor);
}

static bool factors_fit(const firk_contest *contest, int stages)
{
    firk_error ignored;

    return firk_check_memory(direct_costs(contest, stages, true).bytes, contest->max_bytes, "",
                             &ignored) == FIRK_OK;
}

firk_status firk_contest_open(firk_contest *contest, firk_model *model, const firk_pattern *pattern,
                              const firk_linear_settings *settings)
{
    *contest = (firk_contest){.threads = model->space.threads,
                              .max_bytes = settings->max_bytes,
                              .solves = (double)model->counts[FIRK_LINEAR_SOLVES]};
    if (!settings->may_approximate || pattern->n < FEWEST_UNKNOWNS || model->implicit ||
        (model->mass && model->mass->singular))
        return FIRK_OK;
    FIRK_TRY(firk_forecast_direct(&contest->forecast, pattern, &model->error));

    const double entries = firk_pattern_size(pattern);

    contest->step = inexactness * solves_per_step * cycle_cost * entries;
    contest->is_open = contest->forecast.fill > light_fill * entries &&
                       contest->step < direct_time(contest, TYPICAL_STAGES, solves_per_step);
    return FIRK_OK;
}

/* Cheap steps make up for dear ones, but not for refusals, which are why they were short. */
bool firk_contest_is_lost(firk_contest *contest, const firk_model *model, double work, int stages,
                          bool refused)
{
    const double all_solves = (double)model->counts[FIRK_LINEAR_SOLVES];
    const int shifts = (stages + 1) / 2;
    const double solves = firk_max(all_solves - contest->solves, 0) / shifts / inexactness;
    const double price = contest->forecast.analysis + direct_costs(contest, stages, true).factor;

    if (refused)
        contest->wasted += steps_lost_in_refusal * contest->step + work - contest->work;
    else
        contest->regret = firk_max(
            contest->regret + work - contest->work - direct_time(contest, stages, solves), 0);
    contest->refusals = solves > 0 ? refused : contest->refusals + refused;
    contest->work = work;
    contest->solves = all_solves;
    return (contest->regret + contest->wasted > price || contest->refusals >= MOST_REFUSALS) &&
           factors_fit(contest, stages);
}
