/* Solvers share nothing, and call back on the thread that called them. */
#include "solver/fixture.h"

#include <pthread.h>

enum {
    THREADS = 8
};

typedef struct {
    int family, number;
    double y[3];
    long calls;
} job;

static void *solve(void *data)
{
    static const char *const routes[] = {"linear=dense", "linear=klu pattern=detect",
                                         "linear=krylov", "stop=residual"};
    job *j = data;
    run *r = start(families[j->family], robertson());

    ok(r, firk_set_options(r->solver, routes[j->number % LENGTH(routes)]));
    set_tolerances(r, 1e-5 / (j->number + 1), 1e-10);
    reach(r, 1e4);
    read_vector(r->y, j->y);
    j->calls = count(r, FIRK_RHS_EVALS);
    finish(r);
    return NULL;
}

START_TEST(eight_solvers_at_once_give_the_serial_results)
{
    pthread_t threads[THREADS];
    job jobs[THREADS];

    for (int k = 0; k < THREADS; k++) {
        jobs[k] = (job){.family = _i, .number = k};
        ck_assert_int_eq(pthread_create(&threads[k], NULL, solve, &jobs[k]), 0);
    }
    for (int k = 0; k < THREADS; k++)
        ck_assert_int_eq(pthread_join(threads[k], NULL), 0);

    for (int k = 0; k < THREADS; k++) {
        job serial = {.family = _i, .number = k};

        solve(&serial);
        ck_assert_mem_eq(jobs[k].y, serial.y, sizeof serial.y);
        ck_assert_int_eq(jobs[k].calls, serial.calls);
    }
}
END_TEST

EQUATIONS(decay_on_one_thread)
{
    decay(1).f(t, y, out, r);
    return pthread_equal(pthread_self(), *(pthread_t *)r->data) ? 0 : -1;
}

/* Large enough for the solver to share out its shifts, or its vector loops. */
START_TEST(a_threaded_solver_calls_back_on_the_callers_thread_and_repeats)
{
    const int n = _i ? 40000 : 150;
    pthread_t caller = pthread_self();
    run *r = start(_i ? "linear=none stages=2" : "linear=dense system=split stages=5",
                   (problem){.f = decay_on_one_thread, .n = n});
    double first = 0;

    r->data = &caller;
    ok(r, firk_set_options(r->solver, "threads=2"));
    set_tolerances(r, 1e-4, 1e-4);
    for (int again = 0; again < 2; again++) {
        N_VConst(1, r->y);
        ok(r, firk_restart(r->solver, 0, r->y));
        reach(r, 0.1);
        expect_value(r, n - 1, again ? first : exp(-0.1), again ? 0 : 10);
        first = r->v[n - 1];
    }
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, eight_solvers_at_once_give_the_serial_results, 0, 3);
    tcase_add_loop_test(tests, a_threaded_solver_calls_back_on_the_callers_thread_and_repeats, 0,
                        2);
}
