/* The life of a handle. */
#include "package.h"

#include <stdlib.h>
#include <string.h>

sun_memory *sun_create(const firk_sun_replaced *replaced, SUNContext context)
{
    const char *function = replaced->function_name;
    char reason[FIRK_SUN_MESSAGE_SIZE];

    if (!firk_sun_host_fits(replaced, reason, sizeof reason)) {
        sun_fail(NULL, FLAG(ILL_INPUT), function, "%s", reason);
        return NULL;
    }
    if (!context) {
        sun_fail(NULL, FLAG(ILL_INPUT), function, "the context is NULL");
        return NULL;
    }

    const char *options = getenv("FIRK_OPTIONS");
    sun_memory *mem = calloc(1, sizeof *mem);
    char *copy = options ? strdup(options) : NULL;

    if (!mem || (options && !copy)) {
        free(mem);
        free(copy);
        sun_fail(NULL, FLAG(MEM_FAIL), function, "no memory for the handle");
        return NULL;
    }
    mem->context = context;
    mem->options = copy;
    mem->error_file = stderr;
    return mem;
}

void sun_drop_state(sun_memory *mem)
{
    firk_destroy(mem->solver);
    mem->solver = NULL;
    mem->has_tolerances = false;
    for (int part = 0; part < SUN_PARTS; part++) /* they went with the solver */
        mem->parts[part].active = false;
    mem->adjoint.recording = false;
    firk_sun_release(&mem->adjoint.y);
    API(QuadSensFree)(mem);
    API(SensFree)(mem);
    API(QuadFree)(mem);
    sun_drop_own_state(mem);
    firk_sun_release(&mem->state);
    firk_sun_release(&mem->reference);
    firk_sun_release(&mem->work);
}

void sun_prepare_resize(sun_memory *mem)
{
    if (mem->solver) {
        sun_detach_linear(mem);
        firk_sun_release(&mem->constraints);
        mem->stale = ~0U;
    }
    sun_drop_state(mem);
}

void sun_start_at(sun_memory *mem, double t0)
{
    mem->progress = (sun_progress){.t_return = t0, .t_end = t0, .t_told = t0, .t_wall = t0};
    mem->progress.pieces = (sun_pieces){.t_start = t0, .t_goal = t0};
    sun_banded_restart(mem->linear.banded);
}

void sun_destroy(sun_memory *mem)
{
    API(AdjFree)(mem);
    sun_drop_state(mem);
    sun_detach_linear(mem);
    firk_sun_release(&mem->constraints);
    free(mem->root_directions);
    free(mem->options);
    free(mem);
}
