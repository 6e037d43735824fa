/* Handles share nothing. */
#include "harness.h"

#include <pthread.h>

enum {
    THREADS = 8
};

static int van_der_pol(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = AT(y, 1);
    AT(ydot, 1) = 100 * (1 - AT(y, 0) * AT(y, 0)) * AT(y, 1) - AT(y, 0);
    return 0;
}

static void *integrate(void *data)
{
    for (int k = 1; k <= 20; k++)
        go(data, 10 * k);
    return NULL;
}

START_TEST(threads_get_the_serial_result_bit_for_bit)
{
    program *programs[THREADS + 1];
    pthread_t threads[THREADS];

    use_family(_i);
    for (int k = 0; k <= THREADS; k++)
        programs[k] = start(van_der_pol, 0, 2, (double[]){2, 0});
    integrate(programs[THREADS]);
    for (int k = 0; k < THREADS; k++)
        OK(pthread_create(&threads[k], NULL, integrate, programs[k]));
    for (int k = 0; k < THREADS; k++) {
        OK(pthread_join(threads[k], NULL));
        ck_assert(programs[k]->errors == 0 && programs[k]->t == 200);
        ck_assert_double_eq(AT(programs[k]->y, 0), AT(programs[THREADS]->y, 0));
        finish(programs[k]);
    }
    finish(programs[THREADS]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, threads_get_the_serial_result_bit_for_bit, 0, FAMILIES);
}
