/*
 * A quadrature is the method's own rule on the converged stages: x_i = h g(t_i, Y_i). Its error is
 * that of its interpolant p, from the defect g - p' at the ends of the step that no stage meets.
 */
#include "sensitivity/companion.h"

#include <float.h>

firk_status firk_call_integrand(firk_companion *c, double t, firk_block y, firk_block yp,
                                firk_block out)
{
    const firk_quadrature *quadrature = c->quadrature;
    const int flag = quadrature->g(
        t, firk_view(c->space, y, FIRK_SHELL_A), firk_view(c->space, yp, FIRK_SHELL_B),
        firk_view(&quadrature->space, out, FIRK_SHELL_F), c->model->user_data);

    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&c->model->error, flag > 0 ? FIRK_ERR_RHS_REPEATED : FIRK_ERR_RHS,
                                "the integrand", flag, t);
}

static double least_atol(const firk_solver *solver)
{
    if (solver->tolerances.atol > 0)
        return solver->tolerances.atol;
    return 1 / firk_max_norm(&solver->model.space, solver->trajectory.weights);
}

firk_status firk_quadrature_weights(firk_companion *c, firk_part part, int k, firk_block v)
{
    const firk_space *space = &c->quadrature->space;
    const firk_member *member = &c->parts[part].members[k];
    const firk_block allowed = member->weights;
    const double scale = part == FIRK_QUADRATURE ? 1 : firk_parameter_scale(c, k);

    if (firk_has_own_tolerances(member)) {
        firk_member_allowance(member, space, v, allowed);
    } else {
        firk_zero(space, 1, allowed);
        firk_add_constant(space, allowed,
                          firk_effective_rtol(c->solver) * firk_max_norm(space, v) +
                              least_atol(c->solver) / scale);
    }
    if (part != FIRK_QUADRATURE && !c->quadrature->dg) {
        const firk_block size = firk_column(space, c->quadrature->work, 1);

        firk_magnitude(space, size, c->parts[FIRK_QUADRATURE].members->value);
        firk_sum(space, 1, allowed, 1, allowed, firk_difference_noise(c) / scale, size);
    }
    firk_add_constant(space, allowed, DBL_MIN); /* an integral that stays 0 passes with any atol */
    firk_reciprocal(space, member->weights, allowed);
    return FIRK_OK;
}

/* Where a member keeps g at a site. */
static firk_block target(const firk_part_state *part, int k, int site)
{
    const firk_member *member = &part->members[k];

    return firk_column(part->space, member->x, site);
}

static firk_status evaluate(firk_companion *c, firk_part which, const firk_solved_step *step,
                            int site)
{
    firk_part_state *part = &c->parts[which];
    const firk_member *sensitivities = c->parts[FIRK_SENSITIVITIES].members;
    const firk_site *at = &c->sites[site];

    if (which == FIRK_QUADRATURE) {
        part->counts[FIRK_RHS_EVALS]++;
        return firk_call_integrand(c, at->t, at->y, at->yp, target(part, 0, site));
    }
    for (int k = 0; k < part->count; k++) {
        const firk_direction direction = {firk_member_column(c, k, FIRK_AT_S),
                                          firk_member_column(c, k, FIRK_AT_SP), k};

        firk_member_at_site(c->space, step, site, sensitivities[k].value, sensitivities[k].x,
                            direction.s, direction.sp);
        if (!c->quadrature->dg)
            FIRK_TRY(firk_differentiate(c, which, at, direction, target(part, k, site)));
        firk_views_show(&c->forward.s, k, direction.s);
        firk_views_show(&c->forward.sp, k, direction.sp);
        firk_views_show(&c->quadrature->out, k, target(part, k, site));
    }
    part->counts[FIRK_RHS_EVALS] += !c->quadrature->dg;
    return c->quadrature->dg ? firk_call_sensitivity(c, which, at) : FIRK_OK;
}

static bool is_controlled(const firk_part_state *part, const firk_solved_step *step)
{
    for (int k = 0; k < part->count && !step->fixed; k++)
        if (isfinite(part->members[k].atol))
            return true;
    return false;
}

static firk_status judge(firk_companion *c, firk_part which, int k, const firk_solved_step *step,
                         int last_site, double *error)
{
    const firk_part_state *part = &c->parts[which];
    const firk_space *space = part->space;
    const firk_member *member = &part->members[k];
    const int s = step->scheme->tableau.s;
    const firk_block value = c->quadrature->work, defect = firk_column(space, value, 1);
    sunindextype where = -1;

    /* An integral starts from nothing, so its size is that at either end of the step. */
    firk_combine_onto(space, value, member->value,
                      (firk_coefficients){1, s, step->scheme->tableau.b}, member->x);
    bool finite = firk_is_finite(space, value, &where);
    if (finite && last_site >= FIRK_SITE_START && isfinite(member->atol)) {
        firk_magnitude(space, value, value);
        firk_magnitude(space, defect, member->value);
        firk_sum(space, 1, value, 0.5, value, 0.5, defect);
        FIRK_TRY(firk_quadrature_weights(c, which, k, value));
    }
    for (int site = FIRK_SITE_START; finite && site <= last_site && isfinite(member->atol);
         site++) {
        firk_member_at_site(space, step, site, member->value, member->x, value, defect);
        firk_sum(space, 1, defect, 1, target(part, k, site), -1, defect);
        finite = firk_is_finite(space, defect, &where);
        *error =
            firk_max(*error, firk_smooth_margin * step->scheme->defect_to_error * fabs(step->h) *
                                 firk_min(firk_norm(space, 1, defect, member->weights),
                                          FIRK_LARGEST_QUOTIENT));
    }
    return finite ? FIRK_OK
                  : firk_retry(&c->model->error, FIRK_ERR_NOT_FINITE,
                               "the integrand%s is not finite near t = %.17g",
                               which == FIRK_QUADRATURE ? "" : " of a sensitivity", step->t_end);
}

firk_status firk_follow_quadrature(firk_companion *c, firk_part which, const firk_solved_step *step,
                                   firk_follow_report *report)
{
    const firk_part_state *part = &c->parts[which];
    const int s = step->scheme->tableau.s;
    const int last_site = !is_controlled(part, step)       ? 0
                          : step->scheme->stiffly_accurate ? FIRK_SITE_START
                                                           : FIRK_SITE_END;

    for (int i = 0; i < s; i++)
        FIRK_TRY(evaluate(c, which, step, i));
    for (int site = FIRK_SITE_START; site <= last_site; site++)
        FIRK_TRY(evaluate(c, which, step, site));
    for (int k = 0; k < part->count; k++) {
        firk_scale(part->space, s, part->members[k].x, step->h, part->members[k].x);
        FIRK_TRY(judge(c, which, k, step, last_site, &report->error));
    }
    return FIRK_OK;
}
