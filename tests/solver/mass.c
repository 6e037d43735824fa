/* Regular mass matrices of each kind, in each family and form. */
#include "solver/fixture.h"

#include <stdlib.h>

START_TEST(scaling_both_sides_changes_neither_answer_nor_work)
{
    long steps[2];

    for (int k = 0; k < 2; k++) {
        const double scale = k ? 1e6 : 1;
        const double M[] = {scale, 0, 0, 0, scale / 2, 0, 0, 0, scale / 3};
        run *r = start_with_mass(forms[_i % FORMS], decay(3), _i / FORMS, M, 0);

        r->a = -scale;
        reach(r, 1);
        for (int i = 0; i < 3; i++)
            expect_value(r, i, exp(i + 1), 10);
        steps[k] = count(r, FIRK_STEPS);
        finish(r);
    }
    ck_assert_int_le(labs(steps[0] - steps[1]), 1 + steps[0] / 5);
}
END_TEST

EQUATIONS(skewed_oscillator)
{
    out[0] = 2 * y[1] - y[0];
    out[1] = -y[1] - 3 * y[0];
    return 0;
}

START_TEST(a_mass_need_not_be_symmetric)
{
    static const double M[] = {2, 1, -1, 3};
    const problem p = {.f = skewed_oscillator, .n = 2, .y0 = oscillator().y0};
    run *r = start_with_mass(forms[_i % FORMS], p, _i / FORMS, M, 0);

    ok(r, firk_make_consistent(r->solver, r->y));
    reach(r, 4);
    expect_value(r, 0, sin(4), 10);
    ok(r, firk_rewind(r->solver));
    ok(r, firk_set_mass(r->solver, NULL));
    r->problem.f = oscillator().f;
    reach(r, 5);
    expect_value(r, 0, sin(5), 10);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    const int variants = FORMS * MASS_KINDS;

    tcase_add_loop_test(tests, scaling_both_sides_changes_neither_answer_nor_work, 0, variants);
    tcase_add_loop_test(tests, a_mass_need_not_be_symmetric, 0, variants);
}
