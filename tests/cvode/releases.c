/*
 * What differs between releases of CVODE. This program is linked once with the drop-in and once
 * with CVODE itself, which shows that it asks of firk only what that release does.
 */
#include "harness.h"

#include "support/context.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <stdlib.h>
#include <string.h>

START_TEST(ten_outputs_of_a_tenth_reach_a_stop_time_of_one)
{
    const double direction = _i ? -1 : 1;
    program *p = start(decay, 0, 1, NULL);
    double t_out = 0;

    OK(CVodeSetStopTime(p->mem, direction));
    for (int k = 1; k < 10; k++)
        OK(go(p, t_out += 0.1 * direction));
    t_out += 0.1 * direction;
    ck_assert_double_lt(fabs(t_out), 1);
    if (!FIRK_SUNDIALS_SINCE(6, 6, 1)) {
        OK(go(p, t_out));
        t_out += 0.1 * direction;
    }
    ck_assert_int_eq(go(p, t_out), CV_TSTOP_RETURN);
    ck_assert_double_eq(p->t, direction);
    ck_assert_double_eq_tol(AT(p->y, 0), exp(-direction), 1e-4);
    OK(go(p, 2 * direction));
    finish(p);
}
END_TEST

START_TEST(a_first_output_at_t0_is_too_close)
{
    const bool always = FIRK_SUNDIALS_SINCE(7, 6, 0);
    program *p = start(decay, 1, 1, NULL);

    ck_assert_int_eq(go(p, 1), CV_TOO_CLOSE);
    OK(_i ? CVodeSetInitStep(p->mem, 0.01) : CVodeSetStopTime(p->mem, 2));
    ck_assert_int_eq(go(p, 1), always ? CV_TOO_CLOSE : _i ? CV_SUCCESS : CV_ILL_INPUT);
    OK(go(p, 1.5));
    finish(p);
}
END_TEST

/* The text with # for each run of digits and what else belongs to a number. The caller frees it. */
static char *printed_layout(const program *p, SUNOutputFormat format)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);

    OK(CVodePrintAllStats(p->mem, file, format));
    fclose(file);

    char *out = text;

    for (const char *in = text; *in; out++) {
        const size_t digits = *in >= '0' && *in <= '9' ? strspn(in, "0123456789.e+-") : 0;

        *out = digits ? '#' : *in;
        in += digits ? digits : 1;
    }
    *out = '\0';
    return text;
}

START_TEST(statistics_have_the_names_and_layout_of_the_release)
{
    const bool wide = FIRK_SUNDIALS_SINCE(7, 3, 0);
    program *p = start(decay, 0, 1, NULL);

    OK(go(p, 1));

    char *table = printed_layout(p, SUN_OUTPUTFORMAT_TABLE);
    char *csv = printed_layout(p, SUN_OUTPUTFORMAT_CSV);

    ck_assert_ptr_nonnull(strstr(table, wide ? "\nSteps                         = #\n"
                                             : "\nSteps                        = #\n"));
    ck_assert_ptr_eq(strstr(csv, wide ? "Current time, #,Steps,#," : "Time,#,Steps,#,"), csv);
    ck_assert_ptr_nonnull(strstr(
        csv, FIRK_SUNDIALS_SINCE(7, 6, 0)
                 ? ",NLS step fails,#,Constraint fails,#,Constraint corrections,#,Initial step"
                 : ",NLS step fails,#,Initial step"));
    ck_assert_pstr_eq(strstr(csv, "Root fn"), wide ? "Root fn evals,#" : "Root fn evals,#\n");
    free(table);
    free(csv);
    finish(p);
}
END_TEST

#if FIRK_SUNDIALS_SINCE(6, 5, 0)

/* The Jacobian tells its own time, and is not symmetric. */
static int chain(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = -(100 + t) * (AT(y, 0) - cos(t));
    AT(ydot, 1) = 3 * AT(y, 0) - AT(y, 1);
    return 0;
}

static int chain_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
                          N_Vector tmp2, N_Vector tmp3)
{
    const double values[] = {-(100 + t), 3, -1};
    const int rows[] = {0, 1, 1}, columns[] = {0, 0, 1};
    program *p = data;

    p->parameter = t;
    p->calls = count(p, CVodeGetNumSteps);
    for (int k = 0; k < 3; k++) {
        if (SUNMatGetID(J) == SUNMATRIX_DENSE) {
            SM_ELEMENT_D(J, rows[k], columns[k]) = values[k];
        } else if (SUNMatGetID(J) == SUNMATRIX_BAND) {
            SM_ELEMENT_B(J, rows[k], columns[k]) = values[k];
        } else {
            SM_DATA_S(J)[k] = values[k];
            SM_INDEXVALS_S(J)[k] = rows[k];
            SM_INDEXPTRS_S(J)[columns[k] + 1] = k + 1;
        }
    }
    return 0;
}

static void expect_chain_jacobian(const program *p, SUNMatrix J, double t)
{
    N_Vector x = N_VClone(p->y), Jx = N_VClone(p->y);

    AT(x, 0) = 1;
    AT(x, 1) = 10;
    OK(SUNMatMatvec(J, x, Jx));
    ck_assert_double_eq_tol(AT(Jx, 0), -(100 + t), 1e-3);
    ck_assert_double_eq_tol(AT(Jx, 1), 3 - 10, 1e-3);
    N_VDestroy(x);
    N_VDestroy(Jx);
}

/* Dense and band by differences; then dense, band and sparse from the callback. */
START_TEST(the_latest_jacobian_is_lent_with_its_time)
{
    const bool differences = _i < 2;
    program *p = start(chain, 1, 2, NULL);
    SUNMatrix J = p->A;

    if (_i % 2) {
        J = SUNBandMatrix(2, 0, 1, test_context());
        attach(p, SUNLinSol_Band(p->y, J, test_context()), J);
    } else if (_i == 4) {
        J = SUNSparseMatrix(2, 2, 3, CSC_MAT, test_context());
        attach(p, SUNLinSol_KLU(p->y, J, test_context()), J);
    }
    OK(CVodeSetJacFn(p->mem, differences ? NULL : chain_jacobian));
    OK(CVodeGetJac(p->mem, &J));
    ck_assert_ptr_null(J);
    for (int t_out = 2; t_out < 9; t_out++) {
        OK(go(p, t_out));

        const double t = real(p, CVodeGetJacTime);

        OK(CVodeGetJac(p->mem, &J));
        ck_assert(J && J != p->A && SUNMatGetID(J) == SUNMatGetID(p->A));
        expect_chain_jacobian(p, J, t);
        ck_assert(differences || (t == p->parameter && count(p, CVodeGetJacNumSteps) == p->calls));
    }
    finish(p);
}
END_TEST

static int note_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype *jcur,
                      double gamma, void *data)
{
    program *p = data;

    *jcur = SUNTRUE;
    p->parameter = t;
    p->calls = count(p, CVodeGetNumSteps);
    return 0;
}

static int identity(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                    double delta, int side, void *data)
{
    N_VScale(1, r, z);
    return 0;
}

START_TEST(a_preconditioner_has_a_time_but_no_matrix)
{
    program *p = start(chain, 1, 2, NULL);
    SUNMatrix J = p->A;

    attach(p, SUNLinSol_SPGMR(p->y, SUN_PREC_LEFT, 0, test_context()), NULL);
    OK(CVodeSetPreconditioner(p->mem, note_setup, identity));
    OK(go(p, 2));
    OK(CVodeGetJac(p->mem, &J));
    ck_assert_ptr_null(J);
    ck_assert_double_eq(real(p, CVodeGetJacTime), p->parameter);
    ck_assert_int_eq(count(p, CVodeGetJacNumSteps), p->calls);
    finish(p);
}
END_TEST

#endif

#if FIRK_SUNDIALS_SINCE(7, 5, 0)

START_TEST(command_line_options_act)
{
    program *p = start(decay, 0, 1, NULL);
    N_Vector weights = N_VClone(p->y);

    OK(set_options(p, NULL,
                   "--verbose cvode.scalar_tolerances 1e-3 4e-3 ida.stop_time 0.25 cvode.stop_time "
                   "0.5 cvode.init_step 1e-4 cvode.max_step 0.01 cvode.max_num_steps 3"));
    ck_assert_int_eq(go(p, 1), CV_TOO_MUCH_WORK);
    ck_assert_int_eq(count(p, CVodeGetNumSteps), 3);
    ck_assert_double_eq(real(p, CVodeGetActualInitStep), 1e-4);
    OK(CVodeGetErrWeights(p->mem, weights));
    ck_assert_double_eq_tol(AT(weights, 0), 200, 2);

    OK(set_options(p, "", "cvode.max_num_steps 1000"));
    ck_assert_int_eq(go(p, 1), CV_TSTOP_RETURN);
    ck_assert_double_eq(p->t, 0.5);
    ck_assert_int_ge(count(p, CVodeGetNumSteps), 50);

    OK(set_options(p, "mine", "mine.stop_time 0.75 mine.clear_stop_time cvode.stop_time 0.8"));
    OK(go(p, 1));
    ck_assert_int_eq(set_options(p, NULL, "cvode.min_step 0.1"), CV_ILL_INPUT);
    ck_assert_int_eq(CVodeSetOptions(p->mem, NULL, "options.txt", 0, NULL), CV_ILL_INPUT);
    N_VDestroy(weights);
    finish(p);
}
END_TEST

static int stay(double t, N_Vector y, N_Vector correction, double tolerance, N_Vector error,
                void *data)
{
    N_VConst(0, correction);
    return 0;
}

/* The bytes that the options put into the log of warnings. */
static long warned_of(const program *p, const char *words)
{
    char path[] = "warnings-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "r");
    SUNLogger logger = NULL;

    OK(SUNContext_GetLogger(p->context, &logger));
    OK(SUNLogger_SetWarningFilename(logger, path));
    OK(set_options(p, NULL, words));
    SUNLogger_Flush(logger, SUN_LOGLEVEL_WARNING);
    fseek(file, 0, SEEK_END);

    const long size = ftell(file);

    fclose(file);
    remove(path);
    return size;
}

START_TEST(every_key_is_known_and_another_gets_a_warning)
{
    program *p = start(decay, 0, 1, NULL);

    OK(CVodeSetProjFn(p->mem, stay));
    ck_assert_int_eq(
        warned_of(p, "cvode.interpolate_stop_time 1 cvode.max_order 3 cvode.max_conv_fails 20 "
                     "cvode.max_err_test_fails 20 cvode.proj_frequency 2 cvode.eps_proj 0.2 "
                     "cvode.stab_lim_det 1 cvode.eta_fixed_step_bounds 0.5 2 cvode.eta_max 5 "
                     "cvode.eta_max_first_step 9 cvode.eta_max_early_step 9 cvode.eta_min 0.2 "
                     "cvode.num_steps_eta_max_early_step 4 cvode.eta_min_err_fail 0.1 "
                     "cvode.eta_max_err_fail 0.3 cvode.num_fails_eta_max_err_fail 2 "
                     "cvode.eta_conv_fail 0.5 cvode.max_nonlin_iters 4 cvode.nonlin_conv_coef 0.1 "
                     "cvode.delta_gamma_max_lsetup 0.2 cvode.delta_gamma_max_bad_jac 0.1 "
                     "cvode.linear_solution_scaling 0 cvode.ls_norm_factor 1 cvode.eps_lin 0.1 "
                     "cvode.lsetup_frequency 5 cvode.jac_eval_frequency 9 cvode.proj_err_est 0 "
                     "cvode.max_num_proj_fails 3 cvode.proj_fail_eta 0.5 cvode.max_hnil_warns 1 "
                     "cvode.no_inactive_root_warn"),
        0);
    if (FIRK_SUNDIALS_SINCE(7, 6, 0))
        ck_assert_int_eq(warned_of(p, "cvode.max_num_constraint_fails 5"), 0);
    if (SUNDIALS_LOGGING_LEVEL >= SUN_LOGLEVEL_WARNING)
        ck_assert_int_gt(warned_of(p, "cvode.tolerance 1"), 0);
    OK(go(p, 1));
    finish(p);
}
END_TEST

#endif

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, ten_outputs_of_a_tenth_reach_a_stop_time_of_one, 0, 2);
    tcase_add_loop_test(tests, a_first_output_at_t0_is_too_close, 0, 2);
    tcase_add_test(tests, statistics_have_the_names_and_layout_of_the_release);
#if FIRK_SUNDIALS_SINCE(6, 5, 0)
    tcase_add_loop_test(tests, the_latest_jacobian_is_lent_with_its_time, 0, 5);
    tcase_add_test(tests, a_preconditioner_has_a_time_but_no_matrix);
#endif
#if FIRK_SUNDIALS_SINCE(7, 5, 0)
    tcase_add_test(tests, command_line_options_act);
    tcase_add_test(tests, every_key_is_known_and_another_gets_a_warning);
#endif
}
