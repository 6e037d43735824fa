/* Runs every solver on every case of a plan, and tallies the verdicts. */
#include "cli/progress.h"
#include "stress/attempt.h"
#include "stress/stress.h"

#include <math.h>

static const char *const verdict_names[] = {"right", "wrong", "failed"};

typedef struct {
    const stress_plan *plan;
    SUNContext context;
    json_t *missing; /* why, under the name of each absent peer */
    progress bar;
    double done; /* the share of the families that is finished */
} survey;

typedef struct {
    long runs, wrong, failures, calls;
    double log_calls; /* summed over the runs that are right */
    double worst;     /* over the successes */
} tally;

static void count_run(tally *sum, const attempt *a, verdict outcome)
{
    sum->runs++;
    sum->wrong += outcome == VERDICT_WRONG;
    sum->failures += outcome == VERDICT_FAILED;
    sum->calls += a->trial.work[WORK_RHS_EVALS];
    if (outcome == VERDICT_RIGHT)
        sum->log_calls += log((double)a->trial.work[WORK_RHS_EVALS]);
    if (outcome != VERDICT_FAILED)
        sum->worst = fmax(sum->worst, a->error);
}

static void put_tally(json_t *row, const tally *sum)
{
    const long right = sum->runs - sum->wrong - sum->failures;

    put_integer(row, "runs", sum->runs);
    put_integer(row, "wrong", sum->wrong);
    put_integer(row, "failures", sum->failures);
    put_integer(row, "rhs_evals", sum->calls);
    put_number(row, "mean_rhs_evals", right ? exp(sum->log_calls / (double)right) : NAN);
    put_number(row, "worst_error", sum->worst);
}

static json_t *describe_parameters(const stress_case *c)
{
    json_t *parameters = json_object();

    for (int k = 0; c->family->parameters[k].name; k++)
        put_number(parameters, c->family->parameters[k].name, c->parameter[k]);
    if (c->family->rescaled) {
        put_number(parameters, "time_unit", c->time_unit);
        put_number(parameters, "state_unit", c->state_unit);
    }
    return parameters;
}

static json_t *describe_run(const attempt *a, verdict outcome)
{
    json_t *run = json_object();

    put_integer(run, "seed", a->c->seed);
    put_text(run, "verdict", verdict_names[outcome]);
    put_number(run, "rtol", a->c->rtol);
    put_integer(run, "outputs", a->c->outputs);
    put_text(run, "jacobian", a->c->analytic_jacobian ? "analytic" : "differences");
    json_object_set_new(run, "parameters", describe_parameters(a->c));
    put_integer(run, "steps", a->trial.work[WORK_STEPS]);
    put_integer(run, "rhs_evals", a->trial.work[WORK_RHS_EVALS]);
    if (a->outputs > 0) {
        put_number(run, "error", a->error);
        put_number(run, "t", a->time);
        put_integer(run, "component", a->component);
        put_number(run, "value", a->value);
    }
    if (outcome == VERDICT_FAILED)
        put_text(run, "message", a->trial.message);
    return run;
}

static bool is_in_part(const stress_plan *plan, const stress_family *family, long seed)
{
    return plan->part == PART_ALL ||
           stress_is_held_out(family, seed) == (plan->part == PART_HELD_OUT);
}

/* Adds the solver's row, unless the part has no case of the family. */
static void run_solver(survey *s, const stress_family *family, const stress_solver *solver,
                       json_t *rows)
{
    const stress_plan *plan = s->plan;
    json_t *row =
        json_pack("{s:s, s:b}", "label", solver->label, "peer", solver->spec.kind != &firk_kind);
    json_t *listed = json_array();
    solver_spec spec = solver->spec;
    tally sum = {0};
    stress_case c;

    for (long seed = plan->first_seed; seed < plan->first_seed + plan->seeds; seed++) {
        attempt a = {.trial.spec = &spec,
                     .c = &c,
                     .max_steps = plan->max_steps,
                     .fresh_jacobians = plan->peers == PEERS_FRESH};

        if (!is_in_part(plan, family, seed))
            continue;
        stress_draw_case(&c, family, seed, plan->tightest, plan->loosest);
        if (spec.kind != &firk_kind) /* SUNDIALS has no differences for a sparse matrix */
            spec.algebra = c.band ? ALGEBRA_BAND : ALGEBRA_DENSE;

        const verdict outcome = make_attempt(&a, s->context);

        count_run(&sum, &a, outcome);
        if (plan->list_all || (plan->list_faults && outcome != VERDICT_RIGHT))
            json_array_append_new(listed, describe_run(&a, outcome));
        if (progress_is_due(&s->bar))
            draw_progress(&s->bar, s->done, family->name);
    }
    put_tally(row, &sum);
    json_object_set_new(row, "cases", listed);
    if (sum.runs > 0)
        json_array_append(rows, row);
    json_decref(row);
}

static void run_peer(survey *s, const stress_family *family, json_t *rows)
{
    stress_solver peer = {.spec.kind = family->algebraic ? &ida_kind : &cvode_kind};
    const char *absence = solver_missing(&peer.spec);

    append_text(peer.label, sizeof peer.label, "%s", peer.spec.kind->name);
    if (s->plan->peers == PEERS_FRESH && !family->algebraic)
        append_text(peer.label, sizeof peer.label, ":fresh");
    if (absence)
        put_text(s->missing, peer.spec.kind->name, absence);
    else
        run_solver(s, family, &peer, rows);
}

static void run_family(survey *s, const stress_family *family, json_t *families)
{
    json_t *rows = json_array();

    for (int i = 0; i < s->plan->solver_count; i++)
        if (!family->algebraic || !s->plan->solvers[i].needs_regular_mass)
            run_solver(s, family, &s->plan->solvers[i], rows);
    if (s->plan->peers != PEERS_NONE)
        run_peer(s, family, rows);
    if (json_array_size(rows) > 0)
        json_array_append_new(families,
                              json_pack("{s:s, s:O}", "label", family->name, "solvers", rows));
    json_decref(rows);
}

static json_t *describe_plan(const stress_plan *plan)
{
    return json_pack("{s:s, s:i, s:s, s:I, s:I, s:[f, f], s:I, s:{}, s:[]}", "format",
                     "firk-stress", "format_version", 1, "part", stress_part_names[plan->part],
                     "first_seed", (json_int_t)plan->first_seed, "seeds", (json_int_t)plan->seeds,
                     "rtol", plan->tightest, plan->loosest, "max_steps",
                     (json_int_t)plan->max_steps, "missing", "families");
}

json_t *run_stress_plan(const stress_plan *plan)
{
    SUNContext context = problem_context();

    if (!context)
        return NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_ClearErrHandlers(context); /* the peers' failures are counted, not printed */
#endif

    json_t *results = describe_plan(plan);
    survey s = {plan, context, json_object_get(results, "missing"), start_progress(), 0};

    for (int i = 0; results && i < plan->family_count; i++) {
        s.done = (double)i / plan->family_count;
        run_family(&s, plan->families[i], json_object_get(results, "families"));
    }
    clear_progress(&s.bar);
    SUNContext_Free(&context);
    return results;
}
