/* Differential-algebraic equations of index 1 to 3. */
#include "solver/fixture.h"

#include <string.h>

/* Radau IIA and Lobatto IIIC in turn, with each kind of singular mass. */
enum {
    SINGULAR_VARIANTS = STIFFLY_ACCURATE * MASS_KINDS
};

static run *start_singular(int index, problem p, const double *M)
{
    return start_with_mass(families[index % STIFFLY_ACCURATE], p, index / STIFFLY_ACCURATE, M, 1);
}

static const double first_only[] = {1, 0, 0, 0};

EQUATIONS(copied_cubic)
{
    out[0] = 3 * t * t;
    out[1] = y[0] - y[1];
    return 0;
}

START_TEST(algebraic_variables_are_accurate_between_steps)
{
    run *r = start_singular(_i, (problem){.f = copied_cubic, .n = 2}, first_only);

    for (int k = 1; k <= 30; k++) {
        reach(r, k / 10.0);
        expect_value(r, 0, pow(r->t, 3), 10);
        expect_value(r, 1, pow(r->t, 3), 10);
    }
    finish(r);
}
END_TEST

START_TEST(a_singular_mass_is_refused_where_it_cannot_work)
{
    static const char *const refusals[][2] = {{"method=gauss", "stiffly accurate"},
                                              {"method=radau-ia", "stiffly accurate"},
                                              {"form=values", "form=slopes"},
                                              {"method=lobatto form=3.18", "form=slopes"},
                                              {"stop=residual", "stop=correction"}};
    run *r = start_with_mass("", (problem){.f = copied_cubic, .n = 2}, _i, first_only, 1);

    for (int k = 0; k < LENGTH(refusals); k++) {
        ok(r, firk_set_options(r->solver, refusals[k][0]));
        expect(r, advance(r, 1), FIRK_ERR_UNSUPPORTED, refusals[k][1]);
        ok(r, firk_set_options(r->solver, "method=radau form=auto stop=correction"));
    }
    reach(r, 1);
    expect_value(r, 1, 1, 10);
    finish(r);
}
END_TEST

START_TEST(robertson_with_its_conservation_law_gives_the_same_answer)
{
    /* From the Test Set for IVP Solvers (Mazzia and Magherini). */
    static const double reference[] = {0.2083340149701255e-7, 0.8333360770334713e-13,
                                       0.9999999791665050};
    run *r = start_singular(_i, robertson_dae(), robertson_mass);

    set_tolerances(r, 1e-8, 1e-14);
    reach(r, 1e11);
    for (int i = 0; i < 3; i++)
        expect_value(r, i, reference[i], 100);
    ck_assert_int_lt(count(r, FIRK_STEPS), 2000);
    finish(r);
}
END_TEST

EQUATIONS(empty_row)
{
    out[0] = -y[0];
    out[1] = 0;
    return 0;
}

START_TEST(an_equation_that_says_nothing_is_a_singular_matrix)
{
    run *r =
        start_singular(_i, (problem){.f = empty_row, .n = 2, .y0 = (double[]){1, 1}}, first_only);

    expect(r, advance(r, 1), FIRK_ERR_SINGULAR, "singular");
    ck_assert(r->t == 0 && r->v[0] == 1 && r->v[1] == 1);
    expect(r, firk_make_consistent(r->solver, NULL), FIRK_ERR_SINGULAR, "singular");
    finish(r);
}
END_TEST

/*
 * With u = y0 + y1 and v = y0 - y1: u' = -u and 0 = atan(v - u) + (v - u) / 100, mixed so that no
 * row of M is zero. Undamped Newton overshoots on the second. y2' = -a (y2 - 1) is stiff.
 */
EQUATIONS(mixed_rows)
{
    const double u = y[0] + y[1], gap = -2 * y[1], algebraic = atan(gap) + gap / 100;

    out[0] = -u + algebraic;
    out[1] = -2 * u - algebraic;
    out[2] = -r->a * (y[2] - 1);
    return 0;
}

static const double mixed_mass[] = {1, 1, 0, 2, 2, 0, 0, 0, 1};

START_TEST(inconsistent_values_are_refused_and_corrected_on_request)
{
    for (int stiff = 0; stiff <= 1; stiff++) {
        const problem p = {.f = mixed_rows, .n = 3, .y0 = (double[]){5, -3, 0.25}};
        run *r = start_singular(_i, p, mixed_mass);

        r->a = stiff ? 1e5 : 1;
        if (stiff && _i / STIFFLY_ACCURATE == DENSE)
            ok(r, firk_set_options(r->solver, "system=coupled"));
        expect(r, advance(r, 1), FIRK_ERR_INCONSISTENT, "firk_make_consistent");
        ck_assert(r->t == 0 && r->v[0] == 5 && r->v[1] == -3);
        ok(r, firk_make_consistent(r->solver, r->y));
        read_vector(r->y, r->v);
        for (int i = 0; i < 3; i++) /* without a matrix, the products with J are differences */
            expect_value(r, i, ((double[]){2, 0, 0.25})[i], r->problem.kind == MANY ? 1 : 0.1);
        reach(r, 1);
        expect_value(r, 0, 2 * exp(-1), 10);
        expect(r, firk_make_consistent(r->solver, r->y), FIRK_ERR_ARGUMENT, "restart");
        finish(r);
    }
}
END_TEST

START_TEST(a_stiff_transient_is_no_inconsistency)
{
    for (int k = 0; k <= 9; k += 3) {
        const double M[] = {1, 0, 0, 0, pow(10, -k), 0, 0, 0, 0};
        run *r = start_singular(
            _i, (problem){.f = robertson_dae().f, .n = 3, .y0 = (double[]){0.5, 1e-3, 0.499}}, M);

        ok(r, step(r, 1e-3));
        finish(r);
    }
}
END_TEST

/* The third value is off by 1e4 of its own tolerances, but by less than one of the first's. */
START_TEST(values_that_are_consistent_to_the_tolerance_are_accepted)
{
    problem p = robertson_dae();

    p.y0 = (double[]){1 - 1e-9, 0, 0};
    run *r = start_singular(_i, p, robertson_mass);
    set_tolerances(r, 1e-8, 1e-13);
    for (int k = -3; k <= 3; k++) {
        reach(r, pow(10, k));
        restart(r, r->t, r->v);
    }
    expect_value(r, 2, 1 - r->v[0] - r->v[1], 10);
    restart(r, 0, (double[]){1 - 1e-5, 0, 0});
    expect(r, advance(r, 1), FIRK_ERR_INCONSISTENT, r->problem.kind == MANY ? "" : "component 2");
    finish(r);
}
END_TEST

/* Both make y1 = b y0: through a diode's exponential, or else through a large factor. */
EQUATIONS(steep)
{
    out[0] = -y[0];
    out[1] = r->b == 1 ? exp(20 * y[1]) - exp(20 * y[0]) : y[1] - r->b * y[0];
    return 0;
}

START_TEST(a_very_poor_guess_is_corrected)
{
    static const double cases[][2] = {{1, 0}, {1, 6}, {1e9, 0}, {-1e15, 0}};

    for (int k = 0; k < LENGTH(cases); k++) {
        run *r = start_singular(_i, (problem){.f = steep, .n = 2, .y0 = (double[]){1, cases[k][1]}},
                                first_only);

        r->b = cases[k][0];
        ok(r, firk_make_consistent(r->solver, NULL));
        reach(r, 0);
        expect_value(r, 0, 1, 0.1);
        expect_value(r, 1, r->b, 0.1);
        finish(r);
    }
}
END_TEST

EQUATIONS(no_real_solution)
{
    out[0] = -y[0];
    out[1] = y[1] * y[1] + 1;
    return 0;
}

START_TEST(equations_without_a_solution_leave_the_state_alone)
{
    run *r = start_singular(_i, (problem){.f = no_real_solution, .n = 2, .y0 = (double[]){1, 3}},
                            first_only);

    expect(r, firk_make_consistent(r->solver, NULL), FIRK_ERR_INCONSISTENT, "");
    reach(r, 0);
    ck_assert(r->v[0] == 1 && r->v[1] == 3);
    finish(r);
}
END_TEST

EQUATIONS(switched_source)
{
    out[0] = y[1];
    out[1] = (t < 1 ? 1 : -2) - y[1];
    return 0;
}

EQUATIONS(second_component)
{
    out[0] = y[1];
    return 0;
}

START_TEST(an_algebraic_variable_jumps_at_a_declared_time)
{
    run *r = start_singular(_i, (problem){.f = switched_source, .n = 2, .y0 = (double[]){0, 1}},
                            first_only);

    ok(r, firk_set_discontinuities(r->solver, 1, (double[]){1}));
    set_roots(r, 1, second_component, NULL);
    expect(r, advance(r, 1.001), FIRK_ROOT, "");
    ck_assert_double_eq_tol(r->t, 1, 1e-12);
    reach(r, 1.001);
    expect_value(r, 1, -2, 1);
    reach(r, 3);
    expect_value(r, 0, -3, 1);
    finish(r);
}
END_TEST

/* x' = z - x and 0 = x - sin t, so that z = sin t + cos t. */
EQUATIONS(index_two)
{
    out[0] = y[1] - y[0];
    out[1] = y[0] - sin(t);
    return 0;
}

static int multiply_index_two(N_Vector v, N_Vector Jv, UNUSED double t, UNUSED N_Vector y,
                              UNUSED N_Vector fy, void *data, UNUSED N_Vector tmp)
{
    return call_rhs(0, v, Jv, data); /* f is linear at t = 0 */
}

/* M - gamma J = (1 + gamma, -gamma; -gamma, 0) */
static int solve_index_two(UNUSED double t, UNUSED N_Vector y, UNUSED N_Vector fy, N_Vector b,
                           N_Vector z, double gamma, UNUSED double delta, UNUSED int side,
                           UNUSED void *data)
{
    double x[2];

    read_vector(b, x);
    write_vector(z, (double[]){-x[1] / gamma, -(x[0] + (1 + gamma) * x[1] / gamma) / gamma});
    return 0;
}

START_TEST(index_two_runs_once_declared)
{
    run *r =
        start_singular(_i, (problem){.f = index_two, .n = 2, .y0 = (double[]){0.1, 1}}, first_only);

    set_tolerances(r, 1e-7, 1e-7);
    for (int k = 0; k < 2; k++) { /* on the constraint, then off it */
        restart(r, 0, (double[]){0.1 * k, 1});
        expect(r, firk_make_consistent(r->solver, NULL), FIRK_ERR_INCONSISTENT, "index");
    }
    expect(r, firk_set_index(r->solver, vector_of(r, (double[]){1, 4})), FIRK_ERR_ARGUMENT,
           "0 to 3");
    ok(r, firk_set_index(r->solver, vector_of(r, (double[]){0, 2})));
    expect(r, firk_make_consistent(r->solver, NULL), FIRK_ERR_UNSUPPORTED, "index 1 only");
    if (r->problem.kind == MANY) {
        expect(r, advance(r, 1), FIRK_ERR_UNSUPPORTED, "preconditioner");
        ok(r, firk_set_preconditioner(r->solver, NULL, solve_index_two));
        ok(r, firk_set_jacobian_times(r->solver, NULL, multiply_index_two));
    }
    expect(r, advance(r, 1), FIRK_ERR_INCONSISTENT, "constraints");
    restart(r, 0, (double[]){1e-8, 1});
    for (int k = 1; k <= 10; k++) {
        reach(r, k);
        expect_value(r, 0, sin(k), 10);
        expect_value(r, 1, sin(k) + cos(k), 1e4);
    }
    ok(r, firk_set_index(r->solver, NULL));
    finish(r);
}
END_TEST

/* A bead on the unit circle, pushed along it so that its angle is t^2 / 2. Its multiplier is t^2.
 */
EQUATIONS(bead)
{
    out[0] = y[2];
    out[1] = y[3];
    out[2] = -y[4] * y[0] - y[1];
    out[3] = -y[4] * y[1] + y[0];
    out[4] = y[0] * y[0] + y[1] * y[1] - 1;
    return 0;
}

static const double bead_mass[25] = {[0] = 1, [6] = 1, [12] = 1, [18] = 1};

START_TEST(an_undeclared_index_three_is_suspected)
{
    run *r = start_singular(_i, (problem){.f = bead, .n = 5, .y0 = (double[]){1, 0, 0, 0, 0}},
                            bead_mass);

    set_tolerances(r, 1e-10, 1e-10);
    ck_assert_int_lt(advance(r, 3), FIRK_OK);
    ck_assert_msg(strstr(firk_message(r->solver), "firk_set_index"), "%s", firk_message(r->solver));
    finish(r);
}
END_TEST

START_TEST(index_three_runs_once_declared)
{
    run *r = start_singular(_i, (problem){.f = bead, .n = 5, .y0 = (double[]){1.01, 0, 0, 0, 0}},
                            bead_mass);

    set_tolerances(r, 1e-7, 1e-7);
    ok(r, firk_set_index(r->solver, vector_of(r, (double[]){1, 1, 2, 2, 3})));
    expect(r, advance(r, 1), FIRK_ERR_INCONSISTENT, "constraints");
    restart(r, 0, (double[]){1, 0, 0, 0, 0});
    for (int k = 1; k <= 6; k++) {
        const double t = k / 2.0;

        reach(r, t);
        expect_value(r, 0, cos(t * t / 2), 1e3);
        expect_value(r, 3, t * cos(t * t / 2), 1e3);
        expect_value(r, 4, t * t, 1e5);
    }
    ck_assert_int_lt(count(r, FIRK_STEPS), 3000);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    const int singular = SINGULAR_VARIANTS;
    const int direct = STIFFLY_ACCURATE * STORAGES;

    tcase_add_loop_test(tests, algebraic_variables_are_accurate_between_steps, 0, singular);
    tcase_add_loop_test(tests, a_singular_mass_is_refused_where_it_cannot_work, 0, MASS_KINDS);
    tcase_add_loop_test(tests, robertson_with_its_conservation_law_gives_the_same_answer, 0,
                        direct);
    tcase_add_loop_test(tests, an_equation_that_says_nothing_is_a_singular_matrix, 0, direct);
    tcase_add_loop_test(tests, inconsistent_values_are_refused_and_corrected_on_request, 0,
                        singular);
    tcase_add_loop_test(tests, a_stiff_transient_is_no_inconsistency, 0, singular);
    tcase_add_loop_test(tests, values_that_are_consistent_to_the_tolerance_are_accepted, 0,
                        singular);
    tcase_add_loop_test(tests, a_very_poor_guess_is_corrected, 0, direct);
    tcase_add_loop_test(tests, equations_without_a_solution_leave_the_state_alone, 0, direct);
    tcase_add_loop_test(tests, an_algebraic_variable_jumps_at_a_declared_time, 0, singular);
    tcase_add_loop_test(tests, index_two_runs_once_declared, 0, singular);
    tcase_add_loop_test(tests, an_undeclared_index_three_is_suspected, 0, STIFFLY_ACCURATE);
    tcase_add_loop_test(tests, index_three_runs_once_declared, 0, singular - STIFFLY_ACCURATE);
}
