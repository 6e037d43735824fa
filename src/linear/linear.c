#include "linear/linear.h"

#include "linear/direct/choice.h"
#include "linear/pencil_solver.h"

#include <math.h>
#include <stdlib.h>

/* The pencil's solver serves, from the first update on, or else a table of operations does. */
struct firk_linear {
    firk_linear_context context;
    firk_pencil_solver solver;
    int revision; /* of the pattern that it was started for */
    const firk_linear_ops *ops;
    void *state;
    bool started; /* an update has succeeded, so the traits are final */
};

static firk_status use_operations(firk_linear *self, const firk_linear_ops *ops, const char *name)
{
    self->context.traits = (firk_linear_traits){.name = name};

    const firk_status status = ops->create(&self->state, &self->context);

    if (status == FIRK_OK)
        self->ops = ops;
    else
        ops->destroy(self->state);
    return status;
}

static firk_status use_krylov(firk_linear *self)
{
    return use_operations(self, &firk_iterative_solver_ops,
                          firk_linear_kind_name(FIRK_LINEAR_KRYLOV));
}

/* Arranges to store J. If that is impossible, it is an error only for a named back end, `purpose`.
 */
static firk_status store_jacobian(firk_linear *self, const char *purpose)
{
    firk_linear_context *context = &self->context;
    const char *obstacle = NULL;

    FIRK_TRY(firk_jacobian_is_possible(context->model, &obstacle));
    if (!obstacle)
        return firk_jacobian_create(&context->jacobian, context->model,
                                    context->settings.detect_pattern);
    if (!purpose)
        return FIRK_OK;
    return firk_fail(&context->model->error, FIRK_ERR_UNSUPPORTED,
                     "linear=%s needs %s; linear=krylov does not", purpose, obstacle);
}

/* As in CVODE, only a direct solver's matrix is zeroed: another's pattern may be written once. */
static bool is_served_from_pencil(const firk_model *model)
{
    const SUNLinearSolver_Type type = SUNLinSolGetType(model->linear_solver);

    if (model->implicit && model->jacobian) /* the callback gives the solver's matrix itself */
        return false;
    return type == SUNLINEARSOLVER_DIRECT ||
           (type != SUNLINEARSOLVER_MATRIX_EMBEDDED && (model->mass || !model->jacobian));
}

static firk_status start_user_solver(firk_linear *self)
{
    firk_model *model = self->context.model;
    const firk_linear_kind kind = self->context.settings.kind;

    if (kind != FIRK_LINEAR_AUTO)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "linear=%s cannot go with the user's own linear solver",
                         firk_linear_kind_name(kind));

    if (model->matrix && is_served_from_pencil(model))
        FIRK_TRY(store_jacobian(self, NULL));
    return use_operations(self, &firk_iterative_solver_ops, "user");
}

static firk_status start(firk_linear *self)
{
    const firk_model *model = self->context.model;
    const firk_linear_settings *settings = &self->context.settings;
    const bool has_pattern = model->matrix || settings->detect_pattern;
    const bool matrix_free = !has_pattern && (model->jtimes || model->space.custom);
    const bool wants_krylov =
        settings->kind == FIRK_LINEAR_KRYLOV ||
        (settings->kind == FIRK_LINEAR_AUTO && (model->prec_solve || matrix_free));

    if (model->linear_solver)
        return start_user_solver(self);
    if (settings->kind == FIRK_LINEAR_NONE)
        return use_operations(self, &firk_no_jacobian_ops, firk_linear_kind_name(FIRK_LINEAR_NONE));
    if (wants_krylov) {
        if (has_pattern && !(model->prec_solve && model->jtimes))
            FIRK_TRY(store_jacobian(self, NULL));
        return use_krylov(self);
    }

    const char *name = firk_linear_kind_name(settings->kind);

    FIRK_TRY(firk_direct_check_size((double)model->space.n, settings, &self->context.model->error));
    FIRK_TRY(store_jacobian(self, settings->kind == FIRK_LINEAR_AUTO ? NULL : name));
    if (!self->context.jacobian)
        return use_krylov(self);
    firk_jacobian_omit_identity(self->context.jacobian, true);
    self->context.traits = (firk_linear_traits){.name = name, .complex_shifts = true};
    return FIRK_OK;
}

firk_status firk_linear_create(firk_linear **linear, firk_model *model,
                               const firk_linear_settings *settings)
{
    firk_linear *self = calloc(1, sizeof *self);

    *linear = NULL;
    if (!self)
        return firk_no_memory(&model->error, "the linear solver");
    self->context.model = model;
    self->context.settings = *settings;
    self->solver.context = &self->context;

    const firk_status status = start(self);

    if (status == FIRK_OK)
        *linear = self;
    else
        firk_linear_destroy(self);
    return status;
}

void firk_linear_destroy(firk_linear *linear)
{
    if (!linear)
        return;
    if (linear->ops)
        linear->ops->destroy(linear->state);
    firk_pencil_solver_stop(&linear->solver);
    firk_jacobian_destroy(linear->context.jacobian);
    free(linear);
}

void firk_linear_reset(firk_linear *linear)
{
    if (linear->context.jacobian)
        firk_jacobian_reset(linear->context.jacobian);
    firk_pencil_solver_reset(&linear->solver);
    if (linear->ops && linear->ops->reset)
        linear->ops->reset(linear->state);
}

const firk_linear_traits *firk_linear_get_traits(const firk_linear *linear)
{
    return &linear->context.traits;
}

/*
 * A crowded Jacobian suggests a reacting mixture. Its rate laws take about this many nanoseconds
 * for each species, as measured on mechanisms of 10 to 100.
 */
static const double species_cost = 200;

/* On a mesh, f takes one to ten products with J, as it forms coefficients and sources too. */
static const double mesh_factor = 2;

firk_linear_costs firk_linear_get_costs(const firk_linear *linear, int stages, bool split)
{
    const firk_model *model = linear->context.model;
    const firk_jacobian *jacobian = linear->context.jacobian;
    const firk_pencil *pencil = jacobian ? firk_jacobian_pencil(jacobian) : NULL;
    const double n = (double)model->space.n;
    const double entries = pencil && pencil->J ? firk_pattern_size(&pencil->pattern) : 7 * n;
    firk_linear_costs costs = {.rhs = 6 + 0.6 * n + 0.2 * entries};
    const double factor = linear->context.settings.rhs_cost;
    const bool is_mixture = jacobian && firk_jacobian_is_crowded(jacobian);
    const double usual = firk_is_large(&model->space) ? mesh_factor * costs.rhs : costs.rhs;
    const double rhs =
        factor > 0 ? factor * costs.rhs : firk_max(usual, is_mixture ? species_cost * n : 0);

    /* A callback for J repeats the work of f, and does about as much again. */
    if (jacobian)
        costs.jacobian = 20 + 3 * entries + firk_jacobian_evaluations(jacobian) * (rhs + n) +
                         2 * firk_max(rhs - usual, 0);
    if (firk_pencil_solver_is_started(&linear->solver))
        firk_pencil_solver_estimate_costs(&linear->solver, stages, split, &costs);
    else if (linear->ops)
        linear->ops->estimate_costs(linear->state, stages, &costs);
    costs.rhs = rhs;
    costs.bytes += model->mass_factor_bytes;
    return costs;
}

/* Where the user left the choice open, a problem too large for factors goes to GMRES. */
static bool may_turn_to_krylov(const firk_linear *self)
{
    const firk_linear_kind kind = self->context.settings.kind;

    return !self->started && !self->ops && kind == FIRK_LINEAR_AUTO;
}

/* For a new pattern. */
static firk_status choose_solver(firk_linear *self)
{
    firk_error *error = &self->context.model->error;
    const firk_error before = *error;
    const firk_status status = firk_pencil_solver_start(&self->solver);

    if (status != FIRK_TOO_LARGE)
        return status;
    if (!may_turn_to_krylov(self))
        return FIRK_ERR_MEMORY;
    *error = before;
    return use_krylov(self);
}

static firk_status update_pencil(firk_linear *self, const firk_point *point, bool recheck,
                                 bool *factors_lost)
{
    firk_linear_context *context = &self->context;
    const firk_status status = firk_jacobian_update(context->jacobian, point, recheck);
    const int revision = firk_jacobian_revision(context->jacobian);

    if (revision != self->revision) {
        firk_pencil_solver_stop(&self->solver);
        self->revision = revision;
        *factors_lost = true;
    }
    if (status != FIRK_OK) {
        if (!firk_jacobian_is_too_dense(context->jacobian) || !may_turn_to_krylov(self))
            return status;
        firk_jacobian_destroy(context->jacobian);
        context->jacobian = NULL;
        context->model->error = (firk_error){0};
        return use_krylov(self);
    }
    if (!self->ops && !firk_pencil_solver_is_started(&self->solver)) {
        *factors_lost = true;
        FIRK_TRY(choose_solver(self));
    }
    return self->ops ? FIRK_OK
                     : firk_pencil_solver_update(&self->solver, point, recheck, factors_lost);
}

firk_status firk_linear_update(firk_linear *linear, const firk_point *point, bool recheck,
                               bool *factors_lost)
{
    *factors_lost = false;
    if (linear->context.jacobian)
        FIRK_TRY(update_pencil(linear, point, recheck, factors_lost));
    if (linear->ops && linear->ops->update)
        FIRK_TRY(linear->ops->update(linear->state, point));
    linear->started = true;
    return FIRK_OK;
}

firk_status firk_linear_factor(firk_linear *linear, const firk_shifts *shifts)
{
    return linear->ops ? linear->ops->factor(linear->state, shifts->re[0])
                       : firk_pencil_solver_factor(&linear->solver, shifts);
}

firk_status firk_linear_follow(firk_linear *linear, double sigma, const firk_point *point)
{
    return linear->ops ? linear->ops->follow(linear->state, sigma, point) : FIRK_OK;
}

firk_status firk_linear_solve(firk_linear *linear, firk_block r)
{
    return linear->ops ? firk_linear_solve_real(linear, 1, r, NULL)
                       : firk_pencil_solver_solve(&linear->solver, r, false);
}

firk_status firk_linear_pass(firk_linear *linear, const firk_passage *way, double *size)
{
    const firk_space *space = &linear->context.model->space;

    if (firk_pencil_solver_takes_tiles(&linear->solver)) {
        *size = firk_pencil_solver_pass(&linear->solver, way);
        return FIRK_OK;
    }
    firk_draw(space, way->work, &way->from);
    FIRK_TRY(linear->ops ? firk_linear_solve(linear, way->work)
                         : firk_pencil_solver_solve(&linear->solver, way->work, way->is_rough));
    *size = firk_pour(space, &way->to, way->work);
    return FIRK_OK;
}

firk_status firk_linear_solve_real(firk_linear *linear, int count, firk_block r,
                                   const firk_accuracy *accuracy)
{
    linear->context.model->counts[FIRK_LINEAR_SOLVES] += count;
    return linear->ops ? linear->ops->solve(linear->state, count, r, accuracy)
                       : firk_pencil_solver_solve_real(&linear->solver, count, r, accuracy);
}

firk_status firk_linear_precondition(firk_linear *linear, firk_block out, firk_block r,
                                     const firk_accuracy *accuracy)
{
    linear->context.model->counts[FIRK_LINEAR_SOLVES]++;
    return linear->ops->precondition(linear->state, out, r, accuracy);
}

firk_status firk_linear_preconditioner_error(firk_linear *linear, firk_block v, firk_block scratch,
                                             const firk_accuracy *accuracy, double *error)
{
    return linear->ops->preconditioner_error(linear->state, v, scratch, accuracy, error);
}

bool firk_linear_get_point(firk_linear *linear, double *t, N_Vector *y, N_Vector *fy, double *gamma)
{
    return linear->ops && linear->ops->get_point &&
           linear->ops->get_point(linear->state, t, y, fy, gamma);
}
