/* Each callback fails at each of its calls, and the program goes on. */
#include "harness.h"

#include "support/context.h"

#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <stdbool.h>

typedef enum {
    RHS,
    JACOBIAN,
    ROOT,
    PREC_SETUP,
    PREC_SOLVE,
    JTIMES_SETUP,
    JTIMES,
    CALLBACKS
} callback;

static const int fatal_flags[CALLBACKS] = {CV_RHSFUNC_FAIL, CV_LSETUP_FAIL, CV_RTFUNC_FAIL,
                                           CV_LSETUP_FAIL,  CV_LSOLVE_FAIL, CV_LSOLVE_FAIL,
                                           CV_LSOLVE_FAIL};

/* `victim` returns `flag` from its call `first` to its call `last`. */
static struct {
    callback victim;
    long first, last, calls;
    int flag; /* or 0, for a NaN in its result */
} plan;

static int outcome(callback which, double *result)
{
    if (which != plan.victim || ++plan.calls < plan.first || plan.calls > plan.last)
        return 0;
    if (plan.flag == 0 && result)
        *result = NAN;
    return plan.flag;
}

/* y' = -y^2, so y = 1 / (1 + t). */
static int rhs(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = -AT(y, 0) * AT(y, 0);
    return outcome(RHS, &AT(ydot, 0));
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    SM_ELEMENT_D(J, 0, 0) = -2 * AT(y, 0);
    return outcome(JACOBIAN, SM_DATA_D(J));
}

static int root(double t, N_Vector y, double *g, void *data)
{
    g[0] = AT(y, 0) - 0.4;
    return outcome(ROOT, g);
}

static int prec_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype *jcur,
                      double gamma, void *data)
{
    *jcur = !jok;
    return outcome(PREC_SETUP, NULL);
}

static int prec_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                      double delta, int side, void *data)
{
    N_VScale(1, r, z);
    return outcome(PREC_SOLVE, &AT(z, 0));
}

static int jtimes_setup(double t, N_Vector y, N_Vector fy, void *data)
{
    return outcome(JTIMES_SETUP, NULL);
}

static int jtimes(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void *data,
                  N_Vector tmp)
{
    N_VScale(-2 * AT(y, 0), v, Jv);
    return outcome(JTIMES, &AT(Jv, 0));
}

static program *start_with(callback victim, long first, long last, int flag)
{
    program *p = start(rhs, 0, 1, NULL);

    plan.victim = victim;
    plan.first = first;
    plan.last = last;
    plan.flag = flag;
    plan.calls = 0;
    OK(CVodeRootInit(p->mem, 1, root));
    OK(CVodeSetJacFn(p->mem, jacobian));
    if (victim >= PREC_SETUP) {
        attach(p, SUNLinSol_SPGMR(p->y, SUN_PREC_LEFT, 0, test_context()), NULL);
        OK(CVodeSetPreconditioner(p->mem, prec_setup, prec_solve));
        OK(CVodeSetJacTimes(p->mem, jtimes_setup, jtimes));
    }
    return p;
}

/* Goes past two outputs and the root whatever happens, and returns the one failure, or 0. */
static int survive(program *p)
{
    int failure = 0, roots = 0;

    for (int t_out = 1; t_out <= 2;) {
        const int flag = go(p, t_out);

        ck_assert_double_eq_tol(AT(p->y, 0), 1 / (1 + p->t), 1e-5);
        if (flag < 0) {
            ck_assert_int_eq(failure, 0);
            ck_assert_int_eq(p->code, failure = flag);
        }
        roots += flag == CV_ROOT_RETURN;
        t_out += flag == CV_SUCCESS;
    }
    ck_assert_int_eq(roots, 1);
    return failure;
}

static void fail_in_turn(callback victim, bool fatal, long stride)
{
    for (long call = 1;; call += stride) {
        program *p = start_with(victim, call, call, fatal ? -1 : 1);
        const int failure = survive(p);

        finish(p);
        if (plan.calls < call) {
            ck_assert_int_gt(call, 1);
            break;
        }
        if (fatal || victim == ROOT)
            ck_assert_int_eq(failure, fatal_flags[victim]);
        else
            ck_assert_msg(failure == (victim == RHS && call == 1 ? CV_FIRST_RHSFUNC_ERR : 0),
                          "flag %d from call %ld", failure, call);
    }
}

/* Every call in the default family, and every seventh in the others. */
START_TEST(one_failure_anywhere_is_reported_or_cured)
{
    for (int family = 0; family < FAMILIES; family++) {
        use_family(family);
        fail_in_turn((callback)_i, false, family ? 7 : 1);
        fail_in_turn((callback)_i, true, family ? 7 : 1);
    }
}
END_TEST

START_TEST(lasting_recoverable_failures_end_the_call)
{
    const callback victim = (callback)_i;
    program *p = start_with(victim, victim == RHS ? 20 : 1, 1000000, 1);

    OK(CVodeSetMaxConvFails(p->mem, 3));
    OK(CVodeSetMaxErrTestFails(p->mem, 0));
    ck_assert_int_eq(go(p, 1), victim == RHS    ? CV_REPTD_RHSFUNC_ERR
                               : victim == ROOT ? CV_RTFUNC_FAIL
                                                : CV_CONV_FAILURE);
    ck_assert_int_le(count(p, CVodeGetNumNonlinSolvConvFails), 3);
    if (victim == JACOBIAN)
        ck_assert_int_eq(count(p, CVodeGetLastLinFlag), CVLS_JACFUNC_RECVR);
    plan.last = 0;
    expect(p, 1, 0.5);
    finish(p);
}
END_TEST

START_TEST(a_callback_that_gives_nan_is_named)
{
    static const struct {
        callback victim;
        const char *name;
    } cases[] = {{JACOBIAN, "Jacobian"},
                 {ROOT, "root function"},
                 {PREC_SOLVE, "preconditioner"},
                 {JTIMES, "Jacobian-vector product"}};

    use_family(_i);
    for (int c = 0; c < 4; c++) {
        program *p = start_with(cases[c].victim, 1, 1000000, 0);
        const int flag = go(p, 1);

        ck_assert_int_lt(flag, 0);
        expect_error(p, flag, flag, cases[c].name);
        plan.last = 0;
        expect(p, 1, 0.5);
        finish(p);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_callback_that_gives_nan_is_named, 0, FAMILIES);
    tcase_add_loop_test(tests, one_failure_anywhere_is_reported_or_cured, 0, CALLBACKS);
    tcase_add_loop_test(tests, lasting_recoverable_failures_end_the_call, 0, CALLBACKS);
}
