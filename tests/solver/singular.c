/* DAEs whose Newton matrix is singular at every step size. */
#include "solver/fixture.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

/* Flow in the unit square on a staggered grid. Each cell has its east and north faces, and p. */
enum {
    CELLS = 8,
    UNKNOWNS = 3 * CELLS * CELLS,
    PRESSURE = 2
};

typedef struct {
    bool convects, stirred;
    double pressure;     /* the size of the guess for it */
    double pinned_until; /* the time up to which an equation fixes the pressure's constant */
} flow;

static int index_of(int field, int i, int j)
{
    return 3 * (j * CELLS + i) + field;
}

/* A field at `along` and `across` its own axis. Velocities vanish on and beyond the walls. */
static double at(const double *y, int field, int axis, int along, int across)
{
    if (along < 0 || across < 0 || along >= CELLS - (field != PRESSURE && field == axis) ||
        across >= CELLS - (field != PRESSURE && field != axis))
        return 0;
    return y[axis ? index_of(field, across, along) : index_of(field, along, across)];
}

static double momentum(const flow *kind, double t, const double *y, int axis, int a, int b)
{
    const double h = 1.1 / CELLS, viscosity = 0.07;
    const double u = at(y, axis, axis, a, b), v = at(y, !axis, axis, a, b);
    const double ahead = at(y, axis, axis, a + 1, b), behind = at(y, axis, axis, a - 1, b);
    const double left = at(y, axis, axis, a, b + 1), right = at(y, axis, axis, a, b - 1);

    return viscosity * (ahead + behind + left + right - 4 * u) / (h * h) -
           kind->convects * (u * (ahead - behind) + v * (left - right)) / (2 * h) -
           (at(y, PRESSURE, axis, a + 1, b) - at(y, PRESSURE, axis, a, b)) / h +
           sin(t) * sin(0.4 * a + 0.7 * b + axis);
}

EQUATIONS(staggered)
{
    const flow *kind = r->data;

    for (int j = 0; j < CELLS; j++)
        for (int i = 0; i < CELLS; i++) {
            double *cell = out + index_of(0, i, j);
            const double *own = y + index_of(0, i, j);

            cell[0] = i < CELLS - 1 ? momentum(kind, t, y, 0, i, j) : -own[0];
            cell[1] = j < CELLS - 1 ? momentum(kind, t, y, 1, j, i) : -own[1];
            cell[PRESSURE] = (at(y, 0, 0, i, j) - at(y, 0, 0, i - 1, j) + at(y, 1, 1, j, i) -
                              at(y, 1, 1, j - 1, i)) /
                             (1.1 / CELLS);
        }
    if (t < kind->pinned_until)
        out[PRESSURE] = y[PRESSURE];
    return 0;
}

/* Centred differences of length 1 are exact for a quadratic f. */
static int flow_jacobian(double t, N_Vector y, UNUSED N_Vector fy, SUNMatrix J, void *data,
                         N_Vector moved, N_Vector up, N_Vector down)
{
    N_VScale(1, y, moved);
    for (int j = 0; j < UNKNOWNS; j++) {
        NV_Ith_S(moved, j) = NV_Ith_S(y, j) + 1;
        staggered(t, NV_DATA_S(moved), NV_DATA_S(up), data);
        NV_Ith_S(moved, j) = NV_Ith_S(y, j) - 1;
        staggered(t, NV_DATA_S(moved), NV_DATA_S(down), data);
        NV_Ith_S(moved, j) = NV_Ith_S(y, j);
        for (int i = 0; i < UNKNOWNS; i++)
            SM_ELEMENT_D(J, i, j) = (NV_Ith_S(up, i) - NV_Ith_S(down, i)) / 2;
    }
    return 0;
}

/* A stream function at the corners of the cells, which vanishes on the walls. */
static double stream(int i, int j)
{
    return 0.002 * (i + 1) * (CELLS - 1 - i) * (j + 1) * (CELLS - 1 - j) * cos(0.3 * i);
}

static run *start_flow(const char *family, const char *options, flow *kind, bool exact, double rtol)
{
    static double M[UNKNOWNS * UNKNOWNS];
    double index[UNKNOWNS], y0[UNKNOWNS] = {0};

    for (int i = 0; i < UNKNOWNS; i++) {
        M[i * UNKNOWNS + i] = i % 3 != PRESSURE;
        index[i] = i % 3 == PRESSURE ? 2 : 1;
    }
    for (int j = 0; kind->stirred && j < CELLS; j++)
        for (int i = 0; i < CELLS; i++) {
            y0[index_of(0, i, j)] = stream(i, j) - stream(i, j - 1);
            y0[index_of(1, i, j)] = stream(i - 1, j) - stream(i, j);
            y0[index_of(PRESSURE, i, j)] = kind->pressure * sin(i + 3 * j);
        }

    run *r =
        start_with_mass(family, (problem){.f = staggered, .n = UNKNOWNS, .y0 = y0}, BY_ROWS, M, 1);

    r->data = kind;
    ok(r, firk_set_options(r->solver, options));
    ok(r, firk_set_index(r->solver, vector_of(r, index)));
    if (exact)
        ok(r, firk_set_jacobian(r->solver, matrix_of(r, DENSE, NULL), flow_jacobian));
    set_tolerances(r, rtol, 1e-3 * rtol);
    return r;
}

static double largest_pressure(const run *r)
{
    double largest = 0;

    for (int i = PRESSURE; i < UNKNOWNS; i += 3)
        largest = fmax(largest, fabs(r->v[i]));
    return largest;
}

static const char *const back_ends[] = {"linear=dense",  "linear=band",
                                        "linear=klu",    "linear=supernodal",
                                        "system=single", "system=coupled stages=2 linear=klu"};

/* The true pressure stays below 1, up to its constant. */
START_TEST(a_free_pressure_is_reported_or_stays_bounded)
{
    for (int k = 0; k < 8; k++) {
        const int variant = k + _i;
        flow kind = {variant % 2, variant % 5 > 0, pow(1e-3, variant % 5 - 1), -1};
        run *r = start_flow(families[_i % STIFFLY_ACCURATE], back_ends[_i / STIFFLY_ACCURATE],
                            &kind, variant % 3 == 0, pow(10, -3 - k));

        ok(r, firk_set_options(r->solver, "max_solve_failures=2"));

        const firk_status status = advance(r, 2);

        if (status != FIRK_OK)
            expect(r, status, FIRK_ERR_SINGULAR, "singular");
        ck_assert_double_lt(largest_pressure(r), 10);
        finish(r);
    }
}
END_TEST

START_TEST(a_pressure_that_comes_free_on_the_way_stays_bounded)
{
    flow kind = {.convects = true, .pinned_until = 0.5};
    run *r = start_flow(families[_i], "linear=band", &kind, false, 1e-4);
    const firk_status status = advance(r, 2);

    if (status != FIRK_OK)
        expect(r, status, FIRK_ERR_SINGULAR, "singular");
    ck_assert_double_gt(r->t, 0.1);
    ck_assert_double_lt(largest_pressure(r), 10);
    finish(r);
}
END_TEST

START_TEST(a_pinned_pressure_is_solved_for)
{
    flow kind = {.convects = true, .pinned_until = INFINITY};
    run *r = start_flow(families[_i % STIFFLY_ACCURATE], back_ends[_i], &kind, false, 1e-3);

    reach(r, 1);
    ck_assert_double_gt(largest_pressure(r), 0.1);
    ck_assert_double_lt(largest_pressure(r), 1);
    finish(r);
}
END_TEST

/*
 * x' = 1 - x drives a current through a chain of resistors, which is a ring if b is 1. Its first
 * node has the conductance a to the ground. These patterns go to the SIMD and the static-pivot LU.
 */
EQUATIONS(resistors)
{
    const int last = r->problem.n - 1;

    out[0] = 1 - y[0];
    for (int i = 1; i <= last; i++)
        out[i] = i == 1 ? y[0] - r->a * y[1] : i == 2 ? -y[0] : 0;
    for (int i = 1; i < last + r->b; i++) {
        const int next = i % last + 1;
        const double current = (1.3 + sin(i)) * (y[i] - y[next]);

        out[i] -= current;
        out[next] += current;
    }
    return 0;
}

START_TEST(a_network_needs_a_ground)
{
    enum {
        LARGEST = 80
    };
    static const int sizes[] = {5, 30, LARGEST, LARGEST};
    static const char *const names[] = {"dense", "dense", "band", "static-pivot"};
    static const double M[LARGEST * LARGEST] = {1};

    for (int k = 0; k < 2 * LENGTH(sizes); k++) {
        const bool grounded = k % 2;
        run *r = start_with_mass(families[_i % STIFFLY_ACCURATE],
                                 (problem){.f = resistors, .n = sizes[k / 2]}, BY_ROWS, M, 1);

        r->a = grounded ? 1e-3 : 0;
        r->b = k / 2 == 3;
        ok(r, firk_set_options(r->solver, "max_solve_failures=8"));
        const int digits = 3 + _i / 2;
        set_tolerances(r, pow(10, -digits), pow(10, -digits));
        if (grounded) {
            reach(r, 1);
            expect_value(r, 0, 1 - exp(-1), 10);
            ck_assert_str_eq(firk_get_option(r->solver, "linear"), names[k / 2]);
        } else {
            const firk_status status = advance(r, 1);

            if (status != FIRK_OK)
                expect(r, status, FIRK_ERR_SINGULAR, "singular");
            ck_assert_double_lt(fabs(r->v[1]), 10);
        }
        finish(r);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_free_pressure_is_reported_or_stays_bounded, 0,
                        STIFFLY_ACCURATE * LENGTH(back_ends));
    tcase_add_loop_test(tests, a_pressure_that_comes_free_on_the_way_stays_bounded, 0,
                        STIFFLY_ACCURATE);
    tcase_add_loop_test(tests, a_pinned_pressure_is_solved_for, 0, LENGTH(back_ends));
    tcase_add_loop_test(tests, a_network_needs_a_ground, 0, 8 * STIFFLY_ACCURATE);
}
