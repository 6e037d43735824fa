/* What the drop-in cannot do is refused with a message, and leaves the handle usable. */
#include "harness.h"

#include <dlfcn.h>
#include <string.h>

/* CVODES's header clashes with CVODE's. These functions read only the handle. */
static const char *const internals[] = {
    "CVodeComputeStateSens",         "CVodeComputeStateSens1",
    "CVodeGetCurrentSensSolveIndex", "CVodeGetNonlinearSystemDataSens",
    "CVodeGetAdjCurrentCheckPoint",  "CVodeGetAdjDataPointHermite",
    "CVodeGetAdjDataPointPolynomial"};

START_TEST(the_internals_of_cvodes_do_not_reach_the_real_library)
{
    void *cvodes = dlopen(REAL_CVODES, RTLD_NOW | RTLD_GLOBAL), *global = dlopen(NULL, RTLD_NOW);
    program *p = start(decay, 0, 1, NULL);
    const union {
        void *symbol;
        int (*call)(void *);
    } function = {dlsym(global, internals[_i])};

    ck_assert(cvodes && function.symbol);
    expect_error(p, function.call(p->mem), CV_ILL_INPUT, "no counterpart");
    ck_assert_ptr_nonnull(strstr(p->message, internals[_i]));
    expect(p, 1, exp(-1));
    finish(p);
    dlclose(global);
    dlclose(cvodes);
}
END_TEST

/* As SUNDIALS 7 makes it when there is no memory for the array. */
START_TEST(a_clone_without_an_array_is_a_lack_of_memory)
{
    program *p = start_bare(CV_BDF, NULL, 0, 1, NULL);

    p->y->ops->nvclone = N_VCloneEmpty_Serial;
    expect_error(p, CVodeInit(p->mem, decay, 0, p->y), CV_MEM_FAIL, "memory");
    finish(p);
}
END_TEST

#if FIRK_SUNDIALS_SINCE(7, 3, 0)
START_TEST(there_is_no_history_to_resize)
{
    program *p = start(decay, 0, 1, NULL);

    expect_error(p, CVodeResizeHistory(p->mem, &p->t, &p->y, &p->y, 1, 1), CV_ILL_INPUT,
                 "CVodeInit");
    expect(p, 1, exp(-1));
    finish(p);
}
END_TEST
#endif

#if FIRK_SUNDIALS_SINCE(7, 5, 0)
static const char *const wrong_options[][2] = {
    {"cvode.stop_time", "cvode.stop_time must be followed by a number"},
    {"cvode.stop_time soon", "a number"},
    {"cvode.stop_time 0,5", "a number"},
    {"cvode.stop_time nan", "not a number"},
    {"cvode.scalar_tolerances 1e-3", "two numbers"},
    {"cvode.scalar_tolerances 1e-3 cvode.max_order 2", "two numbers"},
    {"cvode.max_num_steps 1e3", "a whole number"},
    {"cvode.max_num_steps 99999999999999999999", "a whole number"},
    {"cvode.max_order 4294967297", "a whole number"},
    {"cvodes.max_order 0", "not positive"},
    {"cvodes.monitor_frequency -1", "negative"},
    {"cvodes.sens_err_con yes", "a whole number"},
    {"cvodes.max_step_b 0 1", "cvodes.max_step_b: firk does not read this key"}};

START_TEST(a_wrong_option_is_named)
{
    program *p = start(decay, 0, 1, NULL);

    expect_error(p, set_options(p, NULL, wrong_options[_i][0]), CV_ILL_INPUT, wrong_options[_i][1]);
    expect(p, 1, exp(-1));
    finish(p);
}
END_TEST
#endif

#if FIRK_SUNDIALS_SINCE(7, 6, 0)
START_TEST(violations_are_counted_only_where_there_can_be_none)
{
    program *p = start(decay, 0, 1, NULL);
    long value = 0;

    OK(CVodeSetMaxNumConstraintFails(p->mem, 3));
    ck_assert_int_eq(count(p, CVodeGetNumConstraintFails), 0);
    ck_assert_int_eq(count(p, CVodeGetNumConstraintCorrections), 0);
    OK(CVodeSetConstraints(p->mem, p->y));
    expect_error(p, CVodeGetNumConstraintFails(p->mem, &value), CV_ILL_INPUT, "no separate counts");
    expect_error(p, CVodeGetNumConstraintCorrections(p->mem, &value), CV_ILL_INPUT, "Corrections");
    expect(p, 1, exp(-1));
    finish(p);
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_internals_of_cvodes_do_not_reach_the_real_library, 0,
                        sizeof internals / sizeof *internals);
    tcase_add_test(tests, a_clone_without_an_array_is_a_lack_of_memory);
#if FIRK_SUNDIALS_SINCE(7, 3, 0)
    tcase_add_test(tests, there_is_no_history_to_resize);
#endif
#if FIRK_SUNDIALS_SINCE(7, 5, 0)
    tcase_add_loop_test(tests, a_wrong_option_is_named, 0,
                        sizeof wrong_options / sizeof *wrong_options);
#endif
#if FIRK_SUNDIALS_SINCE(7, 6, 0)
    tcase_add_test(tests, violations_are_counted_only_where_there_can_be_none);
#endif
}
