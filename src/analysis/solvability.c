#include "analysis/solvability.h"

#include "analysis/structure.h"

#include <math.h>
#include <string.h>

enum {
    SCAN_POINTS = 13, /* step sizes tried in search of one that is solvable */
    BISECTIONS = 22   /* of log h, which leaves about five digits */
};

/* Steps are searched from the class's own scales, |alpha| and 1 / |beta|, this far each way. */
static const double search_range = 1e6;

/* An entry of S or T below this owes its existence to the barrier, and is dropped. */
static const double negligible = 1e-6;

/* Stages that depend on each other, as a matrix of their own. */
typedef struct {
    int s, stage[FIRK_MAX_STAGES];
    double A[FIRK_MAX_STAGES][2 * FIRK_MAX_STAGES]; /* padded with zeros, to serve as forms */
} block;

static void extract(block *part, const firk_tableau *tableau, uint32_t stages)
{
    memset(part, 0, sizeof *part);
    for (int i = 0; i < tableau->s; i++)
        if (stages >> i & 1)
            part->stage[part->s++] = i;
    for (int i = 0; i < part->s; i++)
        for (int j = 0; j < part->s; j++)
            part->A[i][j] = tableau->A[part->stage[i] * tableau->s + part->stage[j]];
}

/* Writes the sets of stages that must be solved for together, without the explicit stages. */
static int implicit_blocks(const firk_tableau *tableau, uint32_t *blocks)
{
    uint32_t needs[FIRK_MAX_STAGES], seen = 0;
    int count = 0;

    firk_dependencies(tableau, needs);
    for (int i = 0; i < tableau->s; i++) {
        uint32_t stages = 0;

        for (int j = 0; j < tableau->s; j++)
            stages |= (needs[i] >> j & needs[j] >> i & 1) << j;
        if (stages & ~seen)
            blocks[count++] = stages;
        seen |= stages;
    }
    return count;
}

/* Finds the least D with D A + A' D - 2 a D - 2 b A' D A >= I, which is the case T = 0. */
static bool certify_definite(firk_lmi *lmi, const block *part, firk_class class, double *D)
{
    double uncertainty = 0, scale = 1;

    firk_lmi_begin(lmi, part->s, part->s);
    for (int i = 0; i < part->s; i++) {
        double unit[FIRK_MAX_STAGES] = {0};

        unit[i] = 1;
        firk_lmi_add_constant(lmi, -1, unit);
        scale = firk_add_class_terms(lmi, i, class, i, firk_lmi_add_form(lmi, part->A[i]));
        firk_lmi_set_cost(lmi, i, 1);
    }
    if (!firk_lmi_solve(lmi, D, &uncertainty) || !firk_lmi_holds(lmi, D))
        return false;
    for (int i = 0; i < part->s; i++)
        D[i] *= scale;
    return true;
}

/* The variables are D and then T, with S = I - T; s more coordinates keep S >= 0. */
static bool certify_semidefinite(firk_lmi *lmi, const block *part, double *y)
{
    const int s = part->s;
    double uncertainty = 0;

    firk_lmi_begin(lmi, 2 * s, 2 * s);
    for (int i = 0; i < s; i++) {
        const int w = firk_lmi_add_form(lmi, part->A[i]);
        double unit[2 * FIRK_MAX_STAGES] = {0};

        firk_add_class_terms(lmi, i, (firk_class){0, 0}, i, w);
        firk_lmi_set_cost(lmi, i, 1);
        firk_lmi_add_term(lmi, s + i, 1, i, i);
        firk_lmi_add_term(lmi, s + i, -1, w, w);
        firk_lmi_add_term(lmi, s + i, -1, s + i, s + i);
        unit[i] = 1;
        firk_lmi_add_constant(lmi, -1, unit);
        unit[i] = 0;
        unit[s + i] = 1;
        firk_lmi_add_constant(lmi, 1, unit);
    }
    return firk_lmi_solve(lmi, y, &uncertainty) && firk_lmi_holds(lmi, y);
}

static bool certify_block(firk_lmi *lmi, const firk_tableau *tableau, uint32_t stages,
                          firk_solvability *proof)
{
    double y[2 * FIRK_MAX_STAGES] = {0};
    block part;

    extract(&part, tableau, stages);
    if (!certify_definite(lmi, &part, (firk_class){0, 0}, y) &&
        !certify_semidefinite(lmi, &part, y))
        return false;
    /* Lowering S or T keeps the matrix semidefinite. */
    for (int i = 0; i < part.s; i++) {
        const double T = y[part.s + i];

        proof->D[part.stage[i]] = y[i];
        proof->S[part.stage[i]] = 1 - T < negligible ? 0 : 1 - T;
        proof->T[part.stage[i]] = T < negligible ? 0 : T;
    }
    return true;
}

void firk_certify_solvability(firk_lmi *lmi, const firk_tableau *tableau, firk_solvability *proof)
{
    const uint32_t all = firk_all_stages(tableau->s);
    uint32_t blocks[FIRK_MAX_STAGES];
    const int count = implicit_blocks(tableau, blocks);

    *proof = (firk_solvability){.found = false};
    proof->found = certify_block(lmi, tableau, all, proof);
    if (proof->found || (count == 1 && blocks[0] == all))
        return;

    /* The block of an explicit stage is 0, and T = 1 certifies it. */
    for (int i = 0; i < tableau->s; i++)
        proof->T[i] = 1;
    proof->found = proof->by_blocks = true;
    for (int k = 0; k < count && proof->found; k++)
        proof->found = certify_block(lmi, tableau, blocks[k], proof);
}

typedef struct {
    firk_lmi *lmi;
    const firk_tableau *tableau;
    double alpha, beta;
    int count;
    uint32_t blocks[FIRK_MAX_STAGES];
} question;

static bool solvable_in(const question *q, firk_class class)
{
    double D[FIRK_MAX_STAGES];
    block part;

    for (int k = 0; k < q->count; k++) {
        extract(&part, q->tableau, q->blocks[k]);
        if (!certify_definite(q->lmi, &part, class, D))
            return false;
    }
    return true;
}

/* Step sizes are held as logarithms here, so that no search can overflow. */
static bool solvable_at(const question *q, double log_h)
{
    return solvable_in(q, firk_class_of_step(q->alpha, q->beta, exp(log_h)));
}

/*
 * The solvable step size furthest from `good` towards `end`. For one D the condition is convex in
 * h, so such sizes form intervals.
 */
static double furthest(const question *q, double good, double end)
{
    if (solvable_at(q, end))
        return end;
    for (int k = 0; k < BISECTIONS; k++) {
        const double middle = (good + end) / 2;

        if (solvable_at(q, middle))
            good = middle;
        else
            end = middle;
    }
    return good;
}

void firk_certify_steps(firk_lmi *lmi, const firk_tableau *tableau, double alpha, double beta,
                        double *h_min, double *h_max)
{
    question q = {lmi, tableau, alpha, beta, 0, {0}};

    q.count = implicit_blocks(tableau, q.blocks);
    *h_min = 0;
    *h_max = q.count == 0 ? INFINITY : 0;
    if (q.count == 0 || (alpha == 0 && beta == 0))
        return;

    const double first = alpha != 0 ? log(fabs(alpha)) : -log(fabs(beta));
    const double second = beta != 0 ? -log(fabs(beta)) : first;
    const double low = fmin(first, second) - log(search_range);
    const double high = fmax(first, second) + log(search_range);
    for (int k = 0; k < SCAN_POINTS; k++) {
        /* Outwards from the middle, where the two terms of the class balance. */
        const int offset = k % 2 ? -(k + 1) / 2 : k / 2;
        const double good = (low + high) / 2 + offset * (high - low) / (SCAN_POINTS - 1);

        if (!solvable_at(&q, good))
            continue;

        /* Past an end of the range the class only narrows, once its growing term is left out. */
        const double least = furthest(&q, good, low), most = furthest(&q, good, high);
        const firk_class shortest = firk_class_of_step(alpha, fmax(beta, 0), exp(least));
        const firk_class longest = firk_class_of_step(fmax(alpha, 0), beta, exp(most));
        *h_min = alpha <= 0 && solvable_in(&q, shortest) ? 0 : exp(least);
        *h_max = beta <= 0 && solvable_in(&q, longest) ? INFINITY : exp(most);
        return;
    }
}
