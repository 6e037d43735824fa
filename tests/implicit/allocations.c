/* Fails each of the library's allocations in turn. */
#include "implicit/ladder.h"
#include "support/allocator.h"

#include <nvector/nvector_serial.h>

#include <string.h>

static firk_status attempt(firk_solver **solver, N_Vector y, const char *options)
{
    allocator.watching = true;

    firk_status status = firk_create_implicit(solver, ladder_residual, NULL, 0, y, NULL);
    if (status == FIRK_OK)
        status = firk_set_options(*solver, options);
    if (status == FIRK_OK)
        status = firk_find_initial_values(*solver, NULL, y, NULL);
    if (status == FIRK_OK)
        status = firk_advance(*solver, 0.1, y, NULL);
    allocator.watching = false;
    return status;
}

START_TEST(each_allocation_may_fail)
{
    N_Vector y = N_VNew_Serial(UNKNOWNS, test_context());

    allocator.failing = 0;
    do {
        firk_solver *solver = NULL;

        allocator.calls = allocator.live = 0;
        allocator.failing++;
        ladder_solution(0, 0, y);

        const firk_status status = attempt(&solver, y, _i ? "linear=krylov pattern=detect" : "");
        const double t = solver ? firk_get_quantity(solver, FIRK_TIME) : 0;
        const bool named =
            status == FIRK_ERR_MEMORY && (!solver || strstr(firk_message(solver), "memory"));
        if ((status != FIRK_OK && !named) || ladder_error(status == FIRK_OK ? 0.1 : t, 0, y) > 1e-5)
            ck_abort_msg("allocation %ld: %s", allocator.failing, firk_message(solver));
        allocator.watching = true;
        firk_destroy(solver);
        allocator.watching = false;
        if (allocator.live != 0)
            ck_abort_msg("%ld leaks when allocation %ld fails", allocator.live, allocator.failing);
    } while (allocator.failing <= allocator.calls);
    ck_assert_int_gt(allocator.calls, 10);
    N_VDestroy(y);
}
END_TEST

START_TEST(a_warm_step_allocates_nothing)
{
    N_Vector y = N_VNew_Serial(UNKNOWNS, test_context());
    firk_solver *solver = NULL;

    allocator.failing = 0;
    ladder_solution(0, 0, y);
    OK(solver, attempt(&solver, y, "stages=4"));
    allocator.calls = 0;
    allocator.watching = true;

    const firk_status status = firk_advance(solver, 3, y, NULL);
    allocator.watching = false;
    OK(solver, status);
    ck_assert_int_eq(allocator.calls, 0);
    firk_destroy(solver);
    N_VDestroy(y);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_allocation_may_fail, 0, 2);
    tcase_add_test(tests, a_warm_step_allocates_nothing);
}
