/* The points that IDA_ONE_STEP returns, on a rotation: y = (cos t, sin t). */
#include "support/context.h"
#include "support/testing.h"

#include <idas/idas.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <math.h>

typedef struct {
    void *mem;
    N_Vector y, yp;
    SUNMatrix A;
    SUNLinearSolver solver;
    double t, t_before, t_goal, speed;
} program;

#define WORKS(call) ck_assert_int_eq(call, IDA_SUCCESS)

static int residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const program *p = data;

    (void)t;
    NV_Ith_S(r, 0) = NV_Ith_S(yp, 0) + p->speed * NV_Ith_S(y, 1);
    NV_Ith_S(r, 1) = NV_Ith_S(yp, 1) - p->speed * NV_Ith_S(y, 0);
    return 0;
}

static void start(program *p, double tolerance, double t_goal)
{
    *p = (program){.mem = IDACreate(test_context()), .t_goal = t_goal, .speed = 1};
    p->y = N_VNew_Serial(2, test_context());
    p->yp = N_VClone(p->y);
    p->A = SUNDenseMatrix(2, 2, test_context());
    p->solver = SUNLinSol_Dense(p->y, p->A, test_context());
    NV_Ith_S(p->y, 0) = NV_Ith_S(p->yp, 1) = 1;
    NV_Ith_S(p->y, 1) = NV_Ith_S(p->yp, 0) = 0;
    WORKS(IDAInit(p->mem, residual, 0, p->y, p->yp));
    WORKS(IDASStolerances(p->mem, tolerance, tolerance));
    WORKS(IDASetUserData(p->mem, p));
    WORKS(IDASetLinearSolver(p->mem, p->solver, p->A));
}

static int step(program *p)
{
    p->t_before = p->t;
    return IDASolve(p->mem, p->t_goal, &p->t, p->y, p->yp, IDA_ONE_STEP);
}

static void finish(program *p)
{
    IDAFree(&p->mem);
    SUNLinSolFree(p->solver);
    SUNMatDestroy(p->A);
    N_VDestroy(p->y);
    N_VDestroy(p->yp);
}

static double distance(N_Vector y, double angle)
{
    return hypot(NV_Ith_S(y, 0) - cos(angle), NV_Ith_S(y, 1) - sin(angle));
}

static void check_last_step(const program *p, double tolerance)
{
    const double quarter_turn = acos(0);
    double t = 0, h = 0;

    WORKS(IDAGetCurrentTime(p->mem, &t));
    WORKS(IDAGetLastStep(p->mem, &h));
    ck_assert_double_eq(t, p->t);
    ck_assert_double_eq(h, p->t - p->t_before);
    for (int i = 0; i <= 4; i++) {
        const double inside = t - h * i / 4;

        WORKS(IDAGetDky(p->mem, inside, 0, p->y));
        ck_assert_double_le(distance(p->y, inside), 10 * tolerance);
        WORKS(IDAGetDky(p->mem, inside, 1, p->y));
        ck_assert_double_le(distance(p->y, inside + quarter_turn), 300 * tolerance);
    }
}

/* A chord of length h misses the unit circle by h^2 / 8. */
START_TEST(lines_between_the_points_follow_the_solution)
{
    const double tolerance = pow(10, -3 - 3 * (_i % 3)), direction = _i < 3 ? 1 : -1;
    const double longest = 2 * fmin(sqrt(8e-3), pow(tolerance, 1.0 / 6));
    long points = 0, steps = 0;
    program p;

    start(&p, tolerance, 10 * direction);
    for (; direction * p.t < 10; points++) {
        WORKS(step(&p));
        ck_assert_double_gt(direction * (p.t - p.t_before), 0);
        ck_assert_double_le(fabs(p.t - p.t_before), longest);
        ck_assert_double_le(distance(p.y, p.t), 10 * tolerance);
        check_last_step(&p, tolerance);
    }
    ck_assert_double_eq(p.t, p.t_goal);
    ck_assert_double_le((double)points, 40 + 3 * 10 / longest);
    WORKS(IDAGetNumSteps(p.mem, &steps));
    ck_assert_int_le(3 * steps, points);
    finish(&p);
}
END_TEST

static int crossing(double t, N_Vector y, N_Vector yp, double *g, void *data)
{
    (void)t, (void)yp, (void)data;
    *g = NV_Ith_S(y, 0);
    return 0;
}

/* In the second run every third call asks for an output time instead. */
START_TEST(roots_and_the_stop_time_come_once_and_in_order)
{
    int roots = 0, flag = 0;
    program p;

    start(&p, 1e-6, 100);
    WORKS(IDARootInit(p.mem, 1, crossing));
    WORKS(IDASetStopTime(p.mem, 30));
    for (int call = 1; flag != IDA_TSTOP_RETURN; call++) {
        p.t_before = p.t;
        flag = _i && call % 3 == 0 ? IDASolve(p.mem, p.t + 0.3, &p.t, p.y, p.yp, IDA_NORMAL)
                                   : step(&p);
        ck_assert_int_ge(flag, 0);
        ck_assert_double_gt(p.t, p.t_before);
        ck_assert_double_le(p.t - p.t_before, 0.31);
        if (flag == IDA_ROOT_RETURN)
            ck_assert_double_eq_tol(p.t, acos(0) * (2 * roots++ + 1), 1e-4);
    }
    ck_assert_int_eq(roots, 10);
    ck_assert_double_eq(p.t, 30);
    finish(&p);
}
END_TEST

START_TEST(changes_count_from_the_last_point)
{
    double t = 0;
    program p;

    start(&p, 1e-6, 100);
    while (p.t < 5)
        WORKS(step(&p));
    WORKS(IDAGetCurrentTime(p.mem, &t));
    WORKS(IDASetStopTime(p.mem, t + 1e-3));
    while (step(&p) == IDA_SUCCESS)
        ck_assert_double_lt(p.t, t + 1e-3);
    ck_assert_double_eq(p.t, t + 1e-3);
    while (p.t < 7)
        WORKS(step(&p));
    t = p.t;
    p.speed = 2;
    while (p.t < 9)
        WORKS(step(&p));
    ck_assert_double_le(distance(p.y, t + 2 * (p.t - t)), 1e-4);
    finish(&p);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, lines_between_the_points_follow_the_solution, 0, 6);
    tcase_add_loop_test(tests, roots_and_the_stop_time_come_once_and_in_order, 0, 2);
    tcase_add_test(tests, changes_count_from_the_last_point);
}
