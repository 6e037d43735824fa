/* Tolerances are handled as rungs, -log10(rtol). One more rung buys about one more digit. */
#include "sweep/ladder.h"

#include "sweep/fit.h"

#include <math.h>

static const double lowest_rung = 1, highest_rung = 14;

/* Loose enough to be quick, and tight enough for every solver to stay on course. */
static const double first_rung = 6;

/* The runs for one target lie within this many rungs of its expected one, or one spacing. */
static const double reach = 1.25;

/*
 * A run has gone astray once it takes a second more than so many times a tighter one. So has one
 * of our own choosing that takes that much more than the solver's usual run: near the limits of
 * precision some solvers grind on for ever.
 */
static const double astray_factor = 50, astray_seconds = 1;

/* Long runs cannot be given so much: ten seconds more than three times a tighter one will do. */
static const double long_factor = 3, long_seconds = 10;

enum {
    FIRST_ATTEMPTS = 3 /* a solver that fails this often, and never succeeds, is given up */
};

static double rung_of(const json_t *run)
{
    return -log10(number_of(run, "rtol"));
}

/* Cheap runs are made densely, and dear ones sparsely. */
static double spacing_for(double seconds)
{
    return seconds < 0.002 ? 0.25 : seconds < 0.5 ? 0.5 : 1;
}

typedef struct {
    double loosest, tightest; /* rungs that succeeded */
    double least, most;       /* digits achieved */
    double floor, ceiling;    /* from these rungs outward, runs take too long */
} survey;

static survey survey_runs(const json_t *solver)
{
    survey s = {INFINITY, -INFINITY, INFINITY, -INFINITY, -INFINITY, INFINITY};

    FOR_EACH (run, solver, "runs")
        if (run_is_ok(run)) {
            s.loosest = fmin(s.loosest, rung_of(run));
            s.tightest = fmax(s.tightest, rung_of(run));
            s.least = fmin(s.least, number_of(run, "digits"));
            s.most = fmax(s.most, number_of(run, "digits"));
        }
    FOR_EACH (run, solver, "runs") {
        if (outcome_of(run) != RUN_TIMED_OUT)
            continue;
        if (rung_of(run) > s.tightest)
            s.ceiling = fmin(s.ceiling, rung_of(run));
        else if (rung_of(run) < s.loosest)
            s.floor = fmax(s.floor, rung_of(run));
    }
    return s;
}

/* The rung, rounded to a quarter and kept in range; or 0 if a run lies within `clearance` of it. */
static double free_rung(const json_t *solver, const survey *s, double rung, double clearance)
{
    rung = fmin(fmax(round(4 * rung) / 4, lowest_rung), highest_rung);
    FOR_EACH (run, solver, "runs")
        if (fabs(rung_of(run) - rung) < clearance)
            return 0;
    return rung > s->floor && rung < s->ceiling ? rung : 0;
}

/* Where the runs near the target, or else the nearest one, say that it will be met. */
static double expected_rung(const json_t *solver, const json_t *nearest, double digits)
{
    double rungs[MAX_RUNS];
    int count = 0;

    FOR_EACH (run, solver, "runs") {
        const double lacking = digits - number_of(run, "digits");

        if (run == nearest || (run_is_ok(run) && fabs(lacking) <= reach))
            rungs[count++] = rung_of(run) + lacking;
    }
    return median(rungs, count);
}

static double rung_for_digits(const json_t *solver, const survey *s, double digits)
{
    const json_t *nearest = nearest_run(solver, digits);

    if (!nearest)
        return 0;

    const double spacing = spacing_for(typical(nearest, "seconds"));
    const double centre = expected_rung(solver, nearest, digits);
    const int steps = (int)fmax(1, reach / spacing);
    double rung = 0;

    for (int k = 0; rung == 0 && k <= 2 * steps; k++) {
        const int offset = k % 2 ? -(k + 1) / 2 : k / 2;

        rung = free_rung(solver, s, centre + offset * spacing, 0.7 * spacing);
    }
    if (rung == 0 && s->most < digits)
        rung = free_rung(solver, s, s->tightest + fmax(spacing, digits - s->most), 0.2);
    if (rung == 0 && s->least > digits)
        rung = free_rung(solver, s, s->loosest - fmax(spacing, s->least - digits), 0.2);
    return rung;
}

double next_tolerance(const json_t *entry, const json_t *solver)
{
    const survey s = survey_runs(solver);
    const int runs = count_of(solver, "runs");

    if (runs >= MAX_RUNS)
        return 0;
    FOR_EACH (wanted, solver, "rtols")
        if (!run_at(solver, json_number_value(wanted)))
            return json_number_value(wanted);
    FOR_EACH (wanted, solver, "digits") {
        const double digits = json_number_value(wanted);
        double rung = 0;

        if (!(digits <= measurable_digits(entry)))
            continue;
        if (isfinite(s.tightest))
            rung = rung_for_digits(solver, &s, digits);
        else if (runs < FIRST_ATTEMPTS)
            rung = free_rung(solver, &s, first_rung + 2 * runs, 0.2);
        if (rung > 0)
            return pow(10, -rung);
    }
    /* Where no target can be measured, one run still shows the digits and the work. */
    return runs == 0 ? pow(10, -first_rung) : 0;
}

static bool was_asked_for(const json_t *solver, double rtol)
{
    FOR_EACH (wanted, solver, "rtols")
        if (json_number_value(wanted) == rtol)
            return true;
    return false;
}

double time_limit_for(const json_t *solver, double rtol, double limit)
{
    double times[MAX_RUNS], yardstick = INFINITY;
    int count = 0;

    FOR_EACH (run, solver, "runs")
        if (run_is_ok(run)) {
            times[count++] = typical(run, "seconds");
            if (number_of(run, "rtol") <= rtol)
                yardstick = fmin(yardstick, typical(run, "seconds"));
        }
    limit = fmin(limit, long_seconds + long_factor * yardstick);
    if (isinf(yardstick) && count > 0 && !was_asked_for(solver, rtol))
        yardstick = median(times, count);
    return fmin(limit, astray_seconds + astray_factor * yardstick);
}
