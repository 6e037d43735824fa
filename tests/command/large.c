/* The PDEs at their default sizes and above, and what cannot run under a sanitizer. */
#include "command/command.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

START_TEST(large_problems_get_5_digits)
{
    static const char *const cases[] = {"bruss2d --linear klu", "allencahn3d --linear klu",
                                        "allencahn3d --linear krylov"};

    assert_digits(5, "%s --rtol 1e-6", cases[_i]);
}
END_TEST

START_TEST(a_quarter_of_a_million_unknowns_take_under_1_gb)
{
    json_t *run = firk_json("run allencahn3d --linear krylov --rtol 1e-6 --grid 64");
    struct rusage usage;

    ck_assert_double_eq(number_at(run, "unknowns"), 262144);
    ck_assert_double_eq(number_at(run, "t"), 0.1);
    ck_assert_int_eq(getrusage(RUSAGE_CHILDREN, &usage), 0);
    ck_assert_double_lt(1024.0 * (double)usage.ru_maxrss, 1e9);
    json_decref(run);
}
END_TEST

START_TEST(a_dense_jacobian_for_a_million_unknowns_is_refused)
{
    assert_refused("run bruss2d --grid 708 --linear dense", 1, "GB of memory");
}
END_TEST

START_TEST(a_lack_of_memory_is_named_with_the_size)
{
    struct rlimit before, limit;

    ck_assert_int_eq(getrlimit(RLIMIT_AS, &before), 0);
    limit = (struct rlimit){.rlim_cur = 1000000000, .rlim_max = before.rlim_max};
    setenv("OPENBLAS_NUM_THREADS", "1", 1); /* each of its threads takes address space */
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &limit), 0);
    assert_refused("run bruss2d:1500", 2, "GB of memory");
    assert_refused("run bruss2d:800 --stages 9", 1, "1 GB");
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &before), 0);
}
END_TEST

#ifdef DROPIN_LIBRARY
START_TEST(a_preloaded_drop_in_is_not_timed_as_cvode)
{
    setenv("LD_PRELOAD", DROPIN_LIBRARY, 1);

    command_result result = run_firk("bench rober --peers cvode --rtol 1e-4 --repeats 1");

    unsetenv("LD_PRELOAD");
    ck_assert_ptr_nonnull(strstr(result.out, "Not run: cvode: "));
    release_result(&result);
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, large_problems_get_5_digits, 0, 3);
    tcase_add_test(tests, a_quarter_of_a_million_unknowns_take_under_1_gb);
    tcase_add_test(tests, a_dense_jacobian_for_a_million_unknowns_is_refused);
    tcase_add_test(tests, a_lack_of_memory_is_named_with_the_size);
#ifdef DROPIN_LIBRARY
    tcase_add_test(tests, a_preloaded_drop_in_is_not_timed_as_cvode);
#endif
}
