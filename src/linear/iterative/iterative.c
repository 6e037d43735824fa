/*
 * One real shift through GMRES or the user's SUNLinearSolver: (sigma M - J) v = r is solved as
 * (M - gamma J) v = gamma r, with gamma = 1 / sigma.
 *
 * The stages' right-hand sides are nearly dependent. So an iterative solver gets their principal
 * components, largest first, and the small ones need few iterations or none.
 */
#include "linear/operations.h"

#include "base/scalar.h"
#include "base/vector.h"
#include "linear/iterative/principal.h"
#include "linear/iterative/user_solver.h"
#include "model/mass.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    RESTARTS = 4,
    /* The most solves of one column, while its size is being learnt. */
    SIZING_ROUNDS = 4
};

/* A residual this far above its target still serves Newton's method. */
static const double slack = 3;

/* The residual beside b, where nothing tells the error. */
static const double tight_residual = 1e-11;

/* A preconditioner that iterates is asked for no smaller error than this, in tolerances. */
static const double least_delta = 1e-4;

/* For a caller who states no accuracy. */
static const double default_relative = 1e-8;

typedef struct {
    firk_model *model;
    firk_linear_traits *traits;
    firk_linearization W;
    firk_user_solver user; /* unless there is gmres */
    firk_gmres *gmres;
    bool preconditioned;   /* gmres works on inv(P) W */
    firk_block product;    /* one column, and another with a mass */
    firk_block components; /* the principal ones of the right-hand sides */
    int component_count;
    double delta;      /* the tolerance, as the user's preconditioner gets it */
    double mass_size;  /* the least of M x beside x, which turns an error into a residual */
    double shrinkage;  /* the size of the last solution beside that of its right-hand side */
    double iterations; /* a running mean for one call, for the cost estimate */
} state;

static firk_status apply(void *handle, firk_block out, firk_block in)
{
    state *self = handle;

    if (!self->preconditioned)
        return firk_linearization_apply(&self->W, out, in);
    FIRK_TRY(firk_linearization_apply(&self->W, self->product, in));
    return firk_linearization_precondition(&self->W, out, self->product, self->delta,
                                           SUN_PREC_LEFT);
}

/*
 * A user's solver does not tell on which sides it preconditions until it has iterated. The
 * algebraic rows of a singular mass need a residual that is really small.
 */
static void review_traits(state *self)
{
    const firk_mass *mass = self->model->mass;

    self->traits->preconditioned =
        (self->preconditioned || self->user.sides) && !(mass && mass->singular);
}

static void reset(void *handle)
{
    state *self = handle;

    self->W.has_point = self->user.initialized = false;
    self->user.sides = 0;
    review_traits(self);
    self->mass_size = 1;
    self->shrinkage = 1;
    self->iterations = 4;
}

static firk_status create(void **handle, firk_linear_context *context)
{
    firk_model *model = context->model;
    const bool own = !model->linear_solver;
    state *self = calloc(1, sizeof *self);

    *handle = self;
    if (!self)
        return firk_no_memory(&model->error, "the linear solver");
    self->model = model;
    self->traits = &context->traits;
    FIRK_TRY(firk_linearization_init(&self->W, model, context->jacobian,
                                     own && context->jacobian && !model->prec_solve));
    FIRK_TRY(firk_block_alloc(&model->space, model->mass ? 2 : 1, &self->product, &model->error));
    self->preconditioned = own && (self->W.use_ilu || model->prec_solve);
    FIRK_TRY(own ? firk_gmres_create(&self->gmres, &model->space, apply, self, self->preconditioned,
                                     &model->error)
                 : firk_user_solver_init(&self->user, &self->W));
    context->traits.iterative = own || self->user.type == SUNLINEARSOLVER_ITERATIVE ||
                                self->user.type == SUNLINEARSOLVER_MATRIX_EMBEDDED;
    context->traits.unpreconditioned = (own || self->user.type == SUNLINEARSOLVER_ITERATIVE) &&
                                       !self->preconditioned && !model->prec_solve;
    reset(self);
    return FIRK_OK;
}

static void destroy(void *handle)
{
    state *self = handle;

    if (!self)
        return;

    firk_gmres_destroy(self->gmres);
    firk_user_solver_free(&self->user);
    firk_linearization_free(&self->W);
    firk_block_free(&self->product);
    firk_block_free(&self->components);
    free(self);
}

/* Whether the solver stops at a tolerance, as far as anyone can tell. */
static bool iterates(const state *self)
{
    return self->gmres || self->user.type == SUNLINEARSOLVER_ITERATIVE ||
           self->user.type == SUNLINEARSOLVER_MATRIX_ITERATIVE;
}

/* What a user's code costs is a guess: a set-up is worth a few dozen solves. */
static void estimate_costs(const void *handle, int columns, firk_linear_costs *costs)
{
    const state *self = handle;
    const double n = (double)self->model->space.n;
    const double iteration = 6 * costs->rhs + (self->gmres ? 3 : 12) * n;

    if (iterates(self)) {
        costs->factor = self->W.use_ilu           ? 2 * iteration
                        : self->model->prec_setup ? 10 * iteration
                                                  : 0;
        costs->precondition = 5 * costs->rhs;
        costs->solve = (self->iterations + 0.3 * columns) * iteration + n * columns;
    } else {
        costs->factor = self->user.matrix ? 30 * iteration : 0;
        costs->solve = columns * iteration;
    }
    if (self->user.matrix)
        costs->factor = fmax(costs->factor, 30 * iteration);
}

/*
 * A mass that mixes components of unlike weights enlarges a weighted norm, and its inverse does so
 * too: the vector of tolerances shows by how much.
 */
static firk_status measure_mass(state *self, firk_block weights)
{
    const firk_space *space = &self->model->space;
    const firk_block tolerances = firk_column(space, self->product, 1);

    FIRK_TRY(firk_mass_apply(self->model, 1, self->product, weights));

    const double size = sqrt(firk_dot(space, 1, self->product, self->product) /
                             firk_dot(space, 1, weights, weights));

    firk_reciprocal(space, tolerances, weights);
    FIRK_TRY(firk_mass_apply(self->model, 1, self->product, tolerances));

    const double mixed = firk_norm(space, 1, self->product, weights);
    const double least = isgreater(mixed, size) ? size * (size / mixed) : size;

    self->mass_size = isnormal(least) ? least : 1;
    return FIRK_OK;
}

static firk_status update(void *handle, const firk_point *point)
{
    state *self = handle;

    firk_linearization_move(&self->W, point, true);
    if (self->model->mass && iterates(self))
        FIRK_TRY(measure_mass(self, point->weights));
    return self->gmres ? FIRK_OK : firk_user_solver_update(&self->user);
}

static firk_status factor(void *handle, double sigma)
{
    state *self = handle;

    firk_linearization_shift(&self->W, 1 / sigma);
    return self->gmres ? firk_linearization_prepare(&self->W) : firk_user_solver_setup(&self->user);
}

static firk_status follow(void *handle, double sigma, const firk_point *point)
{
    state *self = handle;

    if (!self->gmres && self->user.type != SUNLINEARSOLVER_ITERATIVE && self->user.matrix)
        return FIRK_OK;
    firk_linearization_shift(&self->W, 1 / sigma);
    if (point && firk_linearization_is_matrix_free(&self->W))
        firk_linearization_move(&self->W, point, false);
    return FIRK_OK;
}

/* Solves to a weighted error of about `target`. */
static firk_status iterate(state *self, firk_block x, firk_block b, firk_block weights,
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
typedef firk_status column_solver(state *self, firk_block b, firk_block x, double raw_size,
                                  const firk_accuracy *share, double *size);

/* inv(P) b is near the solution: it sets the scale, and is the answer if it is small enough. */
static firk_status solve_preconditioned(state *self, firk_block b, firk_block x, double raw_size,
                                        const firk_accuracy *share, double *size)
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
static firk_status solve_to_target(state *self, firk_block x, firk_block b, firk_block weights,
                                   double target, double *found)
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
static firk_status solve_unpreconditioned(state *self, firk_block b, firk_block x, double raw_size,
                                          const firk_accuracy *share, double *size)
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
static firk_status solve_tightly(state *self, firk_block b, firk_block x, double raw_size,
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
static firk_status leave_unsolved(state *self, int count, firk_block r)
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
static firk_status solve_components(state *self, int count, firk_block r,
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
static firk_status solve_each(state *self, int count, firk_block r, const firk_accuracy *accuracy)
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

static firk_status solve(void *handle, int count, firk_block r, const firk_accuracy *accuracy)
{
    state *self = handle;
    firk_model *model = self->model;
    const firk_accuracy fallback = {self->W.point.weights, default_relative, 0};
    const long before = model->counts[FIRK_KRYLOV_ITERATIONS];

    if (!accuracy || !firk_block_exists(accuracy->weights))
        accuracy = &fallback;

    if (!self->gmres)
        FIRK_TRY(firk_user_solver_weigh(&self->user, accuracy->weights));

    if (!iterates(self))
        return solve_each(self, count, r, accuracy);
    if (count > self->component_count) {
        firk_block_free(&self->components);
        self->component_count = 0;
        FIRK_TRY(firk_block_alloc(&model->space, count, &self->components, &model->error));
        self->component_count = count;
    }
    FIRK_TRY(solve_components(self, count, r, accuracy));
    if (model->counts[FIRK_KRYLOV_ITERATIONS] > before)
        review_traits(self);
    self->iterations +=
        ((double)(model->counts[FIRK_KRYLOV_ITERATIONS] - before + 1) - self->iterations) / 8;
    return FIRK_OK;
}

/* out = inv(P) in, where P may have a left and a right factor. Overwrites in. */
static firk_status apply_preconditioner(state *self, firk_block out, firk_block in,
                                        const firk_accuracy *accuracy)
{
    const firk_space *space = &self->model->space;
    const int sides = self->gmres ? SUN_PREC_LEFT : self->user.sides;
    const double delta = firk_max(accuracy->absolute, least_delta) * sqrt((double)space->n);

    if (sides != SUN_PREC_BOTH)
        return firk_linearization_precondition(&self->W, out, in, delta, sides);
    FIRK_TRY(firk_linearization_precondition(&self->W, out, in, delta, SUN_PREC_LEFT));
    firk_copy(space, 1, in, out);
    return firk_linearization_precondition(&self->W, out, in, delta, SUN_PREC_RIGHT);
}

static firk_status precondition(void *handle, firk_block r, const firk_accuracy *accuracy)
{
    state *self = handle;

    self->model->counts[FIRK_KRYLOV_ITERATIONS]++; /* it takes the place of one */
    firk_scale(&self->model->space, 1, self->product, self->W.gamma, r);
    return apply_preconditioner(self, r, self->product, accuracy);
}

static firk_status preconditioner_error(void *handle, firk_block v, firk_block scratch,
                                        const firk_accuracy *accuracy, double *error)
{
    state *self = handle;
    const firk_space *space = &self->model->space;
    const double size = firk_norm(space, 1, v, accuracy->weights);

    FIRK_TRY(firk_linearization_apply(&self->W, self->product, v));
    FIRK_TRY(apply_preconditioner(self, scratch, self->product, accuracy));
    firk_sum(space, 1, scratch, 1, v, -1, scratch);
    *error = firk_norm(space, 1, scratch, accuracy->weights) / size;
    if (isnan(*error))
        *error = HUGE_VAL; /* the Krylov solver will name the cause */
    return FIRK_OK;
}

static bool get_point(void *handle, double *t, N_Vector *y, N_Vector *fy, double *gamma)
{
    const state *self = handle;
    const firk_linearization *W = &self->W;

    if (!W->has_point)
        return false;
    if (t)
        *t = W->point.t;
    if (y)
        *y = firk_view(&self->model->space, W->point.y, FIRK_SHELL_POINT_Y);
    if (fy)
        *fy = self->model->implicit
                  ? firk_view(&self->model->space, W->point.yp, FIRK_SHELL_POINT_YP)
                  : firk_view(&self->model->space, W->point.f, FIRK_SHELL_POINT_F);
    if (gamma)
        *gamma = W->gamma;
    return true;
}

const firk_linear_ops firk_iterative_solver_ops = {
    create, destroy,   reset,        estimate_costs,      update, factor, follow,
    solve,  get_point, precondition, preconditioner_error};
