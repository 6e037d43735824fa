/* What programs ask of the drop-in for IDA, beyond its examples. */
#include "implicit/ladder.h"

#include <idas/idas.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <math.h>
#include <stdlib.h>

typedef struct {
    void *mem;
    N_Vector y, yp, id;
    SUNMatrix A;
    SUNLinearSolver solver;
    double t, parameter;
} program;

#define WORKS(call) ck_assert_int_eq(call, IDA_SUCCESS)

static void allocate(program *p, int n)
{
    p->mem = IDACreate(test_context());
    p->y = N_VNew_Serial(n, test_context());
    p->yp = N_VClone(p->y);
    p->id = N_VClone(p->y);
    N_VConst(0, p->y);
    N_VConst(0, p->yp);
    N_VConst(1, p->id);
}

/* With a dense solver, unless there is one. */
static void start(program *p, IDAResFn residual)
{
    const sunindextype n = N_VGetLength(p->y);

    if (!p->solver) {
        p->A = SUNDenseMatrix(n, n, test_context());
        p->solver = SUNLinSol_Dense(p->y, p->A, test_context());
    }
    WORKS(IDAInit(p->mem, residual, 0, p->y, p->yp));
    WORKS(IDASStolerances(p->mem, 1e-7, 1e-7));
    WORKS(IDASetUserData(p->mem, p));
    WORKS(IDASetId(p->mem, p->id));
    WORKS(IDASetLinearSolver(p->mem, p->solver, p->A));
}

static int solve(program *p, double t)
{
    return IDASolve(p->mem, t, &p->t, p->y, p->yp, IDA_NORMAL);
}

static void finish(program *p)
{
    IDAFree(&p->mem);
    SUNLinSolFree(p->solver);
    SUNMatDestroy(p->A);
    N_VDestroy(p->y);
    N_VDestroy(p->yp);
    N_VDestroy(p->id);
}

static void follow_ladder(program *p)
{
    ladder_solution(0, 0, p->y);
    ladder_solution(0, 1, p->yp);
    WORKS(IDAReInit(p->mem, 0, p->y, p->yp));
    WORKS(solve(p, 2));
    ck_assert_double_le(ladder_error(2, 0, p->y), 2e-6);
    ck_assert_double_le(ladder_error(2, 1, p->yp), 1e-3);
    finish(p);
}

START_TEST(a_callback_may_reallocate_its_sparse_matrix)
{
    program p = {0};

    allocate(&p, UNKNOWNS);
    p.A = SUNSparseMatrix(UNKNOWNS, UNKNOWNS, 0, CSR_MAT, test_context());
    p.solver = SUNLinSol_KLU(p.y, p.A, test_context());
    start(&p, ladder_residual);
    WORKS(IDASetJacFn(p.mem, ladder_jacobian));
    follow_ladder(&p);
}
END_TEST

/* As in deal.II: the callback fills nothing, and prepares the solver that an empty one calls. */
static struct {
    SUNMatrix A;
    SUNLinearSolver solver;
} hidden;

static int prepare_hidden(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                          void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    (void)A;
    SUNMatZero(hidden.A);
    ladder_jacobian(t, cj, y, yp, r, hidden.A, data, tmp1, tmp2, tmp3);
    return SUNLinSolSetup(hidden.solver, hidden.A);
}

static int solve_hidden(SUNLinearSolver self, SUNMatrix A, N_Vector x, N_Vector b, double tolerance)
{
    (void)self, (void)A;
    return SUNLinSolSolve(hidden.solver, hidden.A, x, b, tolerance);
}

static SUNLinearSolver_Type direct(SUNLinearSolver self)
{
    (void)self;
    return SUNLINEARSOLVER_DIRECT;
}

static SUNLinearSolver_Type matrix_iterative(SUNLinearSolver self)
{
    (void)self;
    return SUNLINEARSOLVER_MATRIX_ITERATIVE;
}

START_TEST(a_callback_may_work_by_side_effects_alone)
{
    program p = {0};

    allocate(&p, UNKNOWNS);
    hidden.A = SUNDenseMatrix(UNKNOWNS, UNKNOWNS, test_context());
    hidden.solver = SUNLinSol_Dense(p.y, hidden.A, test_context());
    p.A = SUNMatNewEmpty(test_context());
    p.solver = SUNLinSolNewEmpty(test_context());
    p.solver->ops->gettype = _i ? matrix_iterative : direct;
    p.solver->ops->solve = solve_hidden;
    start(&p, ladder_residual);
    WORKS(IDASetJacFn(p.mem, prepare_hidden));
    follow_ladder(&p);
    SUNLinSolFree(hidden.solver);
    SUNMatDestroy(hidden.A);
}
END_TEST

/* The heat equation on a line. */
static int heat(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const int n = (int)N_VGetLength(y);
    const double *u = N_VGetArrayPointer(y);

    (void)t, (void)data;
    for (int i = 0; i < n; i++)
        NV_Ith_S(r, i) =
            NV_Ith_S(yp, i) + n * (2 * u[i] - (i > 0 ? u[i - 1] : 0) - (i + 1 < n ? u[i + 1] : 0));
    return 0;
}

START_TEST(a_krylov_solver_needs_no_preconditioner)
{
    const int n = 60;
    const double angle = acos(-1) / (n + 1);
    program p = {0};

    allocate(&p, n);
    for (int i = 0; i < n; i++)
        NV_Ith_S(p.y, i) = sin(angle * (i + 1)) + sin(20 * angle * (i + 1));
    p.solver = (_i ? SUNLinSol_SPBCGS : SUNLinSol_SPGMR)(p.y, SUN_PREC_NONE, 0, test_context());
    start(&p, heat);
    WORKS(solve(&p, 3));
    ck_assert_double_eq_tol(NV_Ith_S(p.y, 30), sin(31 * angle) * exp(-3 * n * (2 - 2 * cos(angle))),
                            1e-6);
    finish(&p);
}
END_TEST

/* A bead that turns on the unit circle, with a constraint of index `parameter`. */
static int bead(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const double *u = N_VGetArrayPointer(y), *up = N_VGetArrayPointer(yp);

    (void)t;
    for (int i = 0; i < 2; i++) {
        NV_Ith_S(r, i) = up[i] - u[2 + i];
        NV_Ith_S(r, 2 + i) = up[2 + i] + u[4] * u[i];
    }
    NV_Ith_S(r, 4) = ((program *)data)->parameter == 3 ? u[0] * u[0] + u[1] * u[1] - 1
                                                       : u[0] * u[2] + u[1] * u[3];
    return 0;
}

START_TEST(the_id_and_suppression_are_enough_for_a_higher_index)
{
    program p = {.parameter = _i ? 3 : 2};

    allocate(&p, 5);
    NV_Ith_S(p.y, 0) = NV_Ith_S(p.y, 3) = NV_Ith_S(p.y, 4) = NV_Ith_S(p.yp, 1) = 1;
    NV_Ith_S(p.yp, 2) = -1;
    NV_Ith_S(p.id, 4) = 0;
    NV_Ith_S(p.id, 2) = NV_Ith_S(p.id, 3) = _i < 2; /* some programs suppress the velocities too */
    start(&p, bead);
    WORKS(IDASetSuppressAlg(p.mem, SUNTRUE));
    WORKS(solve(&p, 5));
    ck_assert_double_eq_tol(NV_Ith_S(p.y, 0), cos(5), 1e-4);
    /* The noise in the suppressed variables does not cut the pieces of one-step mode short. */
    for (int points = 0; p.t < 10; points++) {
        ck_assert_int_lt(points, 200);
        WORKS(IDASolve(p.mem, 10, &p.t, p.y, p.yp, IDA_ONE_STEP));
    }
    ck_assert_double_eq_tol(NV_Ith_S(p.y, 0), cos(p.t), 1e-3);
    finish(&p);
}
END_TEST

/* x' = z, where z is the parameter. */
static int driven(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    (void)t;
    NV_Ith_S(r, 0) = NV_Ith_S(yp, 0) - NV_Ith_S(y, 1);
    NV_Ith_S(r, 1) = NV_Ith_S(y, 1) - ((program *)data)->parameter;
    return 0;
}

static void start_driven(program *p, double parameter)
{
    allocate(p, 2);
    p->parameter = parameter;
    NV_Ith_S(p->id, 1) = 0;
    start(p, driven);
}

START_TEST(a_change_between_calls_counts_from_the_last_output)
{
    program p = {0};

    start_driven(&p, 1);
    ck_assert_int_eq(solve(&p, 1), IDA_ERR_FAIL);
    WORKS(IDACalcIC(p.mem, IDA_YA_YDP_INIT, 1));
    WORKS(solve(&p, 1));
    p.parameter = 3;
    if (_i)
        WORKS(IDACalcIC(p.mem, IDA_YA_YDP_INIT, 2));
    WORKS(solve(&p, 2));
    ck_assert_double_eq_tol(NV_Ith_S(p.y, 0), 4, 1e-6);
    finish(&p);
}
END_TEST

START_TEST(a_suppressed_variable_may_start_wrong)
{
    program p = {0};

    start_driven(&p, 2);
    WORKS(IDASetSuppressAlg(p.mem, SUNTRUE));
    WORKS(solve(&p, 1));
    ck_assert_double_eq_tol(NV_Ith_S(p.y, 0), 2, 1e-6);
    finish(&p);
}
END_TEST

/* x = p t and z = p, so their sensitivities are t and 1. */
START_TEST(initial_sensitivities_are_made_consistent)
{
    program p = {0};

    start_driven(&p, 2);

    N_Vector s = N_VClone(p.y);
    N_VConst(0, s);
    WORKS(IDASetSuppressAlg(p.mem, _i));
    WORKS(IDASensInit(p.mem, 1, IDA_STAGGERED, NULL, &s, &s));
    WORKS(IDASetSensParams(p.mem, &p.parameter, NULL, NULL));
    ck_assert_int_eq(IDACalcIC(p.mem, IDA_Y_INIT, 1), IDA_ILL_INPUT);
    WORKS(IDACalcIC(p.mem, IDA_YA_YDP_INIT, 1));
    WORKS(IDAGetSensConsistentIC(p.mem, &s, NULL));
    ck_assert_double_eq_tol(NV_Ith_S(s, 0), 0, 1e-8);
    ck_assert_double_eq_tol(NV_Ith_S(s, 1), 1, 1e-8);
    WORKS(solve(&p, 3));
    WORKS(IDAGetSens(p.mem, &p.t, &s));
    ck_assert_double_eq_tol(NV_Ith_S(s, 0), 3, 1e-6);
    N_VDestroy(s);
    finish(&p);
}
END_TEST

/* With the initial speed w, x = cos(w t), whose derivative by w is -t sin t at w = 1. */
START_TEST(sensitivities_may_have_a_higher_index)
{
    program p = {.parameter = _i ? 3 : 2};
    double unused = 1;

    allocate(&p, 5);
    NV_Ith_S(p.y, 0) = NV_Ith_S(p.y, 3) = NV_Ith_S(p.y, 4) = NV_Ith_S(p.yp, 1) = 1;
    NV_Ith_S(p.yp, 2) = -1;
    NV_Ith_S(p.id, 4) = 0;
    NV_Ith_S(p.id, 2) = NV_Ith_S(p.id, 3) = !_i;
    start(&p, bead);

    N_Vector s = N_VClone(p.y);
    N_VConst(0, s);
    NV_Ith_S(s, 3) = 1;
    NV_Ith_S(s, 4) = 2;
    WORKS(IDASetSuppressAlg(p.mem, SUNTRUE));
    WORKS(IDASensInit(p.mem, 1, IDA_STAGGERED, NULL, &s, &s));
    WORKS(IDASetSensParams(p.mem, &unused, NULL, NULL));
    WORKS(solve(&p, 5));
    WORKS(IDAGetSens(p.mem, &p.t, &s));
    ck_assert_double_eq_tol(NV_Ith_S(s, 0), -5 * sin(5), 1e-4);
    N_VDestroy(s);
    finish(&p);
}
END_TEST

START_TEST(a_wrong_option_is_refused)
{
    program p = {0};

    setenv("FIRK_OPTIONS", "method=euler", 1);
    allocate(&p, 2);
    unsetenv("FIRK_OPTIONS");
    ck_assert_int_eq(IDAInit(p.mem, driven, 0, p.y, p.yp), IDA_ILL_INPUT);
    finish(&p);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_callback_may_reallocate_its_sparse_matrix);
    tcase_add_loop_test(tests, a_callback_may_work_by_side_effects_alone, 0, 2);
    tcase_add_loop_test(tests, a_krylov_solver_needs_no_preconditioner, 0, 2);
    tcase_add_loop_test(tests, the_id_and_suppression_are_enough_for_a_higher_index, 0, 3);
    tcase_add_loop_test(tests, a_change_between_calls_counts_from_the_last_output, 0, 2);
    tcase_add_test(tests, a_suppressed_variable_may_start_wrong);
    tcase_add_loop_test(tests, initial_sensitivities_are_made_consistent, 0, 2);
    tcase_add_loop_test(tests, sensitivities_may_have_a_higher_index, 0, 2);
    tcase_add_test(tests, a_wrong_option_is_refused);
}
