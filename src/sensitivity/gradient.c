/* The gradient of a cost: runs the adjoint back through the terms, at tolerances that follow it. */
#include "sensitivity/adjoint.h"
#include "sensitivity/record.h"

#include <float.h>
#include <stdlib.h>

/* lambda and q are accurate relative to themselves down to this share of the largest component. */
static const double floor_share = 0.01;

/* Before it has grown, lambda is taken to be this share of g_y times the length of the run. */
static const double seed_share = 1e-4;

enum {
    SEED_SAMPLES = 16
};

enum {
    PEAK, /* the largest |y| of the run, plus its tolerance */
    SIZE, /* the largest |lambda| so far */
    BY_Y,
    COLUMNS
};

typedef struct {
    firk_adjoint adjoint;
    firk_companion *c;
    double rtol;
    firk_block columns;
    N_Vector atol;
    double *by_p; /* what the terms see */
} gradient;

static firk_block column(const gradient *g, int j)
{
    return (firk_block){g->columns.data + (size_t)j * g->c->space->stride, NULL};
}

static void raise_magnitudes(const firk_space *space, firk_block largest, double factor,
                             firk_block v)
{
    for (sunindextype i = 0; i < space->n; i++)
        largest.data[i] = firk_max(largest.data[i], factor * fabs(v.data[i]));
}

static firk_status find_peaks(gradient *g)
{
    const firk_companion *c = g->c;
    const firk_block peak = column(g, PEAK);

    FIRK_TRY(firk_update_weights(c->solver));
    firk_reciprocal(c->space, peak, c->solver->trajectory.weights);
    for (size_t j = 0; j < c->record->count; j++) {
        const firk_interval *interval = &c->record->intervals[j];

        if (firk_block_exists(interval->ends))
            raise_magnitudes(c->space, peak, 1, interval->ends);
        for (size_t i = 0; i < interval->count; i++)
            raise_magnitudes(c->space, peak, 1, interval->steps[i].columns);
    }
    return FIRK_OK;
}

/* Samples g_y where that needs no replay, in the interval that holds t: f may differ elsewhere. */
static firk_status seed_size(gradient *g, double t)
{
    firk_adjoint *a = &g->adjoint;
    firk_interval *interval = NULL;

    FIRK_TRY(firk_find_interval(g->c->solver, t, &interval));
    const double span = interval->t_start - t;
    for (int i = 0; a->integrand && i < SEED_SAMPLES && span != 0; i++) {
        firk_linear_point *point = NULL;

        FIRK_TRY(firk_point_at(&a->linearisation, t + span * (i + 0.5) / SEED_SAMPLES, &point));
        FIRK_TRY(firk_need_forcing(a, point));
        raise_magnitudes(g->c->space, column(g, SIZE), seed_share * fabs(span), point->forcing);
    }
    return FIRK_OK;
}

/*
 * A cost has no units that the user's atol could know. lambda_i y_i has those of the cost, so the
 * largest such product sets the floor of every component, and of the gradient.
 */
static firk_status set_tolerances(gradient *g)
{
    const firk_space *space = g->c->space;
    firk_solver *backward = g->adjoint.backward;
    const double *peak = column(g, PEAK).data, *size = column(g, SIZE).data;
    double *atol = N_VGetArrayPointer(g->atol);
    double cost = 0;

    raise_magnitudes(space, column(g, SIZE), 1, backward->trajectory.u);
    const double largest = firk_max_norm(space, column(g, SIZE));
    for (sunindextype i = 0; i < space->n; i++)
        cost = firk_max(cost, size[i] * peak[i]);
    for (sunindextype i = 0; i < space->n; i++)
        atol[i] =
            g->rtol * (largest > 0 ? floor_share * firk_min(cost / peak[i], largest) : g->rtol);
    FIRK_TRY(firk_set_vector_tolerances(backward, g->rtol, g->atol));
    if (!g->adjoint.q)
        return FIRK_OK;

    /* The scales of the parameters may be mere ones, so the gradient itself has a say. */
    const firk_part_state *q = &backward->companion->parts[FIRK_QUADRATURE];
    const double reached = firk_max_norm(q->space, q->members->value);
    const double scale = firk_max(firk_min(cost, reached), seed_share * cost);
    return firk_set_part_tolerances(backward, FIRK_QUADRATURE, 0, g->rtol,
                                    g->rtol * (scale > 0 ? floor_share * scale : g->rtol), NULL);
}

static int monitor(double t, N_Vector lambda, void *data)
{
    (void)t;
    (void)lambda;
    return set_tolerances(data) == FIRK_OK ? 0 : -1;
}

static firk_status go_back_to(gradient *g, double t)
{
    firk_adjoint *a = &g->adjoint;
    firk_solver *backward = a->backward;

    if (t == backward->trajectory.t)
        return FIRK_OK;
    FIRK_TRY(seed_size(g, backward->trajectory.t));
    FIRK_TRY(firk_adjoint_check(a, set_tolerances(g)));
    FIRK_TRY(firk_adjoint_check(a, firk_set_stop_time(backward, t)));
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

static firk_status divide_by_mass(firk_solver *backward, firk_mass_solver **solver, firk_block v)
{
    if (!*solver)
        FIRK_TRY(firk_mass_solver_create(solver, &backward->model, 0));
    if (!firk_mass_is_singular(*solver))
        return firk_mass_solve(*solver, 1, v);
    return firk_fail(&backward->model.error, FIRK_ERR_UNSUPPORTED,
                     "with a singular mass matrix a cost can only be an integral");
}

static firk_status add_term(gradient *g, firk_cost_fn term, int k, firk_mass_solver **mass_solver)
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
    if (backward->model.mass)
        FIRK_TRY(firk_adjoint_check(a, divide_by_mass(backward, mass_solver, by_y)));
    FIRK_TRY(firk_adjoint_check(a, firk_rewind(backward)));
    firk_copy(c->space, 1, backward->trajectory.u, by_y);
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
    g->atol = firk_clone(c->space->like);
    g->by_p = calloc((size_t)c->parameters.count + 1, sizeof *g->by_p);
    if (!g->atol || !g->by_p)
        return firk_no_memory(&c->model->error, "the adjoint");
    FIRK_TRY(find_peaks(g));
    firk_choose_increment(c);
    g->rtol = firk_effective_rtol(c->solver);
    if (!c->model->jacobian || (with_parameters && !a->product))
        g->rtol = firk_max(g->rtol, firk_difference_noise(c));
    return firk_adjoint_check(a, firk_set_monitor(a->backward, monitor, g));
}

/* A singular M leaves part of lambda to the algebraic equations. */
static firk_status make_consistent(gradient *g)
{
    firk_adjoint *a = &g->adjoint;

    if (!a->backward->model.mass || !a->integrand)
        return FIRK_OK;
    FIRK_TRY(seed_size(g, a->backward->trajectory.t));
    FIRK_TRY(firk_adjoint_check(a, set_tolerances(g)));
    return firk_adjoint_check(a, firk_make_consistent(a->backward, NULL));
}

static firk_status run(gradient *g, firk_cost_fn term, int count, const double *times)
{
    firk_mass_solver *mass_solver = NULL;
    firk_status status = make_consistent(g);

    for (int k = count - 1; k >= 0 && status == FIRK_OK; k--) {
        status = go_back_to(g, times[k]);
        if (status == FIRK_OK)
            status = add_term(g, term, k, &mass_solver);
    }
    firk_mass_solver_destroy(mass_solver);
    FIRK_TRY(status);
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
    bool has_effect = !by_p || g->adjoint.product || !c->parameters.probed || c->parameters.seen;

    if (by_y0)
        firk_export(c->space, by_y0, column(g, BY_Y));
    for (int k = 0; by_p && k < c->parameters.count; k++) {
        by_p[k] = g->by_p[k];
        has_effect = has_effect || by_p[k] != 0;
    }
    return has_effect ? FIRK_OK : firk_refuse_unread_parameters(c);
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
    if (g.atol)
        N_VDestroy(g.atol);
    /* The callback has filled the user's matrix, where their linear solver may keep its factors. */
    if (solver->model.linear_solver)
        firk_drop_stepper(solver);
    return firk_leave(solver, status);
}
