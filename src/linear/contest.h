/* For linear=auto: whether multigrid or a direct solver does a problem's work in less time. */
#ifndef FIRK_LINEAR_CONTEST_H
#define FIRK_LINEAR_CONTEST_H

#include "linear/direct/forecast.h"

/* What the course of a run has shown. Starts out zeroed. */
typedef struct {
    double regret; /* the time that the solver at work has lost to the other lately */

    /* While multigrid serves. */
    double work;   /* its own, up to the last account, */
    int solves;    /* and its solves since */
    double wasted; /* the time that its refusals have cost */
    int refusals;  /* since its last solve */
    bool on_trial; /* it has replaced factors, and not yet solved */

    /* While factors serve. */
    int defeats;       /* of multigrid, */
    double lost_shift; /* and the shift at the last one */
    double shift;      /* the present one */
} firk_account;

/* Zeroed if there is no contest. Times are in the units of firk_linear_costs. */
typedef struct {
    bool is_open;               /* either may serve, and the other take over */
    bool starts_with_multigrid; /* which promises to be faster for this pattern */
    firk_forecast forecast;
    double entries;
    int threads;
    double max_bytes;
    firk_account account;
} firk_contest;

/* Opens it if multigrid could be faster for this pattern. */
firk_status firk_contest_open(firk_contest *contest, firk_model *model, const firk_pencil *pencil,
                              const firk_linear_settings *settings);

/*
 * Takes account of multigrid's work so far, before a set-up at these shifts, or after one that it
 * has refused. True if the direct solver should take over, for which the account is then ready.
 */
bool firk_contest_wants_factors(firk_contest *contest, double work, const firk_shifts *shifts,
                                bool refused);

/* These take account of a direct solver's time, for one real shift unless `split`. */
void firk_contest_note_factors(firk_contest *contest, const firk_shifts *shifts, double time);
void firk_contest_note_solve(firk_contest *contest, bool split, double time);

/* True if multigrid should take over, for which the account is then ready. */
bool firk_contest_wants_multigrid(firk_contest *contest);

#endif
