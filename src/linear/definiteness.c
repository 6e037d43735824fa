#include "linear/definiteness.h"

#include "base/capacity.h"
#include "model/mass.h"

#include <klu.h>

#include <float.h>
#include <math.h>

/* What the rounding of an assembly may leave. */
static const double asymmetry = 64 * DBL_EPSILON;

/* Whether M is symmetric to rounding, with a positive diagonal. */
static bool could_be_definite(const firk_mass *mass, double *root)
{
    const firk_pattern *pattern = &mass->pattern;

    for (int j = 0; j < pattern->n; j++) {
        const int p = firk_pattern_find(pattern, j, j);

        if (p < 0 || mass->values[p] < 0)
            return false;
        root[j] = sqrt(mass->values[p]);
    }
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int i = pattern->row[p];
            const int q = firk_pattern_find(pattern, j, i);

            if (fabs(mass->values[p] - (q < 0 ? 0 : mass->values[q])) >
                asymmetry * root[i] * root[j])
                return false;
        }
    return true;
}

/* A symmetric matrix is definite if elimination along its diagonal meets only positive pivots. */
static firk_status eliminate(firk_model *model, double max_bytes, klu_symbolic *symbolic,
                             klu_common *common, bool *positive)
{
    const firk_pattern *pattern = &model->mass->pattern;
    const double bytes = (symbolic->lnz + symbolic->unz) * (sizeof(double) + sizeof(int));

    FIRK_TRY(firk_check_memory(bytes, max_bytes,
                               "the factors that show whether the mass matrix is definite",
                               &model->error));

    klu_numeric *numeric =
        klu_factor(pattern->start, pattern->row, model->mass->values, symbolic, common);

    if (!numeric && common->status != KLU_SINGULAR)
        return firk_no_memory(&model->error, "the factors of the mass matrix");
    *positive = numeric != NULL;
    for (int k = 0; *positive && k < pattern->n; k++)
        *positive = numeric->Pnum[k] == symbolic->Q[k] && ((double *)numeric->Udiag)[k] > 0;
    klu_free_numeric(&numeric, common);
    return FIRK_OK;
}

static firk_status has_positive_pivots(firk_model *model, double max_bytes, bool *positive)
{
    const firk_pattern *pattern = &model->mass->pattern;
    klu_common common;

    klu_defaults(&common);
    common.btf = 0;
    common.tol = DBL_MIN;

    klu_symbolic *symbolic = klu_analyze(pattern->n, pattern->start, pattern->row, &common);

    if (!symbolic)
        return firk_no_memory(&model->error, "the factors of the mass matrix");

    const firk_status status = eliminate(model, max_bytes, symbolic, &common, positive);

    klu_free_symbolic(&symbolic, &common);
    return status;
}

firk_status firk_test_definiteness(firk_model *model, double max_bytes, double *scratch,
                                   bool *definite)
{
    const firk_pattern *pattern = &model->mass->pattern;

    *definite = could_be_definite(model->mass, scratch);
    if (!*definite || firk_pattern_size(pattern) == pattern->n)
        return FIRK_OK;
    return has_positive_pivots(model, max_bytes, definite);
}
