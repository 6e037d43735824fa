/* Random sequences of calls, with settings changed in mid-run, on problems with known roots. */
#include "solver/random_case.h"

enum {
    CALLS = 40,
    CASES_IN_A_TEST = 10
};

static const double pi = 3.141592653589793;

typedef struct {
    uint64_t seed;
    int number;
    random_case c;
    run *r;
    double t_stop;  /* NaN for none */
    int roots;      /* found so far */
    bool tightened; /* an output may be less accurate than the present tolerances ask */
} dialogue;

/* Vanishes where the first component's sine does. */
EQUATIONS(mean_level)
{
    out[0] = y[0] - 2 * ((const random_case *)r->data)->amplitude[0];
    return 0;
}

/* The half turns of that sine from its last zero before t0, up to t. */
static double half_turns(const random_case *c, double t)
{
    const double start = c->direction * c->phase[0] / pi;

    return start - floor(start) + c->frequency[0] * fabs(t - c->t0) / pi;
}

static double time_ahead(dialogue *s)
{
    return s->r->t + s->c.direction * pow(10, random_between(&s->seed, -4, 0.3));
}

/* Outputs, roots and stops come in order, and no root is lost or comes twice. */
static void integrate(dialogue *s, bool one_step)
{
    run *r = s->r;
    const double before = r->t, t_out = time_ahead(s), way = s->c.direction;
    const firk_status status = one_step ? step(r, t_out) : advance(r, t_out);
    const double turns = half_turns(&s->c, r->t), blur = 200 * (s->c.rtol + s->c.atol);

    expect_success(r, status, s->number);
    s->roots += status == FIRK_ROOT;
    const bool in_order = way * (r->t - before) >= 0 && !(way * (r->t - s->t_stop) > 0) &&
                          (one_step || way * (t_out - r->t) >= 0);
    const bool arrived = status == FIRK_ROOT        ? fabs(turns - s->roots) <= blur
                         : status == FIRK_STOP_TIME ? r->t == s->t_stop
                                                    : one_step || r->t == t_out;
    if (!in_order || !arrived || turns < s->roots - blur || turns > s->roots + 1 + blur)
        ck_abort_msg("case %d: %s at %.17g from %.17g, with %d roots in %.9f half turns", s->number,
                     firk_status_name(status), r->t, before, s->roots, turns);
    if (status == FIRK_STOP_TIME)
        s->t_stop = NAN;
}

static void change_something(dialogue *s)
{
    run *r = s->r;

    switch (random_below(&s->seed, 8)) {
    case 0:
        draw_options(&s->seed, &s->c);
        ok(r, firk_set_options(r->solver, s->c.options));
        break;
    case 1:
        set_tolerances(r, s->c.rtol / (1 + random_below(&s->seed, 100)), s->c.atol);
        s->tightened = true;
        break;
    case 2:
        s->t_stop = time_ahead(s);
        ok(r, firk_set_stop_time(r->solver, s->t_stop));
        break;
    case 3:
        ok(r, firk_set_discontinuities(r->solver, 2, (double[]){time_ahead(s), time_ahead(s)}));
        break;
    case 4:
        ok(r, firk_rewind(r->solver));
        break;
    case 5:
        restart(r, r->t, r->v);
        break;
    case 6:
        ok(r, firk_set_step_limits(r->solver, 0, random_between(&s->seed, 0.05, 2)));
        break;
    default:
        set_roots(r, 1, mean_level, NULL);
    }
}

START_TEST(any_sequence_of_calls_keeps_the_contract)
{
    for (int number = _i * CASES_IN_A_TEST; number < (_i + 1) * CASES_IN_A_TEST; number++) {
        dialogue s = {.seed = (uint64_t)number, .number = number, .t_stop = NAN};

        draw_case(&s.seed, &s.c);
        s.r = start_case(&s.seed, &s.c, random_below(&s.seed, 2) ? "" : "linear=klu");
        set_roots(s.r, 1, mean_level, NULL);
        for (int call = 0; call < CALLS; call++) {
            integrate(&s, random_below(&s.seed, 3) == 0);
            while (random_below(&s.seed, 3) == 0)
                change_something(&s);
            if (s.tightened && count(s.r, FIRK_STEPS) == 0)
                ok(s.r, firk_make_consistent(s.r->solver, NULL));
        }
        finish(s.r);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_sequence_of_calls_keeps_the_contract, 0, 8);
}
