/* Any allocation may fail: the call then says so, and succeeds when it is made again. */
#include "network.h"
#include "support/allocator.h"

static int identity(UNUSED double t, N_Vector y, UNUSED N_Vector yp, N_Vector out,
                    UNUSED void *data)
{
    N_VScale(1, y, out);
    return 0;
}

static int first_species(UNUSED int k, UNUSED double t, UNUSED N_Vector y, N_Vector by_y,
                         UNUSED double *by_p, UNUSED void *data)
{
    NV_DATA_S(by_y)[0] += 1;
    return 0;
}

static firk_status take_turn(run *r, int turn, N_Vector zeros, double *gradient)
{
    network *net = r->data;
    double *addresses[] = {&net->p[0], &net->p[1], &net->p[2]};

    switch (turn) {
    case 0:
        return firk_set_parameters(r->solver, 3, addresses, NULL);
    case 1:
        return firk_set_sensitivities(r->solver, 3, NULL, NULL);
    case 2:
        return firk_set_quadrature(r->solver, identity, zeros);
    case 3:
        return firk_set_quadrature_sensitivities(r->solver, 3, NULL, NULL);
    case 4:
        return firk_set_part_tolerances(r->solver, FIRK_SENSITIVITIES, 0, 1e-4, 1e-6, zeros);
    case 5:
        return firk_record(r->solver, 3000);
    case 6:
        return firk_advance(r->solver, 0.2, r->y, &r->t);
    default:
        return firk_gradient(r->solver, first_species, NULL, 0, NULL, NULL, NULL, gradient);
    }
}

/* Says whether that allocation was reached. */
static bool fail_allocation(long failing)
{
    network net;
    run *r = start_network(&net, 1, 3, "", SERIAL);
    N_Vector zeros = vector_of(r, NULL);
    double gradient[3];

    set_tolerances(r, 1e-4, 1e-6);
    allocator = (allocator_state){.failing = failing};
    for (int turn = 0; turn < 8; turn++) {
        allocator.watching = true;
        const firk_status status = take_turn(r, turn, zeros, gradient);
        allocator.watching = false;
        if (status != FIRK_OK) {
            expect(r, status, FIRK_ERR_MEMORY, "");
            ok(r, take_turn(r, turn, zeros, gradient));
        }
    }
    for (int k = 0; k < 3; k++)
        ck_assert_double_eq_tol(gradient[k], part_value(r, FIRK_QUADRATURE_SENSITIVITIES, k, 0),
                                1e-5);
    finish(r);
    return allocator.calls >= failing;
}

START_TEST(each_allocation_may_fail)
{
    long failing = 1;

    while (fail_allocation(failing))
        failing++;
    ck_assert_int_gt(failing, 50);
}
END_TEST

/* y_0 = exp(-a t) and y_1 = y_0. */
EQUATIONS(constrained)
{
    out[0] = -r->a * y[0];
    out[1] = y[0] - y[1];
    return 0;
}

static int transposed(N_Vector v, N_Vector out, UNUSED double t, UNUSED N_Vector y,
                      UNUSED N_Vector f, void *data, UNUSED N_Vector tmp)
{
    NV_DATA_S(out)[0] = NV_DATA_S(v)[1] - ((run *)data)->a * NV_DATA_S(v)[0];
    NV_DATA_S(out)[1] = -NV_DATA_S(v)[1];
    return 0;
}

static int both_species(UNUSED int k, UNUSED double t, UNUSED N_Vector y, N_Vector by_y,
                        UNUSED double *by_p, UNUSED void *data)
{
    N_VAddConst(by_y, 1, by_y);
    return 0;
}

START_TEST(so_may_those_of_a_term_with_algebraic_variables)
{
    static const double M[] = {1, 0, 0, 0};
    run *r =
        start_with_mass("", (problem){constrained, .n = 2, (const double[]){1, 1}}, DENSE, M, 1);

    r->a = 1;
    declare_a_and_b(r, 1);
    ok(r, firk_set_transposed(r->solver, _i ? transposed : NULL, NULL));
    ok(r, firk_record(r->solver, 0));
    reach(r, 1);
    for (long failing = 1; failing == 1 || allocator.calls >= failing - 1; failing++) {
        double by_a = 0;

        allocator = (allocator_state){.watching = true, .failing = failing};
        const firk_status status =
            firk_gradient(r->solver, NULL, both_species, 1, &r->t, NULL, NULL, &by_a);
        allocator.watching = false;
        if (status == FIRK_OK)
            ck_assert_double_eq_tol(by_a, -2 * exp(-1), 1e-5);
        else
            expect(r, status, FIRK_ERR_MEMORY, "");
    }
    ck_assert_int_gt(allocator.calls, 20);
    finish(r);
}
END_TEST

START_TEST(a_warm_step_allocates_nothing)
{
    network net;
    run *r = start_network(&net, 1, 3, "stages=4", SERIAL);

    ok(r, firk_set_sensitivities(r->solver, REACTIONS, _i ? network_sensitivities : NULL, NULL));
    ok(r, firk_set_quadrature(r->solver, identity, vector_of(r, NULL)));
    reach(r, 1);
    allocator = (allocator_state){.watching = true};
    const firk_status status = firk_advance(r->solver, 5, r->y, NULL);
    allocator.watching = false;
    ok(r, status);
    ck_assert_int_eq(allocator.calls, 0);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_allocation_may_fail);
    tcase_add_loop_test(tests, so_may_those_of_a_term_with_algebraic_variables, 0, 2);
    tcase_add_loop_test(tests, a_warm_step_allocates_nothing, 0, 2);
}
