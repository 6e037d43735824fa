/* Creating, starting and freeing a handle. */
#include "package.h"

void *IDACreate(SUNContext sunctx)
{
    static const firk_sun_replaced ida = {"libsundials_ida", "IDACreate",
                                          (void (*)(void))IDACreate};

    return sun_create(&ida, sunctx);
}

void sun_drop_own_state(sun_memory *mem)
{
    firk_sun_release(&mem->slope);
    firk_sun_release(&mem->recalled_slope);
    for (int k = 0; k <= IDA_MAX_ORDER; k++)
        firk_sun_release(&mem->taylor[k]);
}

static int create_solver(sun_memory *mem, double t0, N_Vector y0, N_Vector yp0)
{
    const char *function = "IDAInit";

    SUN_TRY(sun_translate(
        mem, firk_create_implicit(&mem->solver, firk_ida_residual, mem, t0, y0, yp0), function));
    if (!firk_sun_reserve(&mem->state, y0) || !firk_sun_reserve(&mem->slope, y0) ||
        !firk_sun_reserve(&mem->work, y0))
        return sun_fail(mem, IDA_MEM_FAIL, function, "no memory for the state");
    mem->stale |= SUN_STALE_LIMITS | SUN_STALE_LINEAR;
    return sun_apply_options(mem, function);
}

int IDAInit(void *ida_mem, IDAResFn res, sunrealtype t0, N_Vector yy0, N_Vector yp0)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (!res || !yy0 || !yp0)
        return sun_fail(mem, IDA_ILL_INPUT, __func__, "%s is NULL",
                        !res  ? "res"
                        : yy0 ? "yp0"
                              : "y0");
    if (mem->solver && N_VGetLength(yy0) == N_VGetLength(mem->state)) {
        SUN_TRY(IDAReInit(mem, t0, yy0, yp0));
        mem->residual = res;
        return IDA_SUCCESS;
    }
    if (mem->solver)
        firk_sun_release(&mem->id);
    sun_prepare_resize(mem);

    const int flag = create_solver(mem, t0, yy0, yp0);

    if (flag != IDA_SUCCESS) {
        sun_drop_state(mem);
        return flag;
    }
    mem->residual = res;
    sun_start_at(mem, t0);
    return IDA_SUCCESS;
}

int IDAReInit(void *ida_mem, sunrealtype t0, N_Vector yy0, N_Vector yp0)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    if (!yp0)
        return sun_fail(mem, IDA_ILL_INPUT, __func__, "yp0 is NULL");
    SUN_TRY(sun_translate(mem, firk_restart_implicit(mem->solver, t0, yy0, yp0), __func__));
    sun_start_at(mem, t0);
    return IDA_SUCCESS;
}

void IDAFree(void **ida_mem)
{
    sun_memory *mem = ida_mem ? *ida_mem : NULL;

    if (!mem)
        return;
    firk_sun_release(&mem->id);
    sun_destroy(mem);
    *ida_mem = NULL;
}
