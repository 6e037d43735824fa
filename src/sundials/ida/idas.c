/*
 * The functions that IDAS has beyond IDA's. A name that was missing here would bind to the real
 * library, which would take firk's handle for its own and overwrite memory.
 *
 * Each reads only the handle, and is defined with that parameter alone: C's calling conventions
 * leave further arguments to the caller.
 */
#include "package.h"

#include <math.h>

static int refuse(const sun_memory *mem, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    return sun_fail_in("IDAS", mem, IDA_ILL_INPUT, function, IDA_NO_SENSITIVITIES);
}

#define DEFINED(type, name, body)                                                                  \
    FIRK_API type name(void *ida_mem);                                                             \
    type name(void *ida_mem)                                                                       \
    {                                                                                              \
        body;                                                                                      \
    }
#define REFUSED(name) DEFINED(int, name, return refuse(ida_mem, __func__))

/* Programs make these calls whether or not there is anything to free or to switch off. */
DEFINED(void, IDAAdjFree, (void)ida_mem)
DEFINED(void, IDAQuadFree, (void)ida_mem)
DEFINED(void, IDAQuadSensFree, (void)ida_mem)
DEFINED(void, IDASensFree, (void)ida_mem)
DEFINED(int, IDASensToggleOff, return sun_need_handle(ida_mem, __func__))

DEFINED(void *, IDAGetAdjIDABmem, refuse(ida_mem, __func__); return NULL)
DEFINED(double, IDASensWrmsNorm, refuse(ida_mem, __func__); return NAN)
DEFINED(double, IDASensWrmsNormUpdate, refuse(ida_mem, __func__); return NAN)

REFUSED(IDAAdjInit)
REFUSED(IDAAdjReInit)
REFUSED(IDAAdjSetNoSensi)
REFUSED(IDABBDPrecInitB)
REFUSED(IDABBDPrecReInitB)
REFUSED(IDACalcICB)
REFUSED(IDACalcICBS)
REFUSED(IDAComputeYSens)
REFUSED(IDAComputeYpSens)
REFUSED(IDACreateB)
REFUSED(IDAGetAdjCheckPointsInfo)
REFUSED(IDAGetAdjCurrentCheckPoint)
REFUSED(IDAGetAdjDataPointHermite)
REFUSED(IDAGetAdjDataPointPolynomial)
REFUSED(IDAGetAdjY)
REFUSED(IDAGetB)
REFUSED(IDAGetConsistentICB)
REFUSED(IDAGetCurrentYSens)
REFUSED(IDAGetCurrentYpSens)
REFUSED(IDAGetNonlinearSystemDataSens)
REFUSED(IDAGetNumResEvalsSens)
REFUSED(IDAGetNumStepSensSolveFails)
REFUSED(IDAGetQuad)
REFUSED(IDAGetQuadB)
REFUSED(IDAGetQuadDky)
REFUSED(IDAGetQuadErrWeights)
REFUSED(IDAGetQuadNumErrTestFails)
REFUSED(IDAGetQuadNumRhsEvals)
REFUSED(IDAGetQuadSens)
REFUSED(IDAGetQuadSens1)
REFUSED(IDAGetQuadSensDky)
REFUSED(IDAGetQuadSensDky1)
REFUSED(IDAGetQuadSensErrWeights)
REFUSED(IDAGetQuadSensNumErrTestFails)
REFUSED(IDAGetQuadSensNumRhsEvals)
REFUSED(IDAGetQuadSensStats)
REFUSED(IDAGetQuadStats)
REFUSED(IDAGetSens)
REFUSED(IDAGetSens1)
REFUSED(IDAGetSensConsistentIC)
REFUSED(IDAGetSensDky)
REFUSED(IDAGetSensDky1)
REFUSED(IDAGetSensErrWeights)
REFUSED(IDAGetSensNonlinSolvStats)
REFUSED(IDAGetSensNumErrTestFails)
REFUSED(IDAGetSensNumLinSolvSetups)
REFUSED(IDAGetSensNumNonlinSolvConvFails)
REFUSED(IDAGetSensNumNonlinSolvIters)
REFUSED(IDAGetSensNumResEvals)
REFUSED(IDAGetSensStats)
REFUSED(IDAInitB)
REFUSED(IDAInitBS)
REFUSED(IDAQuadInit)
REFUSED(IDAQuadInitB)
REFUSED(IDAQuadInitBS)
REFUSED(IDAQuadReInit)
REFUSED(IDAQuadReInitB)
REFUSED(IDAQuadSStolerances)
REFUSED(IDAQuadSStolerancesB)
REFUSED(IDAQuadSVtolerances)
REFUSED(IDAQuadSVtolerancesB)
REFUSED(IDAQuadSensEEtolerances)
REFUSED(IDAQuadSensInit)
REFUSED(IDAQuadSensReInit)
REFUSED(IDAQuadSensSStolerances)
REFUSED(IDAQuadSensSVtolerances)
REFUSED(IDAReInitB)
REFUSED(IDASStolerancesB)
REFUSED(IDASVtolerancesB)
REFUSED(IDASensEEtolerances)
REFUSED(IDASensInit)
REFUSED(IDASensReInit)
REFUSED(IDASensSStolerances)
REFUSED(IDASensSVtolerances)
REFUSED(IDASetConstraintsB)
REFUSED(IDASetEpsLinB)
REFUSED(IDASetIdB)
REFUSED(IDASetIncrementFactorB)
REFUSED(IDASetInitStepB)
REFUSED(IDASetJacFnB)
REFUSED(IDASetJacFnBS)
REFUSED(IDASetJacTimesB)
REFUSED(IDASetJacTimesBS)
REFUSED(IDASetJacTimesResFnB)
REFUSED(IDASetLSNormFactorB)
REFUSED(IDASetLinearSolutionScalingB)
REFUSED(IDASetLinearSolverB)
REFUSED(IDASetMaxNumStepsB)
REFUSED(IDASetMaxOrdB)
REFUSED(IDASetMaxStepB)
REFUSED(IDASetNonlinearSolverB)
REFUSED(IDASetNonlinearSolverSensSim)
REFUSED(IDASetNonlinearSolverSensStg)
REFUSED(IDASetPreconditionerB)
REFUSED(IDASetPreconditionerBS)
REFUSED(IDASetQuadErrCon)
REFUSED(IDASetQuadErrConB)
REFUSED(IDASetQuadSensErrCon)
REFUSED(IDASetSensDQMethod)
REFUSED(IDASetSensErrCon)
REFUSED(IDASetSensMaxNonlinIters)
REFUSED(IDASetSensParams)
REFUSED(IDASetSuppressAlgB)
REFUSED(IDASetUserDataB)
REFUSED(IDASolveB)
REFUSED(IDASolveF)

/* Private functions that the real libraries export. Their first argument need not be the handle. */
DEFINED(void, IDAProcessError, (void)ida_mem)
DEFINED(double, IDAWrmsNorm, (void)ida_mem; return NAN)
DEFINED(int, IDAEwtSet, (void)ida_mem; return -1)
DEFINED(int, IDAInitialSetup, (void)ida_mem; return -1)
DEFINED(int, IDAQuadSensEwtSet, (void)ida_mem; return -1)
DEFINED(int, IDASensEwtSet, (void)ida_mem; return -1)
DEFINED(int, IDASensResDQ, (void)ida_mem; return -1)

#if SUNDIALS_VERSION_MAJOR < 7
REFUSED(IDADlsSetJacFnB)
REFUSED(IDADlsSetJacFnBS)
REFUSED(IDADlsSetLinearSolverB)
REFUSED(IDASpilsSetEpsLinB)
REFUSED(IDASpilsSetIncrementFactorB)
REFUSED(IDASpilsSetJacTimesB)
REFUSED(IDASpilsSetJacTimesBS)
REFUSED(IDASpilsSetLinearSolverB)
REFUSED(IDASpilsSetPreconditionerB)
REFUSED(IDASpilsSetPreconditionerBS)
#endif

#if FIRK_SUNDIALS_SINCE(7, 6, 0)
REFUSED(IDAGetUserDataB)
#endif
