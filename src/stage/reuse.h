/*
 * When to take a new Jacobian and new factors, and which system to factor. Old factors cost extra
 * iterations and shorter steps; that regret is added up, and they are renewed once it would have
 * paid for new ones. Whatever comes, this spends at most twice what hindsight would.
 */
#ifndef FIRK_STAGE_REUSE_H
#define FIRK_STAGE_REUSE_H

#include "stage/system.h"

/* The work of one stage count on one system, in the units of firk_linear_costs. */
typedef struct {
    const firk_system_ops *ops;
    double jacobian, factor, iteration;
} firk_work;

/* Starts out zeroed. */
typedef struct {
    firk_work work[FIRK_MAX_BUILTIN_STAGES + 1]; /* by stage count; filled when first needed */
    bool has_jacobian;
    bool jacobian_is_fresh; /* taken for the attempt in hand */

    bool renew;        /* the next attempt starts with both new */
    int failures;      /* in a row, with a fresh Jacobian */
    double fresh_rate; /* of convergence, when the factors were new */
    double iterations; /* of the last solve; 0 before the first, and after a jump in f */
    double factor_regret, jacobian_regret;
} firk_reuse;

/* The stage values at which Jacobians may be taken, and f there. */
typedef struct {
    double t;
    firk_block Y, f, weights;
} firk_iterate;

/* Makes the system ready for system->h, with as little new work as pays. */
firk_status firk_reuse_prepare(firk_reuse *reuse, firk_system *system, const firk_iterate *iterate);

/* Accounts for a solve that converged. */
void firk_reuse_succeeded(firk_reuse *reuse, const firk_system *system, int iterations,
                          double rate);

/* The step to take in place of h, if keeping the factors is worth a different one. */
double firk_reuse_step(firk_reuse *reuse, const firk_system *system, double h);

/* The best system for s stages, and its prices. Needs a Jacobian and a built-in method. */
const firk_work *firk_reuse_work(firk_reuse *reuse, const firk_system *system, int s);

#endif
