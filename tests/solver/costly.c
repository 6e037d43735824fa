/* An f that is said to be costly, or that may be called on several threads. */
#include "solver/fixture.h"

#include <stdatomic.h>
#include <time.h>

static atomic_int inside, overlaps, calls;

/* Robertson's reactions, and nothing of the fixture that is not thread-safe. */
static int reactions(double t, N_Vector y, N_Vector f, void *data)
{
    const double *c = N_VGetArrayPointer(y), *t_refused = data;
    double *out = N_VGetArrayPointer(f);

    calls++;
    overlaps += ++inside > 1;
    if (overlaps == 0) /* until another thread has had time to come in */
        nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
    out[0] = -0.04 * c[0] + 1e4 * c[1] * c[2];
    out[2] = 3e7 * c[1] * c[1];
    out[1] = -out[0] - out[2];
    inside--;
    return t > *t_refused ? -1 : 0;
}

static run *start_reactions(const char *options, vector_kind kind, double *t_refused)
{
    problem p = robertson();

    p.kind = kind;
    run *r = prepare(p);
    inside = overlaps = calls = 0;
    ok(r, firk_create(&r->solver, reactions, t_refused, 0, r->y));
    ok(r, firk_set_options(r->solver, options));
    return r;
}

START_TEST(stages_run_side_by_side_on_request)
{
    double never = INFINITY;
    run *serial = start_reactions("stages=4 threads=2", _i ? THREADED : SERIAL, &never);

    reach(serial, 40);
    ck_assert_int_eq(overlaps, 0);

    run *r = start_reactions("stages=4 threads=2 rhs_threads=on", _i ? THREADED : SERIAL, &never);
    reach(r, 40);
    ck_assert_int_gt(overlaps, 0);
    ck_assert_double_eq_tol(r->v[0], 0.7158270687, 1e-6);
    ck_assert_int_eq(count(r, FIRK_RHS_EVALS), calls);
    finish(serial);
    finish(r);
}
END_TEST

START_TEST(a_failure_on_any_thread_ends_the_call)
{
    double t_refused = 1;
    run *r = start_reactions("threads=3 rhs_threads=on", SERIAL, &t_refused);

    expect(r, advance(r, 40), FIRK_ERR_RHS, "right-hand side");
    ck_assert_double_le(r->t, 1);
    t_refused = INFINITY;
    reach(r, 40);
    ck_assert_double_eq_tol(r->v[0], 0.7158270687, 1e-6);
    finish(r);
}
END_TEST

static long calls_to_reach(const char *options)
{
    long sum = 0;

    for (int k = 2; k <= 6; k++) {
        run *r = start(options, robertson());

        set_tolerances(r, pow(10, -k), pow(10, -k - 6));
        reach(r, 40);
        expect_value(r, 0, 0.7158270687, 1);
        reach(r, 1e8);
        sum += count(r, FIRK_RHS_EVALS);
        finish(r);
    }
    return sum;
}

START_TEST(a_costly_f_is_called_less)
{
    ck_assert_int_lt(calls_to_reach("rhs_cost=1000"), calls_to_reach(""));
}
END_TEST

enum {
    SPECIES = 12
};

/* Each species relaxes to its neighbour, at a rate that the whole mixture sets. */
EQUATIONS(mixture)
{
    double total = 0;

    for (int i = 0; i < SPECIES; i++)
        total += y[i] * y[i];
    for (int i = 0; i < SPECIES; i++)
        out[i] = pow(3, i) * exp(total / SPECIES) * ((i > 0 ? y[i - 1] : 1 + sin(t)) - y[i]);
    return 0;
}

START_TEST(a_crowded_jacobian_suggests_a_costly_f)
{
    long total[2] = {0, 0};

    for (int k = 0; k < 10; k++) {
        run *r = start(k % 2 ? "rhs_cost=1" : "", (problem){.f = mixture, .n = SPECIES});
        const int digits = 3 + k / 2;

        set_tolerances(r, pow(10, -digits), pow(10, -digits));
        reach(r, 20);
        total[k % 2] += count(r, FIRK_RHS_EVALS);
        finish(r);
    }
    ck_assert_int_lt(total[0], total[1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, stages_run_side_by_side_on_request, 0, 2);
    tcase_add_test(tests, a_failure_on_any_thread_ends_the_call);
    tcase_add_test(tests, a_costly_f_is_called_less);
    tcase_add_test(tests, a_crowded_jacobian_suggests_a_costly_f);
}
