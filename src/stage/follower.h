/*
 * A follower is a linear system that has the stage equations of the step just solved, with other
 * values: a sensitivity. It is iterated with the step's own Newton matrix, on its true residual.
 */
#ifndef FIRK_STAGE_FOLLOWER_H
#define FIRK_STAGE_FOLLOWER_H

#include "stage/anderson.h"
#include "stage/stage.h"

/* Starts out zeroed. Others may read it, and write only f. */
typedef struct {
    firk_block Y, f;   /* the stage values u + A x, and the right-hand side there */
    firk_block last_f; /* at the iterate before */
    int count;         /* the corrections so far */
    double size;       /* of the last one, in the weighted norm */
    bool converged;

    firk_block x, u, weights; /* borrowed */
    double ratio, rounding;
    firk_anderson anderson;
    firk_block columns;
} firk_follower;

firk_status firk_follower_init(firk_follower *follower, firk_model *model);
void firk_follower_free(firk_follower *follower);

/* Starts from the slopes x, which the corrections then improve in place. */
void firk_follower_begin(firk_follower *follower, const firk_stage *stage, firk_block x,
                         firk_block u, firk_block weights);

/*
 * One correction, once f has been filled. FIRK_RETRY if the iteration will not converge; in a
 * `fixed` step it is given longer.
 */
firk_status firk_follower_correct(firk_follower *follower, firk_stage *stage, bool fixed);

/* As firk_stage_filter, for a follower with these weights. */
firk_status firk_follower_filter(firk_stage *stage, firk_block d, firk_block weights,
                                 firk_block out, double *shift);

/* After a failure to converge: asks for a new Jacobian, and says whether the old one was to blame.
 */
bool firk_follower_failed(firk_stage *stage);

/* After all have converged: charges an old Jacobian with their mean number of iterations. */
void firk_followers_succeeded(firk_stage *stage, double iterations);

#endif
