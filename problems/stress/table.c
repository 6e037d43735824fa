/*
 * y' = -r(y) from 2 toward 1, where r interpolates a table linearly. The table is a staircase: m
 * plateaus, each `ratio` times as high as the last, joined by ramps that take the share w of a
 * stair. The last ramp ends at r(1) = 0.
 */
#include "families.h"

enum {
    STAIRS,
    RATIO,
    RAMP,
    SPAN
};

/* Between two entries, r = rate - slope (top - y). */
typedef struct {
    double top, bottom, rate, slope;
} segment;

static int segments(const stress_case *c)
{
    return 2 * (int)c->parameter[STAIRS];
}

/* The even ones are the plateaus. */
static segment segment_at(const stress_case *c, int j)
{
    const int stair = j / 2;
    const double m = c->parameter[STAIRS], ramp = c->parameter[RAMP] / m;
    const double rate = pow(c->parameter[RATIO], stair), foot = 2 - (stair + 1) / m;
    const double next = j + 1 < segments(c) ? c->parameter[RATIO] * rate : 0;

    if (j % 2 == 0)
        return (segment){2 - stair / m, foot + ramp, rate, 0};
    return (segment){foot + ramp, foot, rate, (rate - next) / ramp};
}

/* The first plateau goes on above the table, and r = 0 below it. */
static segment look_up(const stress_case *c, double y)
{
    for (int j = 0; j < segments(c); j++) {
        const segment s = segment_at(c, j);

        if (y >= s.bottom)
            return s;
    }
    return (segment){0};
}

/* The run lasts `span` times as long as the descent would without ramps. */
static void prepare(stress_case *c)
{
    c->n = 1;
    c->y0[0] = 2;
    for (int j = 0; j < segments(c); j += 2)
        c->t_end += c->parameter[SPAN] / (c->parameter[STAIRS] * segment_at(c, j).rate);
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    const segment s = look_up(c, y[0]);

    (void)t;
    f[0] = s.slope * (s.top - y[0]) - s.rate;
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    J[0][0] = -look_up(c, y[0]).slope;
}

/* On a ramp, r decays as exp(-slope t). */
static double crossing_time(segment s)
{
    const double time = (s.top - s.bottom) / s.rate;

    return s.slope > 0 ? -log1p(-s.slope * time) / s.slope : time;
}

static void truth(const stress_case *c, double t, stress_truth *y)
{
    segment s = segment_at(c, 0);

    for (int j = 1; j < segments(c) && t > crossing_time(s); j++) {
        t -= crossing_time(s);
        s = segment_at(c, j);
    }
    y[0].value = s.top - s.rate * (s.slope > 0 ? -expm1(-s.slope * t) / s.slope : t);
}

const stress_family stress_table = {
    .name = "table",
    .rescaled = true,
    .parameters = {{"m", 2, 8, DRAW_WHOLE},
                   {"ratio", 0.2, 0.9, DRAW_UNIFORM},
                   {"w", 1e-5, 0.3, DRAW_LOG},
                   {"span", 0.5, 5, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
