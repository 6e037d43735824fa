#include "sweep/race.h"

#include <math.h>

/*
 * A first run is stopped at this many times the leader's time. One that finishes goes on if, at
 * equal digits, it is within the smaller factor. From 4 to 6.5 digits, the ratio of two
 * configurations changes by about that much.
 */
static const double stopping_factor = 2, surviving_factor = 1.5;

/* Differences below this are start-up costs, and not worth a decision. */
static const double slack_seconds = 0.1;

/* BDF of order 5 takes this factor more steps for another digit: 10^(1/6). */
static const double cost_of_a_digit = 1.47;

/* The likely winners come first, so that the others are stopped early. NULL after the last. */
static const char *algebra_word(const problem *p, int index)
{
    static const char *const iterative_first[] = {":geometric", ":own",       ":gmres",
                                                  ":plain",     ":boomeramg", ":klu"};
    const int count = sizeof iterative_first / sizeof iterative_first[0];
    const int place = p->shape.storage == STORAGE_SPARSE ? index : index - 1;

    return place < 0 ? "" : place < count ? iterative_first[place] : NULL;
}

/* CVODES tries all its ways with the likeliest linear solver, and on a grid the first with the
 * rest. */
static bool name_cvodes(const problem *p, int index, char label[LABEL_SIZE])
{
    static const char *const forward[] = {":uncontrolled", "", ":simultaneous:uncontrolled",
                                          ":simultaneous"};
    static const char *const backward[] = {":uncontrolled", "", ":polynomial:uncontrolled",
                                           ":polynomial"};
    enum {
        WAYS = sizeof forward / sizeof forward[0]
    };
    const bool is_other = index >= WAYS;
    const char *word = algebra_word(p, is_other ? index - WAYS + 1 : 0);

    if (!word || (is_other && p->shape.storage != STORAGE_SPARSE))
        return false;
    snprintf(label, LABEL_SIZE, "cvodes%s%s", word,
             (problem_has_cost(p) ? backward : forward)[is_other ? 0 : (unsigned)index % WAYS]);
    return true;
}

bool name_contender(const problem *p, int index, char label[LABEL_SIZE])
{
    const char *word = algebra_word(p, index);

    if (p->derivatives)
        return name_cvodes(p, index, label);
    if (word)
        snprintf(label, LABEL_SIZE, "%s%s", problem_is_implicit(p) ? "ida" : "cvode", word);
    return word != NULL;
}

static bool may_be_dropped(const json_t *solver)
{
    return truth_of(solver, "contender") && !truth_of(solver, "named");
}

/* The least time of any contender at this tolerance, brought to `digits` unless that is NaN. */
static double leading_time(const json_t *entry, double rtol, double digits)
{
    double least = INFINITY;

    FOR_EACH (solver, entry, "solvers") {
        const json_t *run = run_at(solver, rtol);
        const double lacking = digits - number_of(run, "digits");

        if (truth_of(solver, "contender") && run_is_ok(run))
            least = fmin(least, typical(run, "seconds") *
                                    (isnan(lacking) ? 1 : pow(cost_of_a_digit, lacking)));
    }
    return least;
}

double losing_time(const json_t *entry, const json_t *solver, double rtol)
{
    const json_t *first = json_array_get(json_object_get(solver, "runs"), 0);

    if (!may_be_dropped(solver) || run_at(solver, rtol) != first || run_is_ok(first))
        return INFINITY;
    return stopping_factor * leading_time(entry, rtol, NAN) + slack_seconds;
}

void drop_losers(const json_t *entry)
{
    FOR_EACH (solver, entry, "solvers") {
        const json_t *run = json_array_get(json_object_get(solver, "runs"), 0);
        const double own = run_is_ok(run) ? typical(run, "seconds") : INFINITY;
        const double lead = leading_time(entry, number_of(run, "rtol"), number_of(run, "digits"));

        if (may_be_dropped(solver) && count_of(solver, "runs") == 1 &&
            own > surviving_factor * lead + slack_seconds)
            put_boolean(solver, "dropped", true);
    }
}
