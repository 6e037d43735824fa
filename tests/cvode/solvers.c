/* Every way of giving CVODE its linear algebra, on a stiff problem with a known solution. */
#include "harness.h"

#include "support/context.h"

#include <cvode/cvode_bandpre.h>
#include <cvode/cvode_bbdpre.h>
#include <cvode/cvode_diag.h>
#include <cvode/cvode_direct.h>
#include <cvode/cvode_spils.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spfgmr.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include <stdlib.h>
#include <string.h>

/* y' = L (y - cos t) - sin t, with L = k tridiag(1, -2, 1) and y = cos t in every component. */
enum {
    N = 40
};
static double k = 100;
static long uses; /* of whatever the test watches */

static void apply_L(const double *v, double offset, double *out)
{
    for (int i = 0; i < N; i++)
        out[i] = k * ((i > 0 ? v[i - 1] - offset : 0) - 2 * (v[i] - offset) +
                      (i < N - 1 ? v[i + 1] - offset : 0));
}

static int heat(double t, N_Vector y, N_Vector ydot, void *data)
{
    ((program *)data)->calls++;
    apply_L(N_VGetArrayPointer(y), cos(t), N_VGetArrayPointer(ydot));
    N_VAddConst(ydot, -sin(t), ydot);
    return 0;
}

/* A = one I + scale L, in any storage; L is symmetric. */
static void fill(SUNMatrix A, double one, double scale)
{
    sunindextype stored = 0;

    SUNMatZero(A);
    for (int j = 0; j < N; j++)
        for (int i = j > 0 ? j - 1 : 0; i <= j + 1 && i < N; i++) {
            const double value = i == j ? one - 2 * k * scale : k * scale;

            if (SUNMatGetID(A) == SUNMATRIX_DENSE) {
                SM_ELEMENT_D(A, i, j) = value;
            } else if (SUNMatGetID(A) == SUNMATRIX_BAND) {
                SM_ELEMENT_B(A, i, j) = value;
            } else {
                SM_INDEXVALS_S(A)[stored] = i;
                SM_DATA_S(A)[stored++] = value;
                SM_INDEXPTRS_S(A)[j + 1] = stored;
            }
        }
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    const program *p = data;

    uses++;
    ck_assert_ptr_eq(J, p->A);
    ck_assert_double_gt(real(p, CVodeGetCurrentStep), 0);
    OK(CVodeGetErrWeights(p->mem, tmp1));
    ck_assert_double_ge(N_VMin(tmp1), 0.9e6);
    fill(J, 0, 1);
    return 0;
}

static int linear_system(double t, N_Vector y, N_Vector fy, SUNMatrix A, sunbooleantype jok,
                         sunbooleantype *jcur, double gamma, void *data, N_Vector tmp1,
                         N_Vector tmp2, N_Vector tmp3)
{
    ck_assert(uses > 0 || !jok);
    uses += *jcur = !jok;
    fill(A, 1, -gamma);
    return 0;
}

static program *start_heat(int lmm)
{
    program *p = start_bare(lmm, heat, 0, N, NULL);

    uses = 0;
    OK(CVodeSStolerances(p->mem, 1e-6, 1e-9));
    return p;
}

static void solve_heat(program *p, long max_steps)
{
    expect(p, 0.5, cos(0.5));
    expect(p, 1, cos(1));
    for (int i = 0; i < N; i++)
        ck_assert_double_eq_tol(AT(p->y, i), cos(1), 1e-5);
    ck_assert_int_le(count(p, CVodeGetNumSteps), max_steps);
}

static int never_solve(SUNLinearSolver S, SUNMatrix A, N_Vector x, N_Vector b, double tolerance)
{
    return -1;
}

enum {
    STORAGES = 4
};

static void attach_direct(program *p, int storage)
{
    SUNContext context = test_context();
    SUNMatrix A = storage == 0 ? SUNDenseMatrix(N, N, context)
                  : storage == 1
                      ? SUNBandMatrix(N, 1, 1, context)
                      : SUNSparseMatrix(N, N, 3 * N, storage == 2 ? CSC_MAT : CSR_MAT, context);

    attach(p,
           (storage == 0   ? SUNLinSol_Dense
            : storage == 1 ? SUNLinSol_Band
                           : SUNLinSol_KLU)(p->y, A, context),
           A);
}

START_TEST(firk_stands_in_for_the_packaged_direct_solvers)
{
    program *p = start_heat(CV_BDF);

    attach_direct(p, _i);
    p->solver->ops->solve = never_solve;
    OK(CVodeSetJacFn(p->mem, jacobian));
    solve_heat(p, 30);
    ck_assert_int_eq(count(p, CVodeGetNumJacEvals), uses);
    ck_assert_int_eq(count(p, CVodeGetNumLinRhsEvals), 0);
    finish(p);
}
END_TEST

/* Band, sparse with its pattern and sparse without one. */
START_TEST(differences_are_coloured)
{
    program *p = start_heat(CV_BDF);

    attach_direct(p, _i);
    if (_i == 2)
        fill(p->A, 0, 1);
    solve_heat(p, 30);
    if (_i < 3)
        ck_assert_int_eq(count(p, CVodeGetNumLinRhsEvals), 3 * count(p, CVodeGetNumJacEvals));
    ck_assert_int_eq(count(p, CVodeGetNumRhsEvals) + count(p, CVodeGetNumLinRhsEvals), p->calls);
    finish(p);
}
END_TEST

START_TEST(an_unknown_direct_solver_does_the_solving)
{
    program *p = start_heat(CV_BDF);

    attach_direct(p, _i);
    p->solver->ops->getid = NULL;
    OK(CVodeSetJacFn(p->mem, jacobian));
    solve_heat(p, 60);
    p->solver->ops->solve = never_solve;
    ck_assert_int_eq(go(p, 9), CV_LSOLVE_FAIL);
    finish(p);
}
END_TEST

START_TEST(the_program_may_form_the_linear_system)
{
    program *p = start_heat(CV_BDF);

    attach_direct(p, _i);
    OK(CVodeSetLinSysFn(p->mem, linear_system));
    solve_heat(p, 60);
    ck_assert(uses > 0 && count(p, CVodeGetNumJacEvals) == uses);
    ck_assert_int_eq(count(p, CVodeGetNumLinRhsEvals), 0);
    finish(p);
}
END_TEST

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
    const double off = -gamma * k;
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

static SUNLinearSolver (*const krylov[])(N_Vector, int, int, SUNContext) = {
    SUNLinSol_SPGMR, SUNLinSol_SPFGMR, SUNLinSol_SPBCGS, SUNLinSol_SPTFQMR, SUNLinSol_PCG};

START_TEST(krylov_solvers_use_the_products_and_the_preconditioner)
{
    program *p = start_heat(CV_BDF);

    attach(p, krylov[_i / 2](p->y, _i % 2 ? SUN_PREC_RIGHT : SUN_PREC_LEFT, 0, test_context()),
           NULL);
    ck_assert_int_eq(CVodeSetJacFn(p->mem, jacobian), CVLS_ILL_INPUT);
    OK(CVodeSetJacTimes(p->mem, NULL, products));
    ck_assert_int_eq(CVodeSetJacTimesRhsFn(p->mem, heat), CVLS_ILL_INPUT);
    OK(CVodeSetPreconditioner(p->mem, NULL, exact_solve));
    solve_heat(p, 60);
    ck_assert_int_eq(count(p, CVodeGetNumJtimesEvals), uses);
    ck_assert(count(p, CVodeGetNumLinIters) > 0 && count(p, CVodeGetNumPrecSolves) > 0);
    finish(p);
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

START_TEST(fixed_point_iteration_and_adams_need_no_jacobian)
{
    program *p = start_heat(_i ? CV_ADAMS : CV_BDF);
    SUNNonlinearSolver fixed = SUNNonlinSol_FixedPoint(p->y, 0, test_context());
    SUNNonlinearSolver newton = SUNNonlinSol_Newton(p->y, test_context());

    k = 1;
    if (_i < 2)
        OK(CVodeSetNonlinearSolver(p->mem, fixed));
    solve_heat(p, 60);
    ck_assert_int_eq(count(p, CVodeGetNumRhsEvals), p->calls);

    OK(CVodeSetNonlinearSolver(p->mem, newton));
    attach_direct(p, 0);
    OK(CVodeSetJacFn(p->mem, jacobian));
    k = 1e6;
    expect(p, 7, cos(7));
    ck_assert_int_gt(uses, 0);
    k = 100;
    SUNNonlinSolFree(fixed);
    SUNNonlinSolFree(newton);
    finish(p);
}
END_TEST

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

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

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, firk_stands_in_for_the_packaged_direct_solvers, 0, STORAGES);
    tcase_add_loop_test(tests, differences_are_coloured, 1, STORAGES);
    tcase_add_loop_test(tests, an_unknown_direct_solver_does_the_solving, 0, STORAGES);
    tcase_add_loop_test(tests, the_program_may_form_the_linear_system, 0, STORAGES);
    tcase_add_test(tests, the_environment_may_replace_the_solver);
    tcase_add_loop_test(tests, krylov_solvers_use_the_products_and_the_preconditioner, 0, 10);
    tcase_add_test(tests, difference_products_may_use_another_function);
    tcase_add_loop_test(tests, the_band_preconditioners_are_exact_for_a_band, 0, 2);
    tcase_add_test(tests, a_matrix_embedded_solver_reads_gamma);
    tcase_add_test(tests, cvdiag_copes_with_a_jacobian_that_is_not_diagonal);
    tcase_add_loop_test(tests, fixed_point_iteration_and_adams_need_no_jacobian, 0, 3);
    tcase_add_loop_test(tests, the_old_names_reach_the_new_functions, 0, 2);
}
