/* The small functions that SUNDIALS has added since 6.4. */
#include "memory.h"

#if FIRK_SUNDIALS_SINCE(6, 6, 0)
/* A step ends exactly on the stop time, where the interpolant is the step's result. */
int CVodeSetInterpolateStopTime(void *cvode_mem, sunbooleantype interp)
{
    (void)interp;
    return sun_need_handle(cvode_mem, __func__);
}
#endif

#if FIRK_SUNDIALS_SINCE(7, 3, 0)
int CVodeResizeHistory(void *cvode_mem, sunrealtype *t_hist, N_Vector *y_hist, N_Vector *f_hist,
                       int num_y_hist, int num_f_hist)
{
    (void)t_hist, (void)y_hist, (void)f_hist, (void)num_y_hist, (void)num_f_hist;
    SUN_TRY(sun_need_handle(cvode_mem, __func__));
    return sun_fail(cvode_mem, CV_ILL_INPUT, __func__,
                    "firk has no history to resize: call CVodeInit with the new state");
}
#endif
