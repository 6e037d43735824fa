/* What firk bench makes of stored runs whose times follow a known law. */
#include "command/command.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Runs at 3, 3.5, ... digits up to `most`, which take scale 10^(slope digits) seconds. */
static json_t *make_solver(const char *label, double scale, double slope, double most)
{
    json_t *runs = json_array();

    for (int k = 6; k <= 2 * most; k++) {
        const double digits = k / 2.0, seconds = scale * pow(10, slope * digits);

        json_array_append_new(
            runs,
            json_pack("{s:f, s:f, s:s, s:f, s:f, s:[f], s:[f], s:i, s:i, s:i, s:i, s:i, s:i, s:i}",
                      "rtol", pow(10, -digits), "atol", 1e-9, "status", "ok", "digits", digits,
                      "peak_bytes", 1e6 * scale, "seconds", seconds, "core_seconds", seconds / 4,
                      "steps", 10, "rejections", 0, "iterations", 20, "rhs_evals", 60, "jacobians",
                      1, "factorizations", 2, "krylov_iterations", 0));
    }
    return json_pack("{s:s, s:b, s:[f], s:[], s:o}", "label", label, "sundials", true, "digits",
                     6.5, "rtols", "runs", runs);
}

/* The peer takes `factor` 10^(0.1 digits) times as long as the solver, and stops at 8 digits. */
static json_t *make_problem(const char *label, const char *solver, double factor)
{
    return json_pack("{s:s, s:i, s:s, s:f, s:[o, o, o]}", "label", label, "unknowns", 3,
                     "reference", "exact", "reference_digits", 12.0, "solvers",
                     make_solver(solver, 1, 0.1, 11), make_solver("slow", 100 * factor, 0.2, 8),
                     make_solver("peer", factor, 0.2, 8));
}

static json_t *make_results(const char *problem, const char *solver)
{
    return json_pack("{s:s, s:i, s:s, s:s, s:[], s:[o, o], s:[{s:s, s:s, s:[s, s], s:s, s:[s, s], "
                     "s:[f, f, f]}]}",
                     "format", "firk-bench", "format_version", 1, "machine", "none", "clock",
                     "wall", "missing", "problems", make_problem(problem, solver, 2),
                     make_problem("second", solver, 8), "comparisons", "kind", "digits", "solver",
                     solver, "peers", "slow", "peer", "target", "", "problems", problem, "second",
                     "levels", 6.2, 8.1, 2.0);
}

/* Follows a path such as "rows/0/cells/1". */
static json_t *at(json_t *tree, const char *path)
{
    while (*path) {
        const size_t length = strcspn(path, "/");

        tree = json_is_array(tree) ? json_array_get(tree, strtoul(path, NULL, 10))
                                   : json_object_getn(tree, path, length);
        path += length + (path[length] == '/');
    }
    ck_assert_ptr_nonnull(tree);
    return tree;
}

static void store(json_t *results)
{
    ck_assert_int_eq(json_dump_file(results, "law.json", JSON_INDENT(1)), 0);
    json_decref(results);
}

START_TEST(ratios_follow_the_law_in_spite_of_a_disturbed_run)
{
    json_t *stored = make_results("first", "firk");

    json_real_set(at(stored, "problems/0/solvers/0/runs/6/seconds/0"), 1e3); /* at 6 digits */
    store(stored);

    json_t *results = firk_json("bench --read law.json");
    json_t *cells = at(results, "comparisons/0/rows/0/cells");

    ck_assert_double_eq_tol(number_at(at(cells, "0"), "ratio"), 2 * pow(10, 0.62), 1e-9);
    ck_assert_double_eq_tol(number_at(at(cells, "0"), "core_ratio"), 0.5 * pow(10, 0.62), 1e-9);
    ck_assert_str_eq(text_at(at(cells, "0"), "peer"), "peer");
    ck_assert(json_is_false(at(cells, "0/rough")));
    ck_assert_double_eq_tol(number_at(at(results, "comparisons/0/means/0"), "ratio"),
                            4 * pow(10, 0.62), 1e-9);
    json_decref(results);

    command_result table = run_firk("bench --read law.json");

    ck_assert_ptr_nonnull(strstr(table.out, " 8.34 +-0% peer"));
    ck_assert_ptr_nonnull(strstr(table.out, " 3.99*"));
    ck_assert_ptr_nonnull(strstr(table.out, "peer fell short"));
    ck_assert_ptr_nonnull(strstr(table.out, "without optimisation"));
    release_result(&table);
}
END_TEST

START_TEST(only_an_unoptimised_sundials_gets_a_warning)
{
    json_t *stored = make_results("first", "firk");

    json_object_set_new(stored, "sundials_build", json_string("a build"));
    json_object_set_new(stored, "sundials_optimised", json_boolean(_i));
    store(stored);

    command_result table = run_firk("bench --read law.json");

    ck_assert_ptr_nonnull(strstr(table.out, _i ? "SUNDIALS is optimised (a build)"
                                               : "SUNDIALS is not optimised (a build)"));
    ck_assert_int_eq(strstr(table.out, "flatters firk") == NULL, _i);
    release_result(&table);
}
END_TEST

/* The peer's runs span 3 to 8 digits, and the levels are 8.1 and 2. */
START_TEST(no_time_is_extrapolated)
{
    store(make_results("first", "firk"));

    json_t *results = firk_json("bench --read law.json");
    json_t *cells = at(results, "comparisons/0/rows/0/cells");

    ck_assert(json_is_null(at(cells, "1/ratio")));
    ck_assert_str_eq(text_at(at(cells, "1"), "gap"), "peer fell short");
    ck_assert_double_eq_tol(number_at(at(cells, "2"), "peer_seconds"), 2 * pow(10, 0.6), 1e-9);
    ck_assert(json_is_true(at(cells, "2/rough")));
    json_decref(results);
}
END_TEST

START_TEST(a_solver_gains_nothing_by_failing)
{
    json_t *stored = make_results("first", "firk");

    json_array_set_new(at(stored, "problems/0/solvers"), 0, make_solver("firk", 1, 0.1, 6));
    store(stored);

    json_t *results = firk_json("bench --read law.json");

    ck_assert_str_eq(text_at(at(results, "comparisons/0/rows/0/cells/0"), "gap"),
                     "solver fell short");
    ck_assert(json_is_null(at(results, "comparisons/0/means/0/ratio")));
    json_decref(results);
}
END_TEST

START_TEST(digits_near_the_accuracy_of_the_reference_are_not_compared)
{
    json_t *stored = make_results("first", "firk");

    json_real_set(at(stored, "problems/0/reference_digits"), 6.7);
    store(stored);

    json_t *results = firk_json("bench --read law.json");
    json_t *mean = at(results, "comparisons/0/means/0");

    ck_assert_str_eq(text_at(at(results, "comparisons/0/rows/0/cells/0"), "gap"),
                     "beyond the reference");
    ck_assert_double_eq(number_at(mean, "problems"), 1);
    ck_assert_double_eq_tol(number_at(mean, "ratio"), 8 * pow(10, 0.62), 1e-9);
    json_decref(results);
}
END_TEST

/* The file is as the first release wrote it, and every later one has to open it. */
START_TEST(a_result_of_format_version_1_opens)
{
    json_t *results = firk_json("bench --read \"%s\"", VERSION_1_FILE);
    command_result csv = run_firk("bench --read \"%s\" --csv -", VERSION_1_FILE);
    json_t *own = at(results, "problems/0/solvers/0/runs/1");
    json_t *cell = at(results, "comparisons/1/rows/0/cells/1");

    ck_assert_double_eq(number_at(own, "rtol"), number_at(cell, "level"));
    ck_assert_double_eq(number_at(own, "digits"), number_at(cell, "digits"));
    ck_assert_double_eq_tol(
        2 * number_at(cell, "seconds"),
        json_real_value(at(own, "seconds/0")) + json_real_value(at(own, "seconds/1")), 1e-15);
    ck_assert_double_gt(number_at(at(results, "comparisons/0/means/0"), "ratio"), 0);
    ck_assert_str_eq(text_at(at(results, "comparisons/0"), "note"),
                     "Debian builds SUNDIALS without optimisation, which flatters firk.");
    ck_assert_mem_eq(csv.out, "format_version,problem,", 23);
    ck_assert_ptr_nonnull(
        strstr(csv.out, "\n1,\"vdpol\",2,\"radau5\",1e-15,1e-15,\"failed\",,,0,"));
    release_result(&csv);
    json_decref(results);
}
END_TEST

/* If every second repeat takes 1.21 times as long, each lies a factor of 1.1 from the middle. */
START_TEST(the_spread_shows_unequal_repeats)
{
    json_t *stored = make_results("first", "firk"), *run;
    size_t i;

    json_array_foreach (at(stored, "problems/0/solvers/0/runs"), i, run)
        json_array_append_new(at(run, "seconds"),
                              json_real(1.21 * json_real_value(at(run, "seconds/0"))));
    store(stored);

    json_t *results = firk_json("bench --read law.json");

    ck_assert_double_eq_tol(number_at(at(results, "comparisons/0/rows/0/cells/0"), "spread"), 0.1,
                            1e-9);
    json_decref(results);
}
END_TEST

START_TEST(labels_stay_text_in_csv_and_diagrams)
{
    store(make_results("../it's", "=a\"b' `touch ran` @x_y\\"));

    command_result result = run_firk("bench --read law.json --plots diagrams");
    command_result csv = run_firk("bench --read law.json --csv -");

    ck_assert_ptr_nonnull(strstr(csv.out, ",\"'=a\"\"b' `touch ran` @x_y\\\","));
    if (result.code == 0) {
        char *picture = read_text_file("diagrams/---it-s.svg");

        ck_assert_ptr_nonnull(strstr(picture, "`touch ran` @x_y"));
        free(picture);
    } else {
        ck_assert_ptr_nonnull(strstr(result.err, "diagrams need gnuplot"));
    }
    ck_assert_int_ne(access("ran", F_OK), 0);
    release_result(&csv);
    release_result(&result);
}
END_TEST

/* Gnuplot draws a curve's entry in the key right after its title. */
static void assert_colour(const char *picture, const char *title, const char *colour)
{
    const char *entry = strstr(picture, title);

    ck_assert_ptr_nonnull(entry);
    ck_assert_ptr_eq(strstr(entry, "stroke='rgb("), strstr(entry, colour));
}

START_TEST(a_solver_has_its_colour_wherever_it_stands)
{
    json_t *stored = make_results("first", "cvode:klu");

    json_object_set_new(at(stored, "problems/0/solvers/2"), "label", json_string("firk"));
    json_object_set_new(at(stored, "problems/1/solvers/0"), "label", json_string("firk"));
    json_object_set_new(at(stored, "problems/1/solvers/1"), "label", json_string("cvode:klu"));
    store(stored);

    command_result result = run_firk("bench --read law.json --plots diagrams");

    ck_assert(result.code == 0 || strstr(result.err, "diagrams need gnuplot"));
    for (int k = 0; result.code == 0 && k < 2; k++) {
        char *picture = read_text_file(k ? "diagrams/second.svg" : "diagrams/first.svg");

        assert_colour(picture, ">firk<", "stroke='rgb(  0, 114, 178)'");
        assert_colour(picture, ">cvode:klu<", "stroke='rgb(213,  94,   0)'");
        free(picture);
    }
    release_result(&result);
}
END_TEST

/* With a byte-order mark and CRLF: as UTF-8, and as the UTF-16 that PowerShell redirects into. */
START_TEST(a_result_saved_on_windows_reads_alike)
{
    store(make_results("first", "firk"));

    char *text = read_text_file("law.json");
    FILE *file = fopen("windows.json", "wb");

    ck_assert_ptr_nonnull(file);
    fputs(_i ? "\xff\xfe" : "\xef\xbb\xbf", file);
    for (const char *c = text; *c; c++) {
        if (*c == '\n')
            fwrite("\r", 1, 1 + _i, file);
        fwrite((const char[]){*c, 0}, 1, 1 + _i, file);
    }
    fclose(file);

    json_t *plain = firk_json("bench --read law.json"),
           *saved = firk_json("bench --read windows.json");

    ck_assert(json_equal(plain, saved));
    json_decref(plain);
    json_decref(saved);
    free(text);
}
END_TEST

static const struct {
    const char *path, *key, *value, *text;
} damage[] = {{"", "format", "\"other\"", "not a result"},
              {"", "format_version", "2", "format_version 2"},
              {"", "format_version", "\"1\"", "not a number"},
              {"problems/1/solvers/2/runs/3", "status", "\"OK\"",
               "in problems[1] (second), solvers[2] (peer), runs[3], \"status\" must be \"ok\""},
              {"", "sundials_build", "7", "\"sundials_build\""},
              {"", "sundials_build", "\"a build\"", "\"sundials_optimised\""},
              {"", "problems", "{}", "\"problems\""},
              {"comparisons/0", "kind", "\"speed\"", "in comparisons[0], \"kind\""},
              {"comparisons/0", "peers", "[1]", "\"peers\""},
              {"problems/1", "label", "\"a\\u001b\"", "\"label\""},
              {"problems/1/solvers/2/runs/3", "seconds", "[1, 0]",
               "\"seconds\" must be a list of positive numbers, and its item [1] is none"},
              {"problems/0/solvers/1", "runs", "[{}]", "runs[0], \"status\" is missing"},
              {"problems/1/solvers/2/runs/3", "digits", "\"6,5\"", "\"digits\""}};

START_TEST(a_damaged_result_is_refused_with_the_cause)
{
    json_t *stored = make_results("first", "firk");

    json_object_set_new(at(stored, damage[_i].path), damage[_i].key,
                        json_loads(damage[_i].value, JSON_DECODE_ANY, NULL));
    store(stored);
    assert_refused("bench --read law.json", 2, damage[_i].text);
}
END_TEST

START_TEST(other_text_is_refused_with_its_line)
{
    write_text_file("law.json", "{\n\"format\": firk}");
    assert_refused("bench --read law.json", 2, "line 2");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, ratios_follow_the_law_in_spite_of_a_disturbed_run);
    tcase_add_test(tests, no_time_is_extrapolated);
    tcase_add_test(tests, a_solver_gains_nothing_by_failing);
    tcase_add_test(tests, digits_near_the_accuracy_of_the_reference_are_not_compared);
    tcase_add_loop_test(tests, only_an_unoptimised_sundials_gets_a_warning, 0, 2);
    tcase_add_test(tests, a_result_of_format_version_1_opens);
    tcase_add_test(tests, the_spread_shows_unequal_repeats);
    tcase_add_test(tests, labels_stay_text_in_csv_and_diagrams);
    tcase_add_test(tests, a_solver_has_its_colour_wherever_it_stands);
    tcase_add_loop_test(tests, a_result_saved_on_windows_reads_alike, 0, 2);
    tcase_add_loop_test(tests, a_damaged_result_is_refused_with_the_cause, 0,
                        sizeof damage / sizeof damage[0]);
    tcase_add_test(tests, other_text_is_refused_with_its_line);
}
