/* firk bench --suite stress: its flags, its counts, and the fairness of its judgement. */
#include "command/command.h"

#include <string.h>

#define STRESS "bench --suite stress "

static const struct {
    const char *words, *text;
} wrong_uses[] = {
    {STRESS "rober", "rectifier, rectifier-dae"},
    {STRESS "--part rest", "all, tuning, held-out"},
    {STRESS "--seeds 0", "whole number"},
    {STRESS "--seeds 2 --seed 1", "do not go together"},
    {STRESS "--rtol 1e-8,1e-6,1e-4", "at most 2"},
    {STRESS "--peers radau5", "default, fresh, none"},
    {STRESS "--solvers dropin", "tests firk"},
    {STRESS "--solvers firk:stages=12", "stages"},
    {STRESS "--digits 4", "does not go with"},
    {STRESS "--save absent/stress.json", "cannot write"},
    {"bench --suite quick,stress", "no other"},
    {"bench --suite strain", "stress"},
    {"bench rober --seeds 3", "only with --suite stress"},
};

START_TEST(wrong_use_is_refused)
{
    assert_refused(wrong_uses[_i].words, 2, wrong_uses[_i].text);
}
END_TEST

static json_t *rows_of(const json_t *results, size_t family)
{
    return json_object_get(json_array_get(json_object_get(results, "families"), family), "solvers");
}

static json_t *first_row(const json_t *results)
{
    return json_array_get(rows_of(results, 0), 0);
}

static json_t *listed_case(const json_t *results, size_t index)
{
    return json_array_get(json_object_get(first_row(results), "cases"), index);
}

START_TEST(the_parts_divide_the_cases)
{
    const char *words = STRESS "tracking,dosing --seeds 5 --max-steps 3 --methods radau";
    json_t *tuning = firk_json("%s --part tuning", words);
    json_t *held_out = firk_json("%s --part held-out", words);

    ck_assert(number_at(first_row(tuning), "runs") == 3);
    ck_assert_ptr_null(rows_of(tuning, 1));
    ck_assert(number_at(first_row(held_out), "runs") == 2);
    ck_assert(number_at(json_array_get(rows_of(held_out, 1), 0), "runs") == 5);
    json_decref(tuning);
    json_decref(held_out);
}
END_TEST

START_TEST(gauss_is_left_out_where_the_mass_is_singular)
{
    json_t *results = firk_json(STRESS "tracking electrode --seeds 1 --peers none");

    ck_assert_uint_eq(json_array_size(rows_of(results, 0)), 3);
    ck_assert_uint_eq(json_array_size(rows_of(results, 1)), 2);
    ck_assert_str_eq(text_at(json_array_get(rows_of(results, 1), 1), "label"),
                     "firk:method=lobatto");
    json_decref(results);
}
END_TEST

START_TEST(the_cap_on_steps_binds_every_solver)
{
    json_t *results = firk_json(STRESS "rectifier electrode --seeds 6 --max-steps 2 --verbose");
    json_t *row;
    size_t k;

    for (size_t family = 0; family < 2; family++) {
        ck_assert_uint_ge(json_array_size(rows_of(results, family)), 2);
        json_array_foreach (rows_of(results, family), k, row) {
            ck_assert(number_at(row, "failures") == 6);
            ck_assert_uint_eq(json_array_size(json_object_get(row, "cases")), 6);
        }
    }
    ck_assert_ptr_nonnull(strstr(text_at(listed_case(results, 0), "message"), "steps"));
    json_decref(results);
}
END_TEST

START_TEST(one_seed_repeats_its_run_in_the_whole)
{
    json_t *whole = firk_json(STRESS "rectifier --seeds 4 --max-steps 2 --verbose");
    json_t *alone = firk_json(STRESS "rectifier --seed 3 --max-steps 2");

    ck_assert(json_equal(listed_case(whole, 3), listed_case(alone, 0)));
    json_decref(whole);
    json_decref(alone);
}
END_TEST

/* Fixed steps of a method of low order cannot meet this tolerance, and report success. */
START_TEST(a_wrong_success_is_counted_and_listed)
{
    const char *words = STRESS "tracking --seeds 10 --rtol 1e-12 --peers none --verbose "
                               "--solvers firk:method=radau:stages=1:fixed_step=0.01";
    json_t *results = firk_json("%s", words);
    command_result text = run_firk("%s", words);
    const json_t *row = first_row(results);

    ck_assert_double_ge(number_at(row, "wrong"), 5);
    ck_assert_double_gt(number_at(row, "worst_error"), 1000);
    ck_assert_int_eq(text.code, 0);
    ck_assert_ptr_nonnull(strstr(text.out, ": wrong after"));
    release_result(&text);
    json_decref(results);
}
END_TEST

/* A false bound or an unstable solution would make the peers wrong as well. */
START_TEST(careful_peers_are_right)
{
    json_t *results = firk_json(STRESS "--seeds 8 --methods radau --peers fresh --rtol 1e-8,1e-6 "
                                       "--max-steps 10000");
    json_t *family;
    size_t k;

    json_array_foreach (json_object_get(results, "families"), k, family) {
        const json_t *peer = json_array_get(json_object_get(family, "solvers"), 1);

        ck_assert(peer || json_object_size(json_object_get(results, "missing")) > 0);
        if (strcmp(text_at(family, "label"), "creep") == 0)
            continue; /* IDA cannot be told to renew its dF/dy', and is often wrong here */
        ck_assert_msg(!peer || number_at(peer, "wrong") + number_at(peer, "failures") <= 2, "%s",
                      text_at(family, "label"));
    }
    json_decref(results);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, wrong_use_is_refused, 0, sizeof wrong_uses / sizeof wrong_uses[0]);
    tcase_add_test(tests, the_parts_divide_the_cases);
    tcase_add_test(tests, gauss_is_left_out_where_the_mass_is_singular);
    tcase_add_test(tests, the_cap_on_steps_binds_every_solver);
    tcase_add_test(tests, one_seed_repeats_its_run_in_the_whole);
    tcase_add_test(tests, a_wrong_success_is_counted_and_listed);
    tcase_add_test(tests, careful_peers_are_right);
}
