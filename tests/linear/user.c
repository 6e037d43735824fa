/* The user's own SUNLinearSolver, of each type. */
#include "callbacks.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>

/* A solver that reads a sparse matrix, or the fixture itself, and does Richardson's iteration. */
typedef struct {
    SUNLinearSolver_Type type;
    fixture *f;
    int flag;
} relaxation;

static SUNLinearSolver_Type type_of(SUNLinearSolver solver)
{
    return ((relaxation *)solver->content)->type;
}

static int relax(SUNLinearSolver solver, SUNMatrix W, N_Vector x, N_Vector b, double tolerance)
{
    const relaxation *self = solver->content;
    N_Vector product = N_VClone(x);
    double gamma = 0;

    (void)tolerance;
    ck_assert(firk_linear_get_point(self->f->linear, NULL, NULL, NULL, &gamma));
    for (int sweep = 0; sweep < 200; sweep++) {
        if (W) {
            SUNMatMatvec(W, x, product);
        } else {
            multiply(&self->f->J, N_VGetArrayPointer(product), N_VGetArrayPointer(x));
            N_VLinearSum(1, x, -gamma, product, product);
        }
        N_VLinearSum(1, b, -1, product, product);
        N_VLinearSum(1, x, 0.25, product, x);
    }
    N_VDestroy(product);
    return self->flag;
}

static SUNLinearSolver relaxation_solver(relaxation *self)
{
    SUNLinearSolver solver = SUNLinSolNewEmpty(test_context());

    solver->content = self;
    solver->ops->gettype = type_of;
    solver->ops->solve = relax;
    return solver;
}

static void finish(fixture *f)
{
    SUNLinearSolver solver = f->model.linear_solver;

    close_fixture(f);
    if (solver->ops->free)
        SUNLinSolFree(solver);
    else
        SUNLinSolFreeEmpty(solver);
}

static void use_direct(fixture *f, format kind, bool callback)
{
    N_Vector like = N_VNew_Serial(f->J.n, test_context());

    give_jacobian(f, kind, callback);
    f->model.linear_solver =
        (kind == DENSE ? SUNLinSol_Dense : SUNLinSol_Band)(like, f->storage, test_context());
    N_VDestroy(like);
}

START_TEST(a_direct_solver_gets_the_newton_matrix)
{
    const bool callback = _i / 2 % 2;
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, band_matrix(30, 2, 2, &seed));
    if (_i >= 4)
        give_mass(&f, mass_like(&f.J), BY_ROWS);
    use_direct(&f, _i % 2 ? BAND : DENSE, callback);
    ck_assert_int_eq(start(&f, FIRK_LINEAR_KLU), FIRK_ERR_UNSUPPORTED);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));

    const firk_linear_traits *traits = firk_linear_get_traits(f.linear);

    ck_assert(!strcmp(traits->name, "user") && !traits->iterative && !traits->complex_shifts);
    for (int k = 1; k <= 2; k++)
        ck_assert_double_le(error_at(&f, k, 3, 0.1), callback ? 1e-13 : 1e-6);
    ck_assert_int_eq(f.model.counts[FIRK_JACOBIANS], 1);

    const firk_linear_costs costs = firk_linear_get_costs(f.linear, 3, false);

    ck_assert_double_gt(costs.factor, costs.solve);
    finish(&f);
}
END_TEST

START_TEST(a_direct_solver_that_cannot_serve_says_why)
{
    const firk_shifts shift = real_shift(2);
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, band_matrix(8, 0, 0, &seed));
    f.J.at[5].value = 2;
    use_direct(&f, BAND, true);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));
    ck_assert_int_eq(firk_linear_factor(f.linear, &shift), FIRK_RETRY);
    assert_says(&f, "singular (its last flag, often the column from 1, is 6)");
    give_mass(&f, band_matrix(8, 1, 1, &seed), DENSE);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));
    ck_assert_int_eq(firk_linear_factor(f.linear, &shift), FIRK_ERR_ARGUMENT);
    assert_says(&f, "outside the band");
    assert_ok(&f, firk_model_set_jacobian(&f.model, NULL, NULL));
    ck_assert_int_eq(start(&f, FIRK_LINEAR_AUTO), FIRK_ERR_ARGUMENT);
    assert_says(&f, "needs a matrix");
    finish(&f);
}
END_TEST

/* The Jacobian lacks its diagonal, so the matrix has to grow. */
START_TEST(a_solver_of_any_type_gets_its_sparse_matrix)
{
    static const SUNLinearSolver_Type types[] = {
        SUNLINEARSOLVER_DIRECT, SUNLINEARSOLVER_MATRIX_ITERATIVE, SUNLINEARSOLVER_MATRIX_EMBEDDED};
    matrix J = {.n = 20};
    fixture f;
    relaxation self = {types[_i % 3], &f, 0};

    for (int i = 0; i < J.n; i++)
        put(&J, i, (3 * i + 1) % J.n, 0.3);
    open_fixture(&f, J);
    give_jacobian(&f, _i / 3 % 2 ? BY_ROWS : BY_COLUMNS, _i < 6);
    f.model.linear_solver = relaxation_solver(&self);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));
    for (int k = 1; k <= 2; k++)
        ck_assert_double_le(error_at(&f, k, 4, 1e-8), 1e-7);
    for (self.flag = -1; self.flag <= 1; self.flag += 2) {
        ck_assert_int_eq(solve_columns(&f, 1, NULL),
                         self.flag < 0 ? FIRK_ERR_LINEAR_SOLVE : FIRK_RETRY);
        assert_says(&f, "the linear solver");
    }
    finish(&f);
}
END_TEST

static void use_iterative(fixture *f, bool gmres, int side)
{
    N_Vector like = N_VClone(f->model.space.like);

    f->model.linear_solver =
        (gmres ? SUNLinSol_SPGMR : SUNLinSol_SPBCGS)(like, side, 30, test_context());
    N_VDestroy(like);
    assert_ok(f, start(f, FIRK_LINEAR_AUTO));
}

START_TEST(an_iterative_solver_meets_the_accuracy_from_either_side)
{
    const int side = _i % 3;
    uint64_t seed = 1;
    fixture f;

    (_i / 3 % 2 ? open_opaque : open_fixture)(&f, grid_matrix(8, 2, 1, &seed));
    give_products(&f);
    if (side != SUN_PREC_NONE)
        give_preconditioner(&f);
    use_iterative(&f, _i < 6, side);
    ck_assert_double_le(error_at(&f, 0.5, 5, 1e-6), 1e-5);
    ck_assert_int_eq(f.model.counts[FIRK_PREC_SOLVES] > 0, side != SUN_PREC_NONE);
    assert_ok(&f, firk_linear_follow(f.linear, 2, &f.point));
    assert_ok(&f, solve_columns(&f, 2, NULL));
    ck_assert_double_le(forward_error(&f, 2, 2), 1e-7);
    finish(&f);
}
END_TEST

START_TEST(a_callback_that_goes_wrong_inside_it_is_named)
{
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, grid_matrix(5, 2, 1, &seed));
    give_products(&f);
    give_preconditioner(&f);
    use_iterative(&f, true, SUN_PREC_LEFT);
    expect_fault(&f, _i);
    ck_assert_double_le(error_at(&f, 1, 2, 1e-8), 1e-7);
    finish(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_direct_solver_gets_the_newton_matrix, 0, 8);
    tcase_add_test(tests, a_direct_solver_that_cannot_serve_says_why);
    tcase_add_loop_test(tests, a_solver_of_any_type_gets_its_sparse_matrix, 0, 12);
    tcase_add_loop_test(tests, an_iterative_solver_meets_the_accuracy_from_either_side, 0, 12);
    tcase_add_loop_test(tests, a_callback_that_goes_wrong_inside_it_is_named, 0, FAULTS);
}
