#include "step/defect.h"

/* Gauss's defect is that of an undamped stiff error if the filter takes off this factor. */
static const double min_stiffness = 10;

enum { /* columns of the work block */
    LOW,
    HIGH,
    START_LOW,
    START_HIGH,
    DEFECT,
    SCRATCH
};

/* out = factor M sum_j row_j v_j */
static firk_status weigh(firk_stepper *stepper, firk_block out, int count, const double *row,
                         firk_block v, double factor)
{
    firk_model *model = stepper->model;
    const firk_block plain = model->mass ? firk_work_column(stepper, SCRATCH) : out;
    double scaled[FIRK_MAX_BUILTIN_STAGES];

    for (int j = 0; j < count; j++)
        scaled[j] = row[j] * factor;
    firk_combine(&model->space, plain, (firk_coefficients){1, count, scaled}, v);
    return model->mass ? firk_mass_apply(model, 1, out, plain) : FIRK_OK;
}

/* Filters f - M p' into two columns from `column` on, where h p' = sum_j row_j v_j. */
static firk_status filter_defect(firk_stepper *stepper, int column, firk_block f, int count,
                                 const double *row, firk_block v, double *shift)
{
    const firk_block defect = firk_work_column(stepper, DEFECT);

    FIRK_TRY(weigh(stepper, defect, count, row, v, 1 / stepper->trajectory->h_trying));
    firk_sum(&stepper->model->space, 1, defect, 1, f, -1, defect);
    return firk_stage_filter(stepper->stage, defect, firk_work_column(stepper, column), shift);
}

/* The same at any point (t, y) of the step. */
static firk_status filter_at(firk_stepper *stepper, int column, double t, firk_block y, int count,
                             const double *row, firk_block v, double *shift)
{
    const firk_block defect = firk_work_column(stepper, DEFECT);
    const firk_block yp = firk_work_column(stepper, SCRATCH);
    const firk_block out = firk_work_column(stepper, column);
    double scaled[FIRK_MAX_BUILTIN_STAGES];

    for (int j = 0; j < count; j++)
        scaled[j] = row[j] * (1 / stepper->trajectory->h_trying);
    firk_combine(&stepper->model->space, yp, (firk_coefficients){1, count, scaled}, v);
    FIRK_TRY(firk_model_defect(stepper->model, t, y, yp, defect, out));
    return firk_stage_filter(stepper->stage, defect, out, shift);
}

static firk_status filter_end(firk_stepper *stepper, int column, int end, double *shift)
{
    const firk_scheme *scheme = stepper->in_use->scheme;
    const int s = scheme->tableau.s;

    if (stepper->model->implicit) /* whose methods have no defect at the end */
        return filter_at(stepper, column, stepper->trajectory->t, stepper->trajectory->u, s,
                         scheme->end_slopes, firk_stage_slopes(stepper->stage), shift);
    return filter_defect(stepper, column, end ? stepper->end_derivative : stepper->start_derivative,
                         s, &scheme->end_slopes[(ptrdiff_t)end * s],
                         firk_stage_slopes(stepper->stage), shift);
}

/* Filters factor M v into two columns from `column` on. */
static firk_status filter_state(firk_stepper *stepper, int column, firk_block v, double factor,
                                double *shift)
{
    const firk_block defect = firk_work_column(stepper, DEFECT);

    FIRK_TRY(weigh(stepper, defect, 1, &factor, v, 1));
    return firk_stage_filter(stepper->stage, defect, firk_work_column(stepper, column), shift);
}

firk_status firk_smooth_part(firk_stepper *stepper, firk_block v, double *norm)
{
    double shift = 0;

    FIRK_TRY(filter_state(stepper, START_LOW, v, 1, &shift));
    *norm = fabs(shift) * firk_norm(&stepper->model->space, 1, firk_work_column(stepper, START_LOW),
                                    stepper->weights);
    return FIRK_OK;
}

/*
 * What a very stiff component shows at the start of a step may be the last step's error, which no
 * shorter step would cure. One more filter removes it (Hairer and Wanner, section IV.8), or one
 * more for each level of the index.
 */
static int extra_filters(const firk_stepper *stepper, const firk_attempt *attempt)
{
    if (firk_block_exists(stepper->settings->index))
        return attempt->error_failures < 3 ? attempt->error_failures : 3;
    return attempt->error_failures > 1 || stepper->in_use == &stepper->damper;
}

/* Radau IIA and Lobatto IIIC have no defect at the end, where their last slope is M y'. */
static firk_status from_start(firk_stepper *stepper, const firk_attempt *attempt,
                              firk_defect *defect, double *shift)
{
    const firk_space *space = &stepper->model->space;
    const int s = stepper->in_use->tableau->s;
    const firk_block last_slope = firk_column(space, firk_stage_slopes(stepper->stage), s - 1);
    double norms[2];

    FIRK_TRY(filter_end(stepper, LOW, 0, shift));
    for (int k = extra_filters(stepper, attempt); k > 0; k--)
        FIRK_TRY(filter_state(stepper, LOW, stepper->work, *shift, shift));
    firk_norms(space, 2, stepper->work, stepper->weights, norms);
    *defect = (firk_defect){.errors = {norms[LOW], norms[HIGH], 0},
                            firk_work_column(stepper, LOW),
                            firk_work_column(stepper, HIGH),
                            norms[LOW],
                            norms[HIGH]};
    if (stepper->model->implicit)
        return FIRK_OK;
    return weigh(stepper, stepper->end_derivative, 1, &(double){1}, last_slope, 1 / attempt->h);
}

/* The test for damping: whether the defect just filtered into LOW is nearly all stiff. */
static firk_status is_all_stiff(firk_stepper *stepper, double shift, bool *answer)
{
    const firk_block passed = firk_work_column(stepper, DEFECT - 1);
    double norms[2];

    FIRK_TRY(weigh(stepper, passed, 1, &shift, firk_work_column(stepper, LOW), 1));
    firk_norms(&stepper->model->space, 2, passed, stepper->weights, norms); /* it and the defect */
    *answer = norms[1] > min_stiffness * norms[0];
    return FIRK_OK;
}

/*
 * Gauss and Radau IA see neither end of the step. The stiff error at the end is R(infinity) times
 * that at the start, which no shorter step would cure, plus this step's own.
 */
static firk_status from_both_ends(firk_stepper *stepper, const firk_attempt *attempt,
                                  firk_defect *defect, double *shift)
{
    const firk_space *space = &stepper->model->space;
    const firk_scheme *scheme = stepper->in_use->scheme;
    const firk_block low = firk_work_column(stepper, LOW);
    const firk_block high = firk_work_column(stepper, HIGH);
    const firk_block start_low = firk_work_column(stepper, START_LOW);
    const firk_block own = firk_work_column(stepper, START_HIGH);
    bool all_stiff = false;
    double norms[START_HIGH + 1];

    FIRK_TRY(
        firk_model_rhs(stepper->model, attempt->t_end, stepper->result, stepper->end_derivative));
    FIRK_TRY(filter_end(stepper, LOW, 1, shift));
    if (scheme->at_infinity != 0)
        FIRK_TRY(is_all_stiff(stepper, *shift, &all_stiff));
    FIRK_TRY(filter_end(stepper, START_LOW, 0, shift));
    if (scheme->tableau.s > 1) { /* with one stage the two filters are the same */
        firk_sum(space, 1, start_low, 1, start_low, -1, own);
        firk_sum(space, 1, low, 1, low, -1, high);
    }
    firk_sum(space, 1, own, 1, high, -scheme->at_infinity, own);
    firk_norms(space, START_HIGH + 1, low, stepper->weights, norms);
    if (!isfinite(norms[LOW]))
        FIRK_TRY(firk_check_rhs(stepper->model, attempt->t_end, stepper->end_derivative));

    /* Radau IA has a stage at the start, whose own error is in that defect. */
    const bool both = scheme->at_infinity != 0 || scheme->tableau.s == 1;
    const int smooth = both && norms[START_LOW] > norms[LOW] ? START_LOW : LOW;
    /* A mildly stiff transient has the same defect at both ends too, but a shorter step cures it.
     */
    const double share = !all_stiff ? 1 : stepper->damper.tableau ? 0 : 1 / firk_max_undamped;

    *defect =
        (firk_defect){.errors = {norms[smooth], firk_max(share * norms[HIGH], norms[START_HIGH]),
                                 all_stiff ? norms[HIGH] : 0},
                      low,
                      high,
                      norms[LOW],
                      norms[HIGH]};
    return FIRK_OK;
}

firk_status firk_defect_at_ends(firk_stepper *stepper, const firk_attempt *attempt,
                                firk_defect *defect)
{
    const firk_scheme *scheme = stepper->in_use->scheme;
    double shift = 0;

    FIRK_TRY(scheme->stiffly_accurate ? from_start(stepper, attempt, defect, &shift)
                                      : from_both_ends(stepper, attempt, defect, &shift));
    if (!isfinite(defect->errors.smooth + defect->errors.stiff))
        return firk_retry(&stepper->model->error, FIRK_ERR_NOT_FINITE,
                          "the error estimate is not finite");
    defect->errors.smooth *= scheme->defect_to_error * shift * attempt->h;
    return FIRK_OK;
}

firk_status firk_defect_inside(firk_stepper *stepper, const firk_attempt *attempt, double tau,
                               double *error)
{
    const firk_space *space = &stepper->model->space;
    const firk_interpolant *p = &stepper->draft;
    const firk_block y = firk_work_column(stepper, START_LOW);
    const double t = stepper->trajectory->t + tau * attempt->h;
    double row[FIRK_MAX_BUILTIN_STAGES];
    double shift = 0;

    firk_legendre_row(p->degree, tau, 0, row);
    for (int k = 0; k < p->degree; k++)
        row[k] -= 1;
    firk_combine_onto(space, y, stepper->result, (firk_coefficients){1, p->degree, row}, p->a);

    firk_legendre_row(p->degree, tau, 1, row);
    FIRK_TRY(filter_at(stepper, START_LOW, t, y, p->degree, row, p->a, &shift));
    *error = firk_min(firk_norm(space, 1, y, stepper->weights), INFINITY); /* NaN too */
    return FIRK_OK;
}
