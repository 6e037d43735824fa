/* The contracts of CVODES. This program also runs on the real library, which shows that they are.
 */
#include "support/context.h"
#include "support/testing.h"

#include <cvodes/cvodes.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>

#define UNUSED __attribute__((unused))
#define OK(call) ck_assert_int_eq(call, CV_SUCCESS)
#define NEAR(v, exact) ck_assert_double_eq_tol(NV_Ith_S(v, 0), exact, 1e-5)

/* y' = -p_1 y from 1, with p_1 = 2. */
static struct {
    void *mem;
    N_Vector y, s, q;
    SUNMatrix A[3];
    SUNLinearSolver solvers[3];
    double p[2], t;
    int verdict; /* of the callbacks other than f, after t = 0.5 */
} run;

static int rhs(UNUSED double t, N_Vector y, N_Vector ydot, UNUSED void *data)
{
    N_VScale(-run.p[1], y, ydot);
    return 0;
}

static int sensitivity(UNUSED int count, double t, N_Vector y, N_Vector ydot, UNUSED int k,
                       N_Vector s, N_Vector out, void *data, N_Vector tmp1, N_Vector tmp2)
{
    ck_assert_ptr_eq(data, &run);
    ck_assert_double_eq(NV_Ith_S(ydot, 0), -2 * NV_Ith_S(y, 0));
    N_VScale(-2, s, tmp1);
    N_VScale(-1, y, tmp2);
    N_VLinearSum(1, tmp1, 1, tmp2, out);
    return t > 0.5 ? run.verdict : 0;
}

static int integrand(double t, N_Vector y, N_Vector out, UNUSED void *data)
{
    N_VScale(1, y, out);
    return t > 0.5 ? run.verdict : 0;
}

static int adjoint(UNUSED double t, UNUSED N_Vector y, N_Vector lambda, N_Vector out,
                   UNUSED void *data)
{
    N_VScale(2, lambda, out);
    return 0;
}

static int gradient(UNUSED double t, N_Vector y, N_Vector lambda, N_Vector out, UNUSED void *data)
{
    N_VProd(y, lambda, out);
    return 0;
}

static void start(void)
{
    run.y = N_VNew_Serial(1, test_context());
    run.s = N_VClone(run.y);
    run.q = N_VClone(run.y);
    N_VConst(1, run.y);
    N_VConst(0, run.s);
    N_VConst(0, run.q);
    for (int i = 0; i < 3; i++) {
        run.A[i] = SUNDenseMatrix(1, 1, test_context());
        run.solvers[i] = SUNLinSol_Dense(run.y, run.A[i], test_context());
    }
    run.p[1] = 2;
    run.verdict = 0;
    run.mem = CVodeCreate(CV_BDF, test_context());
    OK(CVodeInit(run.mem, rhs, 0, run.y));
    OK(CVodeSetUserData(run.mem, &run));
    OK(CVodeSStolerances(run.mem, 1e-8, 1e-10));
    OK(CVodeSetLinearSolver(run.mem, run.solvers[0], run.A[0]));
}

static void finish(void)
{
    CVodeFree(&run.mem);
    for (int i = 0; i < 3; i++) {
        SUNLinSolFree(run.solvers[i]);
        SUNMatDestroy(run.A[i]);
    }
    N_VDestroy(run.y);
    N_VDestroy(run.s);
    N_VDestroy(run.q);
}

static int advance(double t)
{
    return CVode(run.mem, t, run.y, &run.t, CV_NORMAL);
}

START_TEST(differences_follow_plist_and_need_p)
{
    start();
    ck_assert_int_eq(CVodeSetSensParams(run.mem, run.p, NULL, NULL), CV_NO_SENS);
    ck_assert_int_eq(CVodeSensInit(run.mem, 1, CV_STAGGERED1, NULL, &run.s), CV_ILL_INPUT);
    OK(CVodeSensInit(run.mem, 1, CV_STAGGERED, NULL, &run.s));
    ck_assert_int_eq(CVodeSensInit(run.mem, 1, CV_STAGGERED, NULL, &run.s), CV_ILL_INPUT);
    OK(CVodeSensEEtolerances(run.mem));
#ifdef ON_FIRK
    ck_assert_int_eq(advance(1), CV_ILL_INPUT);
#endif
    ck_assert_int_eq(CVodeSetSensParams(run.mem, run.p, (double[]){0}, NULL), CV_ILL_INPUT);
    OK(CVodeSetSensParams(run.mem, run.p, (double[]){-2}, (int[]){1}));
    OK(CVodeQuadInit(run.mem, integrand, run.q));
#ifdef ON_FIRK /* CVODES 6.4 crashes in the next step */
    OK(CVodeQuadSensInit(run.mem, NULL, &run.q));
#endif
    OK(advance(1));
    OK(CVodeGetSens(run.mem, &run.t, &run.s));
    ck_assert(run.t == 1 && run.p[1] == 2);
    NEAR(run.s, -exp(-2));
    OK(CVodeGetQuad(run.mem, &run.t, run.q));
    NEAR(run.q, (1 - exp(-2)) / 2);
#ifdef ON_FIRK
    OK(CVodeGetQuadSens1(run.mem, &run.t, 0, run.q));
    NEAR(run.q, (3 * exp(-2) - 1) / 4);
#endif
    ck_assert_int_eq(CVodeGetSens1(run.mem, &run.t, 1, run.s), CV_BAD_IS);
    ck_assert_int_eq(CVodeGetSensDky(run.mem, 99, 0, &run.s), CV_BAD_T);
    ck_assert_int_eq(CVodeGetQuadDky(run.mem, 1, 9, run.q), CV_BAD_K);
    finish();
}
END_TEST

START_TEST(sensitivities_keep_their_data_and_can_be_switched_off)
{
    start();
    OK(CVodeSensInit1(run.mem, 1, CV_STAGGERED1, sensitivity, &run.s));
    OK(CVodeSensSStolerances(run.mem, 1e-7, (double[]){1e-9}));
    OK(CVodeSetUserData(run.mem, NULL));
    OK(CVodeSensToggleOff(run.mem));
    OK(advance(1));
    ck_assert_int_eq(CVodeGetSens(run.mem, &run.t, &run.s), CV_NO_SENS);
    N_VConst(1, run.y);
    OK(CVodeReInit(run.mem, 0, run.y));
    OK(CVodeSensReInit(run.mem, CV_SIMULTANEOUS, &run.s));
    OK(advance(1));
    OK(CVodeGetSens(run.mem, &run.t, &run.s));
    NEAR(run.s, -exp(-2));
    CVodeSensFree(run.mem);
    OK(advance(2));
    finish();
}
END_TEST

START_TEST(a_failed_callback_has_its_own_flag)
{
    start();
    OK(_i ? CVodeQuadInit(run.mem, integrand, run.q)
          : CVodeSensInit1(run.mem, 1, CV_STAGGERED, sensitivity, &run.s));
    OK(_i ? CVodeQuadSStolerances(run.mem, 1e-6, 1e-6) : CVodeSensEEtolerances(run.mem));
    run.verdict = -1;
    ck_assert_int_eq(advance(1), _i ? CV_QRHSFUNC_FAIL : CV_SRHSFUNC_FAIL);
    finish();
}
END_TEST

static void add_backward_problem(int expected, double t)
{
    int which = -1;

    N_VConst(1, run.s);
    N_VConst(0, run.q);
    OK(CVodeCreateB(run.mem, CV_BDF, &which));
    ck_assert_int_eq(which, expected);
    OK(CVodeInitB(run.mem, which, adjoint, t, run.s));
    OK(CVodeSStolerancesB(run.mem, which, 1e-8, 1e-10));
    OK(CVodeSetLinearSolverB(run.mem, which, run.solvers[1 + which], run.A[1 + which]));
    OK(CVodeQuadInitB(run.mem, which, gradient, run.q));
}

START_TEST(one_call_advances_backward_problems_from_their_own_times)
{
    int checkpoints = 0;

    start();
    ck_assert_int_eq(CVodeB(run.mem, 0, CV_NORMAL), CV_NO_ADJ);
    OK(CVodeAdjInit(run.mem, 20, CV_HERMITE));
    ck_assert_int_eq(CVodeB(run.mem, 0, CV_NORMAL), CV_NO_BCK);
    OK(CVodeF(run.mem, 2, run.y, &run.t, CV_NORMAL, &checkpoints));
    add_backward_problem(0, 2);
    add_backward_problem(1, 1);
    ck_assert_int_eq(CVodeB(run.mem, -1, CV_NORMAL), CV_ILL_INPUT);
    ck_assert_int_ge(CVodeB(run.mem, 1.5, CV_NORMAL), 0);
    OK(CVodeGetAdjY(run.mem, 1.5, run.y));
    NEAR(run.y, exp(-3));
    ck_assert_int_ge(CVodeB(run.mem, 0, CV_NORMAL), 0);
    for (int which = 0; which < 2; which++) {
        const double t_end = 2 - which;

        OK(CVodeGetB(run.mem, which, &run.t, run.s));
        NEAR(run.s, exp(-2 * t_end));
        OK(CVodeGetQuadB(run.mem, which, &run.t, run.q));
        NEAR(run.q, -t_end * exp(-2 * t_end));
    }
    ck_assert_int_eq(CVodeGetB(run.mem, 2, &run.t, run.s), CV_ILL_INPUT);
    finish();
}
END_TEST

#ifdef ON_FIRK
START_TEST(a_backward_problem_must_start_inside_the_run)
{
    start();
    OK(CVodeAdjInit(run.mem, 20, CV_POLYNOMIAL));
    add_backward_problem(0, 100);
    ck_assert_int_eq(CVodeB(run.mem, 0, CV_NORMAL), CV_NO_FWD);
    OK(CVodeF(run.mem, 2, run.y, &run.t, CV_NORMAL, &(int){0}));
    ck_assert_int_eq(CVodeB(run.mem, 0, CV_NORMAL), CV_BAD_TB0);
    ck_assert_int_eq(CVodeGetAdjY(run.mem, 100, run.y), CV_GETY_BADT);
    OK(CVodeReInitB(run.mem, 0, 1, run.s));
    do
        OK(CVodeB(run.mem, 0, CV_ONE_STEP));
    while (CVodeGetB(run.mem, 0, &run.t, run.s) == CV_SUCCESS && run.t > 0);
    NEAR(run.s, exp(-2));
    finish();
}
END_TEST

/* CVODES returns zeros. */
START_TEST(an_array_that_f_does_not_read_is_an_error)
{
    double copy[] = {2};

    start();
    OK(CVodeSensInit(run.mem, 1, CV_STAGGERED, NULL, &run.s));
    OK(CVodeSensEEtolerances(run.mem));
    OK(CVodeSetSensParams(run.mem, copy, NULL, NULL));
    OK(advance(1));
    ck_assert_int_eq(CVodeGetSens(run.mem, &run.t, &run.s), CV_ILL_INPUT);
    finish();
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    tcase_add_test(tests, differences_follow_plist_and_need_p);
    tcase_add_test(tests, sensitivities_keep_their_data_and_can_be_switched_off);
    tcase_add_loop_test(tests, a_failed_callback_has_its_own_flag, 0, 2);
    tcase_add_test(tests, one_call_advances_backward_problems_from_their_own_times);
#ifdef ON_FIRK
    tcase_add_test(tests, a_backward_problem_must_start_inside_the_run);
    tcase_add_test(tests, an_array_that_f_does_not_read_is_an_error);
#endif
}
