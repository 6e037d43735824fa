/* Takes the parts and the record through the solver's steps. */
#include "sensitivity/companion.h"

#include "sensitivity/record.h"

#include <stdlib.h>

/* What the weights of a user's function are taken to mean, at the extremes. */
static const double least_rtol = 1e-13, largest_rtol = 1e-3;

double firk_effective_rtol(const firk_solver *solver)
{
    const firk_trajectory *now = &solver->trajectory;

    if (solver->tolerances.rtol > 0)
        return solver->tolerances.rtol;
    const double size = firk_norm(&solver->model.space, 1, now->u, now->weights);
    return size * largest_rtol > 1 ? firk_max(1 / size, least_rtol) : largest_rtol;
}

static bool has_parts(const firk_companion *c)
{
    return c->parts[FIRK_QUADRATURE].count > 0 || c->parts[FIRK_SENSITIVITIES].count > 0;
}

static bool takes_differences(const firk_companion *c)
{
    return (c->parts[FIRK_SENSITIVITIES].count > 0 && !c->forward.df) ||
           (c->parts[FIRK_QUADRATURE_SENSITIVITIES].count > 0 && !c->quadrature->dg);
}

static firk_status check_parts(const firk_companion *c)
{
    const firk_method_settings *method = &c->solver->settings.method;
    const int count = c->parts[FIRK_SENSITIVITIES].count;
    firk_error *error = &c->model->error;

    if (has_parts(c) && method->tableau)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "quadratures and sensitivities need a built-in method");
    if (takes_differences(c) && (!c->parameters.addresses || c->parameters.count != count))
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "%d sensitivities by differences need the addresses of as many "
                         "parameters, and %d were given",
                         count, c->parameters.addresses ? c->parameters.count : 0);
    return FIRK_OK;
}

static firk_status open_step(firk_solver *solver, firk_window *window, bool *dense)
{
    firk_companion *c = solver->companion;

    *dense = *dense || c->record;
    FIRK_TRY(check_parts(c));
    return c->retraced ? firk_retrace_window(solver, window) : FIRK_OK;
}

static firk_status settle(firk_initialisation *p)
{
    const firk_companion *c = p->solver->companion;

    if (c->parts[FIRK_SENSITIVITIES].count == 0 || p->higher_index)
        return FIRK_OK;
    FIRK_TRY(check_parts(c));
    return firk_settle_sensitivities(p);
}

/* The rows that give p - u and h p' at the inner site from the slopes. */
static void inside_rows(const firk_scheme *scheme, double *value, double *slope)
{
    const int s = scheme->tableau.s;
    double P[FIRK_MAX_BUILTIN_STAGES], dP[FIRK_MAX_BUILTIN_STAGES];

    firk_legendre_row(scheme->degree, scheme->worst_point, 0, P);
    firk_legendre_row(scheme->degree, scheme->worst_point, 1, dP);
    for (int j = 0; j < s; j++) {
        value[j] = scheme->tableau.b[j];
        slope[j] = 0;
        for (int k = 0; k < scheme->degree; k++) {
            value[j] += (P[k] - 1) * scheme->legendre[k * s + j];
            slope[j] += dP[k] * scheme->legendre[k * s + j];
        }
    }
}

void firk_member_at_site(const firk_space *space, const firk_solved_step *step, int site,
                         firk_block u, firk_block x, firk_block value, firk_block slope)
{
    const firk_scheme *scheme = step->scheme;
    const int s = scheme->tableau.s;
    double to_value[FIRK_MAX_BUILTIN_STAGES], to_slope[FIRK_MAX_BUILTIN_STAGES];

    if (site == FIRK_SITE_INSIDE)
        inside_rows(scheme, to_value, to_slope);
    for (int j = 0; j < s; j++) {
        if (site < s) {
            to_value[j] = scheme->tableau.A[site * s + j];
            to_slope[j] = j == site;
        } else if (site != FIRK_SITE_INSIDE) {
            to_value[j] = site == FIRK_SITE_END ? scheme->tableau.b[j] : 0;
            to_slope[j] = scheme->end_slopes[(site == FIRK_SITE_END ? s : 0) + j];
        }
        to_slope[j] /= step->h;
    }
    firk_combine_onto(space, value, u, (firk_coefficients){1, s, to_value}, x);
    firk_combine(space, slope, (firk_coefficients){1, s, to_slope}, x);
}

/* Completes a site whose y is known. */
static void mark_site(firk_companion *c, const firk_solved_step *step, int i, double tau)
{
    const firk_trajectory *now = &c->solver->trajectory;

    c->sites[i].t = firk_model_time(c->model, now->t + tau * step->h);
    if (takes_differences(c))
        firk_choose_reach(c, &c->sites[i], now->weights);
}

static void place_site(firk_companion *c, const firk_solved_step *step, int i, double tau)
{
    firk_member_at_site(c->space, step, i, c->solver->trajectory.u, firk_stage_slopes(step->stage),
                        c->sites[i].y, c->sites[i].yp);
    mark_site(c, step, i, tau);
}

static void place_sites(firk_companion *c, const firk_solved_step *step)
{
    const firk_scheme *scheme = step->scheme;
    const firk_block x = firk_stage_slopes(step->stage);
    const int s = scheme->tableau.s;

    firk_choose_increment(c);
    firk_combine_onto(c->space, c->sites[0].y, c->solver->trajectory.u,
                      (firk_coefficients){s, s, scheme->tableau.A}, x);
    firk_scale(c->space, s, c->sites[0].yp, 1 / step->h, x);
    for (int i = 0; i < s; i++)
        mark_site(c, step, i, scheme->tableau.c[i]);
    place_site(c, step, FIRK_SITE_START, 0);
    if (!scheme->stiffly_accurate)
        place_site(c, step, FIRK_SITE_END, 1);
    if (step->dense && c->parts[FIRK_SENSITIVITIES].count > 0)
        place_site(c, step, FIRK_SITE_INSIDE, scheme->worst_point);
}

static firk_status follow_part(firk_companion *c, firk_part part, const firk_solved_step *step,
                               firk_follow_report *report)
{
    long *counts = c->parts[part].counts;

    if (c->parts[part].count == 0 || report->error > 1 || report->dense_error > 1)
        return FIRK_OK;
    const firk_status status = part == FIRK_SENSITIVITIES
                                   ? firk_follow_sensitivities(c, step, report)
                                   : firk_follow_quadrature(c, part, step, report);
    counts[FIRK_SOLVE_FAILURES] += status == FIRK_RETRY;
    counts[FIRK_ERROR_FAILURES] +=
        status == FIRK_OK && (report->error > 1 || report->dense_error > 1);
    return status;
}

static firk_status follow(void *context, const firk_solved_step *step, firk_follow_report *report)
{
    firk_companion *c = ((firk_solver *)context)->companion;

    c->scheme = step->scheme;
    if (has_parts(c))
        place_sites(c, step);
    for (int part = 0; part < FIRK_PARTS; part++)
        FIRK_TRY(follow_part(c, (firk_part)part, step, report));
    return c->record ? firk_record_reserve(c, step->draft->degree) : FIRK_OK;
}

static void accept(firk_solver *solver)
{
    firk_companion *c = solver->companion;

    for (int part = 0; part < FIRK_PARTS; part++)
        firk_part_accept(&c->parts[part], c->scheme, solver->trajectory.t,
                         solver->trajectory.last.h);
    if (c->record)
        firk_record_step(c);
}

static void rewind_parts(firk_solver *solver, bool restarts, double t0)
{
    firk_companion *c = solver->companion;

    for (int part = 0; part < FIRK_PARTS; part++) {
        firk_part_state *state = &c->parts[part];

        if (restarts || solver->t_returned != solver->trajectory.t)
            firk_part_rewind(state, solver->t_returned);
        if (restarts)
            *state = (firk_part_state){state->space, state->count, state->members, {0}};
    }
    if (t0 != solver->t_returned)
        c->t_begun = t0;
    if (c->record)
        firk_record_break(c, t0);
}

static void destroy(firk_companion *c)
{
    for (int part = 0; part < FIRK_PARTS; part++)
        firk_part_free(&c->parts[part]);
    firk_forward_free(&c->forward);
    firk_quadrature_destroy(c->quadrature);
    firk_record_destroy(c->record);
    firk_block_free(&c->work);
    free((void *)c->parameters.addresses);
    free(c->parameters.scales);
    free(c);
}

firk_status firk_need_companion(firk_solver *solver)
{
    static const firk_companion_ops ops = {open_step, settle,       follow,
                                           accept,    rewind_parts, destroy};

    FIRK_TRY(firk_admit(solver, FIRK_IDLE));
    if (solver->companion)
        return FIRK_OK;
    solver->companion = calloc(1, sizeof *solver->companion);
    if (!solver->companion)
        return firk_no_memory(&solver->model.error, "sensitivities");
    solver->companion->solver = solver;
    solver->companion->model = &solver->model;
    solver->companion->space = &solver->model.space;
    solver->companion->t_begun = solver->t_returned;
    solver->companion_ops = &ops;
    return FIRK_OK;
}

firk_status firk_need_work(firk_companion *c)
{
    if (firk_block_exists(c->work))
        return FIRK_OK;
    FIRK_TRY(firk_block_alloc(c->space,
                              FIRK_WORK_COLUMNS + 3 * FIRK_SITES + FIRK_MAX_BUILTIN_STAGES,
                              &c->work, &c->model->error));
    for (int i = 0; i < FIRK_SITES; i++) { /* the stages' columns of each kind lie together */
        const int first = FIRK_WORK_COLUMNS + i;

        c->sites[i] = (firk_site){0, firk_work(c, first), firk_work(c, first + FIRK_SITES),
                                  firk_work(c, first + 2 * FIRK_SITES)};
    }
    c->f = firk_work(c, FIRK_WORK_COLUMNS + 3 * FIRK_SITES);
    return FIRK_OK;
}
