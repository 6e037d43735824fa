/* The discretisations behind the large problems. */
#include "problems/large/medium.h"
#include "support/testing.h"

enum {
    N = 12
};

static double linear(position at)
{
    return 2 * at.x - 3 * at.y;
}

static double transport_of(const medium *m, int point, double (*u)(position))
{
    const sparse_rows *T = &m->transport;
    double sum = 0;

    for (int k = T->starts[point]; k < T->starts[point + 1]; k++)
        sum += T->values[k] * u(m->at[T->columns[k]]);
    return sum;
}

static bool is_inside(int i, int j)
{
    return i > 0 && j > 0 && i < N - 1 && j < N - 1;
}

static position shaken(int i, int j, int count)
{
    const double shift = is_inside(i, j) ? 0.25 : 0;

    return (position){(i + shift * noise(i, j, 0)) / (count - 1),
                      (j + shift * noise(i, j, 1)) / (count - 1), 0};
}

static tensor skewed(position at)
{
    (void)at;
    return (tensor){3, 1, 2};
}

/* On the unit square, the integrals of 1, of u^2 and of grad u . D grad u are 1, 4/3 and 18. */
START_TEST(finite_elements_are_exact_for_a_linear_function)
{
    medium *m = finite_elements(N, shaken, skewed);
    const sparse_rows *T = &m->transport;
    double area = 0, square = 0, energy = 0;

    for (int node = 0; node < N * N; node++) {
        const double u = linear(m->at[node]);

        if (is_inside(node % N, node / N))
            ck_assert_double_eq_tol(transport_of(m, node, linear), 0, 1e-13);
        area += m->area[node];
        energy -= u * transport_of(m, node, linear);
        for (int k = T->starts[node]; k < T->starts[node + 1]; k++)
            square += u * m->mass[k] * linear(m->at[T->columns[k]]);
    }
    ck_assert_double_eq_tol(area, 1, 1e-13);
    ck_assert_double_eq_tol(square, 4.0 / 3, 1e-13);
    ck_assert_double_eq_tol(energy, 18, 1e-11);
    free_medium(m);
}
END_TEST

static double thick(int axis, position at)
{
    return axis == 0 ? 1 + at.x : 1;
}

static double thin(int axis, position at)
{
    (void)axis, (void)at;
    return 1e-9;
}

static double wind(int axis, position at)
{
    (void)at;
    return axis == 0 ? 1 : -2;
}

/* div(D grad u) is 2 or 0, and v . grad u is 8, whether the flux is central or upwind. */
START_TEST(finite_volumes_are_exact_for_a_linear_function)
{
    medium *m = finite_volumes(2, N, _i ? thin : thick, wind);

    for (int cell = 0; cell < N * N; cell++)
        if (is_inside(cell % N, cell / N))
            ck_assert_double_eq_tol(transport_of(m, cell, linear), _i ? -8 : -6, 1e-11);
    free_medium(m);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, finite_elements_are_exact_for_a_linear_function);
    tcase_add_loop_test(tests, finite_volumes_are_exact_for_a_linear_function, 0, 2);
}
