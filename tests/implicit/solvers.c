/* One residual through every kind of linear algebra. */
#include "implicit/ladder.h"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <math.h>
#include <stdbool.h>
#include <string.h>

static const struct setup {
    const char *options;
    enum {
        NO_MATRIX,
        DENSE,
        BAND,
        SPARSE
    } matrix;
    enum {
        OWN,
        LU,
        KLU,
        GMRES
    } solver;
    bool callback, products, preconditioner, many;
} setups[] = {
    {.options = ""},
    {.options = "pattern=detect"},
    {.options = "system=single"},
    {.options = "method=lobatto"},
    {.options = "stages=3"},
    {.options = "linear=multigrid"},
    {.options = "", .matrix = BAND},
    {.options = "", .matrix = DENSE, .callback = true},
    {.options = "check_jacobian=on", .matrix = DENSE, .callback = true, .products = true},
    {.options = "linear=band", .matrix = BAND, .callback = true},
    {.options = "linear=klu", .matrix = SPARSE, .callback = true},
    {.options = "linear=multigrid", .matrix = SPARSE, .callback = true},
    {.options = "linear=krylov", .matrix = SPARSE, .callback = true},
    {.options = "", .preconditioner = true},
    {.options = "", .preconditioner = true, .products = true},
    {.options = "", .preconditioner = true, .many = true},
    {.options = "", .matrix = DENSE, .solver = LU},
    {.options = "", .matrix = DENSE, .solver = LU, .callback = true},
    {.options = "", .matrix = SPARSE, .solver = KLU, .callback = true},
    {.options = "", .solver = GMRES, .preconditioner = true},
    {.options = "", .solver = GMRES, .preconditioner = true, .products = true, .many = true},
};

static SUNMatrix make_matrix(const struct setup *setup)
{
    return setup->matrix == DENSE  ? SUNDenseMatrix(UNKNOWNS, UNKNOWNS, test_context())
           : setup->matrix == BAND ? SUNBandMatrix(UNKNOWNS, 1, 2, test_context())
           : setup->matrix == SPARSE
               ? SUNSparseMatrix(UNKNOWNS, UNKNOWNS, 1, CSR_MAT, test_context())
               : NULL;
}

static SUNLinearSolver make_solver(const struct setup *setup, N_Vector y, SUNMatrix A)
{
    return setup->solver == LU      ? SUNLinSol_Dense(y, A, test_context())
           : setup->solver == KLU   ? SUNLinSol_KLU(y, A, test_context())
           : setup->solver == GMRES ? SUNLinSol_SPGMR(y, SUN_PREC_LEFT, UNKNOWNS, test_context())
                                    : NULL;
}

static void configure(firk_solver *solver, const struct setup *setup, SUNMatrix A,
                      SUNLinearSolver linear)
{
    OK(solver, firk_set_options(solver, setup->options));
    OK(solver, firk_set_tolerances(solver, 1e-7, 1e-7));
    OK(solver, firk_set_residual_jacobian(solver, A, setup->callback ? ladder_jacobian : NULL));
    OK(solver, firk_set_residual_times(solver, NULL, setup->products ? ladder_times : NULL));
    OK(solver, firk_set_residual_preconditioner(
                   solver, NULL, setup->preconditioner ? ladder_precondition : NULL));
    OK(solver, firk_set_linear_solver(solver, linear));
}

START_TEST(a_poor_start_is_mended_and_the_solution_followed)
{
    const struct setup *setup = &setups[_i];
    N_Vector serial = N_VNew_Serial(UNKNOWNS, test_context());
    N_Vector y = setup->many ? N_VNew_ManyVector(1, &serial, test_context()) : N_VClone(serial);
    N_Vector yp = N_VClone(y);
    SUNMatrix A = make_matrix(setup);
    SUNLinearSolver linear = make_solver(setup, y, A);
    firk_solver *solver = NULL;

    ladder_solution(0, 0, y);
    for (int i = 1; i < UNKNOWNS; i += 2)
        numbers_of(y)[i] = 3;
    OK(solver, firk_create_implicit(&solver, ladder_residual, NULL, 0, y, NULL));
    configure(solver, setup, A, linear);
    OK(solver, firk_find_initial_values(solver, NULL, y, yp));
    ck_assert_double_le(ladder_error(0, 0, y), 1e-9);
    ck_assert_double_eq_tol(numbers_of(yp)[2], -sin(1), 1e-4);
    for (int k = 1; k <= 10; k++) {
        const double t = 0.37 * k;

        OK(solver, firk_advance(solver, t, y, NULL));
        ck_assert_double_le(ladder_error(t, 0, y), 2e-6);
        OK(solver, firk_interpolate(solver, t, 1, yp));
        ck_assert_double_le(ladder_error(t, 1, yp), 1e-3);
    }
    ck_assert_int_le(firk_get_count(solver, FIRK_STEPS), strstr(setup->options, "=3") ? 400 : 100);
    ck_assert_int_le(firk_get_count(solver, FIRK_SOLVE_FAILURES), 10);
    firk_destroy(solver);
    SUNLinSolFree(linear);
    SUNMatDestroy(A);
    N_VDestroy(y);
    N_VDestroy(yp);
    N_VDestroy(serial);
}
END_TEST

START_TEST(what_cannot_work_is_refused)
{
    static const char *const options[] = {"method=gauss", "form=values", "stop=residual",
                                          "linear=none", "system=coupled"};
    N_Vector y = N_VNew_Serial(UNKNOWNS, test_context());
    firk_solver *solver = NULL;

    ladder_solution(0, 0, y);
    OK(solver, firk_create_implicit(&solver, ladder_residual, NULL, 0, y, NULL));
    ck_assert_int_eq(firk_set_mass(solver, NULL), FIRK_ERR_UNSUPPORTED);
    OK(solver, firk_set_options(solver, options[_i]));
    ck_assert_int_eq(firk_advance(solver, 1, y, NULL), FIRK_ERR_UNSUPPORTED);
    ck_assert_double_eq(ladder_error(0, 0, y), 0);
    firk_destroy(solver);
    N_VDestroy(y);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_poor_start_is_mended_and_the_solution_followed, 0,
                        sizeof setups / sizeof *setups);
    tcase_add_loop_test(tests, what_cannot_work_is_refused, 0, 5);
}
