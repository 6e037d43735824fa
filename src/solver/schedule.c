#include "solver/schedule.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static int compare_times(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;

    return (x > y) - (x < y);
}

firk_status firk_schedule_set_jumps(firk_schedule *schedule, int count, const double *times,
                                    firk_error *error)
{
    double *jumps = NULL;

    if (count < 0 || (count > 0 && !times))
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "discontinuities need a count >= 0 and as many times");
    for (int k = 0; k < count; k++)
        if (!isfinite(times[k]))
            return firk_fail(error, FIRK_ERR_ARGUMENT, "discontinuity %d is at the time %g", k,
                             times[k]);
    if (count > 0) {
        jumps = malloc((size_t)count * sizeof *jumps);
        if (!jumps)
            return firk_no_memory(error, "the discontinuities");
        memcpy(jumps, times, (size_t)count * sizeof *jumps);
        qsort(jumps, (size_t)count, sizeof *jumps, compare_times);
    }
    free(schedule->jumps);
    schedule->jumps = jumps;
    schedule->count = count;
    return FIRK_OK;
}

/* f may place a jump a few roundings from where it is declared, as 3 * 0.1 differs from 0.3. */
static double margin(double t)
{
    return 4 * DBL_EPSILON * fabs(t) + DBL_MIN;
}

/* Whether b comes no later than a, where times whose margins meet are the same. */
static bool no_later(double b, double a)
{
    return b - a <= 2 * margin(b);
}

/* Jump k in the order of the integration, on an axis that always points forward. */
static double jump_at(const firk_schedule *schedule, double direction, int k)
{
    return direction * schedule->jumps[direction > 0 ? k : schedule->count - 1 - k];
}

static int jumps_behind(const firk_schedule *schedule, double direction, double now)
{
    int low = 0, high = schedule->count;

    while (low < high) {
        const int middle = low + (high - low) / 2;

        if (no_later(jump_at(schedule, direction, middle), now))
            low = middle + 1;
        else
            high = middle;
    }
    while (low > 0 && low < schedule->count &&
           no_later(jump_at(schedule, direction, low), jump_at(schedule, direction, low - 1)))
        low++;
    return low;
}

firk_window firk_schedule_open(const firk_schedule *schedule, double t, double direction,
                               firk_model *model)
{
    const int behind = jumps_behind(schedule, direction, direction * t);
    double first = -INFINITY, last = INFINITY, limit = INFINITY;

    if (behind > 0) {
        first = jump_at(schedule, direction, behind - 1);
        first += margin(first);
    }
    if (behind < schedule->count) {
        limit = jump_at(schedule, direction, behind);
        last = limit - margin(limit);
    }
    if (schedule->stops) {
        const double stop = direction * schedule->t_stop;

        limit = no_later(stop, limit) ? stop : limit;
        last = fmin(last, nextafter(stop - DBL_MIN, -INFINITY)); /* f often jumps there too */
    }
    first = first < last ? first : last;
    model->t_low = direction > 0 ? first : -last;
    model->t_high = direction > 0 ? last : -first;
    return (firk_window){behind, direction * limit};
}
