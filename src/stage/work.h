/* The work model: what a step costs on each system, for each stage count. */
#ifndef FIRK_STAGE_WORK_H
#define FIRK_STAGE_WORK_H

#include "stage/system.h"

/* The costs of one stage count on one system, in the units of firk_linear_costs. */
typedef struct {
    const firk_system_ops *ops;
    double jacobian, factor, iteration;
    double revisable; /* one solve and one call of f, which the linear solver may reckon anew */
    double rhs;       /* the part that is f */
} firk_work;

/* Starts out zeroed. */
typedef struct {
    firk_work by_stages[FIRK_MAX_BUILTIN_STAGES + 1]; /* filled when first needed */
    double iterations; /* their mean in recent solves, as the split system would take them */
} firk_work_model;

/* The cheapest system for s stages, and its costs. Needs a Jacobian. */
const firk_work *firk_work_of(firk_work_model *model, const firk_system *system, int s);

/* The cost of a step that takes so many iterations on the system in use, if moved to `work`. */
double firk_step_cost(const firk_system *system, const firk_work *work, double iterations);

/* Accounts for a solve that converged. */
void firk_work_observe(firk_work_model *model, const firk_system *system, int iterations);

/* Drops the costs if the linear solver has revised its own, as after a change of back end. */
void firk_work_review(firk_work_model *model, const firk_system *system, bool new_pattern);

#endif
