/*
 * Finds sign changes of the root functions along the interpolant. A step is long and of high
 * degree, so its ends do not tell enough. It is cut into panels of five samples, and a panel is
 * halved until each function is plainly monotone on it, or plainly clear of zero.
 */
#include "solver/solver.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLES = 5,
    /* Two crossings closer than 2^-26 of a panel differ from a touch by rounding alone. */
    MOST_HALVINGS = 24,
    /* Bounds the work of one search on a function that is noise, or oscillates without a root. */
    MOST_SPLITS = 256
};

/* The rows of firk_roots.rows. */
enum {
    LOW,  /* the values at firk_roots.t */
    HIGH, /* at the far end of a bracket */
    TRIAL,
    BAND, /* see firk_roots_prepare */
    PANEL_START,
    PANEL_MIDDLE,
    PANEL_END,
    QUARTERS, /* two for each depth of halving */
    ROWS = QUARTERS + 2 * (MOST_HALVINGS + 1)
};

struct firk_roots {
    int count;
    firk_root_fn g;
    int *directions, *found;
    double *rows;
    double t;     /* the search has come this far */
    bool known;   /* the row LOW is filled */
    bool at_root; /* t is a root that was returned */
    int splits;   /* in this search */
};

typedef struct {
    double t;
    const double *g;
} sample;

static double *row(const firk_roots *roots, int which)
{
    return roots->rows + (size_t)which * roots->count;
}

static void copy_row(firk_roots *roots, int which, const double *g)
{
    memmove(row(roots, which), g, (size_t)roots->count * sizeof *g);
}

void firk_roots_destroy(firk_roots *roots)
{
    if (!roots)
        return;
    free(roots->directions);
    free(roots->rows);
    free(roots);
}

void firk_roots_restart(firk_roots *roots, double t)
{
    if (!roots)
        return;
    roots->t = t;
    roots->known = roots->at_root = false;
}

static firk_roots *make_roots(int count, firk_root_fn g, const int *directions)
{
    firk_roots *roots = calloc(1, sizeof *roots);

    if (!roots)
        return NULL;
    roots->count = count;
    roots->g = g;
    roots->directions = calloc((size_t)count, 2 * sizeof(int));
    roots->rows = calloc((size_t)count, ROWS * sizeof(double));
    if (!roots->directions || !roots->rows) {
        firk_roots_destroy(roots);
        return NULL;
    }
    roots->found = roots->directions + count;
    if (directions)
        memcpy(roots->directions, directions, (size_t)count * sizeof *directions);
    return roots;
}

firk_status firk_set_roots(firk_solver *solver, int count, firk_root_fn g, const int *directions)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));

    firk_error *error = &solver->model.error;
    if (count < 0 || (count > 0 && !g))
        return firk_fail(error, FIRK_ERR_ARGUMENT, "roots need a count >= 0 and a function");
    for (int i = 0; directions && i < count; i++)
        if (directions[i] < -1 || directions[i] > 1)
            return firk_fail(error, FIRK_ERR_ARGUMENT,
                             "root function %d has the direction %d, which is not -1, 0 or 1", i,
                             directions[i]);

    firk_roots *roots = count > 0 ? make_roots(count, g, directions) : NULL;
    if (count > 0 && !roots)
        return firk_no_memory(error, "the root functions");
    firk_roots_destroy(solver->roots);
    solver->roots = roots;
    firk_roots_restart(roots,
                       solver->phase == FIRK_IDLE ? solver->t_returned : solver->trajectory.t);
    return FIRK_OK;
}

firk_status firk_get_roots(firk_solver *solver, int *found)
{
    FIRK_TRY(firk_admit(solver, FIRK_WORKING));
    if (!solver->roots || !found)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "%s",
                         found ? "there are no root functions" : "found is NULL");
    memcpy(found, solver->roots->found, (size_t)solver->roots->count * sizeof *found);
    return FIRK_OK;
}

/* g at t and the state in the scratch column. */
static firk_status call(firk_solver *solver, double t, double *g)
{
    firk_model *model = &solver->model;
    const int flag = solver->roots->g(t, firk_view(&model->space, solver->scratch, FIRK_SHELL_Y), g,
                                      model->user_data);

    model->counts[FIRK_ROOT_EVALS]++;
    if (flag != 0) {
        firk_callback_failed(&model->error, FIRK_ERR_ROOT_FUNCTION, "the root function", flag, t);
        return FIRK_ERR_ROOT_FUNCTION;
    }
    for (int i = 0; i < solver->roots->count; i++)
        if (!isfinite(g[i]))
            return firk_fail(&model->error, FIRK_ERR_ROOT_FUNCTION,
                             "root function %d is %g at t = %.17g", i, g[i], t);
    return FIRK_OK;
}

static firk_status evaluate(firk_solver *solver, double t, int which, sample *result)
{
    double *g = row(solver->roots, which);

    *result = (sample){t, g};
    firk_state_at(solver, t, solver->scratch);
    return call(solver, t, g);
}

/*
 * A function that starts at exactly 0 has no sign yet. Where it leaves 0 slowly, the interpolant's
 * error would give it either. So it sleeps until it is outside the band by which one tolerance in y
 * moves it, or until a step ends.
 */
firk_status firk_roots_prepare(firk_solver *solver)
{
    firk_roots *roots = solver->roots;
    double *band = row(roots, BAND);
    bool any_zero = false;
    sample start;

    if (roots->known)
        return FIRK_OK;
    FIRK_TRY(evaluate(solver, roots->t, LOW, &start));
    for (int i = 0; i < roots->count; i++)
        any_zero |= start.g[i] == 0;
    if (any_zero && !roots->at_root) {
        firk_nudge(solver, solver->output);
        firk_sum(&solver->model.space, 1, solver->scratch, 1, solver->scratch, 1, solver->output);
        firk_clip(solver, solver->scratch);
        FIRK_TRY(call(solver, roots->t, band));
    }
    for (int i = 0; i < roots->count; i++)
        band[i] = start.g[i] == 0 ? fabs(band[i]) : 0;
    roots->known = true;
    return FIRK_OK;
}

/* +1 if function i rises to or through 0 on its way from LOW to g, -1 if it falls, if wanted. */
static int crossing(const firk_roots *roots, int i, const double *g)
{
    const double low = row(roots, LOW)[i];
    const int way = low < 0 && g[i] >= 0 ? 1 : low > 0 && g[i] <= 0 ? -1 : 0;

    return way * roots->directions[i] >= 0 && row(roots, BAND)[i] == 0 ? way : 0;
}

static int count_crossings(const firk_roots *roots, const double *g)
{
    int count = 0;

    for (int i = 0; i < roots->count; i++)
        count += crossing(roots, i, g) != 0;
    return count;
}

static void move_to(firk_solver *solver, sample next)
{
    firk_roots *roots = solver->roots;
    double *band = row(roots, BAND);

    for (int i = 0; i < roots->count; i++)
        if (fabs(next.g[i]) > (next.t == solver->trajectory.t ? 0 : band[i]))
            band[i] = 0;
    copy_row(roots, LOW, next.g);
    roots->t = next.t;
}

/* The interpolant cannot tell times apart that are closer than this. */
static double resolution(const firk_solver *solver)
{
    return DBL_EPSILON * (4 * fabs(solver->roots->t) + 16 * fabs(solver->trajectory.last.h)) +
           DBL_MIN;
}

/* Where in the bracket the first secant vanishes, with the values at LOW weighted. */
static double first_secant_root(const firk_roots *roots, double weight)
{
    const double *low = row(roots, LOW), *high = row(roots, HIGH);
    double fraction = 1;

    for (int i = 0; i < roots->count; i++)
        if (crossing(roots, i, high)) {
            const double larger = fmax(fabs(low[i]), fabs(high[i]));
            const double near = weight * (fabs(low[i]) / larger);

            fraction = fmin(fraction, near / (near + fabs(high[i]) / larger));
        }
    return fraction;
}

/*
 * Shrinks the bracket from roots->t to *t_high around its first root, by the Illinois method
 * (Dowell and Jarratt, 1971). It bisects whenever three trials have not halved the bracket.
 */
static firk_status shrink_bracket(firk_solver *solver, double *t_high)
{
    firk_roots *roots = solver->roots;
    double weight = 1, earlier_width = INFINITY;
    int last_end = TRIAL;

    for (int trials = 1; fabs(*t_high - roots->t) > resolution(solver); trials++) {
        const double width = fabs(*t_high - roots->t), edge = resolution(solver) / (2 * width);
        double fraction = fmax(edge, fmin(1 - edge, first_secant_root(roots, weight)));
        sample trial;

        if (trials % 3 == 0) {
            fraction = width > earlier_width / 2 ? 0.5 : fraction;
            earlier_width = width;
        }
        FIRK_TRY(evaluate(solver, roots->t + fraction * (*t_high - roots->t), TRIAL, &trial));

        const int end = count_crossings(roots, trial.g) ? HIGH : LOW;
        weight = end != last_end ? 1 : end == HIGH ? weight / 2 : weight * 2;
        last_end = end;
        if (end == LOW) {
            move_to(solver, trial);
        } else {
            copy_row(roots, HIGH, trial.g);
            *t_high = trial.t;
        }
    }
    return FIRK_OK;
}

/* Moves the search on to the sample, or to just past the first root before it. */
static firk_status pass(firk_solver *solver, sample next)
{
    firk_roots *roots = solver->roots;
    const int candidates = count_crossings(roots, next.g);
    sample root = {next.t, row(roots, HIGH)};

    if (candidates == 0) {
        move_to(solver, next);
        return FIRK_OK;
    }
    copy_row(roots, HIGH, next.g);
    FIRK_TRY(shrink_bracket(solver, &root.t));

    if (count_crossings(roots, root.g) < candidates) {
        /* Roots that only rounding keeps apart are reported together. */
        const double reach = fmin(4 * resolution(solver), fabs(next.t - root.t));
        sample beyond;

        FIRK_TRY(evaluate(solver, root.t + solver->direction * reach, TRIAL, &beyond));
        if (count_crossings(roots, beyond.g) > count_crossings(roots, root.g))
            root = beyond;
    }
    if (count_crossings(roots, root.g) == 0) { /* g is not a function of t and y alone */
        move_to(solver, next);
        return FIRK_OK;
    }
    for (int i = 0; i < roots->count; i++)
        roots->found[i] = crossing(roots, i, root.g);
    move_to(solver, root);
    return FIRK_ROOT;
}

/*
 * Between two samples, a function strays from their chord by an eighth of its second difference,
 * and its slope by a half. Taking the largest second difference in full leaves room for the rest.
 */
static bool is_plain(const firk_roots *roots, int i, const sample panel[SAMPLES])
{
    double least = INFINITY, most = -INFINITY, least_change = INFINITY, bend = 0, last_change = 0;

    for (int k = 0; k < SAMPLES; k++) {
        const double value = panel[k].g[i];
        /* In quarters, which cannot overflow. */
        const double change = k > 0 ? value / 4 - panel[k - 1].g[i] / 4 : 0;

        least = value < least ? value : least;
        most = value > most ? value : most;
        if (k > 0 && fabs(change) < least_change)
            least_change = fabs(change);
        if (k > 1 && fabs(change - last_change) > bend)
            bend = fabs(change - last_change);
        last_change = change;
    }
    const double band = row(roots, BAND)[i];
    return least_change >= bend || least / 4 > bend || most / 4 < -bend ||
           (least >= -band && most <= band);
}

static bool needs_split(const firk_solver *solver, int depth, const sample panel[SAMPLES])
{
    const firk_roots *roots = solver->roots;

    if (depth == MOST_HALVINGS || roots->splits == MOST_SPLITS ||
        fabs(panel[1].t - panel[0].t) < 16 * resolution(solver))
        return false;
    for (int i = 0; i < roots->count; i++)
        if (!is_plain(roots, i, panel))
            return true;
    return false;
}

static double halfway(sample a, sample b)
{
    return a.t + (b.t - a.t) / 2;
}

static firk_status scan_panel(firk_solver *solver, int depth, sample start, sample middle,
                              sample end)
{
    sample panel[SAMPLES] = {[0] = start, [2] = middle, [4] = end};

    FIRK_TRY(evaluate(solver, halfway(start, middle), QUARTERS + 2 * depth, &panel[1]));
    FIRK_TRY(evaluate(solver, halfway(middle, end), QUARTERS + 2 * depth + 1, &panel[3]));
    if (needs_split(solver, depth, panel)) {
        solver->roots->splits++;
        FIRK_TRY(scan_panel(solver, depth + 1, start, panel[1], middle));
        return scan_panel(solver, depth + 1, middle, panel[3], end);
    }
    for (int k = 1; k < SAMPLES; k++)
        FIRK_TRY(pass(solver, panel[k]));
    return FIRK_OK;
}

/* A whole step gets at least two samples for each degree of its interpolant. */
static firk_status scan(firk_solver *solver, double t_end)
{
    firk_roots *roots = solver->roots;
    const firk_polynomial *last = &solver->trajectory.last;
    const double length = fabs(t_end - roots->t);
    sample middle, end;

    if (length < 64 * resolution(solver)) {
        FIRK_TRY(evaluate(solver, t_end, PANEL_END, &end));
        return pass(solver, end);
    }
    roots->splits = 0;
    for (int left = 1 + (int)(length / fabs(last->h) * last->degree / 2); left > 0; left--) {
        const sample start = {roots->t, row(roots, PANEL_START)};

        copy_row(roots, PANEL_START, row(roots, LOW));
        FIRK_TRY(evaluate(solver, left == 1 ? t_end : start.t + (t_end - start.t) / left, PANEL_END,
                          &end));
        FIRK_TRY(evaluate(solver, halfway(start, end), PANEL_MIDDLE, &middle));
        FIRK_TRY(scan_panel(solver, 0, start, middle, end));
    }
    return FIRK_OK;
}

firk_status firk_roots_search(firk_solver *solver, double *t)
{
    firk_roots *roots = solver->roots;

    if (solver->direction * (*t - roots->t) <= 0 || solver->trajectory.last.h == 0)
        return FIRK_OK;
    FIRK_TRY(firk_roots_prepare(solver));

    const firk_status status = scan(solver, *t);
    if (status == FIRK_ROOT) {
        *t = roots->t;
        roots->at_root = true;
        roots->known = false; /* the user may well change the functions now */
    }
    return status;
}
