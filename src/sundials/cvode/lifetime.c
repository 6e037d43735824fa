/* Creating, starting and freeing a handle. */
#include "memory.h"

#include "common/host.h"

#include <stdlib.h>
#include <string.h>

void *CVodeCreate(int lmm, SUNContext sunctx)
{
    static const firk_sun_replaced cvode = {"libsundials_cvode", "CVodeCreate",
                                            (void (*)(void))CVodeCreate};
    char reason[FIRK_SUN_MESSAGE_SIZE];

    if (!firk_sun_host_fits(&cvode, reason, sizeof reason)) {
        cv_fail(NULL, CV_ILL_INPUT, __func__, "%s", reason);
        return NULL;
    }
    if (lmm != CV_ADAMS && lmm != CV_BDF) {
        cv_fail(NULL, CV_ILL_INPUT, __func__, "lmm is %d, and neither CV_ADAMS nor CV_BDF", lmm);
        return NULL;
    }
    if (!sunctx) {
        cv_fail(NULL, CV_ILL_INPUT, __func__, "the context is NULL");
        return NULL;
    }

    const char *options = getenv("FIRK_OPTIONS");
    cv_memory *mem = calloc(1, sizeof *mem);
    char *copy = options ? strdup(options) : NULL;

    if (!mem || (options && !copy)) {
        free(mem);
        free(copy);
        cv_fail(NULL, CV_MEM_FAIL, __func__, "no memory for the handle");
        return NULL;
    }
    mem->context = sunctx;
    mem->options = copy;
    mem->lmm = lmm;
#if SUNDIALS_VERSION_MAJOR < 7
    mem->error_file = stderr;
#endif
    return mem;
}

/* Frees all that has the size of the state. */
static void drop_state(cv_memory *mem)
{
    firk_destroy(mem->solver);
    mem->solver = NULL;
    mem->has_tolerances = false;
    firk_cv_linsys_destroy(mem->linsys);
    mem->linsys = NULL;
    firk_sun_release(&mem->state);
    firk_sun_release(&mem->reference);
    firk_sun_release(&mem->work);
    firk_sun_release(&mem->zero);
    firk_sun_release(&mem->diagonal);
}

static void start_at(cv_memory *mem, double t0)
{
    mem->progress = (cv_progress){.t_return = t0, .t_end = t0, .t_told = t0, .t_wall = t0};
    firk_cv_banded_restart(mem->linear.banded);
}

static int create_solver(cv_memory *mem, double t0, N_Vector y0)
{
    const char *function = "CVodeInit";

    CV_TRY(firk_cv_translate(mem, firk_create(&mem->solver, firk_cv_rhs, mem, t0, y0), function));
    if (!firk_sun_reserve(&mem->state, y0))
        return cv_fail(mem, CV_MEM_FAIL, function, "no memory for the state");
    mem->stale |= CV_STALE_LIMITS | CV_STALE_LINEAR;
    return firk_cv_apply_options(mem, function);
}

int CVodeInit(void *cvode_mem, CVRhsFn f, sunrealtype t0, N_Vector y0)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (!f || !y0)
        return cv_fail(mem, CV_ILL_INPUT, __func__, "%s is NULL", f ? "y0" : "f");
    if (mem->solver && N_VGetLength(y0) == N_VGetLength(mem->state)) {
        CV_TRY(CVodeReInit(mem, t0, y0));
        mem->rhs = f;
        return CV_SUCCESS;
    }
    if (mem->solver) { /* a new size */
        firk_cv_detach_linear(mem);
        firk_sun_release(&mem->constraints);
        mem->stale = ~0U;
    }
    drop_state(mem);

    const int flag = create_solver(mem, t0, y0);

    if (flag != CV_SUCCESS) {
        drop_state(mem);
        return flag;
    }
    mem->rhs = f;
    start_at(mem, t0);
    return CV_SUCCESS;
}

int CVodeReInit(void *cvode_mem, sunrealtype t0, N_Vector y0)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_state(mem, __func__));
    CV_TRY(firk_cv_translate(mem, firk_restart(mem->solver, t0, y0), __func__));
    start_at(mem, t0);
    return CV_SUCCESS;
}

void CVodeFree(void **cvode_mem)
{
    cv_memory *mem = cvode_mem ? *cvode_mem : NULL;

    if (!mem)
        return;
    drop_state(mem);
    firk_cv_detach_linear(mem);
    firk_sun_release(&mem->constraints);
    free(mem->root_directions);
    free(mem->options);
    free(mem);
    *cvode_mem = NULL;
}
