/* Solves the stage equations of one step, in any form. Others see only this and follower.h. */
#ifndef FIRK_STAGE_STAGE_H
#define FIRK_STAGE_STAGE_H

#include "base/vector.h"
#include "linear/linear.h"
#include "linear/mass_solver.h"
#include "method/scheme.h"
#include "stage/thresholds.h"

typedef enum {
    FIRK_SYSTEM_AUTO,
    FIRK_SYSTEM_SPLIT,
    FIRK_SYSTEM_SINGLE,
    FIRK_SYSTEM_COUPLED
} firk_system_kind;

typedef enum {
    FIRK_STOP_CORRECTION,
    FIRK_STOP_RESIDUAL
} firk_stop_rule;

/* All zeros are the defaults. */
typedef struct {
    firk_form form;
    firk_stop_rule stop;
    firk_system_kind system;
    bool jacobian_per_stage; /* for the coupled system */
    bool rhs_on_threads;     /* f may be called for several stages at a time */
    firk_linear_settings linear;
    double stage_tolerance;   /* the solve error allowed, in tolerances; 0 for automatic */
    double alpha, beta;       /* the declared class of f */
    firk_block inner_product; /* its weights, if the block exists */
    int followers;            /* that share the factors: see follower.h */
} firk_stage_settings;

/* Whether the settings leave only the coupled system for a built-in method. */
static inline bool firk_asks_for_coupled(const firk_stage_settings *settings)
{
    return settings->system == FIRK_SYSTEM_COUPLED || settings->jacobian_per_stage;
}

typedef struct firk_stage firk_stage;

/* Borrows the model and the settings. For at most `capacity` stages. */
firk_status firk_stage_create(firk_stage **stage, firk_model *model,
                              const firk_stage_settings *settings, int capacity, bool builtin);
/* Accepts NULL. */
void firk_stage_destroy(firk_stage *stage);

/* Forgets Jacobian, factors and rates. */
void firk_stage_reset(firk_stage *stage);
/* After a jump in f: forgets the rates only. */
void firk_stage_break(firk_stage *stage);

/* Borrows a tableau for the solves that follow. scheme is NULL for a user's. */
void firk_stage_use(firk_stage *stage, const firk_tableau *tableau, const firk_scheme *scheme,
                    firk_marks marks);

typedef struct {
    double t, h;
    firk_block u, weights;
    double size;         /* the weighted norm of u, which sets the level of rounding */
    double tolerance;    /* for the solve error, in the weighted norm; 0 means to rounding */
    bool fixed;          /* no shorter step will be tried, so go on as long as there is hope */
    int min_iterations;  /* before corrections that grow mean divergence */
    double gain;         /* of the form at this step, to stop on the residual; else 0 */
    firk_block injected; /* a residual to leave in the equations, if the block exists */
} firk_stage_task;

typedef enum {
    FIRK_RESULT_OF_SLOPES, /* u + b'x, for the slopes that the solve leaves */
    FIRK_RESULT_OF_FORM,   /* by the form's formula, from the iterate before those */
    FIRK_RESULT_OF_PAIR    /* u + b'x too, because rounding would spoil the form's */
} firk_result_source;

typedef struct {
    int iterations;
    firk_result_source source;
    double error;         /* an estimate of what is left, in the weighted norm */
    double bound;         /* gain ||r||, or infinity */
    bool certified;       /* the bound is within the tolerance */
    bool stale;           /* after FIRK_RETRY: an old Jacobian is to blame, and not the step size */
    sunindextype culprit; /* and the row with the largest residual, or -1 if that is unknown */
} firk_stage_report;

/* The s slopes x: the starting values going into a solve, and the last iterate coming out. */
firk_block firk_stage_slopes(const firk_stage *stage);

/* Solves for the slopes, and writes the result of the step. */
firk_status firk_stage_solve(firk_stage *stage, const firk_stage_task *task, firk_block result,
                             firk_stage_report *report);

/* The same from zeros and a new Jacobian, and with no effect on the control of later solves. */
firk_status firk_stage_trial(firk_stage *stage, const firk_stage_task *task, firk_block result);

/* The step of an explicit tableau. No residual is left, so all forms agree. */
firk_status firk_stage_explicit(firk_stage *stage, const firk_stage_task *task, firk_block result);

/* out = y'(t) = inv(M) f(t, y), for a mass matrix that is not singular. */
firk_status firk_stage_derivative(firk_stage *stage, double t, firk_block y, firk_block out);

/*
 * Filters one column d into two, with the factors of the last solve. Both tend to -inv(J) d in
 * stiff components. In the others the first is inv(*shift M) d, and the second vanishes. For a
 * built-in method. With an iterative solver, a stiffly accurate one gets zeros for the second.
 */
firk_status firk_stage_filter(firk_stage *stage, firk_block d, firk_block out, double *shift);

/* For a user's tableau: leaves the stiff part of one column, or sets it to 0 if it is explicit. */
firk_status firk_stage_stiff_part(firk_stage *stage, firk_block d);

/* The magnitude of the longest step at which the iteration is expected to converge well. */
double firk_stage_longest_step(const firk_stage *stage);

/* The step to take in place of h, if keeping the factors is worth a different one. */
double firk_stage_hold_step(firk_stage *stage, double h);

/* Cost estimates, in the units of firk_linear_costs. They need a solve that has succeeded. */
typedef struct {
    double step;   /* its iterations, its error estimate and its share of the factors */
    double change; /* of changing to this stage count */
} firk_stage_costs;

/* For a step with s stages that takes so many iterations. Infinite beyond the most stages. */
firk_stage_costs firk_stage_estimate_costs(firk_stage *stage, int s, double iterations);

typedef struct {
    int capacity;
    int most_stages; /* that are worth trying first */
    bool iterative;
    const char *system, *linear; /* the names of those in use; NULL before there are any */
} firk_stage_traits;

firk_stage_traits firk_stage_get_traits(const firk_stage *stage);

/* Whether the last solve had multigrid or a preconditioner in place of a linear solver. */
bool firk_stage_is_approximate(const firk_stage *stage);

/* NULL for the coupled system. */
firk_linear *firk_stage_linear(firk_stage *stage);
/* NULL for M = I. */
firk_mass_solver *firk_stage_mass_solver(firk_stage *stage);

#endif
