/*
 * One real shift through GMRES or the user's SUNLinearSolver: (sigma M - J) v = r is solved as
 * (M - gamma J) v = gamma r, with gamma = 1 / sigma.
 */
#include "linear/iterative/iterative.h"

#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

static void reset(void *handle)
{
    firk_iterative *self = handle;

    self->W.has_point = self->user.initialized = false;
    self->user.sides = 0;
    firk_iterative_review_traits(self);
    self->mass_size = 1;
    self->shrinkage = 1;
    self->iterations = 4;
}

static firk_status create(void **handle, firk_linear_context *context)
{
    firk_model *model = context->model;
    const bool own = !model->linear_solver;
    firk_iterative *self = calloc(1, sizeof *self);

    *handle = self;
    if (!self)
        return firk_no_memory(&model->error, "the linear solver");
    self->model = model;
    self->traits = &context->traits;
    FIRK_TRY(firk_linearization_init(&self->W, model, context->jacobian,
                                     own && context->jacobian && !model->prec_solve));
    FIRK_TRY(firk_block_alloc(&model->space, model->mass ? 2 : 1, &self->product, &model->error));
    self->preconditioned = own && (self->W.use_ilu || model->prec_solve);
    FIRK_TRY(own ? firk_gmres_create(&self->gmres, &model->space, firk_iterative_apply, self,
                                     self->preconditioned, &model->error)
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
    firk_iterative *self = handle;

    if (!self)
        return;

    firk_gmres_destroy(self->gmres);
    firk_user_solver_free(&self->user);
    firk_linearization_free(&self->W);
    firk_block_free(&self->product);
    firk_block_free(&self->components);
    free(self);
}

/* What a user's code costs is a guess: a set-up is worth a few dozen solves. */
static void estimate_costs(const void *handle, int columns, firk_linear_costs *costs)
{
    const firk_iterative *self = handle;
    const double n = (double)self->model->space.n;
    const double iteration = 6 * costs->rhs + (self->gmres ? 3 : 12) * n;

    if (firk_iterative_iterates(self)) {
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
static firk_status measure_mass(firk_iterative *self, firk_block weights)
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
    firk_iterative *self = handle;

    firk_linearization_move(&self->W, point, true);
    if (self->model->mass && firk_iterative_iterates(self))
        FIRK_TRY(measure_mass(self, point->weights));
    return self->gmres ? FIRK_OK : firk_user_solver_update(&self->user);
}

/* A solve that halves a residual shows on which sides a user's solver preconditions. */
static firk_status find_sides(firk_iterative *self)
{
    const firk_block weights = self->W.point.weights;
    firk_gmres_report report;

    firk_reciprocal(&self->model->space, self->product, weights);
    FIRK_TRY(firk_user_solver_weigh(&self->user, weights));
    FIRK_TRY(firk_user_solver_solve(&self->user, self->product, self->product, 0.5, 0, &report));
    self->model->counts[FIRK_KRYLOV_ITERATIONS] += report.iterations;
    firk_iterative_review_traits(self);
    return FIRK_OK;
}

static firk_status factor(void *handle, double sigma)
{
    firk_iterative *self = handle;

    firk_linearization_shift(&self->W, 1 / sigma);
    if (self->gmres)
        return firk_linearization_prepare(&self->W);

    const firk_model *model = self->model;
    const bool hides_sides = !self->user.initialized &&
                             self->user.type == SUNLINEARSOLVER_ITERATIVE && model->prec_solve &&
                             !(model->mass && model->mass->singular);

    FIRK_TRY(firk_user_solver_setup(&self->user));
    return hides_sides ? find_sides(self) : FIRK_OK;
}

static firk_status follow(void *handle, double sigma, const firk_point *point)
{
    firk_iterative *self = handle;

    if (!self->gmres && self->user.type != SUNLINEARSOLVER_ITERATIVE && self->user.matrix)
        return FIRK_OK;
    firk_linearization_shift(&self->W, 1 / sigma);
    if (point && firk_linearization_is_matrix_free(&self->W))
        firk_linearization_move(&self->W, point, false);
    return FIRK_OK;
}

static bool get_point(void *handle, double *t, N_Vector *y, N_Vector *fy, double *gamma)
{
    const firk_iterative *self = handle;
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
    .create = create,
    .destroy = destroy,
    .reset = reset,
    .estimate_costs = estimate_costs,
    .update = update,
    .factor = factor,
    .follow = follow,
    .solve = firk_iterative_solve,
    .get_point = get_point,
    .precondition = firk_iterative_precondition,
    .preconditioner_error = firk_iterative_preconditioner_error,
};
