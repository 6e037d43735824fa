/* For linear=auto: whether multigrid or a direct solver does a problem's work in less time. */
#ifndef FIRK_LINEAR_CONTEST_H
#define FIRK_LINEAR_CONTEST_H

#include "linear/direct/forecast.h"

/* Zeroed if there is no contest. Times are in the units of firk_linear_costs. */
typedef struct {
    bool is_open; /* multigrid serves, and a direct solver may take over */
    firk_forecast forecast;
    int threads;
    double max_bytes;
    double work, solves; /* multigrid's, up to the last account */
    double step;         /* a guess at its time for one step */
    double wasted;       /* the time that its refusals have cost */
    int refusals;        /* since its last solve */
    double regret;       /* the time that it has lost to the direct solver lately */
} firk_contest;

/* Opens it if multigrid promises to be faster for this pattern, or the only one to fit. */
firk_status firk_contest_open(firk_contest *contest, firk_model *model, const firk_pattern *pattern,
                              const firk_linear_settings *settings);

/*
 * Takes account of multigrid's work so far, before a set-up for so many stages, or after one that
 * it has refused. True if the direct solver should take over.
 */
bool firk_contest_is_lost(firk_contest *contest, const firk_model *model, double work, int stages,
                          bool refused);

#endif
