/*
 * The forms (3.8) of Hundsdorfer and Spijker (1987), read off the pair (x, Y) that Newton's method
 * iterates on. The unknown z_i of a 'v' stage is Y_i - u and its slope is F_i = h inv(M) f(Y_i).
 * The unknown of an 's' stage is x_i, which is its slope too. With w = A slopes,
 *
 *     r_i = z_i - w_i  ('v'),    r_i = z_i - F_i(w_i)  ('s'),    result = u + sum_i b_i slope_i.
 *
 * With all stages 'v' that is (3.6), with all 's' (3.7), and with the marks svs (3.18).
 * All functions here need stage->f = f(Y).
 */
#ifndef FIRK_STAGE_FORM_H
#define FIRK_STAGE_FORM_H

#include "stage/state.h"

static inline bool firk_is_value_stage(const firk_stage *stage, int i)
{
    return stage->marks >> i & 1U;
}

firk_status firk_form_result(firk_stage *stage, const firk_stage_task *task, firk_block result);

/* ||r||, in the inner product in which steps are certified. */
firk_status firk_form_residual(firk_stage *stage, const firk_stage_task *task, double *norm);

/* The norm of `count` columns in that inner product. Overwrites the system's work block. */
firk_status firk_certified_norm(firk_stage *stage, int count, firk_block v, double *norm);

#endif
