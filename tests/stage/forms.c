/* The forms and systems agree when solved tightly, and follow their own formulas when not. */
#include "stage/fixture.h"

#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>

static const char *const forms[] = {"slopes", "values", "mixed", "ssv", "vss", "svv", "vsv", "vvs"};
static const char *const marks[] = {"sss", "vvv", "svs", "ssv", "vss", "svv", "vsv", "vvs"};
static const char *const systems[] = {"split", "single", "coupled", "coupled jacobians=per-stage"};
static const double start[2] = {1, 0};
static const double h = 0.7;

/* The step by plain fixed-point iteration on the stage equations, which converges for this h. */
static void reference_step(firk_family family, int s, double *result)
{
    run r = run_start(spiral, NULL, 2, start, 1, " ");
    N_Vector f = N_VClone(r.vector);
    firk_tableau *tableau = NULL;
    const double *A = NULL;
    const double *b = NULL;
    const double *c = NULL;
    double x[9][2] = {{0}};

    ck_assert_int_eq(firk_tableau_builtin(&tableau, family, s, NULL, 0), FIRK_OK);
    firk_tableau_get(tableau, &A, &b, &c);
    for (int sweep = 0; sweep < 500 * s; sweep++) {
        const int i = sweep % s;
        for (int k = 0; k < 2; k++) {
            r.y[k] = result[k] = start[k];
            for (int j = 0; j < s; j++) {
                r.y[k] += A[i * s + j] * x[j][k];
                result[k] += b[j] * x[j][k];
            }
        }
        spiral(c[i] * h, r.vector, f, NULL);
        for (int k = 0; k < 2; k++)
            x[i][k] = h * NV_Ith_S(f, k);
    }
    firk_tableau_destroy(tableau);
    N_VDestroy(f);
    run_end(&r);
}

static void check_tight_step(int family, int s, const char *form, const char *system)
{
    double expected[2];
    run r = run_start(spiral, NULL, 2, start, 1e-14, "method=%s stages=%d form=%s system=%s",
                      family_names[family], s, form, system);

    reference_step((firk_family)family, s, expected);
    ck_assert_int_eq(firk_set_fixed_step(r.solver, h), FIRK_OK);
    run_to(&r, h);
    ck_assert_int_eq(run_count(&r, FIRK_STEPS), 1);
    for (int k = 0; k < 2; k++)
        ck_assert_double_eq_tol(r.y[k], expected[k], 1e-13);
    run_end(&r);
}

START_TEST(all_forms_and_systems_take_the_same_step)
{
    for (int system = 0; system < 4; system++) {
        for (int form = 0; form < 8; form++)
            check_tight_step(_i, 3, forms[form], systems[system]);
        for (int s = 2; s <= 9; s++)
            check_tight_step(_i, s, forms[s % 3], systems[system]);
    }
}
END_TEST

typedef struct {
    int calls;
    double y[3], f[3]; /* the last three arguments and values: those of the last iterate */
} trace;

static int traced_cubic(double t, N_Vector y, N_Vector f, void *data)
{
    trace *seen = data;
    const double v = NV_Ith_S(y, 0);

    NV_Ith_S(f, 0) = -v * v * v + t;
    seen->y[seen->calls % 3] = v;
    seen->f[seen->calls++ % 3] = NV_Ith_S(f, 0);
    return 0;
}

static int cubic_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector a,
                          N_Vector b, N_Vector c)
{
    (void)t, (void)fy, (void)data, (void)a, (void)b, (void)c;
    SM_ELEMENT_D(J, 0, 0) = -3 * NV_Ith_S(y, 0) * NV_Ith_S(y, 0);
    return 0;
}

/* Solves A x = y - 1 by Cramer's rule. */
static void slopes_of(const double *A, const double *y, double *x)
{
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        double numerator = 0;
        double determinant = 0;
        for (int row = 0; row < 3; row++) {
            const int p = 3 * ((row + 1) % 3);
            const int q = 3 * ((row + 2) % 3);
            const double cofactor = A[p + j] * A[q + k] - A[p + k] * A[q + j];
            numerator += (y[row] - 1) * cofactor;
            determinant += A[3 * row + i] * cofactor;
        }
        x[i] = numerator / determinant;
    }
}

/* With a loose tolerance the iteration stops early, and f has seen the iterate that is used. */
START_TEST(an_early_stop_follows_the_formula_of_the_form)
{
    const int family = _i % 4;
    const int form = 1 + _i / 4;
    trace seen = {0};
    run r =
        run_start(traced_cubic, &seen, 1, &(double){1}, 1e-2,
                  "method=%s stages=3 form=%s fixed_step=%g", family_names[family], forms[form], h);
    SUNMatrix J = SUNDenseMatrix(1, 1, r.context);
    firk_tableau *tableau = NULL;
    const double *A = NULL;
    const double *b = NULL;
    double x[3];
    double own = 1;
    double of_slopes = 1;

    ck_assert_int_eq(firk_set_jacobian(r.solver, J, cubic_jacobian), FIRK_OK);
    ck_assert_int_eq(firk_tableau_builtin(&tableau, (firk_family)family, 3, NULL, 0), FIRK_OK);
    firk_tableau_get(tableau, &A, &b, NULL);
    run_to(&r, h);
    ck_assert_int_eq(seen.calls % 3, 0);
    slopes_of(A, seen.y, x);
    for (int i = 0; i < 3; i++) {
        own += b[i] * (marks[form][i] == 'v' ? h * seen.f[i] : x[i]);
        of_slopes += b[i] * x[i];
    }
    ck_assert_double_eq_tol(r.y[0], own, 1e-14);
    ck_assert_double_ge(fabs(own - of_slopes), 1e-8);
    firk_tableau_destroy(tableau);
    SUNMatDestroy(J);
    run_end(&r);
}
END_TEST

/* A 'v' stage multiplies the iteration error by h lambda, which its stopping test must allow for.
 */
START_TEST(every_form_keeps_the_tolerance_when_stiff)
{
    double lambda = -1e7;

    for (int system = 0; system < 3; system++) {
        run r = run_start(relaxation, &lambda, 1, &(double){0}, 1e-7, "method=%s form=%s system=%s",
                          family_names[_i % 4], forms[_i / 4], systems[system]);
        run_to(&r, 3);
        ck_assert_double_eq_tol(r.y[0], sin(3), 1e-6);
        run_end(&r);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, all_forms_and_systems_take_the_same_step, 0, 4);
    tcase_add_loop_test(tests, an_early_stop_follows_the_formula_of_the_form, 0, 4 * 7);
    tcase_add_loop_test(tests, every_form_keeps_the_tolerance_when_stiff, 0, 4 * 8);
}
