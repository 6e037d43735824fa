/*
 * The functions of IDAS that show its corrector or its stored points. A name that was missing here
 * would bind to the real library, which would take firk's handle for its own and overwrite memory.
 *
 * Each reads only the handle, and is defined with that parameter alone, and without IDAS's header:
 * C's calling conventions leave further arguments to the caller.
 */
#include "refusal.h"

#include <firk/status.h>

#include <math.h>

#define DEFINED(type, name, body)                                                                  \
    FIRK_API type name(void *ida_mem);                                                             \
    type name(void *ida_mem)                                                                       \
    {                                                                                              \
        body;                                                                                      \
    }
#define REFUSED(name) DEFINED(int, name, return firk_ida_refuse_internals(ida_mem, __func__))

REFUSED(IDAComputeYSens)
REFUSED(IDAComputeYpSens)
REFUSED(IDAGetNonlinearSystemDataSens)
REFUSED(IDAGetAdjCurrentCheckPoint)
REFUSED(IDAGetAdjDataPointHermite)
REFUSED(IDAGetAdjDataPointPolynomial)

/* Private functions that the real libraries export. Their first argument need not be the handle. */
DEFINED(void, IDAProcessError, (void)ida_mem)
DEFINED(double, IDAWrmsNorm, (void)ida_mem; return NAN)
DEFINED(double, IDASensWrmsNorm, (void)ida_mem; return NAN)
DEFINED(double, IDASensWrmsNormUpdate, (void)ida_mem; return NAN)
DEFINED(int, IDAEwtSet, (void)ida_mem; return -1)
DEFINED(int, IDAInitialSetup, (void)ida_mem; return -1)
DEFINED(int, IDAQuadSensEwtSet, (void)ida_mem; return -1)
DEFINED(int, IDASensEwtSet, (void)ida_mem; return -1)
DEFINED(int, IDASensResDQ, (void)ida_mem; return -1)
