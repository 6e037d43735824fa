/*
 * The error of the sensitivities, from the filtered defects of their interpolants, as in
 * src/step/defect.c. The state's own error says nothing of theirs: at an equilibrium it has none.
 */
#include "sensitivity/companion.h"

/* The margin on the result's error in stiff components. */
static const double stiff_constant = 1.5;

/* Gauss carries stiff errors along. It damps them from this size on, and never bears more. */
static const double worth_damping = 0.3, max_undamped_error = 10;

/*
 * As for the state, the last slope of a stiffly accurate step stands for the right-hand side at its
 * end. That spares a call, whose rounding in an algebraic equation no shorter step would cure.
 */
static firk_status defects_from_slopes(firk_companion *c, const firk_solved_step *step, int first)
{
    const int s = step->scheme->tableau.s;
    double row[FIRK_MAX_BUILTIN_STAGES];

    for (int j = 0; j < s; j++)
        row[j] = -step->scheme->end_slopes[j] / step->h;
    for (int k = first; k < first + c->forward.batch; k++) {
        const firk_member *member = &c->parts[FIRK_SENSITIVITIES].members[k];
        const firk_block out = firk_member_column(c, k, FIRK_AT_OUT);
        const firk_block gap = c->model->mass ? firk_work(c, FIRK_TERM) : out;

        firk_combine_onto(c->space, gap, member->end_slope, (firk_coefficients){1, s, row},
                          member->x);
        if (c->model->mass)
            FIRK_TRY(firk_mass_apply(c->model, 1, out, gap));
    }
    return FIRK_OK;
}

/* Leaves df/dp + J s - M s' at a site in each member's column FIRK_AT_OUT. */
static firk_status find_defects(firk_companion *c, const firk_solved_step *step, int first,
                                int site)
{
    const firk_member *members = c->parts[FIRK_SENSITIVITIES].members;
    const int end = first + c->forward.batch;

    for (int k = first; k < end; k++)
        firk_member_at_site(c->space, step, site, members[k].value, members[k].x,
                            firk_member_column(c, k, FIRK_AT_S),
                            firk_member_column(c, k, FIRK_AT_SP));
    FIRK_TRY(firk_sensitivity_rhs(c, &c->sites[site], first));
    for (int k = first; k < end && !c->model->implicit; k++) { /* whose f holds M s' already */
        const firk_block out = firk_member_column(c, k, FIRK_AT_OUT);
        const firk_block sp = firk_member_column(c, k, FIRK_AT_SP);
        const firk_block Msp = c->model->mass ? firk_work(c, FIRK_TERM) : sp;

        if (c->model->mass)
            FIRK_TRY(firk_mass_apply(c->model, 1, Msp, sp));
        firk_sum(c->space, 1, out, 1, out, -1, Msp);
    }
    return FIRK_OK;
}

/* Filters a member's defect into two work columns from `column` on. */
static firk_status filter(firk_companion *c, const firk_solved_step *step, int k, firk_block defect,
                          int column, double *shift)
{
    return firk_follower_filter(step->stage, defect,
                                c->parts[FIRK_SENSITIVITIES].members[k].weights,
                                firk_work(c, column), shift);
}

static firk_status raise_to(firk_companion *c, double *error, double found)
{
    if (!isfinite(found))
        return firk_retry(&c->model->error, FIRK_ERR_NOT_FINITE,
                          "the error estimate of a sensitivity is not finite");
    *error = firk_max(*error, found);
    return FIRK_OK;
}

static double smooth_error(const firk_solved_step *step, double shift, double norm)
{
    return firk_smooth_margin * step->scheme->defect_to_error * shift * step->h * norm;
}

/* Radau IIA and Lobatto IIIC. A stiff error that no cut has cured is the last step's. */
static firk_status judge_by_start(firk_companion *c, const firk_solved_step *step, int k,
                                  firk_follow_report *report)
{
    const firk_block defect = firk_member_column(c, k, FIRK_AT_OUT), low = firk_work(c, FIRK_LOW);
    double shift = 0, norms[2];

    FIRK_TRY(filter(c, step, k, defect, FIRK_LOW, &shift));
    if (step->error_failures > 1) {
        if (c->model->mass)
            FIRK_TRY(firk_mass_apply(c->model, 1, defect, low));
        firk_scale(c->space, 1, defect, shift, c->model->mass ? defect : low);
        FIRK_TRY(filter(c, step, k, defect, FIRK_LOW, &shift));
    }
    firk_norms(c->space, 2, low, c->parts[FIRK_SENSITIVITIES].members[k].weights, norms);
    FIRK_TRY(raise_to(c, &report->error, smooth_error(step, shift, norms[0])));
    return raise_to(c, &report->error, stiff_constant * norms[1]);
}

/* Gauss and Radau IA. The stiff error at the end is R(infinity) times that at the start, plus new.
 */
static firk_status judge_by_both_ends(firk_companion *c, const firk_solved_step *step, int k,
                                      firk_block start_defect, firk_follow_report *report)
{
    const firk_space *space = c->space;
    const firk_scheme *scheme = step->scheme;
    const firk_block low = firk_work(c, FIRK_LOW), high = firk_work(c, FIRK_HIGH);
    const firk_block start_low = firk_work(c, FIRK_START_LOW), own = firk_work(c, FIRK_START_HIGH);
    double shift = 0, norms[4];

    FIRK_TRY(filter(c, step, k, firk_member_column(c, k, FIRK_AT_OUT), FIRK_LOW, &shift));
    FIRK_TRY(filter(c, step, k, start_defect, FIRK_START_LOW, &shift));
    if (scheme->tableau.s > 1) { /* with one stage the two filters are the same */
        firk_sum(space, 1, low, 1, low, -1, high);
        firk_sum(space, 1, start_low, 1, start_low, -1, own);
    }
    firk_sum(space, 1, own, 1, high, -scheme->at_infinity, own);
    firk_norms(space, 4, low, c->parts[FIRK_SENSITIVITIES].members[k].weights, norms);

    const bool both = scheme->at_infinity != 0 || scheme->tableau.s == 1;
    if (scheme->at_infinity != 0 && norms[1] > firk_max(worth_damping, norms[3]))
        report->undamped = firk_max(report->undamped, norms[1]);
    FIRK_TRY(raise_to(c, &report->error, smooth_error(step, shift, norms[0])));
    FIRK_TRY(raise_to(c, &report->error, both ? smooth_error(step, shift, norms[2]) : 0));
    FIRK_TRY(raise_to(c, &report->error, norms[1] / max_undamped_error));
    return raise_to(c, &report->error, norms[3]);
}

static firk_status judge_inside(firk_companion *c, const firk_solved_step *step, int k,
                                firk_follow_report *report)
{
    double shift = 0;

    FIRK_TRY(filter(c, step, k, firk_member_column(c, k, FIRK_AT_OUT), FIRK_LOW, &shift));
    return raise_to(c, &report->dense_error,
                    firk_norm(c->space, 1, firk_work(c, FIRK_LOW),
                              c->parts[FIRK_SENSITIVITIES].members[k].weights) -
                        report->undamped);
}

firk_status firk_judge_sensitivities(firk_companion *c, const firk_solved_step *step, int first,
                                     firk_follow_report *report)
{
    const firk_follower *followers = c->forward.followers; /* whose f is free by now */
    const int batch = c->forward.batch;
    const firk_member *member = &c->parts[FIRK_SENSITIVITIES].members[first];
    const bool knows_slopes = step->continues && member->last.degree > 0 && member->has_end_slope &&
                              step->scheme->stiffly_accurate && !c->model->implicit;

    FIRK_TRY(knows_slopes ? defects_from_slopes(c, step, first)
                          : find_defects(c, step, first, FIRK_SITE_START));
    if (step->scheme->stiffly_accurate) {
        for (int k = 0; k < batch; k++)
            FIRK_TRY(judge_by_start(c, step, first + k, report));
    } else {
        for (int k = 0; k < batch; k++)
            firk_copy(c->space, 1, followers[k].f, firk_member_column(c, first + k, FIRK_AT_OUT));
        FIRK_TRY(find_defects(c, step, first, FIRK_SITE_END));
        for (int k = 0; k < batch; k++)
            FIRK_TRY(judge_by_both_ends(c, step, first + k, followers[k].f, report));
    }
    if (!step->dense || report->error > 1)
        return FIRK_OK;
    FIRK_TRY(find_defects(c, step, first, FIRK_SITE_INSIDE));
    for (int k = 0; k < batch; k++)
        FIRK_TRY(judge_inside(c, step, first + k, report));
    return FIRK_OK;
}
