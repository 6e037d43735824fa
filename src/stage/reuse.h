/*
 * When to take a new Jacobian and new factors, and how long a step the iteration can bear.
 *
 * The rate of convergence is modelled as theta = theta_0 + c h (Gustafsson and Soderlind 1997). The
 * slope c is measured with a fresh Jacobian, and limits the step. The rest, theta_0, comes from the
 * Jacobian's age, and no shorter step cures it. The iterations that it wastes are added up with the
 * time lost to steps held short for the sake of their factors. Once that regret would have paid for
 * new ones, they are renewed: the rent-or-buy rule.
 */
#ifndef FIRK_STAGE_REUSE_H
#define FIRK_STAGE_REUSE_H

#include "stage/work.h"

/* Starts out zeroed. */
typedef struct {
    firk_work_model work;
    bool has_jacobian;
    bool jacobian_is_fresh; /* taken for the attempt in hand */
    bool renew;             /* the next attempt starts with both new */
    bool is_checked;        /* the preconditioner has been measured since its set-up */
    int failures;           /* in a row, with a fresh Jacobian */

    double slope;        /* c, over the system's best rate: the inverse of the longest step */
    double failed_slope; /* the least that recent failures allow for it */
    double fresh_rate;   /* theta with the last fresh Jacobian */
    double iterations;   /* of the last solve; 0 before the first, and after a jump in f */
    double factor_regret, jacobian_regret;
    bool was_fresh;             /* in the last solve that converged */
    double first_waste;         /* the iterations that a Jacobian's second step has lately wasted */
    double follower_iterations; /* their mean with the last fresh Jacobian */
} firk_reuse;

/* The stage values at which Jacobians may be taken, and f there. */
typedef struct {
    double t;
    firk_block x, Y, f, weights;
    firk_block Yp; /* for a residual */
} firk_stage_points;

/* Makes the system ready for system->h, with as little new work as pays. */
firk_status firk_reuse_prepare(firk_reuse *reuse, firk_system *system,
                               const firk_stage_points *points);

/* Accounts for a solve that converged. A rate of 0 was too fast to measure. */
void firk_reuse_succeeded(firk_reuse *reuse, const firk_system *system, int iterations,
                          double rate);

/* Whether the solve in hand, with its error still `excess` times too large, should get new ones. */
bool firk_reuse_should_renew(firk_reuse *reuse, const firk_system *system, double excess,
                             double rate);

/* Accounts for one that failed with a fresh Jacobian. */
void firk_reuse_failed(firk_reuse *reuse, const firk_system *system);

/* As firk_stage_hold_step. */
double firk_reuse_step(firk_reuse *reuse, const firk_system *system, double h);

#endif
