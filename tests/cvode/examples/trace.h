/* What the recorder writes for each return of CVode at a time that the steps did not choose. */
#ifndef FIRK_TESTS_CVODE_TRACE_H
#define FIRK_TESTS_CVODE_TRACE_H

/* Followed by `size` doubles of the solution, and as many of the example's own error weights. */
typedef struct {
    long by_firk; /* the CVode that was called lies in libfirk_cvode */
    long run;     /* counts CVodeInit and CVodeReInit */
    long flag, size;
    long steps, rhs_evals, setups;
    double t;
    double seconds;    /* of CPU time inside CVode, in this run */
    double tightening; /* the factor on the tolerances */
} trace_entry;

#endif
