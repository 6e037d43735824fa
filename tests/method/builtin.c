/* The built-in tableaux and their spectral data, against the conditions that define them. */
#include "method/scheme.h"
#include "support/testing.h"

#include <float.h>
#include <math.h>

enum {
    METHODS = FIRK_FAMILIES * FIRK_MAX_BUILTIN_STAGES
};

/* The loop index as a method; the place of 1-stage Lobatto IIIC goes to the 2-stage one. */
static const firk_scheme *method(int index)
{
    const int family = index % FIRK_FAMILIES;
    const int s = 1 + index / FIRK_FAMILIES;

    return &firk_schemes[family][family == FIRK_LOBATTO && s == 1 ? 2 : s];
}

/* p, eta and zeta of B(p), C(eta), D(zeta), less 2s, s and s: Hairer and Wanner, Table IV.5.13. */
static const int shortfall[FIRK_FAMILIES][3] = {[FIRK_RADAU] = {1, 0, 1},
                                                [FIRK_GAUSS] = {0, 0, 0},
                                                [FIRK_LOBATTO] = {2, 1, 1},
                                                [FIRK_RADAU_IA] = {1, 1, 0}};

/* sum_j weights_j c_j^(k-1) - end^k / k */
static double quadrature_error(const firk_tableau *m, const double *weights, double end, int k)
{
    long double sum = -powl(end, k) / k;

    for (int j = 0; j < m->s; j++)
        sum += weights[j] * powl(m->c[j], k - 1);
    return (double)fabsl(sum);
}

START_TEST(weights_reach_the_stated_order_and_no_more)
{
    const firk_scheme *scheme = method(_i);
    const firk_tableau *m = &scheme->tableau;

    ck_assert_int_eq(scheme->order, 2 * m->s - shortfall[m->family][0]);
    for (int k = 1; k <= scheme->order; k++)
        ck_assert_double_le(quadrature_error(m, m->b, 1, k), DBL_EPSILON);
    ck_assert_double_ge(quadrature_error(m, m->b, 1, scheme->order + 1), 1e-12);
}
END_TEST

START_TEST(rows_meet_condition_c)
{
    const firk_tableau *m = &method(_i)->tableau;

    for (int k = 1; k <= m->s - shortfall[m->family][1]; k++)
        for (int i = 0; i < m->s; i++)
            ck_assert_double_le(quadrature_error(m, &m->A[(ptrdiff_t)i * m->s], m->c[i], k),
                                DBL_EPSILON);
}
END_TEST

START_TEST(columns_meet_condition_d)
{
    const firk_tableau *m = &method(_i)->tableau;

    for (int k = 1; k <= m->s - shortfall[m->family][2]; k++)
        for (int j = 0; j < m->s; j++) {
            long double sum = -m->b[j] * (1 - powl(m->c[j], k)) / k;
            for (int i = 0; i < m->s; i++)
                sum += m->b[i] * powl(m->c[i], k - 1) * m->A[i * m->s + j];
            ck_assert_double_le((double)fabsl(sum), DBL_EPSILON);
        }
}
END_TEST

/* Each entry of X Y equals that of Z, to the rounding of the factors. */
static void check_product(int s, const double *X, const double *Y, const double *Z)
{
    for (int i = 0; i < s; i++)
        for (int j = 0; j < s; j++) {
            long double sum = -Z[i * s + j];
            long double size = DBL_EPSILON;
            for (int k = 0; k < s; k++) {
                sum += (long double)X[i * s + k] * Y[k * s + j];
                size += fabs(X[i * s + k] * Y[k * s + j]);
            }
            ck_assert_ldouble_le(fabsl(sum), 2 * DBL_EPSILON * size);
        }
}

START_TEST(eigenvectors_diagonalise_the_inverse_of_a)
{
    const firk_scheme *m = method(_i);
    const int s = m->tableau.s;
    double identity[FIRK_MAX_BUILTIN_STAGES * FIRK_MAX_BUILTIN_STAGES] = {0};
    double L[FIRK_MAX_BUILTIN_STAGES * FIRK_MAX_BUILTIN_STAGES] = {0};

    for (int i = 0; i < s; i++)
        identity[i * s + i] = 1;
    for (int k = 0, i = 0; k < m->shifts; k++, i++) {
        L[i * s + i] = m->re[k];
        if (m->im[k] != 0) {
            L[i * s + i + 1] = -m->im[k];
            L[(i + 1) * s + i] = m->im[k];
            L[(i + 1) * s + i + 1] = m->re[k];
            i++;
        }
    }
    check_product(s, m->tableau.A, m->A_inverse, identity);
    check_product(s, m->T, m->T_inverse, identity);
    check_product(s, m->A_inverse, m->T, m->T_slopes);
    check_product(s, m->T, L, m->T_slopes);
}
END_TEST

START_TEST(three_stage_methods_have_their_published_coefficients)
{
    const double lobatto[] = {1. / 6,   -1. / 3, 1. / 6, 1. / 6, 5. / 12,
                              -1. / 12, 1. / 6,  2. / 3, 1. / 6};
    const firk_tableau *radau = firk_builtin_tableau(FIRK_RADAU, 3);

    for (int i = 0; i < 9; i++)
        ck_assert_double_eq(firk_builtin_tableau(FIRK_LOBATTO, 3)->A[i], lobatto[i]);
    ck_assert_double_eq(radau->c[0], (double)((4 - sqrtl(6)) / 10));
    ck_assert_double_eq(radau->A[1], (double)((296 - 169 * sqrtl(6)) / 1800));
    ck_assert_double_eq(firk_schemes[FIRK_RADAU][3].re[0], (double)(3 + cbrtl(9) - cbrtl(3)));
}
END_TEST

START_TEST(methods_out_of_range_do_not_exist)
{
    ck_assert_ptr_null(firk_builtin_tableau(FIRK_LOBATTO, 1));
    ck_assert_ptr_null(firk_builtin_tableau(FIRK_RADAU, 0));
    ck_assert_ptr_null(firk_builtin_tableau(FIRK_GAUSS, FIRK_MAX_BUILTIN_STAGES + 1));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, weights_reach_the_stated_order_and_no_more, 0, METHODS);
    tcase_add_loop_test(tests, rows_meet_condition_c, 0, METHODS);
    tcase_add_loop_test(tests, columns_meet_condition_d, 0, METHODS);
    tcase_add_loop_test(tests, eigenvectors_diagonalise_the_inverse_of_a, 0, METHODS);
    tcase_add_test(tests, three_stage_methods_have_their_published_coefficients);
    tcase_add_test(tests, methods_out_of_range_do_not_exist);
}
