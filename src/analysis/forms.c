/* The public questions about one form: its gain from above and from below. */
#include "analysis/analysis.h"
#include "analysis/integrator.h"
#include "analysis/witness.h"

#include <math.h>
#include <string.h>

/* Beyond this, 1 is lost beside Z in I - A Z. */
static const double largest_stiffness = 1e16;

static firk_status read_form(firk_analysis *analysis, const char *name, firk_marks *marks)
{
    const int s = analysis->tableau->s;
    firk_form form;

    FIRK_TRY(firk_form_parse(&form, name, &analysis->error));
    if (form.stages != 0 && form.stages != s)
        return firk_fail(&analysis->error, FIRK_ERR_ARGUMENT,
                         "the form %s is for %d stages, and the method has %d", name, form.stages,
                         s);
    *marks = firk_form_marks(form, s);
    return form.kind == FIRK_FORM_AUTO ? firk_best_marks(analysis->tableau, marks, &analysis->error)
                                       : FIRK_OK;
}

static firk_status read_class(firk_analysis *analysis, double alpha, double beta, double h,
                              firk_class *class)
{
    FIRK_TRY(firk_check_class(analysis, alpha, beta));
    if (!isfinite(h) || h <= 0)
        return firk_fail(&analysis->error, FIRK_ERR_ARGUMENT,
                         "the step size must be positive and finite, not %g", h);
    *class = firk_class_of_step(alpha, beta, h);
    return FIRK_OK;
}

firk_status firk_gain_certificate(firk_analysis *analysis, const char *form, double alpha,
                                  double beta, double h, double *upper, double *D)
{
    firk_marks marks = 0;
    firk_class class = {0, 0};

    FIRK_TRY(firk_check_query(analysis, form && upper));
    FIRK_TRY(read_form(analysis, form, &marks));
    FIRK_TRY(read_class(analysis, alpha, beta, h, &class));
    *upper = firk_certify_gain(analysis->prover, marks, class, D);
    return FIRK_OK;
}

firk_status firk_gain_witness(firk_analysis *analysis, const char *form, double alpha, double beta,
                              double h, double stiffness, double *lower, double *Z)
{
    firk_marks marks = 0;
    firk_class class = {0, 0};
    double complex z[FIRK_MAX_STAGES];

    FIRK_TRY(firk_check_query(analysis, form && lower));
    FIRK_TRY(read_form(analysis, form, &marks));
    FIRK_TRY(read_class(analysis, alpha, beta, h, &class));
    if (!isgreaterequal(stiffness, 0) || stiffness > largest_stiffness)
        return firk_fail(&analysis->error, FIRK_ERR_ARGUMENT,
                         "the stiffness must be between 0 and %g, not %g", largest_stiffness,
                         stiffness);

    const firk_tableau *tableau = analysis->tableau;
    if (stiffness > 0)
        *lower = firk_find_witness(tableau, marks, class, stiffness, z);
    else if (isfinite(firk_certify_gain(analysis->prover, marks, class, NULL)))
        *lower = firk_find_witness(tableau, marks, class, firk_ample_stiffness(class), z);
    else
        *lower = firk_find_growth(tableau, marks, class, z);
    if (Z)
        memcpy(Z, z, (size_t)tableau->s * sizeof *z);
    return FIRK_OK;
}

firk_status firk_amplification(firk_analysis *analysis, const char *form, const double *Z,
                               double *amplification, double *residual)
{
    firk_marks marks = 0;
    double complex z[FIRK_MAX_STAGES], G[FIRK_MAX_STAGES];

    FIRK_TRY(firk_check_query(analysis, form && Z && amplification));
    FIRK_TRY(read_form(analysis, form, &marks));

    const int s = analysis->tableau->s;
    for (int k = 0; k < 2 * s; k++)
        if (!islessequal(fabs(Z[k]), largest_stiffness))
            return firk_fail(&analysis->error, FIRK_ERR_ARGUMENT,
                             "Z[%d] is %g, and must be at most %g in size", k, Z[k],
                             largest_stiffness);
    memcpy(z, Z, (size_t)s * sizeof *z);

    const double norm = firk_response(analysis->tableau, marks, z, G);
    if (norm < 0)
        return firk_fail(&analysis->error, FIRK_ERR_SINGULAR,
                         "I - A Z is singular, or too close to that for a finite answer");
    for (int i = 0; i < s; i++)
        G[i] = norm > 0 ? conj(G[i]) / norm : i == 0;
    if (residual)
        memcpy(residual, G, (size_t)s * sizeof *G);
    *amplification = norm;
    return FIRK_OK;
}

firk_status firk_best_form(firk_analysis *analysis, double alpha, double beta, double h,
                           const char **form)
{
    firk_marks marks = 0;
    firk_class class = {0, 0};

    FIRK_TRY(firk_check_query(analysis, form));
    FIRK_TRY(read_class(analysis, alpha, beta, h, &class));

    const double gain = firk_least_gain(analysis->prover, class, &marks);
    firk_marks_name(marks, analysis->tableau->s, analysis->best_form);
    *form = isfinite(gain) ? analysis->best_form : NULL;
    return FIRK_OK;
}
