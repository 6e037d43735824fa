/* Each allocation for a tableau, its analysis and a run with it fails in turn. */
#include "analysis/dissipative.h"

#include "support/allocator.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MESSAGE_SIZE = 200
};

static firk_status read_and_analyse(const char *path, char *message)
{
    firk_tableau *tableau = NULL;
    firk_analysis *analysis = NULL;
    double gain = 0;
    firk_status status = path
                             ? firk_tableau_read(&tableau, path, message, MESSAGE_SIZE)
                             : firk_tableau_builtin(&tableau, FIRK_GAUSS, 1, message, MESSAGE_SIZE);

    if (status == FIRK_OK)
        status = firk_analysis_create(&analysis, tableau, message, MESSAGE_SIZE);
    if (status == FIRK_OK) {
        status = firk_gain_certificate(analysis, "auto", 0, 0, 1, &gain, NULL);
        snprintf(message, MESSAGE_SIZE, "%s", firk_analysis_message(analysis));
    }
    firk_analysis_destroy(analysis);
    firk_tableau_destroy(tableau);
    return status;
}

/* The order of (1.7) takes the rooted trees, whose store grows. */
START_TEST(reading_and_analysing_report_a_lack_of_memory_and_leak_nothing)
{
    char path[] = "tableau-XXXXXX", message[MESSAGE_SIZE];
    FILE *file = fdopen(mkstemp(path), "w");
    firk_status status = FIRK_ERR_MEMORY;

    ck_assert(file && fputs(ks_1_7, file) >= 0 && fclose(file) == 0);
    for (allocator.failing = 1; status != FIRK_OK; allocator.failing++) {
        const long live = allocator.live;

        allocator.calls = 0;
        allocator.watching = true;
        status = read_and_analyse(_i ? path : NULL, message);
        allocator.watching = false;

        const long leaked = allocator.live - live;
        ck_assert_int_eq(leaked, 0);
        ck_assert_int_eq(status, allocator.calls < allocator.failing ? FIRK_OK : FIRK_ERR_MEMORY);
        ck_assert(status == FIRK_OK || strstr(message, "memory"));
    }
    unlink(path);
    ck_assert_int_gt(allocator.calls, 4);
}
END_TEST

static firk_status watched_step(problem *p)
{
    allocator.watching = true;
    const firk_status status = firk_step(p->solver, 1, p->y, NULL);
    allocator.watching = false;
    return status;
}

/* With a class, each new step size needs a new certificate. */
START_TEST(a_certified_run_survives_a_lack_of_memory_and_allocates_nothing_when_warm)
{
    firk_tableau *tableau = typed(trapezoidal);
    bool failed = true;

    for (long failing = 1; failed; failing++) {
        uint64_t seed = 1;
        problem p;

        draw_problem(&p, &seed, 100);
        start_solver(&p, tableau, "stop=residual beta=0.1");
        allocator.calls = 0;
        allocator.failing = failing;

        const firk_status status = watched_step(&p);
        failed = allocator.calls >= failing;
        ck_assert_int_eq(status, failed ? FIRK_ERR_MEMORY : FIRK_OK);
        allocator.failing = 0;
        ASSERT_SOLVED(&p, watched_step(&p));
        allocator.calls = 0;
        for (int step = 0; step < (failed ? 1 : 20); step++)
            ASSERT_SOLVED(&p, watched_step(&p));
        ck_assert_int_eq(allocator.calls, 0);
        ck_assert_int_eq(firk_get_count(p.solver, FIRK_UNCERTIFIED_STEPS), 0);
        stop_solver(&p);
    }
    firk_tableau_destroy(tableau);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, reading_and_analysing_report_a_lack_of_memory_and_leak_nothing, 0,
                        2);
    tcase_add_test(tests,
                   a_certified_run_survives_a_lack_of_memory_and_allocates_nothing_when_warm);
}
