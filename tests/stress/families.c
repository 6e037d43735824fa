/* The stress families and their judge, checked without any solver. */
#include "problems/stress/stress.h"
#include "support/testing.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    SEEDS = 20,
    TIMES = 10
};

static const double tightest = 1e-10, loosest = 1e-5;

static const stress_family *family_called(const char *name)
{
    int i = 0;

    while (strcmp(stress_families[i]->name, name) != 0)
        i++;
    return stress_families[i];
}

static problem *open_case(stress_case *c, const stress_family *family, long seed)
{
    char message[200];

    stress_draw_case(c, family, seed, tightest, loosest);

    problem *p = problem_create(&c->kind, 0, message, sizeof message);

    ck_assert_ptr_nonnull(p);
    return p;
}

static const problem_kind *kind_of(const problem *p)
{
    const instance *it = p->user_data;

    return it->kind;
}

/* Column j of the result is J[j]. */
static void dense_jacobian(const problem *p, double t, const double *y, stress_row *J)
{
    entries writer = {.values = J[0], .stride = STRESS_MAX_UNKNOWNS};

    memset(J, 0, p->n * sizeof *J);
    kind_of(p)->jacobian(p->user_data, t, y, &writer);
}

/* What the rounding of y and of f's own terms can do to f_i. */
static double rounding(const stress_case *c, stress_row *J, const double *y, int i)
{
    double sum = 1e3 * c->state_unit / c->time_unit;

    for (int j = 0; j < c->n; j++)
        sum += fabs(J[j][i] * y[j]);
    return 50 * DBL_EPSILON * sum;
}

/* A derivative lies between its one-sided difference quotients, at a kink too. */
static bool lies_between(double derivative, double backward, double forward, double slack)
{
    return fabs(derivative - (forward + backward) / 2) <= fabs(forward - backward) + slack;
}

/* Returns false if there are only bounds. */
static bool exact_state(const stress_case *c, double t, double *y)
{
    stress_truth truth[STRESS_MAX_UNKNOWNS];
    stress_row g, slope;

    stress_find_truth(c, t, truth);
    if (c->family->path)
        c->family->path(c, t / c->time_unit, g, slope);
    for (int i = 0; i < c->n; i++)
        y[i] = c->family->path && c->index[i] > 1 ? c->state_unit * g[i] : truth[i].value;
    return !isnan(y[0]);
}

/* Most of them early, where the layers are. */
static double random_time(const stress_case *c, uint64_t *state)
{
    return c->kind.t_end * pow(10, random_between(state, -2, 0));
}

static void assert_solves(const stress_case *c, const problem *p, double t)
{
    const double h = 1e-6 * c->time_unit;
    stress_row before, y, after, f, J[STRESS_MAX_UNKNOWNS];

    if (!exact_state(c, t - h, before) || !exact_state(c, t, y) || !exact_state(c, t + h, after))
        return;
    kind_of(p)->rhs(p->user_data, t, y, f);
    dense_jacobian(p, t, y, J);
    for (int i = 0; i < c->n; i++) {
        const double m = !c->algebraic[i];
        const double slack = 1e-7 * c->state_unit / c->time_unit + rounding(c, J, y, i);

        ck_assert_msg(
            lies_between(f[i], m * (y[i] - before[i]) / h, m * (after[i] - y[i]) / h, slack),
            "%s, seed %ld: row %d at t = %g", c->family->name, c->seed, i, t);
    }
}

START_TEST(the_truth_starts_at_y0_and_satisfies_the_equations)
{
    uint64_t state = 1;
    stress_case c;
    int component;

    for (long seed = 0; seed < SEEDS; seed++) {
        problem *p = open_case(&c, stress_families[_i], seed);

        ck_assert_double_lt(stress_error(&c, 0, p->y0, &component), 0.01);
        for (int k = 0; k < TIMES; k++)
            assert_solves(&c, p, random_time(&c, &state));
        problem_destroy(p);
    }
}
END_TEST

/* The solution, or where only bounds are known a state between them. */
static void likely_state(const stress_case *c, double t, uint64_t *state, double *y)
{
    stress_truth truth[STRESS_MAX_UNKNOWNS];

    stress_find_truth(c, t, truth);
    if (!exact_state(c, t, y))
        for (int i = 0; i < c->n; i++)
            y[i] = random_between(state, truth[i].low, truth[i].high);
}

static void assert_column(const stress_case *c, const problem *p, double t, double *y,
                          stress_row *J, int j)
{
    const double centre = y[j], h = 1e-7 * c->state_unit;
    stress_row before, f, after;

    kind_of(p)->rhs(p->user_data, t, y, f);
    y[j] = centre - h;
    kind_of(p)->rhs(p->user_data, t, y, before);
    y[j] = centre + h;
    kind_of(p)->rhs(p->user_data, t, y, after);
    y[j] = centre;
    for (int i = 0; i < c->n; i++) {
        const double slack =
            1e-3 * fabs(J[j][i]) + (rounding(c, J, y, i) + 50 * DBL_EPSILON * fabs(f[i])) / h;
        const bool resolved = fabs(J[j][i]) * h < 0.1 * c->state_unit / c->time_unit + fabs(f[i]);

        if (isfinite(slack) && resolved &&
            !lies_between(J[j][i], (f[i] - before[i]) / h, (after[i] - f[i]) / h, slack))
            ck_abort_msg("%s, seed %ld: entry (%d, %d) is %g, and differences give %g",
                         c->family->name, c->seed, i, j, J[j][i], (after[i] - before[i]) / (2 * h));
    }
}

START_TEST(jacobians_agree_with_differences)
{
    stress_row y, J[STRESS_MAX_UNKNOWNS];
    uint64_t state = 2;
    stress_case c;

    for (long seed = 0; seed < SEEDS; seed++) {
        problem *p = open_case(&c, stress_families[_i], seed);

        for (int k = 0; k < TIMES; k++) {
            const double t = random_time(&c, &state);

            likely_state(&c, t, &state, y);
            for (int i = 0; i < c.n; i++) /* off the middle of a layer that h cannot resolve */
                y[i] += c.state_unit * pow(10, random_between(&state, -5, -2));
            dense_jacobian(p, t, y, J);
            for (int j = 0; j < c.n; j++)
                assert_column(&c, p, t, y, J, j);
        }
        problem_destroy(p);
    }
}
END_TEST

START_TEST(a_case_follows_from_its_seed_and_keeps_to_its_ranges)
{
    const stress_family *family = stress_families[_i];
    int analytic = 0, single_outputs = 0;
    stress_case c, other, again;

    for (long seed = 0; seed < 100; seed++) {
        stress_draw_case(&c, family, seed, tightest, loosest);
        stress_draw_case(&other, family, seed + 1, tightest, loosest);
        stress_draw_case(&again, family, seed, tightest, loosest);
        ck_assert(c.rtol == again.rtol && c.outputs == again.outputs && c.rtol != other.rtol);
        ck_assert(c.rtol >= tightest && c.rtol <= loosest && c.outputs >= 1 && c.outputs <= 200);
        ck_assert(stress_output_time(&c, c.outputs) == c.kind.t_end);
        for (int k = 0; family->parameters[k].name; k++) {
            const stress_parameter *range = &family->parameters[k];

            ck_assert(c.parameter[k] == again.parameter[k] && c.parameter[k] <= range->high);
            ck_assert(c.parameter[k] >= range->low * (range->draw == DRAW_FROM_RTOL ? c.rtol : 1));
        }
        analytic += c.analytic_jacobian;
        single_outputs += c.outputs == 1;
    }
    ck_assert(family->law ? analytic == 0 : analytic > 25 && analytic < 75);
    ck_assert_int_gt(single_outputs, 0);
}
END_TEST

/* Recorded figures, and a seed in a bug report, mean the same case in every release. */
START_TEST(the_draws_are_pinned)
{
    stress_case c;

    stress_draw_case(&c, family_called("rectifier"), 12, tightest, loosest);
    ck_assert_double_eq_tol(c.rtol, 3.87e-8, 1e-10);
    ck_assert_double_eq_tol(c.parameter[0], 10.474, 1e-3);
    ck_assert_int_eq(c.outputs, 2);
}
END_TEST

START_TEST(the_judge_finds_a_planted_error)
{
    stress_truth truth[STRESS_MAX_UNKNOWNS];
    uint64_t state = 3;
    stress_case c;
    stress_row y;
    int component;

    stress_draw_case(&c, stress_families[_i], 0, tightest, loosest);

    const double t = c.kind.t_end / 3;

    stress_find_truth(&c, t, truth);
    for (int i = 0; i < c.n && c.index[i] == 1; i++)
        for (int side = -1; side <= 1; side += 2) {
            const double bound = side < 0 ? truth[i].low : truth[i].high;
            const double edge = isnan(truth[i].value) ? bound : truth[i].value;
            const double tolerance = c.rtol * fmax(fabs(edge), truth[i].amplitude) + c.atol;

            likely_state(&c, t, &state, y);
            ck_assert_double_lt(stress_error(&c, t, y, &component), 0.01);
            y[i] = edge + side * 1.01 * STRESS_WRONG * tolerance;
            ck_assert_double_gt(stress_error(&c, t, y, &component), STRESS_WRONG);
            ck_assert_int_eq(component, i);
            y[i] = NAN;
            ck_assert(isinf(stress_error(&c, t, y, &component)));
        }
}
END_TEST

START_TEST(errors_are_counted_in_tolerances)
{
    const double g = sin(2.0) + 0.6;
    stress_case c;
    int component;

    stress_draw_case(&c, family_called("tracking"), 0, 1e-6, 1e-6);

    const double y = g - 500 * (1e-6 * g + 1e-9);

    ck_assert_double_eq_tol(stress_error(&c, 2, &y, &component), 500, 1e-6);
}
END_TEST

START_TEST(no_family_is_listed_twice)
{
    for (int i = 0; stress_families[i]; i++)
        for (int k = 0; k < i; k++)
            ck_assert_str_ne(stress_families[i]->name, stress_families[k]->name);
}
END_TEST

void add_tests(TCase *tests)
{
    int families = 0;

    while (stress_families[families])
        families++;
    tcase_add_loop_test(tests, the_truth_starts_at_y0_and_satisfies_the_equations, 0, families);
    tcase_add_loop_test(tests, jacobians_agree_with_differences, 0, families);
    tcase_add_loop_test(tests, a_case_follows_from_its_seed_and_keeps_to_its_ranges, 0, families);
    tcase_add_loop_test(tests, the_judge_finds_a_planted_error, 0, families);
    tcase_add_test(tests, no_family_is_listed_twice);
    tcase_add_test(tests, the_draws_are_pinned);
    tcase_add_test(tests, errors_are_counted_in_tolerances);
}
