/* firk steady, as a user runs it. */
#include "command/command.h"

#include <string.h>

START_TEST(finds_the_steady_state_of_ten_thousand_unknowns)
{
    json_t *result = firk_json("steady --linear klu");

    ck_assert_str_eq(text_at(result, "status"), "ok");
    ck_assert_double_eq(number_at(result, "unknowns"), 1e4);
    ck_assert_double_ge(number_at(result, "digits"), 7);
    ck_assert_double_le(number_at(result, "factorizations"), 50);
    json_decref(result);
}
END_TEST

START_TEST(newton_fails_from_the_same_start)
{
    command_result result = run_firk("steady --newton --max-steps 25 --json");

    ck_assert_int_eq(result.code, 1);
    ck_assert_str_eq(text_at(result.json, "status"), "max_steps");
    ck_assert_double_gt(number_at(result.json, "residual"), 1);
    release_result(&result);
}
END_TEST

static const struct {
    const char *flags;
    double psi;
} variants[] = {
    {"--theta 0.75", 0.5},
    {"--theta 2 --jacobian-reuse 5", 1},
    {"--step 0.1 --growth 1", 1},
    {"--jacobian pattern --linear band", 1},
};

START_TEST(each_variant_converges)
{
    json_t *result = firk_json("steady --grid 15 %s", variants[_i].flags);

    ck_assert_double_ge(number_at(result, "digits"), 7);
    ck_assert_double_eq(number_at(result, "psi"), variants[_i].psi);
    json_decref(result);
}
END_TEST

/* This one has a mass matrix. */
START_TEST(takes_a_problem_by_name)
{
    command_result result = run_firk("steady femheat2d --grid 4");

    ck_assert_int_eq(result.code, 0);
    ck_assert_ptr_nonnull(strstr(result.out, "pseudo-time"));
    ck_assert_ptr_nonnull(strstr(result.out, "Steady: max |f|"));
    release_result(&result);
}
END_TEST

START_TEST(wrong_use_is_refused)
{
    assert_refused("steady nowhere", 2, "nowhere");
    assert_refused("steady --theta 0", 2, "theta");
    assert_refused("steady --growth 0.5", 2, "growth");
    assert_refused("steady --linear lu", 2, "klu");
    assert_refused("steady --newton --step 1", 2, "--newton");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, finds_the_steady_state_of_ten_thousand_unknowns);
    tcase_add_test(tests, newton_fails_from_the_same_start);
    tcase_add_loop_test(tests, each_variant_converges, 0, sizeof variants / sizeof variants[0]);
    tcase_add_test(tests, takes_a_problem_by_name);
    tcase_add_test(tests, wrong_use_is_refused);
}
