#include "sensitivity/adjoint.h"

#include "model/mass.h"

#include <sunmatrix/sunmatrix_sparse.h>

#include <stdlib.h>
#include <string.h>

firk_status firk_call_cost(firk_adjoint *a, firk_cost_fn cost, int k,
                           const firk_linear_point *point, firk_block by_y, double *by_p)
{
    const firk_companion *c = a->c;
    const int flag = cost(k, point->t, firk_view(c->space, point->y, FIRK_SHELL_A),
                          firk_view(c->space, by_y, FIRK_SHELL_B), by_p, c->model->user_data);

    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&c->model->error, flag > 0 ? FIRK_ERR_RHS_REPEATED : FIRK_ERR_RHS,
                                k < 0 ? "the cost's integrand" : "a term of the cost", flag,
                                point->t);
}

firk_status firk_need_forcing(firk_adjoint *a, firk_linear_point *point)
{
    if (point->has_forcing)
        return FIRK_OK;
    firk_zero(a->c->space, 1, point->forcing);
    if (a->integrand)
        FIRK_TRY(firk_call_cost(a, a->integrand, -1, point, point->forcing, a->unused));
    point->has_forcing = true;
    return FIRK_OK;
}

int firk_adjoint_flag(firk_adjoint *a, firk_status status)
{
    if (status == FIRK_OK)
        return 0;
    a->fault = status == FIRK_RETRY ? a->c->model->error.cause : status;
    return status == FIRK_RETRY ? 1 : -1;
}

firk_status firk_adjoint_check(firk_adjoint *a, firk_status status)
{
    if (status == FIRK_RETRY) /* there is no step to shorten */
        status = a->backward->model.error.cause;

    const bool of_callback = status == FIRK_ERR_RHS || status == FIRK_ERR_RHS_REPEATED ||
                             status == FIRK_ERR_JACOBIAN || status == FIRK_ERR_MONITOR;
    if (status >= FIRK_OK)
        return FIRK_OK;
    if (of_callback && a->fault != FIRK_OK)
        return a->fault;
    return firk_fail(&a->c->model->error, status, "in the adjoint, %s", firk_message(a->backward));
}

firk_status firk_linearise_at(firk_adjoint *a, double t, firk_linear_point **point)
{
    FIRK_TRY(firk_point_at(&a->linearisation, t, point));
    FIRK_TRY(a->c->transposed.times ? firk_need_products(a, *point)
                                    : firk_need_jacobian(&a->linearisation, *point));
    return firk_need_forcing(a, *point);
}

static int adjoint_rhs(double t, N_Vector lambda, N_Vector out, void *data)
{
    firk_adjoint *a = data;
    const firk_space *space = a->c->space;
    firk_linear_point *point = NULL;
    firk_status status = firk_linearise_at(a, t, &point);

    if (status == FIRK_OK)
        status = firk_transposed_times(a, point, lambda, out);
    if (status == FIRK_OK && space->contiguous) { /* SUNDIALS's loops may not be optimised */
        double *restrict result = N_VGetArrayPointer(out);

        for (sunindextype i = 0; i < space->n; i++)
            result[i] = -result[i] - point->forcing.data[i];
    } else if (status == FIRK_OK) {
        N_VLinearSum(-1, out, -1, point->forcing.vectors[0], out);
    }
    return firk_adjoint_flag(a, status);
}

/* A matrix by columns is its transpose by rows. False if there is no memory. */
static bool write_transpose(SUNMatrix A, const firk_pattern *pattern, double factor,
                            const double *values)
{
    const int size = firk_pattern_size(pattern);

    if (SM_NNZ_S(A) < size && SUNSparseMatrix_Reallocate(A, size) != 0)
        return false;
    for (int j = 0; j <= pattern->n; j++)
        SM_INDEXPTRS_S(A)[j] = pattern->start[j];
    for (int p = 0; p < size; p++) {
        SM_INDEXVALS_S(A)[p] = pattern->row[p];
        SM_DATA_S(A)[p] = factor * values[p];
    }
    return true;
}

static int adjoint_jacobian(double t, N_Vector lambda, N_Vector f, SUNMatrix J, void *data,
                            N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    firk_adjoint *a = data;
    firk_linear_point *point = NULL;
    firk_status status = firk_linearise_at(a, t, &point);

    (void)lambda, (void)f, (void)tmp1, (void)tmp2, (void)tmp3;
    if (status == FIRK_OK &&
        !write_transpose(J, firk_linear_pattern(&a->linearisation), -1, point->J))
        status = firk_no_memory(&a->c->model->error, "the adjoint's Jacobian");
    return firk_adjoint_flag(a, status);
}

static firk_status product_by_differences(firk_adjoint *a, const firk_linear_point *point,
                                          N_Vector lambda, double *out)
{
    firk_companion *c = a->c;
    const firk_block weights = firk_column(c->space, a->work, 1);
    firk_site site;

    FIRK_TRY(firk_site_at(&a->linearisation, point, &site));
    firk_import(c->space, weights, lambda);
    for (int k = 0; k < c->parameters.count; k++) {
        if (!c->parameters.addresses[k])
            continue;
        FIRK_TRY(
            firk_differentiate(c, FIRK_SENSITIVITIES, &site, (firk_direction){.k = k}, a->work));
        out[k] = firk_dot(c->space, 1, weights, a->work);
        c->parameters.seen = c->parameters.seen || firk_max_norm(c->space, a->work) > 0;
    }
    return FIRK_OK;
}

static firk_status product_by_callback(firk_adjoint *a, const firk_linear_point *point,
                                       N_Vector lambda, double *out)
{
    const firk_companion *c = a->c;
    const int flag = a->product(point->t, firk_view(c->space, point->y, FIRK_SHELL_A), lambda, out,
                                c->model->user_data);

    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&c->model->error, flag > 0 ? FIRK_ERR_RHS_REPEATED : FIRK_ERR_RHS,
                                "the product with df/dp", flag, point->t);
}

firk_status firk_parameter_product(firk_adjoint *a, const firk_linear_point *point, N_Vector lambda,
                                   double *out)
{
    memset(out, 0, (size_t)a->c->parameters.count * sizeof *out);
    return (a->product ? product_by_callback : product_by_differences)(a, point, lambda, out);
}

static firk_status gradient_rate(firk_adjoint *a, double t, N_Vector lambda, double *out)
{
    const firk_parameters *parameters = &a->c->parameters;
    firk_linear_point *point = NULL;

    FIRK_TRY(firk_point_at(&a->linearisation, t, &point));
    FIRK_TRY(firk_parameter_product(a, point, lambda, out));
    if (a->integrand) {
        firk_zero(a->c->space, 1, a->work);
        FIRK_TRY(firk_call_cost(a, a->integrand, -1, point, a->work, out));
    }
    for (int k = 0; k < parameters->count; k++)
        out[k] *= -parameters->scales[k];
    return FIRK_OK;
}

static int adjoint_integrand(double t, N_Vector lambda, N_Vector slope, N_Vector out, void *data)
{
    (void)slope;
    return firk_adjoint_flag(data, gradient_rate(data, t, lambda, NV_DATA_S(out)));
}

static firk_status transpose_mass(firk_adjoint *a)
{
    const firk_mass *mass = a->c->model->mass;

    if (!mass)
        return FIRK_OK;
    if (!mass->values)
        return firk_use_mass_operator(a);
    if (!write_transpose(a->matrix, &mass->pattern, 1, mass->values))
        return firk_no_memory(&a->c->model->error, "the adjoint's mass matrix");
    return firk_adjoint_check(a, firk_set_mass(a->backward, a->matrix));
}

/* The family and the linear algebra carry over. What belongs to a form or to f does not. */
static void inherit_settings(firk_solver *backward, const firk_solver *forward)
{
    const firk_method_settings *method = &forward->settings.method;
    firk_method_settings *own = &backward->settings.method;

    if (!method->tableau) {
        own->family = method->family;
        own->stages = method->stages;
    }
    if (method->stage.linear.kind != FIRK_LINEAR_NONE)
        own->stage.linear = method->stage.linear;
    backward->settings.threads = forward->settings.threads;
    if (forward->settings.max_steps == 0 ||
        forward->settings.max_steps > backward->settings.max_steps)
        backward->settings.max_steps =
            forward->settings.max_steps; /* a low one is for one output */
}

firk_status firk_adjoint_init(firk_adjoint *a, double t, bool with_parameters)
{
    const firk_companion *c = a->c;
    const firk_space *space = c->space;
    const int count = c->parameters.count;
    firk_error *error = &c->model->error;

    FIRK_TRY(firk_linearisation_init(&a->linearisation, a->c));
    FIRK_TRY(firk_mass_find_entries(c->model));

    const bool has_matrix = !c->transposed.times || (c->model->mass && c->model->mass->values);
    FIRK_TRY(firk_block_alloc(space, FIRK_ADJOINT_COLUMNS, &a->work, error));
    a->unused = calloc((size_t)count + 1, sizeof *a->unused);
    a->lambda = firk_clone(space->like);
    if (has_matrix)
        a->matrix = SUNSparseMatrix(space->n, space->n, space->n, CSR_MAT, space->like->sunctx);
    a->q = with_parameters ? N_VNew_Serial(count, space->like->sunctx) : NULL;
    if (!a->unused || !a->lambda || (has_matrix && !a->matrix) || (with_parameters && !a->q))
        return firk_no_memory(error, "the adjoint");

    N_VConst(0, a->lambda);
    FIRK_TRY(firk_adjoint_check(a, firk_create(&a->backward, adjoint_rhs, a, t, a->lambda)));
    inherit_settings(a->backward, c->solver);
    FIRK_TRY(transpose_mass(a));
    FIRK_TRY(firk_adjoint_check(
        a, c->transposed.times ? firk_use_transposed(a)
                               : firk_set_jacobian(a->backward, a->matrix, adjoint_jacobian)));
    if (a->q) {
        N_VConst(0, a->q);
        FIRK_TRY(firk_adjoint_check(a, firk_set_quadrature(a->backward, adjoint_integrand, a->q)));
    }
    return firk_adjoint_check(a, firk_retrace(a->backward, c->solver));
}

void firk_adjoint_free(firk_adjoint *a)
{
    firk_linear_destroy(a->linear);
    firk_mass_solver_destroy(a->mass_solver);
    firk_destroy(a->backward);
    firk_linearisation_free(&a->linearisation);
    firk_block_free(&a->work);
    free(a->unused);
    if (a->matrix)
        SUNMatDestroy(a->matrix);
    if (a->lambda)
        N_VDestroy(a->lambda);
    if (a->q)
        N_VDestroy(a->q);
}
