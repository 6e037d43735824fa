/* The option log, and the statistics for people. */
#include "solver/fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char folder[32], home[4096];

static void enter_folder(void)
{
    snprintf(folder, sizeof folder, "/tmp/firk-XXXXXX");
    ck_assert(getcwd(home, sizeof home) && mkdtemp(folder) && chdir(folder) == 0);
}

/* Fails if a file is left that the test did not expect. */
static void leave_folder(void)
{
    ck_assert(chdir(home) == 0 && rmdir(folder) == 0);
}

typedef struct {
    long accepted, inaccurate, others, iterations, jacobians, factorizations;
    long by_max_step, blamed_on_1;
    double covered;
} totals;

static void add_row(totals *sum, char *row)
{
    char *field[12];

    for (int k = 0; k < LENGTH(field); k++) {
        field[k] = row;
        row += strcspn(row, ",\n");
        ck_assert_int_eq(*row, k + 1 < LENGTH(field) ? ',' : '\n');
        *row++ = '\0';
    }

    const bool accepted = strcmp(field[9], "accepted") == 0;
    const bool inaccurate = strcmp(field[9], "inaccurate") == 0;

    ck_assert_int_eq(strtol(field[0], NULL, 10), sum->accepted + 1);
    ck_assert_double_eq_tol(strtod(field[1], NULL), sum->covered, 1e-4);
    ck_assert(*field[10] && (!accepted || strtod(field[8], NULL) <= 1));
    ck_assert(!inaccurate || strtod(field[8], NULL) >= 1);
    sum->covered += accepted ? strtod(field[2], NULL) : 0;
    sum->accepted += accepted;
    sum->inaccurate += inaccurate;
    sum->others += !accepted && !inaccurate;
    sum->iterations += strtol(field[5], NULL, 10);
    sum->jacobians += strtol(field[6], NULL, 10);
    sum->factorizations += strtol(field[7], NULL, 10);
    sum->by_max_step += strcmp(field[10], "max_step") == 0;
    sum->blamed_on_1 += inaccurate && strcmp(field[11], "1") == 0;
}

/* Reads the log and removes it. */
static totals take_log(const char *path)
{
    FILE *file = fopen(path, "r");
    char row[2048];
    totals sum = {0};

    ck_assert_msg(file && fgets(row, sizeof row, file), "no log in %s", path);
    ck_assert_str_eq(row, "step,t,h,stages,order,iterations,jacobians,factorizations,error,"
                          "outcome,reason,component\n");
    while (fgets(row, sizeof row, file))
        add_row(&sum, row);
    ck_assert(fclose(file) == 0 && remove(path) == 0);
    return sum;
}

/* The second component has a jump that is not declared, and f declines once. */
EQUATIONS(troubled)
{
    out[0] = -y[0];
    out[1] = t > 1.1 ? 1 : 0;
    return t > 2 && r->a-- == 1;
}

START_TEST(the_log_adds_up_to_the_counts_and_changes_nothing)
{
    const problem p = {troubled, 2, (const double[]){1, 1}, 0, SERIAL};

    enter_folder();

    run *r = start("max_step=0.25 log=steps.csv", p), *plain = start("max_step=0.25", p);

    reach(r, 4);
    reach(plain, 4);

    const totals sum = take_log("steps.csv");

    ck_assert_int_eq(sum.accepted, count(r, FIRK_STEPS));
    ck_assert_int_eq(sum.inaccurate, count(r, FIRK_ERROR_FAILURES));
    ck_assert_int_eq(sum.others, count(r, FIRK_SOLVE_FAILURES));
    ck_assert_int_eq(sum.iterations, count(r, FIRK_ITERATIONS));
    ck_assert_int_eq(sum.jacobians, count(r, FIRK_JACOBIANS));
    ck_assert_int_eq(sum.factorizations, count(r, FIRK_FACTORIZATIONS));
    ck_assert(sum.others > 0 && sum.by_max_step > 4);
    ck_assert(sum.inaccurate > 0 && sum.blamed_on_1 == sum.inaccurate);
    ck_assert(r->v[1] == plain->v[1] && count(r, FIRK_RHS_EVALS) == count(plain, FIRK_RHS_EVALS));
    finish(r);
    finish(plain);
    leave_folder();
}
END_TEST

START_TEST(solvers_that_live_together_get_a_file_each)
{
    enter_folder();

    run *first = start("log=a.csv", decay(1)), *second = start("log=a.csv", decay(1));

    reach(first, 1);
    reach(second, 10);
    ck_assert_int_eq(take_log("a.csv.2").accepted, count(second, FIRK_STEPS));
    ok(first, firk_set_options(first->solver, "log=off"));
    finish(second);
    second = start("log=a.csv", decay(1));
    reach(second, 3);
    reach(first, 20);
    ck_assert_int_eq(take_log("a.csv").accepted, count(second, FIRK_STEPS));
    finish(first);
    finish(second);
    leave_folder();
}
END_TEST

START_TEST(a_path_is_taken_as_it_is_typed)
{
    static const char *const cases[][2] = {{"log=Run-1_a.CSV,stages=3", "Run-1_a.CSV"},
                                           {"log = \"my log, #2.csv\" stages=3", "my log, #2.csv"},
                                           {"\"stages=3 log=k=1#\xc3\xa9\"", "k=1#\xc3\xa9"},
                                           {"log='a\"b';stages=3", "a\"b"},
                                           {"log=a stages=3 LOG=Off", "off"}};
    run *r = start(cases[_i][0], decay(1));

    ck_assert_str_eq(firk_get_option(r->solver, "log"), cases[_i][1]);
    ck_assert_str_eq(firk_get_option(r->solver, "stages"), "3");
    finish(r);
}
END_TEST

START_TEST(a_log_that_cannot_be_written_is_an_error_that_can_be_cured)
{
    run *r = start("log=/no/such/folder/a.csv", decay(1));
    char text[700] = "log=";

    memset(text + 4, 'x', 600);
    expect(r, firk_set_options(r->solver, text), FIRK_ERR_ARGUMENT, "at most 511 bytes");
    expect(r, firk_set_options(r->solver, "log=\"a"), FIRK_ERR_ARGUMENT, "closing quote");
    expect(r, firk_set_options(r->solver, "log= stages=3"), FIRK_ERR_ARGUMENT, "a file");
    expect(r, advance(r, 1), FIRK_ERR_ARGUMENT, "cannot write the log \"/no/such/folder/a.csv\"");
    ok(r, firk_set_options(r->solver, "log=/dev/full"));
    expect(r, advance(r, 1), FIRK_ERR_ARGUMENT, "cannot write the log");
    ok(r, firk_set_options(r->solver, "log=off"));
    reach(r, 1);
    expect_value(r, 0, exp(-1), 10);
    finish(r);
}
END_TEST

EQUATIONS(wrong_jacobian)
{
    robertson_jacobian(t, y, out, r);
    out[4] /= 3;
    return 0;
}

START_TEST(the_statistics_suspect_a_wrong_jacobian_and_not_a_right_one)
{
    run *r = start("", robertson());
    char text[2000] = "", line[100];
    FILE *file = fmemopen(text, sizeof text - 1, "w");

    r->jacobian = _i ? wrong_jacobian : robertson_jacobian;
    ok(r, firk_set_jacobian(r->solver, matrix_of(r, DENSE, NULL), call_jacobian));
    reach(r, _i ? 100 : 1e9);
    expect(r, firk_print_statistics(r->solver, NULL), FIRK_ERR_ARGUMENT, "NULL");
    ck_assert_int_eq(firk_print_statistics(r->solver, file), FIRK_OK);
    fclose(file);
    snprintf(line, sizeof line, " %ld\n", count(r, FIRK_RHS_EVALS));
    ck_assert(strstr(text, "method=radau") && strstr(strstr(text, "calls of f"), line));
    ck_assert_msg((strstr(text, "check_jacobian=on") != NULL) == _i, "%s", text);
    finish(r);
}
END_TEST

/* Every enumerator and callback type of the headers has its place in the manual's list. */
START_TEST(the_manual_lists_each_counter_and_callback)
{
    static char header[200], page[20000];
    FILE *file = fopen(SOURCE "/docs/counters.md", "r");
    char name[80], quoted[90];
    int names = 0;

    ck_assert(file && fread(page, 1, sizeof page - 1, file) > 0 && fclose(file) == 0);
    file = fopen(_i ? SOURCE "/include/firk/callbacks.h" : SOURCE "/include/firk/firk.h", "r");
    ck_assert_ptr_nonnull(file);
    while (fgets(header, sizeof header, file))
        if (sscanf(header, _i ? "typedef int (*%79[a-z_]" : "%*[ ]%79[A-Z_]", name) == 1 &&
            (_i || (strncmp(name, "FIRK_", 5) == 0 && strstr(header, " = ")))) {
            snprintf(quoted, sizeof quoted, "`%s`", name);
            ck_assert_msg(strstr(page, quoted), "docs/counters.md lacks %s", quoted);
            names++;
        }
    ck_assert(fclose(file) == 0 && names > 10);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_log_adds_up_to_the_counts_and_changes_nothing);
    tcase_add_test(tests, solvers_that_live_together_get_a_file_each);
    tcase_add_loop_test(tests, a_path_is_taken_as_it_is_typed, 0, 5);
    tcase_add_test(tests, a_log_that_cannot_be_written_is_an_error_that_can_be_cured);
    tcase_add_loop_test(tests, the_statistics_suspect_a_wrong_jacobian_and_not_a_right_one, 0, 2);
    tcase_add_loop_test(tests, the_manual_lists_each_counter_and_callback, 0, 2);
}
