/* The public functions that set and read quadratures and sensitivities. */
#include "sensitivity/companion.h"

#include <stdlib.h>

enum {
    /*
     * A dense Jacobian for each stage costs 2 n calls of f, and spares each sensitivity about six.
     * Beyond this size its products cost more than those calls.
     */
    UNKNOWNS_PER_SENSITIVITY = 3,
    MOST_DENSE_UNKNOWNS = 200,
    /* More could not be indexed. */
    MOST_SENSITIVITIES = 100000000
};

static const char *const part_names[] = {"quadrature", "sensitivities", "quadrature sensitivities"};

void firk_forward_free(firk_forward *forward)
{
    for (int k = 0; forward->followers && k < forward->batch; k++)
        firk_follower_free(&forward->followers[k]);
    free(forward->followers);
    firk_block_free(&forward->jacobians);
    firk_block_free(&forward->extra);
    firk_views_free(&forward->s);
    firk_views_free(&forward->sp);
    firk_views_free(&forward->out);
    *forward = (firk_forward){0};
}

static firk_status build_forward(firk_forward *forward, firk_model *model, int count,
                                 firk_sensitivity_fn df)
{
    const firk_space *space = &model->space;
    firk_error *error = &model->error;

    *forward = (firk_forward){.df = df, .batch = df ? count : 1};
    forward->followers = calloc((size_t)forward->batch, sizeof *forward->followers);
    if (!forward->followers)
        return firk_no_memory(error, "sensitivities");
    for (int k = 0; k < forward->batch; k++)
        FIRK_TRY(firk_follower_init(&forward->followers[k], model));
    FIRK_TRY(firk_block_alloc(space, FIRK_MAX_BUILTIN_STAGES + count * FIRK_FORWARD_COLUMNS,
                              &forward->extra, error));
    FIRK_TRY(firk_views_init(&forward->s, space, count, error));
    FIRK_TRY(firk_views_init(&forward->sp, space, count, error));
    FIRK_TRY(firk_views_init(&forward->out, space, count, error));
    if (df || model->implicit || !space->contiguous || space->n > MOST_DENSE_UNKNOWNS ||
        space->n > UNKNOWNS_PER_SENSITIVITY * (sunindextype)count)
        return FIRK_OK;
    return firk_stage_jacobians_alloc(forward, model);
}

void firk_quadrature_destroy(firk_quadrature *quadrature)
{
    if (!quadrature)
        return;
    firk_views_free(&quadrature->out);
    firk_block_free(&quadrature->work);
    firk_space_free(&quadrature->space);
    free(quadrature);
}

static firk_status build_quadrature(firk_quadrature **quadrature, N_Vector q0, firk_error *error)
{
    *quadrature = calloc(1, sizeof **quadrature);
    if (!*quadrature)
        return firk_no_memory(error, "the quadrature");
    const firk_status status = firk_space_init(&(*quadrature)->space, q0, error);
    if (status == FIRK_ERR_ARGUMENT)
        return firk_fail(error, status, "q0%s", error->message + sizeof "y0" - 1);
    FIRK_TRY(status);
    return firk_block_alloc(&(*quadrature)->space, FIRK_QUADRATURE_COLUMNS, &(*quadrature)->work,
                            error);
}

/* Checks a user's vector, and copies it to a column. */
static firk_status read_vector(const firk_space *space, firk_block out, N_Vector in,
                               const char *name, firk_error *error)
{
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;

    FIRK_TRY(firk_space_check(space, in, name, error));
    firk_import(space, out, in);
    if (firk_is_finite(space, out, &where))
        return FIRK_OK;
    firk_zero(space, 1, out);
    return firk_fail(error, FIRK_ERR_ARGUMENT, "%s of %s is NaN or infinite",
                     firk_place(place, where), name);
}

/* Puts the starting values into the members' weights, which hold nothing between steps. */
static firk_status stage_values(firk_part_state *part, const N_Vector *values, const char *name,
                                firk_error *error)
{
    for (int k = 0; k < part->count; k++) {
        if (values)
            FIRK_TRY(read_vector(part->space, part->members[k].weights, values[k], name, error));
        else
            firk_zero(part->space, 1, part->members[k].weights);
    }
    return FIRK_OK;
}

/* Makes ready, in `made`, the part that is to replace `old`: that one itself, if it fits. */
static firk_status prepare_part(firk_part_state *made, const firk_part_state *old,
                                const firk_space *space, int count, const N_Vector *values,
                                firk_error *error)
{
    const bool fits = old->count == count && old->space == space;

    *made = fits ? *old : (firk_part_state){0};
    if (!fits && count > 0)
        FIRK_TRY(firk_part_init(made, space, count, error));
    const firk_status status = stage_values(made, values, "a starting value", error);
    if (status != FIRK_OK && !fits)
        firk_part_free(made);
    return status;
}

/* Cannot fail. Says whether the part is a new one. */
static bool install_part(firk_solver *solver, firk_part which, const firk_part_state *made)
{
    firk_part_state *part = &solver->companion->parts[which];
    const bool is_new = part->members != made->members;

    if (is_new || made->count > 0)
        firk_rewind(solver);
    if (is_new)
        firk_part_free(part);
    *part = (firk_part_state){made->space, made->count, made->members, {0}};
    for (int k = 0; k < part->count; k++) {
        firk_copy(part->space, 1, part->members[k].value, part->members[k].weights);
        part->members[k].last.degree = 0;
        part->members[k].began_at_zero = firk_max_norm(part->space, part->members[k].value) == 0;
    }
    if (is_new && which != FIRK_QUADRATURE_SENSITIVITIES)
        firk_part_free(&solver->companion->parts[FIRK_QUADRATURE_SENSITIVITIES]);
    return is_new;
}

firk_status firk_set_quadrature(firk_solver *solver, firk_integrand_fn g, N_Vector q0)
{
    FIRK_TRY(firk_need_companion(solver));

    firk_companion *c = solver->companion;
    firk_error *error = &c->model->error, ignored;
    const bool fits =
        c->quadrature && firk_space_check(&c->quadrature->space, q0, "q0", &ignored) == FIRK_OK;
    firk_quadrature *quadrature = g && fits ? c->quadrature : NULL;
    firk_part_state made = {0};
    firk_status status = firk_need_work(c);

    if (status == FIRK_OK && g && !fits)
        status = build_quadrature(&quadrature, q0, error);
    if (status == FIRK_OK && g)
        status = prepare_part(&made, &c->parts[FIRK_QUADRATURE], &quadrature->space, 1, &q0, error);
    if (status != FIRK_OK) {
        if (quadrature != c->quadrature)
            firk_quadrature_destroy(quadrature);
        return status;
    }
    if (install_part(solver, FIRK_QUADRATURE, &made))
        firk_quadrature_destroy(c->quadrature);
    c->quadrature = quadrature;
    if (quadrature)
        quadrature->g = g;
    return FIRK_OK;
}

static firk_status check_count(firk_error *error, int count)
{
    if (count >= 0 && count <= MOST_SENSITIVITIES)
        return FIRK_OK;
    return firk_fail(error, FIRK_ERR_ARGUMENT, "the count is %d, but must be from 0 to %d", count,
                     MOST_SENSITIVITIES);
}

firk_status firk_set_sensitivities(firk_solver *solver, int count, firk_sensitivity_fn df,
                                   const N_Vector *s0)
{
    FIRK_TRY(firk_need_companion(solver));
    FIRK_TRY(check_count(&solver->model.error, count));
    FIRK_TRY(firk_need_work(solver->companion));

    firk_companion *c = solver->companion;
    const firk_part_state *old = &c->parts[FIRK_SENSITIVITIES];
    const bool keeps_work = count == old->count && !df == !c->forward.df;
    firk_forward forward = {0};
    firk_part_state made;
    firk_status status =
        keeps_work || count == 0 ? FIRK_OK : build_forward(&forward, c->model, count, df);

    if (status == FIRK_OK)
        status = prepare_part(&made, old, c->space, count, s0, &c->model->error);
    if (status != FIRK_OK) {
        firk_forward_free(&forward);
        return status;
    }
    if (install_part(solver, FIRK_SENSITIVITIES, &made)) {
        solver->settings.method.stage.followers = count;
        firk_drop_stepper(solver);
    }
    if (!keeps_work) {
        firk_forward_free(&c->forward);
        c->forward = forward;
    }
    c->forward.df = df;
    solver->consistent = solver->consistent && solver->first_step != 0;
    return FIRK_OK;
}

firk_status firk_set_quadrature_sensitivities(firk_solver *solver, int count,
                                              firk_sensitivity_fn dg, const N_Vector *s0)
{
    FIRK_TRY(firk_need_companion(solver));

    firk_companion *c = solver->companion;
    firk_error *error = &c->model->error;
    firk_part_state made = {0};
    firk_views views = {0};

    if (count == 0) {
        install_part(solver, FIRK_QUADRATURE_SENSITIVITIES, &made);
        return FIRK_OK;
    }
    if (!c->quadrature || count != c->parts[FIRK_SENSITIVITIES].count)
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "%d quadrature sensitivities need a quadrature and as many sensitivities",
                         count);
    firk_status status = firk_views_init(&views, &c->quadrature->space, count, error);
    if (status == FIRK_OK)
        status = prepare_part(&made, &c->parts[FIRK_QUADRATURE_SENSITIVITIES],
                              &c->quadrature->space, count, s0, error);
    firk_views_free(status == FIRK_OK ? &c->quadrature->out : &views);
    FIRK_TRY(status);
    install_part(solver, FIRK_QUADRATURE_SENSITIVITIES, &made);
    c->quadrature->out = views;
    c->quadrature->dg = dg;
    return FIRK_OK;
}

static firk_status check_parameters(firk_error *error, int count, double *const *addresses,
                                    const double *scales)
{
    FIRK_TRY(check_count(error, count));
    for (int k = 0; k < count; k++) {
        if (scales && !(isnormal(scales[k]) && scales[k] > 0))
            return firk_fail(error, FIRK_ERR_ARGUMENT,
                             "the scale of parameter %d is %g, but must be positive and finite", k,
                             scales[k]);
        if (addresses && addresses[k] && !isfinite(*addresses[k]))
            return firk_fail(error, FIRK_ERR_ARGUMENT, "parameter %d is %g", k, *addresses[k]);
    }
    return FIRK_OK;
}

firk_status firk_set_parameters(firk_solver *solver, int count, double *const *addresses,
                                const double *scales)
{
    FIRK_TRY(solver && solver->companion ? firk_admit(solver, FIRK_MONITORING)
                                         : firk_need_companion(solver));
    FIRK_TRY(check_parameters(&solver->model.error, count, addresses, scales));

    firk_parameters *parameters = &solver->companion->parameters;
    const firk_parameters made = {
        count,
        .addresses = addresses ? (double **)calloc((size_t)count + 1, sizeof(double *)) : NULL,
        .scales = calloc(2 * (size_t)count + 1, sizeof(double))};
    const bool failed = !made.scales || (addresses && !made.addresses);

    free((void *)(failed ? &made : parameters)->addresses);
    free((failed ? &made : parameters)->scales);
    if (failed)
        return firk_no_memory(&solver->model.error, "the parameters");
    *parameters = made;
    parameters->unmoved = made.scales + count;
    for (int k = 0; k < count; k++) {
        const double size = addresses && addresses[k] ? fabs(*addresses[k]) : 0;

        made.scales[k] = scales ? scales[k] : isnormal(size) ? size : 1;
        if (addresses)
            made.addresses[k] = addresses[k];
    }
    return FIRK_OK;
}

static firk_status find_member(firk_solver *solver, firk_phase latest, firk_part part, int k)
{
    FIRK_TRY(firk_admit(solver, latest));

    firk_error *error = &solver->model.error;
    if ((unsigned)part >= FIRK_PARTS)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "there is no part number %d", (int)part);
    const int count = solver->companion ? solver->companion->parts[part].count : 0;
    if (count == 0)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "the solver has no %s", part_names[part]);
    if (k < 0 || k >= count)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "k is %d, but must be from 0 to %d for the %s",
                         k, count - 1, part_names[part]);
    return FIRK_OK;
}

firk_status firk_set_part_tolerances(firk_solver *solver, firk_part part, int k, double rtol,
                                     double atol, N_Vector atols)
{
    FIRK_TRY(find_member(solver, FIRK_MONITORING, part, k));

    const firk_space *space = solver->companion->parts[part].space;
    firk_member *member = &solver->companion->parts[part].members[k];
    firk_error *error = &solver->model.error;
    sunindextype where = -1;

    if (!isfinite(rtol) || rtol < 0 || !(atol >= 0) || (isinf(atol) && part == FIRK_SENSITIVITIES))
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "rtol is %g and atol is %g, but both must be finite and at least 0", rtol,
                         atol);
    if (atols) {
        FIRK_TRY(read_vector(space, member->weights, atols, "atols", error));
        if (firk_least(space, member->weights, &where) < 0)
            return firk_fail(error, FIRK_ERR_ARGUMENT, "a component of atols is negative");
        if (!firk_block_exists(member->atols))
            FIRK_TRY(firk_block_alloc(space, 1, &member->atols, error));
        firk_copy(space, 1, member->atols, member->weights);
    } else {
        firk_block_free(&member->atols);
    }
    member->rtol = rtol;
    member->atol = atol;
    return FIRK_OK;
}

firk_status firk_interpolate_part(firk_solver *solver, firk_part part, int k, double t,
                                  int derivative, N_Vector out)
{
    FIRK_TRY(find_member(solver, FIRK_WORKING, part, k));

    firk_companion *c = solver->companion;
    const firk_space *space = c->parts[part].space;
    const firk_member *member = &c->parts[part].members[k];
    const firk_block column = part == FIRK_SENSITIVITIES ? solver->output : c->quadrature->work;

    FIRK_TRY(firk_space_check(space, out, "out", &c->model->error));
    if (derivative < 0 || derivative > member->last.degree)
        return firk_fail(&c->model->error, FIRK_ERR_ARGUMENT,
                         "there is no derivative %d: the interpolant has degree %d", derivative,
                         member->last.degree);
    FIRK_TRY(firk_check_time(solver, t));
    if (member->last.degree == 0 && t != solver->trajectory.t)
        return firk_fail(&c->model->error, FIRK_ERR_ARGUMENT,
                         "t = %.17g is not where the %s began, at %.17g", t, part_names[part],
                         solver->trajectory.t);
    firk_member_at(member, space, t, derivative, column);
    firk_export(space, out, column);
    return part == FIRK_QUADRATURE ? FIRK_OK : firk_check_sensitivity(c, part, k);
}

firk_status firk_get_part_weights(firk_solver *solver, firk_part part, int k, N_Vector out)
{
    FIRK_TRY(find_member(solver, FIRK_MONITORING, part, k));

    firk_companion *c = solver->companion;
    const firk_member *member = &c->parts[part].members[k];

    FIRK_TRY(firk_space_check(c->parts[part].space, out, "out", &c->model->error));
    FIRK_TRY(firk_update_weights(solver));
    firk_choose_increment(c);
    FIRK_TRY(part == FIRK_SENSITIVITIES ? firk_sensitivity_weights(c, k)
                                        : firk_quadrature_weights(c, part, k, member->value));
    firk_export(c->parts[part].space, out, member->weights);
    return FIRK_OK;
}

long firk_get_part_count(const firk_solver *solver, firk_part part, firk_count which)
{
    const bool is_kept = which == FIRK_ERROR_FAILURES || which == FIRK_SOLVE_FAILURES ||
                         which == FIRK_DIFFERENCE_EVALS || which == FIRK_ITERATIONS ||
                         which == FIRK_RHS_EVALS;

    if (!solver || !solver->companion || (unsigned)part >= FIRK_PARTS || !is_kept ||
        solver->companion->parts[part].count == 0)
        return -1;
    return solver->companion->parts[part].counts[which];
}
