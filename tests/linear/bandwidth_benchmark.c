/*
 * Not a test: the bytes a second that a multigrid cycle and a triangular solve move, beside those
 * of a loop that only sums an array as large as their data. All run on one thread.
 */
#include "fixture.h"
#include "meshes.h"

#include "base/pages.h"
#include "linear/direct/choice.h"
#include "linear/direct/panels.h"
#include "linear/guards.h"
#include "linear/multigrid/hierarchy.h"
#include "model/jacobian.h"

#include <stdio.h>
#include <time.h>

enum {
    STAGES = 5,
    REPEATS = 15
};

typedef struct {
    double held, moved; /* the bytes that it touches, and the same counted once for each pass */
} traffic;

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

FIRK_VECTORIZED
static double sum_of_array(const firk_lanes *a, size_t count)
{
    firk_lanes p = {0}, q = {0}, r = {0}, s = {0};

    for (const firk_lanes *end = a + count / 4 * 4; a < end; a += 4) {
        p += a[0];
        q += a[1];
        r += a[2];
        s += a[3];
    }
    p += q + r + s;
    return p[0] + p[1] + p[2] + p[3];
}

/* In bytes a second. */
static double reference_for(double bytes)
{
    const size_t count = (size_t)bytes / sizeof(firk_lanes);
    char *block = firk_allocate_large((count + 1) * sizeof(firk_lanes));
    firk_lanes *a = (firk_lanes *)(block + -(uintptr_t)block % sizeof(firk_lanes));
    double least = INFINITY;

    memset(a, 0, count * sizeof *a);
    for (int k = 0; k < REPEATS; k++) {
        const double start = now();
        const double sum = sum_of_array(a, count);

        least = fmin(least, now() - start);
        ck_assert(sum == k);
        a[0][0]++;
    }
    free(block);
    return bytes / least;
}

static void report(const char *work, const mesh *m, traffic bytes, double seconds)
{
    const double speed = bytes.moved / seconds, reference = reference_for(bytes.held);

    printf("%d^%d, %d species, %s: %.3g MB, %.3g ms, %.0f GB/s; reference %.0f GB/s, ratio %.1f\n",
           m->points, m->axes, m->species, work, bytes.held / 1e6, 1e3 * seconds, speed / 1e9,
           reference / 1e9, reference / speed);
}

static firk_jacobian *open_mesh(fixture *f, const mesh *m)
{
    firk_jacobian *jacobian = NULL;

    open_fixture(f, mesh_jacobian(*m));
    f->model.space.threads = 1;
    give_jacobian(f, BY_ROWS, true);
    assert_ok(f, firk_jacobian_create(&jacobian, &f->model, false));
    assert_ok(f, firk_jacobian_update(jacobian, &f->point, false));
    return jacobian;
}

/*
 * Each sweep reads the entries and the pivots, and reads and writes x. The forward one also reads
 * b, and on any level but the last it reads the blocks and leaves a vector for the backward one.
 */
static traffic cycle_traffic(const firk_hierarchy *hierarchy)
{
    traffic total = {0};

    for (int k = 0; k < hierarchy->depth; k++) {
        const firk_level *level = &hierarchy->levels[k];
        const double vector = (double)level->n * sizeof(firk_quad);
        const double factors = 8.0 * (level->start[level->n] + level->n) + level->species * vector;

        total.held += factors + 2 * vector;
        total.moved += 2 * factors + 4 * vector;
        if (k + 1 == hierarchy->depth)
            break;

        const double rest = 8.0 * level->n * level->species + 8.0 * level->R.start[level[1].nodes] +
                            (double)level->nodes * sizeof(firk_parents);
        const double coarse = (double)level[1].n * sizeof(firk_quad);

        total.held += rest;
        total.moved += rest + 3 * vector + 2 * (vector + coarse);
    }
    return total;
}

static const struct {
    mesh mesh;
    double shift;
} cycles[] = {
    {{64, 2, 2, .exchange = 1}, 0.1},
    {{190, 2, 3, .exchange = 1}, 2},
    {{50, 3, 1, .exchange = 0}, 0.1},
    {{100, 3, 1, .exchange = 0}, 0.1},
};

START_TEST(cycle)
{
    const firk_shifts shifts = stage_shifts(STAGES, cycles[_i].shift);
    firk_hierarchy hierarchy = {0};
    double least = INFINITY;
    char work[32];
    fenv_t callers;
    fixture f;
    firk_jacobian *jacobian = open_mesh(&f, &cycles[_i].mesh);

    firk_single_enter(&callers);
    ck_assert(firk_hierarchy_init(&hierarchy, &f.model, firk_jacobian_pencil(jacobian)));
    ck_assert(firk_hierarchy_update(&hierarchy, 1 / cycles[_i].shift, 1));
    ck_assert(firk_hierarchy_factor(&hierarchy, &shifts, false));
    for (int k = 0; k < REPEATS; k++) {
        for (int i = 0; i < f.J.n; i++)
            firk_cycle_input(hierarchy.levels, hierarchy.depth, 1)[i] =
                (float)column(&f, f.b, 0)[i] * FIRK_QUAD_ONE;

        const double start = now();

        firk_hierarchy_cycle(&hierarchy, 1);
        least = fmin(least, now() - start);
    }
    firk_single_leave(&callers);
    firk_format(work, sizeof work, "a cycle of depth %d", hierarchy.depth);
    report(work, &cycles[_i].mesh, cycle_traffic(&hierarchy), least);
    firk_hierarchy_free(&hierarchy);
    firk_jacobian_destroy(jacobian);
    close_fixture(&f);
}
END_TEST

static const mesh factored[] = {{80, 2, 1, .exchange = 0},
                                {64, 2, 2, .exchange = 1},
                                {20, 3, 1, .exchange = 0},
                                {128, 2, 2, .exchange = 1},
                                {40, 3, 1, .exchange = 0}};

/* The panels are read once. The right-hand sides go in, through both sweeps, and out. */
static traffic solve_traffic(fixture *f, const firk_jacobian *jacobian, bool single)
{
    const double number = single ? sizeof(float) : sizeof(double);
    const double columns = (double)f->J.n * STAGES * sizeof(double);
    const double rows = (double)f->J.n * FIRK_SOLVE_COLUMNS * number;
    firk_plan plan = {.threads = 1};
    firk_branches branches;
    firk_choice choice;

    assert_ok(f, firk_choose(&choice, &plan, firk_jacobian_pencil(jacobian), FIRK_LINEAR_SUPERNODAL,
                             &f->model.error));
    ck_assert(firk_branches_init(&branches, &plan.tree));

    const double panels = 2 * number * (double)branches.entries;

    firk_branches_free(&branches);
    firk_plan_free(&plan);
    return (traffic){panels + columns + rows, panels + 2 * columns + 6 * rows};
}

/* In the precision that a run would get. */
START_TEST(triangular_solve)
{
    const firk_shifts shift = real_shift(0.1);
    double least = INFINITY;
    fixture f;
    firk_jacobian *jacobian = open_mesh(&f, &factored[_i]);

    assert_ok(&f, start_with(&f, (firk_linear_settings){.kind = FIRK_LINEAR_SUPERNODAL,
                                                        .may_round = true}));
    assert_ok(&f, firk_linear_factor(f.linear, &shift));
    for (int k = 0; k < REPEATS; k++) {
        memcpy(f.x.data, f.b.data, COLUMNS * f.model.space.stride * sizeof(double));

        const double start = now();
        const firk_status status = firk_linear_solve_real(f.linear, STAGES, f.x, NULL);

        least = fmin(least, now() - start);
        assert_ok(&f, status);
    }

    const bool single = columns_error(&f, shift.re[0], STAGES) > 1e-12;

    report(single ? "a solve in single precision" : "a solve in double precision", &factored[_i],
           solve_traffic(&f, jacobian, single), least);
    firk_jacobian_destroy(jacobian);
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_set_timeout(tests, 300);
    tcase_add_loop_test(tests, cycle, 0, COUNT(cycles));
    tcase_add_loop_test(tests, triangular_solve, 0, COUNT(factored));
}
