/* The gains that the integrator asks for: from the built-in table, or found once and remembered. */
#include "analysis/builtin_gains.h"
#include "analysis/certificate.h"
#include "analysis/integrator.h"
#include "analysis/rounding.h"

#include <math.h>
#include <stdlib.h>

enum {
    MEMORY = 32, /* certificates kept; step sizes drift, so the latest are the useful ones */
    CELLS_PER_OCTAVE = 4 /* a and b are rounded up, by at most 19%, so that steps share a cell */
};

struct firk_gains {
    const firk_tableau *tableau;
    firk_marks marks;
    firk_lmi *lmi;
    struct {
        firk_class class;
        double gain;
    } known[MEMORY];
    int count, next;
};

firk_status firk_best_marks(const firk_tableau *tableau, firk_marks *marks, firk_error *error)
{
    const firk_tableau *builtin = tableau->builtin ? tableau : firk_matching_builtin(tableau);

    if (builtin) {
        *marks = firk_builtin_gains[builtin->family][builtin->s].automatic;
        return FIRK_OK;
    }

    firk_lmi *lmi = firk_lmi_create(tableau->s);
    if (!lmi)
        return firk_no_memory(error, "the choice of a form");
    *marks = firk_automatic_marks(lmi, tableau);
    free(lmi);
    return FIRK_OK;
}

static double remember(firk_gains *gains, firk_class class, double gain)
{
    gains->known[gains->next].class = class;
    gains->known[gains->next].gain = gain;
    gains->next = (gains->next + 1) % MEMORY;
    gains->count += gains->count < MEMORY;
    return gain;
}

firk_status firk_gains_create(firk_gains **gains, const firk_tableau *tableau, firk_marks marks,
                              firk_error *error)
{
    firk_gains *made = malloc(sizeof *made);
    firk_lmi *lmi = firk_lmi_create(tableau->s);

    *gains = NULL;
    if (!made || !lmi) {
        free(made);
        free(lmi);
        return firk_no_memory(error, "the gains of a form");
    }
    *made = (firk_gains){.tableau = tableau, .marks = marks, .lmi = lmi};
    for (int k = 0; tableau->builtin && k < FIRK_NAMED_FORMS; k++) {
        const firk_method_gains *method = &firk_builtin_gains[tableau->family][tableau->s];

        if (method->form[k].marks == marks)
            remember(made, (firk_class){0, 0}, method->form[k].gain);
    }
    *gains = made;
    return FIRK_OK;
}

void firk_gains_destroy(firk_gains *gains)
{
    if (gains)
        free(gains->lmi);
    free(gains);
}

static double gain_of_class(firk_gains *gains, firk_class class)
{
    for (int k = 0; k < gains->count; k++)
        if (gains->known[k].class.a == class.a && gains->known[k].class.b == class.b)
            return gains->known[k].gain;
    return remember(gains, class,
                    firk_certify_gain(gains->lmi, gains->tableau, gains->marks, class, NULL));
}

static double round_up(double x)
{
    if (x == 0)
        return 0;

    const double cell = CELLS_PER_OCTAVE * log2(fabs(x));
    return fmax(x, copysign(exp2((x > 0 ? ceil(cell) : floor(cell)) / CELLS_PER_OCTAVE), x));
}

/* Raising a or b widens the class, so a certificate for the rounded class covers the true one. */
double firk_gains_bound(firk_gains *gains, double alpha, double beta, double h)
{
    const firk_class class = firk_class_of_step(alpha, beta, h);
    double gain = gain_of_class(gains, (firk_class){round_up(class.a), round_up(class.b)});

    if (isinf(gain) && alpha <= 0 && beta <= 0)
        gain = gain_of_class(gains, (firk_class){0, 0});
    return gain;
}
