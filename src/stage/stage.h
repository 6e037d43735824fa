/* Solves the stage equations of one step, in any form. */
#ifndef FIRK_STAGE_STAGE_H
#define FIRK_STAGE_STAGE_H

#include "linear/mass_solver.h"
#include "stage/reuse.h"

#include <math.h>

/* Filled by firk_stage_init, and not moved afterwards. */
typedef struct {
    firk_system system;
    firk_reuse reuse;
    firk_mass_solver *mass_solver; /* NULL for M = I */
    firk_marks marks;
    double rate; /* of convergence in the last solve that measured one */

    firk_block x;        /* the slopes: the starting values going in, the last iterate coming out */
    firk_block Y, f;     /* the stage values u + A x, and f there */
    firk_block scratch;  /* two columns */
    firk_block residual; /* two columns a stage, for stop=residual */
} firk_stage;

typedef struct {
    double t, h;
    firk_block u, weights;
    double size;         /* the weighted norm of u, which sets the level of rounding */
    double tolerance;    /* for the solve error, in the weighted norm; 0 means to rounding */
    bool persistent;     /* no shorter step will be tried, so go on as long as there is hope */
    int grace;           /* first corrections that may grow without meaning divergence */
    double gain;         /* of the form at this step, to stop on the residual; else 0 */
    firk_block injected; /* a residual to leave in the equations, if the block exists */
} firk_stage_task;

typedef struct {
    int iterations;
    double room;    /* the step at which it would converge at its best rate, over the one taken */
    bool lags;      /* the result belongs to the iterate before x */
    double bound;   /* gain ||r||, or infinity */
    bool certified; /* the bound is within the tolerance */
    double cut;     /* after FIRK_RETRY, the factor by which to shorten the step */
} firk_stage_report;

/* A report of nothing. A failure that tells no better, as in a callback, quarters the step. */
static inline firk_stage_report firk_blank_report(void)
{
    return (firk_stage_report){.room = INFINITY, .bound = INFINITY, .cut = 0.25};
}

/* Whether the settings leave only the coupled system for a built-in method. */
static inline bool firk_asks_for_coupled(const firk_stage_settings *settings)
{
    return settings->system == FIRK_SYSTEM_COUPLED || settings->jacobian_per_stage;
}

/* For at most `capacity` stages. firk_stage_free accepts a zeroed or half-built stage. */
firk_status firk_stage_init(firk_stage *stage, firk_model *model,
                            const firk_stage_settings *settings, int capacity, bool builtin);
void firk_stage_free(firk_stage *stage);

/* Forgets Jacobian, factors and rates. */
void firk_stage_reset(firk_stage *stage);

/* Borrows a tableau for the solves that follow. scheme is NULL for a user's. */
void firk_stage_use(firk_stage *stage, const firk_tableau *tableau, const firk_scheme *scheme,
                    firk_marks marks);

/* Iterates from stage->x, and writes the result of the step by the form's own formula. */
firk_status firk_stage_solve(firk_stage *stage, const firk_stage_task *task, firk_block result,
                             firk_stage_report *report);

/* The names of the system and the back end in use, or NULL before there are any. */
void firk_stage_names(const firk_stage *stage, const char **system, const char **linear);

/* out = y'(t) = inv(M) f(t, y), for a mass matrix that is not singular. */
firk_status firk_stage_derivative(firk_stage *stage, double t, firk_block y, firk_block out);

#endif
