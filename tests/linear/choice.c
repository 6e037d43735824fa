/* Which back end serves, what it says that it costs, and what is refused. */
#include "fixture.h"

#include "linear/direct/direct.h"

static const char *name(const fixture *f)
{
    return firk_linear_get_traits(f->linear)->name;
}

/* A band, but for one entry in each corner. */
static matrix ring(int n, uint64_t *seed)
{
    matrix A = band_matrix(n, 1, 1, seed);

    put(&A, 0, n - 1, 0.005);
    put(&A, n - 1, 0, 0.005);
    return A;
}

/* Transport alone: each point of a grid depends on earlier ones only. */
static matrix upwind(int points, uint64_t *seed)
{
    matrix A = grid_matrix(points, 2, 1, seed);
    matrix lower = {.n = A.n};

    for (const entry *e = A.at; e < A.at + A.count; e++)
        if (e->column <= e->row)
            put(&lower, e->row, e->column, e->value);
    free(A.at);
    return lower;
}

START_TEST(the_pattern_decides)
{
    static const char *const names[] = {"dense",        "dense", "band",       "band",
                                        "static-pivot", "klu",   "supernodal", "supernodal"};
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, _i == 0   ? scattered_matrix(20, 3, &seed)
                     : _i == 1 ? band_matrix(80, 50, 50, &seed)
                     : _i == 2 ? band_matrix(300, 2, 2, &seed)
                     : _i == 3 ? band_matrix(20000, 2, 2, &seed)
                     : _i == 4 ? ring(300, &seed)
                     : _i == 5 ? upwind(40, &seed)
                     : _i == 6 ? grid_matrix(40, 2, 1, &seed)
                               : grid_matrix(8, 3, 1, &seed));
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));
    ck_assert_str_eq(name(&f), names[_i]);

    const firk_shifts shifts = stage_shifts(3, 0.1);

    assert_ok(&f, firk_linear_factor(f.linear, &shifts));
    assert_ok(&f, solve_shifts(&f));
    ck_assert_double_le(shifts_error(&f, &shifts), 1e-13);
    ck_assert_int_eq(f.model.counts[FIRK_FACTORIZATIONS], 2);
    close_fixture(&f);
}
END_TEST

/* Stokes's equations on a staggered grid: u, v and p of each cell, with an outflow at two sides. */
static matrix stokes(int points, matrix *M)
{
    matrix J = {.n = 3 * points * points};

    *M = (matrix){.n = J.n};
    for (int cell = 0; cell < points * points; cell++)
        for (int axis = 0, step = 1; axis < 2; axis++, step *= points) {
            const int u = 3 * cell + axis, p = 3 * cell + 2;
            const bool has_next = cell / step % points < points - 1;

            put(M, u, u, 1);
            put(&J, u, u, -4);
            put(&J, u, p, 1);
            put(&J, p, u, -1);
            for (int which = 3 * cell; has_next && which < p; which++) {
                put(&J, which, which + 3 * step, 1);
                put(&J, which + 3 * step, which, 1);
            }
            if (has_next) {
                put(&J, u, p + 3 * step, -1);
                put(&J, p + 3 * step, u, 1);
            }
        }
    return J;
}

START_TEST(a_saddle_point_goes_straight_to_klu)
{
    const firk_shifts shifts = stage_shifts(3, 0.1);
    matrix M;
    fixture f;

    open_fixture(&f, stokes(16, &M));
    give_jacobian(&f, BY_ROWS, true);
    give_mass(&f, M, BY_ROWS);
    assert_ok(&f, start(&f, _i ? FIRK_LINEAR_KLU : FIRK_LINEAR_AUTO));
    ck_assert_str_eq(name(&f), "klu");
    assert_ok(&f, firk_linear_factor(f.linear, &shifts));
    assert_ok(&f, solve_shifts(&f));
    ck_assert_double_le(shifts_error(&f, &shifts), 1e-11);
    close_fixture(&f);
}
END_TEST

static firk_linear_costs costs_of(matrix J, firk_linear_kind kind, int stages, bool split,
                                  int threads)
{
    fixture f;

    open_fixture(&f, J);
    f.model.space.threads = threads;
    give_jacobian(&f, BY_COLUMNS, true);
    assert_ok(&f, start(&f, kind));

    const firk_linear_costs costs = firk_linear_get_costs(f.linear, stages, split);

    close_fixture(&f);
    return costs;
}

START_TEST(a_band_ten_times_as_long_costs_ten_times_as_much)
{
    const firk_linear_kind kind = _i ? FIRK_LINEAR_KLU : FIRK_LINEAR_AUTO;
    uint64_t seed = 1;
    const firk_linear_costs one = costs_of(band_matrix(1000, 2, 2, &seed), kind, 5, true, 1);
    const firk_linear_costs ten = costs_of(band_matrix(10000, 2, 2, &seed), kind, 5, true, 1);

    ck_assert_double_eq_tol(ten.factor / one.factor, 10, 0.2);
    ck_assert_double_eq_tol(ten.solve / one.solve, 10, 0.2);
    ck_assert_double_eq_tol(ten.bytes / one.bytes, 10, 0.2);
}
END_TEST

START_TEST(more_shifts_cost_more_and_threads_share_them)
{
    const firk_linear_kind kind = FIRK_LINEAR_DENSE + _i;
    uint64_t seed = 1;
    const firk_linear_costs single = costs_of(grid_matrix(8, 3, 1, &seed), kind, 4, false, 2);
    const firk_linear_costs split = costs_of(grid_matrix(8, 3, 1, &seed), kind, 4, true, 1);
    const firk_linear_costs shared = costs_of(grid_matrix(8, 3, 1, &seed), kind, 4, true, 2);

    ck_assert_double_gt(split.factor, 2 * single.factor);
    ck_assert_double_gt(split.bytes, 2 * single.bytes);
    ck_assert_double_eq(shared.factor, split.factor / 2);
    ck_assert_double_eq(shared.bytes, split.bytes);
}
END_TEST

START_TEST(the_cap_holds_for_every_set_of_shifts)
{
    firk_linear_settings settings = {.kind = FIRK_LINEAR_DENSE + _i};
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, grid_matrix(6, 3, 1, &seed));
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start_with(&f, settings));

    const double one_shift = firk_linear_get_costs(f.linear, 3, false).bytes;

    settings.max_bytes = firk_linear_get_costs(f.linear, 3, true).bytes;
    assert_ok(&f, start_with(&f, settings));
    for (int round = 0; round < 8; round++) {
        const int stages = 1 + round % 4;
        const firk_shifts shifts = stage_shifts(stages, 1);

        ck_assert_int_eq(firk_linear_factor(f.linear, &shifts),
                         stages > 3 ? FIRK_ERR_MEMORY : FIRK_OK);
    }
    assert_says(&f, "the option allows");
    settings.max_bytes = 0.9 * one_shift;
    ck_assert_int_eq(start_with(&f, settings), FIRK_ERR_MEMORY);
    close_fixture(&f);
}
END_TEST

START_TEST(factors_beyond_the_cap_turn_the_choice_to_krylov)
{
    const firk_shifts shift = real_shift(1);
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, grid_matrix(6, 3, 1, &seed));
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start_with(&f, (firk_linear_settings){.max_bytes = 1e4}));
    ck_assert_str_eq(name(&f), "krylov");
    ck_assert(!firk_linear_get_traits(f.linear)->complex_shifts);
    assert_ok(&f, firk_linear_factor(f.linear, &shift));
    assert_ok(&f, solve_shifts(&f));
    ck_assert_double_le(forward_error(&f, 1, 1), 1e-7);
    close_fixture(&f);
}
END_TEST

START_TEST(what_no_machine_holds_is_refused_at_once)
{
    const firk_linear_settings dense = {.kind = FIRK_LINEAR_DENSE};
    firk_error error = {0};
    firk_pattern pattern = {0};

    ck_assert_int_eq(firk_direct_check_size(1e7, &dense, &error), FIRK_ERR_MEMORY);
    ck_assert_ptr_nonnull(strstr(error.message, "a dense matrix would take 8e+05 GB"));
    ck_assert_int_eq(firk_pattern_band(&pattern, 100000000, 50, 50, &error), FIRK_ERR_MEMORY);
    ck_assert_ptr_nonnull(strstr(error.message, "the limit is 2147483646 entries"));
    ck_assert_ptr_null(pattern.start);
}
END_TEST

START_TEST(vectors_that_are_not_arrays_go_to_krylov)
{
    uint64_t seed = 1;
    fixture f;

    open_opaque(&f, band_matrix(10, 1, 1, &seed));
    ck_assert_int_eq(start(&f, FIRK_LINEAR_KLU), FIRK_ERR_UNSUPPORTED);
    assert_says(&f, "linear=klu needs serial");
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));
    ck_assert_str_eq(name(&f), "krylov");
    close_fixture(&f);
}
END_TEST

/* After the fall-back has taken over for good, a reset gives the first back end its turn again. */
START_TEST(a_reset_gives_the_bits_of_a_fresh_solver)
{
    const firk_shifts regular = stage_shifts(4, 1);
    const firk_shifts singular = real_shift(2);
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, _i % 2 ? band_matrix(100, 2, 2, &seed) : grid_matrix(20, 2, 1, &seed));
    for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
        e->value = e->row ? e->value : e->column ? 0 : 2;
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start(&f, _i < 2 ? FIRK_LINEAR_AUTO : FIRK_LINEAR_KLU));

    const size_t bytes = 4 * f.model.space.stride * sizeof(double);
    double *fresh = column(&f, f.b, 4);

    for (int run = 0; run < 2; run++) {
        assert_ok(&f, firk_linear_factor(f.linear, &regular));
        assert_ok(&f, solve_shifts(&f));
        if (run == 0)
            memcpy(fresh, f.x.data, bytes);
        ck_assert_mem_eq(f.x.data, fresh, bytes);
        for (int k = 0; k < 5; k++)
            ck_assert_int_eq(firk_linear_factor(f.linear, &singular), FIRK_RETRY);
        firk_linear_reset(f.linear);
        assert_ok(&f, update(&f, false));
    }
    close_fixture(&f);
}
END_TEST

START_TEST(an_unknown_that_couples_to_all_brings_no_fill)
{
    static const firk_linear_kind kinds[] = {FIRK_LINEAR_AUTO, FIRK_LINEAR_KLU,
                                             FIRK_LINEAR_SUPERNODAL, FIRK_LINEAR_KRYLOV};
    const int n = 2000;
    const firk_shifts shift = real_shift(0.1);
    uint64_t seed = 1;
    matrix J = band_matrix(n, 1, 1, &seed);
    fixture f;

    add_hub(&J, _i % 2 ? n - 1 : 0, true, true);
    open_fixture(&f, J);
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start(&f, kinds[_i / 2]));
    assert_ok(&f, firk_linear_factor(f.linear, &shift));
    assert_ok(&f, solve_columns(&f, 1, NULL));
    ck_assert_double_le(columns_error(&f, 0.1, 1), _i < 6 ? 1e-13 : 1e-7);
    ck_assert_double_le(firk_linear_get_costs(f.linear, 1, false).bytes, 1000.0 * n);
    ck_assert_int_le(f.model.counts[FIRK_KRYLOV_ITERATIONS], 4);
    close_fixture(&f);
}
END_TEST

START_TEST(dissection_leaves_the_users_random_numbers_alone)
{
    uint64_t seed = 1;
    fixture f;

    /* NOLINTBEGIN(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp) */
    srand(7);

    const int expected = rand();

    srand(7);
    open_fixture(&f, grid_matrix(15, 3, 1, &seed));
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start(&f, FIRK_LINEAR_SUPERNODAL));
    ck_assert_int_eq(rand(), expected);
    /* NOLINTEND(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp) */

    const firk_shifts shifts = stage_shifts(3, 0.01);

    assert_ok(&f, firk_linear_factor(f.linear, &shifts));
    assert_ok(&f, solve_shifts(&f));
    ck_assert_double_le(shifts_error(&f, &shifts), 1e-13);
    close_fixture(&f);
}
END_TEST

/* With J_ii = sigma, no pivot on the diagonal will do. */
START_TEST(the_name_follows_the_back_end_that_takes_over)
{
    const firk_shifts shift = real_shift(2);
    const char *first = _i ? "supernodal" : "static-pivot";
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, _i ? grid_matrix(40, 2, 1, &seed) : ring(300, &seed));
    for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
        e->value = e->row == e->column ? 2 : e->value;
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start(&f, _i < 2 ? FIRK_LINEAR_AUTO : FIRK_LINEAR_SUPERNODAL));
    ck_assert_str_eq(name(&f), first);
    for (int k = 0; k < 3; k++)
        assert_ok(&f, firk_linear_factor(f.linear, &shift));
    ck_assert_str_eq(name(&f), _i < 2 ? "klu" : first);
    firk_linear_reset(f.linear);
    ck_assert_str_eq(name(&f), first);
    close_fixture(&f);
}
END_TEST

/* The rows of J sum to about 2 |J_ii| in size. A dense matrix has no other rival to its factors. */
START_TEST(a_step_that_is_not_stiff_needs_no_factors)
{
    uint64_t seed = 1;
    double size = 0;
    fixture f;

    open_fixture(&f, band_matrix(300, 299, 299, &seed));
    give_jacobian(&f, DENSE, true);
    for (const entry *e = f.J.at; e < f.J.at + f.J.count; e++)
        size = fmax(size, 2 * fabs(e->value));
    assert_ok(&f, start_with(&f, (firk_linear_settings){.may_approximate = _i == 0}));

    const firk_shifts mild = stage_shifts(5, 40 * size), stiff = stage_shifts(5, size / 40);
    const firk_shifts real = real_shift(40 * size);

    assert_ok(&f, firk_linear_factor(f.linear, &mild));
    assert_ok(&f, solve_shifts(&f));
    ck_assert_double_le(shifts_error(&f, &mild), 0.03);
    assert_ok(&f, firk_linear_factor(f.linear, &real));
    assert_ok(&f, solve_columns(&f, 3, &(firk_accuracy){f.point.weights, 1e-9, 0}));
    ck_assert_double_le(columns_error(&f, real.re[0], 3), 1e-9);
    ck_assert_str_eq(name(&f), _i ? "dense" : "plain");
    ck_assert_int_eq(f.model.counts[FIRK_FACTORIZATIONS] > 0, _i);

    assert_ok(&f, update(&f, false));
    ck_assert(f.factors_lost == (_i == 0));
    assert_ok(&f, firk_linear_factor(f.linear, &stiff));
    assert_ok(&f, solve_shifts(&f));
    ck_assert_double_le(shifts_error(&f, &stiff), 1e-13);
    ck_assert_str_eq(name(&f), "dense");
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_saddle_point_goes_straight_to_klu, 0, 2);
    tcase_add_loop_test(tests, the_pattern_decides, 0, 8);
    tcase_add_loop_test(tests, a_band_ten_times_as_long_costs_ten_times_as_much, 0, 2);
    tcase_add_loop_test(tests, more_shifts_cost_more_and_threads_share_them, 0, 4);
    tcase_add_loop_test(tests, the_cap_holds_for_every_set_of_shifts, 0, 4);
    tcase_add_test(tests, factors_beyond_the_cap_turn_the_choice_to_krylov);
    tcase_add_loop_test(tests, a_step_that_is_not_stiff_needs_no_factors, 0, 2);
    tcase_add_test(tests, what_no_machine_holds_is_refused_at_once);
    tcase_add_test(tests, vectors_that_are_not_arrays_go_to_krylov);
    tcase_add_loop_test(tests, a_reset_gives_the_bits_of_a_fresh_solver, 0, 4);
    tcase_add_loop_test(tests, an_unknown_that_couples_to_all_brings_no_fill, 0, 8);
    tcase_add_test(tests, dissection_leaves_the_users_random_numbers_alone);
    tcase_add_loop_test(tests, the_name_follows_the_back_end_that_takes_over, 0, 3);
}
