#include "linear/pencil_solver.h"

#include "linear/direct/choice.h"
#include "model/mass.h"

/* Factors that take less than this many nanoseconds, or this many an entry, are simply made. */
static const double cheap_factors = 1e5, cheap_factors_per_entry = 5;

static const firk_pencil *pencil_of(const firk_pencil_solver *self)
{
    return firk_jacobian_pencil(self->context->jacobian);
}

static void name_the_solver(firk_pencil_solver *self)
{
    firk_linear_traits *traits = &self->context->traits;

    traits->approximate = self->multigrid != NULL;
    traits->name = self->multigrid                   ? firk_linear_kind_name(FIRK_LINEAR_MULTIGRID)
                   : firk_plain_serves(&self->plain) ? "plain"
                                                     : firk_direct_name(self->direct);
}

/* May return FIRK_TOO_LARGE, and then changes nothing. */
static firk_status turn_to_factors(firk_pencil_solver *self)
{
    firk_linear_context *context = self->context;

    if (!self->direct) {
        context->settings.reserved_bytes = context->model->mass_factor_bytes;
        firk_jacobian_omit_identity(context->jacobian, false);
        FIRK_TRY(firk_direct_create(&self->direct, pencil_of(self), &context->model->space,
                                    &context->settings, &context->model->error));
    }
    firk_multigrid_destroy(self->multigrid);
    self->multigrid = NULL;
    name_the_solver(self);
    return FIRK_OK;
}

static firk_status turn_to_multigrid(firk_pencil_solver *self)
{
    self->has_had_multigrid = true;
    firk_plain_free(&self->plain);
    if (self->direct)
        firk_direct_reset(self->direct);
    FIRK_TRY(firk_multigrid_create(&self->multigrid, self->context->model, pencil_of(self)));
    name_the_solver(self);
    return FIRK_OK;
}

firk_status firk_pencil_solver_start(firk_pencil_solver *self)
{
    const firk_linear_settings *settings = &self->context->settings;

    if (settings->kind == FIRK_LINEAR_AUTO)
        FIRK_TRY(
            firk_contest_open(&self->contest, self->context->model, pencil_of(self), settings));
    return self->contest.starts_with_multigrid || settings->kind == FIRK_LINEAR_MULTIGRID
               ? turn_to_multigrid(self)
               : turn_to_factors(self);
}

void firk_pencil_solver_stop(firk_pencil_solver *self)
{
    firk_multigrid_destroy(self->multigrid);
    firk_plain_free(&self->plain);
    firk_direct_destroy(self->direct);
    firk_regularity_free(&self->regularity);
    *self = (firk_pencil_solver){.context = self->context};
}

void firk_pencil_solver_reset(firk_pencil_solver *self)
{
    if (self->has_had_multigrid)
        firk_pencil_solver_stop(self);
    if (!self->direct)
        return;
    self->regularity.next_test = 0;
    self->contest.account = (firk_account){0};
    self->plain.shifts.count = 0;
    firk_direct_reset(self->direct);
    name_the_solver(self);
}

static firk_linear_costs costs_of_factors(const firk_pencil_solver *self, int columns, bool split)
{
    firk_linear_costs costs = {0};

    firk_direct_estimate_costs(self->direct, columns, split, &costs);
    return costs;
}

/* Plain iteration may end with any step, so the caller plans for the factors meanwhile. */
void firk_pencil_solver_estimate_costs(const firk_pencil_solver *self, int stages, bool split,
                                       firk_linear_costs *costs)
{
    if (self->multigrid)
        firk_multigrid_estimate_costs(self->multigrid, stages, split, costs);
    else
        firk_direct_estimate_costs(self->direct, stages, split, costs);
}

static bool may_iterate_plainly(const firk_pencil_solver *self)
{
    const firk_linear_context *context = self->context;

    return context->settings.kind == FIRK_LINEAR_AUTO && context->settings.may_approximate &&
           !context->model->mass &&
           costs_of_factors(self, 1, false).factor >
               firk_max(cheap_factors,
                        cheap_factors_per_entry * firk_pattern_size(&pencil_of(self)->pattern));
}

/* Algebraic rows need all the digits, and so does the test for a singular pencil. */
static bool may_round(const firk_pencil_solver *self)
{
    const firk_model *model = self->context->model;

    return self->context->settings.may_round && !model->implicit &&
           !(model->mass && model->mass->singular);
}

/* Multigrid takes over here, since the caller must hear of it before it chooses its shifts. */
firk_status firk_pencil_solver_update(firk_pencil_solver *self, const firk_point *point,
                                      bool recheck, bool *factors_lost)
{
    if (recheck)
        self->regularity.next_test = 0;
    if (!self->multigrid && firk_contest_wants_multigrid(&self->contest)) {
        *factors_lost = true;
        FIRK_TRY(turn_to_multigrid(self));
    }
    if (self->multigrid)
        return firk_multigrid_update(self->multigrid, point, recheck);
    if (may_round(self))
        FIRK_TRY(firk_direct_allow_single(self->direct, point->weights));
    if (!may_iterate_plainly(self))
        return FIRK_OK;
    *factors_lost = *factors_lost || firk_plain_serves(&self->plain);
    return firk_plain_update(&self->plain, self->context->model, pencil_of(self), point->weights);
}

/* Hands over to a direct solver if that has won the contest, and its factors fit. */
static firk_status review_contest(firk_pencil_solver *self, const firk_shifts *shifts, bool refused)
{
    firk_error *error = &self->context->model->error;

    if (!self->contest.is_open ||
        !firk_contest_wants_factors(&self->contest, firk_multigrid_work(self->multigrid), shifts,
                                    refused))
        return FIRK_OK;

    const firk_error before = *error;
    const firk_status status = turn_to_factors(self);

    if (status != FIRK_TOO_LARGE)
        return status;
    self->contest.is_open = false;
    *error = before;
    return FIRK_OK;
}

/* May leave the work to a direct solver instead. */
static firk_status factor_multigrid(firk_pencil_solver *self, const firk_shifts *shifts)
{
    FIRK_TRY(review_contest(self, shifts, false));

    const firk_status status =
        self->multigrid ? firk_multigrid_factor(self->multigrid, shifts) : FIRK_OK;

    if (status == FIRK_RETRY)
        FIRK_TRY(review_contest(self, shifts, true));
    return self->multigrid ? status : FIRK_OK;
}

static firk_status factor_directly(firk_pencil_solver *self, const firk_shifts *shifts)
{
    firk_model *model = self->context->model;

    self->columns = firk_shift_columns(shifts);
    if (self->plain.pencil || self->contest.is_open) {
        const firk_linear_costs costs = costs_of_factors(self, self->columns, true);

        if (firk_plain_offer(&self->plain, shifts, &costs))
            return FIRK_OK;
        firk_contest_note_factors(&self->contest, shifts, costs.factor);
    }
    model->counts[FIRK_FACTORIZATIONS] += shifts->count;
    return firk_factor_regular(&self->regularity, model, self->direct, pencil_of(self), shifts);
}

firk_status firk_pencil_solver_factor(firk_pencil_solver *self, const firk_shifts *shifts)
{
    if (self->multigrid)
        FIRK_TRY(factor_multigrid(self, shifts));
    if (self->multigrid)
        return FIRK_OK;

    const firk_status status = factor_directly(self, shifts);

    name_the_solver(self);
    return status;
}

static void note_direct_solve(firk_pencil_solver *self, int columns, bool split)
{
    if (self->contest.is_open)
        firk_contest_note_solve(&self->contest, split,
                                costs_of_factors(self, columns, split).solve);
}

firk_status firk_pencil_solver_solve(firk_pencil_solver *self, firk_block r, bool roughly)
{
    firk_model *model = self->context->model;

    if (self->multigrid) {
        self->contest.account.solves++;
        return firk_multigrid_solve(self->multigrid, r, roughly);
    }
    if (firk_plain_serves(&self->plain)) {
        firk_plain_solve(&self->plain, &model->space, r);
        model->counts[FIRK_LINEAR_SOLVES] += self->plain.shifts.count;
    } else {
        model->counts[FIRK_LINEAR_SOLVES] += firk_direct_solve(self->direct, r);
        note_direct_solve(self, self->columns, true);
    }
    return FIRK_OK;
}

double firk_pencil_solver_pass(firk_pencil_solver *self, const firk_passage *way)
{
    self->contest.account.solves++;
    return firk_multigrid_pass(self->multigrid, way);
}

firk_status firk_pencil_solver_solve_real(firk_pencil_solver *self, int count, firk_block r,
                                          const firk_accuracy *accuracy)
{
    if (self->multigrid) {
        self->contest.account.solves += count;
        return firk_multigrid_solve_real(self->multigrid, count, r, accuracy);
    }
    if (firk_plain_serves(&self->plain)) {
        firk_plain_solve_real(&self->plain, &self->context->model->space, count, r, accuracy);
    } else {
        firk_direct_solve_columns(self->direct, count, r);
        note_direct_solve(self, count, false);
    }
    return FIRK_OK;
}
