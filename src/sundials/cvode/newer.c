/* The functions that SUNDIALS has added since 6.4. */
#include "memory.h"

#if CV_SUNDIALS_SINCE(6, 5, 0)

/* firk keeps its Jacobian in a storage of its own. */
static int no_jacobian(const cv_memory *mem, const char *function)
{
    CV_TRY(cv_need_linear(mem, function));
    return cv_fail_linear(mem, CVLS_ILL_INPUT, function, "firk does not lend its Jacobian");
}

int CVodeGetJac(void *cvode_mem, SUNMatrix *J)
{
    *J = NULL;
    return no_jacobian(cvode_mem, __func__);
}

int CVodeGetJacTime(void *cvode_mem, sunrealtype *t_J)
{
    *t_J = 0;
    return no_jacobian(cvode_mem, __func__);
}

int CVodeGetJacNumSteps(void *cvode_mem, long int *nst_J)
{
    *nst_J = 0;
    return no_jacobian(cvode_mem, __func__);
}

#endif

#if CV_SUNDIALS_SINCE(6, 5, 1)
int CVodeClearStopTime(void *cvode_mem)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->stop_armed = false;
    return CV_SUCCESS;
}
#endif

#if CV_SUNDIALS_SINCE(6, 6, 0)
/* A step ends exactly on the stop time, where the interpolant is the step's result. */
int CVodeSetInterpolateStopTime(void *cvode_mem, sunbooleantype interp)
{
    (void)interp;
    return cv_need_handle(cvode_mem, __func__);
}
#endif

#if CV_SUNDIALS_SINCE(7, 3, 0)
int CVodeResizeHistory(void *cvode_mem, sunrealtype *t_hist, N_Vector *y_hist, N_Vector *f_hist,
                       int num_y_hist, int num_f_hist)
{
    (void)t_hist, (void)y_hist, (void)f_hist, (void)num_y_hist, (void)num_f_hist;
    CV_TRY(cv_need_handle(cvode_mem, __func__));
    return cv_fail(cvode_mem, CV_ILL_INPUT, __func__,
                   "firk has no history to resize: call CVodeInit with the new state");
}
#endif

#if CV_SUNDIALS_SINCE(7, 5, 0)
int CVodeSetOptions(void *cvode_mem, const char *cvid, const char *file_name, int argc,
                    char *argv[])
{
    (void)cvid, (void)file_name, (void)argc, (void)argv;
    return cv_need_handle(cvode_mem, __func__);
}
#endif
