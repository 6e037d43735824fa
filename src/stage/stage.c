/* The life of a stage solver, and what others may ask of it. */
#include "stage/state.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static firk_status create_linear(firk_system *system, bool builtin)
{
    const firk_stage_settings *settings = system->settings;
    firk_error *error = &system->model->error;
    const bool open = settings->system == FIRK_SYSTEM_AUTO;

    if (system->model->implicit && (!builtin || firk_asks_for_coupled(settings)))
        return firk_fail(
            error, FIRK_ERR_UNSUPPORTED,
            "a residual needs method=radau or method=lobatto, and system=split or system=single");
    if (settings->system == FIRK_SYSTEM_COUPLED ||
        (open && (!builtin || settings->jacobian_per_stage)))
        return FIRK_OK;
    if (!builtin)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED, "a user's tableau needs system=coupled");
    if (settings->jacobian_per_stage)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED, "jacobians=per-stage needs system=coupled");

    firk_linear_settings linear = settings->linear;
    linear.may_split = linear.may_approximate = settings->system != FIRK_SYSTEM_SINGLE;
    linear.may_round = true;
    FIRK_TRY(firk_linear_create(&system->linear, system->model, &linear));
    const firk_linear_traits *traits = firk_linear_get_traits(system->linear);
    if (settings->system == FIRK_SYSTEM_SPLIT && !traits->complex_shifts)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "system=split needs complex shifts, which the linear solver (%s) cannot "
                         "take; use system=single",
                         traits->name);
    return FIRK_OK;
}

static firk_status build(firk_stage *stage, bool builtin)
{
    firk_system *system = &stage->system;
    firk_model *model = system->model;
    const firk_space *space = &model->space;
    const int s = system->capacity;
    const int work = s + FIRK_SPARE_WORK;
    const int residual = system->settings->stop == FIRK_STOP_RESIDUAL ? 2 * s : 0;

    FIRK_TRY(create_linear(system, builtin));
    if (system->settings->rhs_on_threads && !model->implicit)
        FIRK_TRY(firk_stage_threads_init(&system->threads, model, s));
    if (model->mass && !model->implicit)
        FIRK_TRY(firk_mass_solver_create(&stage->mass_solver, model,
                                         system->settings->linear.max_bytes));

    FIRK_TRY(firk_block_alloc(
        space, 5 * s + FIRK_EVIDENCE_COLUMNS + 2 + work + residual + (model->implicit ? 2 * s : 0),
        &stage->x, &model->error));
    stage->Y = firk_column(space, stage->x, s);
    stage->f = firk_column(space, stage->Y, s);
    stage->last_f = firk_column(space, stage->f, s);
    stage->evidence.allowance = firk_column(space, stage->last_f, s);
    stage->evidence.hides_equations = firk_may_hide_equations(model);
    stage->evidence.floor = firk_column(space, stage->evidence.allowance, 1);
    stage->scratch = firk_column(space, stage->evidence.floor, 1);
    system->work = firk_column(space, stage->scratch, 2);
    system->defect = firk_column(space, system->work, work);
    stage->residual = firk_column(space, system->defect, s);
    if (model->implicit)
        stage->Yp = firk_column(space, stage->residual, residual);
    return FIRK_OK;
}

firk_status firk_stage_create(firk_stage **stage, firk_model *model,
                              const firk_stage_settings *settings, int capacity, bool builtin)
{
    *stage = calloc(1, sizeof **stage);
    if (!*stage)
        return firk_no_memory(&model->error, "the stage solver");
    (*stage)->system = (firk_system){.model = model,
                                     .settings = settings,
                                     .capacity = capacity,
                                     .tightening = 1,
                                     .weak_step = DBL_MAX / 2};

    const firk_status status = build(*stage, builtin);
    if (status != FIRK_OK) {
        firk_stage_destroy(*stage);
        *stage = NULL;
    }
    return status;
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

void firk_stage_destroy(firk_stage *stage)
{
    if (!stage)
        return;
    firk_linear_destroy(stage->system.linear);
    free_coupled(&stage->system);
    firk_mass_solver_destroy(stage->mass_solver);
    firk_block_free(&stage->system.anderson.history);
    firk_stage_threads_free(&stage->system.threads);
    firk_block_free(&stage->x);
    free(stage);
}

void firk_stage_break(firk_stage *stage)
{
    stage->reuse.iterations = stage->reuse.slope = stage->reuse.failed_slope =
        stage->evidence.floor_share = 0;
}

void firk_stage_reset(firk_stage *stage)
{
    if (stage->system.linear)
        firk_linear_reset(stage->system.linear);
    free_coupled(&stage->system);
    stage->system.ops = NULL;
    stage->reuse = (firk_reuse){0};
    stage->system.tightening = 1;
    stage->system.one_level = stage->system.is_coarse = false;
    stage->system.weak_step = DBL_MAX / 2;
    firk_stage_break(stage);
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

firk_block firk_stage_slopes(const firk_stage *stage)
{
    return stage->x;
}

firk_linear *firk_stage_linear(firk_stage *stage)
{
    return stage->system.linear;
}

firk_mass_solver *firk_stage_mass_solver(firk_stage *stage)
{
    return stage->mass_solver;
}

firk_stage_traits firk_stage_get_traits(const firk_stage *stage)
{
    const firk_system *system = &stage->system;
    const bool iterative = firk_system_is_iterative(system);
    const int most = (iterative ? firk_one_level_system : firk_single_system).most_stages;
    firk_stage_traits traits = {system->capacity, most < system->capacity ? most : system->capacity,
                                .iterative = iterative};

    if (!system->ops)
        return traits;
    traits.system = system->ops->name;
    if (system->linear)
        traits.linear = firk_linear_get_traits(system->linear)->name;
    else if (system->kronecker)
        traits.linear = firk_kronecker_name(system->kronecker);
    return traits;
}

bool firk_stage_is_approximate(const firk_stage *stage)
{
    return stage->system.ops == &firk_approximate_system || stage->system.one_level;
}

firk_status firk_stage_filter(firk_stage *stage, firk_block d, firk_block out, double *shift)
{
    stage->system.accuracy.absolute = 0;
    return stage->system.ops->filter(&stage->system, d, out, shift);
}

double firk_stage_longest_step(const firk_stage *stage)
{
    return stage->reuse.slope > 1 / DBL_MAX ? 1 / stage->reuse.slope : INFINITY;
}

double firk_stage_hold_step(firk_stage *stage, double h)
{
    return firk_reuse_step(&stage->reuse, &stage->system, h);
}

firk_stage_costs firk_stage_estimate_costs(firk_stage *stage, int s, double iterations)
{
    const firk_system *system = &stage->system;

    if (s > system->capacity)
        return (firk_stage_costs){INFINITY, INFINITY};
    const firk_work *work = firk_work_of(&stage->reuse.work, system, s);
    if (s > system->tableau->s && s > work->ops->most_stages)
        return (firk_stage_costs){INFINITY, INFINITY};
    return (firk_stage_costs){firk_step_cost(system, work, iterations),
                              work->ops->needs_exact_h ? work->factor : 0};
}

firk_status firk_stage_derivative(firk_stage *stage, double t, firk_block y, firk_block out)
{
    FIRK_TRY(firk_model_rhs(stage->system.model, t, y, out));
    FIRK_TRY(firk_check_rhs(stage->system.model, t, out));
    return stage->mass_solver ? firk_mass_solve(stage->mass_solver, 1, out) : FIRK_OK;
}
