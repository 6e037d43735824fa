/*
 * The error of one run scatters by half a digit around its trend, so the two runs next to a target
 * say little. This fits a line to log(time) against digits over the runs near it, by Theil and
 * Sen's medians, which a lucky or a disturbed run does not move. The line is never read
 * outside the runs.
 */
#include "sweep/fit.h"

#include <math.h>
#include <stdlib.h>

/* Over this many digits either way, log(time) is close to a line. */
static const double window = 1.5;

/* This far below the reference's own accuracy, its error is a fifth of the one measured. */
static const double reference_margin = 0.7;

enum {
    MIN_POINTS = 3,
    MAX_POINTS = 16
};

typedef struct {
    double x; /* digits, less the target */
    double y; /* log(seconds) */
    const json_t *run;
} point;

double measurable_digits(const json_t *entry)
{
    return number_of(entry, "reference_digits") - reference_margin;
}

static int by_distance(const void *a, const void *b)
{
    const double x = fabs(((const point *)a)->x), y = fabs(((const point *)b)->x);

    return (x > y) - (x < y);
}

/* Keeps the points in the window, at least the nearest few, and the nearest on each side. */
static int keep_near(point *points, int count)
{
    bool has_side[2] = {false, false};
    int kept = 0;

    qsort(points, count, sizeof *points, by_distance);
    for (int i = 0; i < count && kept < MAX_POINTS; i++) {
        const bool side = points[i].x >= 0;

        if (fabs(points[i].x) <= window || kept < MIN_POINTS || !has_side[side])
            points[kept++] = points[i];
        has_side[side] = true;
    }
    return kept;
}

/* The line's value at x, without point number `skip`. More digits never take less time. */
static double fit_line(const point *points, int count, int skip, double x)
{
    double values[MAX_POINTS * MAX_POINTS];
    int used = 0;

    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++)
            if (i != skip && j != skip && points[i].x != points[j].x)
                values[used++] = (points[i].y - points[j].y) / (points[i].x - points[j].x);

    const double slope = fmax(median(values, used), 0);

    used = 0;
    for (int i = 0; i < count; i++)
        if (i != skip)
            values[used++] = points[i].y + slope * (x - points[i].x);
    return median(values, used);
}

/* Half the range of the fits that leave out one run, and of those that use one repeat alone. */
static double fit_spread(point *points, int count, const char *key, double x)
{
    double low = fit_line(points, count, -1, x), high = low;
    int repeats = 0;

    for (int i = 0; i < count; i++) {
        const double value = fit_line(points, count, i, x);

        low = fmin(low, value);
        high = fmax(high, value);
        repeats = count_of(points[i].run, key) > repeats ? count_of(points[i].run, key) : repeats;
    }
    for (int r = 0; r < repeats; r++) {
        for (int i = 0; i < count; i++) {
            const json_t *times = json_object_get(points[i].run, key);

            points[i].y = log(json_number_value(json_array_get(times, r % json_array_size(times))));
        }

        const double value = fit_line(points, count, -1, x);

        low = fmin(low, value);
        high = fmax(high, value);
    }
    return (high - low) / 2;
}

/*
 * Of a run beyond the reference's accuracy, all that is known is that it reached that. The cheapest
 * such run says it best, and the others would tilt the line.
 */
static int gather(const json_t *entry, const json_t *solver, const char *key, double digits,
                  point *points)
{
    const double limit = number_of(entry, "reference_digits");
    point beyond = {limit - digits, INFINITY, NULL};
    int count = 0;

    FOR_EACH (run, solver, "runs") {
        const point here = {number_of(run, "digits") - digits, log(typical(run, key)), run};

        if (!run_is_ok(run) || !isfinite(here.x) || !isfinite(here.y))
            continue;
        if (here.x < beyond.x)
            points[count++] = here;
        else if (here.y < beyond.y)
            beyond = (point){beyond.x, here.y, run};
    }
    if (beyond.run)
        points[count++] = beyond;
    return count;
}

estimate time_at_digits(const json_t *entry, const json_t *solver, const char *key, double digits)
{
    point points[MAX_RUNS];
    const int count = keep_near(points, gather(entry, solver, key, digits, points));
    double least = INFINITY, most = -INFINITY;

    for (int i = 0; i < count; i++) {
        least = fmin(least, points[i].x);
        most = fmax(most, points[i].x);
    }
    if (most < 0 || !(digits <= measurable_digits(entry)))
        return (estimate){NAN, NAN, false};

    /* A solver that is always more accurate than asked gets no credit for runs it cannot make. */
    const double x = fmax(least, 0);
    const double seconds = exp(fit_line(points, count, -1, x));

    return (estimate){seconds, fit_spread(points, count, key, x), least > 0 || count < MIN_POINTS};
}

estimate time_of_run(const json_t *run, const char *key)
{
    double low = INFINITY, high = 0;

    FOR_EACH (value, run, key) {
        low = fmin(low, json_number_value(value));
        high = fmax(high, json_number_value(value));
    }
    return (estimate){run_is_ok(run) ? typical(run, key) : NAN,
                      count_of(run, key) > 1 ? log(high / low) / 2 : NAN, false};
}

json_t *nearest_run(const json_t *solver, double digits)
{
    double distance = INFINITY;
    json_t *nearest = NULL;

    FOR_EACH (run, solver, "runs")
        if (run_is_ok(run) && fabs(number_of(run, "digits") - digits) < distance) {
            distance = fabs(number_of(run, "digits") - digits);
            nearest = run;
        }
    return nearest;
}
