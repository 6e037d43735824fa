/* Settings of IDA's own algorithms, which firk accepts and ignores. */
#include "package.h"

/* IDA refuses a value for which `is_wrong` holds. */
#define IGNORED(name, need, flag, type, value, is_wrong)                                           \
    int name(void *ida_mem, type value)                                                            \
    {                                                                                              \
        (void)(value);                                                                             \
        SUN_TRY(need(ida_mem, __func__));                                                          \
        return (is_wrong) ? sun_fail(ida_mem, flag, __func__, #value " is out of range") : 0;      \
    }
#define ANY(name, type, value) IGNORED(name, sun_need_handle, 0, type, value, false)
#define POSITIVE(name, type, value)                                                                \
    IGNORED(name, sun_need_handle, IDA_ILL_INPUT, type, value, (value) <= 0)
#define LINEAR(name, type, value, is_wrong)                                                        \
    IGNORED(name, sun_need_linear, IDALS_ILL_INPUT, type, value, is_wrong)

/* The control of the step size. */
ANY(IDASetEtaMin, sunrealtype, eta_min)
ANY(IDASetEtaMax, sunrealtype, eta_max)
ANY(IDASetEtaLow, sunrealtype, eta_low)
ANY(IDASetEtaMinErrFail, sunrealtype, eta_min_ef)
ANY(IDASetEtaConvFail, sunrealtype, eta_cf)

int IDASetEtaFixedStepBounds(void *ida_mem, sunrealtype eta_min_fx, sunrealtype eta_max_fx)
{
    (void)eta_min_fx, (void)eta_max_fx;
    return sun_need_handle(ida_mem, __func__);
}

/* The corrector iteration and the reuse of its matrix. */
IGNORED(IDASetNonlinearSolver, sun_need_handle, IDA_ILL_INPUT, SUNNonlinearSolver, NLS, !NLS)
ANY(IDASetMaxNonlinIters, int, maxcor)
ANY(IDASetNlsResFn, IDAResFn, res)
ANY(IDASetDeltaCjLSetup, sunrealtype, dcj)
POSITIVE(IDASetNonlinConvCoef, sunrealtype, epcon)
LINEAR(IDASetEpsLin, sunrealtype, eplifac, eplifac < 0)
LINEAR(IDASetIncrementFactor, sunrealtype, dqincfac, dqincfac <= 0)
LINEAR(IDASetLSNormFactor, sunrealtype, nrmfac, false)
LINEAR(IDASetLinearSolutionScaling, sunbooleantype, onoff, false)

/* The search for initial values. */
POSITIVE(IDASetNonlinConvCoefIC, sunrealtype, epiccon)
POSITIVE(IDASetMaxNumStepsIC, int, maxnh)
POSITIVE(IDASetMaxNumJacsIC, int, maxnj)
POSITIVE(IDASetMaxNumItersIC, int, maxnit)
POSITIVE(IDASetMaxBacksIC, int, maxbacks)
POSITIVE(IDASetStepToleranceIC, sunrealtype, steptol)
ANY(IDASetLineSearchOffIC, sunbooleantype, lsoff)

/* firk gives no such warning. */
int IDASetNoInactiveRootWarn(void *ida_mem)
{
    return sun_need_handle(ida_mem, __func__);
}
