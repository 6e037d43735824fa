/* The polynomial that gives dense output, starting values and the error estimate. */
#include "method/generate/generate.h"

#include <string.h>

enum {
    SAMPLES = 400 /* of [0, 1], to find maxima that need two digits */
};

/* p(tau) - p(0) is the sum of a_k times this. */
static wide basis(int k, wide tau)
{
    return legendre(k, tau) - legendre(k, 0);
}

/*
 * p passes through the start, so a stage at 0 is left out: without that, the pieces would not join.
 * If no stage is at 1 to make up for it, the result is taken in. Gauss's p meets it by itself.
 */
static void choose_points(method *m, wide *points, matrix *values)
{
    const wide *c = m->c.at[0];

    m->degree = 0;
    for (int i = c[0] == 0; i < m->s; i++) {
        points[m->degree] = c[i];
        memcpy(values->at[m->degree++], m->A.at[i], sizeof m->A.at[i]);
    }
    if (c[0] == 0 && c[m->s - 1] != 1) {
        points[m->degree] = 1;
        memcpy(values->at[m->degree++], m->b.at[0], sizeof m->b.at[0]);
    }
    values->rows = m->degree;
    values->columns = m->s;
}

/* Stiff components are interpolated, so their error follows tau prod_j (tau - point_j). */
static wide find_worst_point(const wide *points, int count)
{
    wide worst = 0;
    wide largest = 0;

    for (int i = 1; i < SAMPLES; i++) {
        const wide tau = points[count - 1] * i / SAMPLES;
        wide error = tau;
        for (int j = 0; j < count; j++)
            error *= magnitude(tau - points[j]);
        if (error > largest) {
            largest = error;
            worst = tau;
        }
    }
    return worst;
}

/* Takes a step on y' = g'(t) with the polynomial g of least degree that p cannot follow. */
static wide measure_defect_to_error(const method *m)
{
    const int q = m->error_order;
    matrix x = {.rows = m->s, .columns = 1};
    wide error = 0;

    for (int i = 0; i < m->s; i++)
        x.at[i][0] = legendre_rate(q, m->c.at[0][i]);
    const matrix a = product(&m->legendre, &x);
    for (int i = 1; i <= SAMPLES; i++) {
        const wide tau = (wide)i / SAMPLES;
        wide difference = basis(q, tau);
        for (int k = 0; k < m->degree; k++)
            difference -= a.at[k][0] * basis(k + 1, tau);
        if (magnitude(difference) > error)
            error = magnitude(difference);
    }
    const int end = m->c.at[0][m->s - 1] != 1; /* the end whose defect the estimate uses */
    const matrix rates = product(&m->end_slopes, &x);
    return error / magnitude(legendre_rate(q, end) - rates.at[end][0]);
}

void compute_interpolant(method *m)
{
    wide points[SIZE] = {0};
    matrix values = {0};

    choose_points(m, points, &values);
    matrix conditions = {.rows = m->degree, .columns = m->degree};
    matrix rates = {.rows = 2, .columns = m->degree};
    for (int k = 0; k < m->degree; k++) {
        for (int j = 0; j < m->degree; j++)
            conditions.at[j][k] = basis(k + 1, points[j]);
        for (int end = 0; end < 2; end++)
            rates.at[end][k] = legendre_rate(k + 1, end);
    }
    const matrix from_values = inverse(&conditions);
    m->legendre = product(&from_values, &values);
    m->end_slopes = product(&rates, &m->legendre);
    m->error_order = m->stage_order ? m->stage_order + 1 : 2;
    m->worst_point = find_worst_point(points, m->degree);
    m->defect_to_error = measure_defect_to_error(m);
}
