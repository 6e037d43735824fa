#include "model/differences.h"

#include "base/scalar.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>

static const double root_epsilon = 0x1p-26;

/* Rounding in f may disturb h J by about the inverse of this, in the weighted norm. */
static const double rounding_margin = 1e3;

/* On a fine grid that takes steps longer than sqrt(eps) |y|; up to this, they cost little accuracy.
 */
static const double longest_step = 1e-4;

/* Patterns are sought with moves of this relative size, so that weak couplings show too. */
static const double detection_reach = 1e-3;

/* A predicted change of f that is off by this fraction of its terms has missed a term. */
static const double disagreement = 0.01;

/* Moves of y' are shortened by this factor at a time, and at most by the second. */
static const double shortening = 1e3, most_shortening = 1e15;

bool firk_shorten_slope_moves(firk_point *copy, const firk_point *original)
{
    copy->h *= shortening;
    return fabs(copy->h) <= 2 * most_shortening * fabs(original->h);
}

static firk_status evaluate_residual(firk_differences *at, firk_block x, firk_block value)
{
    const firk_space *space = &at->model->space;
    const firk_point *point = at->point;
    const firk_block yp = firk_column(space, at->work, FIRK_DIFFERENCE_COLUMNS - 1);

    firk_sum(space, 1, yp, 1, x, -1, point->y);
    firk_sum(space, 1, yp, 1, point->yp, 1 / point->h, yp);
    return firk_model_at(at->model, point->t, at->moved == FIRK_MOVE_SLOPE ? point->y : x, yp,
                         value);
}

static firk_status evaluate(void *context, double *x, double *value)
{
    firk_differences *at = context;
    const firk_space *space = &at->model->space;
    const firk_block moved = firk_column_of(space, at->work, x);
    const firk_block out = firk_column_of(space, at->work, value);

    at->model->counts[FIRK_DIFFERENCE_EVALS]++;
    return at->moved == FIRK_MOVE_STATE
               ? firk_model_at(at->model, at->point->t, moved, at->point->yp, out)
               : evaluate_residual(at, moved, out);
}

static double *work_column(const firk_differences *at, int j)
{
    return firk_array(&at->model->space, at->work, j);
}

static const double *numbers(const firk_differences *at, firk_block column)
{
    return firk_array(&at->model->space, column, 0);
}

static firk_probe probe_at_point(firk_differences *at)
{
    return (firk_probe){(int)at->model->space.n,
                        evaluate,
                        at,
                        numbers(at, at->point->y),
                        numbers(at, at->point->f),
                        work_column(at, 0),
                        work_column(at, 1),
                        work_column(at, 2)};
}

/*
 * Steps of sqrt(eps) |y_j| or more, away from zero. Where y_j is too small to set a scale, its
 * tolerance 1 / w_j does: a fraction of it that lifts the change of f above rounding. An algebraic
 * equation hides large terms behind f = 0, so with a mass matrix the step must also show beside all
 * of y. But where the iteration fails on a still shorter scale, f bends there, and that is the
 * scale.
 */
static void choose_steps(const firk_differences *at, double *step)
{
    const int n = (int)at->model->space.n;
    const double *y = numbers(at, at->point->y);
    const double *f = numbers(at, at->model->implicit ? at->point->yp : at->point->f);
    const double *w = numbers(at, at->point->weights);
    double speed = 0;
    double size = 0;

    for (int j = 0; j < n; j++) {
        speed = firk_max(speed, fabs(f[j]) * w[j]);
        size = firk_max(size, fabs(y[j]));
    }

    const double noise = rounding_margin * DBL_EPSILON * fabs(at->point->h) * speed * n;
    const double stiff_noise = rounding_margin * DBL_EPSILON * fabs(at->point->h) * at->stiffness;
    const double relative = firk_min(firk_max(stiff_noise, root_epsilon), longest_step);
    const double fraction = firk_min(firk_max(noise, root_epsilon), 1);
    const double visible = !at->model->mass ? 0 : size > 0 ? root_epsilon * size : HUGE_VAL;

    const double reach = at->point->reach > 0 ? at->point->reach : HUGE_VAL;

    for (int j = 0; j < n; j++) {
        const double tolerance = 1 / w[j];
        const double least = firk_max(fraction * tolerance, firk_min(tolerance, visible));
        const double useful =
            firk_max(reach * tolerance, rounding_margin * DBL_EPSILON * fabs(y[j]));
        const double length =
            at->point->is_coarse
                ? firk_max(relative * fabs(y[j]), tolerance)
                : firk_max(firk_min(firk_max(relative * fabs(y[j]), least), useful), DBL_MIN);

        step[j] = y[j] < 0 ? -length : length;
    }
}

firk_status firk_differences_take(firk_differences *at, const firk_pattern *pattern,
                                  const firk_colouring *colouring, double *values, bool *stray)
{
    const firk_probe probe = probe_at_point(at);

    choose_steps(at, work_column(at, 0));
    return firk_probe_differences(&probe, pattern, colouring, values, stray);
}

firk_status firk_differences_agree(firk_differences *at, const firk_pencil *pencil,
                                   const double *quotients, bool *agree)
{
    const firk_probe probe = probe_at_point(at);
    const firk_pattern *pattern = &pencil->pattern;
    double *allowed = work_column(at, 3);
    /* One direction may hide an entry by chance, so each Jacobian gets another. */
    const int salt = (int)(at->model->counts[FIRK_JACOBIANS] % probe.n);

    choose_steps(at, work_column(at, 0));
    for (int j = 0; j < probe.n; j++)
        probe.moved[j] = probe.x[j] + firk_probe_scatter(j - salt) * probe.step[j];
    FIRK_TRY(evaluate(at, probe.moved, probe.result));
    for (int i = 0; i < probe.n; i++) {
        probe.result[i] -= probe.value[i];
        allowed[i] = rounding_margin * DBL_EPSILON * fabs(probe.value[i]);
    }
    for (int j = 0; j < probe.n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const double term = quotients[p] * (probe.moved[j] - probe.x[j]);
            const double rounding = DBL_EPSILON * fabs(pencil->J[p] * probe.x[j]);

            probe.result[pattern->row[p]] -= term;
            allowed[pattern->row[p]] += disagreement * fabs(term) + rounding_margin * rounding;
        }
    *agree = true;
    for (int i = 0; i < probe.n; i++)
        *agree = *agree && !isgreater(fabs(probe.result[i]), allowed[i]);
    return FIRK_OK;
}

/* Moves each component away from zero by about `reach` times its size, and steps on from there. */
static firk_status detect_within(firk_differences *at, double reach, size_t limit,
                                 firk_positions *positions, bool *complete)
{
    firk_probe probe = probe_at_point(at);
    double *step = work_column(at, 0);
    const double *weights = numbers(at, at->point->weights);
    double *base = work_column(at, 3);
    double *value = work_column(at, 4);

    for (int j = 0; j < probe.n; j++) {
        const double y = probe.x[j];
        const double length = reach * fabs(y) + reach / detection_reach / weights[j];

        step[j] = (y < 0 ? -length : length) * firk_probe_scatter(j);
        base[j] = y + step[j] * firk_probe_scatter(-1 - j);
    }
    FIRK_TRY(evaluate(at, base, value));
    for (int i = 0; i < probe.n; i++)
        if (!isfinite(value[i]))
            return firk_retry(&at->model->error, FIRK_ERR_NOT_FINITE,
                              "%s is not finite in component %d, next to the state at t = %.17g",
                              firk_model_name(at->model), i, at->point->t);
    probe.x = base;
    probe.value = value;
    return firk_probe_pattern(&probe, limit, positions, complete, &at->model->error);
}

firk_status firk_differences_detect(firk_differences *at, size_t limit, firk_positions *positions,
                                    bool *complete)
{
    const size_t known = positions->count;
    firk_status status = detect_within(at, detection_reach, limit, positions, complete);
    firk_point point = *at->point;
    firk_differences near = *at;

    /* The state is near the edge of the domain of f, or else y' has been moved out of it. */
    near.point = &point;
    for (bool again = true; status == FIRK_RETRY && again;) {
        positions->count = known;
        status = detect_within(&near, root_epsilon, limit, positions, complete);
        again = at->moved != FIRK_MOVE_STATE && firk_shorten_slope_moves(&point, at->point);
    }
    return status;
}
