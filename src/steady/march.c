/*
 * The march u <- u + delta, where (sigma M - J) delta = f(u) / theta and sigma = 1 / (theta h):
 * equation (2.1) of Hundsdorfer, "A note on monotonicity of a Rosenbrock method" (1986).
 */
#include "steady/march.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

/* Growing steps aim at this nonlinearity, at which a Newton iteration would halve its error. */
static const double target_nonlinearity = 0.4;
/* Near 1 such an iteration would cycle, so a step beyond this is taken again. */
static const double max_nonlinearity = 0.8;
/* A rejected step shrinks by this, and one step gives up after this many: 18 decades in all. */
static const double retry_ratio = 0.25;
static const int max_attempts = 30;
/* The automatic first step changes the state by about this fraction. */
static const double first_change = 0.1;
/* Far above rounding, yet small enough that f is linear over it. */
static const double perturbation = 1e-8;
/* Rounding errors in f are allowed this many times their estimate. */
static const double rounding_margin = 10;
/* Stands in for a rate of zero, and keeps steps and their squares finite. */
static const double least_rate = 1e-100;
/* An inexact linear solve of this relative accuracy does not slow the march. */
static const double solve_accuracy = 1e-4;

/* When the distance to the steady state is worth a factorization to measure. */
typedef struct {
    double ratio; /* |theta delta| / distance at the last measurement */
    double h;     /* the step size then; 0 before the first */
} distance_check;

static double norm(const firk_steady *steady, firk_block x)
{
    return firk_norm(&steady->model.space, 1, x, steady->point.weights);
}

static bool steps_are_fixed(const firk_steady *steady)
{
    return steady->growth == 1;
}

static firk_status evaluate(firk_steady *steady, firk_block y, firk_block f)
{
    firk_model *model = &steady->model;
    sunindextype where;

    FIRK_TRY(firk_model_rhs(model, steady->point.t, y, f));
    if (firk_is_finite(&model->space, f, &where))
        return FIRK_OK;
    if (where < 0)
        return firk_retry(&model->error, FIRK_ERR_NOT_FINITE, "f is not finite");
    return firk_retry(&model->error, FIRK_ERR_NOT_FINITE, "component %ld of f is not finite",
                      (long)where);
}

/* weights = 1 / (rtol |u| + atol), and the residual. */
static void measure_state(firk_steady *steady)
{
    const firk_space *space = &steady->model.space;
    N_Vector weights = firk_view(space, steady->point.weights, FIRK_SHELL_A);

    N_VAbs(firk_view(space, steady->point.y, FIRK_SHELL_B), weights);
    N_VScale(steady->rtol, weights, weights);
    N_VAddConst(weights, steady->atol, weights);
    N_VInv(weights, weights);
    steady->residual = N_VMaxNorm(firk_view(space, steady->point.f, FIRK_SHELL_B));
}

/* Takes J at the state, unless the last one is younger than max_age steps. */
static firk_status take_jacobian(firk_steady *steady, long max_age)
{
    firk_point point = steady->point;
    bool factors_lost;

    if (steady->jacobian_age >= 0 && steady->jacobian_age < max_age)
        return FIRK_OK;
    /* Difference increments grow with h |f|, which says nothing of the state for a huge h. */
    point.h = fmin(point.h, (norm(steady, point.y) + 1) / fmax(norm(steady, point.f), least_rate));
    steady->jacobian_age = -1;
    steady->sigma = -1;
    FIRK_TRY(firk_linear_update(steady->linear, &point, false, &factors_lost));
    steady->jacobian_age = 0;
    return FIRK_OK;
}

/* r <- inv(sigma M - J) r */
static firk_status solve(firk_steady *steady, double sigma, firk_block r)
{
    const firk_accuracy accuracy = {steady->point.weights, solve_accuracy, 0};

    if (sigma != steady->sigma) {
        const firk_shifts shifts = {.count = 1, .re = {sigma}};

        steady->sigma = -1;
        steady->model.counts[FIRK_LINEAR_SETUPS]++;
        FIRK_TRY(firk_linear_factor(steady->linear, &shifts));
        steady->sigma = sigma;
    }
    FIRK_TRY(firk_linear_solve_real(steady->linear, 1, r, &accuracy));

    sunindextype where;
    if (!firk_is_finite(&steady->model.space, r, &where))
        return firk_retry(&steady->model.error, FIRK_ERR_SINGULAR,
                          "M - theta h J is singular to working precision");
    return FIRK_OK;
}

/* Moves each component of y by a fraction of itself that looks random, up to `perturbation`. */
static void perturb(const firk_space *space, double *y)
{
    uint32_t bits = 1;

    for (sunindextype i = 0; i < space->n; i++) {
        bits = 1664525 * bits + 1013904223; /* a full-period linear congruential generator */
        y[i] *= 1 + perturbation * (bits >> 31 ? 1 : -1) * (0.5 + (bits >> 16 & 0xff) / 512.0);
    }
}

/*
 * Finds the shift below which rounding errors in f would fill the tolerance. Modes that decay more
 * slowly cannot be told from conserved quantities, for which J is singular. Those errors are eps
 * times the terms that cancel in f, and perturbing the state shows how large these are.
 */
static firk_status measure_rounding(firk_steady *steady)
{
    const firk_space *space = &steady->model.space;
    const firk_point *point = &steady->point;
    const double size = norm(steady, point->y);
    double terms = steady->seen_rate * size; /* the fallback, for vectors that without an array */
    double mass = 1;

    firk_copy(space, 1, steady->next_y, point->y);
    if (space->arrays) {
        perturb(space, firk_array(space, steady->next_y, 0));

        const firk_status status = evaluate(steady, steady->next_y, steady->work);
        if (status == FIRK_OK) {
            firk_sum(space, 1, steady->work, 1, steady->work, -1, point->f);
            terms = norm(steady, steady->work) / perturbation;
        } else if (status != FIRK_RETRY) {
            return status;
        }
    }
    if (steady->model.mass) {
        FIRK_TRY(firk_mass_apply(&steady->model, 1, steady->work, point->y));
        const double product = norm(steady, steady->work);
        mass = product > 0 && size > 0 ? product / size : 1;
    }
    steady->least_shift =
        fmax(rounding_margin * DBL_EPSILON * (terms + norm(steady, point->f)) / mass, least_rate);
    return FIRK_OK;
}

/* Iterative solvers work with gamma = 1 / sigma, so for them it must not vanish. */
static double shift(const firk_steady *steady)
{
    const double sigma = 1 / (steady->theta * steady->point.h);

    return sigma == 0 && firk_linear_is_inexact(steady->linear) ? steady->least_shift : sigma;
}

/* The size of Newton's correction inv(J) f, in tolerances; infinite if it cannot be had. */
static firk_status measure_distance(firk_steady *steady, double *distance)
{
    *distance = INFINITY;
    FIRK_TRY(take_jacobian(steady, 1));

    double sigma = steady->least_shift;
    for (int attempt = 0; attempt < max_attempts; attempt++) {
        firk_copy(&steady->model.space, 1, steady->work, steady->point.f);

        const firk_status status = solve(steady, sigma, steady->work);
        if (status == FIRK_OK)
            *distance = norm(steady, steady->work);
        if (status != FIRK_RETRY)
            return status;
        /* The shift was lost in the rounding of a singular J, or an iterative solver gave up. */
        if (firk_linear_is_inexact(steady->linear))
            break;
        sigma /= retry_ratio;
    }
    return FIRK_OK;
}

/*
 * A small step proves nothing while h is short, but a large one rules the steady state out. After a
 * false alarm, waits until the step has shrunk by as much as the distance must.
 */
static firk_status check_convergence(firk_steady *steady, distance_check *last, bool *converged)
{
    const double h = steady->point.h;
    const double size = steady->theta * norm(steady, steady->delta);
    const double threshold = last->h > 0 && isfinite(h) ? fmin(1, last->ratio * h / last->h) : 1;
    double distance;

    if (size > threshold)
        return FIRK_OK;
    FIRK_TRY(measure_distance(steady, &distance));
    *converged = distance <= 1;
    if (!*converged && isfinite(distance))
        *last = (distance_check){size / distance, h};
    return FIRK_OK;
}

/*
 * The step assumed f(u + delta) = f + J delta, where J delta = sigma M delta - f / theta. Returns
 * the correction that the defect of this would cause, relative to the step.
 */
static firk_status measure_nonlinearity(firk_steady *steady, double *nonlinearity)
{
    firk_model *model = &steady->model;
    const firk_space *space = &model->space;
    const firk_block defect = steady->work;

    if (model->mass)
        FIRK_TRY(firk_mass_apply(model, 1, defect, steady->delta));
    firk_sum(space, 1, defect, 1, steady->next_f, -shift(steady),
             model->mass ? defect : steady->delta);
    firk_sum(space, 1, defect, 1, defect, 1 / steady->theta - 1, steady->point.f);
    FIRK_TRY(solve(steady, shift(steady), defect));
    /* A defect within the tolerance is harmless, and may be mere rounding. */
    *nonlinearity = norm(steady, defect) / (steady->theta * norm(steady, steady->delta) + 1);
    if (*nonlinearity > max_nonlinearity)
        return firk_retry(&model->error, FIRK_ERR_CONVERGENCE,
                          "J does not describe f over a pseudo-time step of %g", steady->point.h);
    return FIRK_OK;
}

static firk_status compute_step(firk_steady *steady)
{
    firk_scale(&steady->model.space, 1, steady->delta, 1 / steady->theta, steady->point.f);
    return solve(steady, shift(steady), steady->delta);
}

static firk_status try_step(firk_steady *steady, double *nonlinearity)
{
    firk_sum(&steady->model.space, 1, steady->next_y, 1, steady->point.y, 1, steady->delta);
    FIRK_TRY(evaluate(steady, steady->next_y, steady->next_f));
    return steps_are_fixed(steady) ? FIRK_OK : measure_nonlinearity(steady, nonlinearity);
}

static void accept_step(firk_steady *steady, double nonlinearity)
{
    const firk_space *space = &steady->model.space;
    firk_point *point = &steady->point;
    const double size = norm(steady, steady->delta);

    firk_sum(space, 1, steady->work, 1, steady->next_f, -1, point->f);
    steady->seen_rate = fmax(steady->seen_rate, norm(steady, steady->work) / (size + 1));
    firk_copy(space, 1, point->y, steady->next_y);
    firk_copy(space, 1, point->f, steady->next_f);
    measure_state(steady);
    steady->pseudo_time += point->h;
    steady->jacobian_age++;
    steady->model.counts[FIRK_STEPS]++;
    if (steps_are_fixed(steady))
        return;

    /* The nonlinearity of a short step grows like h^2. */
    const double ratio = sqrt(target_nonlinearity / fmax(nonlinearity, DBL_EPSILON));
    point->h =
        fmin(point->h * fmin(ratio, steady->growth), 1 / (steady->theta * steady->least_shift));
}

/* Takes one step, unless the state is steady already. */
static firk_status step(firk_steady *steady, distance_check *last, bool *converged)
{
    FIRK_TRY(measure_rounding(steady));
    FIRK_TRY(take_jacobian(steady, steady->jacobian_reuse));
    for (int attempt = 1;; attempt++) {
        double nonlinearity = 0;
        firk_status status = compute_step(steady);

        if (status == FIRK_OK && attempt == 1)
            status = check_convergence(steady, last, converged);
        if (status == FIRK_OK && *converged)
            return FIRK_OK;
        if (status == FIRK_OK)
            status = try_step(steady, &nonlinearity);
        if (status == FIRK_OK)
            accept_step(steady, nonlinearity);
        if (status != FIRK_RETRY || steps_are_fixed(steady) || attempt == max_attempts)
            return status;

        steady->model.counts[FIRK_SOLVE_FAILURES]++;
        steady->point.h *= retry_ratio;
        FIRK_TRY(take_jacobian(steady, 1));
    }
}

static firk_status call_monitor(firk_steady *steady)
{
    firk_model *model = &steady->model;

    if (!steady->monitor)
        return FIRK_OK;
    const int flag = steady->monitor(steady->pseudo_time,
                                     firk_view(&model->space, steady->point.y, FIRK_SHELL_A),
                                     steady->monitor_data);
    if (flag < 0)
        return firk_fail(&model->error, FIRK_ERR_MONITOR, "the monitor returned %d", flag);
    return flag > 0 ? FIRK_INTERRUPTED : FIRK_OK;
}

/* Evaluates f afresh at each call, because the user's parameters may have changed. */
static firk_status start(firk_steady *steady)
{
    firk_point *point = &steady->point;

    if (!steady->linear)
        FIRK_TRY(firk_linear_create(&steady->linear, &steady->model, &steady->linear_settings));
    steady->jacobian_age = -1;
    FIRK_TRY(evaluate(steady, point->y, point->f));
    measure_state(steady);
    if (point->h == 0 && steady->residual > 0)
        point->h =
            (first_change * norm(steady, point->y) + 1) / fmax(norm(steady, point->f), least_rate);
    return FIRK_OK;
}

static firk_status march(firk_steady *steady)
{
    distance_check last = {0, 0};
    bool converged = false;

    FIRK_TRY(start(steady));
    for (long steps = 0; steady->residual > 0; steps++) {
        if (steady->max_steps > 0 && steps == steady->max_steps)
            return firk_fail(&steady->model.error, FIRK_ERR_MAX_STEPS,
                             "no steady state after %ld steps: max |f| is %g and h is %g", steps,
                             steady->residual, steady->point.h);
        FIRK_TRY(step(steady, &last, &converged));
        if (converged)
            break;
        FIRK_TRY(call_monitor(steady));
    }
    return FIRK_OK;
}

firk_status firk_steady_march(firk_steady *steady)
{
    const double h = steady->point.h;
    const firk_status status = march(steady);

    if (status != FIRK_RETRY)
        return status;
    /* The step size that failed attempts leave behind would cripple the next call. */
    steady->point.h = h;
    return steady->model.error.cause;
}
