/* Not a test: times the SIMD LU against LAPACK's, for the four complex shifts of eight stages. */
#include "fixture.h"

#include "linear/direct/backend.h"
#include "model/jacobian.h"

#include <stdio.h>
#include <time.h>

enum {
    STAGES = 8,
    CALLS = 20,
    REPEATS = 20
};

typedef struct {
    double factor, solve;
} times;

static double microseconds_since(clock_t start)
{
    return 1e6 * (double)(clock() - start) / CLOCKS_PER_SEC / CALLS;
}

/* The least CPU times for all the shifts, which the back end takes in groups of its width. */
static times time_of(const firk_backend *backend, fixture *f, const firk_pencil *pencil)
{
    const firk_shifts shifts = stage_shifts(STAGES, 1);
    const firk_plan plan = {.pencil = pencil, .threads = 1};
    const int groups = shifts.count / backend->width;
    const size_t stride = f->model.space.stride;
    void *factors[FIRK_MAX_SHIFTS] = {0};
    times least = {INFINITY, INFINITY};
    int column = 0;

    for (int repeat = 0; repeat < REPEATS; repeat++) {
        clock_t start = clock();

        for (int k = 0; k < CALLS * groups; k++) {
            const firk_shifts one = {1, {shifts.re[k % groups]}, {shifts.im[k % groups]}};

            if (backend->factor(&plan, NULL, &factors[k % groups], groups > 1 ? &one : &shifts,
                                &column))
                ck_abort_msg("no factors");
        }
        least.factor = fmin(least.factor, microseconds_since(start));
        memcpy(f->x.data, f->b.data, STAGES * stride * sizeof(double));
        start = clock();
        for (int k = 0; k < CALLS * groups; k++)
            backend->solve(factors[k % groups], f->x.data + 2 * stride * (k % groups), stride);
        least.solve = fmin(least.solve, microseconds_since(start));
    }
    for (int k = 0; k < groups; k++)
        backend->release(factors[k]);
    return least;
}

START_TEST(compare)
{
    const int n = FIRK_SIMD_DENSE_LIMIT * (_i + 1) / 8;
    firk_jacobian *jacobian = NULL;
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, grid_matrix(1, 1, n, &seed));
    give_jacobian(&f, BY_COLUMNS, true);
    assert_ok(&f, firk_jacobian_create(&jacobian, &f.model, false));
    assert_ok(&f, firk_jacobian_update(jacobian, &f.point, false));

    const times own = time_of(&firk_simd_dense, &f, firk_jacobian_pencil(jacobian));
    const times theirs = time_of(&firk_lapack_dense, &f, firk_jacobian_pencil(jacobian));

    printf("%3d unknowns: factors %6.1f us, ratio %.1f; solves %5.2f us, ratio %.1f\n", n,
           own.factor, theirs.factor / own.factor, own.solve, theirs.solve / own.solve);
    firk_jacobian_destroy(jacobian);
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, compare, 0, 8);
}
