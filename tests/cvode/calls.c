/* CVODE's contract for output, dense output and settings. */
#include "harness.h"

#include "support/context.h"

#include <cvode/cvode_bandpre.h>
#include <cvode/cvode_diag.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

START_TEST(output_is_exactly_at_tout_and_may_go_back_inside_the_step)
{
    program *p = start(decay, 0, 1, NULL);

    ck_assert_int_eq(go(p, 0), CV_TOO_CLOSE);
    expect(p, 1, exp(-1));
    AT(p->y, 0) = 77;
    expect(p, 1, exp(-1));

    const double t_start = real(p, CVodeGetCurrentTime) - real(p, CVodeGetLastStep);

    expect(p, t_start, exp(-t_start));
    expect_error(p, go(p, t_start / 2 - 0.1), CV_ILL_INPUT, "outside the last step");
    ck_assert_double_eq(p->t, t_start / 2 - 0.1);
    expect(p, 5, exp(-5));
    finish(p);
}
END_TEST

START_TEST(one_step_first_finishes_the_step_of_an_output)
{
    program *p = start(decay, 0, 1, NULL);

    while (real(p, CVodeGetCurrentTime) == p->t)
        expect(p, p->t + 1e-3, exp(-p->t - 1e-3));

    const long steps = count(p, CVodeGetNumSteps);

    for (long more = 0; more < 3; more++) {
        OK(step(p, -5));
        ck_assert_int_eq(count(p, CVodeGetNumSteps), steps + more);
        ck_assert_double_eq(p->t, real(p, CVodeGetCurrentTime));
        ck_assert_double_eq_tol(AT(p->y, 0), exp(-p->t), 1e-6);
    }
    finish(p);
}
END_TEST

START_TEST(dense_output_has_every_derivative_up_to_the_reported_order)
{
    program *p = start(decay, 0, 1, NULL);
    N_Vector d = N_VClone(p->y);
    int order = -1, next = -1;

    OK(CVodeGetLastOrder(p->mem, &order));
    ck_assert_int_eq(order, 0);
    OK(CVodeSStolerances(p->mem, 1e-12, 1e-14));
    expect(p, 1, exp(-1));
    OK(CVodeGetLastOrder(p->mem, &order));
    OK(CVodeGetCurrentOrder(p->mem, &next));
    ck_assert(order >= 3 && order <= 5 && next == order);
    for (int k = 0; k <= order; k++) {
        OK(CVodeGetDky(p->mem, 1, k, d));
        ck_assert_double_eq_tol(AT(d, 0), pow(-1, k) * exp(-1), pow(100, k - order) / 2);
    }
    ck_assert_int_eq(CVodeGetDky(p->mem, 1, order + 1, d), CV_BAD_K);
    ck_assert_int_eq(CVodeGetDky(p->mem, 1, -1, d), CV_BAD_K);
    ck_assert_int_eq(CVodeGetDky(p->mem, 50, 0, d), CV_BAD_T);
    ck_assert_int_eq(CVodeGetDky(p->mem, 1, 0, NULL), CV_BAD_DKY);
    OK(CVodeSetMaxOrd(p->mem, 2));
    OK(CVodeGetLastOrder(p->mem, &order));
    ck_assert_int_eq(order, 2);
    N_VDestroy(d);
    finish(p);
}
END_TEST

START_TEST(the_step_count_is_limited_for_each_call)
{
    program *p = start(decay, 0, 1, NULL);

    OK(CVodeSetMaxStep(p->mem, 1e-3));
    expect_error(p, go(p, 2), CV_TOO_MUCH_WORK, "500");
    ck_assert_int_eq(count(p, CVodeGetNumSteps), 500);
    ck_assert_double_eq_tol(AT(p->y, 0), exp(-p->t), 1e-6);
    OK(CVodeSetMaxNumSteps(p->mem, 7));
    ck_assert_int_eq(go(p, 2), CV_TOO_MUCH_WORK);
    ck_assert_int_eq(count(p, CVodeGetNumSteps), 507);
    OK(CVodeSetMaxNumSteps(p->mem, -1));
    expect(p, 2, exp(-2));
    finish(p);
}
END_TEST

START_TEST(step_sizes_are_obeyed)
{
    program *p = start(decay, 0, 1, NULL);

    ck_assert_int_eq(CVodeSetMaxStep(p->mem, -1), CV_ILL_INPUT);
    ck_assert_int_eq(CVodeSetInitStep(p->mem, NAN), CV_ILL_INPUT);
    OK(CVodeSetMaxStep(p->mem, 0.05));
    ck_assert_int_eq(CVodeSetMinStep(p->mem, 0.1), CV_ILL_INPUT);
    OK(CVodeSetInitStep(p->mem, -1e-3));
    expect_error(p, go(p, 1), CV_ILL_INPUT, "points away");
    OK(step(p, -1));
    ck_assert_double_eq(real(p, CVodeGetActualInitStep), -1e-3);
    while (p->t > -1) {
        OK(step(p, 0));
        ck_assert_double_ge(real(p, CVodeGetLastStep), -0.05 * (1 + 1e-12));
    }
    OK(CVodeSetMaxStep(p->mem, INFINITY));
    OK(CVodeSetMinStep(p->mem, 20));
    ck_assert_int_lt(go(p, -100), 0);
    finish(p);
}
END_TEST

START_TEST(a_restart_zeroes_the_counters_and_may_reverse_time)
{
    program *p = start(decay, 0, 1, NULL);

    expect(p, 2, exp(-2));
    OK(_i ? CVodeInit(p->mem, decay, 2, p->y) : CVodeReInit(p->mem, 2, p->y));
    ck_assert_int_eq(count(p, CVodeGetNumSteps) + count(p, CVodeGetNumRhsEvals), 0);
    expect(p, 0, 1);
    finish(p);
}
END_TEST

START_TEST(a_second_init_may_change_the_size)
{
    program *p = start(decay, 0, 1, NULL);

    expect(p, 1, exp(-1));
    N_VDestroy(p->y);
    p->y = N_VNew_Serial(3, test_context());
    N_VConst(2, p->y);
    ck_assert_int_eq(CVodeReInit(p->mem, 0, p->y), CV_ILL_INPUT);
    OK(CVodeInit(p->mem, decay, 0, p->y));
    OK(CVodeSStolerances(p->mem, 1e-6, 1e-9));
    OK(CVDiag(p->mem));
    expect(p, 1, 2 * exp(-1));
    finish(p);
}
END_TEST

static int weights(N_Vector y, N_Vector w, void *data)
{
    N_VConst(((program *)data)->parameter, w);
    return 0;
}

START_TEST(each_kind_of_tolerance_gives_its_weights)
{
    program *p = start(decay, 0, 2, (double[]){1, -3});
    N_Vector v = N_VClone(p->y);

    N_VConst(0.5, v);
    OK(CVodeSVtolerances(p->mem, 0.5, v));
    OK(CVodeGetErrWeights(p->mem, v));
    ck_assert(AT(v, 0) == 1 && AT(v, 1) == 0.5);
    OK(CVodeWFtolerances(p->mem, weights));
    p->parameter = 1e8;
    expect(p, 1, exp(-1));
    OK(CVodeGetEstLocalErrors(p->mem, v));
    ck_assert(N_VMaxNorm(v) > 0 && N_VMaxNorm(v) < 1e-7);
    ck_assert_double_eq(real(p, CVodeGetTolScaleFactor), 1);

    OK(CVodeSStolerances(p->mem, 1e-20, 1e-30));
    ck_assert_int_eq(go(p, 9), CV_TOO_MUCH_ACC);

    const double factor = real(p, CVodeGetTolScaleFactor);

    OK(CVodeSStolerances(p->mem, 1e-20 * factor, 1e-30 * factor));
    expect(p, 9, exp(-9));
    N_VDestroy(v);
    finish(p);
}
END_TEST

static void set_multistep_options(void *mem)
{
    OK(CVodeSetStabLimDet(mem, SUNTRUE) | CVodeSetEtaFixedStepBounds(mem, 0.5, 2));
    OK(CVodeSetEtaMaxFirstStep(mem, 2) | CVodeSetEtaMaxEarlyStep(mem, 2) | CVodeSetEtaMax(mem, 2));
    OK(CVodeSetNumStepsEtaMaxEarlyStep(mem, 3) | CVodeSetEtaMin(mem, 0.5));
    OK(CVodeSetEtaMinErrFail(mem, 0.5) | CVodeSetEtaMaxErrFail(mem, 0.6));
    OK(CVodeSetNumFailsEtaMaxErrFail(mem, 1) | CVodeSetEtaConvFail(mem, 0.5));
    OK(CVodeSetMaxNonlinIters(mem, 1) | CVodeSetNonlinConvCoef(mem, 1e-3));
    OK(CVodeSetNlsRhsFn(mem, decay) | CVodeSetDeltaGammaMaxLSetup(mem, 0.1));
    OK(CVodeSetDeltaGammaMaxBadJac(mem, 0.1) | CVodeSetLinearSolutionScaling(mem, SUNFALSE));
    OK(CVodeSetLSNormFactor(mem, -1) | CVodeSetLSetupFrequency(mem, 1));
    OK(CVodeSetJacEvalFrequency(mem, 1) | CVodeSetEpsLin(mem, 0.5) | CVodeSetMaxOrd(mem, 1));
    OK(CVodeSetUseIntegratorFusedKernels(mem, SUNTRUE) | CVodeSetMaxHnilWarns(mem, 1));
    OK(CVodeSetNoInactiveRootWarn(mem));
}

START_TEST(multistep_settings_change_nothing)
{
    program *plain = start(decay, 0, 1, NULL), *p = start(decay, 0, 1, NULL);

    set_multistep_options(p->mem);
    ck_assert_int_eq(CVodeSetEpsLin(p->mem, -1), CVLS_ILL_INPUT);
    ck_assert_int_eq(CVodeSetMaxOrd(p->mem, 0), CV_ILL_INPUT);
    expect(plain, 3, exp(-3));
    expect(p, 3, exp(-3));
    ck_assert(AT(p->y, 0) == AT(plain->y, 0) && p->calls == plain->calls);
    finish(plain);
    finish(p);
}
END_TEST

START_TEST(the_environment_overrides_the_program)
{
    setenv("FIRK_OPTIONS", "Stages=2, max_step=0.01", 1);

    program *p = start(decay, 0, 1, NULL);
    int order = 0;

    OK(CVodeSetMaxStep(p->mem, 1));
    expect(p, 1, exp(-1));
    ck_assert_int_ge(count(p, CVodeGetNumSteps), 100);
    OK(CVodeGetLastOrder(p->mem, &order));
    ck_assert_int_eq(order, 2);
    finish(p);

    setenv("FIRK_OPTIONS", "method=euler", 1);
    p = start_bare(CV_BDF, NULL, 0, 1, NULL);
    expect_error(p, CVodeInit(p->mem, decay, 0, p->y), CV_ILL_INPUT, "FIRK_OPTIONS: method");
    ck_assert_int_eq(go(p, 1), CV_NO_MALLOC);
    finish(p);
    unsetenv("FIRK_OPTIONS");
}
END_TEST

static int flipped(sunrealtype t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector a,
                   N_Vector b, N_Vector c)
{
    (void)t, (void)y, (void)f, (void)data, (void)a, (void)b, (void)c;
    SM_ELEMENT_D(J, 0, 0) = 1;
    return 0;
}

START_TEST(the_environment_asks_for_a_log_and_a_check)
{
    char path[] = "/tmp/firk-XXXXXX", text[100];
    FILE *log = fdopen(mkstemp(path), "r");
    long rows = 0;

    snprintf(text, sizeof text, "check_jacobian=on log=%s", path);
    setenv("FIRK_OPTIONS", text, 1);

    program *p = start(decay, 0, 1, NULL);

    expect(p, 10, exp(-10));
    for (int c; (c = getc(log)) != EOF;)
        rows += c == '\n';
    ck_assert_int_gt(rows, count(p, CVodeGetNumSteps));
    OK(CVodeReInit(p->mem, 0, p->y));
    OK(CVodeSetJacFn(p->mem, flipped));
    expect_error(p, go(p, 1), CV_LSETUP_FAIL, "has 1 in row 0 and column 0");
    finish(p);
    ck_assert(fclose(log) == 0 && remove(path) == 0);
    unsetenv("FIRK_OPTIONS");
}
END_TEST

START_TEST(calls_out_of_order_are_refused_and_harmless)
{
    program *p = start_bare(CV_BDF, NULL, 0, 1, NULL);
    long value = 0;

    expect_error(p, CVodeSStolerances(p->mem, 1e-6, 1e-9), CV_NO_MALLOC, "CVodeInit");
    ck_assert_int_eq(CVDiag(p->mem), CVDIAG_ILL_INPUT);
    ck_assert_int_eq(CVodeInit(p->mem, NULL, 0, p->y), CV_ILL_INPUT);
    OK(CVodeSetMaxStep(p->mem, 0.125));
    OK(CVodeInit(p->mem, decay, 0, p->y));
    expect_error(p, go(p, 1), CV_ILL_INPUT, "tolerances");
    ck_assert_int_eq(CVodeSStolerances(p->mem, -1, 1), CV_ILL_INPUT);
    ck_assert_int_eq(CVodeWFtolerances(p->mem, NULL), CV_ILL_INPUT);
    OK(CVodeSStolerances(p->mem, 0, 0));
    expect_error(p, go(p, 1), CV_ILL_INPUT, "zero");
    OK(CVodeSStolerances(p->mem, 1e-6, 1e-9));
    expect_error(p, go(p, 1), CV_NLS_INIT_FAIL, "linear solver");
    expect_error(p, CVodeSetJacFn(p->mem, NULL), CVLS_LMEM_NULL, "CVLS CVodeSetJacFn");
    ck_assert_int_eq(CVodeGetNumProjEvals(p->mem, &value), CV_PROJ_MEM_NULL);
    ck_assert_int_eq(CVodeSetNonlinearSolver(p->mem, NULL), CV_ILL_INPUT);
    OK(CVDiag(p->mem));
    ck_assert_int_eq(CVBandPrecGetNumRhsEvals(p->mem, &value), CVLS_PMEM_NULL);
    ck_assert_int_eq(CVode(p->mem, 1, NULL, &p->t, CV_NORMAL), CV_ILL_INPUT);
    ck_assert_int_eq(CVode(p->mem, 1, p->y, &p->t, 3), CV_ILL_INPUT);
    expect(p, 1, exp(-1));
    ck_assert_int_ge(count(p, CVodeGetNumSteps), 8);
    finish(p);
}
END_TEST

START_TEST(a_null_handle_is_refused)
{
    void *mem = NULL;
    long value = 0;

    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stderr));
    ck_assert_ptr_null(CVodeCreate(7, test_context()));
    ck_assert_ptr_null(CVodeCreate(CV_BDF, NULL));
    ck_assert_int_eq(CVode(NULL, 1, NULL, NULL, CV_NORMAL), CV_MEM_NULL);
    ck_assert_int_eq(CVodeGetNumSteps(NULL, &value), CV_MEM_NULL);
    ck_assert_int_eq(CVodeGetNumJacEvals(NULL, &value), CVLS_MEM_NULL);
    ck_assert_int_eq(CVDiag(NULL), CVDIAG_MEM_NULL);
    CVodeFree(&mem);
}
END_TEST

#if SUNDIALS_VERSION_MAJOR < 7
START_TEST(errors_go_to_the_error_file_without_a_handler)
{
    program *p = start(decay, 0, 1, NULL);
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);

    OK(CVodeSetErrHandlerFn(p->mem, NULL, NULL));
    OK(CVodeSetErrFile(p->mem, file));
    ck_assert_int_eq(go(p, 0), CV_TOO_CLOSE);
    OK(CVodeSetErrFile(p->mem, NULL));
    ck_assert_int_eq(go(p, 0), CV_TOO_CLOSE);
    fclose(file);
    ck_assert_str_eq(text, "\n[CVODE ERROR]  CVode\n  tout = 0 is too close to t0\n\n");
    free(text);
    finish(p);
}
END_TEST
#endif

START_TEST(the_caller_owns_the_name_of_a_flag)
{
    char *names[] = {CVodeGetReturnFlagName(CV_TOO_MUCH_WORK), CVodeGetReturnFlagName(1234),
                     CVodeGetLinReturnFlagName(CVLS_LMEM_NULL),
                     CVDiagGetReturnFlagName(CVDIAG_INV_FAIL)};
    const char *expected[] = {"CV_TOO_MUCH_WORK", "NONE", "CVLS_LMEM_NULL", "CVDIAG_INV_FAIL"};

    for (int i = 0; i < 4; i++) {
        ck_assert_str_eq(names[i], expected[i]);
        free(names[i]);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, output_is_exactly_at_tout_and_may_go_back_inside_the_step);
    tcase_add_test(tests, one_step_first_finishes_the_step_of_an_output);
    tcase_add_test(tests, dense_output_has_every_derivative_up_to_the_reported_order);
    tcase_add_test(tests, the_step_count_is_limited_for_each_call);
    tcase_add_test(tests, step_sizes_are_obeyed);
    tcase_add_loop_test(tests, a_restart_zeroes_the_counters_and_may_reverse_time, 0, 2);
    tcase_add_test(tests, a_second_init_may_change_the_size);
    tcase_add_test(tests, each_kind_of_tolerance_gives_its_weights);
    tcase_add_test(tests, multistep_settings_change_nothing);
    tcase_add_test(tests, the_environment_overrides_the_program);
    tcase_add_test(tests, the_environment_asks_for_a_log_and_a_check);
    tcase_add_test(tests, calls_out_of_order_are_refused_and_harmless);
    tcase_add_test(tests, a_null_handle_is_refused);
#if SUNDIALS_VERSION_MAJOR < 7
    tcase_add_test(tests, errors_go_to_the_error_file_without_a_handler);
#endif
    tcase_add_test(tests, the_caller_owns_the_name_of_a_flag);
}
