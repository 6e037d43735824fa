/*
 * A barrier method that also serves programmes without an interior, such as those of Lobatto IIIC.
 * It relaxes the constraint to F(y) + e I > 0 and puts a rising price on e, which makes any start
 * feasible. If the programme is feasible, e falls to rounding level and the optimum stops
 * depending on it. If it is not, or only in the limit, the optimum keeps growing as e shrinks.
 * Long doubles keep the Cholesky factors meaningful while eigenvalues are that small.
 */
#include "analysis/lmi.h"

#include "analysis/dense.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_VARIABLES = 2 * FIRK_MAX_STAGES + 1, /* e comes last */
    MAX_TERMS = 8 * FIRK_MAX_STAGES,
    NEWTON_STEPS = 1500, /* for one programme; about a hundred are usual */
    EASY_ROUND = 7,      /* the Newton steps of a round after which prices may rise faster */
    LONGEST_ROUND = 40,
    HALVINGS = 40
};

/* The least e: it covers the rounding of the coefficients to doubles. */
static const double least_relaxation = 1e-14;

/* The final price of e, relative to the cost, and the gap to the optimum that is left. */
static const double relaxation_price = 1e11;
static const double final_gap = 1e-7;

/* The factors by which a price may rise from one round to the next. */
static const double slowest_rise = 1.25, fastest_rise = 10;

/* A slight cost on every variable keeps those that nothing else limits from running off. */
static const double drift_price = 0.01;

/* The optimum has settled if it would change by less than this fraction with e doubled. */
static const double settled = 1e-5;

/* A cost beyond this has no digits left against the least relaxation. */
static const double largest_cost = 1e14;

/* If e is worth this many times the cost and still does not yield, it never will. */
static const double hopeless = 1e7;

/* The squared Newton decrement at which a point counts as central. */
static const double centred = 0.01;

typedef long double wide;

typedef struct {
    int k, p, q;
    double weight;
} term;

struct firk_lmi {
    int n, variables, forms, terms;
    int steps; /* Newton steps taken */
    term term[MAX_TERMS];
    double cost[MAX_VARIABLES];
    wide *form, *constant; /* the forms by rows, and F_0 */
    wide *factor;          /* L with L L' = F + e I */
    wide *solved, *gram;   /* inv(L) times each form, and the inner products of those */
    wide *hessian;         /* of the barrier */
    double *rounded;       /* F for the eigenvalue test */
    wide storage[];
};

firk_lmi *firk_lmi_create(int s)
{
    const size_t n = 2 * (size_t)s, forms = 3 * (size_t)s;
    const size_t count = 2 * forms * n + 2 * n * n + forms * forms + (n + 1) * (n + 1);
    firk_lmi *lmi = malloc(sizeof *lmi + count * sizeof(wide) + n * n * sizeof(double));

    if (!lmi)
        return NULL;
    lmi->form = lmi->storage;
    lmi->solved = lmi->form + forms * n;
    lmi->constant = lmi->solved + forms * n;
    lmi->factor = lmi->constant + n * n;
    lmi->gram = lmi->factor + n * n;
    lmi->hessian = lmi->gram + forms * forms;
    lmi->rounded = (void *)(lmi->storage + count);
    return lmi;
}

void firk_lmi_begin(firk_lmi *lmi, int order, int variables)
{
    lmi->n = lmi->forms = order;
    lmi->variables = variables + 1;
    lmi->terms = 0;
    memset(lmi->cost, 0, sizeof lmi->cost);
    for (int i = 0; i < order; i++) {
        for (int j = 0; j < order; j++) {
            lmi->form[i * order + j] = i == j;
            lmi->constant[i * order + j] = 0;
        }
        firk_lmi_add_term(lmi, variables, 1, i, i);
    }
}

int firk_lmi_add_form(firk_lmi *lmi, const double *form)
{
    for (int j = 0; j < lmi->n; j++)
        lmi->form[lmi->forms * lmi->n + j] = form[j];
    return lmi->forms++;
}

void firk_lmi_add_constant(firk_lmi *lmi, double weight, const double *form)
{
    for (int i = 0; i < lmi->n; i++)
        for (int j = 0; j < lmi->n; j++)
            lmi->constant[i * lmi->n + j] += (wide)weight * form[i] * form[j];
}

void firk_lmi_add_term(firk_lmi *lmi, int k, double weight, int p, int q)
{
    if (weight != 0)
        lmi->term[lmi->terms++] = (term){k, p, q, weight};
}

void firk_lmi_set_cost(firk_lmi *lmi, int k, double cost)
{
    lmi->cost[k] = cost;
}

/* Writes F(y), with e I from the last variable, to lmi->factor. */
static void assemble(firk_lmi *lmi, const wide *y)
{
    const int n = lmi->n;
    wide *F = lmi->factor;

    memcpy(F, lmi->constant, (size_t)(n * n) * sizeof *F);
    for (const term *t = lmi->term; t < lmi->term + lmi->terms; t++) {
        for (int i = 0; i < n; i++) {
            if (lmi->form[t->p * n + i] == 0)
                continue;
            const wide half = y[t->k] * t->weight * lmi->form[t->p * n + i] / 2;
            const int first = t->q < n ? t->q : 0, last = t->q < n ? t->q : n - 1;
            for (int j = first; j <= last; j++) {
                F[i * n + j] += half * lmi->form[t->q * n + j];
                F[j * n + i] += half * lmi->form[t->q * n + j];
            }
        }
    }
}

/* Two sums, because each addition has to wait for the one before. */
static wide dot(int n, const wide *a, const wide *b)
{
    wide even = n % 2 ? a[n - 1] * b[n - 1] : 0, odd = 0;

    for (int i = 1; i < n; i += 2) {
        even += a[i - 1] * b[i - 1];
        odd += a[i] * b[i];
    }
    return even + odd;
}

/* Overwrites the lower triangle of M with L, M = L L'. False unless M is positive definite. */
static bool cholesky(int n, wide *M)
{
    for (wide *row = M; row < M + (ptrdiff_t)n * n; row += n) {
        const wide *above = M;
        int j = 0;

        for (; above < row; above += n, j++)
            row[j] = (row[j] - dot(j, row, above)) / above[j];

        const wide pivot = row[j] - dot(j, row, row);
        if (pivot <= 0)
            return false;
        row[j] = sqrtl(pivot);
    }
    return true;
}

/* x = inv(L) b. Returns the number of leading zeros, which need no work. */
static int forward(int n, const wide *L, const wide *b, wide *x)
{
    int zeros = 0;

    while (zeros < n && b[zeros] == 0)
        x[zeros++] = 0;
    for (int i = zeros; i < n; i++)
        x[i] = (b[i] - dot(i - zeros, L + i * n + zeros, x + zeros)) / L[i * n + i];
    return zeros;
}

/* -log det (F + e I) - sum log y, or infinity outside the domain. Leaves the factor behind. */
static double barrier(firk_lmi *lmi, const wide *y)
{
    const int n = lmi->n;
    double sum = 0;

    for (int k = 0; k < lmi->variables; k++)
        if (y[k] <= 0)
            return INFINITY;
    assemble(lmi, y);
    for (int i = 0; i < n; i++)
        lmi->factor[i * n + i] += least_relaxation;
    if (!cholesky(n, lmi->factor))
        return INFINITY;
    for (int k = 0; k < lmi->variables; k++)
        sum -= log((double)y[k]);
    for (int i = 0; i < n; i++)
        sum -= 2 * log((double)lmi->factor[i * n + i]);
    return sum;
}

/* With X = inv(F + e I): gradient_k = -tr(X F_k) - 1 / y_k, hessian_kl = tr(X F_k X F_l) + ... */
static void differentiate(firk_lmi *lmi, const wide *y, wide *gradient)
{
    const ptrdiff_t n = lmi->n, m = lmi->forms, count = lmi->variables;
    wide *G = lmi->gram, *H = lmi->hessian;

    for (int p = 0; p < m; p++) {
        wide *x = lmi->solved + p * n;
        const int zeros = forward(lmi->n, lmi->factor, lmi->form + p * n, x);

        for (int q = 0; q <= p; q++)
            G[p * m + q] = G[q * m + p] =
                dot(lmi->n - zeros, x + zeros, lmi->solved + q * n + zeros);
    }
    for (int k = 0; k < count; k++) {
        gradient[k] = -1 / y[k];
        for (int l = 0; l < count; l++)
            H[k * count + l] = k == l ? 1 / (y[k] * y[k]) : 0;
    }
    for (const term *a = lmi->term; a < lmi->term + lmi->terms; a++) {
        const wide *Gp = G + a->p * m, *Gq = G + a->q * m;

        gradient[a->k] -= a->weight * Gp[a->q];
        for (const term *b = lmi->term; b < lmi->term + lmi->terms; b++)
            if (b->k <= a->k)
                H[a->k * count + b->k] +=
                    (Gp[b->p] * Gq[b->q] + Gp[b->q] * Gq[b->p]) * a->weight * b->weight / 2;
    }
}

/* The Newton step for price' y + barrier(y). Returns the squared decrement, or 0 if it fails. */
static double newton_step(firk_lmi *lmi, const wide *y, const wide *price, wide *step)
{
    const int count = lmi->variables;
    const wide *L = lmi->hessian;

    differentiate(lmi, y, step);
    for (int k = 0; k < count; k++) {
        step[k] = -step[k] - price[k];
        lmi->hessian[k * count + k] *= 1 + 16 * LDBL_EPSILON;
    }
    if (!cholesky(count, lmi->hessian))
        return 0;
    forward(count, L, step, step);

    const double decrement = (double)dot(count, step, step);
    for (int k = count - 1; k >= 0; k--) {
        step[k] /= L[k * count + k];
        for (int l = 0; l < k; l++)
            step[l] -= L[k * count + l] * step[k];
    }
    return decrement;
}

/* Minimises price' y + barrier(y) by Newton steps, halved until they bring a fair decrease. */
static void centre(firk_lmi *lmi, wide *y, const wide *price)
{
    const int count = lmi->variables;
    wide step[MAX_VARIABLES] = {0}, trial[MAX_VARIABLES] = {0};
    double value = barrier(lmi, y);

    for (const int last = lmi->steps + LONGEST_ROUND; ++lmi->steps < last;) {
        const double decrement = newton_step(lmi, y, price, step);
        double next = INFINITY;
        int halvings = 0;

        if (decrement < centred)
            return;
        for (; halvings < HALVINGS; halvings++) {
            const double length = ldexp(1, -halvings);

            for (int k = 0; k < count; k++)
                trial[k] = y[k] + length * step[k];
            next = barrier(lmi, trial);
            if (next + length * (double)dot(count, price, step) < value - length * decrement / 4)
                break;
        }
        if (halvings == HALVINGS)
            return;
        memcpy(y, trial, (size_t)count * sizeof *y);
        value = next;
    }
}

static double cost_scale(const firk_lmi *lmi, const wide *y)
{
    double cost = (double)y[lmi->variables - 1];

    for (int k = 0; k < lmi->variables; k++)
        cost += lmi->cost[k] * (double)y[k];
    return fmax(cost, 1);
}

/* One round: minimises weight (cost / scale + e_price e) + barrier. Returns the scale. */
static double follow_path(firk_lmi *lmi, wide *y, double weight, double e_price)
{
    const int e = lmi->variables - 1;
    const double scale = cost_scale(lmi, y);
    wide price[MAX_VARIABLES] = {0};

    for (int k = 0; k < e; k++)
        price[k] = (weight * lmi->cost[k] + drift_price) / scale;
    price[e] = weight * e_price;
    centre(lmi, y, price);
    return scale;
}

/*
 * Raises the price of e while the path is still far from the boundary. Where the optimum moves
 * along a curved boundary, a steep rise would leave Newton's method crawling there.
 */
static bool reach_feasibility(firk_lmi *lmi, wide *y, double weight)
{
    const int e = lmi->variables - 1;
    wide saved[MAX_VARIABLES];
    double rise = 2;

    for (int k = 0; k <= e; k++)
        y[k] = 0.5;
    while (isinf(barrier(lmi, y)))
        y[e] *= 4;

    double e_price = 1 / (weight * (double)y[e]);
    for (lmi->steps = 0; e_price < relaxation_price;) {
        const double higher = fmin(e_price * rise, relaxation_price);
        const int before = lmi->steps;

        memcpy(saved, y, sizeof saved);
        if (follow_path(lmi, y, weight, higher) > largest_cost || lmi->steps >= NEWTON_STEPS)
            return false;

        const int steps = lmi->steps - before;
        if (steps == LONGEST_ROUND && rise > slowest_rise)
            memcpy(y, saved, sizeof saved);
        else if (higher * y[e] > hopeless)
            return false;
        else
            e_price = higher;
        rise =
            steps <= EASY_ROUND ? fmin(1.5 * rise, fastest_rise) : fmax(sqrt(rise), slowest_rise);
    }
    return true;
}

bool firk_lmi_solve(firk_lmi *lmi, double *y, double *uncertainty)
{
    const int e = lmi->variables - 1, constraints = lmi->n + lmi->variables;
    wide point[MAX_VARIABLES] = {0};
    double weight = constraints, scale = 1;

    if (!reach_feasibility(lmi, point, weight))
        return false;
    /* The gap to the optimum is constraints / weight, and so is the most that e should cost. */
    while (constraints > final_gap * weight) {
        if (relaxation_price * point[e] > constraints / weight + settled)
            return false;
        weight *= fastest_rise;
        scale = follow_path(lmi, point, weight, relaxation_price);
    }

    /*
     * The optimum falls with e at the rate tr(X) scale / weight. Without an interior it behaves
     * like the square root of e, which doubles the effect; the uncertainty is twice that again.
     */
    wide gradient[MAX_VARIABLES] = {0};
    barrier(lmi, point);
    differentiate(lmi, point, gradient);

    const double trace = (double)(-gradient[e] - 1 / point[e]);
    const double effect = trace / weight * (least_relaxation + (double)point[e]);
    for (int k = 0; k < e; k++)
        y[k] = (double)point[k];
    *uncertainty = 4 * effect * scale;
    return point[e] < least_relaxation && effect < settled;
}

bool firk_lmi_holds(firk_lmi *lmi, const double *y)
{
    const int n = lmi->n;
    wide point[MAX_VARIABLES] = {0};
    double norm = 0;

    for (int k = 0; k < lmi->variables - 1; k++)
        point[k] = y[k];
    assemble(lmi, point);
    for (int k = 0; k < n * n; k++) {
        lmi->rounded[k] = (double)lmi->factor[k];
        norm = hypot(norm, lmi->rounded[k]);
    }
    return isgreaterequal(firk_least_eigenvalue(n, lmi->rounded),
                          -2 * least_relaxation - 8 * DBL_EPSILON * norm);
}
