/* The sensitivity suite on small sizes. firk and CVODES each confirm what the other was given. */
#include "command/command.h"

#include <string.h>

static const json_t *item(const json_t *object, const char *key, size_t index)
{
    return json_array_get(json_object_get(object, key), index);
}

/* Differences check the problems' callbacks, and the two adjoints each other's equations. */
START_TEST(all_ways_reach_the_same_derivatives)
{
    static const char *const problems[] = {"rober-rates", "pollu-rates", "zones2d:5",
                                           "habitat1d:60"};
    const bool is_adjoint = _i == 3;
    json_t *results = firk_json("bench %s --solvers firk,dropin%s --peers cvodes+cvodes:%s "
                                "--rtol 1e-6 --repeats 1",
                                problems[_i], is_adjoint ? "" : ",firk:perturbed",
                                is_adjoint ? "polynomial:uncontrolled" : "simultaneous");
    const json_t *entry = item(results, "problems", 0), *solver;
    const json_t *solvers = json_object_get(entry, "solvers");
    size_t index;

    ck_assert_double_gt(number_at(entry, "reference_digits"), 7);
    ck_assert_uint_eq(json_array_size(solvers), is_adjoint ? 4 : 5);
    json_array_foreach (solvers, index, solver) {
        const bool is_peer = strncmp(text_at(solver, "label"), "cvodes", 6) == 0;

        ck_assert_double_gt(number_at(item(solver, "runs", 0), "digits"), is_peer ? 3 : 5);
    }
    json_decref(results);
}
END_TEST

START_TEST(the_suite_names_its_best_peer_and_the_cost_of_a_gradient)
{
    json_t *results =
        firk_json("bench habitat1d:30 --suite sensitivity --digits 4 --rtol 1e-4 --repeats 1");

    for (size_t k = 0; k < 2; k++) {
        const json_t *cell = item(item(item(results, "comparisons", k), "rows", 0), "cells", 0);

        ck_assert_ptr_nonnull(strstr(text_at(cell, "peer"), k ? "firk:state" : "cvodes"));
        ck_assert_double_gt(number_at(cell, "ratio"), 0);
    }
    json_decref(results);
}
END_TEST

START_TEST(other_solvers_are_left_out_with_the_cause)
{
    command_result result =
        run_firk("bench rober-rates rober --peers cvode,cvodes --rtol 1e-3 --repeats 1");

    ck_assert_int_eq(result.code, 0);
    ck_assert_ptr_nonnull(strstr(result.out, "computes no derivatives; that leaves out rober-r"));
    ck_assert_ptr_nonnull(strstr(result.out, "only problems with derivatives"));
    release_result(&result);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, all_ways_reach_the_same_derivatives, 0, 4);
    tcase_add_test(tests, the_suite_names_its_best_peer_and_the_cost_of_a_gradient);
    tcase_add_test(tests, other_solvers_are_left_out_with_the_cause);
}
