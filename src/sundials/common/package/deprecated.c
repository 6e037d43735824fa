/* The old names of the linear solver functions, which SUNDIALS 7 drops. */
#include "package.h"

#if SUNDIALS_VERSION_MAJOR < 7

#define RENAMED(old, new, arguments, ...)                                                          \
    int TYPE(old)(void *handle, __VA_ARGS__)                                                       \
    {                                                                                              \
        return API(new) arguments;                                                                 \
    }

RENAMED(DlsSetLinearSolver, SetLinearSolver, (handle, LS, A), SUNLinearSolver LS, SUNMatrix A)
RENAMED(DlsSetJacFn, SetJacFn, (handle, jac), TYPE(LsJacFn) jac)
RENAMED(SpilsSetLinearSolver, SetLinearSolver, (handle, LS, NULL), SUNLinearSolver LS)
RENAMED(SpilsSetEpsLin, SetEpsLin, (handle, factor), sunrealtype factor)
RENAMED(SpilsSetPreconditioner, SetPreconditioner, (handle, setup, solve),
        TYPE(LsPrecSetupFn) setup, TYPE(LsPrecSolveFn) solve)
RENAMED(SpilsSetJacTimes, SetJacTimes, (handle, setup, times), TYPE(LsJacTimesSetupFn) setup,
        TYPE(LsJacTimesVecFn) times)

RENAMED(DlsSetLinearSolverB, SetLinearSolverB, (handle, which, LS, A), int which,
        SUNLinearSolver LS, SUNMatrix A)
RENAMED(DlsSetJacFnB, SetJacFnB, (handle, which, jac), int which, TYPE(LsJacFnB) jac)
RENAMED(DlsSetJacFnBS, SetJacFnBS, (handle, which, jac), int which, TYPE(LsJacFnBS) jac)
RENAMED(SpilsSetLinearSolverB, SetLinearSolverB, (handle, which, LS, NULL), int which,
        SUNLinearSolver LS)
RENAMED(SpilsSetEpsLinB, SetEpsLinB, (handle, which, factor), int which, sunrealtype factor)
RENAMED(SpilsSetPreconditionerB, SetPreconditionerB, (handle, which, setup, solve), int which,
        TYPE(LsPrecSetupFnB) setup, TYPE(LsPrecSolveFnB) solve)
RENAMED(SpilsSetPreconditionerBS, SetPreconditionerBS, (handle, which, setup, solve), int which,
        TYPE(LsPrecSetupFnBS) setup, TYPE(LsPrecSolveFnBS) solve)
RENAMED(SpilsSetJacTimesB, SetJacTimesB, (handle, which, setup, times), int which,
        TYPE(LsJacTimesSetupFnB) setup, TYPE(LsJacTimesVecFnB) times)
RENAMED(SpilsSetJacTimesBS, SetJacTimesBS, (handle, which, setup, times), int which,
        TYPE(LsJacTimesSetupFnBS) setup, TYPE(LsJacTimesVecFnBS) times)

RENAMED(DlsGetWorkSpace, GetLinWorkSpace, (handle, reals, integers), long *reals, long *integers)
RENAMED(SpilsGetWorkSpace, GetLinWorkSpace, (handle, reals, integers), long *reals, long *integers)

#define RENAMED_COUNT(old, new) RENAMED(old, new, (handle, value), long *value)

RENAMED_COUNT(DlsGetNumJacEvals, GetNumJacEvals)
RENAMED_COUNT(DlsGetLastFlag, GetLastLinFlag)
RENAMED_COUNT(SpilsGetLastFlag, GetLastLinFlag)
RENAMED_COUNT(SpilsGetNumConvFails, GetNumLinConvFails)
RENAMED_COUNT(SpilsGetNumJTSetupEvals, GetNumJTSetupEvals)
RENAMED_COUNT(SpilsGetNumJtimesEvals, GetNumJtimesEvals)
RENAMED_COUNT(SpilsGetNumLinIters, GetNumLinIters)
RENAMED_COUNT(SpilsGetNumPrecEvals, GetNumPrecEvals)
RENAMED_COUNT(SpilsGetNumPrecSolves, GetNumPrecSolves)

#if IS_IMPLICIT
RENAMED_COUNT(DlsGetNumResEvals, GetNumLinResEvals)
RENAMED_COUNT(SpilsGetNumResEvals, GetNumLinResEvals)
RENAMED(SpilsSetIncrementFactor, SetIncrementFactor, (handle, factor), sunrealtype factor)
RENAMED(SpilsSetIncrementFactorB, SetIncrementFactorB, (handle, which, factor), int which,
        sunrealtype factor)
#else
RENAMED_COUNT(DlsGetNumRhsEvals, GetNumLinRhsEvals)
RENAMED_COUNT(SpilsGetNumRhsEvals, GetNumLinRhsEvals)
#endif

char *TYPE(DlsGetReturnFlagName)(long flag)
{
    return API(GetLinReturnFlagName)(flag);
}

char *TYPE(SpilsGetReturnFlagName)(long flag)
{
    return API(GetLinReturnFlagName)(flag);
}

#endif
