/* Work and memory against the size of the problem. */
#include "solver/fixture.h"
#include "support/allocator.h"

/* Each operation that is counted is work in proportion to n. */
START_TEST(ten_times_the_unknowns_need_ten_times_the_memory_and_work)
{
    long operations[2];
    double memory[2];

    for (int k = 0; k < 2; k++) {
        const int n = k ? 100000 : 10000;
        run *r = start_heat(families[_i], n);

        ok(r, firk_set_options(r->solver, "threads=1"));
        ok(r, firk_set_jacobian(r->solver, r->matrices[0], NULL));
        allocator.bytes = 0;
        allocator.watching = true;
        reach(r, 1);
        allocator.watching = false;
        expect_value(r, n / 3, heat_solution(n, 1, n / 3), 100);
        operations[k] = count(r, FIRK_RHS_EVALS) + count(r, FIRK_LINEAR_SOLVES);
        memory[k] = (double)allocator.bytes;
        finish(r);
    }
    ck_assert_int_le(operations[1], 2 * operations[0]);
    ck_assert_double_lt(memory[1], 12 * memory[0]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, ten_times_the_unknowns_need_ten_times_the_memory_and_work, 0, 3);
}
