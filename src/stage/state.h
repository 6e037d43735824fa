/* What the parts of the stage solver share. */
#ifndef FIRK_STAGE_STATE_H
#define FIRK_STAGE_STATE_H

#include "stage/evidence.h"
#include "stage/reuse.h"

struct firk_stage {
    firk_system system;
    firk_reuse reuse;
    firk_evidence evidence;
    firk_mass_solver *mass_solver; /* NULL for M = I */
    firk_marks marks;

    firk_block x, Y, f;  /* the slopes, the stage values u + A x, and firk_model_at there */
    firk_block last_f;   /* f at the iterate before */
    firk_block Yp;       /* for a residual: x / h where f was taken, and then Y there */
    firk_block scratch;  /* two columns */
    firk_block residual; /* two columns a stage, for stop=residual */
};

#endif
