/* Supernodal factors in single precision: where they serve, and where they give way. */
#include "fixture.h"
#include "meshes.h"

#include "base/vector.h"
#include "model/mass.h"

#include <fenv.h>

static const firk_linear_settings rounding = {.kind = FIRK_LINEAR_SUPERNODAL, .may_round = true};

/* J is singular, so a small shift makes the matrix ill conditioned. */
static void open_square(fixture *f, double unit)
{
    matrix J = mesh_jacobian((mesh){60, 2, 2, .exchange = 1, .swirl = 1});

    for (int k = 0; k < J.count; k++)
        J.at[k].value *= unit;
    open_fixture(f, J);
    give_jacobian(f, BY_ROWS, true);
}

static bool shows_single_precision(double backward_error)
{
    ck_assert_double_le(backward_error, 1e-6);
    return backward_error > 1e-12;
}

START_TEST(any_size_of_right_hand_side_is_served)
{
    fixture f;

    open_square(&f, 1);
    firk_scale(&f.model.space, COLUMNS, f.b, pow(1e100, _i - 1), f.b);
    assert_ok(&f, start_with(&f, rounding));
    ck_assert(shows_single_precision(worst_error(&f, 0.1)));
    close_fixture(&f);
}
END_TEST

START_TEST(a_stiff_step_gets_double_precision_and_a_mild_one_single_again)
{
    fixture f;

    open_square(&f, 1);
    assert_ok(&f, start_with(&f, rounding));
    for (int k = 0; k < 3; k++) {
        const firk_shifts shifts = stage_shifts(3, k == 1 ? 1e-8 : 1);

        assert_ok(&f, firk_linear_factor(f.linear, &shifts));
        assert_ok(&f, solve_shifts(&f));
        ck_assert(shows_single_precision(shifts_error(&f, &shifts)) == (k != 1));
    }
    close_fixture(&f);
}
END_TEST

/* Units beyond its range, one tolerance far below those around it, and algebraic rows. */
START_TEST(what_single_precision_would_lose_gets_double)
{
    const double unit = _i == 0 ? 1e45 : _i == 1 ? 1e-45 : 1;
    const firk_shifts shifts = stage_shifts(3, unit);
    fixture f;

    open_square(&f, unit);
    if (_i == 2)
        column(&f, f.point.weights, 0)[1234] *= 1e9;
    if (_i == 3) {
        give_mass(&f, singular_mass(f.J.n, 3), BY_COLUMNS);
        f.model.mass->singular = true;
    }
    feclearexcept(FE_ALL_EXCEPT);
    assert_ok(&f, start_with(&f, rounding));
    assert_ok(&f, firk_linear_factor(f.linear, &shifts));
    assert_ok(&f, solve_shifts(&f));
    ck_assert(!fetestexcept(FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO));
    ck_assert(!shows_single_precision(shifts_error(&f, &shifts)));
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_size_of_right_hand_side_is_served, 0, 3);
    tcase_add_test(tests, a_stiff_step_gets_double_precision_and_a_mild_one_single_again);
    tcase_add_loop_test(tests, what_single_precision_would_lose_gets_double, 0, 4);
}
