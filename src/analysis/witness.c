/*
 * Coordinate ascent from several starts. With the other entries held, the response is a Moebius
 * function of Z_i, so the class maps to a disc and the best Z_i has a closed form. That lands
 * exactly on the narrow ridges along which a response grows, which a general optimiser would miss.
 */
#include "analysis/witness.h"

#include "analysis/dense.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    STARTS = 60,
    SWEEPS = 300,
    QUICK_SWEEPS = 6, /* for each start; only the best one is followed to the end */
    HOPS = 30,        /* for each stage */
    PROJECTION_STEPS = 200
};

/* A response costs about s^3; this bounds the sum of that for the starts, and again for the rest.
 */
static const double work_limit = 1e8;

/* A sweep that gains less than this fraction ends the ascent. */
static const double least_progress = 1e-10;

/* How close, relatively, a witness is put to a singular Z. */
static const double near_pole = 1e-10;

/* Ridges are 1 / stiffness^2 wide, and beyond this doubles blur them. */
static const double ample_stiffness = 1e5;

/*
 * A response counts as unbounded if it is large and grows at least like the square root of the
 * stiffness over two decades (a < 0 caps the stiffness), or if it is huge beside a singular Z.
 */
static const double large_response = 100, least_growth = 9, huge_response = 1e8;

/* Nodes closer than this are one node, typed twice or summed from rounded rows. */
static const double same_node = 1e-7;

typedef struct {
    const firk_tableau *tableau;
    firk_marks marks;
    firk_class class;
    double stiffness;
    double work;
    uint64_t seed;
} search;

typedef struct {
    double complex z[FIRK_MAX_STAGES];
    double value;
} point;

int firk_first_at_node(const firk_tableau *tableau, int i)
{
    int first = 0;

    while (fabs(tableau->c[first] - tableau->c[i]) > same_node)
        first++;
    return first;
}

static double squared(double complex x)
{
    return creal(x) * creal(x) + cimag(x) * cimag(x);
}

static double norm(int s, const double complex *x)
{
    double sum = 0;

    for (int i = 0; i < s; i++)
        sum += squared(x[i]);
    return sqrt(sum);
}

/* Entry j of x' A. */
static double complex times_column(const firk_tableau *tableau, const double complex *x, int j)
{
    double complex sum = 0;

    for (int i = 0; i < tableau->s; i++)
        sum += x[i] * tableau->A[i * tableau->s + j];
    return sum;
}

/* Writes G, and x' = b' Z inv(I - A Z). */
static bool respond(const firk_tableau *tableau, firk_marks marks, const double complex *z,
                    firk_resolvent *resolvent, double complex *x, double complex *G)
{
    for (int i = 0; i < tableau->s; i++)
        x[i] = tableau->b[i] * z[i];
    if (!firk_resolvent_factor(resolvent, tableau, z) || !firk_resolvent_row(resolvent, x))
        return false;
    /* On an s stage G_j = (b' + x' A)_j, which equals x_j / z_j and then does not cancel. */
    for (int j = 0; j < tableau->s; j++) {
        if (marks >> j & 1)
            G[j] = x[j];
        else
            G[j] = squared(z[j]) > 1 ? x[j] / z[j] : tableau->b[j] + times_column(tableau, x, j);
    }
    return true;
}

double firk_response(const firk_tableau *tableau, firk_marks marks, const double complex *z,
                     double complex *G)
{
    firk_resolvent resolvent;
    double complex x[FIRK_MAX_STAGES];

    return respond(tableau, marks, z, &resolvent, x, G) ? norm(tableau->s, G) : -1;
}

/* Moves z into the class, Re z <= a |z|^2 + b, by Newton steps. False if that fails. */
static bool admit(firk_class class, double complex *z)
{
    for (int step = 0; step < PROJECTION_STEPS; step++) {
        const double curved = class.a * squared(*z), excess = creal(*z) - curved - class.b;
        const double complex gradient = 1 - 2 * class.a * *z;

        if (excess <= 4 * DBL_EPSILON * (fabs(curved) + fabs(class.b)))
            return true;
        if (squared(gradient) < DBL_EPSILON * DBL_EPSILON)
            return false;
        *z -= excess * gradient / squared(gradient);
    }
    return false;
}

/* Gives z to every stage at the node of stage i, if that raises the response. */
static void try_entry(search *state, point *p, int i, double complex z)
{
    const firk_tableau *tableau = state->tableau;
    double complex G[FIRK_MAX_STAGES];
    point trial = *p;

    if (!admit(state->class, &z))
        return;
    for (int j = i; j < tableau->s; j++)
        if (firk_first_at_node(tableau, j) == i)
            trial.z[j] = z;
    trial.value = firk_response(tableau, state->marks, trial.z, G);
    state->work += pow(tableau->s, 3);
    if (trial.value > p->value)
        *p = trial;
}

/* Tries z = top / bottom, or the ends of the range if that is too stiff. */
static void try_quotient(search *state, point *p, int i, double complex top, double complex bottom)
{
    if (cabs(top) < state->stiffness * cabs(bottom)) {
        try_entry(state, p, i, top / bottom);
        return;
    }
    try_entry(state, p, i, I * state->stiffness);
    try_entry(state, p, i, -I * state->stiffness);
}

/*
 * About Z_i = 0 the response is G + t H with t = Z_i / (1 - K Z_i). The class becomes
 * kappa |t|^2 + Re (1 - 2 b K) t <= b: a disc if kappa > 0, and otherwise it holds the pole 1 / K.
 */
static void move_to_best(search *state, point *p, int i, const double complex *G,
                         const double complex *H, double complex K)
{
    const int s = state->tableau->s;
    const firk_class class = state->class;
    const double kappa = creal(K) - class.a - class.b * squared(K), size = norm(s, H);

    if (kappa <= DBL_EPSILON * (cabs(K) + DBL_EPSILON)) {
        try_quotient(state, p, i, 1 + near_pole, K);
        return;
    }

    const double complex centre = -conj(1 - 2 * class.b * K) / (2 * kappa);
    const double radius = sqrt(fmax(squared(centre) + class.b / kappa, 0));
    double complex outward = centre * size * size; /* from where |G + t H| is least */
    for (int j = 0; j < s; j++)
        outward += G[j] * conj(H[j]);

    const double complex t = centre + radius * cexp(I * carg(outward));
    try_quotient(state, p, i, t, 1 + K * t);
}

static void improve_entry(search *state, point *p, int i)
{
    const firk_tableau *tableau = state->tableau;
    double complex z[FIRK_MAX_STAGES], x[FIRK_MAX_STAGES], G[FIRK_MAX_STAGES], H[FIRK_MAX_STAGES];
    double complex row[FIRK_MAX_STAGES] = {0};
    firk_resolvent resolvent;

    memcpy(z, p->z, sizeof z);
    z[i] = 0;
    row[i] = 1;
    state->work += pow(tableau->s, 3);
    if (!respond(tableau, state->marks, z, &resolvent, x, G) ||
        !firk_resolvent_row(&resolvent, row))
        return;

    const double complex weight = tableau->b[i] + times_column(tableau, x, i);
    for (int j = 0; j < tableau->s; j++)
        H[j] = weight * (state->marks >> j & 1 ? row[j] : times_column(tableau, row, j));
    move_to_best(state, p, i, G, H, times_column(tableau, row, i));
}

/* Stages that share a node share their entry, and for that there is no closed form. */
static void jiggle_entry(search *state, point *p, int i)
{
    const double reach = pow(10, 2 * firk_scatter(&state->seed) - 1.5) * (1 + cabs(p->z[i]));
    const double complex from = p->z[i];

    try_quotient(state, p, i, from + I * reach, 1);
    try_quotient(state, p, i, from - I * reach, 1);
}

static void ascend(search *state, point *p, int sweeps)
{
    const firk_tableau *tableau = state->tableau;

    for (int sweep = 0; sweep < sweeps && state->work < work_limit; sweep++) {
        const double before = p->value;
        bool shared = false;

        for (int i = 0; i < tableau->s; i++) {
            const int first = firk_first_at_node(tableau, i);

            if (first == i)
                improve_entry(state, p, i);
            else
                jiggle_entry(state, p, first);
            shared = shared || first != i;
        }
        if (!shared && p->value <= before * (1 + least_progress))
            return;
    }
}

/*
 * One entry at a time cannot travel along a ridge. So this moves one off it, lets the others find
 * the ridge again, and keeps the result if it is higher.
 */
static void hop(search *state, point *best, int i)
{
    const firk_tableau *tableau = state->tableau;
    const double reach = pow(10, 1.5 * firk_scatter(&state->seed) - 1.25);
    const double factor = exp(copysign(reach, firk_scatter(&state->seed)));
    point p = *best;

    p.value = 0;
    try_quotient(state, &p, i, creal(p.z[i]) + I * cimag(p.z[i]) * factor, 1);
    for (int k = 1; k < QUICK_SWEEPS * tableau->s; k++) {
        const int j = (i + k) % tableau->s;

        if (j != i && firk_first_at_node(tableau, j) == j)
            improve_entry(state, &p, j);
    }
    if (p.value > best->value)
        *best = p;
}

/* On a ridge that leads to infinity, the large entries grow as the small ones shrink. */
static bool dilate(search *state, point *best)
{
    const int s = state->tableau->s;
    double complex G[FIRK_MAX_STAGES];
    point p = *best;

    for (int i = 0; i < s; i++) {
        const double y = cimag(p.z[i]) * (fabs(cimag(p.z[i])) > s ? 2 : 0.5);

        p.z[i] = creal(p.z[i]) + I * y;
        if (fabs(y) > state->stiffness || !admit(state->class, &p.z[i]))
            return false;
    }
    p.value = firk_response(state->tableau, state->marks, p.z, G);
    ascend(state, &p, QUICK_SWEEPS);
    if (p.value <= best->value * (1 + least_progress))
        return false;
    *best = p;
    return true;
}

/* Start 0 is diag(iN, 0, ..., 0, -iN), start 1 is 0, and the others mix 0, iN and moderate sizes.
 */
static point start(search *state, int number)
{
    const firk_tableau *tableau = state->tableau;
    double complex G[FIRK_MAX_STAGES];
    point p = {.value = -1};

    for (int i = 0; i < tableau->s; i++) {
        const double kind = firk_scatter(&state->seed), spread = firk_scatter(&state->seed);
        double y = kind < -0.5 ? 0 : kind < 0 ? state->stiffness : 10 * tableau->s * kind * kind;

        y = copysign(fmin(y, state->stiffness), spread);
        if (number < 2)
            y = number == 0 ? state->stiffness * ((i == 0) - (i > 0 && i == tableau->s - 1)) : 0;
        p.z[i] = I * y;
        if (!admit(state->class, &p.z[i]))
            return p;
        p.z[i] = p.z[firk_first_at_node(tableau, i)];
    }
    p.value = firk_response(tableau, state->marks, p.z, G);
    return p;
}

/* A constant Z near a pole of the stability function, if the class holds one. */
static void try_poles(search *state, point *best)
{
    const firk_tableau *tableau = state->tableau;
    double complex eigenvalues[FIRK_MAX_STAGES], G[FIRK_MAX_STAGES];

    firk_spectrum(tableau, 0, eigenvalues);
    for (int k = 0; k < tableau->s; k++) {
        point p = {.z = {0}};

        if (cabs(eigenvalues[k]) * state->stiffness < 1)
            continue;
        p.z[0] = (1 + near_pole) / eigenvalues[k];
        if (!admit(state->class, p.z))
            continue;
        for (int i = 1; i < tableau->s; i++)
            p.z[i] = p.z[0];
        p.value = firk_response(tableau, state->marks, p.z, G);
        if (p.value > best->value)
            *best = p;
    }
}

double firk_find_witness(const firk_tableau *tableau, firk_marks marks, firk_class class,
                         double stiffness, double complex *z)
{
    search state = {tableau, marks, class, stiffness, 0, 0};
    point best = {.value = 0};

    try_poles(&state, &best);
    for (int number = 0; number < STARTS && state.work < work_limit; number++) {
        point p = start(&state, number);

        if (p.value >= 0)
            ascend(&state, &p, QUICK_SWEEPS);
        if (p.value > best.value)
            best = p;
    }
    state.work = 0;
    if (best.value > 0)
        ascend(&state, &best, SWEEPS);
    for (int k = 0; k < HOPS * tableau->s && best.value > 0 && state.work < work_limit; k++)
        hop(&state, &best, firk_first_at_node(tableau, k % tableau->s));
    while (best.value > 0 && state.work < work_limit && dilate(&state, &best))
        continue;
    memcpy(z, best.z, (size_t)tableau->s * sizeof *z);
    return best.value;
}

double firk_ample_stiffness(firk_class class)
{
    return ample_stiffness * (1 + fabs(class.b));
}

double firk_find_growth(const firk_tableau *tableau, firk_marks marks, firk_class class,
                        double complex *z)
{
    double stiff = 0;

    /* A slow growth rises above the other peaks only late, so there is a second, stiffer look. */
    for (int look = 0; look < 2; look++) {
        const double stiffness = firk_ample_stiffness(class) * (look ? 100 : 10);
        const double mild = firk_find_witness(tableau, marks, class, stiffness / 100, z);

        if (mild > huge_response && firk_is_singular(tableau, z))
            return INFINITY;
        stiff = firk_find_witness(tableau, marks, class, stiffness, z);
        if (stiff > large_response && stiff > least_growth * mild && class.a >= 0)
            return INFINITY;
    }
    return stiff;
}

/* The stage values are unbounded if a generic combination of them is: b' = u' A gives u' (w - r).
 */
static firk_tableau with_generic_output(const firk_tableau *tableau, double *b)
{
    firk_tableau generic = *tableau;
    double complex u[FIRK_MAX_STAGES];
    uint64_t seed = 1;

    for (int i = 0; i < tableau->s; i++)
        u[i] = 2 + firk_scatter(&seed);
    for (int j = 0; j < tableau->s; j++)
        b[j] = creal(times_column(tableau, u, j));
    generic.b = b;
    return generic;
}

bool firk_stage_gain_grows(const firk_tableau *tableau)
{
    double b[FIRK_MAX_STAGES];
    double complex z[FIRK_MAX_STAGES];
    const firk_tableau generic = with_generic_output(tableau, b);

    return isinf(firk_find_growth(&generic, ~(firk_marks)0, (firk_class){0, 0}, z));
}

/* The stiffness is kept low, because a ridge comes close to singular without ever being so. */
bool firk_has_singular_stages(const firk_tableau *tableau)
{
    double b[FIRK_MAX_STAGES];
    double complex z[FIRK_MAX_STAGES];
    const firk_tableau generic = with_generic_output(tableau, b);

    firk_find_witness(&generic, ~(firk_marks)0, (firk_class){0, 0}, sqrt(ample_stiffness), z);
    return firk_is_singular(tableau, z);
}
