/* Iterative linear solvers and their preconditioners, on a stiff problem with a known solution. */
#include "heat.h"

#include "support/context.h"

#include <cvode/cvode_bandpre.h>
#include <cvode/cvode_bbdpre.h>
#include <cvode/cvode_diag.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spfgmr.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>
#if SUNDIALS_VERSION_MAJOR < 7
#include <cvode/cvode_direct.h>
#include <cvode/cvode_spils.h>
#endif

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

START_TEST(the_environment_may_replace_the_solver)
{
    setenv("FIRK_OPTIONS", "linear=dense", 1);

    program *p = start_heat(CV_BDF);

    attach(p, SUNLinSol_SPGMR(p->y, SUN_PREC_NONE, 0, test_context()), NULL);
    p->solver->ops->solve = never_solve;
    solve_heat(p, 30);
    finish(p);
    unsetenv("FIRK_OPTIONS");
}
END_TEST

static int products(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void *data,
                    N_Vector tmp)
{
    uses++;
    apply_L(N_VGetArrayPointer(v), 0, N_VGetArrayPointer(Jv));
    return 0;
}

/* (I - gamma L) z = r by elimination. */
static int exact_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                       double delta, int side, void *data)
{
    const double off = -gamma * conductivity;
    double pivots[N] = {1 - 2 * off};
    double *x = N_VGetArrayPointer(z);

    ck_assert_double_eq(real(data, CVodeGetCurrentGamma), gamma);
    N_VScale(1, r, z);
    for (int i = 1; i < N; i++) {
        pivots[i] = 1 - 2 * off - off * off / pivots[i - 1];
        x[i] -= off / pivots[i - 1] * x[i - 1];
    }
    for (int i = N - 1; i >= 0; i--)
        x[i] = (x[i] - (i < N - 1 ? off * x[i + 1] : 0)) / pivots[i];
    return 0;
}

static int products_setup(double t, N_Vector y, N_Vector fy, void *data)
{
    expect_f_at(t, y);
    return 0;
}

static int solve_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype *jcur,
                       double gamma, void *data)
{
    expect_f_at(t, y);
    ((program *)data)->parameter++;
    *jcur = !jok;
    return 0;
}

static SUNLinearSolver (*const krylov[])(N_Vector, int, int, SUNContext) = {
    SUNLinSol_SPGMR, SUNLinSol_SPFGMR, SUNLinSol_SPBCGS, SUNLinSol_SPTFQMR, SUNLinSol_PCG};

START_TEST(krylov_solvers_use_the_products_and_the_preconditioner)
{
    program *p = start_heat(CV_BDF);

    attach(p, krylov[_i / 2](p->y, _i % 2 ? SUN_PREC_RIGHT : SUN_PREC_LEFT, 0, test_context()),
           NULL);
    ck_assert_int_eq(CVodeSetJacFn(p->mem, jacobian), CVLS_ILL_INPUT);
    OK(CVodeSetJacTimes(p->mem, products_setup, products));
    ck_assert_int_eq(CVodeSetJacTimesRhsFn(p->mem, heat), CVLS_ILL_INPUT);
    OK(CVodeSetPreconditioner(p->mem, solve_setup, exact_solve));
    solve_heat(p, 60);
    ck_assert(p->parameter > 0 && count(p, CVodeGetNumPrecEvals) == (long)p->parameter);
    ck_assert_int_gt(count(p, CVodeGetNumJTSetupEvals), 0);
    ck_assert_int_eq(count(p, CVodeGetNumJtimesEvals), uses);
    ck_assert(count(p, CVodeGetNumLinIters) > 0 && count(p, CVodeGetNumPrecSolves) > 0);
    finish(p);
}
END_TEST

static int sided_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                       double delta, int side, void *data)
{
    uses |= side;
    return exact_solve(t, y, fy, r, z, gamma, delta, side, data);
}

/* The program's SPGMR has a residual only if it did the solving itself. */
START_TEST(firk_stands_in_for_spgmr_unless_asked_for_more)
{
    static const struct {
        int side, vectors;
        const char *options;
        bool served;
    } cases[] = {{SUN_PREC_LEFT, 5, "", true},   {SUN_PREC_NONE, 20, "", true},
                 {SUN_PREC_RIGHT, 5, "", false}, {SUN_PREC_BOTH, N, "", false},
                 {SUN_PREC_LEFT, N, "", false},  {SUN_PREC_LEFT, 5, "linear=auto", false}};

    setenv("FIRK_OPTIONS", cases[_i].options, 1);

    program *p = start_heat(CV_BDF);

    attach(p, SUNLinSol_SPGMR(p->y, SUN_PREC_LEFT, cases[_i].vectors, test_context()), NULL);
    expect_error(p, go(p, 0.1), SUNDIALS_VERSION_MAJOR < 7 ? CV_LINIT_FAIL : CV_LSETUP_FAIL,
                 "preconditioner");
    OK(CVodeSetPreconditioner(p->mem, NULL, sided_solve));
    expect(p, 0.1, cos(0.1));
    OK(SUNLinSol_SPGMRSetPrecType(p->solver, cases[_i].side));
    uses = 0;
    solve_heat(p, 100);
    ck_assert_int_eq(uses, cases[_i].side);
    ck_assert_int_gt(count(p, CVodeGetNumLinIters), 0);
    ck_assert_int_eq(SUNLinSolResNorm(p->solver) == 0, cases[_i].served);
    finish(p);
    unsetenv("FIRK_OPTIONS");
}
END_TEST

static int other_heat(double t, N_Vector y, N_Vector ydot, void *data)
{
    uses++;
    return heat(t, y, ydot, data);
}

static int local_heat(sunindextype n, double t, N_Vector y, N_Vector g, void *data)
{
    return other_heat(t, y, g, data);
}

static int exchange(sunindextype n, double t, N_Vector y, void *data)
{
    expect_f_at(t, y);
    ((program *)data)->parameter++;
    return 0;
}

START_TEST(difference_products_may_use_another_function)
{
    program *p = start_heat(CV_BDF);

    attach(p, SUNLinSol_SPGMR(p->y, SUN_PREC_NONE, N, test_context()), NULL);
    OK(CVodeSetJacTimesRhsFn(p->mem, other_heat));
    solve_heat(p, 60);
    ck_assert(uses > 0 && count(p, CVodeGetNumLinRhsEvals) == uses);
    finish(p);
}
END_TEST

/* The band holds all of J, so one vector is enough for GMRES. */
START_TEST(the_band_preconditioners_are_exact_for_a_band)
{
    program *p = start_heat(CV_BDF);
    long reals = 0, integers = 0;

    attach(p, SUNLinSol_SPGMR(p->y, SUN_PREC_LEFT, 3, test_context()), NULL);
    ck_assert_int_eq(CVBandPrecInit(p->mem, N + 1, 1, 1), CVLS_ILL_INPUT);
    OK(CVBandPrecInit(p->mem, N, 2, 1));
    if (_i)
        OK(CVBBDPrecInit(p->mem, N, 1, 1, 1, 1, 0, local_heat, exchange));
    solve_heat(p, 60);
    ck_assert_int_eq(count(p, CVodeGetNumLinConvFails), 0);
    ck_assert_int_eq(count(p, CVodeGetNumRhsEvals) + count(p, CVodeGetNumLinRhsEvals) +
                         count(p, CVBandPrecGetNumRhsEvals),
                     p->calls);
    if (_i)
        ck_assert(uses == count(p, CVBBDPrecGetNumGfnEvals) && uses == 4 * (long)p->parameter);
    OK(CVBandPrecGetWorkSpace(p->mem, &reals, &integers));
    ck_assert_int_ge(reals, 6 * N);
    OK(CVodeReInit(p->mem, 1, p->y));
    ck_assert_int_eq(count(p, CVBandPrecGetNumRhsEvals), 0);
    expect(p, 2, cos(2));
    finish(p);
}
END_TEST

static SUNLinearSolver_Type embedded_type(SUNLinearSolver S)
{
    return SUNLINEARSOLVER_MATRIX_EMBEDDED;
}

static int embedded_solve(SUNLinearSolver S, SUNMatrix A, N_Vector x, N_Vector b, double tolerance)
{
    N_Vector predicted, y, f, history;
    double t, gamma, rl1;
    void *data;

    OK(CVodeGetNonlinearSystemData(S->content, &t, &predicted, &y, &f, &gamma, &rl1, &history,
                                   &data));
    return exact_solve(t, y, f, b, x, gamma, tolerance, 0, data);
}

START_TEST(a_matrix_embedded_solver_reads_gamma)
{
    program *p = start_heat(CV_BDF);
    SUNLinearSolver solver = SUNLinSolNewEmpty(test_context());

    ck_assert_int_eq(CVodeSetLinearSolver(p->mem, solver, NULL), CVLS_ILL_INPUT);
    solver->content = p->mem;
    solver->ops->gettype = embedded_type;
    solver->ops->solve = embedded_solve;
    OK(CVodeSetLinearSolver(p->mem, solver, NULL));
    ck_assert_int_eq(CVodeSetPreconditioner(p->mem, NULL, exact_solve), CVLS_ILL_INPUT);
    ck_assert_int_eq(CVodeSetJacTimes(p->mem, NULL, products), CVLS_ILL_INPUT);
    solve_heat(p, 60);
    SUNLinSolFreeEmpty(solver);
    finish(p);
}
END_TEST

START_TEST(cvdiag_copes_with_a_jacobian_that_is_not_diagonal)
{
    program *p = start_heat(CV_BDF);
    long reals = 0, integers = 0;

    OK(CVDiag(p->mem));
    ck_assert_int_eq(CVodeSetJacFn(p->mem, NULL), CVLS_ILL_INPUT);
    solve_heat(p, 200);
    ck_assert_int_eq(count(p, CVodeGetNumRhsEvals) + count(p, CVDiagGetNumRhsEvals), p->calls);
    ck_assert_int_eq(count(p, CVDiagGetLastFlag), CVDIAG_SUCCESS);
    OK(CVDiagGetWorkSpace(p->mem, &reals, &integers));
    ck_assert_int_ge(reals, N);
    finish(p);
}
END_TEST

#if SUNDIALS_VERSION_MAJOR < 7
START_TEST(the_old_names_reach_the_new_functions)
{
    static int (*const getters[][2])(void *, long *) = {
        {CVDlsGetNumJacEvals, CVodeGetNumJacEvals},
        {CVDlsGetNumRhsEvals, CVodeGetNumLinRhsEvals},
        {CVDlsGetLastFlag, CVodeGetLastLinFlag},
        {CVSpilsGetNumPrecEvals, CVodeGetNumPrecEvals},
        {CVSpilsGetNumPrecSolves, CVodeGetNumPrecSolves},
        {CVSpilsGetNumLinIters, CVodeGetNumLinIters},
        {CVSpilsGetNumConvFails, CVodeGetNumLinConvFails},
        {CVSpilsGetNumJTSetupEvals, CVodeGetNumJTSetupEvals},
        {CVSpilsGetNumJtimesEvals, CVodeGetNumJtimesEvals},
        {CVSpilsGetNumRhsEvals, CVodeGetNumLinRhsEvals},
        {CVSpilsGetLastFlag, CVodeGetLastLinFlag}};
    program *p = start_heat(CV_BDF);
    long reals = 0, integers = 0;
    char *name = (_i ? CVSpilsGetReturnFlagName : CVDlsGetReturnFlagName)(CVLS_MEM_FAIL);

    if (_i) {
        p->solver = SUNLinSol_SPGMR(p->y, SUN_PREC_LEFT, 0, test_context());
        OK(CVSpilsSetLinearSolver(p->mem, p->solver));
        OK(CVSpilsSetEpsLin(p->mem, 0.1));
        OK(CVSpilsSetPreconditioner(p->mem, NULL, exact_solve));
        OK(CVSpilsSetJacTimes(p->mem, NULL, products));
    } else {
        attach_direct(p, 0);
        OK(CVDlsSetLinearSolver(p->mem, p->solver, p->A));
        OK(CVDlsSetJacFn(p->mem, jacobian));
    }
    solve_heat(p, 60);
    for (size_t i = 0; i < sizeof getters / sizeof *getters; i++)
        ck_assert_int_eq(count(p, getters[i][0]), count(p, getters[i][1]));
    OK((_i ? CVSpilsGetWorkSpace : CVDlsGetWorkSpace)(p->mem, &reals, &integers));
    ck_assert(uses > 0 && reals >= N && strcmp(name, "CVLS_MEM_FAIL") == 0);
    free(name);
    finish(p);
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_environment_may_replace_the_solver);
    tcase_add_loop_test(tests, krylov_solvers_use_the_products_and_the_preconditioner, 0, 10);
    tcase_add_loop_test(tests, firk_stands_in_for_spgmr_unless_asked_for_more, 0, 6);
    tcase_add_test(tests, difference_products_may_use_another_function);
    tcase_add_loop_test(tests, the_band_preconditioners_are_exact_for_a_band, 0, 2);
    tcase_add_test(tests, a_matrix_embedded_solver_reads_gamma);
    tcase_add_test(tests, cvdiag_copes_with_a_jacobian_that_is_not_diagonal);
#if SUNDIALS_VERSION_MAJOR < 7
    tcase_add_loop_test(tests, the_old_names_reach_the_new_functions, 0, 2);
#endif
}
