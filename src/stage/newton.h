/*
 * Simplified Newton iteration on the pair (x, Y), with Y = u + A x kept to rounding. All forms
 * share it, so that f is never composed with itself, which makes the iteration on (3.18) itself
 * diverge. A solve is accepted when its corrections have converged (corrections.h), f confirms
 * that (evidence.h), and the form's own result has settled (form.h).
 */
#ifndef FIRK_STAGE_NEWTON_H
#define FIRK_STAGE_NEWTON_H

#include "stage/corrections.h"
#include "stage/state.h"

/* One solve. */
typedef struct {
    firk_stage *stage;
    const firk_stage_task *task;
    firk_stage_report *report;
    firk_block result;
    firk_model *model;
    int s;
    bool certifies;
    double allowed_bound; /* for gain ||r|| */
    double gap;           /* between the form's result and the next iterate's */
    double moved;         /* the size of the correction between last_f and f */
    firk_progress progress;
} firk_newton;

/* Iterates with one Newton matrix until there is a verdict. */
firk_status firk_newton_run(firk_newton *it, firk_verdict *verdict);

/* The pair with M (x - r), where r is what is injected on 's' stages. */
firk_status firk_newton_gather(firk_newton *it, firk_newton_iterate *pair);

/* out = u + b'x */
void firk_newton_result(const firk_newton *it, firk_block out);

#endif
