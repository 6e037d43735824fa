/* Direct linear solvers, and none at all, on a stiff problem with a known solution. */
#include "heat.h"

#include "support/context.h"

#include <firk/firk.h>

#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

static int linear_system(double t, N_Vector y, N_Vector fy, SUNMatrix A, sunbooleantype jok,
                         sunbooleantype *jcur, double gamma, void *data, N_Vector tmp1,
                         N_Vector tmp2, N_Vector tmp3)
{
    expect_f_at(t, y);
    ck_assert(uses > 0 || !jok);
    uses += *jcur = !jok;
    fill(A, 1, -gamma);
    return 0;
}

START_TEST(firk_stands_in_for_the_packaged_direct_solvers)
{
    program *p = start_heat(CV_BDF);

    attach_direct(p, _i);
    p->solver->ops->solve = never_solve;
    OK(CVodeSetJacFn(p->mem, jacobian));
    solve_heat(p, 30);
    ck_assert_int_eq(count(p, CVodeGetNumJacEvals), uses);
    ck_assert_int_eq(count(p, CVodeGetNumLinRhsEvals), 0);
    finish(p);
}
END_TEST

/* Band, sparse with its pattern and sparse without one. */
START_TEST(differences_are_coloured)
{
    program *p = start_heat(CV_BDF);

    attach_direct(p, _i);
    if (_i == 2)
        fill(p->A, 0, 1);
    solve_heat(p, 30);
    if (_i < 3)
        ck_assert_int_eq(count(p, CVodeGetNumLinRhsEvals), 3 * count(p, CVodeGetNumJacEvals));
    ck_assert_int_eq(count(p, CVodeGetNumRhsEvals) + count(p, CVodeGetNumLinRhsEvals), p->calls);
    finish(p);
}
END_TEST

START_TEST(an_unknown_direct_solver_does_the_solving)
{
    program *p = start_heat(CV_BDF);

    attach_direct(p, _i);
    p->solver->ops->getid = NULL;
    OK(CVodeSetJacFn(p->mem, jacobian));
    solve_heat(p, 60);
    p->solver->ops->solve = never_solve;
    ck_assert_int_eq(go(p, 9), CV_LSOLVE_FAIL);
    finish(p);
}
END_TEST

START_TEST(the_program_may_form_the_linear_system)
{
    program *p = start_heat(CV_BDF);

    attach_direct(p, _i);
    OK(CVodeSetLinSysFn(p->mem, linear_system));
    solve_heat(p, 60);
    ck_assert(uses > 0 && count(p, CVodeGetNumJacEvals) == uses);
    ck_assert_int_eq(count(p, CVodeGetNumLinRhsEvals), 0);
    finish(p);
}
END_TEST

START_TEST(fixed_point_iteration_and_adams_need_no_jacobian)
{
    program *p = start_heat(_i ? CV_ADAMS : CV_BDF);
    SUNNonlinearSolver fixed = SUNNonlinSol_FixedPoint(p->y, 0, test_context());
    SUNNonlinearSolver newton = SUNNonlinSol_Newton(p->y, test_context());

    conductivity = 1;
    if (_i < 2)
        OK(CVodeSetNonlinearSolver(p->mem, fixed));
    solve_heat(p, 60);
    ck_assert_int_eq(count(p, CVodeGetNumRhsEvals), p->calls);
    ck_assert_int_eq(count(p, CVodeGetNumLinSolvSetups), 0);

    OK(CVodeSetNonlinearSolver(p->mem, newton));
    attach_direct(p, 0);
    OK(CVodeSetJacFn(p->mem, jacobian));
    conductivity = 1e6;
    expect(p, 7, cos(7));
    ck_assert_int_gt(uses, 0);
    conductivity = 100;
    SUNNonlinSolFree(fixed);
    SUNNonlinSolFree(newton);
    finish(p);
}
END_TEST

static int plain_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
                          N_Vector tmp2, N_Vector tmp3)
{
    fill(J, 0, 1);
    return 0;
}

/* Equal bits mean the same back end, system, stages and steps, and so the same speed. */
START_TEST(the_packaged_solvers_get_the_native_defaults)
{
    program *p = start_heat(CV_BDF);
    N_Vector native = N_VClone(p->y);
    firk_solver *solver = NULL;

    attach_direct(p, _i);
    OK(CVodeSetJacFn(p->mem, plain_jacobian));
    OK(firk_create(&solver, heat, p, 0, p->y));
    OK(firk_set_jacobian(solver, p->A, plain_jacobian));
    for (int t_out = 1; t_out <= 5; t_out++) {
        OK(firk_advance(solver, t_out, native, NULL));
        OK(go(p, t_out));
        ck_assert_mem_eq(N_VGetArrayPointer(p->y), N_VGetArrayPointer(native), N * sizeof(double));
    }

    const long setups = firk_get_count(solver, FIRK_LINEAR_SETUPS);
    const long extra = count(p, CVodeGetNumRhsEvals) - firk_get_count(solver, FIRK_RHS_EVALS);

    ck_assert(setups > 0 && count(p, CVodeGetNumLinSolvSetups) == setups);
    ck_assert_int_le(extra, count(p, CVodeGetNumJacEvals) + 2L * 5); /* two probes an output */
    firk_destroy(solver);
    N_VDestroy(native);
    finish(p);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, firk_stands_in_for_the_packaged_direct_solvers, 0, STORAGES);
    tcase_add_loop_test(tests, differences_are_coloured, 1, STORAGES);
    tcase_add_loop_test(tests, an_unknown_direct_solver_does_the_solving, 0, STORAGES);
    tcase_add_loop_test(tests, the_program_may_form_the_linear_system, 0, STORAGES);
    tcase_add_loop_test(tests, fixed_point_iteration_and_adams_need_no_jacobian, 0, 3);
    tcase_add_loop_test(tests, the_packaged_solvers_get_the_native_defaults, 0, STORAGES);
}
