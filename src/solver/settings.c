/* The public functions that choose the method and limit the steps. */
#include "solver/solver.h"

#include <math.h>
#include <string.h>

/* Takes over a changed copy of the settings. */
static firk_status adopt(firk_solver *solver, const firk_settings *settings)
{
    const firk_step_limits *limits = &settings->limits;

    if (limits->max > 0 && limits->min > limits->max)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                         "min_step %g is above max_step %g", limits->min, limits->max);
    if (solver->stepper && !firk_settings_share_stepper(&solver->settings, settings)) {
        FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
        firk_drop_stepper(solver);
    }
    if (strcmp(solver->settings.log, settings->log) != 0)
        firk_close_log(&solver->log);
    solver->settings = *settings;
    if (!settings->method.tableau) {
        firk_tableau_destroy(solver->tableau);
        solver->tableau = NULL;
    }
    return FIRK_OK;
}

/* Sets `count` neighbours in the table, all or none. */
static firk_status set_numbers(firk_solver *solver, firk_option first, int count,
                               const double *values)
{
    FIRK_TRY(firk_admit(solver, first < FIRK_OPTION_FIRST_STEP ? FIRK_MONITORING : FIRK_WORKING));

    firk_settings settings = solver->settings;
    for (int k = 0; k < count; k++)
        FIRK_TRY(firk_option_store(&settings, first + k, values[k], &solver->model.error));
    return adopt(solver, &settings);
}

firk_status firk_set_options(firk_solver *solver, const char *options)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    if (!options)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "the options are NULL");

    firk_settings settings = solver->settings;
    FIRK_TRY(firk_options_parse(&settings, options, &solver->model.error));
    return adopt(solver, &settings);
}

/* What the stepper made of an option, or NULL to report the setting itself. */
static const char *choice_made(firk_solver *solver, firk_option option)
{
    const firk_choices choices = firk_stepper_choices(solver->stepper);
    char *text = solver->option_text;

    switch (option) {
    case FIRK_OPTION_STAGES:
        firk_format(text, FIRK_OPTION_SIZE, "%d", choices.stages);
        return text;
    case FIRK_OPTION_FORM:
        if (solver->settings.method.stage.form.kind != FIRK_FORM_AUTO)
            return NULL;
        firk_marks_name(choices.marks, choices.stages, text);
        return text;
    case FIRK_OPTION_SYSTEM:
        return choices.system;
    case FIRK_OPTION_LINEAR:
        return choices.linear;
    case FIRK_OPTION_THREADS:
        firk_format(text, FIRK_OPTION_SIZE, "%d", solver->model.space.threads);
        return text;
    default:
        return NULL;
    }
}

const char *firk_get_option(firk_solver *solver, const char *key)
{
    const firk_option option = firk_option_find(key);

    if (!solver || option == FIRK_OPTIONS)
        return NULL;
    if (option == FIRK_OPTION_METHOD && solver->tableau)
        return "tableau";
    if (option == FIRK_OPTION_LOG)
        return *solver->settings.log ? solver->settings.log : "off";

    const char *chosen = solver->stepper ? choice_made(solver, option) : NULL;
    if (chosen)
        return chosen;
    firk_option_print(&solver->settings, option, solver->option_text);
    return solver->option_text;
}

firk_status firk_set_method(firk_solver *solver, firk_family family, int stages)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    if (stages == 1 && firk_builtin_tableau(family, 2) && !firk_builtin_tableau(family, 1))
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "%s has at least 2 stages",
                         firk_family_name(family));
    return set_numbers(solver, FIRK_OPTION_METHOD, 2, (double[]){(int)family, stages});
}

firk_status firk_set_tableau(firk_solver *solver, const firk_tableau *tableau)
{
    firk_tableau *copy = NULL;

    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    if (!tableau)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "the tableau is NULL");
    if (tableau->builtin)
        return firk_set_method(solver, tableau->family, tableau->s);
    FIRK_TRY(firk_tableau_create(&copy, tableau->s, tableau->A, tableau->b, tableau->c,
                                 solver->model.error.message, FIRK_MESSAGE_SIZE));
    firk_drop_stepper(solver);
    firk_tableau_destroy(solver->tableau);
    solver->settings.method.tableau = solver->tableau = copy;
    solver->settings.method.stages = 0;
    return FIRK_OK;
}

firk_status firk_set_first_step(firk_solver *solver, double h)
{
    return set_numbers(solver, FIRK_OPTION_FIRST_STEP, 1, &h);
}

firk_status firk_set_step_limits(firk_solver *solver, double h_min, double h_max)
{
    return set_numbers(solver, FIRK_OPTION_MIN_STEP, 2, (double[]){h_min, h_max});
}

firk_status firk_set_fixed_step(firk_solver *solver, double h)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    return set_numbers(solver, FIRK_OPTION_FIXED_STEP, 1, &h);
}

firk_status firk_set_max_steps(firk_solver *solver, long steps)
{
    return set_numbers(solver, FIRK_OPTION_MAX_STEPS, 1, (double[]){(double)steps});
}

firk_status firk_set_class(firk_solver *solver, double alpha, double beta)
{
    return set_numbers(solver, FIRK_OPTION_ALPHA, 2, (double[]){alpha, beta});
}

firk_status firk_set_inner_product(firk_solver *solver, N_Vector weights)
{
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;

    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    firk_block *kept = &solver->settings.method.stage.inner_product;
    if (weights) {
        FIRK_TRY(firk_read_vector(solver, solver->scratch, weights, "the inner product's weights"));
        if (firk_least(&solver->model.space, solver->scratch, &where) <= 0)
            return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                             "%s of the inner product's weights is not positive",
                             firk_place(place, where));
        FIRK_TRY(firk_keep_scratch(solver, kept));
    }
    firk_drop_stepper(solver);
    if (!weights)
        firk_block_free(kept);
    return FIRK_OK;
}
