/*
 * The functions of CVODES that show its corrector or its stored points. A name that was missing
 * here would bind to the real library, which would take firk's handle for its own and overwrite
 * memory.
 *
 * Each takes the handle first and reads nothing else, so it is defined with that parameter alone,
 * and without CVODES's header. C's calling conventions leave further arguments to the caller.
 */
#include "refusal.h"

#include <firk/status.h>

#define REFUSED(name)                                                                              \
    FIRK_API int name(void *cvode_mem);                                                            \
    int name(void *cvode_mem)                                                                      \
    {                                                                                              \
        return firk_cv_refuse_internals(cvode_mem, __func__);                                      \
    }

REFUSED(CVodeComputeStateSens)
REFUSED(CVodeComputeStateSens1)
REFUSED(CVodeGetCurrentSensSolveIndex)
REFUSED(CVodeGetNonlinearSystemDataSens)
REFUSED(CVodeGetAdjCurrentCheckPoint)
REFUSED(CVodeGetAdjDataPointHermite)
REFUSED(CVodeGetAdjDataPointPolynomial)
