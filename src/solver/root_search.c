/*
 * A step is long and of high degree, so the signs at its ends do not tell enough. It is cut into
 * panels of five samples, and a panel is halved until each function is plainly monotone on it, or
 * plainly clear of zero. A sign change between two samples is then a single root.
 */
#include "solver/solver.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    SAMPLES = 5,
    NARROWEST_PANEL = 64, /* in units of the resolution */
    /* Bounds the work of one search on a function that is noise, or oscillates without a root. */
    MOST_PANELS = 1024
};

/* Nothing is known of the functions at a start, so the first panel is cautious. */
static const double first_panel_share = 1.0 / 64;

static void copy_row(firk_roots *roots, firk_row row, const double *g)
{
    memmove(firk_roots_row(roots, row), g, (size_t)roots->count * sizeof *g);
}

/* +1 if function i rises to or through 0 on its way from the low row to g, -1 if it falls, if
 * wanted. */
static int crossing(const firk_roots *roots, int i, const double *g)
{
    const double low = firk_roots_row(roots, FIRK_ROW_LOW)[i];
    const int way = low < 0 && g[i] >= 0 ? 1 : low > 0 && g[i] <= 0 ? -1 : 0;

    return way * roots->directions[i] >= 0 && firk_roots_row(roots, FIRK_ROW_BAND)[i] == 0 ? way
                                                                                           : 0;
}

static int count_crossings(const firk_roots *roots, const double *g)
{
    int count = 0;

    for (int i = 0; i < roots->count; i++)
        count += crossing(roots, i, g) != 0;
    return count;
}

static void move_to(firk_solver *solver, firk_sample next)
{
    firk_roots *roots = solver->roots;
    double *band = firk_roots_row(roots, FIRK_ROW_BAND);

    for (int i = 0; i < roots->count; i++) {
        const bool settled = next.t == solver->trajectory.t && next.g[i] * roots->sides[i] >= 0;

        if (band[i] == 0 || fabs(next.g[i]) > (settled ? 0 : band[i])) {
            band[i] = 0;
            roots->sides[i] = 0;
        }
    }
    copy_row(roots, FIRK_ROW_LOW, next.g);
    roots->t = next.t;
}

/* The interpolant cannot tell times apart that are closer than this. */
static double resolution(const firk_solver *solver)
{
    return DBL_EPSILON * (4 * fabs(solver->roots->t) + 16 * fabs(solver->trajectory.last.h)) +
           DBL_MIN;
}

/* Where in the bracket the first secant vanishes, with the low values weighted. */
static double first_secant_root(const firk_roots *roots, double weight)
{
    const double *low = firk_roots_row(roots, FIRK_ROW_LOW),
                 *high = firk_roots_row(roots, FIRK_ROW_HIGH);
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
    firk_row last_end = FIRK_ROW_TRIAL;

    for (int trials = 1; fabs(*t_high - roots->t) > resolution(solver); trials++) {
        const double width = fabs(*t_high - roots->t), edge = resolution(solver) / (2 * width);
        double fraction = fmax(edge, fmin(1 - edge, first_secant_root(roots, weight)));
        firk_sample trial;

        if (trials % 3 == 0) {
            fraction = width > earlier_width / 2 ? 0.5 : fraction;
            earlier_width = width;
        }
        FIRK_TRY(firk_roots_sample(solver, roots->t + fraction * (*t_high - roots->t),
                                   FIRK_ROW_TRIAL, &trial));

        const firk_row end = count_crossings(roots, trial.g) ? FIRK_ROW_HIGH : FIRK_ROW_LOW;
        weight = end != last_end ? 1 : end == FIRK_ROW_HIGH ? weight / 2 : weight * 2;
        last_end = end;
        if (end == FIRK_ROW_LOW) {
            move_to(solver, trial);
        } else {
            copy_row(roots, FIRK_ROW_HIGH, trial.g);
            *t_high = trial.t;
        }
    }
    return FIRK_OK;
}

/* Moves the search on to the sample, or to just past the first root before it. */
static firk_status pass(firk_solver *solver, firk_sample next)
{
    firk_roots *roots = solver->roots;
    const int candidates = count_crossings(roots, next.g);
    firk_sample root = {next.t, firk_roots_row(roots, FIRK_ROW_HIGH)};

    if (candidates == 0) {
        move_to(solver, next);
        return FIRK_OK;
    }
    copy_row(roots, FIRK_ROW_HIGH, next.g);
    FIRK_TRY(shrink_bracket(solver, &root.t));

    if (count_crossings(roots, root.g) < candidates) {
        /* Roots that only rounding keeps apart are reported together. */
        const double reach = fmin(4 * resolution(solver), fabs(next.t - root.t));
        firk_sample beyond;

        FIRK_TRY(
            firk_roots_sample(solver, root.t + solver->direction * reach, FIRK_ROW_TRIAL, &beyond));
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
    for (int i = 0; i < roots->count; i++)
        roots->sides[i] = roots->found[i] ? roots->found[i] : roots->sides[i];
    return FIRK_ROOT;
}

/*
 * Between two samples, a function strays from their chord by an eighth of its second difference,
 * and its slope by a half. Taking the largest second difference in full leaves room for the rest.
 */
static bool is_plain(const firk_roots *roots, int i, const firk_sample panel[SAMPLES])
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
    const double band = firk_roots_row(roots, FIRK_ROW_BAND)[i];
    return least_change >= bend || least / 4 > bend || most / 4 < -bend ||
           (least >= -band && most <= band);
}

static bool needs_split(const firk_solver *solver, int depth, const firk_sample panel[SAMPLES])
{
    const firk_roots *roots = solver->roots;

    if (depth == FIRK_ROOT_HALVINGS || roots->panels > MOST_PANELS ||
        fabs(panel[SAMPLES - 1].t - panel[0].t) < NARROWEST_PANEL * resolution(solver))
        return false;
    for (int i = 0; i < roots->count; i++)
        if (!is_plain(roots, i, panel))
            return true;
    return false;
}

static double halfway(firk_sample a, firk_sample b)
{
    return a.t + (b.t - a.t) / 2;
}

static firk_status scan_panel(firk_solver *solver, int depth, firk_sample start, firk_sample middle,
                              firk_sample end)
{
    firk_roots *roots = solver->roots;
    firk_sample panel[SAMPLES] = {[0] = start, [2] = middle, [4] = end};

    FIRK_TRY(firk_roots_sample(solver, halfway(start, middle), FIRK_ROW_QUARTERS + 2 * depth,
                               &panel[1]));
    FIRK_TRY(firk_roots_sample(solver, halfway(middle, end), FIRK_ROW_QUARTERS + 2 * depth + 1,
                               &panel[3]));
    roots->panels++;
    if (needs_split(solver, depth, panel)) {
        FIRK_TRY(scan_panel(solver, depth + 1, start, panel[1], middle));
        return scan_panel(solver, depth + 1, middle, panel[3], end);
    }
    roots->width = fmax(fabs(end.t - start.t), depth == 0 ? roots->width : 0);
    for (int k = 1; k < SAMPLES; k++)
        FIRK_TRY(pass(solver, panel[k]));
    return FIRK_OK;
}

/*
 * A whole step gets at least two samples for each degree of its interpolant. And a function of t
 * may be far faster than the solution, so that sparse samples of it look plain by chance: a panel
 * is at most twice as wide as one that has resolved the functions.
 */
static double next_panel_end(const firk_solver *solver, double t_end)
{
    const firk_roots *roots = solver->roots;
    const firk_interpolant *last = &solver->trajectory.last;
    const double left = t_end - roots->t;
    double width = fabs(last->h) * 2 / (last->degree + 1);

    if (roots->panels <= MOST_PANELS)
        width = fmin(width, roots->width > 0 ? 2 * roots->width : first_panel_share * width);
    width = fmax(width, NARROWEST_PANEL * resolution(solver));

    const double panels = ceil(fabs(left) / width - 0.01);
    return panels > 1 ? roots->t + left / panels : t_end;
}

static firk_status scan(firk_solver *solver, double t_end)
{
    firk_roots *roots = solver->roots;
    firk_sample middle, end;

    /* Next to a root, samples this close would show nothing but rounding errors. */
    if (fabs(t_end - roots->t) < NARROWEST_PANEL * resolution(solver)) {
        FIRK_TRY(firk_roots_sample(solver, t_end, FIRK_ROW_END, &end));
        return pass(solver, end);
    }
    for (roots->panels = 0; roots->t != t_end;) {
        const firk_sample start = {roots->t, firk_roots_row(roots, FIRK_ROW_START)};

        copy_row(roots, FIRK_ROW_START, firk_roots_row(roots, FIRK_ROW_LOW));
        FIRK_TRY(firk_roots_sample(solver, next_panel_end(solver, t_end), FIRK_ROW_END, &end));
        FIRK_TRY(firk_roots_sample(solver, halfway(start, end), FIRK_ROW_MIDDLE, &middle));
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
