/* Gains from both sides: witnesses below, certificates above. */
#include "analysis/methods.h"

#include "analysis/dense.h"
#include "analysis/integrator.h"

#include <fenv.h>
#include <math.h>

static const char *const forms[] = {"values", "slopes", "mixed"};

/* Reference values, computed apart from this code. */
static const struct {
    firk_family family;
    int stages;
    double gain[3];
    const char *best;
} table[] = {
    {FIRK_RADAU, 2, {1.80000, 0.79057, 0.79057}, "slopes"},
    {FIRK_RADAU, 3, {2.32342, 0.68663, 1.79229}, "slopes"},
    {FIRK_GAUSS, 2, {2.44949, 0.70711, 0.70711}, "slopes"},
    {FIRK_GAUSS, 3, {3.04621, 0.66667, 2.05142}, "slopes"},
    {FIRK_LOBATTO, 2, {1.09868, 1.00000, 1.00000}, "slopes"},
    {FIRK_LOBATTO, 3, {INFINITY, INFINITY, 1.63875}, "mixed"},
    {FIRK_LOBATTO, 4, {INFINITY, INFINITY, INFINITY}, NULL},
};

static double witnessed_gain(firk_analysis *analysis, const char *form)
{
    double lower = 0;

    ASSERT_OK(firk_gain_witness(analysis, form, 0, 0, 1, 0, &lower, NULL));
    return lower;
}

START_TEST(both_bounds_meet_at_the_known_gains)
{
    firk_analysis *analysis = analysis_of(builtin(table[_i].family, table[_i].stages));
    const char *best = "";

    for (int k = 0; k < 3; k++) {
        const double lower = witnessed_gain(analysis, forms[k]);
        const double upper = proven_gain(analysis, forms[k]);

        if (isinf(table[_i].gain[k])) {
            ck_assert(isinf(lower) && isinf(upper));
        } else {
            ck_assert_double_eq_tol(upper, table[_i].gain[k], 6e-6);
            ck_assert(lower <= upper && lower > upper * (1 - 1e-5));
        }
    }
    ASSERT_OK(firk_best_form(analysis, 0, 0, 1, &best));
    ck_assert_pstr_eq(best, table[_i].best);
    firk_analysis_destroy(analysis);
}
END_TEST

static void spell(firk_marks marks, int s, char *form)
{
    for (int i = 0; i < s; i++)
        form[i] = marks >> i & 1 ? 'v' : 's';
    form[s] = '\0';
}

START_TEST(svs_is_the_only_bounded_form_of_lobatto)
{
    const int s = _i;
    firk_analysis *analysis = analysis_of(builtin(FIRK_LOBATTO, s));
    char form[5];

    for (firk_marks marks = 0; marks < 1U << s; marks++) {
        const bool bounded = s == 3 && marks == 2;
        double reached = 0;

        spell(marks, s, form);
        ck_assert_int_eq(!isinf(proven_gain(analysis, form)), bounded);
        ck_assert_int_eq(!isinf(witnessed_gain(analysis, form)), bounded);
        ASSERT_OK(firk_gain_witness(analysis, form, 0, 0, 1, 1e6, &reached, NULL));
        ck_assert_int_eq(reached < 1000, bounded);
    }
    firk_analysis_destroy(analysis);
}
END_TEST

/* [[N, -C], [-C', g^2 I - Is b b' Is]], N = D A + A' D - b b', C = b b' Is - D (A Is + Iv). */
static double certificate_margin(const firk_tableau *m, firk_marks marks, const double *D, double g)
{
    const int s = m->s, n = 2 * s;
    double M[4 * MOST_STAGES * MOST_STAGES];

    for (int i = 0; i < s; i++) {
        ck_assert_double_ge(D[i], 0);
        for (int j = 0; j < s; j++) {
            const double bb = m->b[i] * m->b[j], DA = D[i] * m->A[i * s + j];
            const int slope_i = !(marks >> i & 1), slope_j = !(marks >> j & 1);

            M[i * n + j] = DA + m->A[j * s + i] * D[j] - bb;
            M[i * n + s + j] = M[(s + j) * n + i] = slope_j ? DA - bb : (i == j) * D[i];
            M[(s + i) * n + s + j] = (i == j) * g * g - slope_i * slope_j * bb;
        }
    }
    return firk_least_eigenvalue(n, M);
}

START_TEST(certificates_pass_an_independent_test_and_no_smaller_gain_does)
{
    const firk_family family = (firk_family)_i;
    firk_tableau *tableau = builtin(family, 3);
    firk_analysis *analysis = analysis_of(builtin(family, 3));
    double D[3], gain = 0;
    char form[4];

    for (firk_marks marks = 0; marks < 8; marks++) {
        if (family == FIRK_LOBATTO && marks != 2)
            continue;
        spell(marks, 3, form);
        ASSERT_OK(firk_gain_certificate(analysis, form, 0, 0, 1, &gain, D));
        ck_assert_double_ge(certificate_margin(tableau, marks, D, gain), -1e-13);
        ck_assert_double_lt(certificate_margin(tableau, marks, D, 0.999 * gain), -1e-9);
    }
    for (int i = 0; family == FIRK_LOBATTO && i < 3; i++)
        ck_assert_double_eq_tol(D[i] / tableau->b[i], 1.7161, 1e-4);
    firk_analysis_destroy(analysis);
    firk_tableau_destroy(tableau);
}
END_TEST

/* The slopes of the theta method have the gain max 1 / |1 - theta z|, and its values |z| times it.
 */
START_TEST(gains_of_a_class_match_the_closed_form)
{
    static const struct {
        const char *text, *form;
        double alpha, beta, h, gain;
    } cases[] = {
        {"1/2 | 1/2\n| 1", "slopes", 0, 1, 1.5, 4},
        {"1/2 | 1/2\n| 1", "values", 0, 1, 1.5, 6},
        {"1/2 | 1/2\n| 1", "slopes", 0, -2, 3, 0.25},
        {"1/2 | 1/2\n| 1", "values", 1, 0, 4, 4},
        {"1/2 | 1/2\n| 1", "values", -1, 0, 2, 1},
        {"1/2 | 1/2\n| 1", "slopes", 0, 1, 3, INFINITY},
        {euler, "values", -0.25, 0, 2, 8},
        {euler, "values", 0, 0, 1, INFINITY},
        {euler, "slopes", 1, 1, 1, 1},
    };
    firk_analysis *analysis = analysis_of(typed(cases[_i].text));
    const double alpha = cases[_i].alpha, beta = cases[_i].beta, h = cases[_i].h;
    double lower = 0, upper = 0;

    ASSERT_OK(firk_gain_certificate(analysis, cases[_i].form, alpha, beta, h, &upper, NULL));
    ASSERT_OK(firk_gain_witness(analysis, cases[_i].form, alpha, beta, h, 0, &lower, NULL));
    ck_assert(upper >= cases[_i].gain && upper <= cases[_i].gain * (1 + 1e-5));
    ck_assert(lower <= cases[_i].gain * (1 + 1e-9) && lower >= cases[_i].gain * (1 - 1e-5));
    firk_analysis_destroy(analysis);
}
END_TEST

static firk_tableau *random_tableau(uint64_t *seed, int s)
{
    const int shape = random_below(seed, 4);
    double A[MOST_STAGES * MOST_STAGES], b[MOST_STAGES];
    firk_tableau *tableau = NULL;

    for (int i = 0; i < s; i++) {
        b[i] = random_between(seed, -0.2, 2) / s;
        for (int j = 0; j < s; j++) {
            const bool zero = (shape == 1 && j > i) || (shape == 2 && random_below(seed, 2));
            A[i * s + j] = zero ? 0 : random_between(seed, -0.5, 0.5) + (i == j && shape < 3);
        }
    }
    ASSERT_OK(firk_tableau_create(&tableau, s, A, b, NULL, NULL, 0));
    return tableau;
}

/* The two searches share no code, so each checks the other. Neither may trip a trap. */
START_TEST(a_witness_lies_in_its_class_and_never_beats_a_certificate)
{
    uint64_t seed = 1;
    int finite = 0, met = 0;

    feclearexcept(FE_ALL_EXCEPT);
    for (int trial = 0; trial < 60; trial++) {
        const int s = 1 + random_below(&seed, 4);
        firk_analysis *analysis = analysis_of(random_tableau(&seed, s));
        const double alpha = trial % 2 * random_between(&seed, -0.3, 0.1);
        const double beta = trial / 2 % 2 * random_between(&seed, -0.8, 0.3);
        double lower = 0, upper = 0, again = 0, Z[2 * MOST_STAGES];
        char form[5];

        spell((firk_marks)random_below(&seed, 16), s, form);
        ASSERT_OK(firk_gain_certificate(analysis, form, alpha, beta, 1, &upper, NULL));
        ASSERT_OK(firk_gain_witness(analysis, form, alpha, beta, 1, 1e5, &lower, Z));
        ASSERT_OK(firk_amplification(analysis, form, Z, &again, NULL));
        ck_assert(lower <= upper && again == lower);
        for (const double *z = Z; z < Z + 2 * (size_t)s; z += 2) {
            const double curved = alpha * (z[0] * z[0] + z[1] * z[1]);
            ck_assert_double_le(z[0], curved + beta + 1e-12 * (1 + fabs(curved)));
        }
        finite += isfinite(upper);
        met += lower > 0.99 * upper;
        firk_analysis_destroy(analysis);
    }
    ck_assert_int_ge(finite, 30);
    ck_assert_int_ge(met, finite * 9 / 10);
    ck_assert(!fetestexcept(FE_INVALID | FE_DIVBYZERO));
}
END_TEST

/* 32 midpoint steps in one: for large Z the result takes in each residual value twice. */
START_TEST(the_largest_tableau_is_decided)
{
    double A[MOST_STAGES * MOST_STAGES] = {0}, b[MOST_STAGES];
    firk_tableau *tableau = NULL;

    for (int i = 0; i < MOST_STAGES; i++) {
        b[i] = 1.0 / MOST_STAGES;
        for (int j = 0; j <= i; j++)
            A[i * MOST_STAGES + j] = j < i ? b[i] : b[i] / 2;
    }
    ASSERT_OK(firk_tableau_create(&tableau, MOST_STAGES, A, b, NULL, NULL, 0));

    firk_analysis *analysis = analysis_of(tableau);
    ck_assert_int_eq(firk_analysis_answer(analysis, FIRK_ALGEBRAICALLY_STABLE), FIRK_YES);
    ck_assert_int_eq(firk_analysis_answer(analysis, FIRK_A_STABLE), FIRK_YES);
    ck_assert_double_eq_tol(proven_gain(analysis, "values"), 2 * sqrt(MOST_STAGES), 1e-5);
    firk_analysis_destroy(analysis);
}
END_TEST

static double integrator_gain(const firk_tableau *tableau, firk_marks marks, double alpha,
                              double beta, double h)
{
    firk_gains *gains = NULL;
    firk_error error;

    ASSERT_OK(firk_gains_create(&gains, tableau, marks, &error));

    const double gain = firk_gains_bound(gains, alpha, beta, h);
    ck_assert_double_eq(firk_gains_bound(gains, alpha, beta, h), gain);
    firk_gains_destroy(gains);
    return gain;
}

/* Example 3.8: with D A + A' D definite every form is bounded. That fails for Lobatto IIIC only. */
START_TEST(the_automatic_form_is_slopes_unless_only_another_is_bounded)
{
    const firk_family family = (firk_family)_i;
    firk_error error;

    for (int s = 2; s <= FIRK_MAX_BUILTIN_STAGES; s++) {
        const firk_tableau *tableau = firk_builtin_tableau(family, s);
        const bool lobatto = family == FIRK_LOBATTO;
        firk_marks marks = 99;

        ASSERT_OK(firk_best_marks(tableau, &marks, &error));
        ck_assert_uint_eq(marks, lobatto && s == 3 ? 2 : 0);
        ck_assert_int_eq(!isinf(integrator_gain(tableau, marks, 0, 0, 1)), !lobatto || s <= 3);
        ck_assert_int_eq(!isinf(integrator_gain(tableau, (1U << s) - 1, 0, 0, 1)),
                         !lobatto || s < 3);
    }
}
END_TEST

START_TEST(gains_follow_a_change_of_the_stage_count)
{
    firk_gains *gains = NULL;
    firk_error error;

    ASSERT_OK(firk_gains_create(&gains, firk_builtin_tableau(FIRK_RADAU, 2), 0, &error));
    for (int s = 3; s <= FIRK_MAX_BUILTIN_STAGES; s += 3) {
        const firk_tableau *tableau = firk_builtin_tableau(FIRK_RADAU, s);

        firk_gains_use(gains, tableau, 0);
        for (int beta = 0; beta <= 1; beta++)
            ck_assert_double_eq(firk_gains_bound(gains, 0, beta, 0.5),
                                integrator_gain(tableau, 0, 0, beta, 0.5));
    }
    firk_gains_destroy(gains);
}
END_TEST

/* Lobatto IIIC with its first two stages swapped is no built-in method, and needs the form vss. */
START_TEST(the_automatic_form_of_a_users_tableau_is_searched_for)
{
    firk_tableau *swapped = typed("1/2 | 5/12 1/6 -1/12\n0 | -1/3 1/6 1/6\n1 | 2/3 1/6 1/6\n"
                                  "| 2/3 1/6 1/6");
    firk_error error;
    firk_marks marks = 0;
    char name[MOST_STAGES + 1];

    ASSERT_OK(firk_best_marks(swapped, &marks, &error));
    ck_assert_uint_eq(marks, 1);
    firk_marks_name(marks, 3, name);
    ck_assert_str_eq(name, "vss");
    ck_assert_double_eq_tol(integrator_gain(swapped, marks, 0, 0, 1), 1.63875, 6e-6);
    firk_tableau_destroy(swapped);
}
END_TEST

/* The midpoint rule's slopes have the gain 1 / (1 - beta h / 2). */
START_TEST(the_integrators_gains_err_upwards_and_little)
{
    const firk_tableau *midpoint = firk_builtin_tableau(FIRK_GAUSS, 1);

    for (int k = -20; k <= 10; k++) {
        const double beta_h = 0.1 * k, widest = beta_h > 0 ? 1.2 * beta_h : beta_h / 1.2;
        const double gain = integrator_gain(midpoint, 0, 0, beta_h / 1e-3, 1e-3);

        ck_assert_double_ge(gain, 1 / (1 - beta_h / 2));
        ck_assert_double_le(gain, 1.00001 / (1 - widest / 2));
    }
    ck_assert(isinf(integrator_gain(midpoint, 0, 0, 1, 2)));
    ck_assert(isinf(integrator_gain(midpoint, 0, 1e300, 1e300, 1e-300)));
    ck_assert_double_le(integrator_gain(midpoint, 1, -1e300, 0, 1e-300), 2);
    ck_assert_double_ge(integrator_gain(midpoint, 0, -10, -10, 1), 1); /* an empty class */
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, both_bounds_meet_at_the_known_gains, 0, COUNT(table));
    tcase_add_loop_test(tests, svs_is_the_only_bounded_form_of_lobatto, 3, 5);
    tcase_add_loop_test(tests, certificates_pass_an_independent_test_and_no_smaller_gain_does, 0,
                        4);
    tcase_add_loop_test(tests, gains_of_a_class_match_the_closed_form, 0, 9);
    tcase_add_test(tests, a_witness_lies_in_its_class_and_never_beats_a_certificate);
    tcase_add_test(tests, the_largest_tableau_is_decided);
    tcase_add_loop_test(tests, the_automatic_form_is_slopes_unless_only_another_is_bounded, 0, 4);
    tcase_add_test(tests, gains_follow_a_change_of_the_stage_count);
    tcase_add_test(tests, the_automatic_form_of_a_users_tableau_is_searched_for);
    tcase_add_test(tests, the_integrators_gains_err_upwards_and_little);
}
