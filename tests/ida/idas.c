/*
 * IDAS's interface on y' = -p y with y(0) = p = 1, and G = integral of y^2 up to 1. The adjoint
 * obeys l' = p l - 2 y, and l(0) = dG/dy(0) = 1 - exp(-2). The integral of l y is -dG/dp = (1 - 3
 * exp(-2)) / 2.
 */
#include "support/context.h"
#include "support/testing.h"

#include <idas/idas.h>
#include <idas/idas_bbdpre.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define WORKS(call) ck_assert_int_eq(call, IDA_SUCCESS)
#define AT(v) (*N_VGetArrayPointer(v))

enum {
    DIFFERENCES,
    JACOBIAN,
    KRYLOV,
    BBD,
    ALGEBRAS
};

/* Every backward callback checks the forward values that it is given. */
static int see(double t, N_Vector y, N_Vector yp, void *calls)
{
    ++*(long *)calls;
    return fabs(AT(y) - exp(-t)) < 1e-7 && fabs(AT(yp) + exp(-t)) < 1e-5 ? 0 : -1;
}

static int see_s(double t, N_Vector *s, N_Vector *sp)
{
    return fabs(AT(*s) + t * exp(-t)) < 1e-7 && fabs(AT(*sp) - (t - 1) * exp(-t)) < 1e-5 ? 0 : -1;
}

static int decay(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    (void)t, (void)data;
    AT(r) = AT(yp) + AT(y);
    return 0;
}

static int decay_by_p(int count, double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector *s,
                      N_Vector *sp, N_Vector *out, void *data, N_Vector a, N_Vector b, N_Vector c)
{
    (void)count, (void)t, (void)data, (void)a, (void)b, (void)c;
    AT(*out) = AT(*sp) + AT(*s) + AT(y);
    return AT(r) == AT(yp) + AT(y) ? 0 : -1;
}

static int square(double t, N_Vector y, N_Vector yp, N_Vector q, void *data)
{
    (void)t, (void)data;
    AT(q) = -AT(y) * AT(yp);
    return 0;
}

static int square_by_p(int count, double t, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp,
                       N_Vector q, N_Vector *out, void *data, N_Vector a, N_Vector b, N_Vector c)
{
    (void)count, (void)t, (void)yp, (void)sp, (void)q, (void)data, (void)a, (void)b, (void)c;
    AT(*out) = 2 * AT(y) * AT(*s);
    return 0;
}

static int adjoint(double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp, N_Vector r,
                   void *data)
{
    AT(r) = AT(lp) - AT(l) + 2 * AT(y);
    return see(t, y, yp, data);
}

static int adjoint_s(double t, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp, N_Vector l,
                     N_Vector lp, N_Vector r, void *data)
{
    return adjoint(t, y, yp, l, lp, r, data) + see_s(t, s, sp);
}

static int product(double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp, N_Vector q,
                   void *data)
{
    (void)lp;
    AT(q) = AT(l) * AT(y);
    return see(t, y, yp, data);
}

static int product_s(double t, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp, N_Vector l,
                     N_Vector lp, N_Vector q, void *data)
{
    return product(t, y, yp, l, lp, q, data) + see_s(t, s, sp);
}

static int jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp,
                    N_Vector r, SUNMatrix A, void *data, N_Vector a, N_Vector b, N_Vector c)
{
    (void)l, (void)lp, (void)r, (void)a, (void)b, (void)c;
    SM_ELEMENT_D(A, 0, 0) = cj - 1;
    return see(t, y, yp, (long *)data + 1);
}

static int jacobian_s(double t, double cj, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp,
                      N_Vector l, N_Vector lp, N_Vector r, SUNMatrix A, void *data, N_Vector a,
                      N_Vector b, N_Vector c)
{
    return jacobian(t, cj, y, yp, l, lp, r, A, data, a, b, c) + see_s(t, s, sp);
}

static int set_up(double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp, N_Vector r, double cj,
                  void *data)
{
    (void)l, (void)lp, (void)r, (void)cj;
    return see(t, y, yp, (long *)data + 1);
}

static int set_up_s(double t, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp, N_Vector l,
                    N_Vector lp, N_Vector r, double cj, void *data)
{
    return set_up(t, y, yp, l, lp, r, cj, data) + see_s(t, s, sp);
}

static int divide(double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp, N_Vector r,
                  N_Vector v, N_Vector z, double cj, double delta, void *data)
{
    (void)delta;
    AT(z) = AT(v) / cj;
    return set_up(t, y, yp, l, lp, r, cj, data);
}

static int divide_s(double t, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp, N_Vector l,
                    N_Vector lp, N_Vector r, N_Vector v, N_Vector z, double cj, double delta,
                    void *data)
{
    return divide(t, y, yp, l, lp, r, v, z, cj, delta, data) + see_s(t, s, sp);
}

static int multiply(double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp, N_Vector r,
                    N_Vector v, N_Vector Av, double cj, void *data, N_Vector a, N_Vector b)
{
    (void)a, (void)b;
    AT(Av) = (cj - 1) * AT(v);
    return set_up(t, y, yp, l, lp, r, cj, data);
}

static int multiply_s(double t, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp, N_Vector l,
                      N_Vector lp, N_Vector r, N_Vector v, N_Vector Av, double cj, void *data,
                      N_Vector a, N_Vector b)
{
    return multiply(t, y, yp, l, lp, r, v, Av, cj, data, a, b) + see_s(t, s, sp);
}

static int local(sunindextype n, double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp,
                 N_Vector r, void *data)
{
    (void)n;
    return adjoint(t, y, yp, l, lp, r, (long *)data + 1);
}

static int exchange(sunindextype n, double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp,
                    void *data)
{
    (void)n, (void)l, (void)lp;
    return see(t, y, yp, data);
}

/* The vectors of one test. */
enum {
    Y,
    YP,
    S,
    SP,
    Q,
    L,
    LP,
    VECTORS
};

static void run_forward(void *mem, N_Vector *v, SUNLinearSolver solver, SUNMatrix A)
{
    double t = 0;

    AT(v[Y]) = 1;
    WORKS(IDAInit(mem, decay, 0, v[Y], v[YP]));
    WORKS(IDASStolerances(mem, 1e-9, 1e-9));
    WORKS(IDASetLinearSolver(mem, solver, A));
    WORKS(IDAQuadInit(mem, square, v[Q]));
    WORKS(IDASensInit(mem, 1, IDA_SIMULTANEOUS, decay_by_p, &v[S], &v[SP]));
    WORKS(IDAQuadSensInit(mem, square_by_p, &v[Q]));
    WORKS(IDAAdjInit(mem, 100, IDA_HERMITE));
    WORKS(IDASolveF(mem, 1, &t, v[Y], v[YP], IDA_NORMAL, &(int){0}));
    WORKS(IDAGetQuad(mem, &t, v[Q]));
    ck_assert_double_eq_tol(AT(v[Q]), (1 - exp(-2)) / 2, 1e-8);
    WORKS(IDAGetQuadSens(mem, &t, &v[Q]));
    ck_assert_double_eq_tol(AT(v[Q]), (3 * exp(-2) - 1) / 2, 1e-8);
    WORKS(IDAGetSens(mem, &t, &v[S]));
    WORKS(IDAGetSensDky(mem, t, 1, &v[SP]));
    WORKS(see_s(t, &v[S], &v[SP]));
}

static void choose_algebra(void *mem, int algebra, int with_s)
{
    if (algebra == JACOBIAN)
        WORKS(with_s ? IDASetJacFnBS(mem, 0, jacobian_s) : IDASetJacFnB(mem, 0, jacobian));
    if (algebra == BBD)
        WORKS(IDABBDPrecInitB(mem, 0, 1, 0, 0, 0, 0, 0, local, exchange));
    if (algebra != KRYLOV)
        return;
    WORKS(with_s ? IDASetPreconditionerBS(mem, 0, set_up_s, divide_s)
                 : IDASetPreconditionerB(mem, 0, set_up, divide));
    WORKS(with_s ? IDASetJacTimesBS(mem, 0, set_up_s, multiply_s)
                 : IDASetJacTimesB(mem, 0, set_up, multiply));
}

/* Scripts read this text. */
static void check_statistics(void *mem)
{
    char *text = NULL, line[80];
    size_t size = 0;
    long steps = 0;
    FILE *file = open_memstream(&text, &size);

    WORKS(IDAPrintAllStats(mem, file, SUN_OUTPUTFORMAT_CSV));
    fclose(file);
    WORKS(IDAGetNumSteps(mem, &steps));
    snprintf(line, sizeof line, ",Steps,%ld,", steps);
    ck_assert(steps > 0 && strstr(text, line) && strstr(text, ",Quad fn evals,"));
    free(text);
}

START_TEST(an_adjoint_gives_the_gradient)
{
    const int algebra = _i / 2, with_s = _i % 2;
    void *mem = IDACreate(test_context());
    N_Vector v[VECTORS];
    long calls[2] = {0}; /* of the equations, and of the linear algebra */
    double t = 0;
    int which = -1;

    for (int k = 0; k < VECTORS; k++) {
        v[k] = N_VNew_Serial(1, test_context());
        AT(v[k]) = 0;
    }

    SUNMatrix A = SUNDenseMatrix(1, 1, test_context()), B = SUNMatClone(A);
    SUNLinearSolver forward = SUNLinSol_Dense(v[Y], A, test_context());
    SUNLinearSolver backward = algebra < KRYLOV
                                   ? SUNLinSol_Dense(v[L], B, test_context())
                                   : SUNLinSol_SPGMR(v[L], SUN_PREC_LEFT, 0, test_context());

    run_forward(mem, v, forward, A);
    WORKS(IDACreateB(mem, &which));
    WORKS(with_s ? IDAInitBS(mem, which, adjoint_s, 1, v[L], v[LP])
                 : IDAInitB(mem, which, adjoint, 1, v[L], v[LP]));
    WORKS(with_s ? IDAQuadInitBS(mem, which, product_s, v[L])
                 : IDAQuadInitB(mem, which, product, v[L]));
    WORKS(IDASetUserDataB(mem, which, calls));
    WORKS(IDASStolerancesB(mem, which, 1e-8, 1e-8));
    WORKS(IDASetLinearSolverB(mem, which, backward, algebra < KRYLOV ? B : NULL));
    choose_algebra(mem, algebra, with_s);
    AT(v[Q]) = 1;
    WORKS(IDASetIdB(mem, which, v[Q]));
    WORKS(with_s ? IDACalcICBS(mem, which, 0, v[Y], v[YP], &v[S], &v[SP])
                 : IDACalcICB(mem, which, 0, v[Y], v[YP]));
    WORKS(IDAGetConsistentICB(mem, which, v[L], v[LP]));
    ck_assert_double_eq_tol(AT(v[LP]), -2 * exp(-1), 1e-6);

    ck_assert_int_ge(IDASolveB(mem, 0, IDA_NORMAL), 0);
    WORKS(IDAGetB(mem, which, &t, v[L], v[LP]));
    ck_assert_double_eq_tol(AT(v[L]), 1 - exp(-2), 1e-7);
    WORKS(IDAGetQuadB(mem, which, &t, v[Q]));
    ck_assert_double_eq_tol(AT(v[Q]), (3 * exp(-2) - 1) / 2, 1e-7);
    ck_assert((calls[1] > 0) == (algebra != DIFFERENCES));
    check_statistics(IDAGetAdjIDABmem(mem, which));

    IDAFree(&mem);
    SUNLinSolFree(forward);
    SUNLinSolFree(backward);
    SUNMatDestroy(A);
    SUNMatDestroy(B);
    for (int k = 0; k < VECTORS; k++)
        N_VDestroy(v[k]);
}
END_TEST

/* A piece of one-step mode may reach into the next step, and here there is none. */
START_TEST(single_steps_end_at_the_start_of_the_record)
{
    void *mem = IDACreate(test_context());
    N_Vector v[VECTORS];
    long calls[2] = {0};
    double t = 1;
    int which = -1;

    for (int k = 0; k < VECTORS; k++) {
        v[k] = N_VNew_Serial(1, test_context());
        AT(v[k]) = 0;
    }

    SUNMatrix A = SUNDenseMatrix(1, 1, test_context());
    SUNLinearSolver solver = SUNLinSol_Dense(v[Y], A, test_context());

    WORKS(IDASetInitStep(mem, 0.2)); /* so that the last step back is long */
    run_forward(mem, v, solver, A);
    WORKS(IDACreateB(mem, &which));
    WORKS(IDAInitB(mem, which, adjoint, 1, v[L], v[LP]));
    WORKS(IDASetUserDataB(mem, which, calls));
    WORKS(IDASStolerancesB(mem, which, 1e-8, 1e-8));
    WORKS(IDASetLinearSolverB(mem, which, solver, A));
    for (int points = 0; t > 0; points++) {
        ck_assert_int_lt(points, 200);
        ck_assert_int_ge(IDASolveB(mem, t > 0.5 ? 0.5 : 0, IDA_ONE_STEP), 0);
        WORKS(IDAGetB(mem, which, &t, v[L], v[LP]));
    }
    ck_assert_double_eq(t, 0);
    ck_assert_double_eq_tol(AT(v[L]), 1 - exp(-2), 1e-7);

    IDAFree(&mem);
    SUNLinSolFree(solver);
    SUNMatDestroy(A);
    for (int k = 0; k < VECTORS; k++)
        N_VDestroy(v[k]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_adjoint_gives_the_gradient, 0, 2 * ALGEBRAS);
    tcase_add_test(tests, single_steps_end_at_the_start_of_the_record);
}
