/* Sign constraints and the user's projection: the review of each step's result. */
#include "solver/solver.h"

#include <float.h>
#include <math.h>

/* The columns of firk_constraints.signs. The last two exist only for vector operations. */
enum {
    SIGN,   /* +1, -1, or 0 for a free component */
    STRICT, /* the same where 0 is forbidden too, else 0 */
    WORK,
    MORE_WORK,
    COLUMNS
};

/* In tolerances. A larger violation is a fault of the step, and a smaller one is noise. */
static const double largest_clip = 0.1;
/* In tolerances: the accuracy asked of the projection. */
static const double projection_tolerance = 0.1;
/* The cut of a step whose projection failed, and the range of cuts after a violation. */
static const double projection_cut = 0.25, deepest_cut = 0.1, mildest_cut = 0.5;

enum {
    /* So many rejections, with no CALM_STEPS between two, mean that f itself leads outside. */
    MOST_REJECTIONS = 200,
    CALM_STEPS = 10
};

firk_status firk_set_constraints(firk_solver *solver, N_Vector signs)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));

    const firk_space *space = &solver->model.space;
    firk_block *kept = &solver->constraints.signs;
    if (!signs) {
        firk_block_free(kept);
        return FIRK_OK;
    }
    FIRK_TRY(firk_read_levels(solver, signs, "the constraints", -2, 2));
    if (!firk_block_exists(*kept))
        FIRK_TRY(firk_block_alloc(space, space->contiguous ? WORK : COLUMNS, kept,
                                  &solver->model.error));

    N_Vector strict = firk_view(space, firk_column(space, *kept, STRICT), FIRK_SHELL_A);
    N_Vector given = firk_view(space, solver->scratch, FIRK_SHELL_B);
    N_Vector sign = firk_view(space, *kept, FIRK_SHELL_C);
    N_VCompare(2, given, strict);
    N_VProd(given, strict, strict);
    N_VScale(0.5, strict, strict);
    N_VLinearSum(1, given, -1, strict, sign);
    solver->constraints = (firk_constraints){.signs = *kept};
    return FIRK_OK;
}

/* A component that may not be 0 is kept a rounding error of its tolerance away from it. */
static void clip_with_operations(firk_solver *solver, N_Vector y)
{
    N_Vector *columns = solver->constraints.signs.vectors;
    N_Vector a = columns[WORK], b = columns[MORE_WORK];

    /* y += sign max(-sign y, 0) */
    N_VProd(columns[SIGN], y, a);
    N_VAbs(a, b);
    N_VLinearSum(0.5, b, -0.5, a, a);
    N_VProd(columns[SIGN], a, a);
    N_VLinearSum(1, a, 1, y, y);

    /* y += strict eps / weights, where y = 0 */
    N_VCompare(DBL_MIN, y, a);
    N_VAddConst(a, -1, a);
    N_VProd(columns[STRICT], a, a);
    N_VInv(solver->trajectory.weights.vectors[0], b);
    N_VProd(a, b, a);
    N_VLinearSum(-DBL_EPSILON, a, 1, y, y);
}

void firk_clip(firk_solver *solver, firk_block y)
{
    const firk_space *space = &solver->model.space;
    const firk_block signs = solver->constraints.signs;

    if (!firk_block_exists(signs))
        return;
    if (!space->contiguous) {
        clip_with_operations(solver, y.vectors[0]);
        return;
    }
    const double *strict = firk_column(space, signs, STRICT).data;
    for (sunindextype i = 0; i < space->n; i++)
        if (signs.data[i] != 0 && signs.data[i] * y.data[i] <= 0)
            y.data[i] = strict[i] * (DBL_EPSILON / solver->trajectory.weights.data[i]);
}

/* How far y is from the constraints, in tolerances. Leaves the way there in the scratch column. */
static double violation(firk_solver *solver, firk_block y)
{
    const firk_space *space = &solver->model.space;

    firk_copy(space, 1, solver->scratch, y);
    firk_clip(solver, solver->scratch);
    firk_sum(space, 1, solver->scratch, 1, solver->scratch, -1, y);
    return firk_norm(space, 1, solver->scratch, solver->trajectory.weights);
}

/* After violation(): the component that is furthest out. */
static sunindextype worst_component(const firk_solver *solver)
{
    return firk_largest(&solver->model.space, solver->scratch, solver->trajectory.weights);
}

firk_status firk_check_constraints(firk_solver *solver)
{
    char place[FIRK_PLACE_SIZE];

    if (firk_block_exists(solver->constraints.signs) && violation(solver, solver->trajectory.u) > 0)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                         "%s of the state at t = %.17g breaks its sign constraint",
                         firk_place(place, worst_component(solver)), solver->trajectory.t);
    solver->constraints.checked = true;
    return FIRK_OK;
}

static firk_status keep_signs(firk_solver *solver, double t, firk_block result, double *cut)
{
    firk_constraints *constraints = &solver->constraints;
    const double size = violation(solver, result);
    char place[FIRK_PLACE_SIZE];

    if (size <= largest_clip) {
        firk_clip(solver, result);
        firk_sum(&solver->model.space, 1, solver->moved, 1, solver->moved, 1, solver->scratch);
        if (size == 0 || ++constraints->calm_steps >= CALM_STEPS)
            constraints->rejections = constraints->calm_steps = 0;
        return FIRK_OK;
    }
    *cut = fmax(deepest_cut, fmin(mildest_cut, sqrt(largest_clip / size)));
    constraints->calm_steps = 0;

    const char *culprit = firk_place(place, worst_component(solver));
    if (++constraints->rejections < MOST_REJECTIONS)
        return firk_retry(&solver->model.error, FIRK_ERR_CONSTRAINT,
                          "%s breaks its sign constraint at t = %.17g", culprit, t);
    constraints->rejections = 0;
    return firk_fail(&solver->model.error, FIRK_ERR_CONSTRAINT,
                     "the equations keep driving %s across its sign constraint at t = %.17g",
                     culprit, t);
}

static firk_status project(firk_solver *solver, double t, firk_block result)
{
    firk_model *model = &solver->model;
    const firk_space *space = &model->space;
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;

    const int flag =
        solver->project(firk_model_time(model, t), firk_view(space, result, FIRK_SHELL_Y),
                        firk_view(space, solver->moved, FIRK_SHELL_F), projection_tolerance, NULL,
                        model->user_data);
    model->counts[FIRK_PROJECTIONS]++;
    if (flag == 0 && firk_is_finite(space, solver->moved, &where)) {
        firk_sum(space, 1, result, 1, result, 1, solver->moved);
        return FIRK_OK;
    }
    model->counts[FIRK_PROJECTION_FAILURES]++;
    if (flag != 0)
        return firk_callback_failed(&model->error, FIRK_ERR_PROJECTION, "the projection", flag, t);
    return firk_retry(&model->error, FIRK_ERR_PROJECTION,
                      "the projection gave NaN or infinity for %s at t = %.17g",
                      firk_place(place, where), t);
}

firk_status firk_review_result(void *context, double t, firk_block result, double *cut)
{
    firk_solver *solver = context;

    *cut = projection_cut;
    firk_zero(&solver->model.space, 1, solver->moved);
    if (solver->project)
        FIRK_TRY(project(solver, t, result));
    if (firk_block_exists(solver->constraints.signs))
        return keep_signs(solver, t, result, cut);
    return FIRK_OK;
}

void firk_rejoin_step(firk_solver *solver)
{
    const firk_block linear_term = solver->trajectory.last.a;

    firk_sum(&solver->model.space, 1, linear_term, 1, linear_term, 0.5, solver->moved);
}
