/* CVode itself, and the order that it shows. */
#include "memory.h"

/* The orders for which CVODE programs have made room. */
enum {
    MAX_BDF_ORDER = 5,
    MAX_ADAMS_ORDER = 12
};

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
