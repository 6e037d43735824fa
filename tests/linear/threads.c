/* Shifts that are factored and solved on several threads. */
#include "fixture.h"
#include "meshes.h"

#include "model/mass.h"

START_TEST(the_bits_do_not_depend_on_the_threads)
{
    const firk_linear_kind kind = FIRK_LINEAR_DENSE + _i;
    const firk_shifts shifts = stage_shifts(7, 0.1);
    fixture f[2];

    for (int k = 0; k < 2; k++) {
        uint64_t seed = 1;

        open_fixture(&f[k], grid_matrix(kind == FIRK_LINEAR_DENSE        ? 8
                                        : kind == FIRK_LINEAR_SUPERNODAL ? 13
                                                                         : 10,
                                        3, 1, &seed));
        f[k].model.space.threads = k ? 3 : 1;
        give_jacobian(&f[k], BY_ROWS, true);
        assert_ok(&f[k], start(&f[k], kind));
        assert_ok(&f[k], firk_linear_factor(f[k].linear, &shifts));
        assert_ok(&f[k], solve_shifts(&f[k]));
    }
    ck_assert_double_lt(firk_linear_get_costs(f[1].linear, 7, true).solve,
                        firk_linear_get_costs(f[0].linear, 7, true).solve);
    ck_assert_double_le(shifts_error(&f[1], &shifts), 1e-13);
    ck_assert_mem_eq(f[0].x.data, f[1].x.data, 7 * f->model.space.stride * sizeof(double));
    close_fixture(&f[0]);
    close_fixture(&f[1]);
}
END_TEST

/* One real shift, in either precision. The second pair has two species that never meet. */
START_TEST(nor_do_those_of_one_shared_factorization)
{
    const firk_shifts shift = real_shift(0.1);
    const mesh m = _i < 2 ? (mesh){20, 3, .swirl = 1} : (mesh){90, 2, 2, .swirl = 1};
    fixture f[2];

    for (int k = 0; k < 2; k++) {
        open_fixture(&f[k], mesh_jacobian(m));
        f[k].model.space.threads = k ? 3 : 1;
        give_jacobian(&f[k], BY_ROWS, true);
        assert_ok(&f[k], start_with(&f[k], (firk_linear_settings){.kind = FIRK_LINEAR_SUPERNODAL,
                                                                  .may_round = _i % 2}));
        assert_ok(&f[k], firk_linear_factor(f[k].linear, &shift));
        assert_ok(&f[k], solve_columns(&f[k], COLUMNS, NULL));
    }
    ck_assert_double_lt(firk_linear_get_costs(f[1].linear, 5, false).solve,
                        firk_linear_get_costs(f[0].linear, 5, false).solve);
    ck_assert_double_le(columns_error(&f[1], shift.re[0], COLUMNS), _i % 2 ? 1e-6 : 1e-13);
    ck_assert_mem_eq(f[0].x.data, f[1].x.data, COLUMNS * f->model.space.stride * sizeof(double));
    close_fixture(&f[0]);
    close_fixture(&f[1]);
}
END_TEST

START_TEST(nor_do_those_of_a_product_with_the_mass)
{
    fixture f;

    open_fixture(&f, mesh_jacobian((mesh){200, .axes = 2}));
    give_mass(&f, mass_like(&f.J), BY_ROWS);
    ck_assert(f.model.mass->is_symmetric);
    f.model.space.threads = 3;
    assert_ok(&f, firk_mass_apply(&f.model, 7, f.x, f.b));
    for (int j = 0; j < 7; j++) {
        double *product = column(&f, f.x, 7);

        firk_pattern_multiply(&f.model.mass->pattern, f.model.mass->values, product,
                              column(&f, f.b, j));
        ck_assert_mem_eq(product, column(&f, f.x, j), (size_t)f.J.n * sizeof(double));
    }
    close_fixture(&f);
}
END_TEST

/* The first is one piece and the second a ring, which leaves a seam at both ends. */
START_TEST(nor_do_those_of_multigrid)
{
    const firk_shifts shifts = stage_shifts(5, 0.01);
    fixture f[2];

    for (int k = 0; k < 2; k++) {
        matrix J = mesh_jacobian((mesh){_i ? 24 : 36, 3, 1 + _i, .exchange = 1});

        if (_i)
            put(&J, 0, J.n - 2, 0.1);
        open_fixture(&f[k], J);
        f[k].model.space.threads = k ? 3 : 1;
        give_jacobian(&f[k], BY_ROWS, true);
        assert_ok(&f[k], start(&f[k], FIRK_LINEAR_MULTIGRID));
        assert_ok(&f[k], firk_linear_factor(f[k].linear, &shifts));
        for (int p = 0; p < f[k].J.count; p++) /* which renews the coarse operators */
            f[k].J.at[p].value *= 2;
        assert_ok(&f[k], update(&f[k], false));
        assert_ok(&f[k], firk_linear_factor(f[k].linear, &shifts));
        assert_ok(&f[k], solve_shifts(&f[k]));
    }
    ck_assert_double_le(shifts_error(&f[1], &shifts), 0.2);
    ck_assert_mem_eq(f[0].x.data, f[1].x.data, 5 * f->model.space.stride * sizeof(double));
    close_fixture(&f[0]);
    close_fixture(&f[1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_bits_do_not_depend_on_the_threads, 0, 4);
    tcase_add_loop_test(tests, nor_do_those_of_one_shared_factorization, 0, 4);
    tcase_add_test(tests, nor_do_those_of_a_product_with_the_mass);
    tcase_add_loop_test(tests, nor_do_those_of_multigrid, 0, 2);
}
