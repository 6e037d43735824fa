/* Times one solver on one problem at one tolerance, in a process of its own. */
#ifndef FIRK_SWEEP_MEASURE_H
#define FIRK_SWEEP_MEASURE_H

#include "sweep/results.h"

typedef struct {
    bool cpu_clock;
    double time_limit;   /* seconds on that clock */
    double memory_limit; /* bytes that a run may allocate */
} timing;

typedef struct {
    outcome outcome;
    char message[MESSAGE_SIZE];
    double digits;
    double seconds;      /* for one integration, with the solver's creation and destruction */
    double core_seconds; /* of those, in f, the Jacobian, KLU and the preconditioner; or NaN */
    double peak_bytes;   /* what the run added to the process's memory, code apart; or NaN */
    long work[WORK_KINDS];
} measurement;

/* y receives the problem's results, unless it is NULL. A crash or a hang is a failed run. */
measurement measure(const problem *p, const solver_spec *spec, double rtol, timing rules,
                    double *y);

#endif
