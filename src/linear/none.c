/* The Newton matrix without a Jacobian: sigma M. */
#include "linear/operations.h"

#include "base/vector.h"
#include "linear/mass_solver.h"

#include <stdlib.h>

typedef struct {
    firk_model *model;
    firk_mass_solver *mass;
    double sigma;
} state;

static firk_status create(void **handle, firk_linear_context *context)
{
    firk_model *model = context->model;
    state *self = calloc(1, sizeof *self);

    *handle = self;
    if (!self)
        return firk_no_memory(&model->error, "the linear solver");
    self->model = model;
    context->traits.iterative = true;
    if (!model->mass)
        return FIRK_OK;
    if (model->implicit)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "linear=none cannot solve a residual for y'");
    FIRK_TRY(firk_mass_solver_create(&self->mass, model, context->settings.max_bytes));
    if (firk_mass_is_singular(self->mass))
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "linear=none cannot solve the algebraic equations of a singular mass "
                         "matrix");
    return FIRK_OK;
}

static void destroy(void *handle)
{
    state *self = handle;

    if (self)
        firk_mass_solver_destroy(self->mass);
    free(self);
}

static void estimate_costs(const void *handle, int columns, firk_linear_costs *costs)
{
    const state *self = handle;

    costs->solve = (self->mass ? 20 : 0.5) * (double)self->model->space.n * columns;
}

static firk_status factor(void *handle, double sigma)
{
    state *self = handle;

    self->sigma = sigma;
    return FIRK_OK;
}

static firk_status follow(void *handle, double sigma, const firk_point *point)
{
    (void)point;
    return factor(handle, sigma);
}

static firk_status solve(void *handle, int count, firk_block r, const firk_accuracy *accuracy)
{
    state *self = handle;

    (void)accuracy;
    firk_scale(&self->model->space, count, r, 1 / self->sigma, r);
    return self->mass ? firk_mass_solve(self->mass, count, r) : FIRK_OK;
}

const firk_linear_ops firk_no_jacobian_ops = {.create = create,
                                              .destroy = destroy,
                                              .estimate_costs = estimate_costs,
                                              .factor = factor,
                                              .follow = follow,
                                              .solve = solve};
