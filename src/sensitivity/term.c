/*
 * Gives the backward solver the lambda for w = dG/dy, which is M' lambda = w if M is regular.
 *
 * Otherwise the algebraic equations tie some of y to the rest and to p: nu' (J dy + f_p dp) = 0 for
 * each nu with M' nu = 0. So with M' lambda = w + J' nu, w dy = lambda' M dy + nu' f_p dp.
 */
#include "sensitivity/adjoint.h"

#include "sensitivity/record.h"

enum {
    /* The shift lies far above the modes of the system, so each round gains about two digits. */
    MOST_ROUNDS = 20
};

/* What may be left of w, as a share of the adjoint's rtol. */
static const double residual_share = 0.01;

enum { /* columns of the adjoint's work block, after those that a product may use */
    NU = FIRK_ADJOINT_PRODUCT_COLUMNS,
    LAMBDA,
    REST,
    MOVE,
    WEIGHTS
};
_Static_assert(WEIGHTS < (int)FIRK_ADJOINT_COLUMNS, "the header reserves them");

static firk_block work(const firk_adjoint *a, int j)
{
    return firk_column(a->c->space, a->work, j);
}

/* REST = w + J' nu - M' lambda */
static firk_status find_rest(firk_adjoint *a, double t, firk_block w)
{
    const firk_space *space = a->c->space;
    firk_linear_point *point = NULL;

    FIRK_TRY(firk_linearise_at(a, t, &point));
    FIRK_TRY(firk_transposed_times(a, point, firk_view(space, work(a, NU), FIRK_SHELL_A),
                                   firk_view(space, work(a, REST), FIRK_SHELL_B)));
    FIRK_TRY(firk_adjoint_check(
        a, firk_mass_apply(&a->backward->model, 1, work(a, MOVE), work(a, LAMBDA))));
    firk_sum(space, 1, work(a, REST), 1, work(a, REST), -1, work(a, MOVE));
    firk_sum(space, 1, work(a, REST), 1, work(a, REST), 1, w);
    return FIRK_OK;
}

/* MOVE = R REST, with R = inv(sigma M' + J'), which is -nu + lambda / sigma for a large sigma. */
static firk_status resolve(firk_adjoint *a, firk_initialisation *p, double rtol)
{
    const firk_accuracy accuracy = {.weights = work(a, WEIGHTS), .relative = rtol};

    firk_copy(a->c->space, 1, work(a, MOVE), work(a, REST));
    return firk_linear_solve_real(p->linear, 1, work(a, MOVE), &accuracy);
}

static firk_status improve_nu(firk_adjoint *a, firk_initialisation *p, double rtol)
{
    const firk_space *space = a->c->space;

    FIRK_TRY(resolve(a, p, rtol));
    firk_zero(space, 1, work(a, WEIGHTS));
    firk_add_constant(space, work(a, WEIGHTS), 1 / (rtol * firk_max_norm(space, work(a, MOVE))));
    FIRK_TRY(firk_initialisation_correct(p, work(a, REST), work(a, WEIGHTS)));
    firk_sum(space, 1, work(a, NU), 1, work(a, NU), -1, work(a, REST));
    return FIRK_OK;
}

/* What a derivative by y makes of the run's tolerances. */
static double size_of(const firk_adjoint *a, firk_block by_y)
{
    firk_reciprocal(a->c->space, work(a, MOVE), a->c->solver->trajectory.weights);
    firk_multiply(a->c->space, 1, work(a, MOVE), work(a, MOVE), by_y);
    return firk_max_norm(a->c->space, work(a, MOVE));
}

/* Iterative refinement of both parts. */
static firk_status split(firk_adjoint *a, firk_initialisation *p, double t, firk_block w)
{
    const firk_space *space = a->c->space;
    const double rtol = a->backward->tolerances.rtol;
    const double allowed = residual_share * rtol * size_of(a, w);

    firk_zero(space, 2, work(a, NU));
    firk_copy(space, 1, work(a, REST), w);
    firk_copy(space, 1, work(a, WEIGHTS), a->backward->trajectory.weights);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (size_of(a, work(a, REST)) <= allowed)
            return FIRK_OK;
        FIRK_TRY(firk_adjoint_check(a, improve_nu(a, p, rtol)));
        FIRK_TRY(find_rest(a, t, w));
        FIRK_TRY(firk_adjoint_check(a, resolve(a, p, rtol)));
        firk_sum(space, 1, work(a, LAMBDA), 1, work(a, LAMBDA), p->sigma, work(a, MOVE));
        FIRK_TRY(find_rest(a, t, w));
    }
    if (size_of(a, work(a, REST)) <= allowed / residual_share) /* rounding allows no better */
        return FIRK_OK;
    return firk_fail(&a->c->model->error, FIRK_ERR_CONVERGENCE,
                     "the cost's term at t = %.17g could not be carried through the algebraic "
                     "equations, whose index must be 1",
                     t);
}

static firk_status factor_pencil(firk_adjoint *a, firk_initialisation *p)
{
    firk_solver *backward = a->backward;
    double size = 0, response = 0;

    if (!a->linear)
        FIRK_TRY(firk_linear_create(&a->linear, &backward->model,
                                    &backward->settings.method.stage.linear));
    FIRK_TRY(firk_initialisation_begin(p, backward, a->linear));
    return firk_initialisation_measure(p, &size, &response);
}

/* Holds the backward solver's callbacks just before its time, on the early side of any jump. */
static firk_status hold_time(firk_adjoint *a, double *t)
{
    firk_solver *backward = a->backward;

    FIRK_TRY(firk_time_before(a->c->solver, backward->trajectory.t, t));
    FIRK_TRY(firk_adjoint_check(a, firk_open_start(backward)));
    backward->direction = -a->c->solver->direction;
    backward->model.t_low = backward->model.t_high = *t;
    return FIRK_OK;
}

static firk_status through_constraints(firk_adjoint *a, firk_block w, double *by_p)
{
    firk_linear_point *point = NULL;
    firk_initialisation p = {0};
    double t = 0;

    FIRK_TRY(hold_time(a, &t));
    FIRK_TRY(firk_adjoint_check(a, factor_pencil(a, &p)));
    FIRK_TRY(split(a, &p, t, w));
    firk_copy(a->c->space, 1, w, work(a, LAMBDA));
    if (!a->q)
        return FIRK_OK;
    FIRK_TRY(firk_point_at(&a->linearisation, t, &point));
    FIRK_TRY(firk_parameter_product(a, point, firk_view(a->c->space, work(a, NU), FIRK_SHELL_C),
                                    a->unused));
    for (int k = 0; k < a->c->parameters.count; k++)
        by_p[k] += a->unused[k];
    return FIRK_OK;
}

firk_status firk_adjoint_settle(firk_adjoint *a)
{
    double t = 0;

    if (!a->backward->model.mass)
        return FIRK_OK;
    FIRK_TRY(hold_time(a, &t));
    return firk_adjoint_check(a, firk_settle_state(a->backward, true));
}

firk_status firk_adjoint_jump(firk_adjoint *a, firk_block w, double *by_p)
{
    firk_solver *backward = a->backward;

    FIRK_TRY(firk_adjoint_check(a, firk_rewind(backward)));
    if (backward->model.mass && !a->mass_solver)
        FIRK_TRY(
            firk_adjoint_check(a, firk_mass_solver_create(&a->mass_solver, &backward->model, 0)));
    if (a->mass_solver && firk_mass_is_singular(a->mass_solver))
        FIRK_TRY(through_constraints(a, w, by_p));
    else if (a->mass_solver)
        FIRK_TRY(firk_adjoint_check(a, firk_mass_solve(a->mass_solver, 1, w)));
    firk_copy(a->c->space, 1, backward->trajectory.u, w);
    backward->tolerances.current = false;
    return FIRK_OK;
}
