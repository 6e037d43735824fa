/* From the settings to a tableau in a form, and the refusal of choices that cannot go together. */
#include "step/state.h"

#include <math.h>

/*
 * Most of a result's error is what the solves leave, and most of that is in stiff components, which
 * the next step damps. So a solve goes further where they count: in a result that is handed out,
 * and in an integrand, which may magnify them. Other steps go less far where iterations gain
 * little.
 */
static const double fine_tolerance = 1e-3, approximate_tolerance = 0.01;

/*
 * Undamped Gauss is chosen for its invariants, which hold only as well as the stages are solved.
 * And each level of a higher index differentiates the solve error once more.
 */
static const double strict_tolerance = 3e-5;

enum {
    /* Where memory counts: from so many unknowns on, each stage takes 30 MB. */
    MOST_LEAN_STAGES = 5,
    MANY_UNKNOWNS = 500000,
    /* For a higher index the error of the iteration is nilpotent at best, and grows before it
     * falls. */
    INDEX_ITERATIONS = 4
};

static firk_status choose_marks(firk_stepper *stepper, firk_method *method)
{
    const firk_form form = stepper->settings->stage.form;

    method->marks = firk_form_marks(form, method->tableau->s);
    if (form.kind == FIRK_FORM_AUTO && !stepper->singular_mass)
        return firk_best_marks(method->tableau, &method->marks, &stepper->model->error);
    return FIRK_OK;
}

static void set_builtin(firk_method *method, firk_family family, int s)
{
    method->scheme = &firk_schemes[family][s];
    method->tableau = &method->scheme->tableau;
    method->order = method->scheme->order;
}

firk_status firk_method_set_stages(firk_stepper *stepper, int s)
{
    set_builtin(&stepper->method, stepper->method.tableau->family, s);
    FIRK_TRY(choose_marks(stepper, &stepper->method));
    if (stepper->damper.tableau) {
        set_builtin(&stepper->damper, FIRK_RADAU, s);
        stepper->damper.marks = stepper->method.marks;
    }
    if (stepper->method.gains)
        firk_gains_use(stepper->method.gains, stepper->method.tableau, stepper->method.marks);
    if (stepper->damper.gains)
        firk_gains_use(stepper->damper.gains, stepper->damper.tableau, stepper->damper.marks);
    firk_method_use(stepper, &stepper->method);
    return FIRK_OK;
}

void firk_method_use(firk_stepper *stepper, const firk_method *method)
{
    stepper->in_use = method;
    firk_stage_use(stepper->stage, method->tableau, method->scheme, method->marks);
}

/* Under a declared class, each change of method would cost a semidefinite program. */
static bool certifies_any_order(const firk_stage_settings *stage, firk_family family)
{
    if (stage->stop == FIRK_STOP_CORRECTION)
        return true;
    return stage->alpha == 0 && stage->beta == 0 && family != FIRK_LOBATTO;
}

static firk_status choose_tableau(firk_stepper *stepper)
{
    const firk_method_settings *settings = stepper->settings;
    const firk_stage_settings *stage = &settings->stage;
    const firk_tableau *own = settings->tableau;
    firk_error *error = &stepper->model->error;
    const firk_family family = own ? own->family : settings->family;
    int s = own ? own->s : settings->stages;

    if (s && stage->form.stages && s != stage->form.stages)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "the form is one for %d stages, but the method has %d", stage->form.stages,
                         s);
    if (own && !own->builtin) {
        stepper->method.tableau = own;
        return firk_classical_order(own, &stepper->method.order, error);
    }
    s = s ? s : stage->form.stages;
    stepper->varies_order =
        !s && !firk_asks_for_coupled(stage) && certifies_any_order(stage, family);
    s = s ? s : FIRK_DEFAULT_STAGES;

    if (!firk_builtin_tableau(family, s))
        return firk_fail(error, FIRK_ERR_UNSUPPORTED, "method=%s has %d to %d stages, not %d",
                         firk_family_name(family), firk_builtin_tableau(family, 1) ? 1 : 2,
                         FIRK_MAX_BUILTIN_STAGES, s);
    set_builtin(&stepper->method, family, s);
    if (stepper->method.scheme->at_infinity != 0 && !settings->no_damping)
        set_builtin(&stepper->damper, FIRK_RADAU, s);
    return FIRK_OK;
}

static firk_status check_singular_mass(firk_stepper *stepper)
{
    const firk_method *method = &stepper->method;
    const firk_stage_settings *stage = &stepper->settings->stage;
    firk_error *error = &stepper->model->error;
    const int most = stepper->varies_order ? FIRK_MAX_BUILTIN_STAGES : method->tableau->s;

    if (!method->scheme || !method->scheme->stiffly_accurate)
        return firk_fail(
            error, FIRK_ERR_UNSUPPORTED,
            "a singular mass matrix or a residual needs a stiffly accurate built-in method, whose "
            "result meets the algebraic equations: use method=radau or method=lobatto");
    if (firk_form_marks(stage->form, most))
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "a stage whose unknown is its value needs the inverse of the mass matrix, "
                         "which is singular: use form=slopes");
    if (stage->stop == FIRK_STOP_RESIDUAL)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "stop=residual has no bound for a singular mass matrix: use "
                         "stop=correction");
    return FIRK_OK;
}

static firk_status prepare_certificates(firk_stepper *stepper)
{
    firk_error *error = &stepper->model->error;
    firk_method *method = &stepper->method;
    firk_method *damper = &stepper->damper;
    const firk_stage_settings *settings = &stepper->settings->stage;
    bool has_norm = true;

    if (firk_class_is_empty(settings->alpha, settings->beta))
        return firk_fail(error, FIRK_ERR_ARGUMENT, "no f is in the class alpha = %g, beta = %g",
                         settings->alpha, settings->beta);
    if (stepper->model->mass && !firk_block_exists(settings->inner_product))
        FIRK_TRY(firk_mass_is_definite(firk_stage_mass_solver(stepper->stage), &has_norm));
    if (!has_norm)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "stop=residual certifies in the norm of the mass matrix, which is not "
                         "symmetric positive definite: give an inner product");
    FIRK_TRY(firk_gains_create(&method->gains, method->tableau, method->marks, error));
    if (damper->tableau)
        FIRK_TRY(firk_gains_create(&damper->gains, damper->tableau, damper->marks, error));
    return FIRK_OK;
}

/*
 * Vectors that the library does not hold itself cost their memory whether they are used or not, and
 * so do those that share a huge page. A preconditioner has no use for more stages anyway.
 */
static int most_stages(const firk_stepper *stepper)
{
    const firk_model *model = stepper->model;
    const bool is_lean = !model->space.contiguous || model->space.n >= MANY_UNKNOWNS ||
                         model->prec_solve ||
                         stepper->settings->stage.linear.kind == FIRK_LINEAR_KRYLOV;

    return is_lean ? MOST_LEAN_STAGES : FIRK_MAX_BUILTIN_STAGES;
}

firk_status firk_method_init(firk_stepper *stepper)
{
    firk_method *method = &stepper->method;
    const firk_stage_settings *settings = &stepper->settings->stage;

    FIRK_TRY(choose_tableau(stepper));
    FIRK_TRY(firk_stage_create(&stepper->stage, stepper->model, settings,
                               stepper->varies_order ? most_stages(stepper) : method->tableau->s,
                               method->scheme != NULL));
    const firk_mass_solver *mass_solver = firk_stage_mass_solver(stepper->stage);
    stepper->singular_mass =
        stepper->model->implicit || (mass_solver && firk_mass_is_singular(mass_solver));
    if (stepper->singular_mass)
        FIRK_TRY(check_singular_mass(stepper));
    FIRK_TRY(choose_marks(stepper, method));
    stepper->damper.marks = method->marks;
    firk_method_use(stepper, method);
    return settings->stop == FIRK_STOP_RESIDUAL ? prepare_certificates(stepper) : FIRK_OK;
}

/* Names a form that has a gain where the one in use has none, if there is one. */
static firk_status refuse_infinite_gain(firk_stepper *stepper)
{
    const firk_method *method = stepper->in_use;
    const int s = method->tableau->s;
    firk_error *error = &stepper->model->error;
    firk_marks best = 0;
    firk_gains *gains = NULL;
    char name[FIRK_MAX_STAGES + 1];
    char best_name[FIRK_MAX_STAGES + 1];

    FIRK_TRY(firk_best_marks(method->tableau, &best, error));
    FIRK_TRY(firk_gains_create(&gains, method->tableau, best, error));
    const bool works = isfinite(firk_gains_bound(gains, 0, 0, 1));
    firk_gains_destroy(gains);

    firk_marks_name(method->marks, s, name);
    firk_marks_name(best, s, best_name);
    if (works)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "stop=residual needs a finite gain, and form=%s has none with this "
                         "method: use form=%s",
                         name, best_name);
    return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                     "stop=residual needs a finite gain, and no form of this %d-stage method is "
                     "known to have one%s",
                     s, method->scheme ? ": use 3 stages and form=mixed, or method=radau" : "");
}

/* A class wider than the dissipative one limits the step; that is no fault of the form. */
static firk_status find_gain(firk_stepper *stepper, double h, double *gain)
{
    const firk_stage_settings *settings = &stepper->settings->stage;
    firk_gains *gains = stepper->in_use->gains;

    *gain = firk_gains_bound(gains, settings->alpha, settings->beta, fabs(h));
    if (isfinite(*gain))
        return FIRK_OK;
    if (settings->alpha < 0 || settings->beta < 0 || isfinite(firk_gains_bound(gains, 0, 0, 1))) {
        *gain = 0;
        return FIRK_OK;
    }
    return refuse_infinite_gain(stepper);
}

double firk_method_tolerance(const firk_stepper *stepper, bool lands)
{
    const firk_scheme *scheme = stepper->method.scheme;

    if (stepper->settings->stage.stage_tolerance > 0)
        return stepper->settings->stage.stage_tolerance;
    if ((scheme && scheme->at_infinity != 0 && !stepper->damper.tableau) ||
        firk_block_exists(stepper->settings->index))
        return strict_tolerance;
    if (lands || stepper->is_followed)
        return fine_tolerance;
    return firk_stage_is_approximate(stepper->stage) ? approximate_tolerance : firk_solve_tolerance;
}

firk_status firk_method_task(firk_stepper *stepper, double t, double h, firk_block u,
                             firk_stage_task *task)
{
    *task = (firk_stage_task){
        .t = t,
        .h = h,
        .u = u,
        .weights = stepper->weights,
        .size = stepper->size,
        .tolerance = firk_method_tolerance(stepper, false),
        .min_iterations = firk_block_exists(stepper->settings->index) ? INDEX_ITERATIONS : 0};
    return stepper->in_use->gains ? find_gain(stepper, h, &task->gain) : FIRK_OK;
}
