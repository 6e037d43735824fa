/* The direct back ends, on matrices of every size and shape that takes another path. */
#include "fixture.h"

static const double rounding = 1e-13;

static const firk_linear_kind kinds[] = {FIRK_LINEAR_AUTO, FIRK_LINEAR_DENSE, FIRK_LINEAR_BAND,
                                         FIRK_LINEAR_KLU, FIRK_LINEAR_SUPERNODAL};

enum {
    KINDS = COUNT(kinds),
    SHAPES = 18
};

static matrix shape(int which, uint64_t *seed)
{
    static const int bands[][3] = {{1, 0, 0},    {2, 1, 1},   {3, 2, 2},    {4, 3, 3},
                                   {5, 4, 4},    {6, 5, 5},   {13, 12, 12}, {70, 69, 69},
                                   {101, 0, 0},  {101, 1, 1}, {102, 2, 2},  {103, 5, 0},
                                   {130, 22, 19}};
    const int *band = bands[which % COUNT(bands)];

    switch (which - COUNT(bands)) {
    case 0:
        return scattered_matrix(21, 2, seed);
    case 1:
        return scattered_matrix(150, 1, seed);
    case 2:
        return scattered_matrix(150, 4, seed);
    case 3:
        return grid_matrix(9, 2, 2, seed);
    case 4:
        return grid_matrix(6, 3, 1, seed);
    default:
        return band_matrix(band[0], band[1], band[2], seed);
    }
}

static void open_case(fixture *f, int index, uint64_t *seed)
{
    *seed = (uint64_t)index;
    open_fixture(f, shape(index / KINDS, seed));
}

static void start_case(fixture *f, int index)
{
    give_jacobian(f, index % 2 ? BY_ROWS : BY_COLUMNS, true);
    assert_ok(f, start(f, kinds[index % KINDS]));
}

START_TEST(solves_to_rounding)
{
    fixture f;
    uint64_t seed = 0;

    open_case(&f, _i, &seed);
    if (_i % 3 == 0)
        give_mass(&f, mass_like(&f.J), BY_COLUMNS);
    start_case(&f, _i);
    ck_assert_double_le(worst_error(&f, _i % 4 ? 1e-3 : 10), rounding);
    close_fixture(&f);
}
END_TEST

START_TEST(agrees_with_the_dense_solver)
{
    const firk_shifts shifts = stage_shifts(COLUMNS, 0.5);
    fixture f[2];
    uint64_t seed = 0;
    double difference = 0;

    for (int k = 0; k < 2; k++) {
        open_case(&f[k], _i, &seed);
        give_jacobian(&f[k], k ? DENSE : _i % FORMATS, true);
        assert_ok(&f[k], start(&f[k], k ? FIRK_LINEAR_DENSE : kinds[_i % KINDS]));
        assert_ok(&f[k], firk_linear_factor(f[k].linear, &shifts));
        assert_ok(&f[k], solve_shifts(&f[k]));
    }
    for (int j = 0; j < COLUMNS; j++)
        for (int i = 0; i < f->J.n; i++)
            difference += fabs(column(f, f[0].x, j)[i] - column(f, f[1].x, j)[i]);
    ck_assert_double_le(difference, rounding * COLUMNS * f->J.n);
    close_fixture(&f[0]);
    close_fixture(&f[1]);
}
END_TEST

/* Equations that change places in pairs, with M = 0 in them, leave zeros on the diagonal. */
START_TEST(pivots_around_zeros_on_the_diagonal)
{
    fixture f;
    uint64_t seed = 0;

    open_case(&f, _i, &seed);

    const int paired = f.J.n > 2 ? f.J.n / 3 * 2 : 0;
    matrix M = {.n = f.J.n};

    for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
        if (e->row < paired) {
            e->row ^= 1;
            e->value *= e->row == e->column ? _i % 2 * 1e-14 : 1;
        }
    for (int i = paired; i < M.n; i++)
        put(&M, i, i, 1);
    give_mass(&f, M, BY_ROWS);
    start_case(&f, _i);
    ck_assert_double_le(worst_error(&f, 0.1), 1e3 * rounding);
    close_fixture(&f);
}
END_TEST

/* The same equations in other units have the same solution. */
START_TEST(rows_may_have_any_scale)
{
    const firk_shifts shifts = stage_shifts(5, 0.5);
    fixture f;
    uint64_t seed = 0;

    open_case(&f, _i, &seed);

    matrix M = {.n = f.J.n};

    for (int i = 0; i < M.n; i++) {
        put(&M, i, i, pow(10, random_between(&seed, -20, 20) + (_i % 3 - 1) * 170));
        for (int j = 0; j < COLUMNS; j++)
            column(&f, f.b, j)[i] *= M.at[i].value;
    }
    for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
        e->value *= M.at[e->row].value;
    give_mass(&f, M, BAND);
    start_case(&f, _i);
    assert_ok(&f, firk_linear_factor(f.linear, &shifts));
    assert_ok(&f, solve_shifts(&f));
    ck_assert_double_le(shifts_error(&f, &shifts), 1e3 * rounding);
    close_fixture(&f);
}
END_TEST

/* One row holds only J_ii = 2, so the shift 2 is an eigenvalue; other shifts still serve. */
START_TEST(a_singular_shift_asks_for_a_retry)
{
    const firk_shifts singular = stage_shifts(_i % 2 ? 1 : 5, 2);
    fixture f;
    uint64_t seed = 0;

    open_case(&f, _i, &seed);
    for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
        if (e->row == f.J.n / 2 || e->column == f.J.n / 2)
            e->value = e->row == e->column ? 2 : 0;
    start_case(&f, _i);
    for (int round = 0; round < 2; round++) {
        const firk_shifts regular = stage_shifts(3, 5);

        ck_assert_int_eq(firk_linear_factor(f.linear, &singular), FIRK_RETRY);
        ck_assert_int_eq(f.model.error.cause, FIRK_ERR_SINGULAR);
        assert_says(&f, "singular");
        assert_ok(&f, firk_linear_factor(f.linear, &regular));
        assert_ok(&f, solve_shifts(&f));
        ck_assert_double_le(shifts_error(&f, &regular), rounding);
    }
    close_fixture(&f);
}
END_TEST

START_TEST(an_empty_row_is_named)
{
    const firk_shifts shifts = stage_shifts(3, 1);
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, grid_matrix(9, 2, 1, &seed));

    for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
        e->value *= e->row != 17;
    give_mass(&f, singular_mass(f.J.n, 17), DENSE);
    start_case(&f, _i);
    ck_assert_int_eq(firk_linear_factor(f.linear, &shifts), FIRK_RETRY);
    assert_says(&f, "row 17 is zero");
    close_fixture(&f);
}
END_TEST

/* Pivots that were good for one Jacobian must not be kept for another. */
START_TEST(pivots_follow_the_values)
{
    const firk_shifts shifts = stage_shifts(3, 1e-12);
    fixture f;
    uint64_t seed = 0;

    open_case(&f, _i, &seed);
    start_case(&f, _i);
    for (int round = 0; round < 3; round++) {
        assert_ok(&f, firk_linear_factor(f.linear, &shifts));
        assert_ok(&f, solve_shifts(&f));
        ck_assert_double_le(shifts_error(&f, &shifts), 1e3 * rounding);
        for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
            if (e->row == e->column && e->row % 7 == 1)
                e->value *= round % 2 ? 1e10 : 1e-10;
        assert_ok(&f, update(&f, false));
        ck_assert(!f.factors_lost);
    }
    close_fixture(&f);
}
END_TEST

/* Large enough for dissection, and for fronts of several blocks. */
START_TEST(heavy_fill)
{
    uint64_t seed = 2;
    fixture f;

    open_fixture(&f, _i / 2 ? grid_matrix(12, 3, 1, &seed) : grid_matrix(24, 2, 3, &seed));
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start(&f, _i % 2 ? FIRK_LINEAR_KLU : FIRK_LINEAR_AUTO));
    ck_assert_str_eq(firk_linear_get_traits(f.linear)->name, _i % 2 ? "klu" : "supernodal");

    const firk_shifts shifts = stage_shifts(3, 0.01);
    const firk_shifts real = real_shift(0.01);

    assert_ok(&f, firk_linear_factor(f.linear, &shifts));
    assert_ok(&f, solve_shifts(&f));
    ck_assert_double_le(shifts_error(&f, &shifts), rounding);
    assert_ok(&f, firk_linear_factor(f.linear, &real));
    for (int count = 1; count <= COLUMNS; count++) {
        assert_ok(&f, solve_columns(&f, count, NULL));
        ck_assert_double_le(columns_error(&f, 0.01, count), rounding);
    }
    close_fixture(&f);
}
END_TEST

/* Parts that do not touch, unknowns that touch nothing, and one that touches all. */
START_TEST(any_pattern_will_do)
{
    uint64_t seed = (uint64_t)_i;
    matrix J = {0};
    fixture f;

    for (int parts = 1 + random_below(&seed, 4); parts > 0; parts--) {
        const matrix part =
            scattered_matrix(1 + random_below(&seed, 40), random_below(&seed, 4), &seed);

        for (const entry *e = part.at; e < part.at + part.count; e++)
            put(&J, J.n + e->row, J.n + e->column, e->value);
        J.n += part.n;
        free(part.at);
    }
    add_hub(&J, random_below(&seed, J.n), _i % 3 == 1, _i % 4 == 1);
    open_fixture(&f, J);
    start_case(&f, _i);
    ck_assert_double_le(worst_error(&f, 0.1), rounding);
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, solves_to_rounding, 0, SHAPES * KINDS);
    tcase_add_loop_test(tests, agrees_with_the_dense_solver, 0, SHAPES * KINDS);
    tcase_add_loop_test(tests, pivots_around_zeros_on_the_diagonal, 0, SHAPES * KINDS);
    tcase_add_loop_test(tests, rows_may_have_any_scale, 0, SHAPES * KINDS);
    tcase_add_loop_test(tests, a_singular_shift_asks_for_a_retry, 0, SHAPES * KINDS);
    tcase_add_loop_test(tests, an_empty_row_is_named, 0, KINDS);
    tcase_add_loop_test(tests, pivots_follow_the_values, 0, SHAPES * KINDS);
    tcase_add_loop_test(tests, any_pattern_will_do, 0, 100);
    tcase_add_loop_test(tests, heavy_fill, 0, 4);
}
