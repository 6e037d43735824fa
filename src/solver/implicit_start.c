/*
 * Consistent values of y and y' for F(t, y, y') = 0, by a damped Newton iteration.
 *
 * For a shift sigma above all modes, d = -inv(sigma M - J) F is Newton's correction of the
 * algebraic variables plus 1 / sigma times that of y' (Brown, Hindmarsh and Petzold 1998). The two
 * parts are told apart by a mask, or else as in initialisation.c: I - sigma inv(sigma M - J) M
 * keeps the first and all but removes the second. For index 2 what it keeps, in the variables of
 * index 1, is a move onto the constraints along the constraint forces.
 */
#include "solver/initialisation.h"

#include <float.h>
#include <math.h>

/* In tolerances: a correction that is not worth making, and a miss that a start may have. */
static const double negligible = 1e-3, acceptable = 10;
/* The shift over the fastest rate that F shows, and the factor by which it is raised. */
static const double shift_ratio = 1e3;
/* The shift that stands for 0, over that rate. */
static const double vanishing_shift = 1e-12;
/* Relative to a correction: what may be left in it of the other part, and an iterative error. */
static const double lasting_drift = 1e-3, solve_error = 1e-4;
/* The relative accuracy of y' that counts as one tolerance. */
static const double derivative_share = 1e-3;
/* The factor by which the increments of a difference Jacobian grow while it comes out singular. */
static const double widening = 1e4;

enum {
    MOST_SHIFTS = 4,
    MOST_PRODUCTS = 12,
    MOST_WIDENINGS = 6,
    MOST_HALVINGS = 60,
    MOST_REFINEMENTS = 4,
    /* Newton's method comes down an exponential, such as a diode's, by a factor of e at a time. */
    MOST_ITERATIONS = 200
};

typedef enum {
    BY_MASK,       /* y moves where the mask is 1, and y' elsewhere */
    BY_NULL_SPACE, /* y moves along the null space of M, and y' across it */
    PROJECT,       /* y moves onto the constraints where the mask is 1 */
    EULER          /* both move, as in an implicit Euler step of 1 / sigma */
} partition;

typedef struct {
    firk_block y, yp, f; /* f = -F */
    firk_block dy, dyp;  /* Newton's correction */
    double size;         /* of that, in tolerances */
} iterate;

enum {
    COLUMNS = 2 * 5 + 4
};

typedef struct {
    firk_solver *solver;
    firk_model *model;
    const firk_space *space;
    firk_linear *linear;
    iterate now, trial;
    firk_block weights, mask, work, response;
    partition partition;
    double t, sigma;
    double rate;    /* the change of y' that one tolerance in y causes, in tolerances */
    double yp_unit; /* the change of y' that counts as one tolerance */
    double drift;   /* left in the last dy, relative to it */
    double freedom; /* the change of y that one tolerance in y calls for */
    bool refused;   /* F did so in the last call of respond */
} search;

static double norm(const search *p, firk_block v)
{
    return firk_norm(p->space, 1, v, p->weights);
}

static firk_status evaluate(search *p, firk_block y, firk_block yp, firk_block f)
{
    FIRK_TRY(firk_model_at(p->model, p->t, y, yp, f));
    return firk_check_rhs(p->model, p->t, f);
}

/* out = the change of -F when y moves by a tolerances and y' by b; 0 if F refuses that. */
static firk_status respond(search *p, double a, double b, firk_block out)
{
    const iterate *trial = &p->trial;

    firk_nudge(p->solver, p->work);
    firk_sum(p->space, 1, trial->y, 1, p->now.y, a, p->work);
    firk_sum(p->space, 1, trial->yp, 1, p->now.yp, b, p->work);
    firk_clip(p->solver, trial->y);

    const firk_status status = evaluate(p, trial->y, trial->yp, out);
    p->refused = status == FIRK_RETRY;
    if (p->refused)
        firk_copy(p->space, 1, out, p->now.f);
    firk_sum(p->space, 1, out, 1, out, -1, p->now.f);
    return status == FIRK_RETRY ? FIRK_OK : status;
}

static double largest(const search *p, firk_block v)
{
    return N_VMaxNorm(firk_view(p->space, v, FIRK_SHELL_A));
}

/*
 * The largest |J e| / |M e| over the rows that have a mass. No unit of time is known, so y' is
 * moved by more or less until its move is of that size.
 */
static firk_status guess_rate(search *p)
{
    const firk_block mass = p->trial.f, has_mass = p->trial.dy, ratio = p->trial.dyp;
    double move = 1;

    p->rate = 1;
    FIRK_TRY(respond(p, 1, 0, p->response));
    for (int k = 0; k < MOST_WIDENINGS; k++) {
        FIRK_TRY(respond(p, 0, move, mass));
        if (p->refused || largest(p, mass) == 0) {
            move *= p->refused ? 1 / widening : widening;
            continue;
        }
        firk_quotient(p->space, has_mass, mass, 1, mass, 0, mass);
        firk_multiply(p->space, 1, has_mass, p->response, has_mass);
        firk_quotient(p->space, ratio, has_mass, 1, mass, 0, mass);

        const double rate = move * largest(p, ratio);
        p->rate = isnormal(rate) ? rate : move;
        if (p->rate <= move && move <= widening * p->rate)
            break;
        move = fmax(sqrt(widening) * p->rate, move / widening);
    }
    return FIRK_OK;
}

/* Far from a solution, a change of y by one tolerance is lost in the rounding of a large F. */
static firk_status linearize(search *p)
{
    const firk_point point = {.t = firk_model_time(p->model, p->t),
                              .h = 1 / copysign(fmax(fabs(p->sigma), p->rate), p->sigma),
                              .y = p->now.y,
                              .yp = p->now.yp,
                              .f = p->now.f,
                              .weights = p->work};
    firk_status status = FIRK_OK;
    bool factors_lost = false;

    for (int k = 0; k <= MOST_WIDENINGS; k++) {
        firk_scale(p->space, 1, p->work, pow(widening, -k), p->weights);
        FIRK_TRY(firk_linear_update(p->linear, &point, false, &factors_lost));
        status = firk_linear_factor(p->linear, &(firk_shifts){.count = 1, .re = {p->sigma}});
        if (status != FIRK_RETRY || p->model->error.cause != FIRK_ERR_SINGULAR ||
            p->model->jacobian)
            break;
    }
    return status;
}

static firk_status solve(search *p, firk_block v)
{
    const firk_accuracy accuracy = {.weights = p->weights, .relative = solve_error};

    FIRK_TRY(firk_linear_solve_real(p->linear, 1, v, &accuracy));
    if (p->partition == PROJECT)
        firk_multiply(p->space, 1, v, p->mask, v);
    if (isfinite(norm(p, v)))
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_SINGULAR,
                      "the Jacobian of the residual is singular at t = %.17g", p->t);
}

/* work = inv(sigma M - J) M v */
static firk_status mass_part(search *p, firk_block v)
{
    FIRK_TRY(firk_mass_apply(p->model, 1, p->work, v));
    return solve(p, p->work);
}

/* Leaves of v what lies in the null space of M. */
static firk_status separate(search *p, firk_block v)
{
    const double noise = DBL_EPSILON * (1 + norm(p, p->now.y));
    double drift = INFINITY, size = norm(p, v);

    for (int k = 0; k < MOST_PRODUCTS && size > noise && drift > negligible; k++) {
        const double earlier = drift;

        FIRK_TRY(mass_part(p, v));
        firk_sum(p->space, 1, v, 1, v, -p->sigma, p->work);
        drift = fabs(p->sigma) * norm(p, p->work);
        size = norm(p, v);
        if (drift > earlier / 4) /* it is the error of M or of the solve, or the index is higher */
            break;
    }
    p->drift = fmin(size, drift) <= negligible ? 0 : drift / size;
    return FIRK_OK;
}

/* The correction for a value of -F, with the factors in hand. */
static firk_status correct(search *p, firk_block f, iterate *at)
{
    p->drift = 0;
    firk_copy(p->space, 1, at->dyp, f);
    FIRK_TRY(solve(p, at->dyp));
    firk_copy(p->space, 1, at->dy, at->dyp);
    if (p->partition == BY_MASK)
        firk_multiply(p->space, 1, at->dy, p->mask, at->dy);
    else if (p->partition != EULER)
        FIRK_TRY(separate(p, at->dy));

    if (p->partition != EULER)
        firk_sum(p->space, 1, at->dyp, 1, at->dyp, -1, at->dy);
    firk_scale(p->space, 1, at->dyp, p->partition == PROJECT ? 0 : p->sigma, at->dyp);
    at->size = hypot(norm(p, at->dy), p->partition == EULER ? 0 : norm(p, at->dyp) / p->yp_unit);
    return FIRK_OK;
}

/* Factors at the iterate, and measures there what one tolerance in y does. */
static firk_status renew(search *p)
{
    FIRK_TRY(firk_weights_at(p->solver, p->now.y, p->weights));
    FIRK_TRY(linearize(p));
    p->yp_unit = p->rate;
    FIRK_TRY(correct(p, p->response, &p->trial));

    const double drift = p->drift;
    p->freedom = norm(p, p->trial.dy);
    p->yp_unit = fmin(p->rate, norm(p, p->trial.dyp) + negligible * p->rate) +
                 derivative_share * norm(p, p->now.yp);
    FIRK_TRY(correct(p, p->now.f, &p->now));
    if (fmax(drift, p->drift) <= lasting_drift)
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_INCONSISTENT,
                      "the algebraic equations do not fix the variables in the null space of "
                      "dF/dy': the index seems to be above what is declared");
}

/* Moves by a share of the correction if that makes the next one, with these factors, smaller. */
static firk_status try_move(search *p, double share)
{
    const iterate now = p->now;
    iterate *trial = &p->trial;

    firk_sum(p->space, 1, trial->y, 1, now.y, share, now.dy);
    firk_sum(p->space, 1, trial->yp, 1, now.yp, share, now.dyp);
    firk_clip(p->solver, trial->y);
    FIRK_TRY(evaluate(p, trial->y, trial->yp, trial->f));
    FIRK_TRY(correct(p, trial->f, trial));
    if (!(trial->size < (1 - share / 4) * now.size))
        return FIRK_RETRY;
    p->now = *trial;
    *trial = now;
    return FIRK_OK;
}

static firk_status damped_move(search *p)
{
    firk_status status = FIRK_RETRY;

    for (int k = 0; status == FIRK_RETRY && k < MOST_HALVINGS; k++)
        if (ldexp(p->now.size, -k) > negligible / 2)
            status = try_move(p, ldexp(1, -k));
    return status;
}

/* A step divides what is left of a constraint by h or h^2, and more digits come cheaply. */
static firk_status refine(search *p)
{
    const double noise = 4 * DBL_EPSILON * (1 + norm(p, p->now.y));
    firk_status status = FIRK_OK;

    for (int k = 0; status == FIRK_OK && k < MOST_REFINEMENTS && p->now.size > noise; k++)
        status = try_move(p, 1);
    return status == FIRK_RETRY ? FIRK_OK : status;
}

static firk_status converge(search *p)
{
    FIRK_TRY(renew(p));
    for (int k = 0; k < MOST_ITERATIONS && p->now.size > negligible; k++) {
        const double before = p->now.size;
        const firk_status status = damped_move(p);

        if (status == FIRK_RETRY)
            break;
        FIRK_TRY(status);
        if (p->now.size > negligible && p->now.size > before / 10) {
            FIRK_TRY(respond(p, 1, 0, p->response));
            FIRK_TRY(renew(p));
        }
    }
    if (p->now.size <= 1) /* where rounding allows no better */
        return refine(p);
    return firk_retry(&p->model->error, FIRK_ERR_INCONSISTENT,
                      "found no consistent state near the given one: Newton's method stalled %.3g "
                      "tolerances from a solution of F = 0",
                      p->now.size);
}

/* A mode near or above the shift makes the iteration fail, so the shift is then raised. */
static firk_status run(search *p, partition how, double ratio)
{
    firk_error first = {0};

    p->partition = how;
    FIRK_TRY(evaluate(p, p->now.y, p->now.yp, p->now.f));
    FIRK_TRY(guess_rate(p));
    for (int k = 0; k < MOST_SHIFTS; k++) {
        p->sigma = p->solver->direction * ratio * pow(shift_ratio, k) * p->rate;

        const firk_status status = converge(p);
        if (status != FIRK_RETRY)
            return status;
        first = k == 0 ? p->model->error : first;
        if (ratio < 1)
            break;
    }
    p->model->error = first;
    return FIRK_RETRY;
}

/* mask = 1 - mask */
static void invert_mask(search *p)
{
    N_Vector mask = firk_view(p->space, p->mask, FIRK_SHELL_A);

    N_VScale(-1, mask, mask);
    N_VAddConst(mask, 1, mask);
}

static firk_status project(search *p)
{
    N_VCompare(2, firk_view(p->space, p->solver->settings.method.index, FIRK_SHELL_B),
               firk_view(p->space, p->mask, FIRK_SHELL_A));
    invert_mask(p);
    return run(p, PROJECT, shift_ratio);
}

/* After the projection: y' and the variables of index 2, which the hidden constraints fix. */
static firk_status follow_constraints(search *p, firk_block kept)
{
    const double ratio = shift_ratio * shift_ratio, h = p->solver->direction / (ratio * p->rate);
    const firk_block y = p->solver->moved;

    firk_copy(p->space, 1, y, p->now.y);
    firk_sum(p->space, 1, p->now.y, 1, p->now.y, h, p->now.yp);
    p->t += h;
    p->partition = EULER;
    p->sigma = 1 / h;
    FIRK_TRY(evaluate(p, p->now.y, p->now.yp, p->now.f));
    FIRK_TRY(converge(p));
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
static firk_status find_by_mask(search *p, firk_block known)
{
    const bool is_steady = largest(p, known) == 0;

    if (is_steady && p->solver->settings.method.stage.followers > 0)
        return firk_fail(&p->model->error, FIRK_ERR_UNSUPPORTED,
                         "the sensitivities of a state that is found from y' are not computed; set "
                         "them afterwards");
    firk_copy(p->space, 1, p->mask, known);
    invert_mask(p);
    FIRK_TRY(run(p, BY_MASK, is_steady ? vanishing_shift : shift_ratio));
    if (is_steady)
        return FIRK_OK;
    FIRK_TRY(mass_part(p, p->now.dy));
    if (p->sigma * p->sigma * norm(p, p->work) <= p->yp_unit)
        return FIRK_OK;
    return firk_retry(&p->model->error, FIRK_ERR_INCONSISTENT,
                      "F depends on the derivative of a variable that is marked as algebraic");
}

static firk_status check_distance(search *p)
{
    char place[FIRK_PLACE_SIZE];

    firk_sum(p->space, 1, p->work, 1, p->now.y, -1, p->solver->trajectory.u);

    const double distance = norm(p, p->work);
    if (distance <= acceptable * fmax(p->freedom, 1))
        return FIRK_OK;
    return firk_fail(&p->model->error, FIRK_ERR_INCONSISTENT,
                     "the state at t = %.17g misses the algebraic equations by %.3g tolerances, "
                     "most of all in %s; consistent initial values must be computed first",
                     p->t, distance,
                     firk_place(place, firk_largest(p->space, p->work, p->weights)));
}

static firk_status find(search *p, firk_start job, firk_block known)
{
    if (firk_block_exists(p->solver->settings.method.index)) {
        FIRK_TRY(project(p));
        if (job == FIRK_START_FIND)
            FIRK_TRY(follow_constraints(p, p->solver->trajectory.derivative));
    } else {
        FIRK_TRY(firk_block_exists(known) ? find_by_mask(p, known)
                                          : run(p, BY_NULL_SPACE, shift_ratio));
    }
    return job == FIRK_START_CHECK ? check_distance(p) : FIRK_OK;
}

/* Sensitivities obey linear equations with the matrix in hand. What that leaves is the step's to
 * mend. */
static firk_status settle_sensitivities(const search *p)
{
    firk_solver *solver = p->solver;
    firk_initialisation linear = {solver,    p->model,          p->space,
                                  p->linear, .sigma = p->sigma, .negligible = negligible};

    if (!solver->companion || firk_block_exists(solver->settings.method.index))
        return FIRK_OK;
    for (int j = 0; j < FIRK_INITIALISATION_COLUMNS; j++)
        linear.at[j] = firk_column(p->space, solver->algebraic, j);

    const firk_status status = solver->companion_ops->settle(&linear);
    return status == FIRK_RETRY ? FIRK_OK : status;
}

static firk_status adopt(const search *p)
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
    search p = {solver, &solver->model, &solver->model.space, firk_stepper_linear(solver->stepper),
                .t = trajectory->t};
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
