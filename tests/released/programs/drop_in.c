/* A CVODE program for y' = -y that succeeds only on firk. */
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>
#include <stdlib.h>

static int decay(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    (void)t, (void)user_data;
    N_VScale(-1, y, ydot);
    return 0;
}

int main(void)
{
    SUNContext context;
    double t = 0;

    /* Real CVODE needs several times as many at this tolerance. */
    const long few_steps = 20;
    if (setenv("FIRK_OPTIONS", "stages=5", 1) || SUNContext_Create(0, &context))
        return EXIT_FAILURE;
    N_Vector y = N_VNew_Serial(1, context);
    SUNMatrix A = SUNDenseMatrix(1, 1, context);
    SUNLinearSolver dense = SUNLinSol_Dense(y, A, context);
    void *cvode = CVodeCreate(CV_BDF, context);

    N_VConst(1, y);
    const int failed = CVodeInit(cvode, decay, 0, y) || CVodeSStolerances(cvode, 1e-10, 1e-10) ||
                       CVodeSetLinearSolver(cvode, dense, A) ||
                       CVodeSetMaxNumSteps(cvode, few_steps) || CVode(cvode, 1, y, &t, CV_NORMAL) ||
                       fabs(NV_Ith_S(y, 0) - exp(-1)) > 1e-8;

    CVodeFree(&cvode);
    SUNLinSolFree(dense);
    SUNMatDestroy(A);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return failed;
}
