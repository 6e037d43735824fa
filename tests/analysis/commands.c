/* firk analyze and firk perturb, run as a user runs them. */
#include "command/command.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const forms[] = {"values", "slopes", "mixed"};

/* Each test works in an empty folder of its own. */
static char folder[32];

static void enter_folder(void)
{
    snprintf(folder, sizeof folder, "analysis-XXXXXX");
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
}

static void leave_folder(void)
{
    ck_assert(chdir("..") == 0 && rmdir(folder) == 0);
}

static void save(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");

    ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static bool truth_at(const json_t *object, const char *key)
{
    ck_assert_msg(json_is_boolean(json_object_get(object, key)), "'%s' is not a truth value", key);
    return json_is_true(json_object_get(object, key));
}

static double entry(const json_t *object, const char *key, size_t index)
{
    const json_t *value = json_array_get(json_object_get(object, key), index);

    ck_assert(json_is_number(value));
    return json_number_value(value);
}

/* The texts, up to a NULL, are printed in this order. */
static void assert_prints(const char *words, const char *const *texts)
{
    command_result result = run_firk("%s", words);
    const char *at = result.out;

    ck_assert_msg(result.code == 0, "%s", result.err);
    for (; *texts; texts++)
        ck_assert_msg((at = strstr(at, *texts)), "no '%s' in %.2000s", *texts, result.out);
    release_result(&result);
}

START_TEST(analyze_reports_on_a_builtin_method)
{
    json_t *found = firk_json("analyze --method Lobatto --stages 3 --form vvs");
    const json_t *gain = json_object_get(found, "gain");
    const json_t *bounds = json_object_get(json_object_get(found, "gain_bounds"), "mixed");

    ck_assert(number_at(found, "order") == 4 && number_at(found, "stage_order") == 2);
    ck_assert(truth_at(found, "a_stable") && truth_at(found, "l_stable"));
    ck_assert(truth_at(found, "algebraically_stable") && isinf(number_at(found, "radius")));
    ck_assert(truth_at(found, "uniquely_solvable") && !truth_at(found, "reducible"));
    ck_assert(!truth_at(found, "bs_stable") && !truth_at(found, "b_consistent"));
    ck_assert_str_eq(text_at(gain, "values"), "inf");
    ck_assert_str_eq(text_at(gain, "slopes"), "inf");
    ck_assert_str_eq(text_at(gain, "vvs"), "inf");
    ck_assert_double_eq_tol(number_at(gain, "mixed"), 1.63875, 1e-5);
    ck_assert_double_eq_tol(number_at(bounds, "lower"), 1.63875, 2e-5);
    ck_assert_double_eq_tol(entry(bounds, "certificate", 1), 1.7161 * 2 / 3, 1e-4);
    ck_assert_double_eq_tol(entry(json_object_get(found, "solvability_certificate"), "D", 1), 2,
                            1e-5);
    ck_assert_str_eq(text_at(found, "best_form"), "mixed");
    json_decref(found);
    assert_prints("analyze --method lobatto",
                  (const char *[]){"lobatto, 3 stages", "1 - 0.75 z + 0.25 z^2 - 0.0416667 z^3",
                                   "grow with stiffness", "infinite", "1.63875", NULL});
}
END_TEST

START_TEST(analyze_reads_a_file_whose_name_stays_text)
{
    const char *const path = "it's a \\ $(rule).txt";

    save(path, "0 | 0 0\n1 | 1/2 1/2\n--+--\n| 1/2 1/2\n");

    json_t *found = firk_json("analyze --tableau \"%s\" --alpha -0.05", path);
    ck_assert_str_eq(text_at(found, "method"), path);
    ck_assert(number_at(found, "order") == 2 && truth_at(found, "a_stable"));
    ck_assert(!truth_at(found, "l_stable") && !truth_at(found, "algebraically_stable"));
    ck_assert_double_eq_tol(number_at(found, "radius"), 2, 1e-12);
    ck_assert_double_eq_tol(number_at(found, "contractive_step"), 0.2, 1e-12);
    json_decref(found);
    unlink(path);
}
END_TEST

/* The midpoint rule needs beta h < 2, and its slopes have the gain 1 / (1 - beta h / 2). */
START_TEST(analyze_takes_a_class)
{
    json_t *found = firk_json("analyze --method gauss --stages 1 --beta 2 --step 0.75");

    ck_assert_double_eq_tol(number_at(json_object_get(found, "gain"), "slopes"), 4, 1e-4);
    ck_assert_double_eq_tol(entry(found, "solvable_steps", 1), 1, 1e-4);
    ck_assert_double_eq(number_at(found, "contractive_step"), 0);
    json_decref(found);
}
END_TEST

START_TEST(analyze_says_what_it_assumed_and_what_it_does_not_know)
{
    json_t *found = firk_json("analyze --method lobatto --stages 4");

    ck_assert_str_eq(text_at(found, "uniquely_solvable"), "unknown");
    ck_assert(json_is_null(json_object_get(found, "best_form")));
    json_decref(found);

    save("t", "0.33333 | 0.41667 -0.08333\n1 | 0.75 0.25\n| 0.75 0.25\n");
    assert_prints("analyze --tableau t",
                  (const char *[]){"rounded to 5 decimals", "built-in radau", NULL});

    /* Two stages at one node admit no scalar witness that tells them apart. */
    save("t", "1/2 | 1/4 1/4\n1/2 | 1/4 1/4\n| 1/3 2/3\n");
    found = firk_json("analyze --tableau t");
    ck_assert(truth_at(found, "reducible"));
    ck_assert_str_eq(text_at(json_object_get(found, "gain"), "slopes"), "unknown");
    json_decref(found);
    unlink("t");
}
END_TEST

START_TEST(perturb_reproduces_example_3_7)
{
    const double expected[] = {2357.02, 1666.67, 0.236};
    json_t *found =
        firk_json("perturb --method lobatto --stages 3 --form %s --stiffness 1e4", forms[_i]);

    ck_assert_double_eq_tol(number_at(found, "amplification"), expected[_i], _i < 2 ? 5e-3 : 5e-4);
    ck_assert(json_is_null(json_object_get(found, "plot")));
    json_decref(found);
}
END_TEST

START_TEST(perturb_attains_the_gains_of_other_methods)
{
    const double radau[] = {2.32342, 0.68663, 1.79229};
    json_t *found = firk_json("perturb --method radau --form %s --stiffness 1e5", forms[_i]);

    ck_assert_double_eq_tol(number_at(found, "amplification"), radau[_i], 2e-5);
    ck_assert_double_le(number_at(found, "amplification"), number_at(found, "upper_bound"));
    json_decref(found);

    save("euler", "0 | 0\n| 1\n"); /* Example 3.9 */
    found = firk_json("perturb --tableau euler --form %s --stiffness 300", forms[_i]);
    ck_assert_double_eq_tol(number_at(found, "amplification"), _i == 0 ? 300 : 1, 1e-9);
    json_decref(found);
    unlink("euler");
}
END_TEST

START_TEST(the_sweep_has_two_lines_that_climb_and_one_that_stays_flat)
{
    json_t *found = firk_json("perturb"), *point = NULL;
    size_t k = 0;

    ck_assert_uint_eq(json_array_size(json_object_get(found, "sweep")), 39);
    json_array_foreach (json_object_get(found, "sweep"), k, point) {
        const double N = number_at(point, "stiffness");
        const double expected[] = {N / sqrt(18), sqrt(N * N + 18) / 6, 1 / sqrt(18)};

        ck_assert_str_eq(text_at(point, "form"), forms[k / 13]);
        ck_assert_double_eq_tol(number_at(point, "amplification") / expected[k / 13], 1, 1e-3);
    }
#ifdef HAVE_GNUPLOT
    char *picture = read_text_file(text_at(found, "plot"));
    ck_assert(strstr(picture, "</svg>") && strstr(picture, "slopes") && strstr(picture, "mixed"));
    free(picture);
#endif
    json_decref(found);
    unlink("perturb.svg");
    assert_prints("perturb --stiffness 100",
                  (const char *[]){"23.5702", "16.6817", "0.235702", "none", "1.63875", NULL});
}
END_TEST

START_TEST(a_sweep_leaves_out_what_doubles_cannot_solve)
{
    json_t *found = firk_json("perturb --method lobatto --stages 9 --form values"), *point = NULL;
    size_t k = 0, solved = 0;

    json_array_foreach (json_object_get(found, "sweep"), k, point) {
        if (json_is_null(json_object_get(point, "amplification")))
            continue;
        ck_assert_double_eq_tol(number_at(point, "amplification") / number_at(point, "predicted"),
                                1, 0.01);
        solved++;
    }
    ck_assert_uint_ge(solved, 7);
    json_decref(found);
    assert_refused("perturb --stiffness 1e12", 1, "too close to singular");
}
END_TEST

START_TEST(wrong_use_and_failures_name_their_cause)
{
    save("t", "1 | 1\n| one\n");
    assert_refused("analyze --tableau t", 2, "t: line 2, column 3");
    assert_refused("analyze --tableau t --stages 1", 2, "takes the place");
    assert_refused("analyze --tableau absent", 2, "absent: cannot be read");
    assert_refused("analyze --method euler", 2, "radau-ia");
    assert_refused("analyze --method lobatto --stages 1", 2, "2 to 9 stages");
    assert_refused("analyze --stages 2 --form svs", 2, "for 3 stages");
    assert_refused("analyze --alpha -1 --beta -1", 2, "no f is in the class");
    assert_refused("analyze --step 0", 2, "step size");
    assert_refused("perturb --form best", 2, "valid are");
    assert_refused("perturb --stiffness nan", 2, "stiffness");
    assert_refused("perturb --stiffness 1 --plot absent/p.svg", 1, "firk perturb:");
    unlink("t");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_folder, leave_folder);
    tcase_add_test(tests, analyze_reports_on_a_builtin_method);
    tcase_add_test(tests, analyze_reads_a_file_whose_name_stays_text);
    tcase_add_test(tests, analyze_takes_a_class);
    tcase_add_test(tests, analyze_says_what_it_assumed_and_what_it_does_not_know);
    tcase_add_loop_test(tests, perturb_reproduces_example_3_7, 0, 3);
    tcase_add_loop_test(tests, perturb_attains_the_gains_of_other_methods, 0, 3);
    tcase_add_test(tests, the_sweep_has_two_lines_that_climb_and_one_that_stays_flat);
    tcase_add_test(tests, a_sweep_leaves_out_what_doubles_cannot_solve);
    tcase_add_test(tests, wrong_use_and_failures_name_their_cause);
}
