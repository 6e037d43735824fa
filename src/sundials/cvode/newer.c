/* The small functions that SUNDIALS has added since 6.4. */
#include "memory.h"

#if FIRK_SUNDIALS_SINCE(6, 5, 1)
int CVodeClearStopTime(void *cvode_mem)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->stop_armed = false;
    return CV_SUCCESS;
}
#endif

#if FIRK_SUNDIALS_SINCE(6, 6, 0)
/* A step ends exactly on the stop time, where the interpolant is the step's result. */
int CVodeSetInterpolateStopTime(void *cvode_mem, sunbooleantype interp)
{
    (void)interp;
    return cv_need_handle(cvode_mem, __func__);
}
#endif

#if FIRK_SUNDIALS_SINCE(7, 3, 0)
int CVodeResizeHistory(void *cvode_mem, sunrealtype *t_hist, N_Vector *y_hist, N_Vector *f_hist,
                       int num_y_hist, int num_f_hist)
{
    (void)t_hist, (void)y_hist, (void)f_hist, (void)num_y_hist, (void)num_f_hist;
    CV_TRY(cv_need_handle(cvode_mem, __func__));
    return cv_fail(cvode_mem, CV_ILL_INPUT, __func__,
                   "firk has no history to resize: call CVodeInit with the new state");
}
#endif

#if FIRK_SUNDIALS_SINCE(7, 6, 0)

/* firk counts a step that breaks a constraint among its failures to converge, and limits those. */
int CVodeSetMaxNumConstraintFails(void *cvode_mem, int max_fails)
{
    (void)max_fails;
    return cv_need_handle(cvode_mem, __func__);
}

static int count_violations(const cv_memory *mem, long *count, const char *function)
{
    CV_TRY(cv_need_handle(mem, function));
    *count = 0;
    return mem->constraints ? cv_fail(mem, CV_ILL_INPUT, function,
                                      "firk keeps no separate counts for constraints; "
                                      "CVodeGetNumStepSolveFails includes their failures")
                            : CV_SUCCESS;
}

int CVodeGetNumConstraintFails(void *cvode_mem, long int *num_fails_out)
{
    return count_violations(cvode_mem, num_fails_out, __func__);
}

int CVodeGetNumConstraintCorrections(void *cvode_mem, long int *num_corrections_out)
{
    return count_violations(cvode_mem, num_corrections_out, __func__);
}

#endif
