/* Multigrid as a solver of (sigma M - J) v = r, and the choice between it and factors. */
#include "fixture.h"
#include "meshes.h"

#include "base/vector.h"
#include "linear/direct/direct.h"
#include "linear/direct/forecast.h"
#include "linear/multigrid/species.h"
#include "model/jacobian.h"

#include <fenv.h>

enum {
    SOLVES = 16
};

static const firk_linear_settings automatic = {.may_approximate = true};

static const char *name(const fixture *f)
{
    return firk_linear_get_traits(f->linear)->name;
}

static void open_mesh(fixture *f, mesh m)
{
    open_fixture(f, mesh_jacobian(m));
    give_jacobian(f, BY_ROWS, true);
}

/* x = (sigma M - J) b, in the columns of each shift. */
static void apply(fixture *f, const firk_shifts *shifts)
{
    const int n = f->J.n;
    double *of_M = calloc(2 * (size_t)n, sizeof *of_M);

    for (int k = 0, j = 0; k < shifts->count; k++) {
        const int parts = shifts->im[k] == 0 ? 1 : 2;

        for (int part = 0; part < parts; part++) {
            multiply(&f->J, column(f, f->x, j + part), column(f, f->b, j + part));
            if (f->M.at)
                multiply(&f->M, of_M + part * n, column(f, f->b, j + part));
            else
                memcpy(of_M + part * n, column(f, f->b, j + part), (size_t)n * sizeof *of_M);
        }
        for (int part = 0; part < parts; part++, j++)
            for (int i = 0; i < n; i++)
                column(f, f->x, j)[i] = shifts->re[k] * of_M[part * n + i] +
                                        (part ? of_M[i] : -of_M[n + i]) * shifts->im[k] -
                                        column(f, f->x, j)[i];
    }
    free(of_M);
}

/* The mean share of an error that a solve leaves. The first is part random and part constant. */
static double rate_at(fixture *f, int stages, double size)
{
    const firk_space *space = &f->model.space;
    const firk_shifts shifts = stage_shifts(stages, size);
    uint64_t seed = 2;

    f->point.h = 1 / size;
    assert_ok(f, update(f, false));
    assert_ok(f, firk_linear_factor(f->linear, &shifts));
    for (int j = 0; j < stages; j++)
        for (int i = 0; i < f->J.n; i++)
            column(f, f->b, j)[i] = random_between(&seed, 0, 1) / column(f, f->point.weights, 0)[i];

    const double first = firk_norm(space, stages, f->b, f->point.weights);

    for (int k = 0; k < SOLVES; k++) {
        apply(f, &shifts);
        assert_ok(f, firk_linear_solve(f->linear, f->x));
        firk_sum(space, stages, f->b, 1, f->b, -1, f->x);
    }
    return pow(firk_norm(space, stages, f->b, f->point.weights) / first, 1.0 / SOLVES);
}

/* The same for one cycle, of which a solve may take several. */
static double cycle_rate_at(fixture *f, int stages, double size)
{
    const long before = f->model.counts[FIRK_PREC_SOLVES];
    const double rate = rate_at(f, stages, size);

    ck_assert_double_le(rate, 0.55);
    return pow(rate, SOLVES / (double)(f->model.counts[FIRK_PREC_SOLVES] - before));
}

static const struct {
    mesh mesh;
    double rate;
} meshes[] = {
    {{40, .axes = 2}, 0.5},
    {{120, .axes = 2}, 0.5},
    {{18, .axes = 3}, 0.5},
    {{32, .axes = 3}, 0.55}, /* in two halves */
    {{500, .axes = 1}, 0.5},
    {{60, 2, .stretch = 3}, 0.5},
    {{16, 3, .stretch = 3}, 0.5},
    {{60, 2, .stretch = 0.8}, 0.5},
    {{24, 3, .stretch = 0.8}, 0.5},
    {{60, 2, .stretch = 1.5}, 0.5}, /* with faint links that matter */
    {{20, 3, 2, .exchange = 1, .stretch = 1.5, .fixed_walls = true}, 0.6},
    {{60, 2, .contrast = 4}, 0.5},
    {{60, 2, .capacity = 3}, 0.5},
    {{60, 2, .swirl = 2}, 0.6},
    {{60, 2, .fixed_walls = true}, 0.6},
    {{60, 2, .scrambled = true}, 0.6},
    {{40, 2, 2, .exchange = 1e-3}, 0.5},
    {{40, 2, 3, .exchange = 10}, 0.5},
    {{40, 2, 3, .exchange = 10, .blocked = true}, 0.5},
    {{40, 2, 2, .exchange = 10, .immobile = true}, 0.5},
    {{10, 3, 6, .exchange = 1, .fixed_walls = true}, 0.5},
};

START_TEST(a_cycle_converges_at_any_stiffness)
{
    /* The second is about the last that the finest level serves alone. */
    static const double sizes[] = {10, 0.5, 0.1, 0.01, 0.001};
    fixture f;

    open_mesh(&f, meshes[_i].mesh);
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    ck_assert(firk_linear_get_traits(f.linear)->approximate);
    for (int k = 0; k < COUNT(sizes); k++)
        ck_assert_double_le(cycle_rate_at(&f, 5, sizes[k]), meshes[_i].rate);
    ck_assert_int_eq(f.model.counts[FIRK_FACTORIZATIONS], 0);
    close_fixture(&f);
}
END_TEST

/* On a long step the flow may cross a hundred cells, which one cycle cannot follow. */
START_TEST(strong_advection_is_served_on_moderate_steps)
{
    fixture f;

    open_mesh(&f, (mesh){60, 2, .swirl = 100});
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    ck_assert_double_le(cycle_rate_at(&f, 5, 10), 0.45);
    close_fixture(&f);
}
END_TEST

START_TEST(any_count_of_stages_is_served)
{
    fixture f;

    open_mesh(&f, (mesh){31, .axes = 2});
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    ck_assert_double_le(rate_at(&f, _i, 0.01), 0.4);
    close_fixture(&f);
}
END_TEST

/* On 961 rows, which end in the middle of a tile and of its lanes. */
START_TEST(tiles_give_what_whole_columns_do)
{
    const firk_shifts shifts = stage_shifts(_i, 0.01);
    double C[COLUMNS * COLUMNS], size = 0;
    uint64_t seed = 1;
    firk_block out;
    fixture f;

    open_mesh(&f, (mesh){31, .axes = 2});
    const firk_space *space = &f.model.space;

    for (int k = 0; k < _i * _i; k++)
        C[k] = random_between(&seed, -1, 1);
    assert_ok(&f, firk_block_alloc(space, 2 * _i, &out, &f.model.error));
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    assert_ok(&f, firk_linear_factor(f.linear, &shifts));

    const firk_passage way = {
        .from = {{_i, _i, C}, f.b, 0.5, f.b, f.x},
        .to = {{_i, _i, C}, out, C, firk_column(space, out, _i), f.point.weights},
        .work = f.x};

    assert_ok(&f, firk_linear_pass(f.linear, &way, &size));
    firk_scale(space, 2 * _i, out, -1, out);
    firk_draw(space, f.x, &way.from);
    assert_ok(&f, firk_linear_solve(f.linear, f.x));
    ck_assert_double_eq_tol(firk_pour(space, &way.to, f.x), size, 1e-12 * size);
    ck_assert_double_le(firk_norm(space, 2 * _i, out, f.point.weights), 1e-12 * size);
    firk_block_free(&out);
    close_fixture(&f);
}
END_TEST

/* Single precision would lose sigma beside the diagonal of J, but the sums of the rows keep it. */
START_TEST(a_shift_far_below_the_rounding_of_J_counts)
{
    fixture f;

    open_mesh(&f, (mesh){40, 2, .contrast = 0.3});
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    ck_assert_double_le(rate_at(&f, 3, 1e-7), 0.5);
    /* Rounding in the cycle wins in the end, and then it must refuse. */
    for (int decade = -8; decade >= -14; decade--) {
        const firk_shifts shifts = stage_shifts(3, pow(10, decade));

        assert_ok(&f, update(&f, true));
        if (firk_linear_factor(f.linear, &shifts) != FIRK_RETRY)
            ck_assert_double_le(rate_at(&f, 3, pow(10, decade)), 0.8);
    }
    close_fixture(&f);
}
END_TEST

/* Each is far beyond the range of single precision, and nothing may trap or raise a flag. */
START_TEST(units_do_not_matter)
{
    const double of_J = _i % 2 ? 1e60 : 1e-60, of_y = _i / 2 ? 1e70 : 1e-70;
    matrix J = mesh_jacobian((mesh){30, .axes = 2});
    fixture f;

    for (int k = 0; k < J.count; k++)
        J.at[k].value *= of_J;
    open_fixture(&f, J);
    give_jacobian(&f, BY_COLUMNS, true);
    firk_scale(&f.model.space, 1, f.point.weights, 1 / of_y, f.point.weights);
    f.point.h = 1 / of_J;
    feclearexcept(FE_ALL_EXCEPT);
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    ck_assert_double_le(rate_at(&f, 4, 0.01 * of_J), 0.4);
    ck_assert(!fetestexcept(FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO));
    close_fixture(&f);
}
END_TEST

/* A consistent M, and a diagonal one with algebraic rows. */
START_TEST(a_mass_matrix_is_respected)
{
    fixture f;

    open_mesh(&f, (mesh){40, .axes = 2});
    give_mass(&f, _i ? singular_mass(f.J.n, 3) : mass_like(&f.J), BY_COLUMNS);
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    for (int decade = 2; decade >= -4; decade--)
        ck_assert_double_le(cycle_rate_at(&f, 5, pow(10, decade)), 0.5);
    close_fixture(&f);
}
END_TEST

/* First the reaction changes, then the diffusivity, and then its direction. */
START_TEST(the_hierarchy_follows_J)
{
    static const mesh course[] = {{40, 2, 2, .exchange = 1e-4},
                                  {40, 2, 2, .exchange = 3},
                                  {40, 2, 2, .exchange = 3, .contrast = 1},
                                  {40, 2, 2, .exchange = 3, .stretch = 3}};
    fixture f;

    open_mesh(&f, course[0]);
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    for (int k = 0; k < COUNT(course); k++) {
        free(f.J.at);
        f.J = mesh_jacobian(course[k]);
        ck_assert_double_le(cycle_rate_at(&f, 3, 1e-3), 0.6);
    }
    close_fixture(&f);
}
END_TEST

START_TEST(a_real_solve_is_accurate)
{
    const firk_shifts shift = real_shift(1e-3);
    fixture f;

    open_mesh(&f, (mesh){15, 2, 2, .exchange = 1, .blocked = true});
    if (_i)
        give_mass(&f, mass_like(&f.J), BY_ROWS);
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    assert_ok(&f, firk_linear_factor(f.linear, &shift));
    assert_ok(&f, solve_columns(&f, 3, &(firk_accuracy){f.point.weights, 1e-5, 0}));
    ck_assert_double_le(forward_error(&f, shift.re[0], 3), 1e-4);
    close_fixture(&f);
}
END_TEST

static firk_species species_of(fixture *f)
{
    firk_jacobian *jacobian = NULL;

    assert_ok(f, firk_jacobian_create(&jacobian, &f->model, false));
    assert_ok(f, firk_jacobian_update(jacobian, &f->point, false));

    const firk_species species = firk_find_species(&firk_jacobian_pencil(jacobian)->pattern);

    firk_jacobian_destroy(jacobian);
    return species;
}

/* The grids have many divisors, each of which could be mistaken for a count of species. */
START_TEST(species_are_recognised)
{
    const mesh m = {_i % 2 ? 12 : 30, 2 + _i % 2, 1 + _i / 4, .blocked = _i / 2 % 2, .exchange = 1};
    fixture f;

    open_mesh(&f, m);

    const firk_species species = species_of(&f);

    ck_assert_int_eq(species.count, m.species);
    ck_assert(species.blocked == (m.blocked && m.species > 1));
    close_fixture(&f);
}
END_TEST

/* u' = v, v' = Lap u, whose matrix at a long step is far from any that multigrid can smooth. */
static matrix waves(int points)
{
    matrix diffusion = mesh_jacobian((mesh){points, .axes = 2});
    matrix J = {.n = 2 * diffusion.n};

    for (const entry *e = diffusion.at; e < diffusion.at + diffusion.count; e++)
        put(&J, 2 * e->row + 1, 2 * e->column, e->value);
    for (int i = 0; i < diffusion.n; i++)
        put(&J, 2 * i, 2 * i + 1, 1);
    free(diffusion.at);
    return J;
}

START_TEST(slow_cycles_are_refused_and_a_shorter_step_is_served)
{
    const firk_shifts shifts = stage_shifts(3, 0.01);
    fixture f;

    open_fixture(&f, waves(30));
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start(&f, FIRK_LINEAR_MULTIGRID));
    ck_assert_int_eq(firk_linear_factor(f.linear, &shifts), FIRK_RETRY);
    assert_says(&f, "multigrid does not suit");
    ck_assert_double_le(rate_at(&f, 3, 5), 0.5);
    close_fixture(&f);
}
END_TEST

START_TEST(auto_starts_with_the_cheaper)
{
    static const mesh cases[] = {
        {16, .axes = 3}, {100, 2, 2, .exchange = 1}, {20, .axes = 2}, {20000, .axes = 1}};
    fixture f;

    open_mesh(&f, cases[_i]);
    assert_ok(&f, start_with(&f, automatic));
    ck_assert_int_eq(strcmp(name(&f), "multigrid") == 0, _i < 2);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));
    ck_assert_str_ne(name(&f), "multigrid");
    close_fixture(&f);
}
END_TEST

/* Unless the factors do not fit. After a reset it starts as before. */
START_TEST(auto_turns_to_factors_where_multigrid_fails)
{
    const firk_shifts shifts = stage_shifts(3, 0.01);
    firk_status status = FIRK_RETRY;
    fixture f;

    open_fixture(&f, waves(60));
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start_with(&f, (firk_linear_settings){.may_approximate = true,
                                                        .max_bytes = _i ? 1e5 : 0}));
    ck_assert_str_eq(name(&f), "multigrid");
    for (int attempt = 0; attempt < 3 && status == FIRK_RETRY; attempt++)
        status = firk_linear_factor(f.linear, &shifts);
    ck_assert_int_eq(status, _i ? FIRK_RETRY : FIRK_OK);
    if (status == FIRK_OK) {
        ck_assert(!firk_linear_get_traits(f.linear)->approximate);
        assert_ok(&f, solve_shifts(&f));
        ck_assert_double_le(shifts_error(&f, &shifts), 1e-11);
    }
    firk_linear_reset(f.linear);
    assert_ok(&f, update(&f, false));
    ck_assert_str_eq(name(&f), "multigrid");
    close_fixture(&f);
}
END_TEST

/* One Jacobian, one set of shifts and a few solves. Returns whether multigrid served. */
static bool takes_step(fixture *f, double size)
{
    const firk_shifts shifts = stage_shifts(5, size);
    firk_status status = FIRK_RETRY;

    f->point.h = 1 / size;
    assert_ok(f, update(f, false));
    for (int attempt = 0; attempt < 3 && status == FIRK_RETRY; attempt++)
        status = firk_linear_factor(f->linear, &shifts);
    assert_ok(f, status);
    for (int k = 0; k < 4; k++)
        assert_ok(f, solve_shifts(f));
    return firk_linear_get_traits(f->linear)->approximate;
}

/* Waves defeat multigrid on long steps only. Vain trials must grow rare. */
START_TEST(auto_returns_to_multigrid_when_the_steps_shorten)
{
    fixture f;
    int steps = 0;

    open_fixture(&f, waves(60));
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, start_with(&f, automatic));
    ck_assert(!takes_step(&f, 0.01));

    const long setups = f.model.counts[FIRK_PREC_SETUPS];

    for (int k = 0; k < 60; k++)
        ck_assert(!takes_step(&f, 0.01));
    ck_assert_int_le(f.model.counts[FIRK_PREC_SETUPS] - setups, 2);
    while (steps < 100 && !takes_step(&f, 3))
        steps++;
    ck_assert_int_lt(steps, 100);
    ck_assert_double_le(rate_at(&f, 5, 3), 0.5);
    ck_assert_str_eq(name(&f), "multigrid");
    close_fixture(&f);
}
END_TEST

START_TEST(the_forecast_is_near_the_analysis)
{
    static const mesh cases[] = {
        {100, .axes = 2}, {50, 2, 3, .exchange = 1}, {20, .axes = 3}, {80, 2, .scrambled = true}};
    firk_jacobian *jacobian = NULL;
    firk_forecast forecast;
    fixture f;

    open_mesh(&f, cases[_i]);
    assert_ok(&f, firk_jacobian_create(&jacobian, &f.model, false));
    assert_ok(&f, firk_jacobian_update(jacobian, &f.point, false));
    assert_ok(&f, firk_forecast_direct(&forecast, &firk_jacobian_pencil(jacobian)->pattern,
                                       &f.model.error));
    assert_ok(&f, start(&f, FIRK_LINEAR_SUPERNODAL));

    const firk_linear_costs costs = firk_linear_get_costs(f.linear, 2, true);

    ck_assert_double_le(fabs(log2(forecast.costs.factor[1] / costs.factor)), 1);
    ck_assert_double_le(fabs(log2(forecast.costs.solve[1] / costs.solve)), 1);
    ck_assert_double_le(fabs(log2(forecast.costs.bytes[1] / costs.bytes)), 1);
    firk_jacobian_destroy(jacobian);
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_cycle_converges_at_any_stiffness, 0, COUNT(meshes));
    tcase_add_test(tests, strong_advection_is_served_on_moderate_steps);
    tcase_add_loop_test(tests, any_count_of_stages_is_served, 1, 10);
    tcase_add_loop_test(tests, tiles_give_what_whole_columns_do, 1, 10);
    tcase_add_test(tests, a_shift_far_below_the_rounding_of_J_counts);
    tcase_add_loop_test(tests, units_do_not_matter, 0, 4);
    tcase_add_loop_test(tests, a_mass_matrix_is_respected, 0, 2);
    tcase_add_test(tests, the_hierarchy_follows_J);
    tcase_add_loop_test(tests, a_real_solve_is_accurate, 0, 2);
    tcase_add_loop_test(tests, species_are_recognised, 0, 24);
    tcase_add_test(tests, slow_cycles_are_refused_and_a_shorter_step_is_served);
    tcase_add_loop_test(tests, auto_starts_with_the_cheaper, 0, 4);
    tcase_add_loop_test(tests, auto_turns_to_factors_where_multigrid_fails, 0, 2);
    tcase_add_test(tests, auto_returns_to_multigrid_when_the_steps_shorten);
    tcase_add_loop_test(tests, the_forecast_is_near_the_analysis, 0, 4);
}
