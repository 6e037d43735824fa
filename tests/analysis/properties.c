/* Order, stability, reducibility and solvability, against what is known of each method. */
#include "analysis/methods.h"

#include "analysis/dense.h"
#include "analysis/integrator.h"

#include <math.h>
#include <string.h>

/* One letter for each property, in the order of firk_property: y, n, ? or . for any. */
static void assert_answers(const firk_analysis *analysis, const char *expected)
{
    for (int k = 0; expected[k]; k++) {
        const char found = "ny?"[firk_analysis_answer(analysis, (firk_property)k)];

        ck_assert_msg(expected[k] == '.' || found == expected[k], "property %d of %s is %c", k,
                      expected, found);
    }
}

static int figure(const firk_analysis *analysis, firk_figure which)
{
    return (int)firk_analysis_figure(analysis, which);
}

/* The coefficient of z^j in the numerator of the (k, m) Pade approximant of exp. */
static double pade(int k, int m, int j)
{
    double coefficient = 1;

    for (int i = 0; i < j; i++)
        coefficient *= (double)(k - i) / (k + m - i) / (i + 1);
    return coefficient;
}

START_TEST(builtin_methods_have_their_textbook_properties)
{
    static const int lost_order[] = {1, 0, 2, 1}, lost_stage_order[] = {0, 0, 1, 1};
    static const int stages[] = {2, 3, 9};
    const firk_family family = (firk_family)(_i % 4);
    const int s = stages[_i / 4], top = s - lost_order[family];
    firk_analysis *analysis = analysis_of(builtin(family, s));
    double P[MOST_STAGES], Q[MOST_STAGES];

    ck_assert_int_eq(figure(analysis, FIRK_CLASSICAL_ORDER), 2 * s - lost_order[family]);
    ck_assert_int_eq(figure(analysis, FIRK_STAGE_ORDER), s - lost_stage_order[family]);
    ck_assert_int_eq(figure(analysis, FIRK_TYPED_PLACES), 0);
    ck_assert(isinf(firk_analysis_figure(analysis, FIRK_RADIUS)));
    assert_answers(analysis, family == FIRK_GAUSS ? "ynynny" : "yyynny");
    assert_answers(analysis, family != FIRK_LOBATTO || s == 2 ? "......yyyyy"
                             : s == 3                         ? "......ynnnn"
                                                              : "......?nnnn");
    ASSERT_OK(firk_stability_function(analysis, P, Q));
    for (int j = 0; j <= s; j++) {
        ck_assert_double_le(fabs(P[j] - pade(top, s, j)), 1e-9 * fabs(pade(top, s, j)));
        ck_assert_double_eq_tol(Q[j] / pade(s, top, j), j % 2 ? -1 : 1, 1e-9);
    }
    firk_analysis_destroy(analysis);
}
END_TEST

static const struct {
    const char *text;
    int order, stage_order;
    double radius, at_infinity; /* NaN where no value is known from elsewhere */
    const char *answers;
} known[] = {
    {euler, 1, 1, 1, INFINITY, "nnnnnyynyyy"},
    {trapezoidal, 2, 2, 2, -1, "ynnnnyynnyy"},
    {ks_1_7, 4, 1, 3.56155, -0.625, "ynnnnyyyyyy"},
    {ks_s0, 1, 1, 0, 0.5, "ynnnnyyyyyy"},
    {classical_rk4, 4, 1, 1, INFINITY, "nnnnnyynn??"},
    {dormand_prince, 5, 1, 0, INFINITY, "nnnynyynn"},
    {sdirk4, 4, 1, 0, 0, "yynnnyyyyyy"},
    {lobatto_3a, 4, 3, NAN, 1, "ynnnnyynnyy"},
    {lobatto_3b, 4, 1, NAN, 1, "ynnnnyynyny"},
    /* Lobatto IIIB with two stages, whose nodes are not its row sums. */
    {"0 | 1/2 0\n1 | 1/2 0\n| 1/2 1/2", 2, 0, 2, -1, "ynnnnyy"},
    /* Right for autonomous problems, but the nodes spoil the second order. */
    {"0 | 1/2\n| 1", 1, 0, INFINITY, -1, "yny"},
    /* The midpoint rule twice over, and beside an unused stage that has a pole on the left. */
    {"1/2 | 1/4 1/4\n1/2 | 1/4 1/4\n| 1/2 1/2", 2, 1, INFINITY, -1, "ynynyyy"},
    {"1/2 | 1/2 0\n-1 | 0 -1\n| 1 0", 2, 1, INFINITY, -1, "ynyynynyn"},
    /* |R| <= 1 on the imaginary axis, with a pole at z = -1. */
    {"-1 | -1\n| -1", 0, 0, 0, 0, "nnnnnynnn"},
    {"1 | 0 1\n-1 | -1 0\n| 1/2 1/2", 1, 1, 1, 1, "nnnnnynnn"},
    /* The theta method just short of A-stability. */
    {"0.49999 | 0.49999\n| 1", 1, 1, 50000, -1.00004, "nnnnnyyyy"},
    /* This family of order 2 is A-stable exactly from a diagonal of 1/4 on. */
    {"0.28 | 0.28\n0.72 | 0.44 0.28\n| 1/2 1/2", 2, 1, NAN, NAN, "y"},
    {"0.24 | 0.24\n0.76 | 0.52 0.24\n| 1/2 1/2", 2, 1, NAN, NAN, "n"},
};

static void assert_close(double found, double expected)
{
    if (isinf(expected))
        ck_assert_double_eq(found, expected);
    else if (!isnan(expected))
        ck_assert_double_eq_tol(found, expected, 5e-6);
}

START_TEST(other_methods_have_their_known_properties)
{
    firk_analysis *analysis = analysis_of(typed(known[_i].text));

    ck_assert_ptr_null(firk_analysis_family(analysis));
    ck_assert_int_eq(figure(analysis, FIRK_CLASSICAL_ORDER), known[_i].order);
    ck_assert_int_eq(figure(analysis, FIRK_STAGE_ORDER), known[_i].stage_order);
    ck_assert_int_eq(figure(analysis, FIRK_TYPED_PLACES), 0);
    assert_close(firk_analysis_figure(analysis, FIRK_RADIUS), known[_i].radius);
    assert_close(firk_analysis_figure(analysis, FIRK_R_AT_INFINITY), known[_i].at_infinity);
    assert_answers(analysis, known[_i].answers);
    firk_analysis_destroy(analysis);
}
END_TEST

/* Implicit Euler plus a pair of poles near +-i, whose peak is about d wide and weight / d high. */
START_TEST(a_narrow_peak_on_the_axis_spoils_a_stability)
{
    const double d = 1e-4, weight = _i ? 1e-3 : 1e-5;
    const double A[] = {1, 0, 0, 0, d, 1, 0, -1, d}, b[] = {1, weight, 0};
    firk_tableau *tableau = NULL;

    ASSERT_OK(firk_tableau_create(&tableau, 3, A, b, NULL, NULL, 0));
    firk_analysis *analysis = analysis_of(tableau);
    assert_answers(analysis, _i ? "n" : "y");
    firk_analysis_destroy(analysis);
}
END_TEST

/* Euler's method extrapolated from 1, 2, ..., k substeps is explicit and has the order k. */
START_TEST(extrapolation_reaches_its_order_through_the_trees)
{
    const int k = _i, s = 1 + k * (k - 1) / 2;
    double A[MOST_STAGES * MOST_STAGES] = {0}, b[MOST_STAGES] = {0};
    firk_tableau *tableau = NULL;
    firk_error error;
    int order = 0;

    for (int n = 1, first = 1; n <= k; first += n++ - 1) {
        double weight = 1.0 / n;

        for (int m = 1; m <= k; m++)
            weight *= m == n ? 1 : (double)n / (n - m);
        b[0] += weight;
        for (int i = first; i < first + n - 1; i++) {
            b[i] = weight;
            for (int j = 0; j < i; j++)
                A[i * s + j] = j == 0 || j >= first ? 1.0 / n : 0;
        }
    }
    ASSERT_OK(firk_tableau_create(&tableau, s, A, b, NULL, NULL, 0));
    ASSERT_OK(firk_classical_order(tableau, &order, &error));
    ck_assert_int_eq(order, k);
    firk_tableau_destroy(tableau);
}
END_TEST

/* As a table prints them: to so many decimals, or significant digits. Takes over the tableau. */
static firk_tableau *rounded(firk_tableau *exact, int digits, bool significant)
{
    char text[4096];

    print_tableau(exact, digits, significant, text);
    firk_tableau_destroy(exact);
    return typed(text);
}

START_TEST(coefficients_typed_to_fewer_digits_keep_their_properties)
{
    const double gamma = 1 - sqrt(0.5), w = sqrt(0.125), crouzeix = 0.5 + sqrt(3) / 6;
    const double tr_bdf2[] = {0, 0, 0, gamma, gamma, 0, w, w, gamma};
    const double dirk[] = {crouzeix, 0, 1 - 2 * crouzeix, crouzeix}, halves[] = {0.5, 0.5};
    const int digits = 5 + 3 * _i;
    firk_tableau *exact[] = {NULL, NULL, typed(dormand_prince), builtin(FIRK_LOBATTO, 3),
                             builtin(FIRK_GAUSS, 5)};
    const char *const answers[] = {"yyn", "yny", "nnn", "yyynnyynn", "yny"};
    const int orders[] = {2, 3, 5, 4, 10};

    ASSERT_OK(firk_tableau_create(&exact[0], 3, tr_bdf2, tr_bdf2 + 6, NULL, NULL, 0));
    ASSERT_OK(firk_tableau_create(&exact[1], 2, dirk, halves, NULL, NULL, 0));
    for (int k = 0; k < COUNT(orders); k++) {
        firk_analysis *analysis = analysis_of(rounded(exact[k], digits, _i % 2));

        ck_assert_int_eq(figure(analysis, FIRK_CLASSICAL_ORDER), orders[k]);
        ck_assert_int_eq(figure(analysis, FIRK_TYPED_PLACES), digits);
        ck_assert_pstr_eq(firk_analysis_family(analysis), k < 3    ? NULL
                                                          : k == 3 ? "lobatto"
                                                                   : "gauss");
        assert_answers(analysis, answers[k]);
        firk_analysis_destroy(analysis);
    }
}
END_TEST

/* M = D A + A' D - S - A' T A. */
static void solvability_matrix(int s, const double *A, const double *D, const double *S,
                               const double *T, double *M)
{
    for (int i = 0; i < s; i++) {
        ck_assert(D[i] >= 0 && S[i] >= 0 && T[i] >= 0 && S[i] + T[i] > 0.5);
        for (int j = 0; j < s; j++) {
            M[i * s + j] = D[i] * A[i * s + j] + A[j * s + i] * D[j] - (i == j) * S[i];
            for (int k = 0; k < s; k++)
                M[i * s + j] -= A[k * s + i] * T[k] * A[k * s + j];
        }
    }
}

/* A semidefinite matrix whose trace and Frobenius norm agree has one nonzero eigenvalue. */
static void assert_example_2_5(const double *A, const double *D, const double *S, const double *T)
{
    const double paper[3][3] = {{1, 4, 1}, {0, 2, 0}, {2, 0, 2}};
    double M[9], norm = 0;

    for (int i = 0; i < 3; i++) {
        ck_assert_double_eq_tol(2 * D[i], paper[0][i], 1e-5);
        ck_assert_double_eq_tol(2 * S[i], paper[1][i], 1e-5);
        ck_assert_double_eq_tol(2 * T[i], paper[2][i], 1e-5);
    }
    solvability_matrix(3, A, paper[0], paper[1], paper[2], M);
    for (int k = 0; k < 9; k++)
        norm = hypot(norm, M[k]);
    ck_assert_double_eq_tol(norm, 2.0 / 3, 1e-14);
    ck_assert_double_eq_tol(M[0] + M[4] + M[8], 2.0 / 3, 1e-14);
    ck_assert_double_eq_tol(firk_least_eigenvalue(3, M), 0, 1e-14);
}

/* Hundsdorfer and Spijker's Example 2.5, and the methods that manage with T = 0. */
START_TEST(solvability_certificates_hold)
{
    const firk_family family = (firk_family)(_i % 4);
    const int s = 2 + _i / 4;
    firk_tableau *tableau = builtin(family, s);
    firk_analysis *analysis = analysis_of(builtin(family, s));
    double D[MOST_STAGES], S[MOST_STAGES], T[MOST_STAGES], M[MOST_STAGES * MOST_STAGES];
    int by_blocks = 1;

    if (family == FIRK_LOBATTO && s > 3) {
        ck_assert_int_eq(firk_solvability_certificate(analysis, D, S, T, &by_blocks),
                         FIRK_ERR_UNSUPPORTED);
    } else {
        ASSERT_OK(firk_solvability_certificate(analysis, D, S, T, &by_blocks));
        ck_assert_int_eq(by_blocks, 0);
        solvability_matrix(s, tableau->A, D, S, T, M);
        ck_assert_double_ge(firk_least_eigenvalue(s, M), -1e-12);
        for (int i = 0; i < s; i++)
            ck_assert_double_eq_tol(T[i], family == FIRK_LOBATTO && s == 3 && i != 1, 1e-6);
    }
    if (family == FIRK_LOBATTO && s == 3)
        assert_example_2_5(tableau->A, D, S, T);
    firk_analysis_destroy(analysis);
    firk_tableau_destroy(tableau);
}
END_TEST

/* For the theta method 1 - theta z must not vanish: theta beta h < 1 - alpha / (theta h). */
START_TEST(step_limits_are_sharp_for_the_theta_method)
{
    static const struct {
        const char *text;
        double alpha, beta, h_min, h_max;
    } cases[] = {
        {"1/2 | 1/2\n| 1", 0, 3, 0, 2.0 / 3}, {"1/2 | 1/2\n| 1", 3, 0, 6, INFINITY},
        {"1 | 1\n| 1", 0.16, 1, 0.2, 0.8},    {"1 | 1\n| 1", -2, 1, 0, 2},
        {"1 | 1\n| 1", 2, -1, 1, INFINITY},   {"1 | 1\n| 1", 1, 1, 0, 0},
        {"1 | 1\n| 1", 0, 0, 0, INFINITY},    {"-1 | -1\n| 1", -5, 0, 0, 5},
        {"-1 | -1\n| 1", 0, 0, 0, 0},         {trapezoidal, 0, 1e9, 0, 2e-9},
        {classical_rk4, 1, 1, 0, INFINITY},
    };
    firk_analysis *analysis = analysis_of(typed(cases[_i].text));
    double h_min = -1, h_max = -1;

    ASSERT_OK(firk_solvable_steps(analysis, cases[_i].alpha, cases[_i].beta, &h_min, &h_max));
    ck_assert(h_min >= cases[_i].h_min && h_min <= 1.001 * cases[_i].h_min);
    ck_assert(h_max <= cases[_i].h_max && h_max >= 0.999 * cases[_i].h_max);
    firk_analysis_destroy(analysis);
}
END_TEST

/* Example 2.6 of Hundsdorfer and Spijker, and Corollary 2.5 of Kraaijevanger and Spijker. */
START_TEST(a_class_sets_the_step_limits)
{
    firk_analysis *lobatto = analysis_of(builtin(FIRK_LOBATTO, 5));
    firk_analysis *rule = analysis_of(typed(trapezoidal));
    double h_min = -1, h = -1;

    ASSERT_OK(firk_solvable_steps(lobatto, 0, -1e-9, &h_min, &h));
    ck_assert(h_min == 0 && isinf(h));
    ASSERT_OK(firk_contractive_step(lobatto, 0, &h));
    ck_assert(isinf(h));
    ASSERT_OK(firk_contractive_step(lobatto, 1, &h));
    ck_assert_double_eq(h, 0);
    ASSERT_OK(firk_contractive_step(rule, -0.05, &h));
    ck_assert_double_eq_tol(h, 0.2, 1e-12);
    ASSERT_OK(firk_contractive_step(rule, 0, &h));
    ck_assert_double_eq(h, 0);
    firk_analysis_destroy(lobatto);
    firk_analysis_destroy(rule);
}
END_TEST

static void assert_refusal(const firk_analysis *analysis, firk_status status, const char *cause)
{
    ck_assert_int_eq(status, FIRK_ERR_ARGUMENT);
    ck_assert_ptr_nonnull(strstr(firk_analysis_message(analysis), cause));
}

START_TEST(wrong_arguments_are_named)
{
    firk_analysis *a = analysis_of(typed(trapezoidal)), *none = a;
    const double not_finite[4] = {0, NAN}, pole[4] = {0, 0, 2, 0};
    double x = 7;
    char message[80] = "";

    ck_assert_int_eq(firk_analysis_create(&none, NULL, message, sizeof message), FIRK_ERR_ARGUMENT);
    ck_assert(!none && strstr(message, "NULL"));
    assert_refusal(NULL, firk_contractive_step(NULL, 0, &x), "no analysis");
    assert_refusal(a, firk_stability_function(a, NULL, NULL), "NULL");
    assert_refusal(a, firk_contractive_step(a, NAN, &x), "alpha");
    assert_refusal(a, firk_solvable_steps(a, -1, -1, &x, &x), "no f is in the class");
    assert_refusal(a, firk_gain_certificate(a, "svs", 0, 0, 1, &x, NULL), "for 3 stages");
    assert_refusal(a, firk_gain_certificate(a, "best", 0, 0, 1, &x, NULL), "valid are");
    assert_refusal(a, firk_gain_certificate(a, "auto", 0, 0, 0, &x, NULL), "step size");
    assert_refusal(a, firk_gain_witness(a, "values", 0, 0, 1, -1, &x, NULL), "stiffness");
    assert_refusal(a, firk_amplification(a, "values", not_finite, &x, NULL), "Z[1]");
    ck_assert_int_eq(firk_amplification(a, "values", pole, &x, NULL), FIRK_ERR_SINGULAR);
    ck_assert_double_eq(x, 7);
    ck_assert_double_nan(firk_analysis_figure(NULL, FIRK_RADIUS));
    ck_assert_double_nan(firk_analysis_figure(a, (firk_figure)99));
    ck_assert_int_eq(firk_analysis_answer(a, (firk_property)99), FIRK_UNKNOWN);
    firk_analysis_destroy(a);
    firk_analysis_destroy(NULL);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, builtin_methods_have_their_textbook_properties, 0, 12);
    tcase_add_loop_test(tests, other_methods_have_their_known_properties, 0, COUNT(known));
    tcase_add_loop_test(tests, a_narrow_peak_on_the_axis_spoils_a_stability, 0, 2);
    tcase_add_loop_test(tests, extrapolation_reaches_its_order_through_the_trees, 1, 9);
    tcase_add_loop_test(tests, coefficients_typed_to_fewer_digits_keep_their_properties, 0, 3);
    tcase_add_loop_test(tests, solvability_certificates_hold, 0, 12);
    tcase_add_loop_test(tests, step_limits_are_sharp_for_the_theta_method, 0, 11);
    tcase_add_test(tests, a_class_sets_the_step_limits);
    tcase_add_test(tests, wrong_arguments_are_named);
}
