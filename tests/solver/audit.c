/* check_jacobian=on finds what is wrong, and lets what is right pass. */
#include "solver/fixture.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>

#include <stdio.h>
#include <string.h>

enum {
    N = 32,
    ODD_ROW = 17
};

static void give_jacobian(run *r, storage kind, equations jacobian)
{
    static double ones[N * N];

    for (int k = 0; k < N * N; k++)
        ones[k] = 1;
    r->jacobian = jacobian;
    ok(r, firk_set_jacobian(r->solver, matrix_of(r, kind, ones), call_jacobian));
}

/* Entry a of nine is multiplied by b. */
EQUATIONS(spoilt_robertson)
{
    robertson_jacobian(t, y, out, r);
    out[(int)r->a] *= r->b;
    return 0;
}

/* Most of these entries are 0 at the start. */
START_TEST(each_wrong_entry_of_robertson_is_named)
{
    static const int entries[] = {0, 1, 2, 3, 4, 5, 7};
    static const double factors[] = {-1, 0, 2, 1.01};
    const int entry = entries[_i % LENGTH(entries)];
    run *r = start("check_jacobian=on", robertson());
    char words[100];

    r->a = entry;
    r->b = factors[_i / LENGTH(entries)];
    give_jacobian(r, (storage)(_i % STORAGES), spoilt_robertson);
    snprintf(words, sizeof words, "in row %d and column %d", entry / 3, entry % 3);
    expect(r, advance(r, 1e5), FIRK_ERR_JACOBIAN, words);
    r->b = 1;
    reach(r, 1e5);
    finish(r);
}
END_TEST

/* Strong diffusion and a weak reaction; if b is set, one row also feels unknown 5. */
EQUATIONS(chain)
{
    for (int i = 0; i < N; i++)
        out[i] = 1e4 * (y[i - (i > 0)] - 2 * y[i] + y[i + (i < N - 1)]) - y[i] * y[i];
    out[ODD_ROW] += r->b * y[5];
    return 0;
}

/* If a is set, the reaction of one row has the wrong sign. */
EQUATIONS(chain_jacobian)
{
    memset(out, 0, sizeof(double[N][N]));
    for (int i = 0; i < N; i++) {
        out[i * N + i - (i > 0)] += 1e4;
        out[i * N + i + (i < N - 1)] += 1e4;
        out[i * N + i] -= 2e4 + 2 * y[i] * (i == ODD_ROW && r->a != 0 ? -1 : 1);
    }
    return 0;
}

static int chain_times(N_Vector v, N_Vector Jv, double t, N_Vector y, UNUSED N_Vector f, void *data,
                       UNUSED N_Vector tmp)
{
    static double J[N * N];

    chain_jacobian(t, NV_DATA_S(y), J, data);
    N_VConst(0, Jv);
    for (int i = 0; i < N; i++)
        for (int j = i - (i > 0); j <= i + (i < N - 1); j++)
            NV_Ith_S(Jv, i) += J[i * N + j] * NV_Ith_S(v, j);
    return 0;
}

enum {
    AS_MATRIX,
    AS_PRODUCT,
    AS_PATTERN,
    AS_BAND,
    SUBJECTS
};

static run *start_chain(int subject, const char *options)
{
    static double y0[N], J[N * N];

    for (int i = 0; i < N; i++)
        y0[i] = 1 + 0.5 * cos(0.1 * i);

    run *r = start(options, (problem){chain, N, y0, 0, SERIAL});

    r->a = r->b = 0;
    chain_jacobian(0, y0, J, r);
    if (subject == AS_MATRIX)
        give_jacobian(r, BY_ROWS, chain_jacobian);
    else if (subject == AS_PRODUCT)
        ok(r, firk_set_jacobian_times(r->solver, NULL, chain_times));
    else
        ok(r,
           firk_set_jacobian(r->solver,
                             subject == AS_BAND ? own_matrix(r, SUNBandMatrix(N, 1, 1, r->context))
                                                : matrix_of(r, BY_COLUMNS, J),
                             NULL));
    return r;
}

START_TEST(a_missing_entry_is_named)
{
    run *r = start_chain(_i, "check_jacobian=on");

    r->b = 0.5;
    expect(r, advance(r, 100), FIRK_ERR_JACOBIAN, "in row 17 and column 5");
    finish(r);
}
END_TEST

START_TEST(a_wrong_reaction_is_seen_under_diffusion)
{
    run *r = start_chain(_i, "check_jacobian=on");

    r->a = 1;
    expect(r, advance(r, 100), FIRK_ERR_JACOBIAN, "in row 17 and column 17");
    finish(r);
}
END_TEST

EQUATIONS(uptake)
{
    out[0] = -y[0] / (1e-6 + y[0]);
    out[1] = -out[0] - y[1];
    return 0;
}

EQUATIONS(uptake_without_its_product)
{
    out[0] = -1e-6 / pow(1e-6 + y[0], 2);
    out[1] = out[2] = 0;
    out[3] = -1;
    return 0;
}

/* At long increments its quotients tend to the 0 that is claimed. */
START_TEST(a_missing_entry_that_saturates_is_named)
{
    run *r = start("check_jacobian=on", (problem){uptake, 2, (double[]){1e-6, 0}, 0, SERIAL});

    give_jacobian(r, DENSE, uptake_without_its_product);
    expect(r, advance(r, 1), FIRK_ERR_JACOBIAN, "has 0 in row 1 and column 0");
    finish(r);
}
END_TEST

START_TEST(a_check_that_passes_changes_nothing)
{
    run *checked = start_chain(_i, "check_jacobian=on"), *plain = start_chain(_i, "");

    reach(checked, 100);
    reach(plain, 100);
    ck_assert_mem_eq(checked->v, plain->v, sizeof(double[N]));
    finish(checked);
    finish(plain);
}
END_TEST

/*
 * Terms that defeat a single increment, in units a of state and b of time: an exponential that
 * rounds a small argument away, a thin layer, kinks at a tie, a large sum and single precision.
 */
EQUATIONS(awkward)
{
    const double u = y[0] / r->a, v = y[1] / r->a, w = y[2] / r->a;

    out[0] = sin(t / r->b) - 1e3 * (exp(40 * u) - 1) - u;
    out[1] = u * u - v / (1e-7 + fabs(v)) - 10 * fmax(v, w);
    out[2] = ((1e6 + u) - 1e6) - fabs(v) - (double)(float)(3 * w) + tanh(30 + w) - 1;
    for (int i = 0; i < 3; i++)
        out[i] *= r->a / r->b;
    return 0;
}

EQUATIONS(awkward_jacobian)
{
    const double u = y[0] / r->a, v = y[1] / r->a, w = y[2] / r->a;
    const double J[] = {-4e4 * exp(40 * u) - 1,
                        0,
                        0,
                        2 * u,
                        -1e-7 / pow(1e-7 + fabs(v), 2) - 10 * (v >= w),
                        -10 * (v < w),
                        1,
                        -copysign(1, v),
                        -3 + pow(cosh(30 + w), -2)};

    for (int k = 0; k < 9; k++)
        out[k] = J[k] / r->b;
    return 0;
}

START_TEST(a_right_jacobian_passes_in_any_units)
{
    uint64_t seed = _i;
    run *r = start("check_jacobian=on max_steps=60", (problem){awkward, 3, NULL, 0, SERIAL});

    r->a = pow(10, random_between(&seed, -15, 15));
    r->b = pow(10, random_between(&seed, -10, 10));
    set_tolerances(r, pow(10, random_between(&seed, -9, -3)),
                   r->a * pow(10, random_between(&seed, -22, -6)));
    give_jacobian(r, DENSE, awkward_jacobian);
    ck_assert_msg(advance(r, 3 * r->b) != FIRK_ERR_JACOBIAN, "%s", firk_message(r->solver));
    finish(r);
}
END_TEST

static int decay_times(N_Vector v, N_Vector Jv, UNUSED double t, UNUSED N_Vector y,
                       UNUSED N_Vector f, UNUSED void *data, UNUSED N_Vector tmp)
{
    N_VScale(-1, v, Jv);
    return 0;
}

START_TEST(vectors_without_an_array_are_refused)
{
    problem p = decay(2);

    p.kind = MANY;

    run *r = start("check_jacobian=on", p);

    ok(r, firk_set_jacobian_times(r->solver, NULL, decay_times));
    expect(r, advance(r, 1), FIRK_ERR_UNSUPPORTED, "check_jacobian=on needs serial");
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_wrong_entry_of_robertson_is_named, 0, 28);
    tcase_add_loop_test(tests, a_missing_entry_is_named, 0, SUBJECTS);
    tcase_add_loop_test(tests, a_wrong_reaction_is_seen_under_diffusion, AS_MATRIX, AS_PATTERN);
    tcase_add_loop_test(tests, a_check_that_passes_changes_nothing, 0, SUBJECTS);
    tcase_add_loop_test(tests, a_right_jacobian_passes_in_any_units, 0, 300);
    tcase_add_test(tests, a_missing_entry_that_saturates_is_named);
    tcase_add_test(tests, vectors_without_an_array_are_refused);
}
