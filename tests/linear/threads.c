/* Shifts that are factored and solved on several threads. */
#include "fixture.h"
#include "meshes.h"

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
    tcase_add_loop_test(tests, nor_do_those_of_multigrid, 0, 2);
}
