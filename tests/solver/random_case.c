#include "solver/random_case.h"

#include <stdio.h>

double exact_value(const random_case *c, double t, int i)
{
    return c->amplitude[i] * (2 + sin(c->frequency[i] * (t - c->t0) + c->phase[i]));
}

EQUATIONS(rhs)
{
    const random_case *c = r->data;
    double e[LARGEST], slope[LARGEST];

    for (int i = 0; i < c->n; i++) {
        e[i] = y[i] - exact_value(c, t, i);
        slope[i] =
            c->amplitude[i] * c->frequency[i] * cos(c->frequency[i] * (t - c->t0) + c->phase[i]);
    }
    for (int i = 0; i < c->n; i++) {
        out[i] = -c->direction * e[i] * e[i] * e[i];
        for (int j = 0; j < c->n; j++)
            out[i] += c->M[i * c->n + j] * slope[j] + c->direction * c->A[i * c->n + j] * e[j];
    }
    return 0;
}

EQUATIONS(jacobian)
{
    const random_case *c = r->data;

    for (int k = 0; k < c->n * c->n; k++)
        out[k] = c->direction * c->A[k];
    for (int i = 0; i < c->n; i++)
        out[i * c->n + i] -= c->direction * 3 * pow(y[i] - exact_value(c, t, i), 2);
    return 0;
}

static double random_size(uint64_t *seed, double low_exponent, double high_exponent)
{
    return pow(10, random_between(seed, low_exponent, high_exponent));
}

/* A = D (B - I) D for a diagonal D, where each row and column of B sums to less than 1. */
static void draw_problem(uint64_t *seed, random_case *c)
{
    const int n = c->n = 2 + random_below(seed, LARGEST - 1);
    const double stiffness = random_between(seed, 0, 4), density = random_between(seed, 0, 4.0 / n);
    double d[LARGEST];

    for (int i = 0; i < n; i++) {
        d[i] = random_size(seed, 0, stiffness);
        c->amplitude[i] = random_size(seed, -0.5, 0.5);
        c->frequency[i] = random_between(seed, 0.1, 3);
        c->phase[i] = random_between(seed, 0, 6);
        c->A[i * n + i] = -d[i] * d[i];
        c->M[i * n + i] = c->singular && i % 3 == 1 ? 0
                          : c->has_mass             ? random_size(seed, -1, 1)
                                                    : 1;
    }
    for (int k = 0; k < n * n; k++)
        if (k / n != k % n && random_between(seed, 0, 1) < density)
            c->A[k] = pow(fmin(d[k / n], d[k % n]), 2) * random_between(seed, -0.9, 0.9) / n;
    c->direction = random_below(seed, 4) ? 1 : -1;
    c->t0 = random_between(seed, -10, 10);
    c->span = random_between(seed, 0.5, 5);
}

void draw_options(uint64_t *seed, random_case *c)
{
    static const char *const form_names[] = {"auto", "slopes", "values", "mixed"};
    static const char *const systems[] = {"auto", "split", "single", "coupled"};
    const int family = random_below(seed, c->singular ? STIFFLY_ACCURATE : FAMILIES);
    const int stages = random_below(seed, 2) ? 0 : 3 + random_below(seed, 7);
    const char *form = form_names[random_below(seed, c->singular ? 2 : 4)];
    const char *system = systems[random_below(seed, LENGTH(systems))];

    snprintf(c->options, sizeof c->options, "%s stages=%d form=%s system=%s max_steps=20000",
             families[family], stages, form, system);
}

void draw_case(uint64_t *seed, random_case *c)
{
    *c = (random_case){.has_mass = random_below(seed, 2)};
    c->singular = c->has_mass && random_below(seed, 3) == 0;
    draw_problem(seed, c);
    c->rtol = random_size(seed, -9, -3);
    c->atol = c->rtol * random_size(seed, -3, 0);
    draw_options(seed, c);
}

run *start_case(uint64_t *seed, random_case *c, const char *linear)
{
    double y0[LARGEST];

    for (int i = 0; i < c->n; i++)
        y0[i] = exact_value(c, c->t0, i);

    run *r = start(c->options, (problem){.f = rhs, .n = c->n, .y0 = y0, .t0 = c->t0});
    const storage kind = (storage)random_below(seed, STORAGES);
    const int source = random_below(seed, 3);

    r->problem.y0 = NULL;
    r->data = c;
    r->jacobian = jacobian;
    set_tolerances(r, c->rtol, c->atol);
    ok(r, firk_set_options(r->solver, linear));
    if (c->has_mass)
        ok(r, firk_set_mass(r->solver, matrix_of(r, (storage)random_below(seed, STORAGES), c->M)));
    if (source == 0)
        ok(r, firk_set_options(r->solver, "pattern=detect"));
    else
        ok(r, firk_set_jacobian(r->solver, matrix_of(r, kind, c->A),
                                source == 1 ? call_jacobian : NULL));
    return r;
}

void expect_success(const run *r, firk_status status, int number)
{
    const random_case *c = r->data;
    double worst = 0;

    for (int i = 0; i < c->n; i++) {
        const double exact = exact_value(c, r->t, i);
        const double error = fabs(r->v[i] - exact) / (c->rtol * exact + c->atol);

        worst = isnan(error) ? INFINITY : fmax(worst, error);
    }
    if (status < FIRK_OK || worst > 100)
        ck_abort_msg(
            "case %d, %s linear=%s, n = %d, rtol %.1e%s: %.3g tolerances after %ld steps; %s",
            number, c->options, firk_get_option(r->solver, "linear"), c->n, c->rtol,
            c->singular ? ", singular" : "", worst, count(r, FIRK_STEPS), firk_message(r->solver));
}
