/* Jacobians as users really store them, differences at awkward states, and sizes. */
#include "solver/fixture.h"

#include <sunmatrix/sunmatrix_sparse.h>

#include <stdlib.h>
#include <string.h>

static SUNMatrix sparse_matrix(run *r, int capacity, int order)
{
    const int n = r->problem.n;

    return own_matrix(r, SUNSparseMatrix(n, n, capacity, order, r->context));
}

typedef struct {
    int order;
    sunindextype pointers[3], indices[4];
    double values[4];
} layout;

static void lay_out(SUNMatrix J, const layout *stored)
{
    memcpy(SM_INDEXPTRS_S(J), stored->pointers, sizeof stored->pointers);
    for (int k = 0; k < SM_NNZ_S(J); k++) {
        SM_INDEXVALS_S(J)[k] = stored->indices[k];
        SM_DATA_S(J)[k] = stored->values[k];
    }
}

static int laid_out_jacobian(UNUSED double t, UNUSED N_Vector y, UNUSED N_Vector fy, SUNMatrix J,
                             void *data, UNUSED N_Vector a, UNUSED N_Vector b, UNUSED N_Vector c)
{
    lay_out(J, ((run *)data)->data);
    return 0;
}

/* J = (1, a; 1, 0) */
EQUATIONS(no_second_diagonal)
{
    out[0] = y[0] + r->a * y[1];
    out[1] = y[0];
    return 0;
}

static run *start_laid_out(int index, const layout *stored, int capacity, firk_status *status)
{
    run *r = start(families[index / 2],
                   (problem){.f = no_second_diagonal, .n = 2, .y0 = (double[]){2, 1}});
    SUNMatrix J = sparse_matrix(r, capacity, stored->order);

    r->a = 2;
    r->data = (void *)stored;
    lay_out(J, stored);
    ok(r, firk_set_options(r->solver, "linear=klu"));
    *status = firk_set_jacobian(r->solver, J, index % 2 ? laid_out_jacobian : NULL);
    return r;
}

START_TEST(any_legal_storage_gives_the_same_result)
{
    static const layout layouts[] = {{CSC_MAT, {0, 2, 3}, {0, 1, 0}, {1, 1, 2}},
                                     {CSR_MAT, {0, 2, 3}, {0, 1, 0}, {1, 2, 1}},
                                     {CSR_MAT, {0, 2, 3}, {1, 0, 0}, {2, 1, 1}},
                                     {CSC_MAT, {0, 2, 4}, {1, 0, 1, 0}, {1, 1, 0, 2}},
                                     {CSC_MAT, {0, 0, 0}, {0}, {0}}};
    long iterations = 0;

    for (int k = 0; k < LENGTH(layouts); k++) {
        const int stored = (int)layouts[k].pointers[2];
        firk_status status = FIRK_OK;
        run *r = start_laid_out(_i, &layouts[k], stored ? stored : 1, &status);

        ok(r, status);
        reach(r, 2);
        expect_value(r, 0, 2 * exp(4), 100);
        expect_value(r, 1, exp(4), 100);
        iterations = k == 0 ? count(r, FIRK_ITERATIONS) : iterations;
        if (stored) /* a misread Jacobian would cost iterations, not accuracy */
            ck_assert_int_le(labs(count(r, FIRK_ITERATIONS) - iterations), iterations / 5);
        finish(r);
    }
}
END_TEST

START_TEST(an_illegal_storage_is_refused_with_the_place)
{
    static const layout layouts[] = {{CSC_MAT, {0, 2, 3}, {0, 1, 7}, {1, 1, 2}},
                                     {CSR_MAT, {0, 2, 3}, {0, 1, -1}, {1, 2, 1}},
                                     {CSC_MAT, {0, 3, 2}, {0, 1, 0}, {1, 1, 2}},
                                     {CSC_MAT, {0, 2, 9}, {0, 1, 0}, {1, 1, 2}}};
    static const char *const places[] = {"column 1", "row 1", "column 1", "9"};

    for (int k = 0; k < LENGTH(layouts); k++) {
        firk_status status = FIRK_OK;
        run *r = start_laid_out(_i, &layouts[k], 3, &status);

        if (_i % 2)
            expect(r, advance(r, 1), FIRK_ERR_JACOBIAN, places[k]);
        else
            expect(r, status, FIRK_ERR_ARGUMENT, places[k]);
        ok(r, firk_set_jacobian(r->solver, NULL, NULL));
        reach(r, 1);
        finish(r);
    }
}
END_TEST

/* Adds a negligible entry in one of two empty places, by turns: as many entries, elsewhere. */
EQUATIONS(wandering_jacobian)
{
    robertson_jacobian(t, y, out, r);
    out[count(r, FIRK_JACOBIANS) % 2 ? 6 : 8] = 1e-300;
    return 0;
}

START_TEST(a_pattern_that_changes_gives_the_dense_result)
{
    run *dense = start(families[_i / 2], robertson());

    dense->jacobian = robertson_jacobian;
    ok(dense, firk_set_jacobian(dense->solver, matrix_of(dense, DENSE, NULL), call_jacobian));
    reach(dense, 1e5);
    for (storage kind = BY_COLUMNS; kind <= BY_ROWS; kind++) {
        run *r = start(families[_i / 2], robertson());

        r->jacobian = _i % 2 ? wandering_jacobian : robertson_jacobian;
        ok(r, firk_set_options(r->solver, "linear=klu"));
        ok(r, firk_set_jacobian(r->solver, matrix_of(r, kind, NULL), call_jacobian));
        reach(r, 1e5);
        for (int i = 0; i < 3; i++)
            expect_value(r, i, dense->v[i], 20);
        ck_assert_int_le(count(r, FIRK_STEPS), 3 * count(dense, FIRK_STEPS));
        finish(r);
    }
    finish(dense);
}
END_TEST

START_TEST(a_diagonal_pattern_survives_changes_of_order)
{
    problem p = decay(2);

    p.y0 = (double[]){1, -3};
    run *r = start(families[_i], p);
    r->a = -1;
    ok(r, firk_set_options(r->solver, "linear=klu"));
    ok(r, firk_set_jacobian(r->solver, matrix_of(r, BY_COLUMNS, (double[]){1, 0, 0, 1}), NULL));
    set_tolerances(r, 1e-11, 1e-11);
    reach(r, 5);
    ok(r, firk_set_options(r->solver, "stages=2"));
    reach(r, firk_get_quantity(r->solver, FIRK_TIME) + 1e-3);
    ok(r, firk_set_options(r->solver, "stages=auto"));
    reach(r, 10);
    expect_value(r, 1, -3 * exp(10), 100);
    finish(r);
}
END_TEST

/* Two stiff components of sizes a and 1 / a follow cos t, and nothing depends on a third. */
EQUATIONS(far_apart)
{
    out[0] = -1e5 * (y[0] - r->a * cos(t)) - r->a * sin(t);
    out[1] = -1e5 * (pow(y[1] * r->a, 3) - pow(2 + cos(t), 3)) / r->a - sin(t) / r->a;
    out[2] = y[0] / r->a;
    return 0;
}

START_TEST(differences_work_at_any_size_of_state)
{
    run *r =
        start(families[_i], (problem){.f = far_apart, .n = 3, .y0 = (double[]){1e20, 3e-20, 0}});

    r->a = 1e20;
    r->atol = 0;
    ok(r, firk_set_vector_tolerances(r->solver, 1e-6, vector_of(r, (double[]){1e11, 1e-29, 1e-9})));
    reach(r, 1);
    expect_value(r, 0, 1e20 * cos(1), 100);
    expect_value(r, 1, 1e-20 * (2 + cos(1)), 100);
    expect_value(r, 2, sin(1), 100);
    ck_assert_int_lt(count(r, FIRK_STEPS), 2000);
    finish(r);
}
END_TEST

/* The first and the last equation feel each other only from t = 1 on, and then stiffly. */
EQUATIONS(late_coupling)
{
    for (int i = 0; i < r->problem.n; i++)
        out[i] = -y[i];
    out[0] -= 1e6 * pow(fmax(t - 1, 0), 2) * (y[0] - y[3]);
    out[3] -= 1e6 * pow(fmax(t - 1, 0), 2) * (y[3] - y[0]);
    return 0;
}

START_TEST(a_detected_pattern_grows_with_the_equations)
{
    run *r = start(forms[_i], (problem){.f = late_coupling, .n = 4, .y0 = (double[]){1, 1, 1, 3}});

    ok(r, firk_set_options(r->solver, "linear=klu pattern=detect"));
    reach(r, 3);
    expect_value(r, 0, 2 * exp(-3), 100);
    ck_assert_int_lt(count(r, FIRK_STEPS), 2000); /* without the coupling it would take millions */
    finish(r);
}
END_TEST

START_TEST(a_matrix_that_cannot_fit_is_refused_at_once)
{
    run *r = start("linear=dense", (problem){.f = decay(1).f, .n = _i ? 2000 : 1000000});

    if (_i)
        ok(r, firk_set_options(r->solver, "max_memory=1"));
    expect(r, advance(r, 1), FIRK_ERR_MEMORY, "dense");
    ck_assert_int_le(count(r, FIRK_RHS_EVALS), 2);
    if (_i) {
        ok(r, firk_set_options(r->solver, "linear=krylov"));
        reach(r, 1);
    }
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_legal_storage_gives_the_same_result, 0, 2 * FAMILIES);
    tcase_add_loop_test(tests, an_illegal_storage_is_refused_with_the_place, 0, 2 * FAMILIES);
    tcase_add_loop_test(tests, a_pattern_that_changes_gives_the_dense_result, 0, 2 * FAMILIES);
    tcase_add_loop_test(tests, a_diagonal_pattern_survives_changes_of_order, 0, FAMILIES);
    tcase_add_loop_test(tests, differences_work_at_any_size_of_state, 0, FAMILIES);
    tcase_add_loop_test(tests, a_detected_pattern_grows_with_the_equations, 0, FORMS);
    tcase_add_loop_test(tests, a_matrix_that_cannot_fit_is_refused_at_once, 0, 2);
}
