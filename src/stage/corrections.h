/* Judges the progress of a Newton iteration from the sizes of its corrections. */
#ifndef FIRK_STAGE_CORRECTIONS_H
#define FIRK_STAGE_CORRECTIONS_H

#include <stdbool.h>

/* Norms are weighted, so that 1 is the user's tolerance. */
typedef struct {
    double tolerance;
    double rounding;         /* corrections this small are noise */
    int min_iterations;      /* before corrections that grow mean divergence */
    int undamped_iterations; /* and before those that stall are halved */
    int max_iterations;      /* with one Newton matrix */

    double damping;  /* the share of the next correction to make */
    int count;       /* the iterations so far with this matrix */
    double first;    /* the size of the first correction */
    double size;     /* of the last correction */
    double undamped; /* of what that was a share */
    bool hops;       /* that has grown since the damping began */
    bool contracts;  /* or has just fallen without stalling */
    double ratio;    /* of the last two */
    double rate;     /* the contraction expected from here on; measured once count is 2 */
} firk_progress;

typedef enum {
    FIRK_ITERATE,
    FIRK_CONVERGED,
    FIRK_TOO_SLOW,
    FIRK_DIVERGED
} firk_verdict;

/* Takes in the size of one more correction. */
firk_verdict firk_judge(firk_progress *progress, double size);

/* Whether the last correction was noise, so that no further one can help. */
bool firk_is_at_rounding(const firk_progress *progress);

#endif
