/* One solver's run through the outputs of one stress case. */
#ifndef FIRK_STRESS_ATTEMPT_H
#define FIRK_STRESS_ATTEMPT_H

#include "problems/stress/stress.h"
#include "solvers/solver.h"

typedef enum {
    VERDICT_RIGHT,
    VERDICT_WRONG, /* an output was returned as a success, over STRESS_WRONG tolerances off */
    VERDICT_FAILED
} verdict;

typedef struct {
    trial trial; /* of its work, only the steps and the calls of f are counted */
    const stress_case *c;
    long max_steps;       /* for all outputs together */
    bool fresh_jacobians; /* CVODE takes one in every step */
    int outputs;          /* reached so far */
    double error;         /* the worst, in tolerances; then where it was, and the value there */
    double time, value;
    int component;
} attempt;

/* Runs a->trial.spec, which is firk, CVODE or IDA, on a->c. */
verdict make_attempt(attempt *a, SUNContext context);

/* The time of the next output. */
double next_output(const attempt *a);

/* Judges the trial's state as that output. Returns false after the last, or a wrong one. */
bool take_output(attempt *a);

/* What remains of max_steps, but at least 1, since solvers read 0 as no limit or a default. */
long steps_left(const attempt *a);

/* These return false after a failure, with the cause in the trial. */
bool attempt_with_cvode(attempt *a);
bool attempt_with_ida(attempt *a);

#endif
