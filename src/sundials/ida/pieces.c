/*
 * IDA_ONE_STEP. Its callers draw straight lines between the points that they get, in plots and to
 * locate events, and count on the short steps of a BDF method. So firk's long steps are handed out
 * in pieces, from their interpolants. The pieces follow the solution and not the steps, and have no
 * effect on the steps. The getters speak of a piece as of the last step.
 */
#include "package.h"

#include <math.h>

/* IDA's first step is at most this share of the way, and moves y by at most so many tolerances. */
static const double first_share = 1e-3, first_change = 0.5;

/* As in IDA, a step is at most so many times the one before. */
static const double max_growth = 2;

/* A line may miss the solution by this share of it, which the eye does not see. */
static const double visible = 1e-3;

/* Any factor near 1 would do, but Octave's tests pin the points: see tests/ida/octave.sh. */
static const double leeway = 1.01;

/* Curvature that is only noise must not cut a step any finer. */
static const double max_pieces = 1000;

/* The norm of the k-th derivative at t, as the program's error test would take it. */
static double norm_at(sun_memory *mem, double t, int k, N_Vector weights)
{
    firk_interpolate(mem->solver, t, k, mem->work);
    return mem->suppresses && mem->id ? N_VWrmsNormMask(mem->work, weights, mem->id)
                                      : N_VWrmsNorm(mem->work, weights);
}

/*
 * A chord of length p misses the solution by p^2 |y''| / 8. That may be one tolerance, or more if
 * it is neither visible nor more than a BDF method of order 5 leaves. Its steps are about
 * rtol^(1/6) time scales long, so its chords miss by the share rtol^(1/3) / 8 of y.
 */
static double chord_length(sun_memory *mem, double t, N_Vector weights)
{
    if (sun_count(mem, FIRK_DEGREE) < 2)
        return INFINITY;

    const double size = fmax(norm_at(mem, t, 0, weights), 1); /* about 1 / rtol */
    const double miss = fmax(1, size * fmin(visible, 1 / (8 * cbrt(size))));

    return sqrt(8 * leeway * miss / norm_at(mem, t, 2, weights));
}

/* Those at t, so that no piece depends on where a step ends; or else the solver's own. */
static bool find_weights(sun_memory *mem, double t, N_Vector weights)
{
    if (mem->atol == 0 || firk_interpolate(mem->solver, t, 0, weights) != FIRK_OK)
        return firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, weights) == FIRK_OK;
    N_VAbs(weights, weights);
    N_VScale(mem->rtol, weights, weights);
    N_VAddConst(weights, mem->atol, weights);
    N_VInv(weights, weights);
    return true;
}

/* The length of the piece that begins at t, in the last step. */
static double plan_length(sun_memory *mem, double t)
{
    const sun_pieces *pieces = &mem->progress.pieces;
    const double h = fabs(firk_get_quantity(mem->solver, FIRK_LAST_STEP));
    const double elapsed = fabs(t - pieces->t_start);
    N_Vector weights = mem->state;

    if (elapsed == 0 && mem->h_first != 0)
        return fabs(mem->h_first);
    if (!find_weights(mem, t, weights))
        return INFINITY;

    double length = fmax(chord_length(mem, t, weights), h / max_pieces);

    if (elapsed == 0)
        length = fmin(length, fmin(first_share * fabs(pieces->t_goal - t),
                                   first_change / norm_at(mem, t, 1, weights)));
    else
        length = fmin(length, elapsed);
    if (pieces->planned > 0)
        length = fmin(length, max_growth * pieces->planned);
    if (mem->h_max > 0)
        length = fmin(length, mem->h_max);
    return fmax(length, fmax(mem->h_min, sun_time_fuzz * fabs(t)));
}

static double plan_end(sun_memory *mem, double t)
{
    sun_pieces *pieces = &mem->progress.pieces;

    pieces->planned = plan_length(mem, t);

    const double t_to = t + (mem->progress.backward ? -pieces->planned : pieces->planned);

    return sun_beyond(mem, t_to, pieces->t_goal) && sun_beyond(mem, pieces->t_goal, t)
               ? pieces->t_goal
               : t_to;
}

/*
 * A piece may reach into the next step if its beginning can still be interpolated. The Taylor
 * polynomial of IDA's order does that, though neither for the parts nor within constraints.
 */
static bool keep_beginning(sun_memory *mem, double t)
{
    const int degree = (int)fmin(IDA_MAX_ORDER, (double)sun_count(mem, FIRK_DEGREE));

    if (mem->constraints || mem->parts[FIRK_QUADRATURE].active ||
        mem->parts[FIRK_SENSITIVITIES].active)
        return false;
    for (int k = 0; k <= degree; k++)
        if (!firk_sun_reserve(&mem->taylor[k], mem->state) ||
            firk_interpolate(mem->solver, t, k, mem->taylor[k]) != FIRK_OK)
            return false;
    mem->progress.pieces.terms = degree + 1;
    return true;
}

static firk_status next_piece(sun_memory *mem, double t_toward, N_Vector y, double *t)
{
    const double t_from = mem->progress.t_return;
    const bool has_rest = t_from != firk_get_quantity(mem->solver, FIRK_TIME);
    firk_status status = has_rest ? FIRK_OK : firk_step(mem->solver, t_toward, y, t);

    if (status < FIRK_OK || (!has_rest && *t == t_from))
        return status;

    const double t_to = plan_end(mem, t_from);

    if (has_rest && sun_beyond(mem, t_to, firk_get_quantity(mem->solver, FIRK_TIME))) {
        status = firk_step(mem->solver, t_from, y, t); /* finishes the rest */
        if (status == FIRK_OK && !mem->retraces && keep_beginning(mem, t_from))
            status = firk_step(mem->solver, *t, y, t);
    } else if (has_rest) {
        return firk_advance(mem->solver, t_to, y, t);
    }
    if (status < FIRK_OK || !sun_beyond(mem, *t, t_to))
        return status;
    if (status == FIRK_ROOT) /* a new search finds it again when its piece has come */
        mem->stale |= SUN_STALE_ROOTS;
    return firk_advance(mem->solver, t_to, y, t);
}

firk_status sun_single_step(sun_memory *mem, double t_toward, N_Vector y, double *t)
{
    sun_pieces *pieces = &mem->progress.pieces;

    if (mem->progress.steps == 0)
        pieces->t_goal = t_toward;

    const firk_status status = next_piece(mem, t_toward, y, t);

    mem->progress.must_probe = true; /* a change of F between steps counts at once */
    pieces->last = status < FIRK_OK ? 0 : *t - mem->progress.t_return;
    return status;
}

firk_status sun_interpolate(const sun_memory *mem, double t, int k, N_Vector y)
{
    const sun_pieces *pieces = &mem->progress.pieces;
    const firk_status status = firk_interpolate(mem->solver, t, k, y);
    const double t_from = mem->progress.t_return - pieces->last;
    const double fuzz = sun_time_fuzz * (fabs(t_from) + fabs(pieces->last));
    const double way = mem->progress.backward ? t_from - t : t - t_from;

    if (status == FIRK_OK || pieces->terms == 0 || !(way >= -fuzz && way <= fabs(pieces->last)))
        return status;
    if (firk_interpolate(mem->solver, mem->progress.t_return, k, y) != FIRK_OK)
        return status; /* the fault was not in t */
    N_VConst(0, y);
    for (int j = pieces->terms - 1; j >= k; j--) /* Horner's rule */
        N_VLinearSum((t - t_from) / (j - k + 1), y, 1, mem->taylor[j], y);
    return FIRK_OK;
}
