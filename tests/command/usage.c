/* The command line, firk list and firk run. */
#define _XOPEN_SOURCE 700

#include "command/command.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    const char *words, *text;
} wrong_uses[] = {
    {"", "Subcommands"},
    {"integrate", "unknown subcommand 'integrate'"},
    {"list rober", "unexpected word"},
    {"run", "rober, vdpol"},
    {"run robber", "unknown problem 'robber'"},
    {"run rober --tolerance 1", "--rtol, --atol"},
    {"run rober -x", "--method"},
    {"run rober --rtol", "needs a value"},
    {"run rober --rtol --atol 1", "needs a value"},
    {"run rober --json=yes", "takes no value"},
    {"run rober --rtol 1e-6x", "must be a number"},
    {"run rober --rtol 0,001", "must be a number"},
    {"run rober --rtol nan", "must be a number"},
    {"run rober --rtol -1", "must be a number"},
    {"run rober --rtol 0", "atol"},
    {"run rober --method euler", "lobatto"},
    {"run rober --method \"gauss stages=2\"", "one word"},
    {"run rober --method lobatto --stages 1", "stages"},
    {"run rober --jacobian some", "analytic, pattern, none"},
    {"run rober --grid 10", "no grid"},
    {"run rober --tableau absent.txt", "absent.txt"},
    {"run rober --tableau absent.txt --stages 3", "cannot go with"},
    {"run rober --csv absent/rober.csv", "cannot write"},
    {"run transamp --form values", "singular"},
    {"run bruss2d --grid 2", "from 3"},
    {"run bruss2d --grid 8.5", "whole number"},
    {"run bruss2d:8 --grid 9", "grid already"},
    {"run rober --csv - --json", "standard output"},
    {"run bruss2d:x", "whole number"},
    {"run bruss2d --grid 100000", "too large"},
    {"run allencahn3d --grid 1e15", "too large"},
    {"run medakzo --grid 4294967297", "too large"},
};

START_TEST(wrong_use_exits_2_and_names_the_cause)
{
    assert_refused(wrong_uses[_i].words, 2, wrong_uses[_i].text);
}
END_TEST

START_TEST(help_lists_the_flags)
{
    static const char *const cases[][2] = {{"--help", "bench"},
                                           {"list -h", "--json"},
                                           {"help run", "--threads"},
                                           {"bench --help", "--peers"}};
    command_result result = run_firk("%s", cases[_i][0]);

    ck_assert_int_eq(result.code, 0);
    ck_assert_ptr_nonnull(strstr(result.out, cases[_i][1]));
    release_result(&result);
}
END_TEST

START_TEST(flags_take_either_spelling_and_any_case)
{
    json_t *run = firk_json(
        "RUN --Method=Lobatto HIRES --STAGES 4 --form=Values --rtol=1E-5 --max-steps 9999");

    ck_assert_str_eq(text_at(run, "status"), "ok");
    ck_assert_str_eq(text_at(run, "method"), "lobatto");
    ck_assert_str_eq(text_at(run, "form"), "values");
    ck_assert_str_ne(text_at(run, "system"), "auto");
    ck_assert_str_eq(text_at(run, "linear"), "dense");
    ck_assert_double_eq(number_at(run, "stages"), 4);
    ck_assert_double_eq(number_at(run, "t"), 321.8122);
    ck_assert_double_eq_tol(number_at(run, "atol"), 1e-9, 1e-20);
    ck_assert_double_eq(number_at(run, "damping_steps"), 0);
    ck_assert_double_ge(number_at(run, "rhs_evals"), 4 * number_at(run, "steps"));
    ck_assert_double_gt(number_at(run, "factorizations"), 0);
    ck_assert_double_gt(number_at(run, "seconds"), 0);
    ck_assert_uint_eq(json_array_size(json_object_get(run, "y")), 8);
    json_decref(run);
}
END_TEST

START_TEST(text_that_is_not_utf8_leaves_the_json_valid)
{
    command_result result = run_firk("run caf\xe9\\\xed\xa0\x80\xc3\xa9 --json");

    ck_assert_int_eq(result.code, 2);
    ck_assert_str_eq(text_at(result.json, "status"), "argument");
    ck_assert_ptr_nonnull(strstr(text_at(result.json, "message"), "caf\xef\xbf\xbd\\"));
    ck_assert_ptr_nonnull(strstr(text_at(result.json, "message"), "\xc3\xa9"));
    release_result(&result);
}
END_TEST

START_TEST(a_failed_run_exits_1_with_its_last_state)
{
    command_result result = run_firk("run rober --max_steps 5 --json");

    ck_assert_int_eq(result.code, 1);
    ck_assert_str_eq(text_at(result.json, "status"), "max_steps");
    ck_assert_double_eq(number_at(result.json, "steps"), 5);
    ck_assert_double_gt(number_at(result.json, "t"), 0);
    ck_assert_double_lt(number_at(result.json, "t"), 1e11);
    ck_assert(json_is_null(json_object_get(result.json, "digits")));
    release_result(&result);
}
END_TEST

START_TEST(a_full_disk_is_a_failure)
{
    command_result result =
        run_firk("%s", _i ? "run rober --csv /dev/full"
                          : "bench rober --rtol 1e-3 --peers none --save /dev/full");

    ck_assert_int_eq(result.code, 1);
    ck_assert_ptr_nonnull(strstr(result.err, "No space left"));
    release_result(&result);
}
END_TEST

/* With a decimal comma, and a capital I that is not the capital of i. */
START_TEST(the_locale_changes_nothing)
{
    static const char words[] = "run HIRES --RTOL 0.00025 --FORM MIXED --csv -";
    command_result plain = run_firk("%s", words);

    setenv("LOCPATH", LOCALE_FOLDER, 1);
    setenv("LC_ALL", "turkish-test", 1);

    command_result turkish = run_firk("%s", words);

    unsetenv("LC_ALL");
    ck_assert_int_eq(plain.code + turkish.code, 0);
    ck_assert_mem_eq(turkish.out, "t,y1,", 5);
    ck_assert_ptr_nonnull(strstr(turkish.out, "\n321.812"));
    ck_assert(strcmp(plain.out, turkish.out) == 0);
    release_result(&plain);
    release_result(&turkish);
}
END_TEST

START_TEST(every_listed_problem_runs)
{
    json_t *list = firk_json("list"), *entry;
    command_result table = run_firk("list");
    size_t i;

    ck_assert_uint_ge(json_array_size(json_object_get(list, "problems")), 15);
    json_array_foreach (json_object_get(list, "problems"), i, entry) {
        const bool has_grid = !json_is_null(json_object_get(entry, "grid"));
        const bool has_digits = strcmp(text_at(entry, "reference"), "exact") == 0 ||
                                (!has_grid && strcmp(text_at(entry, "reference"), "stored") == 0);
        json_t *run =
            firk_json("run %s --rtol 1e-4 %s", text_at(entry, "name"), has_grid ? "--grid 5" : "");

        ck_assert_ptr_nonnull(strstr(table.out, text_at(entry, "name")));
        ck_assert_double_eq(number_at(run, "t"), number_at(entry, "t_end"));
        ck_assert_int_eq(!json_is_null(json_object_get(run, "digits")), has_digits);
        json_decref(run);
    }
    release_result(&table);
    json_decref(list);
}
END_TEST

START_TEST(a_withheld_jacobian_comes_from_differences)
{
    json_t *analytic = firk_json("run femheat2d --grid 10");
    json_t *pattern = firk_json("run femheat2d --grid 10 --jacobian pattern");
    json_t *none = firk_json("run femheat2d --grid 10 --jacobian none");

    ck_assert_double_eq(number_at(analytic, "difference_evals"), 0);
    ck_assert_double_ge(number_at(pattern, "difference_evals"), 9);
    ck_assert_double_le(number_at(pattern, "difference_evals"),
                        25 * number_at(pattern, "jacobians"));
    ck_assert_double_ge(number_at(none, "difference_evals"), 100);
    ck_assert_double_ge(number_at(pattern, "digits"), 5);
    ck_assert_double_ge(number_at(none, "digits"), 5);
    json_decref(analytic);
    json_decref(pattern);
    json_decref(none);
}
END_TEST

START_TEST(the_trajectory_follows_the_exact_solution)
{
    json_t *run = firk_json("run prothero --rtol 1e-8 --csv prothero.csv");
    char *text = read_text_file("prothero.csv");
    char *at = strchr(text, '\n');
    double t = -1;
    int rows = 0;

    ck_assert_mem_eq(text, "t,y1,y2,y3,y4\n0,", 16);
    for (; at[1]; rows++) {
        const double previous = t;

        t = strtod(at + 1, &at);
        ck_assert_double_gt(t, previous);
        for (int i = 0; i < 4; i++)
            ck_assert_double_eq_tol(strtod(at + 1, &at), sin(t + i), 1e-6);
        ck_assert_int_eq(*at, '\n');
    }
    ck_assert_double_eq(t, 10);
    ck_assert_double_eq(rows, number_at(run, "steps") + 1);
    free(text);
    json_decref(run);
}
END_TEST

/* The implicit midpoint rule has order 2, and exactly t_end / h fixed steps. */
START_TEST(a_tableau_file_is_what_runs)
{
    write_text_file("midpoint.txt", "1/2 | 1/2\n    | 1\n");

    json_t *coarse =
        firk_json("run femheat2d:3 --tableau midpoint.txt --fixed-step 0.001 --rtol 1e-12");
    json_t *fine =
        firk_json("run femheat2d:3 --tableau midpoint.txt --fixed-step 0.0001 --rtol 1e-12");

    ck_assert_double_eq(number_at(coarse, "stages"), 1);
    ck_assert_double_eq(number_at(coarse, "steps"), 50);
    ck_assert_double_eq_tol(number_at(fine, "digits") - number_at(coarse, "digits"), 2, 0.05);
    json_decref(coarse);
    json_decref(fine);
}
END_TEST

START_TEST(certified_steps_are_reported)
{
    json_t *run = firk_json("run femheat2d:6 --stop residual --stages 3");
    command_result summary = run_firk("run femheat2d:6 --stop residual --stages 3");

    ck_assert_double_gt(number_at(run, "certified_steps"), 0);
    ck_assert_double_eq(number_at(run, "certified_steps") + number_at(run, "uncertified_steps"),
                        number_at(run, "steps"));
    ck_assert_double_le(number_at(run, "bound_sum"), 1e-5 * number_at(run, "steps"));
    ck_assert_ptr_nonnull(strstr(summary.out, "bound on solve error"));
    ck_assert_ptr_nonnull(strstr(summary.out, "correct digits"));
    ck_assert_str_eq(summary.err, "");
    release_result(&summary);
    json_decref(run);
}
END_TEST

START_TEST(a_terminal_gets_a_progress_bar_and_the_same_result)
{
    const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    char shown[256] = "";

    ck_assert(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);

    const int screen = open(ptsname(terminal), O_WRONLY | O_NOCTTY);
    command_result watched = run_firk_on(screen, "run orego --json");
    json_t *plain = firk_json("run orego");

    ck_assert_int_eq(write(screen, ".", 1), 1);
    ck_assert_int_gt(read(terminal, shown, sizeof shown - 1), 0);
    ck_assert_ptr_nonnull(strstr(shown, "% t = "));
    ck_assert(json_equal(json_object_get(watched.json, "y"), json_object_get(plain, "y")));
    close(screen);
    close(terminal);
    release_result(&watched);
    json_decref(plain);
}
END_TEST

/* The standard output is a file here, as under a batch system. */
START_TEST(a_log_on_the_standard_output_overwrites_nothing)
{
    command_result result = run_firk("run rober --log /dev/stdout");

    ck_assert(strncmp(result.out, "step,t,h,", 9) == 0 && strstr(result.out, "correct digits"));
    release_result(&result);
}
END_TEST

START_TEST(a_run_is_drawn_with_its_failures_and_prints_its_statistics)
{
    char path[] = "/tmp/firk-XXXXXX";

    ck_assert_int_eq(close(mkstemp(path)), 0);

    command_result result = run_firk("run transamp --rtol 1e-3 --statistics on --plot %s", path);
    char *picture = read_text_file(path);

    if (!strstr(result.err, "need gnuplot")) {
        ck_assert_int_eq(result.code, 0);
        ck_assert(strstr(picture, "step size") && strstr(picture, "order") &&
                  strstr(picture, "not solved"));
        ck_assert_ptr_nonnull(strstr(result.err, "Newton iterations"));
    }
    free(picture);
    release_result(&result);
    ck_assert_int_eq(remove(path), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_log_on_the_standard_output_overwrites_nothing);
    tcase_add_test(tests, a_run_is_drawn_with_its_failures_and_prints_its_statistics);
    tcase_add_loop_test(tests, wrong_use_exits_2_and_names_the_cause, 0,
                        sizeof wrong_uses / sizeof wrong_uses[0]);
    tcase_add_loop_test(tests, help_lists_the_flags, 0, 4);
    tcase_add_test(tests, flags_take_either_spelling_and_any_case);
    tcase_add_test(tests, text_that_is_not_utf8_leaves_the_json_valid);
    tcase_add_test(tests, a_failed_run_exits_1_with_its_last_state);
    tcase_add_loop_test(tests, a_full_disk_is_a_failure, 0, access("/dev/full", W_OK) == 0 ? 2 : 0);
    if (access(LOCALE_FOLDER "/turkish-test", F_OK) == 0)
        tcase_add_test(tests, the_locale_changes_nothing);
    tcase_add_test(tests, every_listed_problem_runs);
    tcase_add_test(tests, a_withheld_jacobian_comes_from_differences);
    tcase_add_test(tests, the_trajectory_follows_the_exact_solution);
    tcase_add_test(tests, a_tableau_file_is_what_runs);
    tcase_add_test(tests, certified_steps_are_reported);
    tcase_add_test(tests, a_terminal_gets_a_progress_bar_and_the_same_result);
}
