/* The first step, from the problem's time scale (Hairer, Norsett and Wanner, section II.4). */
#include "step/state.h"

/* The most of the way to the first output that the first step takes. */
static const double max_first_share = 0.1;

/* That step may change y by all of its size. The Euler step takes this share of both bounds. */
static const double probe_share = 0.01;

/* For solves with M. The Euler step multiplies the error of y' by the stiffness. */
static const double slope_accuracy = 1e-7, bend_accuracy = 1e-2;

/* Without inv(M), the rate |y'| is taken from f over |M tol| in the rows where that is not 0. */
static firk_status find_pace_of_dae(firk_stepper *stepper, double *pace)
{
    const firk_space *space = &stepper->model->space;
    const firk_block tolerances = firk_work_column(stepper, 0);
    const firk_block rows = firk_work_column(stepper, 1);
    const firk_block has_mass = firk_work_column(stepper, 2);
    const firk_block f = firk_work_column(stepper, 3);
    const firk_block rate = firk_work_column(stepper, 4);

    firk_reciprocal(space, tolerances, stepper->trajectory->weights);
    firk_roughen(space, tolerances);
    FIRK_TRY(firk_mass_apply(stepper->model, 1, rows, tolerances));
    firk_quotient(space, has_mass, rows, 1, rows, 0, rows);
    firk_multiply(space, 1, f, has_mass, stepper->start_derivative);
    firk_quotient(space, rate, f, 1, rows, 0, rows);
    *pace = firk_norm(space, 1, rate, has_mass);
    return FIRK_OK;
}

/* The weighted norm of y'. For a regular M, y' itself is left in `derivative`. */
static firk_status find_pace(firk_stepper *stepper, firk_block derivative, double *pace)
{
    firk_mass_solver *mass_solver = firk_stage_mass_solver(stepper->stage);

    if (stepper->model->implicit) {
        *pace = firk_norm(&stepper->model->space, 1, stepper->trajectory->derivative,
                          stepper->trajectory->weights);
        return FIRK_OK;
    }
    if (stepper->singular_mass)
        return find_pace_of_dae(stepper, pace);
    firk_copy(&stepper->model->space, 1, derivative, stepper->start_derivative);
    if (mass_solver && stepper->method.scheme)
        FIRK_TRY(firk_mass_estimate(mass_solver, derivative, slope_accuracy));
    *pace = firk_norm(&stepper->model->space, 1, derivative, stepper->trajectory->weights);
    return FIRK_OK;
}

/* The change of y' in the Euler step of size h_trying, for the y' in end_derivative. */
static firk_status find_bend(firk_stepper *stepper, firk_block bend)
{
    firk_model *model = stepper->model;
    const firk_trajectory *now = stepper->trajectory;
    firk_mass_solver *mass_solver = firk_stage_mass_solver(stepper->stage);
    const double h = now->h_trying, t = now->t + h;

    firk_sum(&model->space, 1, stepper->work, 1, now->u, h, stepper->end_derivative);
    FIRK_TRY(firk_model_rhs(model, t, stepper->work, bend));
    FIRK_TRY(firk_check_rhs(model, t, bend));
    if (mass_solver && !stepper->method.scheme)
        FIRK_TRY(firk_mass_solve(mass_solver, 1, bend));
    firk_sum(&model->space, 1, bend, 1, bend, -1, stepper->start_derivative);
    return mass_solver && stepper->method.scheme
               ? firk_mass_estimate(mass_solver, bend, bend_accuracy)
               : FIRK_OK;
}

/*
 * With the time scale T = |y'| / |y''|, the error of a step is near |y'| T (h / T)^q. A short Euler
 * step gives y''. Where there can be none, its length is the first step.
 */
firk_status firk_first_step(firk_stepper *stepper, const firk_step_request *request, double *h)
{
    const firk_space *space = &stepper->model->space;
    firk_trajectory *now = stepper->trajectory;
    const firk_block derivative = stepper->end_derivative, later = stepper->local_error;
    const double size = fmax(stepper->size, 1);
    double span = fmin(fabs(request->t_out - now->t), fabs(request->t_limit - now->t));
    double pace = 0;

    FIRK_TRY(find_pace(stepper, derivative, &pace));
    /* An output so far off that the first time scale is lost in its rounding says "never stop". */
    if (pace > 0 && isfinite(pace))
        span = fmin(span, size / pace / DBL_EPSILON);

    const double speed = isfinite(pace) ? pace * span : 0; /* per span, like all below */
    const double probe = probe_share * fmin(max_first_share, size / fmax(speed, 1));
    *h = probe * span;
    if (stepper->singular_mass)
        return FIRK_OK;

    now->h_trying = request->direction * *h;
    const firk_status status = find_bend(stepper, later);
    if (status != FIRK_OK)
        return status == FIRK_RETRY ? FIRK_OK : status;

    const double bend = fmax(firk_norm(space, 1, later, now->weights) * span / probe, DBL_EPSILON);
    const double scale = speed / bend;
    const double q = 0.5 * stepper->method.order + 2;
    const double smooth = speed * scale > 1 ? scale * pow(speed * scale, -1 / q) : 1 / sqrt(bend);
    const double share = fmin(smooth, probe / probe_share);
    if (share > 0)
        *h = share * span;
    if (speed * scale > 1 && *h >= request->limits->min)
        stepper->history.euler_step = now->h_trying;
    return FIRK_OK;
}
