/* Settings of CVODE's own algorithms, which firk accepts and ignores. */
#include "memory.h"

#define IGNORED(name, need, type, value)                                                           \
    int name(void *cvode_mem, type value)                                                          \
    {                                                                                              \
        (void)(value);                                                                             \
        return need(cvode_mem, __func__);                                                          \
    }

/* CVODE refuses a negative value for these. */
#define IGNORED_UNLESS_NEGATIVE(name, need, flag, type, value)                                     \
    int name(void *cvode_mem, type value)                                                          \
    {                                                                                              \
        SUN_TRY(need(cvode_mem, __func__));                                                        \
        return (value) < 0 ? sun_fail(cvode_mem, flag, __func__, #value " is negative") : 0;       \
    }

/* The control of step size and order. */
IGNORED(CVodeSetStabLimDet, sun_need_handle, sunbooleantype, stldet)
IGNORED(CVodeSetEtaMaxFirstStep, sun_need_handle, sunrealtype, eta_max_fs)
IGNORED(CVodeSetEtaMaxEarlyStep, sun_need_handle, sunrealtype, eta_max_es)
IGNORED(CVodeSetNumStepsEtaMaxEarlyStep, sun_need_handle, long int, small_nst)
IGNORED(CVodeSetEtaMax, sun_need_handle, sunrealtype, eta_max_gs)
IGNORED(CVodeSetEtaMin, sun_need_handle, sunrealtype, eta_min)
IGNORED(CVodeSetEtaMinErrFail, sun_need_handle, sunrealtype, eta_min_ef)
IGNORED(CVodeSetEtaMaxErrFail, sun_need_handle, sunrealtype, eta_max_ef)
IGNORED(CVodeSetNumFailsEtaMaxErrFail, sun_need_handle, int, small_nef)
IGNORED(CVodeSetEtaConvFail, sun_need_handle, sunrealtype, eta_cf)

int CVodeSetEtaFixedStepBounds(void *cvode_mem, sunrealtype eta_min_fx, sunrealtype eta_max_fx)
{
    (void)eta_min_fx;
    (void)eta_max_fx;
    return sun_need_handle(cvode_mem, __func__);
}

/* The corrector iteration and the reuse of its matrix. */
IGNORED(CVodeSetMaxNonlinIters, sun_need_handle, int, maxcor)
IGNORED(CVodeSetNonlinConvCoef, sun_need_handle, sunrealtype, nlscoef)
IGNORED(CVodeSetNlsRhsFn, sun_need_handle, CVRhsFn, f)
IGNORED(CVodeSetDeltaGammaMaxLSetup, sun_need_handle, sunrealtype, dgmax_lsetup)
IGNORED(CVodeSetDeltaGammaMaxBadJac, sun_need_linear, sunrealtype, dgmax_jbad)
IGNORED(CVodeSetLinearSolutionScaling, sun_need_linear, sunbooleantype, onoff)
IGNORED(CVodeSetLSNormFactor, sun_need_linear, sunrealtype, nrmfac)
IGNORED_UNLESS_NEGATIVE(CVodeSetLSetupFrequency, sun_need_handle, CV_ILL_INPUT, long int, msbp)
IGNORED_UNLESS_NEGATIVE(CVodeSetJacEvalFrequency, sun_need_linear, CVLS_ILL_INPUT, long int, msbj)
IGNORED_UNLESS_NEGATIVE(CVodeSetEpsLin, sun_need_linear, CVLS_ILL_INPUT, sunrealtype, eplifac)

/* The part that projection plays in the error test and the step size. */
IGNORED(CVodeSetProjErrEst, cv_need_projection, sunbooleantype, onoff)
IGNORED(CVodeSetMaxNumProjFails, cv_need_projection, int, max_fails)
IGNORED(CVodeSetProjFailEta, cv_need_projection, sunrealtype, eta)

/* GPU kernels, and warnings that firk does not give. */
IGNORED(CVodeSetUseIntegratorFusedKernels, sun_need_handle, sunbooleantype, onoff)
IGNORED(CVodeSetMaxHnilWarns, sun_need_handle, int, mxhnil)

int CVodeSetNoInactiveRootWarn(void *cvode_mem)
{
    return sun_need_handle(cvode_mem, __func__);
}
