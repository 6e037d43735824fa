/*
 * One small nonlinear problem with a known solution, set up in many ways that between them use
 * every callback. Any one call of a callback can be made to fail.
 */
#ifndef FIRK_TESTS_SOLVER_SCENARIO_H
#define FIRK_TESTS_SOLVER_SCENARIO_H

#include "solver/fixture.h"

typedef enum {
    CALL_RHS,
    CALL_JACOBIAN,
    CALL_JTIMES_SETUP,
    CALL_JTIMES,
    CALL_PREC_SETUP,
    CALL_PREC_SOLVE,
    CALL_MASS,
    CALL_WEIGHTS,
    CALL_ROOTS,
    CALL_PROJECTION,
    CALL_MONITOR,
    CALLBACKS
} callback;

typedef struct {
    int number;
    long calls[CALLBACKS];
    callback failing;
    long failing_call; /* from 1; 0 for none */
    int flag;
    double gamma; /* of the last preconditioner set-up */
} scenario;

extern const int scenario_count;

/* A run without a solver, or NULL if the family cannot take the scenario. */
run *prepare_scenario(scenario *s, int family);

/* Setting `index` of the scenario, from 0, which creates the solver. FIRK_INTERRUPTED past the
 * last. */
firk_status apply_setting(run *r, int index);

/* All of them. */
void set_up(run *r, const char *options);

/* Advances past any root. Checks each output against the solution, after a failure too. */
firk_status advance_scenario(run *r, double t_out);

#endif
