/* What the files for CVODES's quadratures and sensitivities share. */
#ifndef FIRK_SUNDIALS_CVODE_PARTS_H
#define FIRK_SUNDIALS_CVODE_PARTS_H

#include "memory.h"

/* These report, and return the part's CV_NO_ flag, unless it has been made; or is switched on. */
int firk_cv_need_part(const cv_memory *mem, firk_part part, const char *function);
int firk_cv_need_active(const cv_memory *mem, firk_part part, const char *function);

/* After the solver has been asked to start a part with `count` vectors. */
int firk_cv_part_started(cv_memory *mem, firk_part part, int count, firk_status status,
                         const char *function);

/* Takes the part from the solver, and with `forgets` from the handle too. */
void firk_cv_stop_part(cv_memory *mem, firk_part part, bool forgets);

#endif
