/*
 * The functions that CVODES has beyond CVODE's. A name that was missing here would bind to the real
 * library, which would take firk's handle for its own and overwrite memory.
 *
 * Each takes the handle first and reads nothing else, so it is defined with that parameter alone.
 * C's calling conventions leave further arguments to the caller.
 */
#include "memory.h"

static int refuse(const cv_memory *mem, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    return sun_fail_in("CVODES", mem, CV_ILL_INPUT, function, CV_NO_SENSITIVITIES);
}

#define EXPORTED(type, name)                                                                       \
    FIRK_API type name(void *cvode_mem);                                                           \
    type name(void *cvode_mem)

#define REFUSED(name)                                                                              \
    EXPORTED(int, name)                                                                            \
    {                                                                                              \
        return refuse(cvode_mem, __func__);                                                        \
    }

/* Programs make these calls whether or not there is anything to free or to switch off. */
#define NOTHING_TO_FREE(name)                                                                      \
    EXPORTED(void, name)                                                                           \
    {                                                                                              \
        (void)cvode_mem;                                                                           \
    }

NOTHING_TO_FREE(CVodeAdjFree)
NOTHING_TO_FREE(CVodeQuadFree)
NOTHING_TO_FREE(CVodeQuadSensFree)
NOTHING_TO_FREE(CVodeSensFree)

EXPORTED(int, CVodeSensToggleOff)
{
    return sun_need_handle(cvode_mem, __func__);
}

/* Forward sensitivities. */
REFUSED(CVodeComputeStateSens)
REFUSED(CVodeComputeStateSens1)
REFUSED(CVodeGetCurrentSensSolveIndex)
REFUSED(CVodeGetCurrentStateSens)
REFUSED(CVodeGetNonlinearSystemDataSens)
REFUSED(CVodeGetNumRhsEvalsSens)
REFUSED(CVodeGetNumStepSensSolveFails)
REFUSED(CVodeGetNumStepStgrSensSolveFails)
REFUSED(CVodeGetSens)
REFUSED(CVodeGetSens1)
REFUSED(CVodeGetSensDky)
REFUSED(CVodeGetSensDky1)
REFUSED(CVodeGetSensErrWeights)
REFUSED(CVodeGetSensNonlinSolvStats)
REFUSED(CVodeGetSensNumErrTestFails)
REFUSED(CVodeGetSensNumLinSolvSetups)
REFUSED(CVodeGetSensNumNonlinSolvConvFails)
REFUSED(CVodeGetSensNumNonlinSolvIters)
REFUSED(CVodeGetSensNumRhsEvals)
REFUSED(CVodeGetSensStats)
REFUSED(CVodeGetStgrSensNonlinSolvStats)
REFUSED(CVodeGetStgrSensNumNonlinSolvConvFails)
REFUSED(CVodeGetStgrSensNumNonlinSolvIters)
REFUSED(CVodeSensEEtolerances)
REFUSED(CVodeSensInit)
REFUSED(CVodeSensInit1)
REFUSED(CVodeSensReInit)
REFUSED(CVodeSensSStolerances)
REFUSED(CVodeSensSVtolerances)
REFUSED(CVodeSetNonlinearSolverSensSim)
REFUSED(CVodeSetNonlinearSolverSensStg)
REFUSED(CVodeSetNonlinearSolverSensStg1)
REFUSED(CVodeSetSensDQMethod)
REFUSED(CVodeSetSensErrCon)
REFUSED(CVodeSetSensMaxNonlinIters)
REFUSED(CVodeSetSensParams)

/* Quadratures, and their sensitivities. */
REFUSED(CVodeGetQuad)
REFUSED(CVodeGetQuadDky)
REFUSED(CVodeGetQuadErrWeights)
REFUSED(CVodeGetQuadNumErrTestFails)
REFUSED(CVodeGetQuadNumRhsEvals)
REFUSED(CVodeGetQuadSens)
REFUSED(CVodeGetQuadSens1)
REFUSED(CVodeGetQuadSensDky)
REFUSED(CVodeGetQuadSensDky1)
REFUSED(CVodeGetQuadSensErrWeights)
REFUSED(CVodeGetQuadSensNumErrTestFails)
REFUSED(CVodeGetQuadSensNumRhsEvals)
REFUSED(CVodeGetQuadSensStats)
REFUSED(CVodeGetQuadStats)
REFUSED(CVodeQuadInit)
REFUSED(CVodeQuadReInit)
REFUSED(CVodeQuadSStolerances)
REFUSED(CVodeQuadSVtolerances)
REFUSED(CVodeQuadSensEEtolerances)
REFUSED(CVodeQuadSensInit)
REFUSED(CVodeQuadSensReInit)
REFUSED(CVodeQuadSensSStolerances)
REFUSED(CVodeQuadSensSVtolerances)
REFUSED(CVodeSetQuadErrCon)
REFUSED(CVodeSetQuadSensErrCon)

/* Adjoints. */
EXPORTED(void *, CVodeGetAdjCVodeBmem)
{
    refuse(cvode_mem, __func__);
    return NULL;
}

REFUSED(CVBBDPrecInitB)
REFUSED(CVBBDPrecReInitB)
REFUSED(CVBandPrecInitB)
REFUSED(CVDiagB)
REFUSED(CVodeAdjInit)
REFUSED(CVodeAdjReInit)
REFUSED(CVodeB)
REFUSED(CVodeCreateB)
REFUSED(CVodeF)
REFUSED(CVodeGetAdjCheckPointsInfo)
REFUSED(CVodeGetAdjCurrentCheckPoint)
REFUSED(CVodeGetAdjDataPointHermite)
REFUSED(CVodeGetAdjDataPointPolynomial)
REFUSED(CVodeGetAdjY)
REFUSED(CVodeGetB)
REFUSED(CVodeGetQuadB)
REFUSED(CVodeInitB)
REFUSED(CVodeInitBS)
REFUSED(CVodeQuadInitB)
REFUSED(CVodeQuadInitBS)
REFUSED(CVodeQuadReInitB)
REFUSED(CVodeQuadSStolerancesB)
REFUSED(CVodeQuadSVtolerancesB)
REFUSED(CVodeReInitB)
REFUSED(CVodeSStolerancesB)
REFUSED(CVodeSVtolerancesB)
REFUSED(CVodeSetAdjNoSensi)
REFUSED(CVodeSetConstraintsB)
REFUSED(CVodeSetEpsLinB)
REFUSED(CVodeSetInitStepB)
REFUSED(CVodeSetJacFnB)
REFUSED(CVodeSetJacFnBS)
REFUSED(CVodeSetJacTimesB)
REFUSED(CVodeSetJacTimesBS)
REFUSED(CVodeSetJacTimesRhsFnB)
REFUSED(CVodeSetLSNormFactorB)
REFUSED(CVodeSetLinSysFnB)
REFUSED(CVodeSetLinSysFnBS)
REFUSED(CVodeSetLinearSolutionScalingB)
REFUSED(CVodeSetLinearSolverB)
REFUSED(CVodeSetMaxNumStepsB)
REFUSED(CVodeSetMaxOrdB)
REFUSED(CVodeSetMaxStepB)
REFUSED(CVodeSetMinStepB)
REFUSED(CVodeSetNonlinearSolverB)
REFUSED(CVodeSetPreconditionerB)
REFUSED(CVodeSetPreconditionerBS)
REFUSED(CVodeSetQuadErrConB)
REFUSED(CVodeSetStabLimDetB)
REFUSED(CVodeSetUserDataB)

#if FIRK_SUNDIALS_SINCE(7, 6, 0)
REFUSED(CVodeGetUserDataB)
#endif

#if SUNDIALS_VERSION_MAJOR < 7
REFUSED(CVDlsSetJacFnB)
REFUSED(CVDlsSetJacFnBS)
REFUSED(CVDlsSetLinearSolverB)
REFUSED(CVSpilsSetEpsLinB)
REFUSED(CVSpilsSetJacTimesB)
REFUSED(CVSpilsSetJacTimesBS)
REFUSED(CVSpilsSetLinearSolverB)
REFUSED(CVSpilsSetPreconditionerB)
REFUSED(CVSpilsSetPreconditionerBS)
#endif
