/* The gradient of a cost: runs the adjoint back through the terms, at tolerances that follow it. */
#include "sensitivity/adjoint.h"
#include "sensitivity/record.h"

#include <float.h>
#include <stdlib.h>

/* lambda and q are accurate relative to themselves down to this share of the largest component. */
static const double floor_share = 0.01;

/* Before it has grown, lambda is taken to be this share of g_y times the length of the run. */
static const double seed_share = 1e-4;

/*
 * Over this share of the run, while lambda rises from zeros, it is taken to be all of that product.
 * A component that will not grow so far is stiff, and forgets the errors of that time.
 */
static const double rising_share = 0.01;

/*
 * The error test is that of a step's interpolant, because f may be rough inside it. But the adjoint
 * is linear, with coefficients that the run has resolved, and only the ends of its steps count.
 * With its rtol this many times the run's, up to the loosest, nine in ten gradients of random
 * networks are still within a tenth of the run's.
 */
static const double slack = 10, loosest_rtol = 1e-3;

/* In tolerances: the solver's own aim for the stages, and the closest that is asked of it. */
static const double usual_solve = 1e-3, closest_solve = 1e-6;

enum {
    SEED_SAMPLES = 16
};

enum {
    SIZE, /* |y| plus its tolerance, at the time in hand */
    BY_Y,
    SPARE,
    COLUMNS
};

typedef struct {
    double largest, cost; /* the largest |lambda_i| and |lambda_i y_i| */
} sizes;

typedef struct {
    firk_adjoint adjoint;
    firk_companion *c;
    double rtol;
    sizes reached;  /* so far, or as the seed says */
    sizes rising;   /* as guessed from the end of the run */
    double t_risen; /* back to this time */
    firk_block columns;
    double *by_p; /* what the terms see */
} gradient;

static firk_block column(const gradient *g, int j)
{
    return firk_column(g->c->space, g->columns, j);
}

/* Raises the sizes reached to those of `factor` times v, as a lambda at the point. */
static firk_status take_sizes(gradient *g, const firk_linear_point *point, double factor,
                              firk_block v)
{
    const firk_space *space = g->c->space;
    const firk_block size = column(g, SIZE), spare = column(g, SPARE);

    FIRK_TRY(firk_weights_at(g->c->solver, point->y, spare));
    firk_reciprocal(space, spare, spare);
    firk_magnitude(space, size, point->y);
    firk_sum(space, 1, size, 1, size, 1, spare);
    firk_multiply(space, 1, spare, size, v);
    g->reached.largest = firk_max(g->reached.largest, factor * firk_max_norm(space, v));
    g->reached.cost = firk_max(g->reached.cost, factor * firk_max_norm(space, spare));
    return FIRK_OK;
}

/* Samples g_y where that needs no replay, in the interval that holds t: f may differ elsewhere. */
static firk_status seed_size(gradient *g, double t)
{
    firk_adjoint *a = &g->adjoint;
    firk_interval *interval = NULL;

    FIRK_TRY(firk_find_interval(g->c->solver, t, &interval));
    const double span = interval->t_start - t;
    const bool is_first = g->reached.largest == 0;
    for (int i = 0; a->integrand && i < SEED_SAMPLES && span != 0; i++) {
        firk_linear_point *point = NULL;

        FIRK_TRY(firk_point_at(&a->linearisation, t + span * (i + 0.5) / SEED_SAMPLES, &point));
        FIRK_TRY(firk_need_forcing(a, point));
        FIRK_TRY(take_sizes(g, point, seed_share * fabs(span), point->forcing));
    }
    if (is_first) {
        g->rising = (sizes){g->reached.largest / seed_share, g->reached.cost / seed_share};
        g->t_risen = t + rising_share * span;
    }
    return FIRK_OK;
}

/*
 * A cost has no units that the user's atol could know. lambda_i y_i has those of the cost, so the
 * largest such product sets the floor of every component, and of the gradient. Both factors must be
 * of one time: lambda may be huge where y has yet to grow.
 */
static firk_status set_tolerances(gradient *g)
{
    const firk_space *space = g->c->space;
    firk_solver *backward = g->adjoint.backward;
    const firk_block atol = column(g, SPARE);
    firk_linear_point *point = NULL;

    FIRK_TRY(firk_point_at(&g->adjoint.linearisation, backward->trajectory.t, &point));
    FIRK_TRY(take_sizes(g, point, 1, backward->trajectory.u));

    /* The floor is the harmonic mean of cost / |y_i| and the largest component. */
    const bool is_rising = g->c->solver->direction * (backward->trajectory.t - g->t_risen) > 0;
    const double largest = firk_max(g->reached.largest, is_rising ? g->rising.largest : 0);
    const double cost = firk_max(g->reached.cost, is_rising ? g->rising.cost : 0);
    const bool has_size = firk_min(cost, largest) > sqrt(DBL_MIN);
    firk_scale(space, 1, atol, has_size ? largest / cost : 0, column(g, SIZE));
    firk_add_constant(space, atol, 1);
    firk_reciprocal(space, atol, atol);
    firk_scale(space, 1, atol, g->rtol * (has_size ? 2 * floor_share * largest : g->rtol), atol);
    FIRK_TRY(firk_adjoint_check(
        &g->adjoint,
        firk_set_vector_tolerances(backward, g->rtol, firk_view(space, atol, FIRK_SHELL_C))));
    if (!g->adjoint.q)
        return FIRK_OK;

    /* The scales of the parameters may be mere ones, so the gradient itself has a say. */
    const firk_part_state *q = &backward->companion->parts[FIRK_QUADRATURE];
    const double reached = firk_max_norm(q->space, q->members->value);
    const double scale = firk_max(firk_min(cost, reached), seed_share * cost);
    const double least = g->rtol * (has_size ? floor_share * scale : g->rtol);
    return firk_adjoint_check(
        &g->adjoint, firk_set_part_tolerances(backward, FIRK_QUADRATURE, 0, g->rtol, least, NULL));
}

/*
 * lambda forgets a solve error in its stiff components, but q integrates it, times the rates of
 * fast reactions. So the stages are solved until that would stay within q's tolerance, even if all
 * errors of the run had one sign.
 */
static firk_status set_solve_tolerance(gradient *g)
{
    firk_adjoint *a = &g->adjoint;
    const firk_companion *c = g->c;
    const firk_member *q = a->backward->companion->parts[FIRK_QUADRATURE].members;
    const double length = fabs(c->solver->t_returned - c->record->intervals[0].t_start);
    const firk_block error = column(g, SPARE);
    firk_linear_point *point = NULL;
    double rate = 0;

    FIRK_TRY(firk_adjoint_check(a, firk_weights_at(a->backward, a->backward->trajectory.u, error)));
    firk_reciprocal(c->space, error, error);
    firk_roughen(c->space, error);
    FIRK_TRY(firk_point_at(&a->linearisation, a->backward->trajectory.t, &point));
    FIRK_TRY(firk_parameter_product(a, point, firk_view(c->space, error, FIRK_SHELL_C), a->unused));
    for (int k = 0; k < c->parameters.count; k++)
        rate = firk_max(rate, fabs(a->unused[k]) * c->parameters.scales[k]);

    const double allowed =
        q->atol +
        q->rtol * firk_max_norm(a->backward->companion->parts[FIRK_QUADRATURE].space, q->value);
    const bool is_harmless = usual_solve * rate * length <= allowed;
    a->backward->settings.method.stage.stage_tolerance =
        is_harmless ? 0 : firk_max(allowed / (rate * length), closest_solve);
    return FIRK_OK;
}

static int monitor(double t, N_Vector lambda, void *data)
{
    gradient *g = data;
    firk_status status = set_tolerances(g);

    (void)t;
    (void)lambda;
    if (status == FIRK_OK && g->adjoint.q)
        status = set_solve_tolerance(g);
    return firk_adjoint_flag(&g->adjoint, status) == 0 ? 0 : -1;
}

/* From zeros a solver would start with a step of one tolerance. The run knows the time scale. */
static firk_status choose_first_step(gradient *g)
{
    const bool from_zeros = firk_max_norm(g->c->space, g->adjoint.backward->trajectory.u) == 0;

    return firk_set_first_step(g->adjoint.backward,
                               from_zeros ? fabs(g->c->solver->first_step) : 0);
}

static firk_status go_back_to(gradient *g, double t)
{
    firk_adjoint *a = &g->adjoint;
    firk_solver *backward = a->backward;

    if (t == backward->trajectory.t)
        return FIRK_OK;
    FIRK_TRY(seed_size(g, backward->trajectory.t));
    FIRK_TRY(set_tolerances(g));
    FIRK_TRY(firk_adjoint_check(a, firk_set_stop_time(backward, t)));
    FIRK_TRY(firk_adjoint_settle(a));
    FIRK_TRY(choose_first_step(g));
    return firk_adjoint_check(a, firk_advance(backward, t, a->lambda, NULL));
}

/* dG/dy = M' lambda and dG/dp, where the backward solver stands. */
static firk_status read_gradient(gradient *g)
{
    const firk_companion *c = g->c;
    firk_solver *backward = g->adjoint.backward;

    for (int k = 0; k < c->parameters.count; k++)
        g->by_p[k] = g->adjoint.q
                         ? backward->companion->parts[FIRK_QUADRATURE].members->value.data[k] /
                               c->parameters.scales[k]
                         : 0;
    if (backward->model.mass)
        return firk_mass_apply(&backward->model, 1, column(g, BY_Y), backward->trajectory.u);
    firk_copy(c->space, 1, column(g, BY_Y), backward->trajectory.u);
    return FIRK_OK;
}

static firk_status add_term(gradient *g, firk_cost_fn term, int k)
{
    const firk_companion *c = g->c;
    firk_adjoint *a = &g->adjoint;
    firk_solver *backward = a->backward;
    const firk_block by_y = column(g, BY_Y);
    firk_linear_point *point = NULL;
    sunindextype where = -1;

    FIRK_TRY(read_gradient(g));
    FIRK_TRY(firk_point_at(&a->linearisation, backward->trajectory.t, &point));
    FIRK_TRY(firk_call_cost(a, term, k, point, by_y, g->by_p));
    if (!firk_is_finite(c->space, by_y, &where))
        return firk_fail(&c->model->error, FIRK_ERR_NOT_FINITE,
                         "the derivative of term %d by component %lld is not finite", k,
                         (long long)where);
    firk_linearisation_forget(&a->linearisation);
    FIRK_TRY(set_tolerances(g));
    FIRK_TRY(firk_adjoint_jump(a, by_y, g->by_p));
    for (int j = 0; a->q && j < c->parameters.count; j++)
        NV_DATA_S(a->q)[j] = g->by_p[j] * c->parameters.scales[j];
    if (!a->q)
        return FIRK_OK;
    return firk_adjoint_check(
        a, firk_set_quadrature(backward, backward->companion->quadrature->g, a->q));
}

static firk_status start(gradient *g, bool with_parameters)
{
    firk_companion *c = g->c;
    firk_adjoint *a = &g->adjoint;

    FIRK_TRY(firk_need_work(c));
    FIRK_TRY(firk_adjoint_init(a, c->solver->t_returned, with_parameters));
    FIRK_TRY(firk_block_alloc(c->space, COLUMNS, &g->columns, &c->model->error));
    g->by_p = calloc((size_t)c->parameters.count + 1, sizeof *g->by_p);
    if (!g->by_p)
        return firk_no_memory(&c->model->error, "the adjoint");
    FIRK_TRY(firk_update_weights(c->solver));
    firk_choose_increment(c);
    g->rtol = firk_effective_rtol(c->solver);
    g->rtol = firk_max(g->rtol, firk_min(slack * g->rtol, loosest_rtol));
    if (!(c->model->jacobian || c->transposed.times) || (with_parameters && !a->product))
        g->rtol = firk_max(g->rtol, firk_difference_noise(c));
    return firk_adjoint_check(a, firk_set_monitor(a->backward, monitor, g));
}

static firk_status run(gradient *g, firk_cost_fn term, int count, const double *times)
{
    for (int k = count - 1; k >= 0; k--) {
        FIRK_TRY(go_back_to(g, times[k]));
        FIRK_TRY(add_term(g, term, k));
    }
    FIRK_TRY(go_back_to(g, g->c->record->intervals[0].t_start));
    return read_gradient(g);
}

static firk_status check_times(firk_solver *solver, firk_cost_fn term, int count,
                               const double *times)
{
    firk_error *error = &solver->model.error;
    firk_interval *interval = NULL;

    FIRK_TRY(firk_find_interval(solver, solver->t_returned, &interval));
    if (count < 0 || (count > 0 && (!times || !term)))
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "terms need a count >= 0, as many times, and a callback");

    const double first = solver->companion->record->intervals[0].t_start, last = solver->t_returned;
    const double direction = last < first ? -1 : 1;
    for (int k = 0; k < count; k++) {
        if (!(direction * (times[k] - first) >= 0 && direction * (last - times[k]) >= 0))
            return firk_fail(error, FIRK_ERR_ARGUMENT,
                             "times[%d] = %.17g is outside the record, which goes from %.17g to "
                             "%.17g",
                             k, times[k], first, last);
        if (k > 0 && direction * (times[k] - times[k - 1]) < 0)
            return firk_fail(error, FIRK_ERR_ARGUMENT, "times[%d] comes before times[%d]", k,
                             k - 1);
    }
    return FIRK_OK;
}

static firk_status check_request(firk_solver *solver, bool has_product, N_Vector by_y0, bool by_p)
{
    const firk_parameters *parameters = &solver->companion->parameters;
    firk_error *error = &solver->model.error;

    if (by_y0)
        FIRK_TRY(firk_space_check(&solver->model.space, by_y0, "by_y0", error));
    if (by_p && (parameters->count == 0 || (!has_product && !parameters->addresses)))
        return firk_fail(error, FIRK_ERR_ARGUMENT, "by_p needs firk_set_parameters%s",
                         has_product ? "" : ", with the addresses for differences");
    if (solver->model.implicit)
        return firk_fail(
            error, FIRK_ERR_UNSUPPORTED,
            "firk_gradient needs M y' = f; a backward solver with firk_retrace does not");
    if (firk_block_exists(solver->settings.method.index))
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "gradients are computed for index 1 only, and a higher index is declared");
    return FIRK_OK;
}

static firk_status deliver(const gradient *g, N_Vector by_y0, double *by_p)
{
    firk_companion *c = g->c;
    bool has_zero = false;

    if (by_y0)
        firk_export(c->space, by_y0, column(g, BY_Y));
    for (int k = 0; by_p && k < c->parameters.count; k++) {
        by_p[k] = g->by_p[k];
        has_zero = has_zero || (by_p[k] == 0 && !g->adjoint.product && c->parameters.addresses[k]);
    }
    return has_zero ? firk_check_parameters_are_read(c) : FIRK_OK;
}

firk_status firk_gradient(firk_solver *solver, firk_cost_fn integrand, firk_cost_fn term, int count,
                          const double *times, firk_parameter_product_fn product, N_Vector by_y0,
                          double *by_p)
{
    FIRK_TRY(firk_admit(solver, FIRK_IDLE));
    FIRK_TRY(check_times(solver, term, count, times));
    FIRK_TRY(check_request(solver, product != NULL, by_y0, by_p != NULL));

    gradient g = {.adjoint = {solver->companion, integrand, .product = product},
                  .c = solver->companion};
    firk_status status = start(&g, by_p != NULL);
    if (status == FIRK_OK)
        status = run(&g, term, count, times);
    if (status == FIRK_OK)
        status = deliver(&g, by_y0, by_p);
    firk_adjoint_free(&g.adjoint);
    firk_block_free(&g.columns);
    free(g.by_p);
    /* The user's matrix and set-ups have served the adjoint, and no longer fit the last step. */
    if (solver->model.linear_solver || solver->companion->transposed.times)
        firk_drop_stepper(solver);
    return firk_leave(solver, status);
}
