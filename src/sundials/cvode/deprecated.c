/* The old names of the linear solver functions, which SUNDIALS 7 drops. */
#include "memory.h"

#if SUNDIALS_VERSION_MAJOR < 7

#include <cvodes/cvodes_direct.h>
#include <cvodes/cvodes_spils.h>

int CVDlsSetLinearSolver(void *cvode_mem, SUNLinearSolver LS, SUNMatrix A)
{
    return CVodeSetLinearSolver(cvode_mem, LS, A);
}

int CVDlsSetJacFn(void *cvode_mem, CVDlsJacFn jac)
{
    return CVodeSetJacFn(cvode_mem, jac);
}

int CVDlsGetNumJacEvals(void *cvode_mem, long int *njevals)
{
    return CVodeGetNumJacEvals(cvode_mem, njevals);
}

int CVSpilsSetLinearSolver(void *cvode_mem, SUNLinearSolver LS)
{
    return CVodeSetLinearSolver(cvode_mem, LS, NULL);
}

int CVSpilsSetEpsLin(void *cvode_mem, sunrealtype eplifac)
{
    return CVodeSetEpsLin(cvode_mem, eplifac);
}

int CVSpilsSetPreconditioner(void *cvode_mem, CVSpilsPrecSetupFn pset, CVSpilsPrecSolveFn psolve)
{
    return CVodeSetPreconditioner(cvode_mem, pset, psolve);
}

int CVSpilsSetJacTimes(void *cvode_mem, CVSpilsJacTimesSetupFn jtsetup, CVSpilsJacTimesVecFn jtimes)
{
    return CVodeSetJacTimes(cvode_mem, jtsetup, jtimes);
}

int CVSpilsGetNumPrecEvals(void *cvode_mem, long int *npevals)
{
    return CVodeGetNumPrecEvals(cvode_mem, npevals);
}

int CVSpilsGetNumPrecSolves(void *cvode_mem, long int *npsolves)
{
    return CVodeGetNumPrecSolves(cvode_mem, npsolves);
}

int CVSpilsGetNumLinIters(void *cvode_mem, long int *nliters)
{
    return CVodeGetNumLinIters(cvode_mem, nliters);
}

int CVSpilsGetNumJTSetupEvals(void *cvode_mem, long int *njtsetups)
{
    return CVodeGetNumJTSetupEvals(cvode_mem, njtsetups);
}

int CVSpilsGetNumJtimesEvals(void *cvode_mem, long int *njvevals)
{
    return CVodeGetNumJtimesEvals(cvode_mem, njvevals);
}

int CVSpilsGetNumConvFails(void *cvode_mem, long int *nlcfails)
{
    return CVodeGetNumLinConvFails(cvode_mem, nlcfails);
}

int CVDlsGetWorkSpace(void *cvode_mem, long int *lenrwLS, long int *leniwLS)
{
    return CVodeGetLinWorkSpace(cvode_mem, lenrwLS, leniwLS);
}

int CVDlsGetNumRhsEvals(void *cvode_mem, long int *nfevalsLS)
{
    return CVodeGetNumLinRhsEvals(cvode_mem, nfevalsLS);
}

int CVDlsGetLastFlag(void *cvode_mem, long int *flag)
{
    return CVodeGetLastLinFlag(cvode_mem, flag);
}

char *CVDlsGetReturnFlagName(long int flag)
{
    return CVodeGetLinReturnFlagName(flag);
}

int CVSpilsGetWorkSpace(void *cvode_mem, long int *lenrwLS, long int *leniwLS)
{
    return CVodeGetLinWorkSpace(cvode_mem, lenrwLS, leniwLS);
}

int CVSpilsGetNumRhsEvals(void *cvode_mem, long int *nfevalsLS)
{
    return CVodeGetNumLinRhsEvals(cvode_mem, nfevalsLS);
}

int CVSpilsGetLastFlag(void *cvode_mem, long int *flag)
{
    return CVodeGetLastLinFlag(cvode_mem, flag);
}

char *CVSpilsGetReturnFlagName(long int flag)
{
    return CVodeGetLinReturnFlagName(flag);
}

int CVDlsSetLinearSolverB(void *cvode_mem, int which, SUNLinearSolver LS, SUNMatrix A)
{
    return CVodeSetLinearSolverB(cvode_mem, which, LS, A);
}

int CVDlsSetJacFnB(void *cvode_mem, int which, CVDlsJacFnB jacB)
{
    return CVodeSetJacFnB(cvode_mem, which, jacB);
}

int CVDlsSetJacFnBS(void *cvode_mem, int which, CVDlsJacFnBS jacBS)
{
    return CVodeSetJacFnBS(cvode_mem, which, jacBS);
}

int CVSpilsSetLinearSolverB(void *cvode_mem, int which, SUNLinearSolver LS)
{
    return CVodeSetLinearSolverB(cvode_mem, which, LS, NULL);
}

int CVSpilsSetEpsLinB(void *cvode_mem, int which, realtype eplifacB)
{
    return CVodeSetEpsLinB(cvode_mem, which, eplifacB);
}

int CVSpilsSetPreconditionerB(void *cvode_mem, int which, CVSpilsPrecSetupFnB psetB,
                              CVSpilsPrecSolveFnB psolveB)
{
    return CVodeSetPreconditionerB(cvode_mem, which, psetB, psolveB);
}

int CVSpilsSetPreconditionerBS(void *cvode_mem, int which, CVSpilsPrecSetupFnBS psetBS,
                               CVSpilsPrecSolveFnBS psolveBS)
{
    return CVodeSetPreconditionerBS(cvode_mem, which, psetBS, psolveBS);
}

int CVSpilsSetJacTimesB(void *cvode_mem, int which, CVSpilsJacTimesSetupFnB jtsetupB,
                        CVSpilsJacTimesVecFnB jtimesB)
{
    return CVodeSetJacTimesB(cvode_mem, which, jtsetupB, jtimesB);
}

int CVSpilsSetJacTimesBS(void *cvode_mem, int which, CVSpilsJacTimesSetupFnBS jtsetupBS,
                         CVSpilsJacTimesVecFnBS jtimesBS)
{
    return CVodeSetJacTimesBS(cvode_mem, which, jtsetupBS, jtimesBS);
}

#endif
