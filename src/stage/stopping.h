/* Judges the progress of a Newton iteration from its norms alone. */
#ifndef FIRK_STAGE_STOPPING_H
#define FIRK_STAGE_STOPPING_H

/* Norms are weighted, so that 1 is the user's tolerance. */
typedef struct {
    double tolerance;
    double rounding; /* corrections this small are noise */
    double doubt;    /* the least rate to believe from one ratio alone */
    int grace;       /* the first iterations, which are not held against it */
    int limit;       /* on the iterations with one Newton matrix */

    int count;     /* the iterations so far with this matrix */
    double size;   /* of the last correction */
    double ratio;  /* of the last two */
    double rate;   /* the contraction expected from here on; a guess until count is 2 */
    double excess; /* of the result over what its form allows; 0 if the form has no test */
} firk_progress;

typedef enum {
    FIRK_ITERATE,
    FIRK_CONVERGED,
    FIRK_AT_ROUNDING, /* the pair has converged, but rounding keeps the form's test from passing */
    FIRK_TOO_SLOW,
    FIRK_DIVERGED
} firk_verdict;

/* Takes in the size of one more correction, and the excess of the iterate that it corrected. */
firk_verdict firk_judge(firk_progress *progress, double size, double excess);

#endif
