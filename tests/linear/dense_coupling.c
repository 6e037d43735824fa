/* A large problem without a Jacobian, in which every unknown depends on every other. */
#include "fixture.h"

/* f = mean(y) - y */
static int relax_to_the_mean(double t, N_Vector y, N_Vector ydot, void *data)
{
    (void)t, (void)data;
    N_VConst(1, ydot);
    N_VLinearSum(N_VDotProd(y, ydot) / (double)N_VGetLength(y), ydot, -1, y, ydot);
    return 0;
}

START_TEST(detection_gives_up_and_an_open_choice_turns_to_krylov)
{
    const firk_linear_settings settings = {.kind = _i ? FIRK_LINEAR_KLU : FIRK_LINEAR_AUTO};
    const firk_shifts shift = real_shift(1);
    double mean = 0;
    fixture f;

    open_fixture(&f, (matrix){.n = 3300});
    f.model.rhs = relax_to_the_mean;
    assert_ok(&f, firk_model_rhs(&f.model, 0, f.point.y, f.point.f));
    assert_ok(&f, firk_linear_create(&f.linear, &f.model, &settings));
    ck_assert_int_eq(firk_linear_update(f.linear, &f.point, false, &f.factors_lost),
                     _i ? FIRK_ERR_MEMORY : FIRK_OK);
    if (_i) {
        assert_says(&f, "use linear=krylov");
    } else {
        assert_ok(&f, firk_linear_factor(f.linear, &shift));
        assert_ok(&f, solve_columns(&f, 1, NULL));
        for (int i = 0; i < f.J.n; i++)
            mean += f.b.data[i] / f.J.n;
        ck_assert_double_eq_tol(f.x.data[5], (f.b.data[5] + mean) / 2, 1e-6);
    }
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, detection_gives_up_and_an_open_choice_turns_to_krylov, 0, 2);
}
