/*
 * check_jacobian=on. Directions that move many unknowns at once find suspect rows, bisection finds
 * their columns, and a close look at that one entry gives the verdict. Only the last must be sure.
 */
#ifndef FIRK_SOLVER_AUDIT_H
#define FIRK_SOLVER_AUDIT_H

#include "model/model.h"

typedef struct {
    firk_model *model;
    double t, h;     /* h is the magnitude of the next step, or 0 */
    firk_block y, f; /* a point near the state, and f there */
    double *size;    /* of each unknown, and its sign: a move by a positive multiple avoids 0 */
    firk_block moved, f_moved; /* work space */
    firk_block yp; /* for a residual, f stands for F(t, ., yp + cj (. - y)), whose Jacobian is A */
    double cj;
} firk_audit;

/* f_moved = f(t, moved). False if f declines or fails, which off the solution is no fault. */
bool firk_audit_rhs(const firk_audit *audit);

/* Whether df_i/dy_j is certainly not what is claimed. If so, *found is what it is. */
bool firk_audit_refutes(const firk_audit *audit, sunindextype i, sunindextype j, double claimed,
                        double *found);

#endif
