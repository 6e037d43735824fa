/* The old names of the linear solver functions, which SUNDIALS 7 drops. */
#include "package.h"

#if SUNDIALS_VERSION_MAJOR < 7

#include <idas/idas_direct.h>
#include <idas/idas_spils.h>

int IDADlsSetLinearSolver(void *ida_mem, SUNLinearSolver LS, SUNMatrix A)
{
    return IDASetLinearSolver(ida_mem, LS, A);
}

int IDADlsSetJacFn(void *ida_mem, IDADlsJacFn jac)
{
    return IDASetJacFn(ida_mem, jac);
}

int IDASpilsSetLinearSolver(void *ida_mem, SUNLinearSolver LS)
{
    return IDASetLinearSolver(ida_mem, LS, NULL);
}

int IDASpilsSetPreconditioner(void *ida_mem, IDASpilsPrecSetupFn pset, IDASpilsPrecSolveFn psolve)
{
    return IDASetPreconditioner(ida_mem, pset, psolve);
}

int IDASpilsSetJacTimes(void *ida_mem, IDASpilsJacTimesSetupFn jtsetup,
                        IDASpilsJacTimesVecFn jtimes)
{
    return IDASetJacTimes(ida_mem, jtsetup, jtimes);
}

int IDASpilsSetEpsLin(void *ida_mem, sunrealtype eplifac)
{
    return IDASetEpsLin(ida_mem, eplifac);
}

int IDASpilsSetIncrementFactor(void *ida_mem, sunrealtype dqincfac)
{
    return IDASetIncrementFactor(ida_mem, dqincfac);
}

int IDADlsGetWorkSpace(void *ida_mem, long int *lenrwLS, long int *leniwLS)
{
    return IDAGetLinWorkSpace(ida_mem, lenrwLS, leniwLS);
}

int IDASpilsGetWorkSpace(void *ida_mem, long int *lenrwLS, long int *leniwLS)
{
    return IDAGetLinWorkSpace(ida_mem, lenrwLS, leniwLS);
}

char *IDADlsGetReturnFlagName(long int flag)
{
    return IDAGetLinReturnFlagName(flag);
}

char *IDASpilsGetReturnFlagName(long int flag)
{
    return IDAGetLinReturnFlagName(flag);
}

int IDADlsSetLinearSolverB(void *ida_mem, int which, SUNLinearSolver LS, SUNMatrix A)
{
    return IDASetLinearSolverB(ida_mem, which, LS, A);
}

int IDADlsSetJacFnB(void *ida_mem, int which, IDADlsJacFnB jacB)
{
    return IDASetJacFnB(ida_mem, which, jacB);
}

int IDADlsSetJacFnBS(void *ida_mem, int which, IDADlsJacFnBS jacBS)
{
    return IDASetJacFnBS(ida_mem, which, jacBS);
}

int IDASpilsSetLinearSolverB(void *ida_mem, int which, SUNLinearSolver LS)
{
    return IDASetLinearSolverB(ida_mem, which, LS, NULL);
}

int IDASpilsSetEpsLinB(void *ida_mem, int which, sunrealtype eplifacB)
{
    return IDASetEpsLinB(ida_mem, which, eplifacB);
}

int IDASpilsSetIncrementFactorB(void *ida_mem, int which, sunrealtype dqincfacB)
{
    return IDASetIncrementFactorB(ida_mem, which, dqincfacB);
}

int IDASpilsSetPreconditionerB(void *ida_mem, int which, IDASpilsPrecSetupFnB psetB,
                               IDASpilsPrecSolveFnB psolveB)
{
    return IDASetPreconditionerB(ida_mem, which, psetB, psolveB);
}

int IDASpilsSetJacTimesB(void *ida_mem, int which, IDASpilsJacTimesSetupFnB jtsetupB,
                         IDASpilsJacTimesVecFnB jtimesB)
{
    return IDASetJacTimesB(ida_mem, which, jtsetupB, jtimesB);
}

int IDASpilsSetPreconditionerBS(void *ida_mem, int which, IDASpilsPrecSetupFnBS psetBS,
                                IDASpilsPrecSolveFnBS psolveBS)
{
    return IDASetPreconditionerBS(ida_mem, which, psetBS, psolveBS);
}

int IDASpilsSetJacTimesBS(void *ida_mem, int which, IDASpilsJacTimesSetupFnBS jtsetupBS,
                          IDASpilsJacTimesVecFnBS jtimesBS)
{
    return IDASetJacTimesBS(ida_mem, which, jtsetupBS, jtimesBS);
}

#define RENAMED(old, new)                                                                          \
    int old(void *ida_mem, long int *value)                                                        \
    {                                                                                              \
        return new (ida_mem, value);                                                               \
    }

RENAMED(IDADlsGetNumJacEvals, IDAGetNumJacEvals)
RENAMED(IDADlsGetNumResEvals, IDAGetNumLinResEvals)
RENAMED(IDADlsGetLastFlag, IDAGetLastLinFlag)
RENAMED(IDASpilsGetLastFlag, IDAGetLastLinFlag)
RENAMED(IDASpilsGetNumConvFails, IDAGetNumLinConvFails)
RENAMED(IDASpilsGetNumResEvals, IDAGetNumLinResEvals)
RENAMED(IDASpilsGetNumJTSetupEvals, IDAGetNumJTSetupEvals)
RENAMED(IDASpilsGetNumJtimesEvals, IDAGetNumJtimesEvals)
RENAMED(IDASpilsGetNumLinIters, IDAGetNumLinIters)
RENAMED(IDASpilsGetNumPrecEvals, IDAGetNumPrecEvals)
RENAMED(IDASpilsGetNumPrecSolves, IDAGetNumPrecSolves)

/* IDA's default handler, which it exports. */
FIRK_API void IDAErrHandler(int flag, const char *module, const char *function, char *message,
                            void *data);

void IDAErrHandler(int flag, const char *module, const char *function, char *message, void *data)
{
    const sun_memory *mem = data;

    (void)flag;
    if (mem && mem->error_file)
        firk_sun_print_error(mem->error_file, module, function, message);
}

#endif
