/* Runs the plan. The solvers of a problem take turns, so that a busy spell slows them all alike. */
#include "sweep/sweep.h"

#include "cli/catalogue.h"
#include "cli/progress.h"
#include "sweep/ladder.h"
#include "sweep/race.h"

#include <math.h>
#include <stdlib.h>

/* A run is not repeated once its repeats have taken this long: noise matters less in long runs. */
static const double repeat_seconds = 4;

/* Digits that a run may achieve beyond its tolerance. */
static const double digits_beyond_tolerance = 1;

typedef struct {
    sweep_rules rules;
    progress bar;
    int done, total; /* problems */
    json_t *entry;
    problem *p;
    solver_spec *specs; /* one for each of the entry's solvers */
} sweep;

static void show(sweep *s, int pass, const char *what, double rtol)
{
    char text[MESSAGE_SIZE] = "";

    append_text(text, sizeof text, "%s %s", text_of(s->entry, "label"), what);
    if (rtol > 0)
        append_text(text, sizeof text, ", rtol %.1e", rtol);
    draw_progress(&s->bar, (s->done + (double)pass / s->rules.repeats) / s->total, text);
}

static void record(json_t *run, const measurement *m)
{
    put_text(run, "status", outcome_names[m->outcome]);
    if (m->outcome != RUN_OK) {
        put_text(run, "message", m->message);
        return;
    }
    if (count_of(run, "seconds") == 0) {
        put_number(run, "digits", isinf(m->digits) ? NAN : m->digits);
        put_number(run, "peak_bytes", m->peak_bytes);
        for (work k = 0; k < WORK_KINDS; k++)
            put_integer(run, work_names[k], m->work[k]);
        json_object_set_new(run, "core_seconds", json_array());
    }
    append_to(run, "seconds", json_real(m->seconds));
    if (m->core_seconds > 0)
        append_to(run, "core_seconds", json_real(m->core_seconds));
}

static void time_run(sweep *s, int pass, const json_t *solver, const solver_spec *spec, json_t *run)
{
    const double rtol = number_of(run, "rtol");
    timing rules = s->rules.timing;

    rules.time_limit =
        fmin(time_limit_for(solver, rtol, rules.time_limit), losing_time(s->entry, solver, rtol));
    show(s, pass, text_of(solver, "label"), rtol);

    const measurement m = measure(s->p, spec, rtol, rules, NULL);

    record(run, &m);
}

/* The first pass, which also finds the tolerances. */
static void explore(sweep *s)
{
    for (bool busy = true; busy;) {
        busy = false;
        FOR_EACH (solver, s->entry, "solvers") {
            const double rtol = truth_of(solver, "dropped") ? 0 : next_tolerance(s->entry, solver);
            json_t *run = rtol > 0 ? append_to(solver, "runs",
                                               json_pack("{s:f, s:f}", "rtol", rtol, "atol",
                                                         problem_atol(s->p, rtol)))
                                   : NULL;

            if (run)
                time_run(s, 0, solver, &s->specs[solver_index], run);
            busy |= run != NULL;
        }
        drop_losers(s->entry);
    }
}

static void repeat(sweep *s, int pass)
{
    for (size_t turn = 0; turn < MAX_RUNS; turn++)
        FOR_EACH (solver, s->entry, "solvers") {
            json_t *run = json_array_get(json_object_get(solver, "runs"), turn);

            if (run_is_ok(run) && !truth_of(solver, "dropped") &&
                !(s->rules.spare_slow_runs && pass * typical(run, "seconds") > repeat_seconds))
                time_run(s, pass, solver, &s->specs[solver_index], run);
        }
}

/* The most digits that the comparisons on this problem have to tell; 0 if they need none. */
static double digits_needed(const json_t *results, const char *label)
{
    double digits = 0;

    FOR_EACH (comparison, results, "comparisons")
        FOR_EACH (name, comparison, "problems")
            FOR_EACH (level, comparison, "levels") {
                if (!same_name(json_string_value(name), label))
                    continue;
                if (kind_of(comparison) == AT_DIGITS)
                    digits = fmax(digits, json_number_value(level));
                if (kind_of(comparison) == AT_TOLERANCE)
                    digits =
                        fmax(digits, digits_beyond_tolerance - log10(json_number_value(level)));
            }
    return digits;
}

static void settle_reference(sweep *s, double digits)
{
    char source[MESSAGE_SIZE];

    snprintf(source, sizeof source, "%s", s->p->reference ? s->p->reference_origin : "none needed");
    if (!s->p->reference && digits > 0) {
        show(s, 0, "reference", 0);
        find_reference(s->p, digits, s->rules.timing, source);
    }
    put_text(s->entry, "reference", source);
    put_number(s->entry, "reference_digits", s->p->reference ? s->p->reference_digits : NAN);
}

static void sweep_problem(sweep *s, const json_t *results)
{
    char message[MESSAGE_SIZE];

    if (!s->bar.visible)
        fprintf(stderr, "firk bench: problem %d of %d, %s\n", s->done + 1, s->total,
                text_of(s->entry, "label"));
    FOR_EACH (solver, s->entry, "solvers")
        parse_solver(text_of(solver, "label"), &s->specs[solver_index], message, sizeof message);
    settle_reference(
        s, count_of(s->entry, "solvers") ? digits_needed(results, text_of(s->entry, "label")) : 0);
    explore(s);
    if (s->rules.spare_slow_runs && s->p->n > MANY_UNKNOWNS)
        return;
    for (int pass = 1; pass < s->rules.repeats; pass++)
        repeat(s, pass);
}

bool run_sweep(const arguments *args, json_t *results, sweep_rules rules)
{
    sweep s = {.rules = rules,
               .bar = start_progress(),
               .total = count_of(results, "problems"),
               .specs = calloc(MAX_LIST, sizeof *s.specs)};

    if (!s.specs)
        report_failure(args, FIRK_ERR_MEMORY, "out of memory");
    for (; s.specs && s.done < s.total; s.done++) {
        s.entry = json_array_get(json_object_get(results, "problems"), s.done);
        s.p = open_problem(args, text_of(s.entry, "label"), 0);
        if (!s.p)
            break;
        sweep_problem(&s, results);
        problem_destroy(s.p);
    }
    clear_progress(&s.bar);
    free(s.specs);
    return s.done == s.total;
}
