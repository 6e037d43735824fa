/* Test solves, by which factors without pivoting, or in single precision, earn their trust. */
#ifndef FIRK_LINEAR_DIRECT_VERIFICATION_H
#define FIRK_LINEAR_DIRECT_VERIFICATION_H

#include "linear/direct/panels.h"

/* Whether they solve one system with the group's matrix to a small backward error in every row. */
bool firk_panels_verify(firk_panels *panels, const firk_pencil *pencil, const firk_shifts *group);

/* For single precision: whether they find a solution of the size of the tolerances to a thousandth.
 */
bool firk_panels_verify_single(firk_panels *panels, const firk_pencil *pencil,
                               const firk_shifts *group, const double *tolerances);

#endif
