/* Rent or buy: a solver takes over once the other has lost as much time as its set-up takes. */
#include "linear/contest.h"

#include "model/mass.h"

#include <math.h>

/* A step has so many solves, and this share of a factorization, since factors are kept. */
static const double solves_per_step = 6, factors_per_step = 0.4;

/* Multigrid takes this many solves for an exact solver's one, and each costs so much an entry. */
static const double inexactness = 1.5, cycle_cost = 4;

/* The system with one real shift solves twice in an iteration, and iterates twice as often. */
static const double real_solves = 4;

/* Building the levels and measuring their rate takes this many cycles, and a new shift two. */
static const double cycles_to_start = 25, cycles_per_shift = 2;

/* Each defeat of multigrid raises the cost of another trial by this factor. */
static const double backoff = 4;

/*
 * A shift this many times that of its defeat makes multigrid's task another. Short of that only the
 * problem itself can have changed, and what the factors lose counts by this share.
 */
static const double easier_shift = 3, doubtful_share = 0.1;

/* A refusal wastes an attempt, and shortens the next few steps. */
static const double steps_lost_in_refusal = 4;

/* Factors with no more fill than this are a band, or as cheap as one. */
static const double light_fill = 4;

enum {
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

/* Of a step with so many solves. */
static double direct_time(const firk_contest *contest, int stages, double solves)
{
    const firk_linear_costs split = direct_costs(contest, stages, true);
    const firk_linear_costs single = direct_costs(contest, stages, false);

    return firk_min(solves * split.solve + factors_per_step * split.factor,
                    real_solves * solves * single.solve + factors_per_step / 2 * single.factor);
}

static bool factors_fit(const firk_contest *contest, int stages)
{
    firk_error ignored;

    return firk_check_memory(direct_costs(contest, stages, true).bytes, contest->max_bytes, "",
                             &ignored) == FIRK_OK;
}

static double cycle_time(const firk_contest *contest)
{
    return cycle_cost * contest->entries;
}

static double multigrid_step(const firk_contest *contest)
{
    return inexactness * solves_per_step * cycle_time(contest);
}

/* Whether each unknown has a mass of its own, which the rest of its column does not cancel. */
static bool is_differential(const firk_model *model, const firk_pencil *pencil)
{
    const firk_pattern *pattern = &pencil->pattern;

    if (!model->implicit)
        return !(model->mass && model->mass->singular);
    for (int j = 0; j < pattern->n; j++) {
        double own = 0, sum = 0;

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            own = pattern->row[p] == j ? pencil->M[p] : own;
            sum += pencil->M[p];
        }
        if (!(2 * sum * own > own * own))
            return false;
    }
    return true;
}

firk_status firk_contest_open(firk_contest *contest, firk_model *model, const firk_pencil *pencil,
                              const firk_linear_settings *settings)
{
    const firk_pattern *pattern = &pencil->pattern;

    *contest = (firk_contest){.entries = firk_pattern_size(pattern),
                              .threads = model->space.threads,
                              .max_bytes = settings->max_bytes};
    if (!settings->may_approximate || !firk_is_large(&model->space) ||
        !is_differential(model, pencil))
        return FIRK_OK;
    FIRK_TRY(firk_forecast_direct(&contest->forecast, pattern, &model->error));
    contest->is_open = contest->forecast.fill > light_fill * contest->entries;
    contest->starts_with_multigrid =
        contest->is_open &&
        multigrid_step(contest) < direct_time(contest, TYPICAL_STAGES, solves_per_step);
    return FIRK_OK;
}

static double size_of(const firk_shifts *shifts)
{
    return hypot(shifts->re[0], shifts->im[0]);
}

/* Cheap steps make up for dear ones, but not for refusals, which are why they were short. */
bool firk_contest_wants_factors(firk_contest *contest, double work, const firk_shifts *shifts,
                                bool refused)
{
    firk_account *account = &contest->account;
    const int stages = firk_shift_columns(shifts);
    const double spent = work - account->work;
    const double cost = contest->forecast.analysis + direct_costs(contest, stages, true).factor;

    if (refused)
        account->wasted += steps_lost_in_refusal * multigrid_step(contest) + spent;
    else
        account->regret = firk_max(account->regret + spent -
                                       direct_time(contest, stages, account->solves / inexactness),
                                   0);
    account->refusals = account->solves > 0 ? refused : account->refusals + refused;
    account->on_trial = account->on_trial && account->solves == 0;
    account->work = work;
    account->solves = 0;

    const bool is_lost = account->regret + account->wasted > cost ||
                         account->refusals >= (account->on_trial ? 1 : MOST_REFUSALS);

    if (!is_lost || !(account->on_trial || factors_fit(contest, stages)))
        return false;
    *account = (firk_account){.defeats = account->defeats + 1, .lost_shift = size_of(shifts)};
    return true;
}

/* For work that multigrid would have done in so many cycles. */
static void charge_factors(firk_contest *contest, double time, double cycles)
{
    firk_account *account = &contest->account;
    const double share = account->shift > easier_shift * account->lost_shift ? 1 : doubtful_share;

    account->regret = firk_max(account->regret + share * (time - cycles * cycle_time(contest)), 0);
}

void firk_contest_note_factors(firk_contest *contest, const firk_shifts *shifts, double time)
{
    contest->account.shift = size_of(shifts);
    charge_factors(contest, time, cycles_per_shift);
}

void firk_contest_note_solve(firk_contest *contest, bool split, double time)
{
    charge_factors(contest, time, split ? inexactness : inexactness / real_solves);
}

/* Multigrid is not tried for less than it would cost to come back to the factors. */
bool firk_contest_wants_multigrid(firk_contest *contest)
{
    firk_account *account = &contest->account;
    const double cost =
        cycles_to_start * cycle_time(contest) + direct_costs(contest, TYPICAL_STAGES, true).factor;

    if (!contest->is_open || account->regret <= cost * pow(backoff, account->defeats))
        return false;
    *account = (firk_account){.defeats = account->defeats, .on_trial = true};
    return true;
}
