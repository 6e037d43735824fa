/* The adjoint without a matrix: the user's transposed product and preconditioner. */
#include "sensitivity/adjoint.h"

#include "model/mass.h"

#include <float.h>

/* A product that misses the differences of f by this share of its terms is wrong. */
static const double disagreement = 1e-4;

firk_status firk_set_transposed(firk_solver *solver, firk_jtimes_fn times, firk_prec_solve_fn solve)
{
    FIRK_TRY(firk_need_companion(solver));
    if (solve && !times)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                         "a transposed preconditioner needs the transposed product");
    solver->companion->transposed = (firk_transposed){times, solve};
    return FIRK_OK;
}

static firk_block work(const firk_adjoint *a, int j)
{
    return firk_column(a->c->space, a->work, j);
}

static N_Vector y_of(const firk_adjoint *a, const firk_linear_point *point)
{
    return firk_view(a->c->space, point->y, FIRK_SHELL_POINT_Y);
}

static N_Vector f_of(const firk_adjoint *a, const firk_linear_point *point)
{
    return firk_view(a->c->space, point->f, FIRK_SHELL_POINT_F);
}

static firk_status call_product(firk_adjoint *a, const firk_linear_point *point, N_Vector v,
                                N_Vector out)
{
    firk_model *model = a->c->model;
    int flag = 0;

    if (model->jtimes_setup && a->announced != point->t)
        flag = model->jtimes_setup(point->t, y_of(a, point), f_of(a, point), model->user_data);
    a->announced = flag == 0 ? point->t : NAN;
    if (flag == 0)
        flag = a->c->transposed.times(v, out, point->t, y_of(a, point), f_of(a, point),
                                      model->user_data,
                                      firk_view(a->c->space, work(a, 0), FIRK_SHELL_C));
    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&model->error, FIRK_ERR_JACOBIAN, "the transposed product", flag,
                                point->t);
}

/* <J' u, v> must lie between <u, J v> by the differences of f to either side. */
static firk_status check_product(firk_adjoint *a, const firk_linear_point *point)
{
    firk_companion *c = a->c;
    const firk_space *space = c->space;
    const firk_block u = work(a, 1), v = work(a, 2), ahead = work(a, 3), behind = work(a, 4);
    firk_site site;

    FIRK_TRY(firk_site_at(&a->linearisation, point, &site));
    firk_reciprocal(space, v, site.inverse_reach);
    firk_roughen(space, v);
    firk_copy(space, 1, u, site.inverse_reach);
    firk_roughen(space, u);
    firk_roughen(space, u);
    FIRK_TRY(call_product(a, point, firk_view(space, u, FIRK_SHELL_A),
                          firk_view(space, ahead, FIRK_SHELL_B)));
    const double claimed = firk_dot(space, 1, ahead, v);
    firk_magnitude(space, ahead, ahead);
    const double terms = firk_dot(space, 1, ahead, v);

    FIRK_TRY(firk_rough_product(c, &site, point->f, v, ahead));
    firk_scale(space, 1, v, -1, v);
    FIRK_TRY(firk_rough_product(c, &site, point->f, v, behind));
    const double found = 0.5 * (firk_dot(space, 1, u, ahead) - firk_dot(space, 1, u, behind));
    firk_sum(space, 1, ahead, 1, ahead, 1, behind);
    firk_magnitude(space, ahead, ahead);
    firk_magnitude(space, behind, point->f);
    if (fabs(claimed - found) <= disagreement * terms + firk_dot(space, 1, u, ahead) +
                                     10 * DBL_EPSILON * firk_dot(space, 1, u, behind))
        return FIRK_OK;
    return firk_fail(&c->model->error, FIRK_ERR_JACOBIAN,
                     "the transposed product disagrees with f at t = %.17g; an adjoint needs the "
                     "exact one",
                     point->t);
}

firk_status firk_need_products(firk_adjoint *a, firk_linear_point *point)
{
    if (point->has_jacobian)
        return FIRK_OK;
    a->announced = NAN;
    FIRK_TRY(firk_model_rhs(a->c->model, point->t, point->y, point->f));
    if (a->linearisation.taken++ % FIRK_CHECK_PERIOD == 0)
        FIRK_TRY(check_product(a, point));
    point->has_jacobian = true;
    return FIRK_OK;
}

firk_status firk_transposed_times(firk_adjoint *a, const firk_linear_point *point, N_Vector v,
                                  N_Vector out)
{
    if (a->c->transposed.times)
        return call_product(a, point, v, out);

    const firk_pattern *pattern = firk_linear_pattern(&a->linearisation);
    const double *restrict x = N_VGetArrayPointer(v), *restrict J = point->J;
    double *restrict result = N_VGetArrayPointer(out);
    for (int j = 0, p = 0; j < pattern->n; j++) {
        double sum = 0;

        for (const int end = pattern->start[j + 1]; p < end; p++)
            sum += J[p] * x[pattern->row[p]];
        result[j] = sum;
    }
    return FIRK_OK;
}

static int backward_times(N_Vector v, N_Vector out, double t, N_Vector lambda, N_Vector f,
                          void *data, N_Vector tmp)
{
    firk_adjoint *a = data;
    firk_linear_point *point = NULL;
    firk_status status = firk_linearise_at(a, t, &point);

    (void)lambda, (void)f, (void)tmp;
    if (status == FIRK_OK)
        status = call_product(a, point, v, out);
    N_VScale(-1, out, out);
    return firk_adjoint_flag(a, status);
}

/* The backward solver's M' - gamma (-J') is the transpose of the user's matrix for -gamma. */
static int backward_setup(double t, N_Vector lambda, N_Vector f, sunbooleantype jok,
                          sunbooleantype *jcur, double gamma, void *data)
{
    firk_adjoint *a = data;
    const firk_model *model = a->c->model;
    firk_linear_point *point = NULL;
    const firk_status status = firk_linearise_at(a, t, &point);

    (void)lambda, (void)f;
    if (status != FIRK_OK)
        return firk_adjoint_flag(a, status);
    return model->prec_setup(t, y_of(a, point), f_of(a, point), jok, jcur, -gamma,
                             model->user_data);
}

static int backward_solve(double t, N_Vector lambda, N_Vector f, N_Vector r, N_Vector z,
                          double gamma, double delta, int side, void *data)
{
    firk_adjoint *a = data;
    firk_linear_point *point = NULL;
    const firk_status status = firk_linearise_at(a, t, &point);

    (void)lambda, (void)f;
    if (status != FIRK_OK)
        return firk_adjoint_flag(a, status);
    return a->c->transposed.solve(t, y_of(a, point), f_of(a, point), r, z, -gamma, delta, side,
                                  a->c->model->user_data);
}

firk_status firk_use_transposed(firk_adjoint *a)
{
    const firk_companion *c = a->c;

    a->backward->settings.method.stage.linear.kind = FIRK_LINEAR_KRYLOV;
    FIRK_TRY(firk_set_jacobian_times(a->backward, NULL, backward_times));
    if (!c->transposed.solve)
        return FIRK_OK;
    return firk_set_preconditioner(a->backward, c->model->prec_setup ? backward_setup : NULL,
                                   backward_solve);
}

static int backward_mass(N_Vector v, N_Vector out, double t, void *data)
{
    const firk_model *model = ((const firk_adjoint *)data)->c->model;

    return model->mass->times(v, out, t, model->user_data);
}

/* For a symmetric M, <u, M M u> = <M u, M u>. */
firk_status firk_use_mass_operator(firk_adjoint *a)
{
    firk_model *model = a->c->model;
    const firk_space *space = a->c->space;
    const firk_block u = work(a, 1), once = work(a, 2), twice = work(a, 3);

    firk_scale(space, 1, u, 1 / firk_max_norm(space, a->c->solver->trajectory.weights),
               a->c->solver->trajectory.weights);
    firk_add_constant(space, u, 1);
    firk_roughen(space, u);
    FIRK_TRY(firk_mass_apply(model, 1, once, u));
    FIRK_TRY(firk_mass_apply(model, 1, twice, once));

    const double square = firk_dot(space, 1, once, once);
    if (fabs(firk_dot(space, 1, u, twice) - square) > sqrt(DBL_EPSILON) * square)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "an adjoint without matrices needs a symmetric mass operator");
    return firk_adjoint_check(
        a, firk_set_mass_operator(a->backward, backward_mass, model->mass->singular));
}
