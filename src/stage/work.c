#include "stage/work.h"

#include <math.h>

/* Nanoseconds for the stage transformations of one iteration: per s^2 n, and per call. */
static const double transformation_cost = 0.25;
static const double call_cost = 60;

/* And per s n, where the vectors come from memory. */
static const double traffic_cost = 1.5;

/* The work of a step besides its iterations and factors, in iterations without f. Also a first's.
 */
static const double step_overhead = 4;

/* The blended iteration takes this many times the iterations of the split one, as measured. */
static const double blended_iterations = 1.8;

/* Split is not chosen if its factors are both this many times single's and this large. */
static const double max_memory_ratio = 3.5;
static const double negligible_bytes = 8e6;

static double iteration_factor(const firk_system_ops *ops)
{
    return ops->needs_exact_h ? 1 : blended_iterations;
}

/*
 * Factors that cost more than a step are kept for several. The rent-or-buy rule then spends about
 * the geometric mean of the two on each, and the less the farther the step may drift.
 */
static double step_cost(const firk_work *work, double split_iterations)
{
    const double setup = work->jacobian + work->factor;
    const double rest = split_iterations * iteration_factor(work->ops) * work->iteration +
                        step_overhead * (work->iteration - work->rhs);

    return rest + firk_min(setup, 0.5 * sqrt(setup * rest)) / work->ops->drift;
}

double firk_step_cost(const firk_system *system, const firk_work *work, double iterations)
{
    return step_cost(work, iterations / iteration_factor(system->ops));
}

static firk_work estimate(const firk_system *system, int s, const firk_system_ops *ops,
                          double *bytes)
{
    const bool split = ops->needs_exact_h;
    const firk_linear_costs costs = firk_linear_get_costs(system->linear, s, split);
    const firk_space *space = &system->model->space;
    const double per_row =
        firk_max(transformation_cost * s, firk_is_large(space) ? traffic_cost : 0) * s;
    const double vectors = call_cost + per_row * (double)space->stride;

    const int threads = system->threads.shells ? system->model->space.threads : 1;
    const int rounds = (s + threads - 1) / threads;
    const double rhs = rounds * costs.rhs;
    const double solves =
        ops == &firk_one_level_system ? s * costs.precondition : (split ? 1 : 2) * costs.solve;

    *bytes = costs.bytes;
    return (firk_work){ops,
                       costs.jacobian,
                       costs.factor,
                       (1 + system->settings->followers) * (rhs + solves + vectors),
                       costs.solve + costs.rhs,
                       rhs};
}

static const firk_system_ops *single_system(const firk_system *system)
{
    if (system->one_level)
        return &firk_one_level_system;
    return firk_system_is_iterative(system) ? &firk_iterative_system : &firk_single_system;
}

static firk_work choose_system(const firk_system *system, int s, double iterations)
{
    const firk_stage_settings *settings = system->settings;
    double single_bytes = 0;
    double split_bytes = 0;
    const firk_work single = estimate(system, s, single_system(system), &single_bytes);

    if (settings->system == FIRK_SYSTEM_SINGLE ||
        !firk_linear_get_traits(system->linear)->complex_shifts)
        return single;
    if (firk_linear_get_traits(system->linear)->approximate)
        return estimate(system, s, &firk_approximate_system, &split_bytes);
    const firk_work split = estimate(system, s, &firk_split_system, &split_bytes);
    if (settings->system == FIRK_SYSTEM_SPLIT)
        return split;
    if (split_bytes > firk_max(max_memory_ratio * single_bytes, negligible_bytes) ||
        (settings->linear.max_bytes > 0 && split_bytes > settings->linear.max_bytes))
        return single;
    return step_cost(&split, iterations) <= step_cost(&single, iterations) ? split : single;
}

const firk_work *firk_work_of(firk_work_model *model, const firk_system *system, int s)
{
    /* The coupled system is for reference, not for speed: its factors count as one iteration. */
    static const firk_work coupled = {&firk_coupled_system, .factor = 1, .iteration = 1};

    if (!system->linear)
        return &coupled;
    /* The cost of an inexact solve moves with the step. */
    if (!model->by_stages[s].ops || firk_linear_is_inexact(system->linear))
        model->by_stages[s] =
            choose_system(system, s, model->iterations > 0 ? model->iterations : step_overhead);
    return &model->by_stages[s];
}

void firk_work_observe(firk_work_model *model, const firk_system *system, int iterations)
{
    const double seen = iterations / iteration_factor(system->ops);

    model->iterations = model->iterations > 0 ? 0.5 * (model->iterations + seen) : seen;
}

void firk_work_review(firk_work_model *model, const firk_system *system, bool new_pattern)
{
    const int s = system->tableau->s;

    if (!system->linear || (!new_pattern && !model->by_stages[s].ops))
        return;
    const firk_work *kept = &model->by_stages[s];
    const firk_linear_costs costs =
        new_pattern ? (firk_linear_costs){0}
                    : firk_linear_get_costs(system->linear, s, kept->ops->needs_exact_h);

    if (new_pattern || costs.solve + costs.rhs != kept->revisable)
        *model = (firk_work_model){.iterations = model->iterations};
}
