/* CVode itself, and the order that it shows. */
#include "memory.h"

/* The orders for which CVODE programs have made room. */
enum {
    MAX_BDF_ORDER = 5,
    MAX_ADAMS_ORDER = 12
};

firk_status sun_single_step(cv_memory *mem, double t_toward, N_Vector y, double *t)
{
    return firk_step(mem->solver, t_toward, y, t);
}

firk_status sun_interpolate(const cv_memory *mem, double t, int k, N_Vector y)
{
    return firk_interpolate(mem->solver, t, k, y);
}

int CVode(void *cvode_mem, sunrealtype tout, N_Vector yout, sunrealtype *tret, int itask)
{
    return sun_solve(cvode_mem, tout, yout, tret, itask);
}

int sun_order(const cv_memory *mem)
{
    const int degree = (int)sun_count(mem, FIRK_DEGREE);
    int order = mem->lmm == CV_BDF ? MAX_BDF_ORDER : MAX_ADAMS_ORDER;

    if (mem->max_order > 0 && mem->max_order < order)
        order = mem->max_order;
    return degree < order ? degree : order;
}
