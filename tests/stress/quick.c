/* A quick cut of the stress suite: firk is never wrong, and fails no more often than its peer. */
#include "command/command.h"

static const char *const methods[] = {"radau", "gauss", "lobatto"};

static void assert_no_worse(const char *family, const json_t *own, const json_t *peer)
{
    const char *label = text_at(own, "label");

    ck_assert_msg(number_at(own, "wrong") == 0, "%s: %s is wrong in %g runs", family, label,
                  number_at(own, "wrong"));
    ck_assert_msg(!peer || number_at(own, "failures") <= number_at(peer, "failures"),
                  "%s: %s fails in %g runs", family, label, number_at(own, "failures"));
}

START_TEST(no_success_is_wrong)
{
    json_t *results =
        firk_json("bench --suite stress --part tuning --seeds 30 --methods %s", methods[_i]);
    json_t *families = json_object_get(results, "families"), *family;
    size_t k;

    ck_assert_uint_gt(json_array_size(families), 0);
    json_array_foreach (families, k, family) {
        const json_t *rows = json_object_get(family, "solvers"), *own = json_array_get(rows, 0);

        if (!json_is_true(json_object_get(own, "peer"))) /* Gauss has no row for a DAE */
            assert_no_worse(text_at(family, "label"), own, json_array_get(rows, 1));
    }
    json_decref(results);
}
END_TEST

/* A tolerance of 0.3 V is ten times the voltage in which the diode bends. */
START_TEST(nor_where_f_bends_within_the_tolerance)
{
    json_t *results = firk_json("bench --suite stress rectifier-dae --part tuning --seeds 200 "
                                "--rtol 1e-3 --peers none --methods %s",
                                _i ? "lobatto" : "radau");
    const json_t *family = json_array_get(json_object_get(results, "families"), 0);
    const json_t *own = json_array_get(json_object_get(family, "solvers"), 0);

    ck_assert(number_at(own, "runs") == 100);
    ck_assert(number_at(own, "wrong") + number_at(own, "failures") == 0);
    json_decref(results);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_success_is_wrong, 0, sizeof methods / sizeof methods[0]);
    tcase_add_loop_test(tests, nor_where_f_bends_within_the_tolerance, 0, 2);
}
