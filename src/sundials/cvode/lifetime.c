/* Creating, starting and freeing a handle. */
#include "memory.h"

void *CVodeCreate(int lmm, SUNContext sunctx)
{
    static const firk_sun_replaced cvode = {"libsundials_cvode", "CVodeCreate",
                                            (void (*)(void))CVodeCreate};

    if (lmm != CV_ADAMS && lmm != CV_BDF) {
        sun_fail(NULL, CV_ILL_INPUT, __func__, "lmm is %d, and neither CV_ADAMS nor CV_BDF", lmm);
        return NULL;
    }

    cv_memory *mem = sun_create(&cvode, sunctx);

    if (mem)
        mem->lmm = lmm;
    return mem;
}

void sun_drop_own_state(cv_memory *mem)
{
    firk_cv_linsys_destroy(mem->linsys);
    mem->linsys = NULL;
    firk_sun_release(&mem->zero);
    firk_sun_release(&mem->diagonal);
}

static int create_solver(cv_memory *mem, double t0, N_Vector y0)
{
    const char *function = "CVodeInit";

    SUN_TRY(sun_translate(mem, firk_create(&mem->solver, firk_cv_rhs, mem, t0, y0), function));
    if (!firk_sun_reserve(&mem->state, y0))
        return sun_fail(mem, CV_MEM_FAIL, function, "no memory for the state");
    mem->stale |= SUN_STALE_LIMITS | SUN_STALE_LINEAR;
    return sun_apply_options(mem, function);
}

int CVodeInit(void *cvode_mem, CVRhsFn f, sunrealtype t0, N_Vector y0)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (!f || !y0)
        return sun_fail(mem, CV_ILL_INPUT, __func__, "%s is NULL", f ? "y0" : "f");
    if (mem->solver && N_VGetLength(y0) == N_VGetLength(mem->state)) {
        SUN_TRY(CVodeReInit(mem, t0, y0));
        mem->rhs = f;
        return CV_SUCCESS;
    }
    sun_prepare_resize(mem);

    const int flag = create_solver(mem, t0, y0);

    if (flag != CV_SUCCESS) {
        sun_drop_state(mem);
        return flag;
    }
    mem->rhs = f;
    sun_start_at(mem, t0);
    return CV_SUCCESS;
}

int CVodeReInit(void *cvode_mem, sunrealtype t0, N_Vector y0)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    SUN_TRY(sun_translate(mem, firk_restart(mem->solver, t0, y0), __func__));
    sun_start_at(mem, t0);
    return CV_SUCCESS;
}

void CVodeFree(void **cvode_mem)
{
    cv_memory *mem = cvode_mem ? *cvode_mem : NULL;

    if (!mem)
        return;
    sun_destroy(mem);
    *cvode_mem = NULL;
}
