/* Not a test: times the multifrontal LU against SuperLU and KLU, which get its ordering. */
#include "fixture.h"

#include "linear/direct/choice.h"
#include "model/jacobian.h"

#include <klu.h>
#include <slu_ddefs.h>
#include <slu_zdefs.h>

#include <stdio.h>
#include <time.h>

enum {
    STAGES = 5, /* the right-hand sides of a real solve */
    SOLVES = 20,
    REPEATS = 5
};

typedef struct {
    fixture f;
    bool real;
    firk_shifts shift;
    firk_plan plan;
    double *values;

    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;

    superlu_options_t options;
    SuperMatrix A, permuted, L, U, B;
    GlobalLU_t memory;
    SuperLUStat_t statistics;
    int *columns, *rows, *tree;
} contest;

static void factor_with_firk(contest *c)
{
    assert_ok(&c->f, firk_linear_factor(c->f.linear, &c->shift));
}

static void solve_with_firk(contest *c)
{
    assert_ok(&c->f, c->real ? firk_linear_solve_real(c->f.linear, STAGES, c->f.x, NULL)
                             : firk_linear_solve(c->f.linear, c->f.x));
}

static void factor_with_klu(contest *c)
{
    const firk_pattern *pattern = &c->plan.pencil->pattern;

    ck_assert((c->real ? klu_refactor : klu_z_refactor)(pattern->start, pattern->row, c->values,
                                                        c->symbolic, c->numeric, &c->common));
}

static void solve_with_klu(contest *c)
{
    (c->real ? klu_solve : klu_z_solve)(c->symbolic, c->numeric, (int)c->f.model.space.stride,
                                        c->real ? STAGES : 1, c->f.x.data, &c->common);
}

static void factor_with_superlu(contest *c)
{
    int info = 0;

    (c->real ? dgstrf : zgstrf)(&c->options, &c->permuted, sp_ienv(2), sp_ienv(1), c->tree, NULL, 0,
                                c->columns, c->rows, &c->L, &c->U, &c->memory, &c->statistics,
                                &info);
    ck_assert_int_eq(info, 0);
    c->options.Fact = SamePattern_SameRowPerm;
}

static void solve_with_superlu(contest *c)
{
    int info = 0;

    (c->real ? dgstrs : zgstrs)(NOTRANS, &c->L, &c->U, c->columns, c->rows, &c->B, &c->statistics,
                                &info);
}

static void start_klu(contest *c)
{
    const firk_pattern *pattern = &c->plan.pencil->pattern;
    int *order = c->plan.tree.pivot;

    klu_defaults(&c->common);
    c->common.btf = 0;
    c->symbolic =
        klu_analyze_given(pattern->n, pattern->start, pattern->row, order, order, &c->common);
    c->numeric = (c->real ? klu_factor : klu_z_factor)(pattern->start, pattern->row, c->values,
                                                       c->symbolic, &c->common);
}

/* With the settings that its guide gives for a symmetric pattern. */
static void start_superlu(contest *c)
{
    const firk_pattern *pattern = &c->plan.pencil->pattern;
    const int n = pattern->n;
    const Dtype_t type = c->real ? SLU_D : SLU_Z;

    set_default_options(&c->options);
    c->options.ColPerm = MY_PERMC;
    c->options.SymmetricMode = YES;
    c->options.DiagPivotThresh = 0.001;
    StatInit(&c->statistics);
    c->columns = calloc(3 * (size_t)n, sizeof *c->columns);
    c->rows = c->columns + n;
    c->tree = c->rows + n;
    memcpy(c->columns, c->plan.tree.rank, (size_t)n * sizeof *c->columns);
    dCreate_CompCol_Matrix(&c->A, n, n, firk_pattern_size(pattern), c->values, pattern->row,
                           pattern->start, SLU_NC, type, SLU_GE);
    dCreate_Dense_Matrix(&c->B, n, c->real ? STAGES : 1, c->f.x.data, (int)c->f.model.space.stride,
                         SLU_DN, type, SLU_GE);
    sp_preorder(&c->options, &c->A, c->columns, c->tree, &c->permuted);
    factor_with_superlu(c);
}

static void close_contest(contest *c)
{
    (c->real ? klu_free_numeric : klu_z_free_numeric)(&c->numeric, &c->common);
    klu_free_symbolic(&c->symbolic, &c->common);
    Destroy_SuperNode_Matrix(&c->L);
    Destroy_CompCol_Matrix(&c->U);
    Destroy_CompCol_Permuted(&c->permuted);
    Destroy_SuperMatrix_Store(&c->A);
    Destroy_SuperMatrix_Store(&c->B);
    StatFree(&c->statistics);
    free(c->columns);
    free(c->values);
    firk_plan_free(&c->plan);
    close_fixture(&c->f);
}

/* The least CPU time, in milliseconds. */
static double time_of(void (*work)(contest *), contest *c)
{
    double least = INFINITY;

    for (int k = 0; k < REPEATS; k++) {
        memcpy(c->f.x.data, c->f.b.data, STAGES * c->f.model.space.stride * sizeof(double));

        const clock_t start = clock();

        work(c);
        least = fmin(least, 1e3 * (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    return least;
}

static double report(contest *c, void (*factor)(contest *), void (*solve)(contest *))
{
    const double of_factor = time_of(factor, c), of_solve = time_of(solve, c);

    printf(" %.3g / %.2g |", of_factor, of_solve);
    return of_factor + SOLVES * of_solve;
}

START_TEST(compare)
{
    static const int grids[][3] = {{80, 2, 1}, {64, 2, 2}, {20, 3, 1}};
    const int *grid = grids[_i / 2];
    contest c = {.real = _i % 2 == 0, .shift = stage_shifts(1 + _i % 2, 1), .plan.threads = 1};
    firk_choice choice;
    uint64_t seed = 1;

    open_fixture(&c.f, grid_matrix(grid[0], grid[1], grid[2], &seed));
    give_jacobian(&c.f, BY_COLUMNS, true);
    assert_ok(&c.f, start(&c.f, FIRK_LINEAR_SUPERNODAL));

    const firk_pencil *pencil = c.f.model.latest.pencil;

    assert_ok(&c.f,
              firk_choose(&choice, &c.plan, pencil, FIRK_LINEAR_SUPERNODAL, &c.f.model.error));
    c.values = calloc(2 * (size_t)firk_pattern_size(&pencil->pattern), sizeof *c.values);
    firk_shifted_values(pencil, &c.shift, c.values);
    start_klu(&c);
    start_superlu(&c);
    printf("| %d^%d, %d species | %s |", grid[0], grid[1], grid[2], c.real ? "real" : "complex");

    const double own = report(&c, factor_with_firk, solve_with_firk);
    const double superlu = report(&c, factor_with_superlu, solve_with_superlu);
    const double klu = report(&c, factor_with_klu, solve_with_klu);

    printf(" %.1f |\n", fmin(superlu, klu) / own);
    close_contest(&c);
}
END_TEST

void add_tests(TCase *tests)
{
    printf("| Grid | Shift | firk | SuperLU | KLU | Better of them over firk |\n");
    (void)fflush(stdout);
    tcase_add_loop_test(tests, compare, 0, 6);
}
