/*
 * The error of a step: the larger of its interpolant's error in the components that are not stiff,
 * and of its result's in those that are. Without stiffness the result is usually far more accurate
 * than the interpolant, but only if f is smooth all through the step, and no sample can show that.
 * So it gets no credit.
 */
#include "step/defect.h"

/* Coefficients that fall by less than this factor from one degree to the next have not settled. */
static const double rough_decay = 0.3;

/* Errors below this are as good as zero, and keep the logarithms finite. */
static const double negligible = DBL_EPSILON * DBL_EPSILON;

enum {
    DECAY_SPAN = 3 /* the degrees over which the decay of the coefficients is measured */
};

static double log_of(double error)
{
    return firk_rough_log(error + negligible);
}

static double measure_decay(const firk_estimate *estimate, const firk_scheme *scheme)
{
    const int q = scheme->error_order;
    const int from = q > DECAY_SPAN ? q - DECAY_SPAN : 1;
    /* The next term stands in if this one vanishes by symmetry. */
    const double term =
        estimate->terms[from - 1] + (from < scheme->degree ? estimate->terms[from] : 0);

    double decay = (estimate->smooth - log_of(term)) / (q - from);

    /* The defect may be small by chance, which the last two pairs of terms would give away. */
    const double *top = &estimate->terms[scheme->degree - 1];
    if (scheme->degree >= 4)
        decay = firk_max(
            decay, 0.5 * firk_rough_log((top[0] + top[-1]) / (top[-2] + top[-3] + negligible)));
    return firk_min(decay, 0);
}

double firk_log_ideal_ratio(const firk_attempt *attempt, const firk_scheme *taken,
                            const firk_scheme *method)
{
    const firk_estimate *estimate = &attempt->estimate;
    const double change = (method->error_order - taken->error_order) * estimate->decay;
    const double smooth = estimate->smooth + log(firk_smooth_margin);
    const double dense = attempt->dense ? estimate->dense : smooth;

    /* The error of the result gains two orders with each stage. */
    return -firk_max(firk_max(smooth, dense) + change, estimate->stiff + 2 * change) /
           method->error_order;
}

/* Where the coefficients hardly decay the defect may vanish by chance, and the last stands in. */
static firk_status look_at_tail(firk_stepper *stepper, firk_attempt *attempt, double *smooth)
{
    const firk_interpolant *p = &stepper->draft;
    firk_estimate *estimate = &attempt->estimate;
    double tail = 0;

    if (estimate->decay < log(rough_decay) || p->degree < 3)
        return FIRK_OK;
    const double decay = firk_rough_exp(estimate->decay);
    /* All further terms, twice, as each Legendre polynomial spans -1 to 1. The sum is cut at ten.
     */
    const double share = 2 * decay / (1 + firk_harmless - decay);
    if (share * estimate->terms[p->degree - 1] <
        firk_max(*smooth, firk_harmless / firk_smooth_margin))
        return FIRK_OK;
    FIRK_TRY(
        firk_smooth_part(stepper, firk_column(&stepper->model->space, p->a, p->degree - 1), &tail));
    *smooth = firk_max(*smooth, share * tail);
    return FIRK_OK;
}

/*
 * A layer may also lie on the way to zero, where the tolerance is less than at either end. So that
 * component's own error must be harmless. `along` has the direction of the error, and the norm
 * `length`. Zero may lie outside the domain of f, so a failure there tells nothing.
 */
static firk_status look_at_crossing(firk_stepper *stepper, firk_attempt *attempt, firk_block along,
                                    double length, double *error)
{
    double tau = 0;
    double inside = 0;
    const sunindextype j = attempt->crossing = firk_find_crossing(stepper, &tau);

    if (j < 0)
        return FIRK_OK;
    const double share = fabs(along.data[j]) * stepper->weights.data[j] /
                         (length * sqrt((double)stepper->model->space.n));
    *error *= firk_max(share / firk_harmless, 1);

    const firk_status status = firk_defect_inside(stepper, attempt, tau, &inside);
    if (status == FIRK_OK)
        *error = firk_max(*error, inside - attempt->estimate.undamped);
    return status == FIRK_RETRY ? FIRK_OK : status;
}

static firk_status look_at(firk_stepper *stepper, const firk_attempt *attempt, double tau,
                           double *dense)
{
    double inside = 0;

    FIRK_TRY(firk_defect_inside(stepper, attempt, tau, &inside));
    *dense = firk_max(*dense, inside - attempt->estimate.undamped);
    return FIRK_OK;
}

/* Only a sample that fails the test counts, as the others say little of the step size. */
static firk_status look_for_pulses(firk_stepper *stepper, const firk_attempt *attempt,
                                   double *error)
{
    const int count = firk_pulse_samples(stepper, attempt);
    double inside = 0;

    for (int k = 0; k < count && inside <= 1; k++)
        FIRK_TRY(look_at(stepper, attempt, (k + 0.5) / count, &inside));
    *error = inside > 1 ? inside : *error;
    return FIRK_OK;
}

/*
 * In stiff components the interpolant may stray where the ends of the step do not show it. And
 * where f has been sharp, a step may hold a pulse that no stage meets: it is also checked at the
 * outputs, so that none is returned at which f would contradict it.
 */
static firk_status look_inside(firk_stepper *stepper, const firk_attempt *attempt, double *dense)
{
    const bool is_wary = stepper->history.is_sharp && attempt->output > 0;
    const double spacing =
        attempt->spacing * ceil(1 / (FIRK_MAX_SAMPLES * attempt->spacing + negligible));

    FIRK_TRY(look_at(stepper, attempt, stepper->in_use->scheme->worst_point, dense));
    for (int k = 0; is_wary && k < FIRK_MAX_SAMPLES && *dense <= 1; k++) {
        const double tau = attempt->output + k * spacing;
        if (tau >= 1 || (k > 0 && spacing == 0))
            break;
        FIRK_TRY(look_at(stepper, attempt, tau, dense));
    }
    return FIRK_OK;
}

firk_status firk_estimate_error(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_scheme *scheme = stepper->in_use->scheme;
    firk_estimate *estimate = &attempt->estimate;
    firk_defect defect;

    FIRK_TRY(firk_defect_at_ends(stepper, attempt, &defect));
    double smooth = defect.errors.smooth;
    estimate->undamped = defect.errors.undamped;
    estimate->smooth = log_of(smooth);
    estimate->stiff = log_of(defect.errors.stiff);
    estimate->decay = measure_decay(estimate, scheme);
    FIRK_TRY(look_at_tail(stepper, attempt, &smooth));

    const bool is_stiff = defect.errors.stiff > firk_smooth_margin * smooth;
    double error = is_stiff ? defect.errors.stiff : firk_smooth_margin * smooth;
    const firk_block along = is_stiff ? defect.stiff_vector : defect.smooth_vector;
    const double length = (is_stiff ? defect.stiff_length : defect.smooth_length) + negligible;
    if (error <= 1)
        FIRK_TRY(look_at_crossing(stepper, attempt, along, length, &error));
    if (error <= 1)
        FIRK_TRY(look_for_pulses(stepper, attempt, &error));
    attempt->error = (firk_step_error){error, scheme->error_order};
    firk_scale(&stepper->model->space, 1, stepper->local_error, error / length, along);

    if (attempt->dense && error <= 1)
        FIRK_TRY(look_inside(stepper, attempt, &smooth));
    estimate->dense = attempt->dense ? log_of(smooth) : estimate->smooth;
    attempt->dense_error = (firk_step_error){smooth, scheme->error_order};
    return FIRK_OK;
}
