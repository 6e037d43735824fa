/*
 * Consistent initialisation of a DAE.
 *
 * With R = inv(sigma M - J), the vector R f is Newton's correction along the null space of M plus a
 * differential part of about y' / sigma, here called the drift. For index 1, I - sigma R M keeps
 * that null space and scales the mode of each finite eigenvalue lambda by lambda / (lambda -
 * sigma). So once sigma is above all of those, a few products leave only the correction. No basis
 * of the null space is needed, so M may be sparse, not diagonal, or only an operator.
 *
 * With a declared higher index, all of this is restricted to the variables of index 1. In them R f
 * tends, as sigma grows, to a move onto the constraints that f states, in the direction of the
 * constraint forces. The other variables have no such limit, and stay as given.
 */
#include "solver/initialisation.h"

#include <float.h>
#include <math.h>

/* A correction of this many tolerances is not worth making. */
static const double negligible_share = 1e-3;
/* But a step divides the miss of a constraint by h or h^2, so that must be this few roundings. */
static const double negligible_roundings = 4;

/* The first shift over the guess |J| / |M|, and the factor by which a shift is changed. */
static const double first_margin = 100, shift_ratio = 1e3;
/* An inexact product or solve turns some drift into correction, so there must be less of it. */
static const double iterative_margin = 1e5;
/* A product that leaves more than this of the drift has met a mode near or above the shift. */
static const double slow_decay = 0.25;
/* So little drift, relative to the correction, is the error of a direct or an iterative solve. */
static const double direct_noise = 1e-10, iterative_noise = 1e-6;
/* Above index 1 the drift never dies out: after k products it is about 1 / k of the result. */
static const double lasting_drift = 1e-3;
/* The factor by which the increments of a difference Jacobian grow while it comes out singular. */
static const double widening = 1e4;

enum {
    MOST_SHIFTS = 6,
    /* With more, the algebraic rows sink below what a Krylov solver alone can resolve. */
    MOST_ITERATIVE_SHIFTS = 2,
    MOST_PRODUCTS = 30,
    MOST_WIDENINGS = 6,
    /* Newton's method comes down an exponential, such as a diode's, by a factor of e at a time. */
    MOST_ITERATIONS = 200
};

enum {
    ITERATE,
    RHS, /* f at the iterate */
    WEIGHTS,
    CORRECTION,
    TRIAL,
    TRIAL_CORRECTION,
    RESPONSE, /* of f to one tolerance in y */
    DRIFT,
    MASK, /* for a higher index: 1 for the variables of index 1, and 0 for the others */
    COLUMNS
};
_Static_assert((int)COLUMNS == (int)FIRK_INITIALISATION_COLUMNS, "the header reserves them");

static double size_of(const firk_initialisation *p, int column)
{
    return firk_norm(p->space, 1, p->at[column], p->at[WEIGHTS]);
}

static firk_status evaluate(firk_initialisation *p, int y, int f)
{
    const double t = p->solver->trajectory.t;
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;

    FIRK_TRY(firk_model_rhs(p->model, t, p->at[y], p->at[f]));
    if (firk_is_finite(p->space, p->at[f], &where))
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_NOT_FINITE,
                      "the right-hand side is NaN or infinite in %s at t = %.17g",
                      firk_place(place, where), t);
}

static firk_status factor(firk_initialisation *p, double sigma)
{
    p->sigma = sigma;
    return firk_linear_factor(p->linear, &(firk_shifts){.count = 1, .re = {sigma}});
}

/* Overwrites a column with R times it. */
static firk_status solve(firk_initialisation *p, int column)
{
    const firk_accuracy accuracy = {.weights = p->at[WEIGHTS], .relative = iterative_noise / 100};

    FIRK_TRY(firk_linear_solve_real(p->linear, 1, p->at[column], &accuracy));
    if (p->higher_index)
        firk_multiply(p->space, 1, p->at[column], p->at[MASK], p->at[column]);
    if (isfinite(size_of(p, column)))
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_SINGULAR,
                      "the Jacobian of the algebraic equations is singular");
}

/* Guesses the shift from the response of f and of M to one tolerance in y. */
static firk_status choose_shift(firk_initialisation *p)
{
    firk_nudge(p->solver, p->at[TRIAL]);
    FIRK_TRY(firk_mass_apply(p->model, 1, p->at[DRIFT], p->at[TRIAL]));
    firk_sum(p->space, 1, p->at[TRIAL], 1, p->at[TRIAL], 1, p->at[ITERATE]);
    firk_clip(p->solver, p->at[TRIAL]);

    const firk_status status = evaluate(p, TRIAL, RESPONSE);
    if (status == FIRK_RETRY)
        firk_copy(p->space, 1, p->at[RESPONSE], p->at[RHS]);
    else
        FIRK_TRY(status);
    firk_sum(p->space, 1, p->at[RESPONSE], 1, p->at[RESPONSE], -1, p->at[RHS]);

    const double of_f = size_of(p, RESPONSE), of_mass = size_of(p, DRIFT);
    const bool usable = isnormal(of_f) && isnormal(of_mass) && isnormal(of_f / of_mass);
    const bool iterative = firk_linear_is_inexact(p->linear);
    p->sigma = (iterative ? iterative_margin : first_margin) * (usable ? of_f / of_mass : 1);
    return FIRK_OK;
}

/* Takes J at the iterate and factors. Too large a shift drowns J in the rounding of sigma M. */
static firk_status linearize_with(firk_initialisation *p, double reach)
{
    const firk_point point = {.t = firk_model_time(p->model, p->solver->trajectory.t),
                              .h = reach * p->solver->direction / p->sigma,
                              .y = p->at[ITERATE],
                              .f = p->at[RHS],
                              .weights = p->at[TRIAL]};
    bool factors_lost = false;

    firk_scale(p->space, 1, p->at[TRIAL], 1 / reach, p->at[WEIGHTS]);
    FIRK_TRY(firk_linear_update(p->linear, &point, false, &factors_lost));
    firk_status status = factor(p, p->sigma);
    for (int k = 1; status == FIRK_RETRY && k < MOST_SHIFTS / 2; k++)
        status = factor(p, p->sigma / shift_ratio);
    return status;
}

/* Far from a solution, a change of y by one tolerance is lost in the rounding of a large f. */
static firk_status linearize(firk_initialisation *p)
{
    const double sigma = p->sigma;
    const firk_status status = linearize_with(p, 1);

    if (status != FIRK_RETRY || p->model->error.cause != FIRK_ERR_SINGULAR)
        return status;

    const firk_error singular = p->model->error;
    for (int k = 1; p->searches && !p->model->jacobian && k <= MOST_WIDENINGS; k++) {
        p->sigma = sigma;
        const firk_status wider = linearize_with(p, pow(widening, k));
        if (wider != FIRK_RETRY)
            return wider;
    }
    p->model->error = singular;
    return FIRK_RETRY;
}

/* Turns a column that holds a value of f into its correction, at the present shift. */
static firk_status separate(firk_initialisation *p, int column)
{
    double drift = INFINITY;

    FIRK_TRY(solve(p, column));
    double size = size_of(p, column);
    for (int k = 0; k < MOST_PRODUCTS && size > p->negligible && drift > DBL_EPSILON * size; k++) {
        const double earlier = drift;

        FIRK_TRY(firk_mass_apply(p->model, 1, p->at[DRIFT], p->at[column]));
        FIRK_TRY(solve(p, DRIFT));
        firk_sum(p->space, 1, p->at[column], 1, p->at[column], -p->sigma, p->at[DRIFT]);
        drift = p->sigma * size_of(p, DRIFT);
        size = size_of(p, column);
        if (drift > slow_decay * earlier)
            break;
    }
    p->drift = size <= p->negligible ? 0 : drift / size;
    return FIRK_OK;
}

/* The correction for the value of f in `source`. Raises the shift until it is above all modes. */
static firk_status separate_fully(firk_initialisation *p, int source, int column,
                                  double allowed_drift)
{
    const firk_linear_traits *traits = firk_linear_get_traits(p->linear);
    const int most_shifts = traits->unpreconditioned ? MOST_ITERATIVE_SHIFTS : MOST_SHIFTS;

    for (int k = 1;; k++) {
        firk_copy(p->space, 1, p->at[column], p->at[source]);
        FIRK_TRY(separate(p, column));
        if (p->drift <=
            fmax(allowed_drift, firk_linear_is_inexact(p->linear) && k > 1 ? iterative_noise : 0))
            return FIRK_OK;
        if (k == most_shifts)
            return firk_retry(&p->model->error, FIRK_ERR_INCONSISTENT,
                              "the algebraic equations do not fix the variables in the null space "
                              "of M: the index seems to be above 1");
        FIRK_TRY(factor(p, p->sigma * shift_ratio));
    }
}

/* Newton's correction at the iterate. */
static firk_status find_correction(firk_initialisation *p)
{
    FIRK_TRY(linearize(p));
    return separate_fully(p, RHS, CORRECTION, p->higher_index ? lasting_drift : direct_noise);
}

firk_status firk_initialisation_measure(firk_initialisation *p, double *size, double *response)
{
    FIRK_TRY(find_correction(p));
    *size = size_of(p, CORRECTION);
    *response = 0;
    if (*size <= p->negligible)
        return FIRK_OK;

    /* This also shows a higher index, for which f alone may give a correction that looks sound. */
    FIRK_TRY(separate_fully(p, RESPONSE, TRIAL_CORRECTION, lasting_drift));
    *response = size_of(p, TRIAL_CORRECTION);
    return FIRK_OK;
}

/* Moves by as much of the correction as makes the next one, with the same factors, smaller. */
static firk_status damped_move(firk_initialisation *p, double size)
{
    for (int k = 0; ldexp(size, -k) > p->negligible / 2; k++) {
        const double share = ldexp(1, -k);

        firk_sum(p->space, 1, p->at[TRIAL], 1, p->at[ITERATE], share, p->at[CORRECTION]);
        firk_status status = evaluate(p, TRIAL, RHS);
        if (status == FIRK_OK) {
            firk_copy(p->space, 1, p->at[TRIAL_CORRECTION], p->at[RHS]);
            status = separate(p, TRIAL_CORRECTION);
        }
        if (status == FIRK_OK && size_of(p, TRIAL_CORRECTION) <= (1 - share / 4) * size) {
            firk_copy(p->space, 1, p->at[ITERATE], p->at[TRIAL]);
            return firk_weights_at(p->solver, p->at[ITERATE], p->at[WEIGHTS]);
        }
        if (status != FIRK_RETRY)
            FIRK_TRY(status);
    }
    return FIRK_RETRY;
}

/* Newton's method, from the iterate and its correction. */
static firk_status converge(firk_initialisation *p)
{
    double size = size_of(p, CORRECTION);

    for (int k = 0; k < MOST_ITERATIONS && size > p->negligible; k++) {
        const firk_status status = damped_move(p, size);

        if (status == FIRK_RETRY)
            break;
        FIRK_TRY(status);
        if (size_of(p, TRIAL_CORRECTION) <= p->negligible)
            return FIRK_OK;
        FIRK_TRY(find_correction(p));
        size = size_of(p, CORRECTION);
    }
    if (size <= 1) /* where rounding allows no better */
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_INCONSISTENT,
                      "found no consistent state near the given one: Newton's method stalled %.3g "
                      "tolerances from a solution of the algebraic equations",
                      size);
}

firk_status firk_initialisation_move(firk_initialisation *p, double farthest)
{
    firk_trajectory *trajectory = &p->solver->trajectory;

    if (size_of(p, CORRECTION) <= p->negligible)
        return FIRK_OK;
    FIRK_TRY(converge(p));
    firk_sum(p->space, 1, p->at[TRIAL], 1, p->at[ITERATE], -1, trajectory->u);
    if (size_of(p, TRIAL) > farthest)
        return FIRK_RETRY;
    firk_clip(p->solver, p->at[ITERATE]);
    firk_copy(p->space, 1, p->at[TRIAL], trajectory->u);
    firk_copy(p->space, 1, trajectory->u, p->at[ITERATE]);
    trajectory->last.h = 0;
    p->solver->tolerances.current = false;
    return firk_update_weights(p->solver);
}

void firk_initialisation_undo(firk_solver *solver, double last_step)
{
    const firk_space *space = &solver->model.space;

    firk_copy(space, 1, solver->trajectory.u, firk_column(space, solver->algebraic, TRIAL));
    solver->trajectory.last.h = last_step;
    solver->tolerances.current = false;
}

firk_status firk_initialisation_correct(firk_initialisation *p, firk_block f, firk_block weights)
{
    firk_copy(p->space, 1, p->at[WEIGHTS], weights);
    firk_copy(p->space, 1, p->at[RESPONSE], f);
    FIRK_TRY(separate_fully(p, RESPONSE, TRIAL_CORRECTION, direct_noise));
    if (size_of(p, TRIAL_CORRECTION) <= p->negligible)
        firk_zero(p->space, 1, f);
    else
        firk_copy(p->space, 1, f, p->at[TRIAL_CORRECTION]);
    return FIRK_OK;
}

sunindextype firk_initialisation_worst(const firk_initialisation *p)
{
    return firk_largest(p->space, p->at[CORRECTION], p->at[WEIGHTS]);
}

static void restrict_to_index_one(firk_initialisation *p)
{
    N_Vector mask = firk_view(p->space, p->at[MASK], FIRK_SHELL_A);
    const double rounding = DBL_EPSILON * (1 + size_of(p, ITERATE));

    p->higher_index = true;
    N_VCompare(2, firk_view(p->space, p->solver->settings.method.index, FIRK_SHELL_B), mask);
    N_VScale(-1, mask, mask);
    N_VAddConst(mask, 1, mask);
    if (!firk_linear_is_inexact(p->linear))
        p->negligible = fmin(p->negligible, negligible_roundings * rounding);
}

firk_status firk_initialisation_begin(firk_initialisation *p, firk_solver *solver,
                                      firk_linear *linear)
{
    *p = (firk_initialisation){solver, &solver->model, &solver->model.space, .linear = linear,
                               .negligible = negligible_share};
    if (!firk_block_exists(solver->algebraic))
        FIRK_TRY(firk_block_alloc(p->space, COLUMNS, &solver->algebraic, &p->model->error));
    for (int j = 0; j < COLUMNS; j++)
        p->at[j] = firk_column(p->space, solver->algebraic, j);
    firk_copy(p->space, 1, p->at[ITERATE], solver->trajectory.u);
    firk_copy(p->space, 1, p->at[WEIGHTS], solver->trajectory.weights);
    if (firk_block_exists(solver->settings.method.index))
        restrict_to_index_one(p);
    FIRK_TRY(evaluate(p, ITERATE, RHS));
    return choose_shift(p);
}
