/* Solvers share nothing. */
#include "solver/fixture.h"

#include <pthread.h>

enum {
    THREADS = 8
};

static void *solve(void *data)
{
    run *r = data;

    advance(r, 1e4);
    return NULL;
}

static run *start_numbered(int family, int k)
{
    static const char *const routes[] = {"linear=dense", "linear=klu pattern=detect",
                                         "linear=krylov", "stop=residual"};
    run *r = start(families[family], robertson());

    ok(r, firk_set_options(r->solver, routes[k % LENGTH(routes)]));
    set_tolerances(r, 1e-5 / (k + 1), 1e-10);
    return r;
}

START_TEST(eight_solvers_at_once_give_the_serial_results)
{
    pthread_t threads[THREADS];
    run *runs[THREADS];

    for (int k = 0; k < THREADS; k++)
        runs[k] = start_numbered(_i, k);
    for (int k = 0; k < THREADS; k++)
        ck_assert_int_eq(pthread_create(&threads[k], NULL, solve, runs[k]), 0);
    for (int k = 0; k < THREADS; k++)
        ck_assert_int_eq(pthread_join(threads[k], NULL), 0);

    for (int k = 0; k < THREADS; k++) {
        run *serial = start_numbered(_i, k);

        reach(serial, 1e4);
        ck_assert_mem_eq(runs[k]->v, serial->v, 3 * sizeof(double));
        ck_assert_int_eq(count(runs[k], FIRK_RHS_EVALS), count(serial, FIRK_RHS_EVALS));
        finish(serial);
        finish(runs[k]);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, eight_solvers_at_once_give_the_serial_results, 0, 3);
}
