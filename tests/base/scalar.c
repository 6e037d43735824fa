#include "base/scalar.h"
#include "support/testing.h"

#include <math.h>

START_TEST(the_rough_logarithm_and_exponential_have_four_digits)
{
    for (int k = -5000; k <= 5000; k++) {
        const double x = 0.137 * k;
        ck_assert_double_eq_tol(firk_rough_log(exp(x)), x, 1e-4);
        ck_assert_double_eq_tol(firk_rough_exp(x) / exp(x), 1, 1e-4);
    }
}
END_TEST

/* A step is tested by comparing a power with 1, so the sign of a logarithm must survive. */
START_TEST(they_keep_the_side_of_one)
{
    ck_assert_double_eq(firk_rough_log(1), 0);
    ck_assert_double_eq(firk_rough_exp(0), 1);
    ck_assert_double_lt(firk_rough_exp(firk_rough_log(1 - 1e-12)), 1);
    ck_assert_double_gt(firk_rough_exp(firk_rough_log(1 + 1e-12)), 1);
}
END_TEST

START_TEST(they_stay_finite_at_the_ends)
{
    ck_assert_double_eq_tol(firk_rough_log(0), -709, 1);
    ck_assert_double_eq_tol(firk_rough_log(INFINITY), 710, 1);
    ck_assert_double_eq_tol(log(firk_rough_exp(INFINITY)), 700, 1e-3);
    ck_assert_double_eq_tol(log(firk_rough_exp(-INFINITY)), -700, 1e-3);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_rough_logarithm_and_exponential_have_four_digits);
    tcase_add_test(tests, they_keep_the_side_of_one);
    tcase_add_test(tests, they_stay_finite_at_the_ends);
}
