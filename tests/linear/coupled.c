/* The whole Newton matrix of a tableau. */
#include "fixture.h"

#include "base/vector.h"
#include "linear/kronecker.h"

enum {
    STAGES = 3
};

/* Singular, with an explicit first stage: the three-stage Lobatto IIIA method. */
static const double A[STAGES * STAGES] = {0,         0,       0,       5.0 / 24, 1.0 / 3,
                                          -1.0 / 24, 1.0 / 6, 2.0 / 3, 1.0 / 6};

/* The largest entry of b_i - M x_i + h J_i sum_j A_ij x_j. */
static double residual(fixture *f, const matrix *J, double h)
{
    double *mixed = column(f, f->x, STAGES);
    double *of_J = column(f, f->x, STAGES + 1);
    double *of_M = column(f, f->x, STAGES + 2);
    double largest = 0;

    for (int i = 0; i < STAGES; i++) {
        firk_combine(&f->model.space, (firk_block){mixed, NULL},
                     (firk_coefficients){1, STAGES, A + i * STAGES}, f->x);
        multiply(&J[i], of_J, mixed);
        multiply(&f->M, of_M, column(f, f->x, i));
        for (int k = 0; k < f->J.n; k++) {
            const double r = column(f, f->b, i)[k] - of_M[k] + h * of_J[k];

            largest = isnan(r) ? INFINITY : fmax(largest, fabs(r));
        }
    }
    return largest;
}

/* Each stage has a Jacobian with a pattern of its own. */
START_TEST(it_solves_with_one_jacobian_for_each_stage)
{
    const firk_linear_settings settings = {.kind = _i % 5};
    const int n = _i < 5 ? 3 : 41;
    firk_kronecker *kronecker = NULL;
    matrix J[STAGES];
    uint64_t seed = 1;
    fixture f;

    for (int i = 0; i < STAGES; i++)
        J[i] = scattered_matrix(n, 2, &seed);
    open_fixture(&f, J[0]);
    give_mass(&f, mass_like(&f.J), DENSE);
    give_jacobian(&f, BY_ROWS, true);
    assert_ok(&f, firk_kronecker_create(&kronecker, &f.model, &settings, STAGES, A));
    for (int i = 0; i < STAGES; i++) {
        f.J = J[i];
        assert_ok(&f, firk_kronecker_update(kronecker, i ? i : -1, &f.point));
    }
    ck_assert_str_ne(firk_kronecker_name(kronecker), "auto");
    assert_ok(&f, firk_kronecker_factor(kronecker, 0.7));
    firk_copy(&f.model.space, STAGES, f.x, f.b);
    assert_ok(&f, firk_kronecker_solve(kronecker, f.x));
    ck_assert_double_le(residual(&f, J, 0.7), 1e-12);
    firk_kronecker_destroy(kronecker);
    free(J[0].at);
    free(J[1].at);
    close_fixture(&f);
}
END_TEST

START_TEST(it_says_what_it_cannot_do)
{
    firk_linear_settings settings = {.kind = FIRK_LINEAR_KRYLOV};
    firk_kronecker *kronecker = NULL;
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, band_matrix(4, 1, 1, &seed));
    give_mass(&f, singular_mass(4, 2), BAND);
    give_jacobian(&f, BAND, true);
    ck_assert_int_eq(firk_kronecker_create(&kronecker, &f.model, &settings, STAGES, A),
                     FIRK_ERR_UNSUPPORTED);
    assert_says(&f, "the coupled system needs linear=dense");
    settings.kind = FIRK_LINEAR_AUTO;
    assert_ok(&f, firk_kronecker_create(&kronecker, &f.model, &settings, STAGES, A));
    assert_ok(&f, firk_kronecker_update(kronecker, -1, &f.point));
    ck_assert_int_eq(firk_kronecker_factor(kronecker, 1), FIRK_RETRY);
    assert_says(&f, "row 0 is zero");
    firk_kronecker_destroy(kronecker);
    close_fixture(&f);
}
END_TEST

/* Some of the new entries hide behind others of their colour, and only a recheck finds those. */
START_TEST(a_recheck_finds_an_entry_outside_the_given_pattern)
{
    const firk_linear_settings settings = {0};
    firk_kronecker *kronecker = NULL;
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, grid_matrix(10, 2, 1, &seed));
    give_mass(&f, mass_like(&f.J), BY_ROWS);
    give_jacobian(&f, BY_COLUMNS, false);
    put(&f.J, 34, 60 + _i, 1);
    multiply(&f.J, column(&f, f.point.f, 0), column(&f, f.point.y, 0));
    assert_ok(&f, firk_kronecker_create(&kronecker, &f.model, &settings, STAGES, A));
    for (int k = 0; k < 2; k++) {
        firk_kronecker_recheck(kronecker);
        assert_ok(&f, firk_kronecker_update(kronecker, -1, &f.point));
    }
    assert_ok(&f, firk_kronecker_factor(kronecker, 0.7));
    firk_copy(&f.model.space, STAGES, f.x, f.b);
    assert_ok(&f, firk_kronecker_solve(kronecker, f.x));
    ck_assert_double_le(residual(&f, (matrix[]){f.J, f.J, f.J}, 0.7), 1e-5);
    firk_kronecker_destroy(kronecker);
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, it_solves_with_one_jacobian_for_each_stage, 0, 10);
    tcase_add_test(tests, it_says_what_it_cannot_do);
    tcase_add_loop_test(tests, a_recheck_finds_an_entry_outside_the_given_pattern, 0, 10);
}
