/* Reading a record: computing its steps again, and keeping a backward solver on it. */
#include "sensitivity/record.h"

#include <float.h>
#include <string.h>

/* A replay takes other steps than the run. Beyond both of these, its end shows another f too. */
static const double most_tolerances = 1e3, most_share = 1e-3;

enum {
    /* A backward step spans at most so many recorded ones, lest it miss what they resolved. */
    MOST_STEPS_SPANNED = 4
};

/* All that a replay changes, but for the values of y and the sensitivities. */
typedef struct {
    firk_solver solver;
    firk_part_state parts[FIRK_PARTS];
} saved_run;

static firk_block vector_of(const firk_companion *c, int m)
{
    return m == 0 ? c->solver->trajectory.u : c->parts[FIRK_SENSITIVITIES].members[m - 1].value;
}

static void move_to(firk_companion *c, double t, firk_block values)
{
    firk_solver *solver = c->solver;
    firk_part_state *sensitivities = &c->parts[FIRK_SENSITIVITIES];

    solver->t_returned = solver->trajectory.t = t;
    solver->trajectory.last.h = solver->trajectory.t_rest = 0;
    solver->tolerances.current = false;
    solver->jumped = true;
    if (solver->stepper)
        firk_stepper_reset(solver->stepper);
    firk_part_rewind(sensitivities, t);
    for (int m = 0; m <= sensitivities->count; m++)
        firk_copy(c->space, 1, vector_of(c, m), firk_column(c->space, values, m));
}

static void suspend(firk_companion *c, const firk_interval *interval, saved_run *saved)
{
    firk_solver *solver = c->solver;

    saved->solver = *solver;
    memcpy(saved->parts, c->parts, sizeof saved->parts);
    c->parts[FIRK_QUADRATURE].count = c->parts[FIRK_QUADRATURE_SENSITIVITIES].count = 0;
    if (c->parts[FIRK_SENSITIVITIES].count != interval->ends_width - 1)
        c->parts[FIRK_SENSITIVITIES].count = 0;
    solver->roots = NULL;
    solver->monitor = NULL;
    solver->settings.max_steps = 0;
    solver->schedule.stops = true;
    solver->schedule.t_stop = interval->t_end;
    solver->direction = interval->t_end < interval->t_start ? -1 : 1;
}

static void resume(firk_companion *c, const saved_run *saved, firk_block values)
{
    firk_solver *solver = c->solver;

    memcpy(c->parts, saved->parts, sizeof saved->parts);
    memcpy(solver->model.counts, saved->solver.model.counts, sizeof solver->model.counts);
    solver->roots = saved->solver.roots;
    solver->monitor = saved->solver.monitor;
    solver->settings.max_steps = saved->solver.settings.max_steps;
    solver->schedule = saved->solver.schedule;
    solver->direction = saved->solver.direction;
    solver->first_step = saved->solver.first_step;
    solver->bound_sum = saved->solver.bound_sum;
    move_to(c, saved->solver.t_returned, values);
}

static firk_status check_arrival(firk_companion *c, const firk_interval *interval)
{
    const firk_trajectory *now = &c->solver->trajectory;
    const firk_block gap = c->solver->output;

    firk_sum(c->space, 1, gap, 1, now->u, -1,
             firk_column(c->space, interval->ends, interval->ends_width));
    const double miss = firk_norm(c->space, 1, gap, now->weights);
    if (miss <=
        firk_max(most_tolerances, most_share * firk_norm(c->space, 1, now->u, now->weights)))
        return FIRK_OK;
    return firk_fail(&c->model->error, FIRK_ERR_ACCURACY,
                     "computed again from its checkpoint, the run misses its record at t = %.17g "
                     "by %.3g tolerances: f or its data must be as they were then",
                     interval->t_end, miss);
}

/* Leaves the solver as firk_rewind would. `values` and y are work space. */
static firk_status replay(firk_companion *c, firk_interval *interval, firk_block values, N_Vector y)
{
    saved_run saved;

    FIRK_TRY(firk_rewind(c->solver));
    FIRK_TRY(firk_record_evict(c));
    for (int m = 0; m <= c->parts[FIRK_SENSITIVITIES].count; m++)
        firk_copy(c->space, 1, firk_column(c->space, values, m), vector_of(c, m));
    suspend(c, interval, &saved);
    move_to(c, interval->t_start, interval->ends);
    c->record->replayed = interval;

    firk_status status = firk_advance(c->solver, interval->t_end, y, NULL);
    if (status == FIRK_OK)
        status = check_arrival(c, interval);
    if (status != FIRK_OK)
        firk_drop_steps(c, interval);
    c->record->replayed = NULL;
    resume(c, &saved, values);
    return status;
}

firk_status firk_need_steps(firk_companion *c, firk_interval *interval)
{
    firk_block values;

    if (interval->count > 0)
        return FIRK_OK;
    FIRK_TRY(firk_admit(c->solver, FIRK_IDLE));
    FIRK_TRY(firk_block_alloc(c->space, 1 + c->parts[FIRK_SENSITIVITIES].count, &values,
                              &c->model->error));

    N_Vector y = firk_clone(c->space->like);
    const firk_status status =
        y ? replay(c, interval, values, y) : firk_no_memory(&c->model->error, "vectors");
    if (y)
        N_VDestroy(y);
    firk_block_free(&values);
    return status;
}

firk_status firk_recall_column(firk_solver *solver, int m, double t, int derivative, firk_block out)
{
    const firk_space *space = &solver->model.space;
    firk_interval *interval = NULL;

    FIRK_TRY(firk_find_interval(solver, t, &interval));
    if (m < interval->ends_width && derivative == 0 &&
        (t == interval->t_start || t == interval->t_end)) {
        const int first = t == interval->t_end ? interval->ends_width : 0;

        firk_copy(space, 1, out, firk_column(space, interval->ends, first + m));
    } else {
        FIRK_TRY(firk_need_steps(solver->companion, interval));
        if (m >= interval->width)
            return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                             "sensitivity %d is not in the record at t = %.17g", m - 1, t);
        firk_interval_at(space, interval, m, t, derivative, out);
    }
    if (m == 0 && derivative == 0)
        firk_clip(solver, out);
    return FIRK_OK;
}

firk_status firk_recall(firk_solver *solver, double t, int derivative, N_Vector y, N_Vector *s)
{
    firk_interval *interval = NULL;

    FIRK_TRY(firk_admit(solver, FIRK_IDLE));
    FIRK_TRY(firk_find_interval(solver, t, &interval));

    const firk_space *space = &solver->model.space;
    const int count = s ? solver->companion->parts[FIRK_SENSITIVITIES].count : 0;
    if (derivative != 0 && derivative != 1)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                         "the derivative is %d, but must be 0 or 1", derivative);
    if (s && count == 0)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                         "the solver has no sensitivities");
    for (int m = 0; m <= count; m++) {
        N_Vector out = m == 0 ? y : s[m - 1];

        FIRK_TRY(firk_space_check(space, out, m == 0 ? "y" : "s", &solver->model.error));
        FIRK_TRY(firk_recall_column(solver, m, t, derivative, solver->output));
        firk_export(space, out, solver->output);
    }
    return FIRK_OK;
}

firk_status firk_retrace(firk_solver *backward, firk_solver *forward)
{
    FIRK_TRY(firk_need_companion(backward));
    if (forward == backward)
        return firk_fail(&backward->model.error, FIRK_ERR_ARGUMENT,
                         "a solver cannot retrace its own run");
    backward->companion->retraced = forward;
    return firk_rewind(backward);
}

static firk_status find_interval_ahead(firk_solver *backward, firk_interval **interval)
{
    firk_solver *forward = backward->companion->retraced;
    const double t = backward->trajectory.t;

    FIRK_TRY(firk_admit(forward, FIRK_IDLE));
    FIRK_TRY(firk_find_interval(forward, t, interval));
    if (!(backward->direction * ((*interval)->t_start - t) > 0))
        return firk_fail(&forward->model.error, FIRK_ERR_ARGUMENT,
                         "a step from t = %.17g would leave the record, which a backward solver "
                         "follows toward its start at %.17g",
                         t, forward->companion->record->intervals[0].t_start);
    return firk_need_steps(forward->companion, *interval);
}

/* As in the schedule: f may place a jump a few roundings from where the run met it. */
static double inside(double t, double toward)
{
    return t + copysign(firk_min(4 * DBL_EPSILON * fabs(t) + DBL_MIN, fabs(toward - t) / 2),
                        toward - t);
}

firk_status firk_time_before(firk_solver *solver, double t, double *before)
{
    firk_interval *interval = NULL;

    FIRK_TRY(firk_find_interval(solver, t, &interval));
    *before = inside(t, t == interval->t_start ? interval->t_end : interval->t_start);
    return FIRK_OK;
}

firk_status firk_retrace_window(firk_solver *backward, firk_window *window)
{
    const firk_solver *forward = backward->companion->retraced;
    firk_model *model = &backward->model;
    firk_interval *interval = NULL;
    const firk_status status = find_interval_ahead(backward, &interval);

    if (status != FIRK_OK)
        return firk_fail(&model->error, status, "%s", firk_message(forward));

    const size_t step = firk_find_step(interval, backward->trajectory.t);
    const double limit = step < MOST_STEPS_SPANNED
                             ? interval->t_start
                             : interval->steps[step - MOST_STEPS_SPANNED].t_end;
    if (backward->direction * (limit - window->t_limit) < 0)
        window->t_limit = limit;

    const double low = firk_min(interval->t_start, interval->t_end);
    const double high = firk_max(interval->t_start, interval->t_end);
    model->t_low = firk_min(firk_max(model->t_low, inside(low, high)), inside(high, low));
    model->t_high = firk_max(firk_min(model->t_high, inside(high, low)), model->t_low);
    window->segment +=
        (backward->schedule.count + 1) * (int)(interval - forward->companion->record->intervals);
    return FIRK_OK;
}
