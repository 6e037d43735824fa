/* Counts the library's allocations, and fails each in turn. */
#include "solver/scenario.h"
#include "support/allocator.h"

#include <SuiteSparse_config.h>

#include <stdlib.h>

/* The counting malloc serves what SuiteSparse allocates for the library too. */
static void route_suitesparse(void)
{
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(malloc);
    SuiteSparse_config_calloc_func_set(calloc);
    SuiteSparse_config_realloc_func_set(realloc);
    SuiteSparse_config_free_func_set(free);
#else
    SuiteSparse_config.malloc_func = malloc;
    SuiteSparse_config.calloc_func = calloc;
    SuiteSparse_config.realloc_func = realloc;
    SuiteSparse_config.free_func = free;
#endif
}

/*
 * The vectors that it clones are counted as well. A clone inherits the operations of its model.
 * Serial ones are left as they are, since only such get the library's own arrays.
 */
static struct _generic_N_Vector_Ops real_ops;

static N_Vector counted_clone(N_Vector (*clone)(N_Vector), N_Vector v)
{
    if (allocator_refuses(0))
        return NULL;
    allocator.live++;
    return clone(v);
}

static N_Vector clone_full(N_Vector v)
{
    return counted_clone(real_ops.nvclone, v);
}

static N_Vector clone_empty(N_Vector v)
{
    return counted_clone(real_ops.nvcloneempty, v);
}

static void destroy(N_Vector v)
{
    allocator.live--;
    real_ops.nvdestroy(v);
}

static void route_clones(N_Vector y)
{
    if (N_VGetVectorID(y) == SUNDIALS_NVEC_SERIAL)
        return;
    real_ops = *y->ops;
    y->ops->nvclone = clone_full;
    y->ops->nvcloneempty = clone_empty;
    y->ops->nvdestroy = destroy;
    allocator.live++; /* y itself */
}

/* Makes setting `index`, or for a negative one runs to the end. */
static firk_status watched_call(run *r, int index, double t_end)
{
    allocator.watching = true;
    const firk_status status = index >= 0 ? apply_setting(r, index) : advance_scenario(r, t_end);
    allocator.watching = false;
    return status;
}

/* A call that lacks memory says so, or blames the user's solver that did, and succeeds when it is
 * made again. */
static firk_status insist(run *r, int index)
{
    const firk_status status = watched_call(r, index, 0.1);

    if (status != FIRK_ERR_MEMORY && !(r->linear_solver && status == FIRK_ERR_LINEAR_SETUP))
        return status;
    if (allocator.calls < allocator.failing || !*firk_message(r->solver))
        ck_abort_msg("allocation %ld: \"%s\"", allocator.failing, firk_message(r->solver));
    return watched_call(r, index, 0.1);
}

static void set_up_and_run(run *r, int family)
{
    firk_status status = FIRK_OK;

    for (int index = 0; (status = insist(r, index)) != FIRK_INTERRUPTED; index++) {
        ok(r, status);
        if (index == 0)
            ok(r, firk_set_options(r->solver, families[family]));
    }
    if (r->problem.kind == MANY) /* where each vector of each stage is an allocation */
        ok(r, firk_set_options(r->solver, "stages=2"));
    ok(r, insist(r, -1));
}

START_TEST(each_allocation_may_fail)
{
    allocator.failing = 0;
    do {
        allocator.calls = allocator.live = 0;

        scenario s = {.number = _i / 3};
        run *r = prepare_scenario(&s, _i % 3);
        if (!r)
            return;
        route_clones(r->y);
        allocator.failing++;
        set_up_and_run(r, _i % 3);
        finish(r);
        if (allocator.live != 0)
            ck_abort_msg("%ld leaks when allocation %ld fails", allocator.live, allocator.failing);
    } while (allocator.failing <= allocator.calls);
    ck_assert_int_gt(allocator.calls, 5);
}
END_TEST

/* The first step with a new stage count is not warm, so the count is fixed. */
START_TEST(a_warm_step_allocates_nothing)
{
    scenario s = {.number = _i / 3};
    run *r = prepare_scenario(&s, _i % 3);

    if (!r)
        return;
    route_clones(r->y);
    set_up(r, families[_i % 3]);
    if (!r->tableau)
        ok(r, firk_set_options(r->solver, "stages=3"));
    ok(r, advance_scenario(r, 5));

    const long steps = count(r, FIRK_STEPS);
    allocator.calls = allocator.failing = 0;
    ok(r, watched_call(r, -1, 15));
    ck_assert_int_eq(allocator.calls, 0);
    ck_assert_int_gt(count(r, FIRK_STEPS), steps);
    finish(r);
}
END_TEST

START_TEST(a_thousand_restarts_keep_memory_flat_and_results_fresh)
{
    scenario s = {.number = 1};
    run *r = prepare_scenario(&s, _i);
    double y0[4], fresh[4];

    read_vector(r->y, y0);
    set_up(r, families[_i]);
    ok(r, advance_scenario(r, 1));
    read_vector(r->y, fresh);
    allocator.failing = allocator.live = 0;
    for (int k = 0; k < 1000; k++) {
        s = (scenario){.number = 1, .failing_call = k % 3 == 1 ? 1 + k % 7 : 0, .flag = -1};
        restart(r, 0, y0);
        expect(r, advance(r, 1), s.failing_call ? FIRK_ERR_RHS : FIRK_OK, "");
        for (int i = 0; i < 4 && !s.failing_call; i++)
            expect_value(r, i, fresh[i], 0);
    }
    ck_assert_int_eq(allocator.live, 0);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    route_suitesparse();
    tcase_add_loop_test(tests, each_allocation_may_fail, 0, 3 * scenario_count);
    tcase_add_loop_test(tests, a_warm_step_allocates_nothing, 0, 3 * scenario_count);
    tcase_add_loop_test(tests, a_thousand_restarts_keep_memory_flat_and_results_fresh, 0, 3);
}
