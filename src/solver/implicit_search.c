#include "solver/implicit_search.h"

#include <float.h>
#include <math.h>

/* Relative to a correction: what may be left in it of the other part, and an iterative error. */
static const double lasting_drift = 1e-3, solve_error = 1e-4;
/* The relative accuracy of y' that counts as one tolerance. */
static const double derivative_share = 1e-3;
/* The factor by which the increments of a difference Jacobian grow while it comes out singular. */
static const double widening = 1e4;

enum {
    MOST_SHIFTS = 4,
    MOST_PRODUCTS = 12,
    MOST_WIDENINGS = 6,
    MOST_HALVINGS = 60,
    MOST_REFINEMENTS = 4,
    /* Newton's method comes down an exponential, such as a diode's, by a factor of e at a time. */
    MOST_ITERATIONS = 200
};

double firk_search_norm(const firk_search *p, firk_block v)
{
    return firk_norm(p->space, 1, v, p->weights);
}

static firk_status evaluate(firk_search *p, firk_block y, firk_block yp, firk_block f)
{
    FIRK_TRY(firk_model_at(p->model, p->t, y, yp, f));
    return firk_check_rhs(p->model, p->t, f);
}

/* out = the change of -F when y moves by a tolerances and y' by b; 0 if F refuses that. */
static firk_status respond(firk_search *p, double a, double b, firk_block out)
{
    const firk_iterate *trial = &p->trial;

    firk_nudge(p->solver, p->work);
    firk_sum(p->space, 1, trial->y, 1, p->now.y, a, p->work);
    firk_sum(p->space, 1, trial->yp, 1, p->now.yp, b, p->work);
    firk_clip(p->solver, trial->y);

    const firk_status status = evaluate(p, trial->y, trial->yp, out);
    p->refused = status == FIRK_RETRY;
    if (p->refused)
        firk_copy(p->space, 1, out, p->now.f);
    firk_sum(p->space, 1, out, 1, out, -1, p->now.f);
    return status == FIRK_RETRY ? FIRK_OK : status;
}

double firk_search_largest(const firk_search *p, firk_block v)
{
    return N_VMaxNorm(firk_view(p->space, v, FIRK_SHELL_A));
}

/*
 * The largest |J e| / |M e| over the rows that have a mass. No unit of time is known, so y' is
 * moved by more or less until its move is of that size.
 */
static firk_status guess_rate(firk_search *p)
{
    const firk_block mass = p->trial.f, has_mass = p->trial.dy, ratio = p->trial.dyp;
    double move = 1;

    p->rate = 1;
    FIRK_TRY(respond(p, 1, 0, p->response));
    for (int k = 0; k < MOST_WIDENINGS; k++) {
        FIRK_TRY(respond(p, 0, move, mass));
        if (p->refused || firk_search_largest(p, mass) == 0) {
            move *= p->refused ? 1 / widening : widening;
            continue;
        }
        firk_quotient(p->space, has_mass, mass, 1, mass, 0, mass);
        firk_multiply(p->space, 1, has_mass, p->response, has_mass);
        firk_quotient(p->space, ratio, has_mass, 1, mass, 0, mass);

        const double rate = move * firk_search_largest(p, ratio);
        p->rate = isnormal(rate) ? rate : move;
        if (p->rate <= move && move <= widening * p->rate)
            break;
        move = fmax(sqrt(widening) * p->rate, move / widening);
    }
    return FIRK_OK;
}

/* Far from a solution, a change of y by one tolerance is lost in the rounding of a large F. */
static firk_status linearize(firk_search *p)
{
    const firk_point point = {.t = firk_model_time(p->model, p->t),
                              .h = 1 / copysign(fmax(fabs(p->sigma), p->rate), p->sigma),
                              .y = p->now.y,
                              .yp = p->now.yp,
                              .f = p->now.f,
                              .weights = p->work};
    firk_status status = FIRK_OK;
    bool factors_lost = false;

    for (int k = 0; k <= MOST_WIDENINGS; k++) {
        firk_scale(p->space, 1, p->work, pow(widening, -k), p->weights);
        FIRK_TRY(firk_linear_update(p->linear, &point, false, &factors_lost));
        status = firk_linear_factor(p->linear, &(firk_shifts){.count = 1, .re = {p->sigma}});
        if (status != FIRK_RETRY || p->model->error.cause != FIRK_ERR_SINGULAR ||
            p->model->jacobian)
            break;
    }
    return status;
}

static firk_status solve(firk_search *p, firk_block v)
{
    const firk_accuracy accuracy = {.weights = p->weights, .relative = solve_error};

    FIRK_TRY(firk_linear_solve_real(p->linear, 1, v, &accuracy));
    if (p->partition == FIRK_PROJECT)
        firk_multiply(p->space, 1, v, p->mask, v);
    if (isfinite(firk_search_norm(p, v)))
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_SINGULAR,
                      "the Jacobian of the residual is singular at t = %.17g", p->t);
}

firk_status firk_search_mass_part(firk_search *p, firk_block v)
{
    FIRK_TRY(firk_mass_apply(p->model, 1, p->work, v));
    return solve(p, p->work);
}

/* Leaves of v what lies in the null space of M. */
static firk_status separate(firk_search *p, firk_block v)
{
    const double noise = DBL_EPSILON * (1 + firk_search_norm(p, p->now.y));
    double drift = INFINITY, size = firk_search_norm(p, v);

    for (int k = 0; k < MOST_PRODUCTS && size > noise && drift > FIRK_NEGLIGIBLE_MOVE; k++) {
        const double earlier = drift;

        FIRK_TRY(firk_search_mass_part(p, v));
        firk_sum(p->space, 1, v, 1, v, -p->sigma, p->work);
        drift = fabs(p->sigma) * firk_search_norm(p, p->work);
        size = firk_search_norm(p, v);
        if (drift > earlier / 4) /* it is the error of M or of the solve, or the index is higher */
            break;
    }
    p->drift = fmin(size, drift) <= FIRK_NEGLIGIBLE_MOVE ? 0 : drift / size;
    return FIRK_OK;
}

/* The correction for a value of -F, with the factors in hand. */
static firk_status correct(firk_search *p, firk_block f, firk_iterate *at)
{
    p->drift = 0;
    firk_copy(p->space, 1, at->dyp, f);
    FIRK_TRY(solve(p, at->dyp));
    firk_copy(p->space, 1, at->dy, at->dyp);
    if (p->partition == FIRK_BY_MASK)
        firk_multiply(p->space, 1, at->dy, p->mask, at->dy);
    else if (p->partition != FIRK_EULER)
        FIRK_TRY(separate(p, at->dy));

    if (p->partition != FIRK_EULER)
        firk_sum(p->space, 1, at->dyp, 1, at->dyp, -1, at->dy);
    firk_scale(p->space, 1, at->dyp, p->partition == FIRK_PROJECT ? 0 : p->sigma, at->dyp);
    at->size = hypot(firk_search_norm(p, at->dy),
                     p->partition == FIRK_EULER ? 0 : firk_search_norm(p, at->dyp) / p->yp_unit);
    return FIRK_OK;
}

/* Factors at the iterate, and measures there what one tolerance in y does. */
static firk_status renew(firk_search *p)
{
    FIRK_TRY(firk_weights_at(p->solver, p->now.y, p->weights));
    FIRK_TRY(linearize(p));
    p->yp_unit = p->rate;
    FIRK_TRY(correct(p, p->response, &p->trial));

    const double drift = p->drift;
    p->freedom = firk_search_norm(p, p->trial.dy);
    p->yp_unit = fmin(p->rate, firk_search_norm(p, p->trial.dyp) + FIRK_NEGLIGIBLE_MOVE * p->rate) +
                 derivative_share * firk_search_norm(p, p->now.yp);
    FIRK_TRY(correct(p, p->now.f, &p->now));
    if (fmax(drift, p->drift) <= lasting_drift)
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_INCONSISTENT,
                      "the algebraic equations do not fix the variables in the null space of "
                      "dF/dy': the index seems to be above what is declared");
}

/* Moves by a share of the correction if that makes the next one, with these factors, smaller. */
static firk_status try_move(firk_search *p, double share)
{
    const firk_iterate now = p->now;
    firk_iterate *trial = &p->trial;

    firk_sum(p->space, 1, trial->y, 1, now.y, share, now.dy);
    firk_sum(p->space, 1, trial->yp, 1, now.yp, share, now.dyp);
    firk_clip(p->solver, trial->y);
    FIRK_TRY(evaluate(p, trial->y, trial->yp, trial->f));
    FIRK_TRY(correct(p, trial->f, trial));
    if (!(trial->size < (1 - share / 4) * now.size))
        return FIRK_RETRY;
    p->now = *trial;
    *trial = now;
    return FIRK_OK;
}

static firk_status damped_move(firk_search *p)
{
    firk_status status = FIRK_RETRY;

    for (int k = 0; status == FIRK_RETRY && k < MOST_HALVINGS; k++)
        if (ldexp(p->now.size, -k) > FIRK_NEGLIGIBLE_MOVE / 2)
            status = try_move(p, ldexp(1, -k));
    return status;
}

/* A step divides what is left of a constraint by h or h^2, and more digits come cheaply. */
static firk_status refine(firk_search *p)
{
    const double noise = 4 * DBL_EPSILON * (1 + firk_search_norm(p, p->now.y));
    firk_status status = FIRK_OK;

    for (int k = 0; status == FIRK_OK && k < MOST_REFINEMENTS && p->now.size > noise; k++)
        status = try_move(p, 1);
    return status == FIRK_RETRY ? FIRK_OK : status;
}

static firk_status converge(firk_search *p)
{
    FIRK_TRY(renew(p));
    for (int k = 0; k < MOST_ITERATIONS && p->now.size > FIRK_NEGLIGIBLE_MOVE; k++) {
        const double before = p->now.size;
        const firk_status status = damped_move(p);

        if (status == FIRK_RETRY)
            break;
        FIRK_TRY(status);
        if (p->now.size > FIRK_NEGLIGIBLE_MOVE && p->now.size > before / 10) {
            FIRK_TRY(respond(p, 1, 0, p->response));
            FIRK_TRY(renew(p));
        }
    }
    if (p->now.size <= 1) /* where rounding allows no better */
        return refine(p);
    return firk_retry(&p->model->error, FIRK_ERR_INCONSISTENT,
                      "found no consistent state near the given one: Newton's method stalled %.3g "
                      "tolerances from a solution of F = 0",
                      p->now.size);
}

/* A mode near or above the shift makes the iteration fail, so the shift is then raised. */
firk_status firk_search_run(firk_search *p, firk_partition how, double ratio)
{
    firk_error first = {0};

    p->partition = how;
    FIRK_TRY(evaluate(p, p->now.y, p->now.yp, p->now.f));
    FIRK_TRY(guess_rate(p));
    for (int k = 0; k < MOST_SHIFTS; k++) {
        p->sigma = p->solver->direction * ratio * pow(FIRK_SHIFT_RATIO, k) * p->rate;

        const firk_status status = converge(p);
        if (status != FIRK_RETRY)
            return status;
        first = k == 0 ? p->model->error : first;
        if (ratio < 1)
            break;
    }
    p->model->error = first;
    return FIRK_RETRY;
}

firk_status firk_search_at_shift(firk_search *p)
{
    FIRK_TRY(evaluate(p, p->now.y, p->now.yp, p->now.f));
    return converge(p);
}
