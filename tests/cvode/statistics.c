/* Counters, and the state of the integration. */
#include "harness.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

START_TEST(counters_count_what_they_name)
{
    program *p = start(decay, 0, 3, NULL);
    long n[8];
    int order[2];
    double h[4];

    for (int k = 1; k <= 20; k++)
        expect(p, k / 4.0, exp(-k / 4.0));
    ck_assert_int_eq(count(p, CVodeGetNumRhsEvals) + count(p, CVodeGetNumLinRhsEvals), p->calls);
    ck_assert_int_eq(count(p, CVodeGetNumLinRhsEvals), 3 * count(p, CVodeGetNumJacEvals));
    OK(CVodeGetIntegratorStats(p->mem, n, n + 1, n + 2, n + 3, order, order + 1, h, h + 1, h + 2,
                               h + 3));
    ck_assert(n[0] == count(p, CVodeGetNumSteps) && n[1] == count(p, CVodeGetNumRhsEvals));
    ck_assert(h[1] == real(p, CVodeGetLastStep) && h[3] >= 5 && h[3] - h[1] < 5);
    OK(CVodeGetNonlinSolvStats(p->mem, n + 1, n + 2));
    ck_assert(n[1] >= n[0] && n[2] == count(p, CVodeGetNumStepSolveFails));
    OK(CVodeGetLinSolveStats(p->mem, n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6, n + 7));
    ck_assert(n[0] == count(p, CVodeGetNumJacEvals) && n[2] + n[4] + n[7] == 0);
    ck_assert_int_eq(count(p, CVodeGetNumStabLimOrderReds) + count(p, CVodeGetLastLinFlag), 0);
    OK(CVodeGetWorkSpace(p->mem, n, n + 1));
    OK(CVodeGetLinWorkSpace(p->mem, n + 2, n + 3));
    ck_assert(n[0] > n[2] && n[2] >= 3);
    finish(p);
}
END_TEST

START_TEST(the_current_state_is_that_at_the_end_of_the_step)
{
    program *p = start(decay, 0, 1, NULL);
    N_Vector state, predicted, f, history;
    double t, gamma, rl1;
    void *data = NULL;

    OK(CVodeGetNonlinearSystemData(p->mem, &t, &predicted, &state, &f, &gamma, &rl1, &history,
                                   &data));
    ck_assert(t == 0 && AT(state, 0) == 1 && data == p);
    expect(p, 1, exp(-1));
    t = real(p, CVodeGetCurrentTime);
    OK(CVodeGetCurrentState(p->mem, &state));
    ck_assert_double_eq_tol(AT(state, 0), exp(-t), 1e-6);
    N_VConst(2, p->y);
    OK(CVodeComputeState(p->mem, p->y, p->y));
    ck_assert_double_eq_tol(AT(p->y, 0), 2 + exp(-t), 1e-6);
    ck_assert_double_gt(real(p, CVodeGetCurrentGamma), 0);
    OK(CVodeGetUserData(p->mem, &data));
    ck_assert_ptr_eq(data, p);
    finish(p);
}
END_TEST

START_TEST(statistics_print_as_a_table_and_as_csv)
{
    program *p = start(decay, 0, 1, NULL);
    char *text = NULL, line[80];
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);

    expect(p, 1, exp(-1));
    OK(CVodePrintAllStats(p->mem, file, SUN_OUTPUTFORMAT_TABLE));
    OK(CVodePrintAllStats(p->mem, file, SUN_OUTPUTFORMAT_CSV));
    ck_assert_int_eq(CVodePrintAllStats(p->mem, NULL, SUN_OUTPUTFORMAT_CSV), CV_ILL_INPUT);
    fclose(file);
    snprintf(line, sizeof line, "   = %ld\nError test fails", count(p, CVodeGetNumSteps));
    ck_assert_ptr_nonnull(strstr(text, line));
    snprintf(line, sizeof line, ",Jac fn evals,%ld,", count(p, CVodeGetNumJacEvals));
    ck_assert_ptr_nonnull(strstr(text, line));
    free(text);
    finish(p);
}
END_TEST

#ifdef LOCALE_FOLDER
START_TEST(numbers_keep_their_decimal_point_in_any_locale)
{
    program *p = start(decay, 0.5, 1, NULL);
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);

    setenv("LOCPATH", LOCALE_FOLDER, 1);
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "turkish-test"));
    expect_error(p, go(p, 0.5), CV_TOO_CLOSE, "0.5");
    OK(CVodePrintAllStats(p->mem, file, SUN_OUTPUTFORMAT_CSV));
    fclose(file);
    ck_assert_ptr_nonnull(strstr(text, FIRK_SUNDIALS_SINCE(7, 3, 0)
                                           ? "time, 5.000000000000000e-01,Steps,0,"
                                           : "Time,0.5,Steps,0,"));
    ck_assert_str_eq(localeconv()->decimal_point, ",");
    setlocale(LC_ALL, "C");
    free(text);
    finish(p);
}
END_TEST
#endif

void add_tests(TCase *tests)
{
#ifdef LOCALE_FOLDER
    tcase_add_test(tests, numbers_keep_their_decimal_point_in_any_locale);
#endif
    tcase_add_test(tests, counters_count_what_they_name);
    tcase_add_test(tests, the_current_state_is_that_at_the_end_of_the_step);
    tcase_add_test(tests, statistics_print_as_a_table_and_as_csv);
}
