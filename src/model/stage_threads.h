/* Calls f for the stages of a step side by side, where the user has said that it may. */
#ifndef FIRK_MODEL_STAGE_THREADS_H
#define FIRK_MODEL_STAGE_THREADS_H

#include "model/model.h"

/* A pair of shells for each stage. Starts out zeroed, which stands for no threads. */
typedef struct {
    int capacity;
    N_Vector *shells;
} firk_stage_threads;

/* Leaves it zeroed for one thread, and for vectors that firk does not hold itself. */
firk_status firk_stage_threads_init(firk_stage_threads *threads, firk_model *model, int capacity);
void firk_stage_threads_free(firk_stage_threads *threads);

/* As firk_model_stages. Every stage is called, and the failure that counts is the gravest. */
firk_status firk_stages_on_threads(firk_stage_threads *threads, firk_model *model, double t,
                                   double h, int s, const double *c, firk_block Y, firk_block f);

#endif
