/* The root functions, and their values. */
#include "solver/solver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
    if (t != roots->t)
        memset(roots->sides, 0, (size_t)roots->count * sizeof *roots->sides);
    roots->t = t;
    roots->width = 0;
    roots->known = roots->at_root = false;
}

static firk_roots *make_roots(int count, firk_root_fn g, const int *directions)
{
    firk_roots *roots = calloc(1, sizeof *roots);

    if (!roots)
        return NULL;
    roots->count = count;
    roots->g = g;
    roots->directions = calloc((size_t)count, 3 * sizeof(int));
    roots->rows = calloc((size_t)count, FIRK_ROWS * sizeof(double));
    if (!roots->directions || !roots->rows) {
        firk_roots_destroy(roots);
        return NULL;
    }
    roots->found = roots->directions + count;
    roots->sides = roots->found + count;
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
    const firk_roots *old = solver->roots;
    if (roots && old && old->count == count && old->g == g) { /* only the directions change */
        memcpy(roots->sides, old->sides, (size_t)count * sizeof *roots->sides);
        roots->t = old->t;
    }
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

firk_status firk_roots_sample(firk_solver *solver, double t, firk_row row, firk_sample *sample)
{
    double *g = firk_roots_row(solver->roots, row);

    *sample = (firk_sample){t, g};
    firk_state_at(solver, t, solver->scratch);
    return call(solver, t, g);
}

/*
 * How far one tolerance in y moves each function from its value at the scratch column's state. With
 * a residual it may read y' too, which is known to a tolerance over the last step.
 */
static firk_status measure_bands(firk_solver *solver, const double *g, double *band)
{
    const firk_space *space = &solver->model.space;
    firk_trajectory *now = &solver->trajectory;
    const firk_block derivative = now->derivative;

    firk_nudge(solver, solver->output);
    firk_sum(space, 1, solver->scratch, 1, solver->scratch, 1, solver->output);
    firk_clip(solver, solver->scratch);
    if (solver->model.implicit && now->h_trying != 0) {
        firk_sum(space, 1, solver->output, 1 / now->h_trying, solver->output, 1, derivative);
        now->derivative = solver->output;
    }
    const firk_status status = call(solver, solver->roots->t, band);
    now->derivative = derivative;
    FIRK_TRY(status);
    for (int i = 0; i < solver->roots->count; i++)
        band[i] = fabs(band[i] - g[i]);
    return FIRK_OK;
}

/*
 * A function that starts at exactly 0, or at the root that it has just had, has no sign yet: the
 * error of the new steps could give it either. So it sleeps until it is outside the band by which
 * one tolerance in y moves it, or until a step ends with it on the side to which it crossed.
 */
firk_status firk_roots_prepare(firk_solver *solver)
{
    firk_roots *roots = solver->roots;
    double *band = firk_roots_row(roots, FIRK_ROW_BAND);
    bool any_sleeper = false;
    firk_sample start;

    if (roots->known)
        return FIRK_OK;
    FIRK_TRY(firk_roots_sample(solver, roots->t, FIRK_ROW_LOW, &start));
    for (int i = 0; i < roots->count; i++)
        any_sleeper |= start.g[i] == 0 || roots->sides[i];
    if (any_sleeper && !roots->at_root)
        FIRK_TRY(measure_bands(solver, start.g, band));
    for (int i = 0; i < roots->count; i++) {
        const bool may_sleep = roots->at_root || start.g[i] == 0 || roots->sides[i];

        band[i] = may_sleep && fabs(start.g[i]) <= band[i] ? band[i] : 0;
    }
    roots->known = true;
    return FIRK_OK;
}
