#include "analysis/certificate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each further stage doubles the forms; 32 of them take a few hundredths of a second. */
static const int most_stages_for_all_forms = 5;

/* Gains closer than this count as equal, and the form that comes first keeps its place. */
static const double equal_gains = 1e-5;

/* No certificate outlives this a or b if positive, and none improves beyond it if negative. */
static const long double largest_class = 1e30;

firk_class firk_class_of_step(double alpha, double beta, double h)
{
    return (firk_class){(double)fmaxl(fminl((long double)alpha / h, largest_class), -largest_class),
                        (double)fmaxl(fminl((long double)beta * h, largest_class), -largest_class)};
}

double firk_add_class_terms(firk_lmi *lmi, int k, firk_class class, int v, int w)
{
    /* A power of two, so that scaling rounds nothing. */
    const double scale = ldexp(1, -ilogb(1 + fabs(class.a) + fabs(class.b)));

    firk_lmi_add_term(lmi, k, 2 * scale, v, w);
    firk_lmi_add_term(lmi, k, -2 * scale * class.a, v, v);
    firk_lmi_add_term(lmi, k, -2 * scale * class.b, w, w);
    return scale;
}

/* An s stage with a zero row of A has w_i = 0, and so v_i = 0: the class alone cannot say that. */
static bool is_frozen(const firk_tableau *tableau, firk_marks marks, int i)
{
    for (int j = 0; j < tableau->s; j++)
        if (tableau->A[i * tableau->s + j] != 0)
            return false;
    return !(marks >> i & 1);
}

/* The linear form weights' x in the coordinates (v, r). */
static void slope_form(const firk_tableau *tableau, firk_marks marks, const double *weights,
                       double *form)
{
    const int s = tableau->s;

    for (int j = 0; j < s; j++) {
        form[j] = is_frozen(tableau, marks, j) ? 0 : weights[j];
        form[s + j] = marks >> j & 1 ? 0 : weights[j];
    }
}

static void argument_form(const firk_tableau *tableau, firk_marks marks, int i, double *form)
{
    slope_form(tableau, marks, tableau->A + (ptrdiff_t)i * tableau->s, form);
    form[tableau->s + i] += marks >> i & 1;
}

/* Completes a programme that holds only its output, with the variables D_1, ..., D_s and g^2. */
static double certify(firk_lmi *lmi, const firk_tableau *tableau, firk_marks marks,
                      firk_class class, double *D)
{
    const int s = tableau->s;
    double form[2 * FIRK_MAX_STAGES], y[FIRK_MAX_STAGES + 1], scale[FIRK_MAX_STAGES],
        uncertainty = 0;

    for (int i = 0; i < s; i++) {
        scale[i] = 0;
        firk_lmi_add_term(lmi, s, 1, s + i, s + i);
        if (is_frozen(tableau, marks, i)) {
            firk_lmi_add_term(lmi, i, 1, i, i);
        } else {
            argument_form(tableau, marks, i, form);
            scale[i] = firk_add_class_terms(lmi, i, class, i, firk_lmi_add_form(lmi, form));
        }
    }
    firk_lmi_set_cost(lmi, s, 1);
    if (!firk_lmi_solve(lmi, y, &uncertainty))
        return INFINITY;
    y[s] += uncertainty;
    if (!firk_lmi_holds(lmi, y))
        return INFINITY;
    for (int i = 0; D && i < s; i++)
        D[i] = scale[i] * y[i];
    return sqrt(y[s]);
}

void firk_prover_use(firk_prover *prover, const firk_tableau *tableau)
{
    prover->tableau = tableau;
    prover->count = prover->next = 0;
}

firk_prover *firk_prover_create(const firk_tableau *tableau)
{
    firk_prover *prover = malloc(sizeof *prover);

    if (!prover)
        return NULL;
    firk_prover_use(prover, tableau);
    prover->lmi = firk_lmi_create(tableau->builtin ? FIRK_MAX_BUILTIN_STAGES : tableau->s);
    if (prover->lmi)
        return prover;
    free(prover);
    return NULL;
}

void firk_prover_destroy(firk_prover *prover)
{
    if (prover)
        free(prover->lmi);
    free(prover);
}

void firk_prover_remember(firk_prover *prover, const firk_certificate *certificate)
{
    prover->known[prover->next] = *certificate;
    prover->next = (prover->next + 1) % FIRK_REMEMBERED;
    prover->count += prover->count < FIRK_REMEMBERED;
}

static const firk_certificate *recall(const firk_prover *prover, firk_marks marks, firk_class class)
{
    for (const firk_certificate *c = prover->known; c < prover->known + prover->count; c++)
        if (c->marks == marks && c->class.a == class.a && c->class.b == class.b)
            return c;
    return NULL;
}

double firk_certify_gain(firk_prover *prover, firk_marks marks, firk_class class, double *D)
{
    const firk_tableau *tableau = prover->tableau;
    const firk_certificate *known = recall(prover, marks, class);
    firk_certificate found;

    if (!known) {
        double result[2 * FIRK_MAX_STAGES];

        firk_lmi_begin(prover->lmi, 2 * tableau->s, tableau->s + 1);
        slope_form(tableau, marks, tableau->b, result);
        firk_lmi_add_constant(prover->lmi, -1, result);
        found = (firk_certificate){.marks = marks, .class = class};
        found.gain = certify(prover->lmi, tableau, marks, class, found.D);
        firk_prover_remember(prover, &found);
        known = &found;
    }
    if (D && isfinite(known->gain))
        memcpy(D, known->D, (size_t)tableau->s * sizeof *D);
    return known->gain;
}

double firk_certify_stage_gain(firk_prover *prover, firk_marks marks, firk_class class)
{
    const firk_tableau *tableau = prover->tableau;
    firk_lmi *lmi = prover->lmi;
    double stage[2 * FIRK_MAX_STAGES];

    firk_lmi_begin(lmi, 2 * tableau->s, tableau->s + 1);
    for (int i = 0; i < tableau->s; i++) {
        argument_form(tableau, marks, i, stage);
        firk_lmi_add_constant(lmi, -1, stage);
    }
    return certify(lmi, tableau, marks, class, NULL);
}

double firk_least_gain(firk_prover *prover, firk_class class, firk_marks *marks)
{
    const int s = prover->tableau->s;
    const firk_marks named[] = {0, firk_form_marks((firk_form){.kind = FIRK_FORM_MIXED}, s),
                                firk_all_stages(s)};
    const int others = s <= most_stages_for_all_forms ? (1 << s) - 2 : 0;
    double least = INFINITY;

    *marks = 0;
    for (int k = 0; k < 3 + others; k++) {
        const firk_marks candidate = k < 3 ? named[k] : (firk_marks)(k - 2);
        const double gain = firk_certify_gain(prover, candidate, class, NULL);

        if (gain < least * (1 - equal_gains)) {
            least = gain;
            *marks = candidate;
        }
    }
    return least;
}

firk_marks firk_automatic_marks(firk_prover *prover)
{
    const firk_class dissipative = {0, 0};
    firk_marks marks = 0;

    if (isinf(firk_certify_gain(prover, 0, dissipative, NULL)))
        firk_least_gain(prover, dissipative, &marks);
    return marks;
}
