/* GMRES, with the built-in preconditioner, the user's, or none. */
#include "callbacks.h"

#include "base/vector.h"

#include "linear/mass_solver.h"
#include <float.h>

/* What the model is given, as bits. */
enum {
    PRODUCTS = 1,
    PRECONDITIONER = 2,
    MASS = 4,
    MATRIX = 8,
    OPAQUE = 16 /* not with a matrix */
};

static void open_krylov(fixture *f, matrix J, int given)
{
    (given & OPAQUE ? open_opaque : open_fixture)(f, J);
    if (given & PRODUCTS)
        give_products(f);
    if (given & PRECONDITIONER)
        give_preconditioner(f);
    if (given & MATRIX)
        give_jacobian(f, BY_ROWS, true);
    if (given & MASS) {
        f->M = mass_like(&f->J);
        assert_ok(f, firk_model_set_mass_operator(&f->model, mass_times, false));
    }
    assert_ok(f, start(f, FIRK_LINEAR_KRYLOV));
}

static long iterations(const fixture *f)
{
    return f->model.counts[FIRK_KRYLOV_ITERATIONS];
}

START_TEST(the_error_follows_the_accuracy_asked)
{
    const int count = 1 + _i % COLUMNS;
    uint64_t seed = 1;
    fixture f;

    open_krylov(&f, grid_matrix(9, 2, 1, &seed), _i);
    ck_assert_int_eq(firk_linear_get_traits(f.linear)->unpreconditioned,
                     !(_i & (MATRIX | PRECONDITIONER)));
    ck_assert_double_le(error_at(&f, 0.5, count, 1e-2), 1e-1);

    const long loose = iterations(&f);

    ck_assert_double_le(error_at(&f, 0.5, count, 1e-7), 1e-6);
    ck_assert_int_gt(iterations(&f) - loose, loose);
    close_fixture(&f);
}
END_TEST

/* Elimination in a full band drops nothing. */
START_TEST(incomplete_factors_of_a_band_are_exact)
{
    uint64_t seed = 1;
    fixture f;

    open_krylov(&f, band_matrix(200, _i, 3, &seed), MATRIX);
    ck_assert_double_le(error_at(&f, 0.01, 1, 0.1), 1e-12);
    ck_assert_int_eq(iterations(&f), 1);
    close_fixture(&f);
}
END_TEST

START_TEST(the_preconditioner_survives_a_zero_pivot_and_names_a_zero_row)
{
    const firk_shifts shift = real_shift(1);
    matrix J = {.n = 10};
    fixture f;

    for (int i = 0; i < J.n; i++) {
        put(&J, i, i, 1);
        put(&J, i, i ^ 1, 1 + i);
    }
    open_krylov(&f, J, MATRIX);
    ck_assert_double_le(error_at(&f, 1, 2, 1e-9), 1e-7);
    f.J.at[2 * 6 + 1].value = 0;
    assert_ok(&f, update(&f, false));
    ck_assert_int_eq(firk_linear_factor(f.linear, &shift), FIRK_RETRY);
    assert_says(&f, "row 6 is zero");
    close_fixture(&f);
}
END_TEST

START_TEST(dependent_right_hand_sides_cost_one_solve)
{
    uint64_t seed = 1;
    fixture f;

    open_krylov(&f, grid_matrix(9, 2, 1, &seed), _i ? OPAQUE | PRODUCTS : MATRIX);
    for (int j = 1; j < COLUMNS; j++)
        firk_scale(&f.model.space, 1, firk_column(&f.model.space, f.b, j), j - 4.5, f.b);
    ck_assert_double_le(error_at(&f, 1, 1, 1e-5), 1e-4);

    const long one = iterations(&f);

    ck_assert_double_le(error_at(&f, 1, COLUMNS, 1e-5), 1e-4);
    ck_assert_int_le(iterations(&f) - one, one + 2);
    firk_zero(&f.model.space, COLUMNS, f.b);
    assert_ok(&f, solve_columns(&f, COLUMNS, NULL));
    ck_assert_double_eq(firk_norm(&f.model.space, COLUMNS, f.x, f.point.weights), 0);
    close_fixture(&f);
}
END_TEST

START_TEST(it_follows_the_shift_and_the_point_without_a_set_up)
{
    uint64_t seed = 1;
    double t = 0;
    double gamma = 0;
    N_Vector y = NULL;
    N_Vector fy = NULL;
    fixture f;

    open_krylov(&f, grid_matrix(9, 2, 1, &seed), _i ? PRODUCTS | PRECONDITIONER : MATRIX);
    ck_assert_double_le(error_at(&f, 1, 3, 1e-8), 1e-7);
    f.point.t = 0.5;
    assert_ok(&f, firk_linear_follow(f.linear, 4, &f.point));
    assert_ok(&f, solve_columns(&f, 3, NULL));
    ck_assert_double_le(forward_error(&f, 4, 3), 1e-7);
    ck_assert_int_eq(f.model.counts[FIRK_PREC_SETUPS], 1);
    ck_assert(firk_linear_get_point(f.linear, &t, &y, &fy, &gamma));
    ck_assert(gamma == 0.25 && t == (_i ? 0.5 : 0));
    ck_assert(N_VGetArrayPointer(y)[7] == f.point.y.data[7] &&
              N_VGetArrayPointer(fy)[7] == f.point.f.data[7]);
    ck_assert_double_gt(firk_linear_get_costs(f.linear, 3, false).factor, 0);
    firk_linear_reset(f.linear);
    ck_assert(!firk_linear_get_point(f.linear, &t, NULL, NULL, NULL));
    close_fixture(&f);
}
END_TEST

/* With a short step the algebraic rows are tiny, and so is their residual, whatever the error. */
START_TEST(algebraic_equations_are_solved_too)
{
    uint64_t seed = 1;
    firk_mass_solver *solver = NULL;
    fixture f;

    open_fixture(&f, band_matrix(12, 1, 1, &seed));
    give_products(&f);
    if (_i)
        give_preconditioner(&f);
    give_mass(&f, singular_mass(12, 3), BAND);
    assert_ok(&f, firk_mass_solver_create(&solver, &f.model, 0));
    assert_ok(&f, start(&f, FIRK_LINEAR_KRYLOV));
    for (int j = 0; j < COLUMNS; j++)
        for (int i = 0; i < f.J.n; i++)
            column(&f, f.b, j)[i] *= i % 3 ? 1e5 : 1;
    ck_assert_double_le(error_at(&f, 1e5, COLUMNS, 1e-2), 3e-2);
    firk_mass_solver_destroy(solver);
    close_fixture(&f);
}
END_TEST

/* The second equation has little weight, but its residual is error in the first unknown. */
START_TEST(a_mass_that_mixes_unlike_weights_tightens_the_residual)
{
    const firk_shifts shift = real_shift(1);
    matrix J = {.n = 2};
    matrix M = {.n = 2};
    fixture f;

    for (int k = 0; k < 4; k++) {
        put(&J, k / 2, k % 2, 0);
        put(&M, k / 2, k % 2, ((double[]){2, 1, -1, 3})[k]);
    }
    open_fixture(&f, J);
    give_mass(&f, M, DENSE);
    give_products(&f);
    f.point.weights.data[0] *= 200;
    f.b.data[0] = 1;
    f.b.data[1] = -2;
    assert_ok(&f, start(&f, FIRK_LINEAR_KRYLOV));
    assert_ok(&f, firk_linear_factor(f.linear, &shift));
    assert_ok(&f, solve_columns(&f, 1, &(firk_accuracy){f.point.weights, 0.05, 0}));
    ck_assert_double_eq_tol(f.x.data[0], 5.0 / 7, 0.05);
    close_fixture(&f);
}
END_TEST

/* W is a cyclic shift, on which GMRES makes no progress until its basis is the whole space. */
START_TEST(a_stall_asks_for_a_retry)
{
    const firk_shifts shift = real_shift(1);
    matrix J = {.n = 200};
    fixture f;

    for (int i = 0; i < J.n; i++) {
        put(&J, i, i, 1);
        put(&J, i, (i + 1) % J.n, 1);
    }
    open_krylov(&f, J, _i);
    assert_ok(&f, firk_linear_factor(f.linear, &shift));
    ck_assert_int_eq(solve_columns(&f, 1, NULL), FIRK_RETRY);
    assert_says(&f, "it has no preconditioner");
    ck_assert_int_eq(f.model.counts[FIRK_KRYLOV_FAILURES], 1);
    close_fixture(&f);
}
END_TEST

START_TEST(a_callback_that_goes_wrong_is_named)
{
    uint64_t seed = 1;
    fixture f;

    open_krylov(&f, grid_matrix(5, 2, 1, &seed),
                PRODUCTS | PRECONDITIONER | (_i < FAULTS ? 0 : OPAQUE | MASS));
    expect_fault(&f, _i % FAULTS);
    ck_assert_double_le(error_at(&f, 1, 2, 1e-8), 1e-7);
    close_fixture(&f);
}
END_TEST

/* Of any size, and nearly dependent: a solve succeeds only if it has solved. */
START_TEST(no_right_hand_side_is_returned_unsolved)
{
    static const double sizes[] = {1e-100, 1, 1e100, 1e160};
    const firk_shifts shift = real_shift(1);
    uint64_t seed = 1;
    fixture f;

    open_krylov(&f, grid_matrix(9, 2, 1, &seed), MATRIX);
    for (int j = COLUMNS - 1; j >= 0; j--) {
        const firk_block b = firk_column(&f.model.space, f.b, j);

        firk_sum(&f.model.space, 1, b, sizes[_i] * pow(0.03, j), b, sizes[_i], f.b);
    }
    assert_ok(&f, firk_linear_factor(f.linear, &shift));
    if (sizes[_i] > sqrt(DBL_MAX)) {
        ck_assert_int_eq(solve_columns(&f, COLUMNS, NULL), FIRK_RETRY);
        assert_says(&f, "overflowed");
    } else {
        assert_ok(&f, solve_columns(&f, COLUMNS, NULL));
        ck_assert_double_le(forward_error(&f, 1, COLUMNS), 1e-7);
    }
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_error_follows_the_accuracy_asked, 0, OPAQUE + MATRIX);
    tcase_add_loop_test(tests, incomplete_factors_of_a_band_are_exact, 0, 3);
    tcase_add_test(tests, the_preconditioner_survives_a_zero_pivot_and_names_a_zero_row);
    tcase_add_loop_test(tests, dependent_right_hand_sides_cost_one_solve, 0, 2);
    tcase_add_loop_test(tests, it_follows_the_shift_and_the_point_without_a_set_up, 0, 2);
    tcase_add_loop_test(tests, algebraic_equations_are_solved_too, 0, 2);
    tcase_add_test(tests, a_mass_that_mixes_unlike_weights_tightens_the_residual);
    tcase_add_loop_test(tests, a_stall_asks_for_a_retry, 0, 2);
    tcase_add_loop_test(tests, a_callback_that_goes_wrong_is_named, 0, 2 * FAULTS);
    tcase_add_loop_test(tests, no_right_hand_side_is_returned_unsolved, 0, 4);
}
