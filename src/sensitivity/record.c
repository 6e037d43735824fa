#include "sensitivity/record.h"

#include <float.h>
#include <stdlib.h>

static double step_bytes(const firk_space *space, int width, int degree)
{
    return (double)sizeof(firk_recorded_step) +
           (double)sizeof(double) * (double)space->stride * width * (degree + 1);
}

void firk_drop_steps(firk_companion *c, firk_interval *interval)
{
    for (size_t i = 0; i < interval->count; i++) {
        c->record->bytes -= step_bytes(c->space, interval->width, interval->steps[i].degree);
        firk_block_free(&interval->steps[i].columns);
    }
    free(interval->steps);
    interval->steps = NULL;
    interval->count = interval->capacity = 0;
}

static void clear(firk_record_state *record)
{
    for (size_t j = 0; j < record->count; j++) {
        firk_interval *interval = &record->intervals[j];

        for (size_t i = 0; i < interval->count; i++)
            firk_block_free(&interval->steps[i].columns);
        free(interval->steps);
        firk_block_free(&interval->ends);
    }
    record->count = 0;
    record->bytes = 0;
}

void firk_record_destroy(firk_record_state *record)
{
    if (!record)
        return;
    clear(record);
    firk_block_free(&record->spare);
    free(record->intervals);
    free(record);
}

firk_status firk_record(firk_solver *solver, double max_bytes)
{
    FIRK_TRY(firk_need_companion(solver));
    if (isnan(max_bytes))
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "max_bytes is NaN");

    firk_record_state *record = max_bytes >= 0 ? calloc(1, sizeof *record) : NULL;
    if (max_bytes >= 0 && !record)
        return firk_no_memory(&solver->model.error, "the record");
    firk_record_destroy(solver->companion->record);
    solver->companion->record = record;
    if (!record)
        return FIRK_OK;
    record->max_bytes = max_bytes > 0 ? max_bytes : INFINITY;
    return firk_rewind(solver);
}

size_t firk_find_step(const firk_interval *interval, double t)
{
    const double direction = interval->steps[0].h > 0 ? 1 : -1;
    size_t low = 0, high = interval->count - 1;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;

        if (direction * (t - interval->steps[middle].t_end) > 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void firk_interval_at(const firk_space *space, const firk_interval *interval, int m, double t,
                      int derivative, firk_block out)
{
    const firk_recorded_step *step = &interval->steps[firk_find_step(interval, t)];
    const firk_block u = firk_column(space, step->columns, m * (step->degree + 1));
    const firk_interpolant p = {step->t_end, step->h, step->degree, .a = firk_column(space, u, 1)};

    firk_interpolant_evaluate(&p, space, u, t, derivative, out);
}

firk_status firk_record_evict(firk_companion *c)
{
    for (size_t j = 0; j < c->record->count; j++) {
        firk_interval *interval = &c->record->intervals[j];
        const int width = interval->width;

        if (interval->count > 0 && !firk_block_exists(interval->ends)) {
            FIRK_TRY(firk_block_alloc(c->space, 2 * width, &interval->ends, &c->model->error));
            interval->ends_width = width;
            for (int m = 0; m < 2 * width; m++)
                firk_interval_at(c->space, interval, m % width,
                                 m < width ? interval->t_start : interval->t_end, 0,
                                 firk_column(c->space, interval->ends, m));
        }
        firk_drop_steps(c, interval);
    }
    return FIRK_OK;
}

/* The array with room for one more element, or NULL. */
static void *with_room(void *array, size_t count, size_t *capacity, size_t size)
{
    if (count < *capacity)
        return array;
    void *larger = realloc(array, (2 * count + 1) * size);
    *capacity = larger ? 2 * count + 1 : *capacity;
    return larger;
}

static bool is_empty(const firk_interval *interval)
{
    return interval->count == 0 && !firk_block_exists(interval->ends);
}

/* Makes the last interval one that the step in hand may join. */
static firk_status open_interval(firk_companion *c, int width, int degree)
{
    firk_record_state *record = c->record;
    const firk_solver *solver = c->solver;

    if (record->bytes > 0 &&
        record->bytes + step_bytes(c->space, width, degree) > record->max_bytes)
        FIRK_TRY(firk_record_evict(c));
    if (record->count > 0) {
        firk_interval *last = &record->intervals[record->count - 1];

        if (is_empty(last)) {
            free(last->steps);
            record->count--;
        } else if (!record->broken && !firk_block_exists(last->ends) && last->width == width &&
                   last->segment == solver->segment) {
            return FIRK_OK;
        }
    }
    firk_interval *intervals =
        with_room(record->intervals, record->count, &record->capacity, sizeof *intervals);
    if (!intervals)
        return firk_no_memory(&c->model->error, "the record");
    record->intervals = intervals;
    intervals[record->count++] = (firk_interval){solver->trajectory.t, solver->trajectory.t,
                                                 solver->segment, .width = width};
    record->broken = false;
    return FIRK_OK;
}

static firk_interval *open_one(const firk_record_state *record)
{
    return record->replayed ? record->replayed : &record->intervals[record->count - 1];
}

firk_status firk_record_reserve(firk_companion *c, int degree)
{
    firk_record_state *record = c->record;
    const int width = 1 + c->parts[FIRK_SENSITIVITIES].count;

    if (!record->replayed)
        FIRK_TRY(open_interval(c, width, degree));

    firk_interval *interval = open_one(record);
    firk_recorded_step *steps =
        with_room(interval->steps, interval->count, &interval->capacity, sizeof *steps);
    if (!steps)
        return firk_no_memory(&c->model->error, "the record");
    interval->steps = steps;
    interval->width = width;
    if (firk_block_exists(record->spare) && record->spare_columns == width * (degree + 1))
        return FIRK_OK;
    firk_block_free(&record->spare);
    record->spare_columns = width * (degree + 1);
    if (firk_block_alloc(c->space, record->spare_columns, &record->spare, &c->model->error) ==
        FIRK_OK)
        return FIRK_OK;
    return firk_no_memory(&c->model->error, "the record");
}

void firk_record_step(firk_companion *c)
{
    firk_record_state *record = c->record;
    const firk_trajectory *now = &c->solver->trajectory;
    const firk_schedule *schedule = &c->solver->schedule;
    const firk_member *members = c->parts[FIRK_SENSITIVITIES].members;
    const int degree = now->last.degree;
    firk_interval *interval = open_one(record);

    for (int m = 0; m < interval->width; m++) {
        const firk_block u = firk_column(c->space, record->spare, m * (degree + 1));

        firk_copy(c->space, 1, u, m == 0 ? now->u : members[m - 1].value);
        firk_copy(c->space, degree, firk_column(c->space, u, 1),
                  m == 0 ? now->last.a : members[m - 1].last.a);
    }
    interval->steps[interval->count++] =
        (firk_recorded_step){now->t, now->last.h, degree, record->spare};
    record->spare = (firk_block){0};
    record->bytes += step_bytes(c->space, interval->width, degree);
    if (record->replayed)
        return;
    interval->t_end = now->t;
    record->broken = schedule->stops && now->t == schedule->t_stop; /* f often changes there */
}

void firk_record_break(firk_companion *c, double t0)
{
    firk_record_state *record = c->record;

    record->broken = true;
    if (t0 != c->solver->t_returned)
        clear(record);
    if (record->count > 0)
        record->intervals[record->count - 1].t_end = t0;
}

/* The intervals that hold anything. */
static size_t filled_count(const firk_record_state *record)
{
    return record->count - (record->count > 0 && is_empty(&record->intervals[record->count - 1]));
}

firk_status firk_find_interval(firk_solver *solver, double t, firk_interval **interval)
{
    const firk_record_state *record = solver->companion ? solver->companion->record : NULL;

    if (!record || filled_count(record) == 0) {
        firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                  record ? "no step has been recorded yet"
                         : "there is no record; call firk_record before the run");
        return FIRK_ERR_ARGUMENT;
    }
    size_t low = 0, high = filled_count(record) - 1;
    const double first = record->intervals[0].t_start, last = record->intervals[high].t_end;
    const double direction = last < first ? -1 : 1;
    const double slack = 4 * DBL_EPSILON * (fabs(first) + fabs(last));

    if (!(direction * (t - first) >= -slack && direction * (last - t) >= -slack)) {
        firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                  "t = %.17g is outside the record, which goes from %.17g to %.17g", t, first,
                  last);
        return FIRK_ERR_ARGUMENT;
    }
    while (low < high) {
        const size_t middle = low + (high - low) / 2;

        if (direction * (t - record->intervals[middle].t_end) > 0)
            low = middle + 1;
        else
            high = middle;
    }
    *interval = &record->intervals[low];
    return FIRK_OK;
}
