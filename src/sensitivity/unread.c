/*
 * If f reads a copy of the parameters, differences give zeros that look like a result. But zeros
 * are right for a parameter that has yet to act, so f is searched for any effect, at later times
 * too.
 */
#include "sensitivity/companion.h"

/* The search moves the parameters by up to this share of their sizes. */
static const double probe_share = 0.01;

enum {
    /* It goes on until the length of the run has doubled so often, with so many times in each. */
    DOUBLINGS = 30,
    TIMES_PER_DOUBLING = 16
};

/* Each by another share, so that no quotient of two stays as it is. */
static firk_status with_all_moved(firk_companion *c, const firk_site *site, firk_block out)
{
    const firk_parameters *p = &c->parameters;

    for (int k = 0; k < p->count; k++)
        if (p->addresses[k]) {
            p->unmoved[k] = *p->addresses[k];
            *p->addresses[k] += probe_share * (1 - 0.5 * k / p->count) *
                                firk_max(p->scales[k], fabs(p->unmoved[k]));
        }
    const firk_status status = firk_moved_rhs(c, site, (firk_direction){.k = -1}, 0, out);
    for (int k = p->count - 1; k >= 0; k--) /* in this order, as two may share an address */
        if (p->addresses[k])
            *p->addresses[k] = p->unmoved[k];
    return status;
}

/* False if f cannot be had there. */
static bool look_at(firk_companion *c, double t)
{
    firk_site *site = &c->sites[FIRK_SITE_START];
    const firk_block plain = firk_work(c, FIRK_BEHIND), other = firk_work(c, FIRK_TERM);
    sunindextype where = -1;

    site->t = t;
    if (firk_moved_rhs(c, site, (firk_direction){.k = -1}, 0, plain) != FIRK_OK ||
        !firk_is_finite(c->space, plain, &where))
        return false;
    c->parameters.seen = with_all_moved(c, site, other) != FIRK_OK;
    firk_sum(c->space, 1, other, 1, other, -1, plain);
    c->parameters.seen = c->parameters.seen || !firk_is_finite(c->space, other, &where) ||
                         firk_max_norm(c->space, other) > 0;
    return true;
}

/* Evenly from one time to another, but never past the stop time. False if the search is over. */
static bool look_between(firk_companion *c, double from, double to)
{
    const firk_solver *solver = c->solver;
    const firk_schedule *schedule = &solver->schedule;

    if (schedule->stops && solver->direction * (to - schedule->t_stop) > 0)
        to = schedule->t_stop;
    for (int i = TIMES_PER_DOUBLING - 1; i >= 0 && solver->direction * (to - from) > 0; i--)
        if (c->parameters.seen || !look_at(c, to - (to - from) * i / TIMES_PER_DOUBLING))
            return false;
    return isfinite(2 * to);
}

static void search(firk_companion *c)
{
    const firk_schedule *schedule = &c->solver->schedule;
    const double now = c->solver->trajectory.t, length = now - c->t_begun;

    if (!look_at(c, now)) /* a function that refuses has shown nothing against itself */
        c->parameters.seen = true;
    for (int j = 0; j < schedule->count; j++) { /* what begins at a jump may soon end again */
        const int next = j + (int)c->solver->direction;
        const double jump = schedule->jumps[j];

        if (c->solver->direction * (jump - now) >= 0)
            look_between(c, jump,
                         next >= 0 && next < schedule->count ? schedule->jumps[next]
                                                             : jump + length);
    }
    for (int j = 0; j < DOUBLINGS; j++)
        if (!look_between(c, c->t_begun + ldexp(length, j), c->t_begun + ldexp(length, j + 1)))
            return;
}

/* Beside the state, as a parameter may multiply a component that is still zero. */
static void place_probe(firk_companion *c)
{
    const firk_trajectory *now = &c->solver->trajectory;
    const firk_site *site = &c->sites[FIRK_SITE_START];

    firk_choose_increment(c);
    firk_copy(c->space, 1, site->y, now->u);
    firk_choose_reach(c, site, now->weights);
    firk_reciprocal(c->space, site->y, site->inverse_reach);
    firk_roughen(c->space, site->y);
    if (c->model->implicit) /* where it may as well multiply a slope */
        firk_sum(c->space, 1, site->yp, 1, now->derivative, 1 / (now->t - c->t_begun), site->y);
    firk_sum(c->space, 1, site->y, 1, site->y, 1, now->u);
}

firk_status firk_check_parameters_are_read(firk_companion *c)
{
    firk_solver *solver = c->solver;
    firk_model *model = c->model;
    const firk_phase phase = solver->phase;
    const double t_low = model->t_low, t_high = model->t_high;

    if (c->parameters.seen || solver->settings.no_parameter_check || phase == FIRK_WORKING ||
        solver->trajectory.t == c->t_begun)
        return FIRK_OK;
    FIRK_TRY(firk_update_weights(solver));
    solver->phase = FIRK_WORKING;
    model->t_low = -INFINITY;
    model->t_high = INFINITY;
    place_probe(c);
    search(c);
    model->t_low = t_low;
    model->t_high = t_high;
    /* What f leaves in the user's data is to be that of the run again. */
    (void)firk_model_at(model, solver->trajectory.t, solver->trajectory.u,
                        solver->trajectory.derivative, firk_work(c, FIRK_BEHIND));
    firk_zero(c->space, 2, firk_work(c, FIRK_BEHIND));
    solver->phase = phase;
    if (c->parameters.seen)
        return FIRK_OK;
    return firk_fail(&model->error, FIRK_ERR_ARGUMENT,
                     "the derivative is zero, because f has not changed with any parameter: it "
                     "must read them at the addresses that were given, and not from a copy. If "
                     "none acts before a later event, set check_parameters=off");
}

/* Whether it began at zero, and f or the integrand has moved it since. */
static bool has_moved(const firk_companion *c, firk_part part, int k)
{
    const firk_part_state *state = &c->parts[part];

    return k < state->count && state->members[k].began_at_zero &&
           firk_max_norm(state->space, state->members[k].value) > 0;
}

firk_status firk_check_sensitivity(firk_companion *c, firk_part part, int k)
{
    firk_parameters *parameters = &c->parameters;
    const firk_member *member = &c->parts[part].members[k];

    if (c->forward.df || parameters->seen || !parameters->addresses ||
        parameters->count != c->parts[part].count || !parameters->addresses[k] ||
        !member->began_at_zero || member->last.degree == 0)
        return FIRK_OK;
    for (int j = 0; j < parameters->count && !parameters->seen; j++)
        parameters->seen = has_moved(c, FIRK_SENSITIVITIES, j) ||
                           (has_moved(c, FIRK_QUADRATURE_SENSITIVITIES, j) &&
                            c->parts[FIRK_SENSITIVITIES].members[j].began_at_zero);
    return firk_check_parameters_are_read(c);
}
