/*
 * The error of a step, from the defect f - M p' of its interpolant p. Filtered, the defect gives
 * the error of p. Without stiffness the result is far more accurate than p, by as much as p's
 * coefficients decay over the orders in between; in stiff components it is not.
 */
#include "step/state.h"

#include <math.h>

/*
 * The result's error is about smooth decay^(order + 1 - q). It adds up over the 1 / decay steps in
 * which the solution changes, so one power less is credited, times this margin.
 */
static const double superconvergence_constant = 5;

/* The result is never trusted to beat the interpolant by more: a kink may hide in a small term. */
static const double max_superconvergence = 150;

/* The error of the result over the filtered defect, in stiff components. */
static const double stiff_constant = 1.5;

/* A stage gains up to two orders in mildly stiff components, and one in the rest. */
static const double stiff_orders_per_stage = 1.7;

/* Across a kink the defect may vanish by chance; this share of the last coefficient stands in. */
static const double rough_share = 0.5;

/* The error allowed between the steps, in tolerances. Unlike the result's, it does not add up. */
static const double dense_allowance = 1.5;

/* Gauss carries a stiff remnant along. Undamped, it may grow to this many tolerances. */
static const double max_remnant = 10;

/* A remnant counts as stiff where the filter takes off at least this factor. */
static const double min_remnant_stiffness = 4;

/* It has leaked if the error is this many times the one foretold, and the filter takes off this. */
static const double min_leak = 3;
static const double min_leak_stiffness = 100;

/* With less room than this, the stage iteration keeps the step from growing. */
static const double tight_room = 1.5;

/* An error below this many tolerances holds no step down, and is not worth a solve to explain. */
static const double least_hidden = 0.1;

/* Errors below this are as good as zero, and keep the logarithms finite. */
static const double negligible = 1e-30;

enum {
    DECAY_SPAN = 3,    /* the degrees over which the decay of the coefficients is measured */
    ROUGH_FAILURES = 4 /* these cut the step a thousandfold */
};

enum { /* columns of the work block */
    LOW,
    HIGH,
    START_LOW,
    START_HIGH,
    DEFECT,
    SCRATCH
};

/* Weighted norms of the filtered defects. */
typedef struct {
    double low, high;
    double shift; /* of the filter */
} findings;

/* out = factor M sum_j row_j v_j */
static firk_status rate_of(firk_stepper *stepper, firk_block out, int count, const double *row,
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

/* Filters f - M p' into two columns from `column` on, where M p' is rate_of the other arguments. */
static firk_status filter_defect(firk_stepper *stepper, int column, firk_block f, int count,
                                 const double *row, firk_block v, double *shift)
{
    firk_system *system = &stepper->stage.system;
    const firk_block defect = firk_work_column(stepper, DEFECT);

    FIRK_TRY(rate_of(stepper, defect, count, row, v, 1 / system->h));
    firk_sum(&stepper->model->space, 1, defect, 1, f, -1, defect);
    return system->ops->filter(system, defect, firk_work_column(stepper, column), shift);
}

static firk_status filter_end(firk_stepper *stepper, int column, int end, double *shift)
{
    const firk_scheme *scheme = stepper->in_use->scheme;
    const int s = scheme->tableau.s;

    return filter_defect(stepper, column, end ? stepper->end_rate : stepper->start_rate, s,
                         &scheme->end_rates[(ptrdiff_t)end * s], stepper->stage.x, shift);
}

/* Filters a filtered defect once more, from one column into two. */
static firk_status filter_again(firk_stepper *stepper, int to, int from, double *shift)
{
    firk_system *system = &stepper->stage.system;
    const firk_block defect = firk_work_column(stepper, DEFECT);

    FIRK_TRY(rate_of(stepper, defect, 1, shift, firk_work_column(stepper, from), 1));
    return system->ops->filter(system, defect, firk_work_column(stepper, to), shift);
}

/*
 * What a very stiff component shows at the start of a step may be the last step's error, which no
 * shorter step would cure. One more filter removes it, or one more for each level of the index.
 */
static int extra_filters(const firk_stepper *stepper, const firk_attempt *attempt)
{
    if (firk_block_exists(stepper->settings->index))
        return attempt->error_failures < 3 ? attempt->error_failures : 3;
    return attempt->error_failures >= 2 || stepper->in_use == &stepper->damper;
}

/* Radau IIA and Lobatto IIIC have no defect at the end, where their last slope is M y'. */
static firk_status estimate_from_start(firk_stepper *stepper, firk_attempt *attempt,
                                       findings *found)
{
    const int s = stepper->in_use->tableau->s;
    const firk_block last_slope = firk_column(&stepper->model->space, stepper->stage.x, s - 1);
    double norms[2];

    FIRK_TRY(filter_end(stepper, LOW, 0, &found->shift));

    for (int k = extra_filters(stepper, attempt); k > 0; k--)
        FIRK_TRY(filter_again(stepper, LOW, LOW, &found->shift));
    firk_norms(&stepper->model->space, 2, stepper->work, stepper->weights, norms);
    found->low = norms[LOW];
    found->high = stiff_constant * norms[HIGH];
    return rate_of(stepper, stepper->end_rate, 1, &(double){1}, last_slope, 1 / attempt->h);
}

/*
 * The end defect holds h J times Gauss's remnant, of which a little leaks through a filter made
 * from an inexact J. That shows as an error far above what the interpolant's own terms foretell, in
 * a defect that is nearly all stiff.
 */
static firk_status check_remnant(firk_stepper *stepper, firk_attempt *attempt, findings found)
{
    const firk_space *space = &stepper->model->space;
    const firk_scheme *scheme = stepper->in_use->scheme;
    const double *top = &attempt->estimate.terms[scheme->degree - 1];
    const double error = scheme->defect_to_error * found.shift * attempt->h * found.low;
    const firk_block passed = firk_work_column(stepper, START_HIGH);
    double norms[2];

    if (error < least_hidden ||
        (scheme->degree > 1 && error * top[-1] < min_leak * top[0] * top[0]))
        return FIRK_OK;
    FIRK_TRY(rate_of(stepper, passed, 1, &found.shift, firk_work_column(stepper, LOW), 1));
    firk_norms(space, 2, passed, stepper->weights, norms); /* it and the defect */
    attempt->estimate.remnant_holds = norms[1] > min_leak_stiffness * norms[0];
    return FIRK_OK;
}

/*
 * A linear transient has the same defect at both ends of a Gauss step, and so passes for a remnant.
 * Unlike a remnant it is only mildly stiff, and survives a low-pass filter. A true remnant, however
 * small, is suspected of any trouble in the stage iteration.
 */
static firk_status sift_remnant(firk_stepper *stepper, firk_attempt *attempt, double remnant,
                                findings *found)
{
    firk_estimate *estimate = &attempt->estimate;
    const bool may_hide = estimate->remnant == 0 && remnant > least_hidden;
    const bool troubled = stepper->damper.tableau &&
                          (attempt->solve_failures > 0 || attempt->report.room < tight_room);

    if (remnant <= found->high || !(may_hide || troubled))
        return FIRK_OK;
    FIRK_TRY(filter_again(stepper, START_LOW, HIGH, &found->shift));
    const double mild = firk_norm(&stepper->model->space, 1, firk_work_column(stepper, START_LOW),
                                  stepper->weights);
    if (may_hide)
        found->high = firk_max(found->high, mild);
    if (troubled && remnant > min_leak_stiffness * mild) {
        estimate->remnant = remnant;
        estimate->remnant_holds = true;
    }
    return FIRK_OK;
}

/*
 * Gauss and Radau IA see neither end of the step. The stiff error at the end is R(infinity) times
 * that at the start, which no shorter step would cure, plus this step's own.
 */
static firk_status estimate_from_both_ends(firk_stepper *stepper, firk_attempt *attempt,
                                           findings *found)
{
    const firk_space *space = &stepper->model->space;
    const firk_scheme *scheme = stepper->in_use->scheme;
    const firk_block low = firk_work_column(stepper, LOW);
    const firk_block high = firk_work_column(stepper, HIGH);
    const firk_block start_low = firk_work_column(stepper, START_LOW);
    const firk_block start_high = firk_work_column(stepper, START_HIGH);
    double norms[START_HIGH + 1];

    FIRK_TRY(firk_model_rhs(stepper->model, attempt->t_end, stepper->result, stepper->end_rate));
    FIRK_TRY(filter_end(stepper, START_LOW, 0, &found->shift));
    FIRK_TRY(filter_end(stepper, LOW, 1, &found->shift));
    if (scheme->tableau.s > 1) { /* with one stage the two filters are the same */
        firk_sum(space, 1, start_low, 1, start_low, -1, start_high);
        firk_sum(space, 1, low, 1, low, -1, high);
    }
    firk_sum(space, 1, start_high, 1, high, -scheme->at_infinity, start_high);
    firk_norms(space, START_HIGH + 1, low, stepper->weights, norms);
    if (!isfinite(norms[LOW]))
        FIRK_TRY(firk_check_rhs(stepper->model, attempt->t_end, stepper->end_rate));

    /* Radau IA has a stage at the start, whose own error is in that defect; it may be the only one.
     */
    const bool both = scheme->at_infinity != 0 || scheme->tableau.s == 1;
    found->low = both ? firk_max(norms[LOW], norms[START_LOW]) : norms[LOW];
    found->high = norms[START_HIGH];
    if (stepper->damper.tableau) {
        FIRK_TRY(check_remnant(stepper, attempt, *found));
        if (attempt->estimate.remnant_holds || norms[HIGH] > min_remnant_stiffness * norms[LOW])
            attempt->estimate.remnant = norms[HIGH];
    } else {
        found->high = firk_max(found->high, norms[HIGH] / max_remnant);
    }
    return scheme->at_infinity != 0 ? sift_remnant(stepper, attempt, norms[HIGH], found) : FIRK_OK;
}

static double measure_decay(const firk_estimate *estimate, const firk_scheme *scheme)
{
    const int q = scheme->error_order;
    const int from = q > DECAY_SPAN ? q - DECAY_SPAN : 1;
    /* The next term stands in if this one vanishes by symmetry. */
    const double term =
        estimate->terms[from - 1] + (from < scheme->degree ? estimate->terms[from] : 0);

    double decay = (estimate->smooth - firk_rough_log(term + negligible)) / (q - from);

    /* The defect may be small by chance, which the last two pairs of terms would give away. */
    if (scheme->degree >= 4) {
        const double *top = &estimate->terms[scheme->degree - 1];
        const double fall = (top[0] + top[-1]) / (top[-2] + top[-3] + negligible);
        decay = firk_max(decay, 0.5 * firk_rough_log(fall));
    }
    return firk_min(decay, 0);
}

double firk_log_room(const firk_estimate *estimate, const firk_scheme *taken,
                     const firk_scheme *method)
{
    const int q = method->error_order;
    const int gained = method->order > q ? method->order - q : 0;
    const double change = (q - taken->error_order) * estimate->decay;
    const double smooth = estimate->smooth + change;
    const double stiff = estimate->stiff + stiff_orders_per_stage * change;

    /* Each bound, as the logarithm of an error, falls with its own power of h. */
    const double by_result =
        (smooth + gained * estimate->decay + log(superconvergence_constant)) / (q + gained);
    const double by_trust = (smooth - estimate->trust) / q;
    /* On a longer step the high-pass filter also opens, as h^(s-1), until it passes everything. */
    const double by_stiffness = firk_max(
        stiff / q, firk_min(stiff / (q + method->tableau.s - 1), (stiff + estimate->mildness) / q));
    return -firk_max(firk_min(smooth / q, firk_max(by_result, by_trust)), by_stiffness);
}

double firk_log_dense_room(const firk_estimate *estimate, const firk_scheme *taken,
                           const firk_scheme *method)
{
    const double change = (method->error_order - taken->error_order) * estimate->decay;

    return (log(dense_allowance) - estimate->dense - change) / method->error_order;
}

/* The defect where p strays most in stiff components, which the ends of the step do not show. */
static firk_status estimate_dense(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_space *space = &stepper->model->space;
    const firk_interpolant *p = &stepper->draft;
    const double tau = stepper->in_use->scheme->worst_point;
    const firk_block y = firk_work_column(stepper, START_LOW);
    const firk_block f = firk_work_column(stepper, START_HIGH);
    double row[FIRK_MAX_BUILTIN_STAGES];
    double shift = 0;

    firk_legendre_row(p->degree, tau, 0, row);
    for (int k = 0; k < p->degree; k++)
        row[k] -= 1;
    firk_combine_onto(space, y, stepper->result, (firk_coefficients){1, p->degree, row}, p->a);
    const double t = stepper->trajectory->t + tau * attempt->h;
    FIRK_TRY(firk_model_rhs(stepper->model, t, y, f));
    FIRK_TRY(firk_check_rhs(stepper->model, t, f));

    firk_legendre_row(p->degree, tau, 1, row);
    FIRK_TRY(filter_defect(stepper, START_LOW, f, p->degree, row, p->a, &shift));
    const double error = firk_norm(space, 1, y, stepper->weights) - attempt->estimate.remnant;
    attempt->estimate.dense =
        firk_max(attempt->estimate.dense, firk_rough_log(firk_max(error, negligible)));
    return FIRK_OK;
}

/* Turns the norms of the filtered defects into the estimate's logarithms. */
static void interpret(const firk_stepper *stepper, firk_attempt *attempt, findings found)
{
    const firk_scheme *scheme = stepper->in_use->scheme;
    firk_estimate *estimate = &attempt->estimate;
    /* What outlasts many cuts is no kink, but a stiff error at the start, which the terms keep. */
    const bool is_rough =
        stepper->history.rough_way > 0 && attempt->error_failures < ROUGH_FAILURES;
    const double least = is_rough ? rough_share * estimate->terms[scheme->degree - 1] : 0;

    attempt->error_scale = scheme->defect_to_error * found.shift * attempt->h;
    estimate->dense = estimate->smooth =
        firk_rough_log(firk_max(attempt->error_scale * found.low, least) + negligible);
    estimate->stiff = firk_rough_log(found.high + negligible);
    estimate->mildness =
        firk_max(firk_rough_log(stiff_constant * found.low + negligible) - estimate->stiff, 0);
    estimate->trust = is_rough ? 0 : log(max_superconvergence);
    estimate->decay = measure_decay(estimate, scheme);
}

firk_status firk_estimate_error(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_scheme *scheme = stepper->in_use->scheme;
    firk_estimate *estimate = &attempt->estimate;
    findings found = {0};

    estimate->remnant = 0;
    estimate->remnant_holds = false;
    stepper->stage.system.accuracy.absolute = 0;
    FIRK_TRY(scheme->stiffly_accurate ? estimate_from_start(stepper, attempt, &found)
                                      : estimate_from_both_ends(stepper, attempt, &found));
    if (!isfinite(found.low + found.high))
        return firk_retry(&stepper->model->error, FIRK_ERR_NOT_FINITE,
                          "the error estimate is not finite");
    interpret(stepper, attempt, found);
    attempt->room = firk_rough_exp(firk_log_room(estimate, scheme, scheme));

    if (attempt->dense && attempt->room >= 1)
        FIRK_TRY(estimate_dense(stepper, attempt));
    attempt->dense_room = firk_rough_exp(firk_log_dense_room(estimate, scheme, scheme));
    return FIRK_OK;
}
