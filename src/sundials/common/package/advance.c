/* The call that integrates, and dense output. */
#include "package.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* SUNDIALS before 6.6.1 calls an output at the stop time a success, and leaves the stop armed. */
static const bool stop_outranks_output = FIRK_SUNDIALS_SINCE(6, 6, 1);

#define refuse(mem, flag, ...) sun_fail(mem, flag, SOLVE_NAME, __VA_ARGS__)

static int check_call(const sun_memory *mem, double t_out, N_Vector y, const double *t, int task)
{
    SUN_TRY(sun_need_state(mem, SOLVE_NAME));
    if (!y || !t)
        return refuse(mem, FLAG(ILL_INPUT), "%s is NULL", y ? "tret" : "yout");
    if (task != FLAG(NORMAL) && task != FLAG(ONE_STEP))
        return refuse(mem, FLAG(ILL_INPUT),
                      "itask is neither " FLAG_PREFIX "NORMAL nor " FLAG_PREFIX "ONE_STEP");
    if (isnan(t_out))
        return refuse(mem, FLAG(ILL_INPUT), "tout is not a number");
    if (!mem->has_tolerances)
        return refuse(mem, FLAG(ILL_INPUT), "no tolerances are set, or both are zero");
    return FLAG(SUCCESS);
}

/* What SUNDIALS asks of the call that takes the first step, and so sets the direction. */
static int check_first_call(sun_memory *mem, double t_out)
{
    const double t0 = firk_get_quantity(mem->solver, FIRK_TIME);
    const double span = t_out - t0;
    const double heading = span != 0 ? span : mem->h_first;
    const bool too_close = span == 0 || fabs(span) < 2 * DBL_EPSILON * fmax(fabs(t0), fabs(t_out));
    const bool stop_is_behind =
        mem->stop_armed && !(heading > 0 ? mem->t_stop > t0 : heading < 0 && mem->t_stop < t0);
    /* In CVODE before 7.6, a first step that is given excuses it, and the stop time is looked at
     * first. */
    const bool closeness_counts =
        IS_IMPLICIT || FIRK_SUNDIALS_SINCE(7, 6, 0) || (mem->h_first == 0 && !stop_is_behind);

    if (too_close && closeness_counts)
        return refuse(mem, TOO_CLOSE, "tout = %.17g is too close to t0", t_out);
    if (stop_is_behind)
        return refuse(mem, FLAG(ILL_INPUT), "the stop time %.17g does not lie ahead of t0 = %.17g",
                      mem->t_stop, t0);
    if (mem->h_first != 0 && (mem->h_first > 0) != (heading > 0))
        return refuse(mem, FLAG(ILL_INPUT), "the first step points away from tout");
    mem->progress.backward = heading < 0;
    return FLAG(SUCCESS);
}

static int report_probe(const sun_memory *mem, int flag)
{
    return flag == FLAG(MEM_FAIL) ? refuse(mem, flag, "no memory for a work vector")
                                  : refuse(mem, flag, FUNCTION_NAME " failed at t = %.17g",
                                           firk_get_quantity(mem->solver, FIRK_TIME));
}

static int resume(sun_memory *mem)
{
    const int pending = mem->progress.pending;

    mem->progress.pending = FLAG(SUCCESS);
    return pending != FLAG(SUCCESS) ? pending : sun_follow_changes(mem);
}

/* Gives the solver the program's stop time, or an earlier one at t_out if a wall lies ahead. */
static firk_status fence(sun_memory *mem, double t_out, int task, bool onward)
{
    double t_stop = mem->stop_armed && onward ? mem->t_stop : INFINITY;

    if (onward && task == FLAG(NORMAL) && sun_beyond(mem, mem->progress.t_wall, t_out) &&
        sun_beyond(mem, t_out, firk_get_quantity(mem->solver, FIRK_TIME)) &&
        (isinf(t_stop) || sun_beyond(mem, t_stop, t_out)))
        t_stop = t_out;
    if (isinf(t_stop) && !mem->solver_stops)
        return FIRK_OK;
    mem->solver_stops = !isinf(t_stop);
    return firk_set_stop_time(mem->solver, t_stop);
}

static firk_status integrate(sun_memory *mem, double t_out, N_Vector y, double *t, int task,
                             bool onward)
{
    const firk_status status = fence(mem, t_out, task, onward);

    if (status != FIRK_OK)
        return status;
    if (task == FLAG(NORMAL))
        return firk_advance(mem->solver, t_out, y, t);
    if (mem->progress.steps > 0) /* tout matters to the first step alone */
        t_out = mem->progress.t_return;
    else if (t_out == mem->progress.t_return)
        t_out += mem->h_first;
    return sun_single_step(mem, t_out, y, t);
}

/*
 * A long step may reach past the end of a program's data, where SUNDIALS's would not. Whether f has
 * failed at such a wall: beyond t_out, and again when it is asked at that time with the last state.
 */
static bool hit_wall(sun_memory *mem, double t_out)
{
    sun_progress *progress = &mem->progress;

    if (!sun_beyond(mem, progress->t_refused, t_out) || !firk_sun_reserve(&mem->work, mem->state))
        return false;
    firk_get_vector(mem->solver, FIRK_STATE, mem->state);
    progress->counts.probes++;
    if (sun_probe(mem, progress->t_refused, mem->state, mem->work) >= 0)
        return false;
    progress->t_wall = progress->t_refused;
    return true;
}

static int settle_stop_time(sun_memory *mem, int flag, double t, int task)
{
    const bool prefer_stop = task == FLAG(ONE_STEP) || stop_outranks_output;

    if (flag == FLAG(SUCCESS) && prefer_stop && mem->stop_armed && t == mem->t_stop)
        flag = FLAG(TSTOP_RETURN);
    if (flag == FLAG(TSTOP_RETURN))
        mem->stop_armed = false;
    return flag;
}

static void note_return(sun_memory *mem, double t)
{
    sun_progress *progress = &mem->progress;

    progress->t_return = t;
    progress->t_end = firk_get_quantity(mem->solver, FIRK_TIME);
    progress->steps = firk_get_count(mem->solver, FIRK_STEPS);
    if (sun_beyond(mem, t, progress->t_told))
        progress->t_told = t;
}

static int advance(sun_memory *mem, double t_out, N_Vector y, double *t, int task)
{
    const bool first = mem->progress.steps == 0;
    const bool onward =
        first || task == FLAG(ONE_STEP) || sun_beyond(mem, t_out, mem->progress.t_return);

    sun_review_linear(mem);
    if (mem->stale)
        SUN_TRY(sun_configure(mem));
    if (first)
        SUN_TRY(check_first_call(mem, t_out));

    int flag = onward && !first ? resume(mem) : FLAG(SUCCESS);

    *t = mem->progress.t_return;
    if (flag != FLAG(SUCCESS)) {
        firk_interpolate(mem->solver, *t, 0, y);
        return report_probe(mem, flag);
    }
    mem->callback_flag = 0;
    mem->progress.pieces.last = mem->progress.pieces.terms = 0;

    firk_status status = integrate(mem, t_out, y, t, task, onward);

    if ((status == FIRK_ERR_RHS && task == FLAG(NORMAL) && hit_wall(mem, t_out)) ||
        (status == FIRK_ERR_INCONSISTENT && sun_mend_start(mem)))
        status = integrate(mem, t_out, y, t, task, onward);
    if (status == FIRK_ERR_ARGUMENT && !onward)
        *t = t_out;
    else
        note_return(mem, *t);
    if (status == FIRK_ROOT)
        firk_get_roots(mem->solver, mem->roots_found);
    flag = settle_stop_time(mem, sun_translate(mem, status, SOLVE_NAME), *t, task);
    if (flag < 0 || !onward)
        return flag;

    /* A root must not be lost to a failure that came after it. */
    const int failure = sun_remember_rhs(mem);

    if (failure != FLAG(SUCCESS) && flag == FLAG(SUCCESS))
        return report_probe(mem, failure);
    mem->progress.pending = failure;
    return flag;
}

/* As when ten outputs of 0.1 add up to just under a stop time of 1. */
static bool rounds_to_stop_time(const sun_memory *mem, double t_out)
{
    const double h = firk_get_quantity(mem->solver, FIRK_LAST_STEP);

    return mem->stop_armed && isfinite(mem->t_stop) && t_out != mem->progress.t_return &&
           fabs(t_out - mem->t_stop) <= sun_time_fuzz * (fabs(mem->t_stop) + fabs(h));
}

int sun_solve(sun_memory *mem, double tout, N_Vector yout, double *tret, int itask)
{
    SUN_TRY(check_call(mem, tout, yout, tret, itask));
    if (isinf(tout) && mem->stop_armed) /* as far as the stop time allows */
        tout = copysign(DBL_MAX, tout);
    if (stop_outranks_output && itask == FLAG(NORMAL) && rounds_to_stop_time(mem, tout))
        tout = mem->t_stop;
    mem->progress.last_flag = advance(mem, tout, yout, tret, itask);
    return mem->progress.last_flag;
}

int API(GetDky)(void *handle, sunrealtype t, int k, N_Vector dky)
{
    const sun_memory *mem = handle;

    SUN_TRY(sun_need_state(mem, __func__));
    if (!dky)
        return sun_fail(mem, FLAG(BAD_DKY), __func__, "dky is NULL");
    if (k < 0 || k > sun_order(mem))
        return sun_fail(mem, FLAG(BAD_K), __func__, "k = %d is not between 0 and the order, %d", k,
                        sun_order(mem));
    if (sun_interpolate(mem, t, k, dky) != FIRK_OK)
        return sun_fail(mem, FLAG(BAD_T), __func__, "firk: %s", firk_message(mem->solver));
    return FLAG(SUCCESS);
}

int API(GetRootInfo)(void *handle, int *rootsfound)
{
    const sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (mem->root_count > 0)
        memcpy(rootsfound, mem->roots_found, (size_t)mem->root_count * sizeof *rootsfound);
    return FLAG(SUCCESS);
}
