/* Mechanisms of index 2 and 3 whose initial values miss their constraints. */
#include "solver/fixture.h"

#include <float.h>
#include <string.h>

/*
 * A chain of unit masses on unit rods, hung from the origin. The unknowns are the positions q, the
 * velocities v, the accelerations w, and the tensions of the rods.
 */
enum {
    RODS = 3,
    Q = 0,
    V = 2 * RODS,
    W = 4 * RODS,
    TENSION = 6 * RODS,
    UNKNOWNS = 7 * RODS
};

/* Coordinate `axis` of rod k, or of its velocity. */
static double rod(const double *x, int k, int axis)
{
    return k == RODS ? 0 : x[2 * k + axis] - (k > 0 ? x[2 * k - 2 + axis] : 0);
}

/* Of the rod's length for index 3, and of its rate of change for index 2. */
static double violation(const double *y, int k, int index)
{
    const double *other = y + (index == 3 ? Q : V);

    return rod(y + Q, k, 0) * rod(other, k, 0) + rod(y + Q, k, 1) * rod(other, k, 1) - (index == 3);
}

/* a is the index, and b the unit of time. */
EQUATIONS(chain)
{
    for (int k = 0; k < RODS; k++) {
        for (int axis = 0; axis < 2; axis++) {
            const int i = 2 * k + axis;
            const double below = k + 1 < RODS ? y[TENSION + k + 1] * rod(y + Q, k + 1, axis) : 0;

            out[Q + i] = y[V + i] / r->b;
            out[V + i] = y[W + i] / r->b;
            out[W + i] = y[W + i] + y[TENSION + k] * rod(y + Q, k, axis) - below + axis;
        }
        out[TENSION + k] = violation(y, k, (int)r->a);
    }
    return 0;
}

/* Straight out and at rest, so that it starts in free fall. */
static run *start_chain(const char *options, int index, double unit)
{
    static double M[UNKNOWNS * UNKNOWNS];
    double y0[UNKNOWNS] = {0}, indices[UNKNOWNS];

    for (int i = 0; i < UNKNOWNS; i++) {
        M[i * UNKNOWNS + i] = i < W;
        indices[i] = i < V ? 1 : i < W ? index - 1 : index;
    }
    for (int k = 0; k < RODS; k++) {
        y0[Q + 2 * k] = k + 1;
        y0[W + 2 * k + 1] = -1;
    }

    run *r = start_with_mass(options, (problem){.f = chain, .n = UNKNOWNS, .y0 = y0}, DENSE, M, 1);

    r->a = index;
    r->b = unit;
    ok(r, firk_set_index(r->solver, vector_of(r, indices)));
    return r;
}

/* Restarts at t = 0 from y, with one coordinate of the middle mass so many tolerances off. */
static void restart_off(run *r, const double *y, double miss)
{
    const int i = (r->a == 3 ? Q : V) + 2;
    double y0[UNKNOWNS];

    memcpy(y0, y, sizeof y0);
    y0[i] += miss * (r->rtol * fabs(y[i]) + r->atol);
    restart(r, 0, y0);
}

static double energy(const double *y)
{
    double sum = 0;

    for (int i = 0; i < 2 * RODS; i++)
        sum += y[V + i] * y[V + i] / 2 + i % 2 * y[Q + i];
    return sum;
}

/* Each family, index and unit of time, at rest and in full swing. Returns that state in y. */
static run *start_variant(int variant, double *y)
{
    run *r = start_chain(families[variant % 2], 2 + variant / 2 % 2, variant / 4 % 2 ? 1e-3 : 1);

    if (variant / 8) {
        set_tolerances(r, 1e-9, 1e-9);
        ok(r, firk_set_stop_time(r->solver, r->b));
        ck_assert_int_ge(advance(r, r->b), FIRK_OK);
    }
    memcpy(y, r->v, UNKNOWNS * sizeof *y);
    return r;
}

enum {
    VARIANTS = 16
};

START_TEST(a_start_off_the_constraints_is_mended_or_blamed)
{
    static const double rtols[] = {1e-3, 1e-5, 3e-8}, misses[] = {0.1, 1, 10, 100, 1e4};
    double y[UNKNOWNS];
    run *r = start_variant(_i, y);

    for (int k = 0; k < LENGTH(rtols) * LENGTH(misses); k++) {
        const double rtol = rtols[k % LENGTH(rtols)], miss = misses[k / LENGTH(rtols)];

        set_tolerances(r, rtol, rtol);
        restart_off(r, y, miss);

        const firk_status status = advance(r, r->b / 2);

        if (status != FIRK_OK && miss > 1) {
            expect(r, status, FIRK_ERR_INCONSISTENT, "initial values");
            continue;
        }
        ok(r, status);
        ck_assert_double_eq_tol(energy(r->v), energy(y), 100 * fmax(miss, 1) * rtol);
        ck_assert_int_lt(count(r, FIRK_STEPS), 100);
    }
    finish(r);
}
END_TEST

EQUATIONS(chain_at_the_start_only)
{
    return t > 0 ? -1 : chain(t, y, out, r);
}

/* A step that fails leaves the state as it was after the move. */
START_TEST(the_move_is_short_and_ends_on_the_constraints)
{
    double y[UNKNOWNS];
    run *r = start_variant(_i, y);

    r->problem.f = chain_at_the_start_only;
    for (int digits = 3; digits <= 9; digits++) {
        set_tolerances(r, pow(10, -digits), pow(10, -digits));
        restart_off(r, y, 1);
        expect(r, advance(r, r->b / 2), FIRK_ERR_RHS, "");
        for (int k = 0; k < RODS; k++)
            ck_assert_double_le(fabs(violation(r->v, k, (int)r->a)), 1000 * DBL_EPSILON);
        for (int i = 0; i < UNKNOWNS; i++)
            expect_value(r, i, y[i], i < W ? 10 : 0);
    }
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_start_off_the_constraints_is_mended_or_blamed, 0, VARIANTS);
    tcase_add_loop_test(tests, the_move_is_short_and_ends_on_the_constraints, 0, VARIANTS);
}
