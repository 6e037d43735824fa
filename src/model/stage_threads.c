#include "model/stage_threads.h"

#include "base/team.h"
#include "base/vector.h"

#include <stdlib.h>

firk_status firk_stage_threads_init(firk_stage_threads *threads, firk_model *model, int capacity)
{
    if (!model->space.contiguous || model->space.threads == 1)
        return FIRK_OK;
    threads->shells = calloc(2 * (size_t)capacity, sizeof(N_Vector));
    if (!threads->shells)
        return firk_no_memory(&model->error, "vectors");
    threads->capacity = capacity;
    for (int k = 0; k < 2 * capacity; k++)
        if (!(threads->shells[k] = model->space.like->ops->nvcloneempty(model->space.like)))
            return firk_no_memory(&model->error, "vectors");
    return FIRK_OK;
}

void firk_stage_threads_free(firk_stage_threads *threads)
{
    for (int k = 0; k < 2 * threads->capacity && threads->shells[k]; k++)
        N_VDestroy(threads->shells[k]);
    free(threads->shells);
    *threads = (firk_stage_threads){0};
}

typedef struct {
    const firk_model *model;
    N_Vector *shells;
    double times[FIRK_MAX_COLUMNS];
    int flags[FIRK_MAX_COLUMNS];
} job;

static void call_stage(void *context, int i)
{
    job *self = context;
    N_Vector *pair = self->shells + 2 * (size_t)i;

    self->flags[i] = self->model->rhs(self->times[i], pair[0], pair[1], self->model->user_data);
}

firk_status firk_stages_on_threads(firk_stage_threads *threads, firk_model *model, double t,
                                   double h, int s, const double *c, firk_block Y, firk_block f)
{
    const firk_space *space = &model->space;
    job stages = {model, threads->shells, {0}, {0}};
    int worst = 0;

    for (int i = 0; i < s; i++) {
        N_Vector *pair = threads->shells + 2 * (size_t)i;

        stages.times[i] = firk_model_time(model, t + c[i] * h);
        N_VSetArrayPointer(firk_column(space, Y, i).data, pair[0]);
        N_VSetArrayPointer(firk_column(space, f, i).data, pair[1]);
    }
    firk_team_run(space->team, space->threads, s, call_stage, &stages);
    model->counts[FIRK_RHS_EVALS] += s;
    for (int i = s - 1; i >= 0; i--)
        if (stages.flags[i] < 0 || (stages.flags[i] > 0 && stages.flags[worst] >= 0))
            worst = i;
    if (stages.flags[worst] == 0)
        return FIRK_OK;
    return firk_rhs_failed(model, stages.flags[worst], stages.times[worst]);
}
