/* What the files for quadratures and sensitivities share. */
#ifndef FIRK_SUNDIALS_COMMON_PACKAGE_PARTS_H
#define FIRK_SUNDIALS_COMMON_PACKAGE_PARTS_H

#include "package.h"

/* These report, and return the flag for a missing part, unless it has been made; or is switched on.
 */
int sun_need_part(const sun_memory *mem, firk_part part, const char *function);
int sun_need_active(const sun_memory *mem, firk_part part, const char *function);

/* After the solver has been asked to start a part with `count` vectors. */
int sun_part_started(sun_memory *mem, firk_part part, int count, firk_status status,
                     const char *function);

/* Takes the part from the solver, and with `forgets` from the handle too. */
void sun_stop_part(sun_memory *mem, firk_part part, bool forgets);

int sun_get_part_count(const sun_memory *mem, firk_part part, firk_count which, long *out,
                       const char *function);

/* Lends the sensitivities at the end of the last step. */
int sun_lend_sensitivities(sun_memory *mem, N_Vector **s, const char *function);

/* Refuses a nonlinear solver that is NULL, or not for the mode of the sensitivities. */
int sun_check_nonlinear_solver(const sun_memory *mem, SUNNonlinearSolver solver, int mode,
                               const char *function);

/* Each package defines these. The first two call the program's; data is the handle. */
int sun_call_integrand(double t, N_Vector y, N_Vector yp, N_Vector qdot, void *data);
int sun_call_quadrature_sensitivities(int count, double t, N_Vector y, N_Vector yp, N_Vector *s,
                                      N_Vector *sp, N_Vector *out, void *data);
void sun_drop_own_sensitivities(sun_memory *mem);
bool sun_takes_differences(const sun_memory *mem);

#endif
