/* Nodes and tableaux; see Hairer and Wanner, Solving Ordinary Differential Equations II, IV.5. */
#include "method/generate/generate.h"

enum {
    BRACKETS = 1001, /* finer than any two nodes are apart; odd, so that 1/2 is not an edge */
    BISECTIONS = 120 /* more than the bits of a wide number */
};

/* The polynomial whose roots are the nodes. */
static wide node_polynomial(const method *m, wide tau)
{
    const wide top = legendre(m->s, tau);

    switch (m->family) {
    case FIRK_RADAU:
        return top - legendre(m->s - 1, tau);
    case FIRK_RADAU_IA:
        return top + legendre(m->s - 1, tau);
    case FIRK_LOBATTO:
        return top - legendre(m->s - 2, tau);
    case FIRK_GAUSS:
        break;
    }
    return top;
}

static wide bisect(const method *m, wide low, wide high)
{
    for (int i = 0; i < BISECTIONS; i++) {
        const wide middle = (low + high) / 2;
        if (node_polynomial(m, low) * node_polynomial(m, middle) > 0)
            low = middle;
        else
            high = middle;
    }
    return high;
}

/* The recurrence is exact at 0 and 1, so nodes there are met exactly. */
static void find_nodes(method *m)
{
    int count = 0;

    m->c = (matrix){.rows = 1, .columns = m->s};
    for (int i = 0; i <= BRACKETS && count < m->s; i++) {
        const wide low = (wide)i / BRACKETS;
        const wide high = (wide)(i + 1) / BRACKETS;
        if (node_polynomial(m, low) == 0)
            m->c.at[0][count++] = low;
        else if (node_polynomial(m, low) * node_polynomial(m, high) < 0)
            m->c.at[0][count++] = bisect(m, low, high);
    }
}

/* The integral of P_k from 0 to tau. */
static wide legendre_integral(int k, wide tau)
{
    return k ? (legendre(k + 1, tau) - legendre(k - 1, tau)) / (4 * k + 2) : tau;
}

/*
 * Row i of A integrates the polynomials of degree below s from 0 to c_i: condition C(s). Lobatto
 * IIIC gives up the highest degree for a_i1 = b_1.
 */
static void integrate_to_nodes(method *m, matrix values)
{
    const int s = m->s;
    matrix integrals = {.rows = s, .columns = s};

    for (int i = 0; i < s; i++) {
        for (int k = 0; k < s; k++)
            integrals.at[i][k] = legendre_integral(k, m->c.at[0][i]);
        if (m->family == FIRK_LOBATTO) {
            values.at[i][s - 1] = i == 0;
            integrals.at[i][s - 1] = m->b.at[0][0];
        }
    }
    const matrix from_values = inverse(&values);
    m->A = product(&integrals, &from_values);
}

/* Condition D(s) for Radau IA, from the collocation matrix: b_i a_ij = b_j (b_i - a'_ji). */
static void take_adjoint(method *m)
{
    const matrix collocation = m->A;
    const wide *b = m->b.at[0];

    for (int i = 0; i < m->s; i++)
        for (int j = 0; j < m->s; j++)
            m->A.at[i][j] = b[j] * (1 - collocation.at[j][i] / b[i]);
}

void compute_tableau(method *m)
{
    const int s = m->s;
    matrix values = {.rows = s, .columns = s};

    find_nodes(m);
    for (int j = 0; j < s; j++)
        for (int k = 0; k < s; k++)
            values.at[j][k] = legendre(k, m->c.at[0][j]);
    m->b = inverse(&values); /* only P_0 has an integral over [0, 1], so b is the first row */
    m->b.rows = 1;

    integrate_to_nodes(m, values);
    if (m->family == FIRK_RADAU_IA)
        take_adjoint(m);

    const int left_node = m->c.at[0][0] == 0;
    m->order = 2 * s - left_node - (m->c.at[0][s - 1] == 1);
    m->stage_order = s - left_node;
}
