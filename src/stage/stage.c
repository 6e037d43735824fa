/* The life of a stage solver. */
#include "stage/stage.h"

static firk_status create_linear(firk_system *system, bool builtin)
{
    const firk_stage_settings *settings = system->settings;
    firk_error *error = &system->model->error;
    const bool open = settings->system == FIRK_SYSTEM_AUTO;

    if (settings->system == FIRK_SYSTEM_COUPLED ||
        (open && (!builtin || settings->jacobian_per_stage)))
        return FIRK_OK;
    if (!builtin)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED, "a user's tableau needs system=coupled");
    if (settings->jacobian_per_stage)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED, "jacobians=per-stage needs system=coupled");

    FIRK_TRY(firk_linear_create(&system->linear, system->model, &settings->linear));
    const firk_linear_traits *traits = firk_linear_get_traits(system->linear);
    if (settings->system == FIRK_SYSTEM_SPLIT && !traits->complex_shifts)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "system=split needs complex shifts, which the linear solver (%s) cannot "
                         "take; use system=single",
                         traits->name);
    return FIRK_OK;
}

firk_status firk_stage_init(firk_stage *stage, firk_model *model,
                            const firk_stage_settings *settings, int capacity, bool builtin)
{
    const firk_space *space = &model->space;
    const int work = 2 * (capacity < 2 ? 2 : capacity);
    const int residual = settings->stop == FIRK_STOP_RESIDUAL ? 2 * capacity : 0;

    *stage = (firk_stage){.system = {.model = model, .settings = settings, .capacity = capacity}};
    FIRK_TRY(create_linear(&stage->system, builtin));
    if (model->mass)
        FIRK_TRY(firk_mass_solver_create(&stage->mass_solver, model, settings->linear.max_bytes));

    FIRK_TRY(firk_block_alloc(space, 3 * capacity + 2 + work + residual, &stage->x, &model->error));
    stage->Y = firk_column(space, stage->x, capacity);
    stage->f = firk_column(space, stage->Y, capacity);
    stage->scratch = firk_column(space, stage->f, capacity);
    stage->system.work = firk_column(space, stage->scratch, 2);
    stage->residual = firk_column(space, stage->system.work, work);
    return FIRK_OK;
}

static void free_coupled(firk_system *system)
{
    for (int i = 0; i < 2; i++) {
        firk_kronecker_destroy(system->coupled[i].matrix);
        system->coupled[i].matrix = NULL;
        system->coupled[i].tableau = NULL;
    }
    system->kronecker = NULL;
}

void firk_stage_free(firk_stage *stage)
{
    firk_linear_destroy(stage->system.linear);
    free_coupled(&stage->system);
    firk_mass_solver_destroy(stage->mass_solver);
    firk_block_free(&stage->system.anderson.history);
    firk_block_free(&stage->x);
}

void firk_stage_reset(firk_stage *stage)
{
    if (stage->system.linear)
        firk_linear_reset(stage->system.linear);
    free_coupled(&stage->system);
    stage->system.ops = NULL;
    stage->reuse = (firk_reuse){0};
    stage->system.caution = (firk_caution){0};
    stage->rate = 0;
}

void firk_stage_use(firk_stage *stage, const firk_tableau *tableau, const firk_scheme *scheme,
                    firk_marks marks)
{
    if (!stage->system.linear && tableau != stage->system.tableau)
        stage->reuse.has_jacobian = false; /* each coupled matrix holds its own */
    stage->system.tableau = tableau;
    stage->system.scheme = scheme;
    stage->marks = marks;
}

void firk_stage_names(const firk_stage *stage, const char **system, const char **linear)
{
    const firk_system *in_use = &stage->system;

    *system = *linear = NULL;
    if (!in_use->ops)
        return;
    *system = in_use->ops->name;
    if (in_use->linear)
        *linear = firk_linear_get_traits(in_use->linear)->name;
    else if (in_use->kronecker)
        *linear = firk_kronecker_name(in_use->kronecker);
}

firk_status firk_stage_derivative(firk_stage *stage, double t, firk_block y, firk_block out)
{
    FIRK_TRY(firk_model_rhs(stage->system.model, t, y, out));
    FIRK_TRY(firk_check_rhs(stage->system.model, t, out));
    return stage->mass_solver ? firk_mass_solve(stage->mass_solver, 1, out) : FIRK_OK;
}
