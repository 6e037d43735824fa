/* The gains that the integrator asks for: from the built-in table, or found once and remembered. */
#include "analysis/builtin_gains.h"
#include "analysis/certificate.h"
#include "analysis/integrator.h"
#include "analysis/rounding.h"

#include <math.h>
#include <stdlib.h>

/* a and b are rounded up, by at most 19%, so that steps of similar size share a certificate. */
static const double cells_per_octave = 4;

struct firk_gains {
    firk_prover *prover;
    firk_marks marks;
};

firk_status firk_best_marks(const firk_tableau *tableau, firk_marks *marks, firk_error *error)
{
    const firk_tableau *builtin = tableau->builtin ? tableau : firk_matching_builtin(tableau);

    if (builtin) {
        *marks = firk_builtin_gains[builtin->family][builtin->s].automatic;
        return FIRK_OK;
    }

    /* Whatever its mark, a stage that depends on others multiplies their residual by h J. */
    *marks = 0;
    if (firk_is_explicit(tableau))
        return FIRK_OK;

    firk_prover *prover = firk_prover_create(tableau);
    if (!prover)
        return firk_no_memory(error, "the choice of a form");
    *marks = firk_automatic_marks(prover);
    firk_prover_destroy(prover);
    return FIRK_OK;
}

firk_status firk_gains_create(firk_gains **gains, const firk_tableau *tableau, firk_marks marks,
                              firk_error *error)
{
    firk_prover *prover = firk_prover_create(tableau);

    *gains = prover ? malloc(sizeof **gains) : NULL;
    if (!*gains) {
        firk_prover_destroy(prover);
        return firk_no_memory(error, "the gains of a form");
    }
    (*gains)->prover = prover;
    firk_gains_use(*gains, tableau, marks);
    return FIRK_OK;
}

void firk_gains_use(firk_gains *gains, const firk_tableau *tableau, firk_marks marks)
{
    gains->marks = marks;
    firk_prover_use(gains->prover, tableau);
    for (int k = 0; tableau->builtin && k < FIRK_NAMED_FORMS; k++) {
        const firk_method_gains *method = &firk_builtin_gains[tableau->family][tableau->s];

        firk_prover_remember(gains->prover, &(firk_certificate){.marks = method->form[k].marks,
                                                                .gain = method->form[k].gain});
    }
}

void firk_gains_destroy(firk_gains *gains)
{
    if (gains)
        firk_prover_destroy(gains->prover);
    free(gains);
}

static double round_up(double x)
{
    if (x == 0)
        return 0;

    const double cell = cells_per_octave * log2(fabs(x));
    return fmax(x, copysign(exp2((x > 0 ? ceil(cell) : floor(cell)) / cells_per_octave), x));
}

/* Raising a or b widens the class, so a certificate for the rounded class covers the true one. */
double firk_gains_bound(firk_gains *gains, double alpha, double beta, double h)
{
    const firk_class class = firk_class_of_step(alpha, beta, h);
    const firk_class rounded = {round_up(class.a), round_up(class.b)}, dissipative = {0, 0};
    /* A class without members would prove any gain. */
    const bool empty = firk_class_is_empty(alpha, beta);
    const double gain =
        empty ? INFINITY : firk_certify_gain(gains->prover, gains->marks, rounded, NULL);

    return isinf(gain) && alpha <= 0 && beta <= 0
               ? firk_certify_gain(gains->prover, gains->marks, dissipative, NULL)
               : gain;
}
