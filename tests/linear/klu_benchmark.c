/* Not a test: times firk's triangular solves in KLU's factors against klu_solve and klu_z_solve. */
#include "fixture.h"

#include "linear/direct/backend.h"
#include "model/jacobian.h"

#include <klu.h>

#include <stdio.h>
#include <time.h>

enum {
    STAGES = 5,
    REPEATS = 20
};

typedef struct {
    fixture f;
    bool real;
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;
} contest;

static void solve_with_firk(contest *c)
{
    assert_ok(&c->f, c->real ? firk_linear_solve_real(c->f.linear, STAGES, c->f.x, NULL)
                             : firk_linear_solve(c->f.linear, c->f.x));
}

static void solve_with_klu(contest *c)
{
    const int stride = (int)c->f.model.space.stride;

    (c->real ? klu_solve : klu_z_solve)(c->symbolic, c->numeric, stride, c->real ? STAGES : 1,
                                        c->f.x.data, &c->common);
}

/* The least CPU time, in milliseconds. */
static double time_of(void (*solve)(contest *), contest *c)
{
    double least = INFINITY;

    for (int k = 0; k < REPEATS; k++) {
        memcpy(c->f.x.data, c->f.b.data, STAGES * c->f.model.space.stride * sizeof(double));

        const clock_t start = clock();

        solve(c);
        least = fmin(least, 1e3 * (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    return least;
}

static void factor_with_klu(contest *c, const firk_shifts *shift)
{
    firk_jacobian *jacobian = NULL;

    assert_ok(&c->f, firk_jacobian_create(&jacobian, &c->f.model, false));
    assert_ok(&c->f, firk_jacobian_update(jacobian, &c->f.point, false));

    const firk_pencil *pencil = firk_jacobian_pencil(jacobian);
    const firk_pattern *pattern = &pencil->pattern;
    double *values = calloc(2 * (size_t)firk_pattern_size(pattern), sizeof *values);

    firk_shifted_values(pencil, shift, values);
    klu_defaults(&c->common);
    c->symbolic = klu_analyze(pattern->n, pattern->start, pattern->row, &c->common);
    c->numeric = (c->real ? klu_factor : klu_z_factor)(pattern->start, pattern->row, values,
                                                       c->symbolic, &c->common);
    free(values);
    firk_jacobian_destroy(jacobian);
}

START_TEST(compare)
{
    static const int grids[][3] = {{80, 2, 1}, {64, 2, 2}, {20, 3, 1}};
    const int *grid = grids[_i / 2];
    const firk_shifts shift = stage_shifts(1 + _i % 2, 1);
    uint64_t seed = 1;
    contest c = {.real = _i % 2 == 0};

    open_fixture(&c.f, grid_matrix(grid[0], grid[1], grid[2], &seed));
    give_jacobian(&c.f, BY_COLUMNS, true);
    assert_ok(&c.f, start(&c.f, FIRK_LINEAR_KLU));
    assert_ok(&c.f, firk_linear_factor(c.f.linear, &shift));
    factor_with_klu(&c, &shift);

    const double own = time_of(solve_with_firk, &c), theirs = time_of(solve_with_klu, &c);

    printf("%d^%d, %d species, %s: firk %.2f ms, KLU %.2f ms, ratio %.1f\n", grid[0], grid[1],
           grid[2], c.real ? "five real" : "one complex", own, theirs, theirs / own);
    (c.real ? klu_free_numeric : klu_z_free_numeric)(&c.numeric, &c.common);
    klu_free_symbolic(&c.symbolic, &c.common);
    close_fixture(&c.f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, compare, 0, 6);
}
