/* Loops that are long enough to be shared among threads. */
#include "base/vector.h"
#include "support/context.h"
#include "support/testing.h"

#include <math.h>

enum {
    LENGTH = 100003
};

/* The norm of 3 x - 2 x with weights 1, for x_i = 1 / (i + 1). */
static double harmonic_norm(int threads)
{
    SUNContext context = NULL;
    firk_error error = {0};
    firk_space space;
    firk_block x;

    ck_assert_int_eq(SUNContext_Create(SUN_COMM_NULL, &context), 0);
    N_Vector like = N_VNew_Serial(LENGTH, context);
    ck_assert_int_eq(firk_space_init(&space, like, &error), FIRK_OK);
    ck_assert_int_eq(firk_block_alloc(&space, 4, &x, &error), FIRK_OK);
    space.threads = threads;

    const firk_block weights = firk_column(&space, x, 2);
    const firk_block out = firk_column(&space, x, 3);
    for (int i = 0; i < LENGTH; i++) {
        x.data[i] = 1.0 / (i + 1);
        weights.data[i] = 1;
    }
    firk_scale(&space, 1, firk_column(&space, x, 1), 2, x);
    firk_combine(&space, out, (firk_coefficients){1, 2, (const double[]){3, -1}}, x);
    const double norm = firk_norm(&space, 1, out, weights);

    firk_block_free(&x);
    firk_space_free(&space);
    N_VDestroy(like);
    SUNContext_Free(&context);
    return norm;
}

/* The sum of 1 / i^2 up to n is pi^2 / 6 - 1 / (n + 1/2) + O(1 / n^3). */
START_TEST(sums_are_right_and_do_not_depend_on_the_threads)
{
    const double pi = 3.14159265358979323846;
    const double alone = harmonic_norm(1);

    ck_assert_double_eq_tol(alone * alone * LENGTH, pi * pi / 6 - 1 / (LENGTH + 0.5), 1e-13);
    ck_assert_double_eq(harmonic_norm(2), alone);
    ck_assert_double_eq(harmonic_norm(3), alone);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, sums_are_right_and_do_not_depend_on_the_threads);
}
