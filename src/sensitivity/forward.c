/*
 * The stage equations of the sensitivities, M x_i = h (J_i S_i + df/dp), with S = s + A x and the
 * Jacobian J_i of each stage. They are the derivatives of the state's own, so the result is the
 * derivative of the step that was taken.
 */
#include "sensitivity/companion.h"

#include <float.h>

/* Beyond this many of its own lengths, the last step says nothing about the next. */
static const double max_extrapolation = 20;

/* The error, in tolerances, that a one-sided difference of a correction may bring in. */
static const double rough_error = 1e-3;

enum {
    STAGES = FIRK_MAX_BUILTIN_STAGES,
    /* The algebraic equations are linear, but their Jacobian may be a difference. */
    MOST_SETTLING_MOVES = 8
};

firk_status firk_sensitivity_weights(firk_companion *c, int k)
{
    const firk_space *space = c->space;
    const firk_member *member = &c->parts[FIRK_SENSITIVITIES].members[k];
    const firk_block allowed = member->weights, size = firk_work(c, FIRK_MOVED_Y);
    const double scale = firk_parameter_scale(c, k);
    sunindextype where = -1;
    char place[FIRK_PLACE_SIZE];

    if (firk_has_own_tolerances(member)) {
        firk_member_allowance(member, space, member->value, allowed);
    } else {
        firk_scale(space, 1, size, scale, member->value);
        if (firk_weights_at(c->solver, size, allowed) != FIRK_OK)
            return firk_fail(&c->model->error, FIRK_ERR_WEIGHTS, "in sensitivity %d, %s", k,
                             c->model->error.message);
        firk_scale(space, 1, allowed, scale, allowed);
        firk_reciprocal(space, allowed, allowed);
    }
    if (!c->forward.df) { /* no step is short enough to remove the rounding of a difference */
        firk_magnitude(space, size, c->solver->trajectory.u);
        firk_sum(space, 1, allowed, 1, allowed, firk_difference_noise(c) / scale, size);
        firk_magnitude(space, size, member->value);
        firk_sum(space, 1, allowed, 1, allowed, firk_difference_noise(c), size);
    }
    if (member->atol < DBL_MIN && firk_least(space, allowed, &where) < DBL_MIN)
        return firk_fail(&c->model->error, FIRK_ERR_WEIGHTS,
                         "rtol |s| + atol vanishes for %s of sensitivity %d; give it a positive "
                         "atol",
                         firk_place(place, where), k);
    firk_reciprocal(space, member->weights, allowed);
    return FIRK_OK;
}

firk_status firk_call_sensitivity(firk_companion *c, firk_part part, const firk_site *site)
{
    const bool of_f = part == FIRK_SENSITIVITIES;
    const firk_forward *forward = &c->forward;
    const int flag = (of_f ? forward->df : c->quadrature->dg)(
        c->parts[part].count, site->t, firk_view(c->space, site->y, FIRK_SHELL_A),
        firk_view(c->space, site->yp, FIRK_SHELL_B), forward->s.vectors, forward->sp.vectors,
        (of_f ? &forward->out : &c->quadrature->out)->vectors, c->model->user_data);

    c->parts[part].counts[FIRK_RHS_EVALS]++;
    for (int k = 0; flag == 0 && of_f && c->model->implicit && k < forward->batch; k++)
        N_VScale(-1, forward->out.vectors[k], forward->out.vectors[k]); /* f is -F */
    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(
        &c->model->error, flag > 0 ? FIRK_ERR_RHS_REPEATED : FIRK_ERR_RHS,
        of_f ? "the sensitivity callback" : "the quadrature's sensitivity callback", flag, site->t);
}

firk_status firk_sensitivity_rhs(firk_companion *c, const firk_site *site, int first)
{
    const firk_forward *forward = &c->forward;

    if (!forward->df) {
        c->parts[FIRK_SENSITIVITIES].counts[FIRK_RHS_EVALS]++;
        return firk_differentiate(c, FIRK_SENSITIVITIES, site,
                                  (firk_direction){firk_member_column(c, first, FIRK_AT_S),
                                                   firk_member_column(c, first, FIRK_AT_SP), first},
                                  firk_member_column(c, first, FIRK_AT_OUT));
    }
    for (int k = 0; k < forward->batch; k++) {
        firk_views_show(&forward->s, k, firk_member_column(c, k, FIRK_AT_S));
        firk_views_show(&forward->sp, k, firk_member_column(c, k, FIRK_AT_SP));
        firk_views_show(&forward->out, k, firk_member_column(c, k, FIRK_AT_OUT));
    }
    return firk_call_sensitivity(c, FIRK_SENSITIVITIES, site);
}

static firk_status stages_by_callback(firk_companion *c, const firk_solved_step *step)
{
    const firk_forward *forward = &c->forward;

    for (int i = 0; i < step->scheme->tableau.s; i++) {
        for (int k = 0; k < forward->batch; k++) {
            const firk_follower *follower = &forward->followers[k];
            const firk_block sp = firk_member_column(c, k, FIRK_AT_SP);

            firk_scale(c->space, 1, sp, 1 / step->h, firk_column(c->space, follower->x, i));
            firk_views_show(&forward->s, k, firk_column(c->space, follower->Y, i));
            firk_views_show(&forward->sp, k, sp);
            firk_views_show(&forward->out, k, firk_column(c->space, follower->f, i));
        }
        FIRK_TRY(firk_call_sensitivity(c, FIRK_SENSITIVITIES, &c->sites[i]));
    }
    return FIRK_OK;
}

/*
 * Once the corrections are small, only they are differenced. That halves the calls, and the
 * rounding of the last whole difference stays as it is, so it cannot stall the iteration.
 */
static firk_status stage_by_products(firk_companion *c, int k, int i)
{
    const firk_space *space = c->space;
    const firk_follower *follower = c->forward.followers;
    const firk_block S = firk_column(space, follower->Y, i), f = firk_column(space, follower->f, i);
    const firk_block last_S = firk_column(space, c->forward.extra, i);

    if (c->model->implicit) {
        const firk_block sp = firk_member_column(c, k, FIRK_AT_SP);

        firk_scale(space, 1, sp, 1 / c->solver->trajectory.h_trying,
                   firk_column(space, follower->x, i));
        return firk_differentiate(c, FIRK_SENSITIVITIES, &c->sites[i], (firk_direction){S, sp, k},
                                  f);
    }
    if (follower->count == 0 || follower->size * c->increment > rough_error) {
        FIRK_TRY(firk_differentiate(c, FIRK_SENSITIVITIES, &c->sites[i],
                                    (firk_direction){.s = S, .k = k}, f));
    } else {
        firk_sum(space, 1, last_S, 1, S, -1, last_S);
        FIRK_TRY(firk_rough_product(c, &c->sites[i], firk_column(space, c->f, i), last_S, f));
        firk_sum(space, 1, f, 1, f, 1, firk_column(space, follower->last_f, i));
    }
    firk_copy(space, 1, last_S, S);
    return FIRK_OK;
}

static firk_status evaluate_stages(firk_companion *c, const firk_solved_step *step, int first)
{
    if (c->forward.df)
        return stages_by_callback(c, step);
    c->parts[FIRK_SENSITIVITIES].counts[FIRK_RHS_EVALS] += step->scheme->tableau.s;
    if (firk_block_exists(c->forward.jacobians))
        return firk_stages_by_matrices(c, first, step->scheme->tableau.s);
    for (int i = 0; i < step->scheme->tableau.s; i++)
        FIRK_TRY(stage_by_products(c, first, i));
    return FIRK_OK;
}

/* How the last step's Legendre terms give the next one's slopes, and grow by its end. */
typedef struct {
    int degree; /* 0 if they say nothing */
    double slopes[STAGES][STAGES], growth[STAGES];
} extrapolation;

static void tabulate(const firk_interpolant *last, const firk_solved_step *step, extrapolation *e)
{
    const firk_tableau *tableau = &step->scheme->tableau;

    e->degree =
        step->continues && fabs(step->h) <= max_extrapolation * fabs(last->h) ? last->degree : 0;
    if (e->degree == 0)
        return;
    const double ratio = step->h / last->h;
    firk_legendre_row(e->degree, 1 + ratio, 0, e->growth);
    for (int i = 0; i < tableau->s; i++) {
        firk_legendre_row(e->degree, 1 + ratio * tableau->c[i], 1, e->slopes[i]);
        for (int j = 0; j < e->degree; j++)
            e->slopes[i][j] *= ratio;
    }
}

/* As for the state, the series is cut off at its smallest pair of terms. */
static void predict(const firk_space *space, const firk_member *member, const extrapolation *e,
                    int s)
{
    double terms[STAGES], rows[STAGES * STAGES];
    double smallest = INFINITY;
    int degree = e->degree;

    if (degree == 0) {
        firk_zero(space, s, member->x);
        return;
    }
    firk_norms(space, e->degree, member->last.a, member->weights, terms);
    for (int k = 1; k < e->degree; k++) {
        const double pair = terms[k - 1] * e->growth[k - 1] + terms[k] * e->growth[k];

        degree = pair <= smallest ? k + 1 : degree;
        smallest = firk_min(pair, smallest);
    }
    for (int i = 0; i < s; i++)
        for (int j = 0; j < degree; j++)
            rows[i * degree + j] = e->slopes[i][j];
    firk_combine(space, member->x, (firk_coefficients){s, degree, rows}, member->last.a);
}

/* A sensitivity has the index of its variable, and so its tolerance is relaxed alike. */
static void relax(firk_companion *c, const firk_solved_step *step, firk_block weights)
{
    const firk_block factors = firk_work(c, FIRK_MOVED_Y);

    firk_reciprocal(c->space, factors, c->solver->trajectory.weights);
    firk_multiply(c->space, 1, factors, step->weights, factors);
    firk_multiply(c->space, 1, weights, factors, weights);
}

static firk_status solve_batch(firk_companion *c, const firk_solved_step *step, int first,
                               const extrapolation *e, bool *stale)
{
    firk_part_state *part = &c->parts[FIRK_SENSITIVITIES];
    const firk_forward *forward = &c->forward;

    for (int k = 0; k < forward->batch; k++) {
        const firk_member *member = &part->members[first + k];

        FIRK_TRY(firk_sensitivity_weights(c, first + k));
        if (firk_block_exists(c->solver->settings.method.index))
            relax(c, step, member->weights);
        predict(c->space, member, e, step->scheme->tableau.s);
        firk_follower_begin(&forward->followers[k], step->stage, member->x, member->value,
                            member->weights);
    }
    for (int left = forward->batch; left > 0;) {
        FIRK_TRY(evaluate_stages(c, step, first));
        for (int k = 0; k < forward->batch; k++) {
            firk_follower *follower = &forward->followers[k];

            if (follower->converged)
                continue;
            const firk_status status = firk_follower_correct(follower, step->stage, step->fixed);
            part->counts[FIRK_ITERATIONS]++;
            if (status == FIRK_RETRY)
                *stale = firk_follower_failed(step->stage);
            FIRK_TRY(status);
            left -= follower->converged;
        }
    }
    return FIRK_OK;
}

static firk_status prepare_differences(firk_companion *c, int s)
{
    const bool by_matrices = firk_block_exists(c->forward.jacobians);

    for (int i = 0; i < s && !c->model->implicit && (!by_matrices || c->forward.one_sided); i++)
        FIRK_TRY(firk_moved_rhs(c, &c->sites[i], (firk_direction){.k = -1}, 0,
                                firk_column(c->space, c->f, i)));
    return by_matrices ? firk_take_stage_jacobians(c, s) : FIRK_OK;
}

firk_status firk_follow_sensitivities(firk_companion *c, const firk_solved_step *step,
                                      firk_follow_report *report)
{
    const firk_part_state *part = &c->parts[FIRK_SENSITIVITIES];
    const long before = part->counts[FIRK_ITERATIONS];
    extrapolation e;

    if (!c->forward.df)
        FIRK_TRY(prepare_differences(c, step->scheme->tableau.s));
    tabulate(&part->members[0].last, step, &e);
    for (int first = 0; first < part->count; first += c->forward.batch) {
        FIRK_TRY(solve_batch(c, step, first, &e, &report->stale));
        if (!step->fixed)
            FIRK_TRY(firk_judge_sensitivities(c, step, first, report));
        if (report->error > 1 || report->dense_error > 1)
            return FIRK_OK;
    }
    firk_followers_succeeded(step->stage,
                             (double)(part->counts[FIRK_ITERATIONS] - before) / part->count);
    return FIRK_OK;
}

/* One move of a batch onto its algebraic equations. *size is the largest, in tolerances. */
static firk_status settle_batch(firk_initialisation *p, int first, double *size)
{
    firk_companion *c = p->solver->companion;
    const firk_member *members = c->parts[FIRK_SENSITIVITIES].members;

    for (int k = first; k < first + c->forward.batch; k++) {
        FIRK_TRY(firk_sensitivity_weights(c, k));
        firk_copy(c->space, 1, firk_member_column(c, k, FIRK_AT_S), members[k].value);
        firk_zero(c->space, 1, firk_member_column(c, k, FIRK_AT_SP));
    }
    FIRK_TRY(firk_sensitivity_rhs(c, &c->sites[FIRK_SITE_START], first));
    *size = 0;
    for (int k = first; k < first + c->forward.batch; k++) {
        const firk_block move = firk_member_column(c, k, FIRK_AT_OUT);

        FIRK_TRY(firk_initialisation_correct(p, move, members[k].weights));
        firk_sum(c->space, 1, members[k].value, 1, members[k].value, 1, move);
        *size = firk_max(*size, firk_norm(c->space, 1, move, members[k].weights));
    }
    return FIRK_OK;
}

firk_status firk_settle_sensitivities(firk_initialisation *p)
{
    firk_companion *c = p->solver->companion;
    const firk_trajectory *now = &p->solver->trajectory;
    firk_part_state *part = &c->parts[FIRK_SENSITIVITIES];
    firk_site *site = &c->sites[FIRK_SITE_START];

    site->t = firk_model_time(c->model, now->t);
    firk_copy(c->space, 1, site->y, now->u);
    if (c->model->implicit)
        firk_copy(c->space, 1, site->yp, now->derivative);
    else
        firk_zero(c->space, 1, site->yp);
    firk_choose_increment(c);
    firk_choose_reach(c, site, now->weights);
    firk_part_rewind(part, now->t);
    for (int first = 0; first < part->count; first += c->forward.batch) {
        double size = INFINITY;

        for (int k = 0; k < MOST_SETTLING_MOVES && size > 1; k++)
            FIRK_TRY(settle_batch(p, first, &size));
    }
    return FIRK_OK;
}
