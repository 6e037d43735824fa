/*
 * Butcher's simplifying assumptions settle the order of most implicit methods at once; the rest go
 * through the rooted trees. Every quantity carries a first-order bound on its error, so a condition
 * fails only if rounding cannot explain its defect.
 */
#include "analysis/order.h"

#include "analysis/integrator.h"

#include <math.h>
#include <stdlib.h>

enum {
    HIGHEST_TREE_ORDER = 14, /* no explicit method of 32 stages is known to reach it */
    MOST_TREES = 53272       /* the rooted trees up to that order */
};

typedef struct {
    double value, error;
} inexact;

/* The coefficients with their uncertainties. */
typedef struct {
    int s;
    inexact A[FIRK_MAX_STAGES][FIRK_MAX_STAGES], b[FIRK_MAX_STAGES], c[FIRK_MAX_STAGES];
} method;

static inexact times(inexact x, inexact y)
{
    return (inexact){x.value * y.value, fabs(x.value) * y.error + x.error * fabs(y.value)};
}

static inexact dot(int s, const inexact *x, const inexact *y)
{
    inexact sum = {0, 0};

    for (int i = 0; i < s; i++) {
        const inexact product = times(x[i], y[i]);
        sum.value += product.value;
        sum.error += product.error;
    }
    return sum;
}

static bool equal(inexact x, inexact y)
{
    return fabs(x.value - y.value) <= x.error + y.error;
}

static void load(method *m, const firk_tableau *tableau, firk_rounding rounding)
{
    const int s = m->s = tableau->s;

    for (int i = 0; i < s; i++) {
        double row_sum = 0, row_error = 0;

        for (int j = 0; j < s; j++) {
            const double a = tableau->A[i * s + j];
            m->A[i][j] = (inexact){a, firk_uncertainty(rounding, a)};
            row_sum += a;
            row_error += m->A[i][j].error;
        }
        m->b[i] = (inexact){tableau->b[i], firk_uncertainty(rounding, tableau->b[i])};
        m->c[i] = (inexact){tableau->c[i], firk_uncertainty(rounding, tableau->c[i])};
        if (tableau->c[i] == row_sum)
            m->c[i].error = fmax(m->c[i].error, row_error);
    }
}

/*
 * The Legendre polynomial P_k on [0, 1] at the nodes, and its integral from 0. With powers of c in
 * their place, the first failing condition of a high order would drown in rounding.
 */
static void legendre(const method *m, int k, inexact *P, inexact *integral)
{
    for (int i = 0; i < m->s; i++) {
        const double x = 2 * m->c[i].value - 1;
        double before = -1, now = 1, slope = 0;

        for (int j = 0; j < k; j++) {
            const double next = ((2 * j + 1) * x * now - j * before) / (j + 1);
            slope = x * slope + (j + 1) * now;
            before = now;
            now = next;
        }

        const double size = fmax(fabs(now), 1);
        const double noise = firk_uncertainty((firk_rounding){0, 0}, (k + 1) * size);
        P[i] = (inexact){now, 2 * fabs(slope) * m->c[i].error + noise};
        integral[i] = (inexact){(x * now - before) / (2 * (k + 1)), size * m->c[i].error + noise};
    }
}

/* B: the weights integrate P_k from 0 to 1. */
static bool weights_integrate(const method *m, int k, const inexact *P, const inexact *integral)
{
    (void)integral;
    return equal(dot(m->s, m->b, P), (inexact){k == 0, 0});
}

/* C: row i of A integrates P_k from 0 to c_i. */
static bool rows_integrate(const method *m, int k, const inexact *P, const inexact *integral)
{
    (void)k;
    for (int i = 0; i < m->s; i++)
        if (!equal(dot(m->s, m->A[i], P), integral[i]))
            return false;
    return true;
}

/* D: sum_i b_i P_k(c_i) a_ij is b_j times the integral of P_k from c_j to 1. */
static bool columns_integrate(const method *m, int k, const inexact *P, const inexact *integral)
{
    inexact column[FIRK_MAX_STAGES];

    for (int j = 0; j < m->s; j++) {
        const inexact rest = {(k == 0) - integral[j].value, integral[j].error};

        for (int i = 0; i < m->s; i++)
            column[i] = times(m->b[i], m->A[i][j]);
        if (!equal(dot(m->s, column, P), times(m->b[j], rest)))
            return false;
    }
    return true;
}

/* How many of P_0, P_1, ... pass a condition, up to a limit. */
static int degree(const method *m, int limit,
                  bool (*holds)(const method *, int, const inexact *, const inexact *))
{
    inexact P[FIRK_MAX_STAGES], integral[FIRK_MAX_STAGES];

    for (int k = 0; k < limit; k++) {
        legendre(m, k, P, integral);
        if (!holds(m, k, P, integral))
            return k;
    }
    return limit;
}

/* A tree is a smaller one with one more branch at its root, numbered no higher than the others. */
typedef struct {
    int last_branch;
    double density;  /* gamma(tree) / its order */
    inexact stage[]; /* Phi, then A Phi */
} tree;

typedef struct {
    const method *m;
    char *trees;
    size_t size; /* of one tree */
    int count, capacity;
    int first[HIGHEST_TREE_ORDER + 2]; /* the number of the first tree of each order */
} forest;

static tree *tree_at(const forest *f, int k)
{
    return (void *)(f->trees + (size_t)k * f->size);
}

static bool make_room(forest *f)
{
    if (f->count < f->capacity)
        return true;

    const int capacity = 2 * f->capacity + 2;
    char *trees = realloc(f->trees, (size_t)capacity * f->size);
    if (!trees)
        return false;
    f->trees = trees;
    f->capacity = capacity;
    return true;
}

/* Tree 0 is the single node. If c is not the row sums, tree 1 is a leaf that stands for time. */
static void plant(forest *f, bool time_leaf)
{
    const int s = f->m->s;

    for (int k = 0; k <= time_leaf; k++) {
        tree *leaf = tree_at(f, f->count++);

        leaf->last_branch = k == 0 ? MOST_TREES : -1;
        leaf->density = 1;
        for (int i = 0; i < s; i++)
            leaf->stage[i] = (inexact){1, 0};
        for (int i = 0; i < s; i++)
            leaf->stage[s + i] = k == 0 ? dot(s, f->m->A[i], leaf->stage) : f->m->c[i];
    }
    f->first[2] = f->count;
}

/* Adds the tree of a stem and a branch, and tests its condition b' Phi = 1 / gamma. */
static bool graft(forest *f, int stem, int branch, int branch_order, int order)
{
    const int s = f->m->s;
    const tree *u = tree_at(f, stem), *v = tree_at(f, branch);
    tree *t = tree_at(f, f->count++);

    t->last_branch = branch;
    t->density = u->density * v->density * branch_order;
    for (int i = 0; i < s; i++)
        t->stage[i] = times(u->stage[i], v->stage[s + i]);
    for (int i = 0; i < s; i++)
        t->stage[s + i] = dot(s, f->m->A[i], t->stage);
    return equal(dot(s, f->m->b, t->stage), (inexact){1 / (order * t->density), 0});
}

typedef enum {
    ALL_HOLD,
    ONE_FAILS,
    TOO_MANY,
    NO_MEMORY
} outcome;

static outcome grow(forest *f, int order)
{
    for (int part = 1; part < order; part++) {
        for (int stem = f->first[order - part]; stem < f->first[order - part + 1]; stem++) {
            const int last = tree_at(f, stem)->last_branch;

            for (int branch = f->first[part]; branch < f->first[part + 1] && branch <= last;
                 branch++) {
                if (f->count == MOST_TREES)
                    return TOO_MANY;
                if (!make_room(f))
                    return NO_MEMORY;
                if (!graft(f, stem, branch, part, order))
                    return ONE_FAILS;
            }
        }
    }
    f->first[order + 1] = f->count;
    return ALL_HOLD;
}

/* Raises orders->order, which is at least 1, as far towards the limit as the trees allow. */
static firk_status check_trees(const method *m, int limit, bool time_leaf, firk_orders *orders,
                               firk_error *error)
{
    forest f = {.m = m, .size = sizeof(tree) + 2 * (size_t)m->s * sizeof(inexact)};
    outcome result = make_room(&f) ? ALL_HOLD : NO_MEMORY;

    if (result == ALL_HOLD)
        plant(&f, time_leaf);
    for (int order = 2; order <= limit && result == ALL_HOLD; order++) {
        result = order <= HIGHEST_TREE_ORDER ? grow(&f, order) : TOO_MANY;
        if (result == ALL_HOLD && order > orders->order)
            orders->order = order;
    }
    free(f.trees);
    orders->exact = result != TOO_MANY;
    return result == NO_MEMORY ? firk_no_memory(error, "the order conditions") : FIRK_OK;
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

/* B(p), C(q) and D(r) give the order p if p <= q + r + 1 and p <= 2 q + 2; B(p + 1) is needed. */
static firk_status orders_within(const firk_tableau *tableau, firk_rounding rounding,
                                 firk_orders *orders, firk_error *error)
{
    method m;

    load(&m, tableau, rounding);

    const int p = degree(&m, 2 * m.s, weights_integrate), q = degree(&m, p, rows_integrate);
    const int r = degree(&m, p, columns_integrate);
    const int proven = q == 0 ? least(p, 1) : least(p, least(q + r + 1, 2 * q + 2));

    *orders = (firk_orders){proven, q, true, rounding};
    return proven < p ? check_trees(&m, p, q == 0, orders, error) : FIRK_OK;
}

firk_status firk_find_orders(const firk_tableau *tableau, firk_orders *orders, firk_error *error)
{
    const firk_rounding exact = {0, 0}, apparent = firk_apparent_rounding(tableau);
    firk_orders lenient;

    FIRK_TRY(orders_within(tableau, exact, orders, error));
    if (apparent.places == 0)
        return FIRK_OK;
    FIRK_TRY(orders_within(tableau, apparent, &lenient, error));
    if (lenient.order > orders->order || lenient.stage_order > orders->stage_order)
        *orders = lenient;
    return FIRK_OK;
}

firk_status firk_classical_order(const firk_tableau *tableau, int *order, firk_error *error)
{
    firk_orders orders;

    FIRK_TRY(firk_find_orders(tableau, &orders, error));
    *order = orders.order;
    return FIRK_OK;
}
