/* Users' problems, loaded from shared libraries. */
#include "command/chain.h"
#include "command/command.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CHAIN "\"" FOLDER "/chain.so:%d\""

static const json_t *solvers_of(const json_t *results)
{
    return json_object_get(json_array_get(json_object_get(results, "problems"), 0), "solvers");
}

static const json_t *first_run(const json_t *solver)
{
    return json_array_get(json_object_get(solver, "runs"), 0);
}

START_TEST(firk_runs_a_library_with_any_jacobian)
{
    static const char *const flags[] = {"", "--jacobian pattern", "--linear krylov"};

    for (int i = 0; i < 3; i++) {
        assert_digits(6, CHAIN " --rtol 1e-7 %s", _i, flags[i]);
        assert_digits(6, CHAIN " --rtol 1e-7 %s", _i + WITH_MASS, flags[i]);
        assert_digits(6, CHAIN " --rtol 1e-7 %s", _i + AS_RESIDUAL, flags[i]);
    }
}
END_TEST

/* A Jacobian that reached a solver wrongly would hold its steps to the stiff time scale. */
START_TEST(every_peer_solves_a_library_in_long_steps)
{
    static const char peers[] =
        "firk:klu,firk:own,dropin,cvode,cvode:dense,cvode:band,cvode:klu,"
        "cvode:gmres,cvode:plain,cvode:own,cvode:geometric,arkode:klu,radau5:dense,"
        "radau5:band,ida:dense,ida:band,ida:klu,ida:gmres,ida:own";
    const int size = NO_JACOBIAN + _i / 3 + _i % 3 * WITH_MASS;
    json_t *results = firk_json("bench " CHAIN " --rtol 1e-6 --repeats 1 --peers %s", size, peers);
    const json_t *solver;
    size_t index;

    ck_assert_uint_ge(json_array_size(solvers_of(results)), 2);
    json_array_foreach (solvers_of(results), index, solver) {
        const json_t *run = first_run(solver);

        ck_assert_msg(strcmp(text_at(run, "status"), "ok") == 0, "%s: %s", text_at(solver, "label"),
                      text_at(run, "message"));
        ck_assert_msg(number_at(run, "digits") > 4 && number_at(run, "steps") < 250,
                      "%s: %g digits in %g steps", text_at(solver, "label"),
                      number_at(run, "digits"), number_at(run, "steps"));
    }
    json_decref(results);
}
END_TEST

START_TEST(a_library_without_a_reference_is_given_one)
{
    json_t *results = firk_json("bench \"" EXAMPLE ":40\" --digits 4 --repeats 1 --peers none");
    const json_t *entry = json_array_get(json_object_get(results, "problems"), 0);

    ck_assert_double_eq(number_at(entry, "unknowns"), 40);
    if (!strstr(text_at(entry, "reference"), "no peer"))
        ck_assert_double_gt(number_at(entry, "reference_digits"), 5);
    json_decref(results);
}
END_TEST

START_TEST(a_path_keeps_its_case_blanks_and_commas)
{
    char folder[] = "/tmp/firk-XXXXXX", path[100];

    ck_assert_ptr_nonnull(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/My Model,2.so", folder);
    ck_assert_int_eq(symlink(EXAMPLE, path), 0);

    json_t *results = firk_json("bench \"%s\" --rtol 1e-3 --repeats 1 --peers none", path);

    ck_assert_str_eq(text_at(json_array_get(json_object_get(results, "problems"), 0), "label"),
                     path);
    json_decref(results);
    unlink(path);
    rmdir(folder);
}
END_TEST

START_TEST(a_library_that_cannot_be_loaded_says_why)
{
    assert_refused("run ./absent.so", 2, "No such file");
    assert_refused("bench absent.so", 2, "cannot read the library 'absent.so'");
    assert_refused("run \"" FOLDER "/cmake_install.cmake\"", 2, "-shared -fPIC");
    assert_refused("run \"" FOLDER "/unmarked.so\"", 2, "lacks the line FIRK_PROBLEM");
    assert_refused("run \"" FOLDER "/newer_setter.so\"", 2, "calls firk_problem_set_something_new");
    assert_refused("run \"" FOLDER "/newer_header.so\"", 2, "version 2 of firk/problem.h");
    assert_refused("run \"" FOLDER "/other_sundials.so\"", 2, "built on SUNDIALS 5.");
}
END_TEST

START_TEST(a_wrong_description_is_named)
{
    static const struct {
        int size, code;
        const char *text;
    } cases[] = {{NO_END + DENSE, 2, "does not call firk_problem_set_end"},
                 {NAN_START + DENSE, 2, "y0[5] is not finite"},
                 {SMALL_MASS + WITH_MASS + DENSE, 2, "mass matrix has size 11, and it has 12"},
                 {BAD_INDICES + DENSE, 2, "out of range in row 7"},
                 {BAD_SCALE + DENSE, 2, "firk_problem_set_scale needs a positive number"},
                 {DECLINES + DENSE, 2, "returns 7"},
                 {ODD_GRID + DENSE, 2, "no multiple of the 5 points"},
                 {MIXED_FORMS + AS_RESIDUAL + DENSE, 2, "a residual has setters of its own"},
                 {GROWING, 1, "give the whole pattern"}};
    char words[1000];

    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        snprintf(words, sizeof words, "run " CHAIN, cases[i].size);
        assert_refused(words, cases[i].code, cases[i].text);
    }
    snprintf(words, sizeof words, "steady " CHAIN, AS_RESIDUAL + DENSE);
    assert_refused(words, 2, "only a residual");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, firk_runs_a_library_with_any_jacobian, NO_JACOBIAN, GROWING);
    tcase_add_loop_test(tests, every_peer_solves_a_library_in_long_steps, 0,
                        3 * (GROWING - NO_JACOBIAN));
    tcase_add_test(tests, a_library_without_a_reference_is_given_one);
    tcase_add_test(tests, a_path_keeps_its_case_blanks_and_commas);
    tcase_add_test(tests, a_library_that_cannot_be_loaded_says_why);
    tcase_add_test(tests, a_wrong_description_is_named);
}
