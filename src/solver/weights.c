/* Tolerances, and the error weights w_i = 1 / (rtol |y_i| + atol_i) that follow from them. */
#include "solver/solver.h"

#include <float.h>
#include <math.h>

static firk_status check_tolerance(firk_solver *solver, double value, const char *name)
{
    if (isfinite(value) && value >= 0)
        return FIRK_OK;
    return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                     "%s is %g, but must be finite and at least 0", name, value);
}

static void replace_tolerances(firk_solver *solver, firk_tolerances tolerances)
{
    if (!firk_block_exists(tolerances.atol_vector))
        firk_block_free(&solver->tolerances.atol_vector);
    solver->tolerances = tolerances;
}

firk_status firk_set_tolerances(firk_solver *solver, double rtol, double atol)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    FIRK_TRY(check_tolerance(solver, rtol, "rtol"));
    FIRK_TRY(check_tolerance(solver, atol, "atol"));
    if (rtol == 0 && atol == 0)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "rtol and atol are both 0");
    replace_tolerances(solver, (firk_tolerances){.rtol = rtol, .atol = atol});
    return FIRK_OK;
}

firk_status firk_set_vector_tolerances(firk_solver *solver, double rtol, N_Vector atol)
{
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;

    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    FIRK_TRY(check_tolerance(solver, rtol, "rtol"));
    FIRK_TRY(firk_read_vector(solver, solver->scratch, atol, "atol"));

    const double least = firk_least(&solver->model.space, solver->scratch, &where);
    if (least < 0 || (least == 0 && rtol == 0))
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "%s of atol is %s",
                         firk_place(place, where), least < 0 ? "negative" : "0, and so is rtol");
    firk_block *kept = &solver->tolerances.atol_vector;
    FIRK_TRY(firk_keep_scratch(solver, kept));
    replace_tolerances(solver,
                       (firk_tolerances){.rtol = rtol, .atol = least, .atol_vector = *kept});
    return FIRK_OK;
}

firk_status firk_set_weights(firk_solver *solver, firk_weights_fn weights)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    if (!weights)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "the weight function is NULL");
    replace_tolerances(solver, (firk_tolerances){.callback = weights});
    return FIRK_OK;
}

/* out_i = rtol |y_i| + atol_i, or its inverse. */
static inline void allowances(const firk_solver *solver, firk_block y, firk_block out, bool invert)
{
    const firk_tolerances *tolerances = &solver->tolerances;
    const double rtol = tolerances->rtol, atol = tolerances->atol;

    if (solver->model.space.contiguous) {
        const double *restrict each = tolerances->atol_vector.data, *restrict state = y.data;
        double *restrict result = out.data;

        for (sunindextype i = 0, n = solver->model.space.n; i < n; i++) {
            const double allowed = rtol * fabs(state[i]) + (each ? each[i] : atol);
            result[i] = invert ? 1 / allowed : allowed;
        }
        return;
    }
    N_Vector result = out.vectors[0];
    N_VAbs(y.vectors[0], result);
    N_VScale(rtol, result, result);
    if (tolerances->atol_vector.vectors)
        N_VLinearSum(1, tolerances->atol_vector.vectors[0], 1, result, result);
    else
        N_VAddConst(result, atol, result);
    if (invert)
        N_VInv(result, result);
}

static firk_status weights_from_tolerances(firk_solver *solver, firk_block y, firk_block weights)
{
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;

    if (solver->tolerances.atol >= DBL_MIN) {
        allowances(solver, y, weights, true);
        return FIRK_OK;
    }
    allowances(solver, y, weights, false);
    if (firk_least(&solver->model.space, weights, &where) < DBL_MIN)
        return firk_fail(&solver->model.error, FIRK_ERR_WEIGHTS,
                         "rtol |y| + atol vanishes for %s at t = %.17g; give it a positive atol",
                         firk_place(place, where), solver->trajectory.t);
    firk_reciprocal(&solver->model.space, weights, weights);
    return FIRK_OK;
}

static firk_status weights_from_callback(firk_solver *solver, firk_block y, firk_block weights)
{
    const firk_space *space = &solver->model.space;
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;
    const int flag = solver->tolerances.callback(firk_view(space, y, FIRK_SHELL_A),
                                                 firk_view(space, weights, FIRK_SHELL_B),
                                                 solver->model.user_data);

    if (flag != 0) {
        firk_callback_failed(&solver->model.error, FIRK_ERR_WEIGHTS, "the weight function", flag,
                             solver->trajectory.t);
        return FIRK_ERR_WEIGHTS;
    }
    if (firk_is_finite(space, weights, &where) && firk_least(space, weights, &where) > 0)
        return FIRK_OK;
    return firk_fail(&solver->model.error, FIRK_ERR_WEIGHTS,
                     "the weight function gave %s a weight that is not positive and finite, at "
                     "t = %.17g",
                     firk_place(place, where), solver->trajectory.t);
}

/* Rounding y alone must pass the error test. */
static firk_status check_attainable(firk_solver *solver, firk_block y, firk_block weights)
{
    const firk_space *space = &solver->model.space;
    const double excess = DBL_EPSILON * firk_norm(space, 1, y, weights);
    char place[FIRK_PLACE_SIZE];

    if (excess <= 1)
        return FIRK_OK;
    return firk_fail(&solver->model.error, FIRK_ERR_TOLERANCE,
                     "at t = %.17g the tolerance of %s is below the rounding error of its value; "
                     "raise the tolerances by a factor above %.2g",
                     solver->trajectory.t, firk_place(place, firk_largest(space, y, weights)),
                     excess);
}

firk_status firk_weights_at(firk_solver *solver, firk_block y, firk_block weights)
{
    if (solver->tolerances.callback)
        FIRK_TRY(weights_from_callback(solver, y, weights));
    else
        FIRK_TRY(weights_from_tolerances(solver, y, weights));
    return solver->tolerances.rtol >= DBL_EPSILON ? FIRK_OK : check_attainable(solver, y, weights);
}

bool firk_weights_cannot_fail(const firk_solver *solver)
{
    return solver->tolerances.rtol >= DBL_EPSILON && solver->tolerances.atol >= DBL_MIN;
}

void firk_plain_weights(void *solver, firk_block y, firk_block weights)
{
    allowances(solver, y, weights, true);
}

firk_status firk_update_weights(firk_solver *solver)
{
    firk_tolerances *tolerances = &solver->tolerances;
    const firk_trajectory *trajectory = &solver->trajectory;

    if (tolerances->current)
        return FIRK_OK;
    if (firk_weights_cannot_fail(solver)) {
        firk_plain_weights(solver, trajectory->u, trajectory->weights);
    } else {
        FIRK_TRY(firk_weights_at(solver, trajectory->u, solver->scratch));
        firk_copy(&solver->model.space, 1, trajectory->weights, solver->scratch);
    }
    tolerances->current = true;
    return FIRK_OK;
}

void firk_nudge(const firk_solver *solver, firk_block out)
{
    firk_reciprocal(&solver->model.space, out, solver->trajectory.weights);
    firk_roughen(&solver->model.space, out);
}
