/* firk bench at work. Nothing here depends on how long a run takes. */
#include "command/command.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *words, *text;
} wrong_uses[] = {
    {"bench --suite fast", "quick"},
    {"bench rober --peers lsoda", "cvodes, arkode"},
    {"bench rober --peers cvode:stages=3", "dense, differences, band, klu"},
    {"bench rober --solvers firk:stages=12", "stages"},
    {"bench rober --methods euler", "radau"},
    {"bench rober --digits 4,,9", "parted by commas"},
    {"bench rober --repeats 0", "whole number"},
    {"bench rober --clock sun", "wall, cpu"},
    {"bench bruss2d:100000", "too large"},
    {"bench rober --csv absent/runs.csv", "cannot write"},
    {"bench rober --save .", "directory"},
    {"bench rober --save both --csv both", "same file"},
    {"bench rober --save - --csv -", "standard output"},
    {"bench rober --read runs.json", "goes only with"},
    {"bench --read absent.json", "cannot read"},
};

START_TEST(wrong_use_is_refused_before_any_run)
{
    assert_refused(wrong_uses[_i].words, 2, wrong_uses[_i].text);
}
END_TEST

static json_t *element(const json_t *object, const char *key, size_t index)
{
    json_t *item = json_array_get(json_object_get(object, key), index);

    ck_assert_msg(item, "'%s' has no element %zu", key, index);
    return item;
}

static json_t *first_run(const json_t *results, size_t solver)
{
    return element(element(element(results, "problems", 0), "solvers", solver), "runs", 0);
}

/* Each adapter with each of its linear solvers, mass matrices and the two legs included. */
static const char *const adapters[][2] = {
    {"hires", "cvode"},           {"medakzo", "cvode"},         {"pollu", "cvode:klu"},
    {"hires", "cvode:gmres"},     {"hires", "dropin"},          {"medakzo", "dropin:klu:stages=3"},
    {"prothero", "dropin:gmres"}, {"rober", "arkode"},          {"medakzo", "arkode"},
    {"pollu", "arkode:klu"},      {"prothero", "arkode:gmres"}, {"chemakzo", "ida"},
    {"transamp", "ida:band"},     {"femheat2d:8", "ida"},       {"vdpol", "radau5"},
    {"medakzo", "radau5"},        {"transamp", "radau5"},       {"femheat2d:8", "radau5:band"},
    {"prothero", "firk:gmres"},   {"hires", "firk:band"}};

START_TEST(every_adapter_solves_the_problem_or_is_reported_missing)
{
    command_result result =
        run_firk("bench %s --solvers %s --peers none --rtol 1e-8 --repeats 1 --json",
                 adapters[_i][0], adapters[_i][1]);

    if (json_array_size(json_object_get(result.json, "missing"))) {
        ck_assert_int_eq(result.code, 1);
        ck_assert_mem_eq(json_string_value(element(result.json, "missing", 0)), adapters[_i][1], 3);
    } else {
        const json_t *run = first_run(result.json, 0);

        ck_assert_msg(result.code == 0, "%s: %s", adapters[_i][1], text_at(run, "message"));
        ck_assert_double_ge(number_at(run, "digits"), 5);
        ck_assert_double_gt(number_at(run, "steps"), 0);
        ck_assert_double_ge(number_at(run, "rhs_evals"), number_at(run, "steps"));
        ck_assert_double_gt(number_at(run, "factorizations"), 0);
        ck_assert_int_eq(number_at(run, "krylov_iterations") > 0,
                         strstr(adapters[_i][1], "gmres") != NULL);
    }
    release_result(&result);
}
END_TEST

/* Only firk heeds FIRK_OPTIONS, and implicit Euler takes many times the steps of BDF. */
START_TEST(the_drop_in_is_firk_and_cvode_is_not)
{
    setenv("FIRK_OPTIONS", "stages=1", 1);

    json_t *results = firk_json("bench hires --solvers firk:stages=1 --peers dropin:stages=1,cvode "
                                "--rtol 1e-4 --repeats 1");

    unsetenv("FIRK_OPTIONS");
    if (json_array_size(json_object_get(results, "missing")) == 0) {
        const double steps = number_at(first_run(results, 0), "steps");

        ck_assert_double_eq_tol(number_at(first_run(results, 1), "steps"), steps, 0.2 * steps);
        ck_assert_double_lt(number_at(first_run(results, 2), "steps"), steps / 3);
    }
    json_decref(results);
}
END_TEST

START_TEST(a_peer_that_does_not_apply_says_why)
{
    command_result result = run_firk("bench bruss2d:3 --peers radau5 --suite memory --repeats 1");

    ck_assert_int_eq(result.code, 0);
    ck_assert_ptr_nonnull(strstr(result.out, "Not run: radau5: it has no sparse solver"));
    ck_assert_ptr_nonnull(strstr(result.out, "; that leaves out bruss2d:3."));
    release_result(&result);
}
END_TEST

START_TEST(every_suite_is_in_the_help_and_runs)
{
    command_result help = run_firk("bench --help"), refusal = run_firk("bench --suite unknown");
    char *names = strstr(refusal.err, "the suites are "), *rest = NULL, line[100];
    int count = 0;

    ck_assert_ptr_nonnull(names);
    names += strlen("the suites are ");
    for (const char *name; (name = strtok_r(count ? NULL : names, ", \n", &rest)); count++) {
        json_t *results =
            firk_json("bench %s --suite %s --digits 14 --rtol 1e-3 --repeats 1",
                      strcmp(name, "perturbed") == 0 ? "rober-rates" : "prothero", name);

        snprintf(line, sizeof line, "\n  %s  ", name);
        ck_assert_msg(strstr(help.out, line), "--help lacks the suite %s", name);
        ck_assert_str_eq(text_at(first_run(results, 0), "status"), "ok");
        json_decref(results);
    }
    ck_assert_int_ge(count, 12);
    release_result(&help);
    release_result(&refusal);
}
END_TEST

START_TEST(the_lack_of_gnuplot_is_found_before_any_run)
{
    const char *path = getenv("PATH");
    char *saved = strdup(path ? path : "");

    setenv("PATH", "./absent", 1);
    assert_refused("bench rober --plots diagrams", 2, "gnuplot");
    setenv("PATH", saved, 1);
    free(saved);
}
END_TEST

START_TEST(the_sweep_surrounds_the_wanted_digits)
{
    json_t *results = firk_json(
        "bench hires --methods radau,lobatto --forms values --peers firk --digits 7 --repeats 2");

    ck_assert_double_eq(number_at(results, "format_version"), 1);
    ck_assert_str_eq(text_at(element(results, "comparisons", 1), "solver"),
                     "firk:method=lobatto:form=values");
    for (size_t k = 0; k < 3; k++) {
        const json_t *solver = element(element(results, "problems", 0), "solvers", k);
        int below = 0, above = 0;
        json_t *run;
        size_t i;

        json_array_foreach (json_object_get(solver, "runs"), i, run) {
            ck_assert_uint_eq(json_array_size(json_object_get(run, "seconds")), 2);
            below += number_at(run, "digits") < 7;
            above += number_at(run, "digits") >= 7;
        }
        ck_assert(below > 0 && above > 0 && below + above >= 3);
    }
    json_decref(results);
}
END_TEST

START_TEST(a_reference_comes_from_two_solvers_that_agree)
{
    json_t *results = firk_json("bench burgers2d:8 --peers cvode --rtol 1e-6 --repeats 1");
    const json_t *entry = element(results, "problems", 0);

    if (json_array_size(json_object_get(results, "missing"))) {
        ck_assert(json_is_null(json_object_get(first_run(results, 0), "digits")));
    } else {
        ck_assert_ptr_nonnull(strstr(text_at(entry, "reference"), "cvode"));
        ck_assert_double_ge(number_at(entry, "reference_digits"), 8);
        ck_assert_double_eq_tol(number_at(first_run(results, 1), "digits"), 5.5, 1.5);
    }
    json_decref(results);
}
END_TEST

START_TEST(failed_runs_are_reported_as_failed)
{
    static const char *const cases[][3] = {
        {"rober --solvers firk:max_steps=3", "failed", "steps"},
        {"rober --solvers firk:fixed_step=1e-6 --time-limit 0.05", "timeout", "stopped"}};
    command_result result =
        run_firk("bench %s --peers none --rtol 1e-6 --save failed.json", cases[_i][0]);
    json_t *results = json_load_file("failed.json", 0, NULL);

    ck_assert_int_eq(result.code, 1);
    ck_assert_ptr_nonnull(strstr(result.out, "FAILED"));
    ck_assert_str_eq(text_at(first_run(results, 0), "status"), cases[_i][1]);
    ck_assert_ptr_nonnull(strstr(text_at(first_run(results, 0), "message"), cases[_i][2]));
    ck_assert_ptr_null(json_object_get(first_run(results, 0), "seconds"));
    json_decref(results);
    release_result(&result);
}
END_TEST

/* RADAU5 refuses this tolerance, and says so through R. */
START_TEST(radau5_can_fail_without_r)
{
    json_t *results = firk_json("bench rober --peers radau5 --rtol 1e-15,1e-6 --repeats 1");

    if (json_array_size(json_object_get(results, "missing")) == 0)
        ck_assert_ptr_nonnull(
            strstr(text_at(first_run(results, 1), "message"), "radau5 returned -1"));
    json_decref(results);
    setenv("FIRK_DESOLVE", "./absent.so", 1);
    results = firk_json("bench rober --peers radau5 --rtol 1e-6 --repeats 1");
    unsetenv("FIRK_DESOLVE");
    ck_assert_ptr_nonnull(
        strstr(json_string_value(element(results, "missing", 0)), "r-cran-desolve"));
    json_decref(results);
}
END_TEST

/* The dense factors of 600 unknowns take 8 * 600^2 bytes. */
START_TEST(peak_memory_sees_the_matrices)
{
    json_t *results = firk_json("bench medakzo:300 --suite memory --solvers firk:dense:stages=2 "
                                "--peers firk --rtol 0.1 --repeats 1");

    ck_assert_double_ge(number_at(first_run(results, 0), "peak_bytes"), 8 * 600 * 600);
    ck_assert_double_gt(number_at(element(element(results, "comparisons", 0), "means", 0), "ratio"),
                        1);
    json_decref(results);
}
END_TEST

START_TEST(a_stored_result_prints_as_it_did)
{
    command_result fresh =
        run_firk("bench rober medakzo:10 medakzo:20 --suite scaling,memory,tolerance --rtol 1e-4 "
                 "--repeats 2 --save fresh.json --csv fresh.csv");
    command_result stored = run_firk("bench --read fresh.json --csv stored.csv");
    char *fresh_csv = read_text_file("fresh.csv"), *stored_csv = read_text_file("stored.csv");

    ck_assert_int_eq(fresh.code + stored.code, 0);
    ck_assert_ptr_nonnull(strstr(fresh.out, "a step"));
    ck_assert(strcmp(fresh.out, stored.out) == 0);
    ck_assert_str_eq(fresh_csv, stored_csv);
    ck_assert_ptr_nonnull(strstr(fresh_csv, "\n1,\"rober\",3,\"firk\",0.0001,1e-10,\"ok\","));
    free(fresh_csv);
    free(stored_csv);
    release_result(&fresh);
    release_result(&stored);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, wrong_use_is_refused_before_any_run, 0,
                        sizeof wrong_uses / sizeof wrong_uses[0]);
    tcase_add_loop_test(tests, every_adapter_solves_the_problem_or_is_reported_missing, 0,
                        sizeof adapters / sizeof adapters[0]);
    tcase_add_test(tests, the_drop_in_is_firk_and_cvode_is_not);
    tcase_add_test(tests, a_peer_that_does_not_apply_says_why);
    tcase_add_test(tests, every_suite_is_in_the_help_and_runs);
    tcase_add_test(tests, the_lack_of_gnuplot_is_found_before_any_run);
    tcase_add_test(tests, the_sweep_surrounds_the_wanted_digits);
    tcase_add_test(tests, a_reference_comes_from_two_solvers_that_agree);
    tcase_add_loop_test(tests, failed_runs_are_reported_as_failed, 0, 2);
    tcase_add_test(tests, radau5_can_fail_without_r);
    tcase_add_test(tests, peak_memory_sees_the_matrices);
    tcase_add_test(tests, a_stored_result_prints_as_it_did);
}
