/* Mass matrices: their products, their inverses and their kind. */
#include "fixture.h"
#include "meshes.h"

#include "base/vector.h"
#include "linear/mass_solver.h"

/* The formats, and then an operator on arrays and one on other vectors. */
enum {
    OPERATOR = FORMATS,
    OPAQUE_OPERATOR,
    WAYS
};

static void open_with_mass(fixture *f, matrix J, matrix M, int way)
{
    (way == OPAQUE_OPERATOR ? open_opaque : open_fixture)(f, J);
    if (way < FORMATS) {
        give_mass(f, M, way);
        return;
    }
    f->M = M;
    assert_ok(f, firk_model_set_mass_operator(&f->model, mass_times, false));
}

/* |M x - b| / |b| for three right-hand sides. */
static double inversion_error(fixture *f, firk_mass_solver *solver)
{
    const firk_space *space = &f->model.space;
    const firk_block product = firk_column(space, f->x, 3);

    firk_copy(space, 3, f->x, f->b);
    assert_ok(f, firk_mass_solve(solver, 3, f->x));
    for (int j = 0; j < 3; j++)
        multiply(&f->M, column(f, product, j), column(f, f->x, j));
    firk_sum(space, 3, product, 1, product, -1, f->b);
    return firk_norm(space, 3, product, f->point.weights) /
           firk_norm(space, 3, f->b, f->point.weights);
}

/* Diagonal, with cheap factors, and with factors so costly that GMRES serves. */
START_TEST(a_regular_mass_is_inverted_to_rounding)
{
    const int shape = _i / WAYS;
    uint64_t seed = 1;
    const matrix J = shape == 0   ? band_matrix(30, 0, 0, &seed)
                     : shape == 1 ? grid_matrix(9, 2, 1, &seed)
                                  : scattered_matrix(3000, 3, &seed);
    firk_mass_solver *solver = NULL;
    bool definite = false;
    fixture f;

    open_with_mass(&f, J, mass_like(&J), shape < 2 ? _i % WAYS : BY_ROWS);
    assert_ok(&f, firk_mass_solver_create(&solver, &f.model, 0));
    ck_assert(!firk_mass_is_singular(solver));
    ck_assert_double_le(inversion_error(&f, solver), 1e-13);
    if (shape < 2) {
        assert_ok(&f, firk_mass_is_definite(solver, &definite));
        ck_assert_int_eq(definite, _i % WAYS != OPAQUE_OPERATOR);
    }
    firk_mass_solver_destroy(solver);
    close_fixture(&f);
}
END_TEST

START_TEST(the_kind_of_a_mass_does_not_depend_on_its_units)
{
    static const struct {
        double at[4];
        bool singular, definite;
    } cases[] = {{{2, 1, 1, 2}, false, true},       {{2, 1, 0, 2}, false, false},
                 {{1, 2, 2, 1}, false, false},      {{0, 1, 1, 0}, false, false},
                 {{-1, 0, 0, 1}, false, false},     {{1, 0, 0, 0}, true, false},
                 {{1, -1, -1, 1}, true, false},     {{0.1, 0.3, 0.7, 2.1}, true, false},
                 {{1, 1, 1, 1 + 1e-9}, false, true}};
    const double unit[2] = {1, _i % 2 ? 1e-30 : 1};
    uint64_t seed = 1;
    matrix M = {.n = 2};
    firk_mass_solver *solver = NULL;
    bool definite = false;
    fixture f;

    for (int k = 0; k < 4; k++)
        put(&M, k / 2, k % 2, cases[_i / 2].at[k] * unit[k / 2] * unit[k % 2]);
    open_with_mass(&f, band_matrix(2, 1, 1, &seed), M, _i % FORMATS);
    assert_ok(&f, firk_mass_solver_create(&solver, &f.model, 0));
    assert_ok(&f, firk_mass_is_definite(solver, &definite));
    ck_assert_int_eq(firk_mass_is_singular(solver), cases[_i / 2].singular);
    ck_assert_int_eq(definite, cases[_i / 2].definite);
    firk_mass_solver_destroy(solver);
    close_fixture(&f);
}
END_TEST

START_TEST(an_operator_that_hides_its_singularity_is_reported)
{
    uint64_t seed = 1;
    firk_mass_solver *solver = NULL;
    fixture f;

    open_with_mass(&f, band_matrix(6, 1, 1, &seed), singular_mass(6, 3), OPAQUE_OPERATOR);
    assert_ok(&f, firk_mass_solver_create(&solver, &f.model, 0));
    ck_assert_int_eq(firk_mass_solve(solver, 1, f.b), FIRK_ERR_MASS);
    assert_says(&f, "must be declared");
    firk_mass_solver_destroy(solver);
    close_fixture(&f);
}
END_TEST

/* The pattern of M is wider than that of J. */
START_TEST(the_factors_take_a_mass_given_in_any_way)
{
    uint64_t seed = 1;
    matrix wide = scattered_matrix(400, 1, &seed);
    fixture f;

    open_with_mass(&f, band_matrix(400, 1, 1, &seed), mass_like(&wide), _i);
    free(wide.at);
    give_jacobian(&f, BAND, true);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));
    ck_assert_double_le(worst_error(&f, 1), 1e-13);
    close_fixture(&f);
}
END_TEST

START_TEST(a_mass_that_is_not_finite_is_refused)
{
    uint64_t seed = 1;
    fixture f;

    open_with_mass(&f, band_matrix(9, 1, 1, &seed), singular_mass(9, 9), OPERATOR);
    put(&f.M, 4, 5, NAN);
    f.storage = store(&f.M, _i);
    ck_assert_int_eq(firk_model_set_mass(&f.model, f.storage), FIRK_ERR_ARGUMENT);
    assert_says(&f, "row 4, column 5");
    ck_assert_int_eq(start(&f, FIRK_LINEAR_AUTO), FIRK_RETRY);
    assert_says(&f, "the mass operator gave NaN");
    close_fixture(&f);
}
END_TEST

START_TEST(without_a_jacobian_the_newton_matrix_is_the_mass)
{
    const firk_shifts shift = real_shift(1);
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, band_matrix(20, 1, 1, &seed));
    if (_i > 0)
        give_mass(&f, _i == 1 ? mass_like(&f.J) : singular_mass(20, 4), BAND);
    ck_assert_int_eq(start(&f, FIRK_LINEAR_NONE), _i < 2 ? FIRK_OK : FIRK_ERR_UNSUPPORTED);
    if (_i < 2) {
        f.J.count = 0;
        assert_ok(&f, firk_linear_factor(f.linear, &shift));
        assert_ok(&f, firk_linear_follow(f.linear, 3, NULL));
        assert_ok(&f, solve_columns(&f, 4, NULL));
        ck_assert_double_le(columns_error(&f, 3, 4), 1e-14);
        ck_assert_double_eq(firk_linear_get_costs(f.linear, 4, false).factor, 0);
    }
    close_fixture(&f);
}
END_TEST

/* M and the Newton matrix have one pattern, and so factors of one size. */
START_TEST(the_factors_of_the_mass_count_toward_the_cap)
{
    uint64_t seed = 1;
    const matrix J = grid_matrix(20, 2, 1, &seed);
    firk_mass_solver *solver = NULL;
    bool definite = false;
    fixture f;

    open_with_mass(&f, J, mass_like(&J), BY_ROWS);
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));

    const double bytes = firk_linear_get_costs(f.linear, 1, false).bytes;
    const double cap = (_i == 0 ? 2.1 : _i == 1 ? 1.5 : 0.1) * bytes;

    assert_ok(&f, firk_mass_solver_create(&solver, &f.model, cap));
    ck_assert_double_le(inversion_error(&f, solver), 1e-13);
    assert_ok(&f, start_with(&f, (firk_linear_settings){.max_bytes = cap}));
    ck_assert_double_eq(firk_linear_get_costs(f.linear, 1, false).bytes, (2 - _i) * bytes);
    ck_assert_int_eq(firk_mass_is_definite(solver, &definite), _i < 2 ? FIRK_OK : FIRK_ERR_MEMORY);
    if (_i == 0) {
        const firk_shifts pair = stage_shifts(2, 1);

        ck_assert_int_eq(firk_linear_factor(f.linear, &pair), FIRK_ERR_MEMORY);
    }
    firk_mass_solver_destroy(solver);
    ck_assert_double_eq(f.model.mass_factor_bytes, 0);
    close_fixture(&f);
}
END_TEST

/* The second is a Laplacian without a ground, which GMRES must not pass as regular. */
START_TEST(a_large_mass_is_factored_only_if_gmres_is_slow)
{
    const matrix J = mesh_jacobian((mesh){26, .axes = 3});
    firk_mass_solver *solver = NULL;
    fixture f;

    open_with_mass(&f, J, _i ? copy_of(&J) : mass_like(&J), BY_ROWS);
    assert_ok(&f, firk_mass_solver_create(&solver, &f.model, 0));
    ck_assert_int_eq(firk_mass_is_singular(solver), _i);
    if (!_i) {
        double worst = 0;

        ck_assert_double_eq(f.model.mass_factor_bytes, 0);
        multiply(&f.M, f.x.data, f.b.data);
        assert_ok(&f, firk_mass_solve(solver, 1, f.x));
        for (int i = 0; i < J.n; i++)
            worst = fmax(worst, fabs(f.x.data[i] - f.b.data[i]));
        ck_assert_double_le(worst, 1e-12);
    }
    firk_mass_solver_destroy(solver);
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_large_mass_is_factored_only_if_gmres_is_slow, 0, 2);
    tcase_add_loop_test(tests, a_regular_mass_is_inverted_to_rounding, 0, 2 * WAYS + 1);
    tcase_add_loop_test(tests, the_kind_of_a_mass_does_not_depend_on_its_units, 0, 18);
    tcase_add_test(tests, an_operator_that_hides_its_singularity_is_reported);
    tcase_add_loop_test(tests, the_factors_take_a_mass_given_in_any_way, 0, OPAQUE_OPERATOR);
    tcase_add_loop_test(tests, a_mass_that_is_not_finite_is_refused, 0, FORMATS);
    tcase_add_loop_test(tests, without_a_jacobian_the_newton_matrix_is_the_mass, 0, 3);
    tcase_add_loop_test(tests, the_factors_of_the_mass_count_toward_the_cap, 0, 3);
}
