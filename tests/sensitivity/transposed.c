/* Gradients without a matrix, on vectors that have no array. */
#include "network.h"

#include <string.h>

static struct {
    bool forgets_to_transpose;
    double t; /* of the last set-up */
    double J[SPECIES * SPECIES], diagonal[SPECIES];
    long solves;
} user;

static int announce(double t, N_Vector y, UNUSED N_Vector f, void *data)
{
    double state[SPECIES];

    read_vector(y, state);
    user.t = t;
    return network_jacobian(t, state, user.J, data);
}

static int multiply(N_Vector v, N_Vector out, double t, bool transposes)
{
    double in[SPECIES], result[SPECIES] = {0};

    read_vector(v, in);
    for (int i = 0; i < SPECIES; i++)
        for (int j = 0; j < SPECIES; j++)
            result[i] += user.J[transposes ? j * SPECIES + i : i * SPECIES + j] * in[j];
    write_vector(out, result);
    return t == user.t ? 0 : -1;
}

static int times(N_Vector v, N_Vector out, double t, UNUSED N_Vector y, UNUSED N_Vector f,
                 UNUSED void *data, UNUSED N_Vector tmp)
{
    return multiply(v, out, t, false);
}

static int transposed_times(N_Vector v, N_Vector out, double t, UNUSED N_Vector y,
                            UNUSED N_Vector f, UNUSED void *data, UNUSED N_Vector tmp)
{
    return multiply(v, out, t, !user.forgets_to_transpose);
}

/* Jacobi's preconditioner, which is its own transpose. */
static int set_up(double t, N_Vector y, UNUSED N_Vector f, UNUSED sunbooleantype jok,
                  sunbooleantype *jcur, double gamma, void *data)
{
    double state[SPECIES], J[SPECIES * SPECIES];

    read_vector(y, state);
    network_jacobian(t, state, J, data);
    for (int i = 0; i < SPECIES; i++)
        user.diagonal[i] = 1 - gamma * J[i * SPECIES + i];
    *jcur = SUNTRUE;
    return gamma > 0 ? 0 : -1;
}

static int solve(UNUSED double t, UNUSED N_Vector y, UNUSED N_Vector f, N_Vector r, N_Vector z,
                 UNUSED double gamma, UNUSED double delta, UNUSED int side, UNUSED void *data)
{
    double v[SPECIES];

    read_vector(r, v);
    for (int i = 0; i < SPECIES; i++)
        v[i] /= user.diagonal[i];
    write_vector(z, v);
    user.solves++;
    return 0;
}

static int half_square(UNUSED int k, UNUSED double t, N_Vector y, N_Vector by_y,
                       UNUSED double *by_p, UNUSED void *data)
{
    N_VLinearSum(1, by_y, 1, y, by_y);
    return 0;
}

static const double at[] = {0.5, 2};

static run *start_without_matrices(network *net, uint64_t seed, vector_kind kind)
{
    run *r = start_network(net, seed, seed % 2 ? 1e4 : 3, "linear=krylov", kind);

    memset(&user, 0, sizeof user);
    set_tolerances(r, 1e-7, 1e-10);
    ok(r, firk_set_jacobian_times(r->solver, announce, times));
    ok(r, firk_set_preconditioner(r->solver, set_up, solve));
    return r;
}

START_TEST(the_gradient_agrees_with_forward_sensitivities)
{
    double forward[REACTIONS] = {0}, adjoint[REACTIONS], size = 0;
    network net;
    run *r = start_without_matrices(&net, (uint64_t)_i, _i < 6 ? MANY : SERIAL);

    ok(r, firk_set_sensitivities(r->solver, REACTIONS, network_sensitivities, NULL));
    ok(r, firk_record(r->solver, _i / 2 % 2 ? 1e5 : 0));
    for (int k = 0; k < LENGTH(at); k++) {
        reach(r, at[k]);
        for (int j = 0; j < REACTIONS; j++)
            for (int i = 0; i < SPECIES; i++)
                forward[j] += r->v[i] * part_value(r, FIRK_SENSITIVITIES, j, i);
    }
    ok(r, firk_set_transposed(r->solver, transposed_times, _i % 3 ? solve : NULL));
    user.solves = 0;
    ok(r, firk_gradient(r->solver, NULL, half_square, LENGTH(at), at, NULL, NULL, adjoint));
    ck_assert(_i % 3 == 0 || user.solves > 0);
    for (int j = 0; j < REACTIONS; j++)
        size = fmax(size, net.p[j] * fabs(forward[j]));
    for (int j = 0; j < REACTIONS; j++)
        ck_assert_double_lt(net.p[j] * fabs(adjoint[j] - forward[j]), 2e-6 * size);
    reach(r, 3);
    finish(r);
}
END_TEST

START_TEST(a_missing_or_wrong_product_is_refused)
{
    network net;
    run *r = start_without_matrices(&net, 1, MANY);
    N_Vector by_y0 = vector_of(r, NULL);

    ok(r, firk_record(r->solver, 0));
    reach(r, 1);
    expect(r, firk_gradient(r->solver, half_square, NULL, 0, NULL, NULL, by_y0, NULL),
           FIRK_ERR_UNSUPPORTED, "firk_set_transposed");
    expect(r, firk_set_transposed(r->solver, NULL, solve), FIRK_ERR_ARGUMENT, "needs");
    ok(r, firk_set_transposed(r->solver, transposed_times, solve));
    user.forgets_to_transpose = true;
    expect(r, firk_gradient(r->solver, half_square, NULL, 0, NULL, NULL, by_y0, NULL),
           FIRK_ERR_JACOBIAN, "disagrees with f");
    user.forgets_to_transpose = false;
    ok(r, firk_gradient(r->solver, half_square, NULL, 0, NULL, NULL, by_y0, NULL));
    finish(r);
}
END_TEST

/* With either M below, y_0 + y_1 = 2 exp(-a t), and y_0 = y_1 holds or is kept. */
EQUATIONS(sum_decays)
{
    out[0] = -r->a * r->b * (y[0] + y[1]) + (y[1] - y[0]);
    out[1] = -r->a * r->b * (y[0] + y[1]) - (y[1] - y[0]);
    return 0;
}

static int own_transpose(N_Vector v, N_Vector out, double t, UNUSED N_Vector y, UNUSED N_Vector f,
                         void *data, UNUSED N_Vector tmp)
{
    return call_rhs(t, v, out, data);
}

START_TEST(a_mass_operator_must_be_symmetric)
{
    static const double masses[][4] = {{1.5, 0.5, 0.5, 1.5}, {1, 1, 1, 1}, {2, 1, 0, 2}};
    run *r = start_with_mass("", (problem){sum_decays, .n = 2, (const double[]){1, 1}},
                             OPERATOR_ON_MANY, masses[_i], _i == 1);
    double by_a = 0;

    r->a = 0.5;
    r->b = 1;
    declare_a_and_b(r, 1);
    ok(r, firk_set_transposed(r->solver, own_transpose, NULL));
    ok(r, firk_record(r->solver, 0));
    reach(r, 1);
    expect(r, firk_gradient(r->solver, NULL, half_square, 1, &r->t, NULL, NULL, &by_a),
           _i == 2 ? FIRK_ERR_UNSUPPORTED : FIRK_OK, _i == 2 ? "symmetric" : "");
    ck_assert_double_eq_tol(by_a, _i == 2 ? 0 : -2 * exp(-1), 1e-5);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_gradient_agrees_with_forward_sensitivities, 0, 8);
    tcase_add_test(tests, a_missing_or_wrong_product_is_refused);
    tcase_add_loop_test(tests, a_mass_operator_must_be_symmetric, 0, 3);
}
