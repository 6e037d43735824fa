/* Whole runs on meshes with exact solutions, from f alone. */
#include "support/context.h"
#include "support/testing.h"

#include <firk/implicit.h>

#include <nvector/nvector_serial.h>

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

static const double pi = 3.14159265358979323846;
static const double tolerance = 1e-6;

/* u' = Lap u, or u'' = Lap u as pairs (u, u'), from two modes that vanish at the walls. */
typedef struct {
    int points, axes;
    bool wave;
    double sign; /* if not 0, of u' in a residual */
    N_Vector y;
    firk_solver *solver;
} box;

static int cells_of(const box *b)
{
    return (int)lround(pow(b->points, b->axes));
}

static int rhs(sunrealtype t, N_Vector y, N_Vector ydot, void *data)
{
    const box *b = data;
    const int m = b->points, width = 1 + b->wave, cells = cells_of(b);
    const double *u = NV_DATA_S(y);
    double *f = NV_DATA_S(ydot);

    (void)t;
    for (int i = 0; i < cells; i++) {
        double sum = -2 * b->axes * u[width * i];

        for (int step = 1; step < cells; step *= m)
            sum += (i / step % m > 0 ? u[width * (i - step)] : 0) +
                   (i / step % m < m - 1 ? u[width * (i + step)] : 0);
        f[width * i] = u[width * i + b->wave];
        f[width * i + b->wave] = (m + 1) * (m + 1) * sum;
    }
    return 0;
}

static int residual(sunrealtype t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const double sign = ((const box *)data)->sign;

    rhs(t, y, r, data);
    N_VLinearSum(sign, yp, -sign, r, r);
    return 0;
}

static double exact(const box *b, int cell, double t)
{
    const int m = b->points;
    double sum = 0;

    for (int k = 1; k <= 2; k++) {
        const double rate = 4 * b->axes * pow((m + 1) * sin(k * pi / (2 * (m + 1))), 2);
        double mode = b->wave ? cos(sqrt(rate) * t) : exp(-rate * t);

        for (int axis = 0, rest = cell; axis < b->axes; axis++, rest /= m)
            mode *= sin(k * pi * (rest % m + 1) / (m + 1));
        sum += mode;
    }
    return sum;
}

static void set_start(box *b)
{
    N_VConst(0, b->y);
    for (int i = 0; i < cells_of(b); i++)
        NV_Ith_S(b->y, (1 + b->wave) * i) = exact(b, i, 0);
}

static void open_box(box *b, const char *options)
{
    b->y = N_VNew_Serial((1 + b->wave) * cells_of(b), test_context());
    set_start(b);
    ck_assert_int_eq(b->sign != 0 ? firk_create_implicit(&b->solver, residual, b, 0, b->y, NULL)
                                  : firk_create(&b->solver, rhs, b, 0, b->y),
                     FIRK_OK);
    ck_assert_int_eq(firk_set_tolerances(b->solver, tolerance, tolerance), FIRK_OK);
    ck_assert_int_eq(firk_set_options(b->solver, options), FIRK_OK);
}

static void reach(box *b, double t)
{
    ck_assert_msg(firk_advance(b->solver, t, b->y, NULL) == FIRK_OK, "%s", firk_message(b->solver));

    double worst = 0;

    for (int i = 0; i < cells_of(b); i++)
        worst = fmax(worst, fabs(NV_Ith_S(b->y, (1 + b->wave) * i) - exact(b, i, t)));
    ck_assert_double_lt(worst, 10 * tolerance);
}

static void close_box(box *b)
{
    firk_destroy(b->solver);
    N_VDestroy(b->y);
}

START_TEST(heat_in_a_cube_is_never_factored)
{
    static const char *const options[] = {"", "method=gauss", "method=lobatto", "stop=residual",
                                          "linear=multigrid system=single"};
    box b = {14, .axes = 3};

    open_box(&b, options[_i]);
    reach(&b, 0.01);
    reach(&b, 0.3);
    ck_assert_str_eq(firk_get_option(b.solver, "linear"), "multigrid");
    ck_assert_int_eq(firk_get_count(b.solver, FIRK_FACTORIZATIONS), 0);
    close_box(&b);
}
END_TEST

/* The mesh is fine enough to need coarse levels, whose aggregates follow the positive entries. */
START_TEST(a_residual_of_either_sign_takes_the_same_cycles)
{
    long cycles[2];

    for (int k = 0; k < 2; k++) {
        box b = {24, .axes = 3, .sign = 2 * k - 1};

        open_box(&b, "");
        reach(&b, 0.3);
        ck_assert_str_eq(firk_get_option(b.solver, "linear"), "multigrid");
        cycles[k] = firk_get_count(b.solver, FIRK_PREC_SOLVES);
        close_box(&b);
    }
    ck_assert_int_le(labs(cycles[0] - cycles[1]), cycles[0] / 10);
}
END_TEST

/* Sixteen times the stiffness takes less than twice the cycles. */
START_TEST(the_cycles_do_not_grow_with_the_mesh)
{
    long cycles[2];

    for (int k = 0; k < 2; k++) {
        box b = {k ? 128 : 32, .axes = 2};

        open_box(&b, "linear=multigrid");
        reach(&b, 0.1);
        cycles[k] = firk_get_count(b.solver, FIRK_PREC_SOLVES);
        close_box(&b);
    }
    ck_assert_int_lt(cycles[1], 2 * cycles[0]);
}
END_TEST

/* Multigrid does not suit them. If the user insists on it, the steps are short but right. */
START_TEST(waves_go_to_a_direct_solver)
{
    box b = {_i ? 20 : 48, 2, .wave = true};

    open_box(&b, _i ? "linear=multigrid" : "");
    reach(&b, 3);
    ck_assert_int_eq(firk_get_count(b.solver, FIRK_FACTORIZATIONS) > 0, !_i);
    close_box(&b);
}
END_TEST

START_TEST(a_restart_repeats_the_run)
{
    box b = {_i ? 48 : 64, 2, .wave = _i};

    open_box(&b, "");
    reach(&b, 1);

    N_Vector first = N_VClone(b.y);

    N_VScale(1, b.y, first);
    set_start(&b);
    ck_assert_int_eq(firk_restart(b.solver, 0, b.y), FIRK_OK);
    reach(&b, 1);
    ck_assert_int_gt(firk_get_count(b.solver, FIRK_PREC_SETUPS), 0);
    ck_assert_mem_eq(NV_DATA_S(first), NV_DATA_S(b.y), (size_t)NV_LENGTH_S(b.y) * sizeof(double));
    N_VDestroy(first);
    close_box(&b);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, heat_in_a_cube_is_never_factored, 0, 5);
    tcase_add_test(tests, a_residual_of_either_sign_takes_the_same_cycles);
    tcase_add_test(tests, the_cycles_do_not_grow_with_the_mesh);
    tcase_add_loop_test(tests, waves_go_to_a_direct_solver, 0, 2);
    tcase_add_loop_test(tests, a_restart_repeats_the_run, 0, 2);
}
