/* Circuits with a diode, which bends within a loose tolerance, beside a tight run of CVODE. */
#include "solver/fixture.h"

#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_dense.h>

enum {
    MAIN_FAMILIES = 3,
    DECADES = 8, /* rtol from 1e-3 to 1e-10 */
    OUTPUTS = 200
};

static const double pi = 3.14159265358979323846, duration = 0.0205;

/* Case i: a family and an rtol, with atol = 1e-3 rtol. */
static run *start_case(int i, problem p)
{
    run *r = start(families[i / DECADES], p);
    const double rtol = pow(10, -3 - i % DECADES);

    set_tolerances(r, rtol, 1e-3 * rtol);
    return r;
}

/* a is the amplitude, and b the capacitance. */
static double source(const run *r, double t)
{
    return r->a * sin(1000 * pi * t);
}

static double diode(double voltage)
{
    return 1e-14 * (exp(voltage / 0.026) - 1);
}

EQUATIONS(rectifier)
{
    out[0] = (diode(source(r, t) - y[0]) - y[0] / 1000) / r->b;
    return 0;
}

/* The node between source and diode is the algebraic variable y[1]. */
EQUATIONS(rectifier_with_node)
{
    out[0] = diode(y[1] - y[0]) - y[0] / 1000;
    out[1] = source(r, t) - y[1];
    return 0;
}

static int rectifier_for_cvode(double t, N_Vector y, N_Vector f, void *r)
{
    return rectifier(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f), r);
}

/* Its steps are held far below the length of a pulse, so that it misses none. */
static void solve_with_cvode(double amplitude, double capacitance, double v[OUTPUTS])
{
    run *r = start("", (problem){.f = rectifier, .n = 1});
    SUNMatrix J = matrix_of(r, DENSE, NULL);
    SUNLinearSolver linear = SUNLinSol_Dense(r->y, J, r->y->sunctx);
    void *cvode = CVodeCreate(CV_BDF, r->y->sunctx);
    double t = 0;

    r->a = amplitude;
    r->b = capacitance;
    CVodeInit(cvode, rectifier_for_cvode, 0, r->y);
    CVodeSetUserData(cvode, r);
    CVodeSStolerances(cvode, 1e-13, 1e-13 * amplitude);
    CVodeSetLinearSolver(cvode, linear, J);
    CVodeSetJacEvalFrequency(cvode, 1);
    CVodeSetLSetupFrequency(cvode, 1);
    CVodeSetMaxStep(cvode, 1e-6);
    CVodeSetMaxNumSteps(cvode, -1);
    for (int j = 0; j < OUTPUTS; j++) {
        ck_assert_int_eq(CVode(cvode, duration * (j + 1) / OUTPUTS, r->y, &t, CV_NORMAL), 0);
        v[j] = N_VGetArrayPointer(r->y)[0];
    }
    CVodeFree(&cvode);
    SUNLinSolFree(linear);
    finish(r);
}

START_TEST(a_rectifier_stays_below_its_source_and_misses_no_pulse)
{
    static const double amplitudes[] = {1, 12, 300}, capacitances[] = {1e-9, 1e-6, 1e-4};
    static const int strides[] = {1, 8, OUTPUTS};
    double v[OUTPUTS];

    solve_with_cvode(amplitudes[_i / 3], capacitances[_i % 3], v);
    for (int k = 0; k < MAIN_FAMILIES * DECADES; k++) {
        const bool with_node = (k + _i) % 2 && k / DECADES < STIFFLY_ACCURATE;
        const int stride = strides[(k + _i / 3) % 3];
        run *r = start_case(
            k, (problem){.f = with_node ? rectifier_with_node : rectifier, .n = 1 + with_node});

        r->a = amplitudes[_i / 3];
        r->b = capacitances[_i % 3];
        if (with_node)
            ok(r, firk_set_mass(r->solver, matrix_of(r, DENSE, (double[]){r->b, 0, 0, 0})));
        for (int j = stride; j <= OUTPUTS; j += stride) {
            reach(r, duration * j / OUTPUTS);
            ck_assert(r->v[0] >= -10 * r->rtol * r->a && r->v[0] <= r->a);
            /* Gauss has no stage at the end of a step, and may see the diode block a little late.
             */
            ck_assert_msg(fabs(r->v[0] - v[j - 1]) <=
                              (k / DECADES < STIFFLY_ACCURATE ? 10 : 100) * r->rtol * r->a,
                          "case %d, output %d: %.12g for %.12g", k, j, r->v[0], v[j - 1]);
        }
        finish(r);
    }
}
END_TEST

/* A capacitor between the source's resistor and a diode: no row of M is zero, and each sums to 0.
 */
EQUATIONS(clamp)
{
    out[0] = (source(r, t) - y[0]) / 100;
    out[1] = diode(-y[1]) - y[1] / 1e4;
    return 0;
}

START_TEST(a_floating_capacitor_is_clamped)
{
    for (int k = 0; k < 3; k++) {
        run *r = start_case(_i, (problem){.f = clamp, .n = 2});
        const double C = pow(10, -5 - k);

        r->a = 10;
        ok(r, firk_set_mass(r->solver, matrix_of(r, DENSE, (double[]){C, -C, -C, C})));
        for (int j = 1; j <= 20; j++) {
            reach(r, 0.00037 * j);
            ck_assert(r->v[1] > -0.9 && r->v[1] < 2 * r->a);
        }
        finish(r);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_rectifier_stays_below_its_source_and_misses_no_pulse, 0, 9);
    tcase_add_loop_test(tests, a_floating_capacitor_is_clamped, 0, STIFFLY_ACCURATE * DECADES);
}
