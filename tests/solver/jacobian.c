/* firk_get_jacobian. */
#include "solver/fixture.h"
#include "solver/user_solvers.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <stdlib.h>

enum {
    N = 3
};

/* J = [-(100 + t) 0 0; 3 -4 0; 0 2 -5] tells its own time, and is not symmetric. */
EQUATIONS(chain)
{
    out[0] = -(100 + t) * (y[0] - cos(t));
    out[1] = 3 * y[0] - 4 * y[1];
    out[2] = 2 * y[1] - 5 * y[2];
    return 0;
}

EQUATIONS(chain_jacobian)
{
    out[0] = -(100 + t);
    out[3] = 3;
    out[4] = -4;
    out[7] = 2;
    out[8] = -5;
    r->a = t;
    r->b = (double)count(r, FIRK_STEPS);
    return 0;
}

static run *start_chain(const char *options, vector_kind kind)
{
    static const double y0[N] = {1, 1, 1};
    run *r = start(options, (problem){chain, N, y0, 1, kind});

    r->jacobian = chain_jacobian;
    return r;
}

static void expect_chain_jacobian(run *r, SUNMatrix J, double t)
{
    double x[N] = {1, 10, 100}, Jx[N] = {0};
    N_Vector in = N_VMake_Serial(N, x, r->context), out = N_VMake_Serial(N, Jx, r->context);

    ck_assert_int_eq(SUNMatMatvec(J, in, out), 0);
    ck_assert_double_eq_tol(Jx[0], -(100 + t), 1e-3);
    ck_assert_double_eq_tol(Jx[1], 3 - 40, 1e-3);
    ck_assert_double_eq_tol(Jx[2], 20 - 500, 1e-3);
    N_VDestroy(in);
    N_VDestroy(out);
}

START_TEST(a_difference_jacobian_goes_into_any_storage)
{
    run *r = start_chain("", SERIAL);
    SUNMatrix J = matrix_of(r, (storage)_i, NULL);
    double t = NAN;
    long steps = -1;

    expect(r, firk_get_jacobian(r->solver, J, &t, &steps), FIRK_ERR_ARGUMENT, "no Jacobian");
    for (int t_out = 2; t_out < 6; t_out++) {
        reach(r, t_out);
        ok(r, firk_get_jacobian(r->solver, J, &t, &steps));
        ck_assert(t >= 1 && steps >= 0 && steps <= count(r, FIRK_STEPS));
        expect_chain_jacobian(r, J, t);
    }
    finish(r);
}
END_TEST

/* firk's own solver, the user's, and the user's on a vector that has no array. */
START_TEST(the_jacobian_is_that_of_the_last_callback)
{
    run *r = start_chain("", _i == 2 ? MANY : SERIAL);
    SUNMatrix given = matrix_of(r, DENSE, NULL), J = matrix_of(r, DENSE, NULL);
    double t = NAN;
    long steps = -1;

    ok(r, firk_set_jacobian(r->solver, given, call_jacobian));
    if (_i > 0) {
        r->linear_solver = user_solver(r, USER_SWEEPS);
        ok(r, firk_set_linear_solver(r->solver, r->linear_solver));
    }
    reach(r, 5);
    ok(r, firk_get_jacobian(r->solver, J, &t, &steps));
    ck_assert(t == r->a && (double)steps == r->b);
    expect_chain_jacobian(r, J, t);
    expect(r, firk_get_jacobian(r->solver, given, NULL, NULL), _i ? FIRK_ERR_ARGUMENT : FIRK_OK,
           _i ? "clone" : "");
    if (_i == 2)
        expect(r, firk_get_jacobian(r->solver, matrix_of(r, BAND, NULL), NULL, NULL),
               FIRK_ERR_ARGUMENT, "kind");
    ok(r, firk_set_jacobian(r->solver, given, call_jacobian));
    expect(r, firk_get_jacobian(r->solver, J, NULL, NULL), FIRK_ERR_ARGUMENT, "no Jacobian");
    finish(r);
}
END_TEST

START_TEST(a_matrix_that_cannot_hold_it_is_refused)
{
    run *r = start_chain("", SERIAL);
    SUNMatrix custom = SUNMatNewEmpty(r->context);

    reach(r, 2);
    expect(
        r,
        firk_get_jacobian(r->solver, own_matrix(r, SUNDenseMatrix(2, 2, r->context)), NULL, NULL),
        FIRK_ERR_ARGUMENT, "J is 2 x 2");
    expect(
        r,
        firk_get_jacobian(r->solver, own_matrix(r, SUNBandMatrix(N, 1, 0, r->context)), NULL, NULL),
        FIRK_ERR_ARGUMENT, "outside the band");
    expect(r, firk_get_jacobian(r->solver, custom, NULL, NULL), FIRK_ERR_ARGUMENT, "not dense");
    ck_assert_int_eq(firk_get_jacobian(NULL, NULL, NULL, NULL), FIRK_ERR_ARGUMENT);
    reach(r, 3);
    SUNMatFreeEmpty(custom);
    finish(r);
}
END_TEST

/* What SUNDIALS 7 makes when there is no memory for the entries. */
static SUNMatrix clone_without_entries(SUNMatrix A)
{
    SUNMatrix clone = SUNDenseMatrix(N, N, A->sunctx);

    free(SM_DATA_D(clone));
    SM_DATA_D(clone) = NULL;
    return clone;
}

START_TEST(a_matrix_without_entries_is_a_lack_of_memory)
{
    run *r = start_chain("", _i ? MANY : SERIAL);
    SUNMatrix given = matrix_of(r, DENSE, NULL);

    ok(r, firk_set_jacobian(r->solver, given, call_jacobian));
    if (_i) {
        given->ops->clone = clone_without_entries;
        r->linear_solver = user_solver(r, USER_SWEEPS);
        ok(r, firk_set_linear_solver(r->solver, r->linear_solver));
        expect(r, firk_advance(r->solver, 2, r->y, NULL), FIRK_ERR_MEMORY, "copy of the Jacobian");
    } else {
        SUNMatrix J = own_matrix(r, clone_without_entries(given));

        reach(r, 2);
        expect(r, firk_get_jacobian(r->solver, J, NULL, NULL), FIRK_ERR_MEMORY, "entries of J");
    }
    finish(r);
}
END_TEST

START_TEST(a_matrix_free_solver_holds_none)
{
    run *r = start_chain("linear=krylov", MANY);

    reach(r, 2);
    expect(r, firk_get_jacobian(r->solver, NULL, NULL, NULL), FIRK_ERR_ARGUMENT, "no Jacobian");
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_difference_jacobian_goes_into_any_storage, 0, STORAGES);
    tcase_add_loop_test(tests, the_jacobian_is_that_of_the_last_callback, 0, 3);
    tcase_add_test(tests, a_matrix_that_cannot_hold_it_is_refused);
    tcase_add_loop_test(tests, a_matrix_without_entries_is_a_lack_of_memory, 0, 2);
    tcase_add_test(tests, a_matrix_free_solver_holds_none);
}
