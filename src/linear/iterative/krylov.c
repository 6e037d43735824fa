/*
 * Solves with M - gamma J to a stated accuracy.
 *
 * The stages' right-hand sides are nearly dependent. So an iterative solver gets their principal
 * components, largest first, and the small ones need few iterations or none.
 */
#include "linear/iterative/iterative.h"

#include "base/vector.h"
#include "linear/iterative/principal.h"

#include <float.h>
#include <math.h>

enum {
    RESTARTS = 4,
    /* The most solves of one column, while its size is being learnt. */
    SIZING_ROUNDS = 4
};

/* A residual this far above its target still serves Newton's method. */
static const double slack = 3;

/* The residual beside b, where nothing tells the error. */
static const double tight_residual = 1e-11;

/* For a caller who states no accuracy. */
static const double default_relative = 1e-8;

firk_status firk_iterative_apply(void *handle, firk_block out, firk_block in)
{
    firk_iterative *self = handle;

    if (!self->preconditioned)
        return firk_linearization_apply(&self->W, out, in);
    FIRK_TRY(firk_linearization_apply(&self->W, self->product, in));
    return firk_linearization_precondition(&self->W, out, self->product, self->delta,
                                           SUN_PREC_LEFT);
}

/* Solves to a weighted error of about `target`. */
static firk_status iterate(firk_iterative *self, firk_block x, firk_block b, firk_block weights,
                           double target)
{
    firk_model *model = self->model;
    const bool sees_error = self->preconditioned || self->user.sides & SUN_PREC_LEFT;
    const double tolerance = sees_error ? target : target * self->mass_size;
    firk_gmres_report report = {0};

    self->delta = tolerance * sqrt((double)model->space.n);

    const firk_status status =
        self->gmres ? firk_gmres_solve(self->gmres, x, b, weights, tolerance, RESTARTS, &report)
                    : firk_user_solver_solve(&self->user, x, b, tolerance, RESTARTS, &report);

    model->counts[FIRK_KRYLOV_ITERATIONS] += report.iterations;
    if (status != FIRK_OK || islessequal(report.residual, tolerance))
        return status;
    model->counts[FIRK_KRYLOV_FAILURES]++;
    if (islessequal(report.residual, slack * tolerance))
        return FIRK_OK;
    FIRK_TRY(firk_linearization_diagnose(&self->W, b, x, self->delta));
    return firk_retry(
        &model->error, FIRK_ERR_CONVERGENCE,
        "the iterative linear solver did not converge in %d iterations at t = %.17g%s",
        report.iterations, self->W.point.t,
        self->preconditioned || model->prec_solve ? "" : "; it has no preconditioner");
}

/* A column's share of the error, if the whole solution has the size `size`. */
static double target_for(const firk_accuracy *share, double size)
{
    return fmax(share->absolute, fmax(share->relative, DBL_EPSILON) * size);
}

/*
 * These three overwrite one column b with its solution, and add that to *size. x is work space, and
 * raw_size the size of b.
 */
typedef firk_status column_solver(firk_iterative *self, firk_block b, firk_block x, double raw_size,
                                  const firk_accuracy *share, double *size);

/* inv(P) b is near the solution: it sets the scale, and is the answer if it is small enough. */
static firk_status solve_preconditioned(firk_iterative *self, firk_block b, firk_block x,
                                        double raw_size, const firk_accuracy *share, double *size)
{
    const firk_space *space = &self->model->space;

    self->delta = target_for(share, raw_size / self->mass_size) * sqrt((double)space->n);
    FIRK_TRY(firk_linearization_precondition(&self->W, x, b, self->delta, SUN_PREC_LEFT));

    const double guess = firk_norm(space, 1, x, share->weights);

    if (!isfinite(guess)) {
        FIRK_TRY(firk_linearization_diagnose(&self->W, b, x, self->delta));
        return firk_retry(&self->model->error, FIRK_ERR_LINEAR_SOLVE,
                          "the preconditioner overflowed at t = %.17g", self->W.point.t);
    }
    if (guess <= target_for(share, *size)) {
        firk_copy(space, 1, b, x);
        return FIRK_OK;
    }
    FIRK_TRY(iterate(self, b, x, share->weights, target_for(share, hypot(*size, guess))));

    *size = hypot(*size, firk_norm(space, 1, b, share->weights));
    return FIRK_OK;
}

/* Solves for b into x, and returns the size of x in *found. */
static firk_status solve_to_target(firk_iterative *self, firk_block x, firk_block b,
                                   firk_block weights, double target, double *found)
{
    FIRK_TRY(iterate(self, x, b, weights, target));
    *found = firk_norm(&self->model->space, 1, x, weights);
    if (isfinite(*found))
        return FIRK_OK;
    FIRK_TRY(firk_linearization_diagnose(&self->W, b, x, self->delta));
    return firk_retry(&self->model->error, FIRK_ERR_LINEAR_SOLVE,
                      "the linear solver gave NaN or infinity at t = %.17g", self->W.point.t);
}

/* A stiff W makes the solution far smaller than b, by a factor that only a solve shows. */
static firk_status solve_unpreconditioned(firk_iterative *self, firk_block b, firk_block x,
                                          double raw_size, const firk_accuracy *share, double *size)
{
    const double bound = raw_size / self->mass_size;
    const bool first = *size == 0;
    double guess = first ? self->shrinkage * bound : 0;
    double found = 0;

    for (int round = 0; round < SIZING_ROUNDS; round++) {
        const double target = target_for(share, hypot(*size, guess));

        FIRK_TRY(solve_to_target(self, x, b, share->weights, target, &found));
        if (target <= slack * target_for(share, hypot(*size, found)))
            break;
        guess = found > 0 ? found : share->relative * target;
    }
    if (first && found > 0)
        self->shrinkage = fmin(found / bound, slack * self->shrinkage);
    *size = hypot(*size, found);
    firk_copy(&self->model->space, 1, b, x);
    return FIRK_OK;
}

/* Algebraic rows of W are as small as gamma, so only a residual near rounding bounds the error. */
static firk_status solve_tightly(firk_iterative *self, firk_block b, firk_block x, double raw_size,
                                 const firk_accuracy *share, double *size)
{
    double found = 0;

    FIRK_TRY(solve_to_target(self, x, b, share->weights,
                             tight_residual * raw_size / self->mass_size, &found));
    *size = hypot(*size, found);
    firk_copy(&self->model->space, 1, b, x);
    return FIRK_OK;
}

/* For columns without a finite norm. The caller finds a NaN, and knows where it came from. */
static firk_status leave_unsolved(firk_iterative *self, int count, firk_block r)
{
    const firk_space *space = &self->model->space;
    sunindextype where = 0;

    for (int j = 0; j < count; j++)
        if (!firk_is_finite(space, firk_column(space, r, j), &where))
            return FIRK_OK;
    return firk_retry(&self->model->error, FIRK_ERR_CONVERGENCE,
                      "the residual of Newton's iteration overflowed at t = %.17g",
                      self->W.point.t);
}

/* For a dissipative problem the solution is no larger than inv(M) b, if there is such a thing. */
static firk_status solve_components(firk_iterative *self, int count, firk_block r,
                                    const firk_accuracy *accuracy)
{
    const firk_space *space = &self->model->space;
    const bool algebraic = self->model->mass && self->model->mass->singular;
    column_solver *const solve_column =
        self->preconditioned ? solve_preconditioned
        : algebraic && !(self->model->implicit && self->user.sides & SUN_PREC_LEFT)
            ? solve_tightly
            : solve_unpreconditioned;
    /* Seldom do more than two components use up their share. */
    const double part = count > 1 ? sqrt(0.5) : 1;
    const firk_accuracy share = {accuracy->weights, part * accuracy->relative,
                                 part * sqrt(count) * accuracy->absolute};
    const double gamma = self->W.gamma;
    double C[FIRK_MAX_COMPONENTS * FIRK_MAX_COMPONENTS];
    firk_principal principal;
    double size = 0;
    int kept = 0;

    if (!firk_principal_find(&principal, space, count, r, accuracy->weights, self->components))
        return leave_unsolved(self, count, r);
    for (int k = 0; k < count * count; k++)
        C[k] = gamma * principal.to[k];
    firk_combine(space, self->components, (firk_coefficients){count, count, C}, r);
    for (; kept < count; kept++) {
        const double raw_size = fabs(gamma) * principal.size[kept];

        if (raw_size <= (algebraic ? 0 : self->mass_size * target_for(&share, size)))
            break;
        FIRK_TRY(solve_column(self, firk_column(space, self->components, kept), r, raw_size, &share,
                              &size));
    }
    for (int k = 0; k < count * kept; k++)
        C[k] = principal.to[k % kept * count + k / kept];
    if (kept > 0)
        firk_combine(space, r, (firk_coefficients){count, kept, C}, self->components);
    else
        firk_zero(space, count, r);
    return FIRK_OK;
}

/* For a direct or matrix-embedded solver, which is trusted to be accurate. */
static firk_status solve_each(firk_iterative *self, int count, firk_block r,
                              const firk_accuracy *accuracy)
{
    const firk_space *space = &self->model->space;
    const bool direct = self->user.type == SUNLINEARSOLVER_DIRECT;
    firk_scale(space, count, r, self->W.gamma, r);

    const double before = firk_norm(space, count, r, accuracy->weights);
    const double target = direct ? 0 : fmax(accuracy->absolute, default_relative * before);

    if (!isfinite(before))
        return leave_unsolved(self, count, r);
    for (int j = 0; j < count; j++)
        FIRK_TRY(iterate(self, firk_column(space, r, j), firk_column(space, r, j),
                         accuracy->weights, target));
    if (isnan(firk_norm(space, count, r, accuracy->weights)))
        return firk_retry(&self->model->error, FIRK_ERR_LINEAR_SOLVE,
                          "the linear solver gave NaN at t = %.17g", self->W.point.t);
    return FIRK_OK;
}

firk_status firk_iterative_solve(void *handle, int count, firk_block r,
                                 const firk_accuracy *accuracy)
{
    firk_iterative *self = handle;
    firk_model *model = self->model;
    const firk_accuracy fallback = {self->W.point.weights, default_relative, 0};
    const long before = model->counts[FIRK_KRYLOV_ITERATIONS];

    if (!accuracy || !firk_block_exists(accuracy->weights))
        accuracy = &fallback;

    if (!self->gmres)
        FIRK_TRY(firk_user_solver_weigh(&self->user, accuracy->weights));

    if (!firk_iterative_iterates(self))
        return solve_each(self, count, r, accuracy);
    if (count > self->component_count) {
        firk_block_free(&self->components);
        self->component_count = 0;
        FIRK_TRY(firk_block_alloc(&model->space, count, &self->components, &model->error));
        self->component_count = count;
    }
    FIRK_TRY(solve_components(self, count, r, accuracy));
    if (model->counts[FIRK_KRYLOV_ITERATIONS] > before)
        firk_iterative_review_traits(self);
    self->iterations +=
        ((double)(model->counts[FIRK_KRYLOV_ITERATIONS] - before + 1) - self->iterations) / 8;
    return FIRK_OK;
}
