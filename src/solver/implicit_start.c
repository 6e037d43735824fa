/* Which values of y and y' are sought at the start of a residual's run, and what becomes of them.
 */
#include "solver/implicit_search.h"
#include "solver/initialisation.h"

#include <math.h>

/* In tolerances, or in what one tolerance of a large variable makes of a small one. */
static const double acceptable = 10;
/* The shift that stands for 0, over the fastest rate. */
static const double vanishing_shift = 1e-12;

enum {
    COLUMNS = 2 * 5 + 4
};

/* mask = 1 - mask */
static void invert_mask(firk_search *p)
{
    N_Vector mask = firk_view(p->space, p->mask, FIRK_SHELL_A);

    N_VScale(-1, mask, mask);
    N_VAddConst(mask, 1, mask);
}

static firk_status project(firk_search *p)
{
    N_VCompare(2, firk_view(p->space, p->solver->settings.method.index, FIRK_SHELL_B),
               firk_view(p->space, p->mask, FIRK_SHELL_A));
    invert_mask(p);
    return firk_search_run(p, FIRK_PROJECT, FIRK_SHIFT_RATIO);
}

/* After the projection: y' and the variables of index 2, which the hidden constraints fix. */
static firk_status follow_constraints(firk_search *p, firk_block kept)
{
    const double ratio = FIRK_SHIFT_RATIO * FIRK_SHIFT_RATIO,
                 h = p->solver->direction / (ratio * p->rate);
    const firk_block y = p->solver->moved;

    firk_copy(p->space, 1, y, p->now.y);
    firk_sum(p->space, 1, p->now.y, 1, p->now.y, h, p->now.yp);
    p->t += h;
    p->partition = FIRK_EULER;
    p->sigma = 1 / h;
    FIRK_TRY(firk_search_at_shift(p));
    for (int k = 0; k < 2; k++) { /* y where the mask is 1 and y' elsewhere go back */
        const firk_block v = k ? p->now.yp : p->now.y;

        firk_sum(p->space, 1, p->work, 1, k ? kept : y, -1, v);
        firk_multiply(p->space, 1, p->work, p->mask, p->work);
        firk_sum(p->space, 1, v, 1, v, 1, p->work);
        invert_mask(p);
    }
    return FIRK_OK;
}

/* Newton's matrix is wrong for a y that is sought although its y' counts: it would hardly move. */
static firk_status find_by_mask(firk_search *p, firk_block known)
{
    const bool is_steady = firk_search_largest(p, known) == 0;

    if (is_steady && p->solver->settings.method.stage.followers > 0)
        return firk_fail(&p->model->error, FIRK_ERR_UNSUPPORTED,
                         "the sensitivities of a state that is found from y' are not computed; set "
                         "them afterwards");
    firk_copy(p->space, 1, p->mask, known);
    invert_mask(p);
    FIRK_TRY(firk_search_run(p, FIRK_BY_MASK, is_steady ? vanishing_shift : FIRK_SHIFT_RATIO));
    if (is_steady)
        return FIRK_OK;
    FIRK_TRY(firk_search_mass_part(p, p->now.dy));
    if (p->sigma * p->sigma * firk_search_norm(p, p->work) <= p->yp_unit)
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_INCONSISTENT,
                      "F depends on the derivative of a variable that is marked as algebraic");
}

static firk_status check_distance(firk_search *p)
{
    char place[FIRK_PLACE_SIZE];

    firk_sum(p->space, 1, p->work, 1, p->now.y, -1, p->solver->trajectory.u);

    const double distance = firk_search_norm(p, p->work);
    if (distance <= acceptable * fmax(p->freedom, 1))
        return FIRK_OK;
    return firk_fail(&p->model->error, FIRK_ERR_INCONSISTENT,
                     "the state at t = %.17g misses the algebraic equations by %.3g tolerances, "
                     "most of all in %s; consistent initial values must be computed first",
                     p->t, distance,
                     firk_place(place, firk_largest(p->space, p->work, p->weights)));
}

static firk_status find(firk_search *p, firk_start job, firk_block known)
{
    if (firk_block_exists(p->solver->settings.method.index)) {
        FIRK_TRY(project(p));
        if (job == FIRK_START_FIND)
            FIRK_TRY(follow_constraints(p, p->solver->trajectory.derivative));
    } else {
        FIRK_TRY(firk_block_exists(known)
                     ? find_by_mask(p, known)
                     : firk_search_run(p, FIRK_BY_NULL_SPACE, FIRK_SHIFT_RATIO));
    }
    return job == FIRK_START_CHECK ? check_distance(p) : FIRK_OK;
}

/* Sensitivities obey linear equations with the matrix in hand. What that leaves is the step's to
 * mend. */
static firk_status settle_sensitivities(const firk_search *p)
{
    firk_solver *solver = p->solver;
    firk_initialisation linear = {solver,    p->model,          p->space,
                                  p->linear, .sigma = p->sigma, .negligible = FIRK_NEGLIGIBLE_MOVE};

    if (!solver->companion || firk_block_exists(solver->settings.method.index))
        return FIRK_OK;
    for (int j = 0; j < FIRK_INITIALISATION_COLUMNS; j++)
        linear.at[j] = firk_column(p->space, solver->algebraic, j);

    const firk_status status = solver->companion_ops->settle(&linear);
    return status == FIRK_RETRY ? FIRK_OK : status;
}

static firk_status adopt(const firk_search *p)
{
    firk_solver *solver = p->solver;

    firk_copy(p->space, 1, solver->trajectory.u, p->now.y);
    firk_copy(p->space, 1, solver->trajectory.derivative, p->now.yp);
    solver->trajectory.last.h = 0;
    solver->tolerances.current = false;
    FIRK_TRY(firk_update_weights(solver));
    FIRK_TRY(settle_sensitivities(p));
    solver->consistent = true;
    return FIRK_OK;
}

firk_status firk_start_implicit(firk_solver *solver, firk_start job, firk_block known)
{
    firk_trajectory *trajectory = &solver->trajectory;
    firk_search p = {solver, &solver->model, &solver->model.space,
                     firk_stepper_linear(solver->stepper), .t = trajectory->t};
    firk_block *const columns[COLUMNS] = {
        &p.now.y,   &p.now.yp,   &p.now.f,     &p.now.dy,  &p.now.dyp, &p.trial.y, &p.trial.yp,
        &p.trial.f, &p.trial.dy, &p.trial.dyp, &p.weights, &p.mask,    &p.work,    &p.response};

    if (!firk_block_exists(solver->algebraic))
        FIRK_TRY(firk_block_alloc(p.space, COLUMNS, &solver->algebraic, &p.model->error));
    for (int j = 0; j < COLUMNS; j++)
        *columns[j] = firk_column(p.space, solver->algebraic, j);
    firk_copy(p.space, 1, p.now.y, trajectory->u);
    firk_copy(p.space, 1, p.now.yp, trajectory->derivative);
    firk_copy(p.space, 1, p.weights, trajectory->weights);

    firk_status status = find(&p, job, known);
    if (status == FIRK_OK)
        status = adopt(&p);
    firk_stepper_reset(solver->stepper);
    return status;
}
