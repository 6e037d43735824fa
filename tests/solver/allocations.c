/* The linker routes the library's allocations through this file, to count them and to fail them. */
#include "solver/scenario.h"

#include <stdlib.h>

static long allocations, failing_allocation, live;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker fixes these names. */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);
void __real_free(void *memory);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *memory, size_t size);
void __wrap_free(void *memory);

/* Check's own archive is wrapped as well, so only calls made while `watching` count. */
static bool watching;

static bool refuses(void)
{
    return watching && ++allocations == failing_allocation;
}

static void *counted(void *memory)
{
    live += memory != NULL;
    return memory;
}

void *__wrap_malloc(size_t size)
{
    return refuses() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size)
{
    return refuses() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_realloc(void *memory, size_t size)
{
    if (refuses())
        return NULL;
    return memory ? __real_realloc(memory, size) : counted(__real_realloc(memory, size));
}

void __wrap_free(void *memory)
{
    live -= memory != NULL;
    __real_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Makes setting `index`, or for a negative one runs to the end. */
static firk_status watched_call(run *r, int index, double t_end)
{
    watching = true;
    const firk_status status = index >= 0 ? apply_setting(r, index) : advance_scenario(r, t_end);
    watching = false;
    return status;
}

/* A call that lacks memory says so, and succeeds when it is made again. */
static firk_status insist(run *r, int index)
{
    const firk_status status = watched_call(r, index, 1);

    if (status != FIRK_ERR_MEMORY)
        return status;
    if (allocations < failing_allocation || !*firk_message(r->solver))
        ck_abort_msg("allocation %ld: \"%s\"", failing_allocation, firk_message(r->solver));
    return watched_call(r, index, 1);
}

static void set_up_and_run(run *r, int family)
{
    firk_status status = FIRK_OK;

    for (int index = 0; (status = insist(r, index)) != FIRK_INTERRUPTED; index++) {
        ok(r, status);
        if (index == 0)
            ok(r, firk_set_options(r->solver, families[family]));
    }
    ok(r, insist(r, -1));
}

START_TEST(each_allocation_may_fail)
{
    failing_allocation = 0;
    do {
        const long live_before = live;
        scenario s = {.number = _i / 3};
        run *r = prepare_scenario(&s, _i % 3);

        if (!r)
            return;
        allocations = 0;
        failing_allocation++;
        set_up_and_run(r, _i % 3);
        finish(r);
        if (live != live_before)
            ck_abort_msg("%ld leaks when allocation %ld fails", live - live_before,
                         failing_allocation);
    } while (failing_allocation <= allocations);
    ck_assert_int_gt(allocations, 10);
}
END_TEST

START_TEST(a_warm_step_allocates_nothing)
{
    scenario s = {.number = _i / 3};
    run *r = prepare_scenario(&s, _i % 3);

    if (!r)
        return;
    allocations = failing_allocation = 0;
    set_up(r, families[_i % 3]);
    ok(r, advance_scenario(r, 20));

    const long steps = count(r, FIRK_STEPS);
    ok(r, watched_call(r, -1, 40));
    ck_assert(allocations == 0 && count(r, FIRK_STEPS) > steps);
    finish(r);
}
END_TEST

START_TEST(a_thousand_restarts_keep_memory_flat_and_results_fresh)
{
    scenario s = {.number = 1};
    run *r = prepare_scenario(&s, _i);
    double y0[4], fresh[4];
    long live_when_warm = 0;

    read_vector(r->y, y0);
    set_up(r, families[_i]);
    for (int k = 0; k < 1000; k++) {
        s = (scenario){.number = 1, .failing_call = k % 3 == 1 ? 1 + k % 7 : 0, .flag = -1};
        restart(r, 0, y0);
        expect(r, advance(r, 1), s.failing_call ? FIRK_ERR_RHS : FIRK_OK, "");
        if (k == 0) {
            read_vector(r->y, fresh);
            live_when_warm = live;
        }
        if (!s.failing_call)
            ck_assert_mem_eq(r->v, fresh, sizeof fresh);
    }
    ck_assert_int_eq(live, live_when_warm);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_allocation_may_fail, 0, 3 * scenario_count);
    tcase_add_loop_test(tests, a_warm_step_allocates_nothing, 0, 3 * scenario_count);
    tcase_add_loop_test(tests, a_thousand_restarts_keep_memory_flat_and_results_fresh, 0, 3);
}
