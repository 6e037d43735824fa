/*
 * Runs independent tasks on OpenMP's threads. On a machine whose cores are taken, every wait for a
 * thread costs a time slice; a team that meets such waits works alone for a while. Results never
 * depend on that.
 */
#ifndef FIRK_BASE_TEAM_H
#define FIRK_BASE_TEAM_H

/* Starts out zeroed. Times are in seconds. */
typedef struct {
    double alone_until;
    double waited; /* lately, beyond what the threads have saved */
} firk_team;

typedef void (*firk_task_fn)(void *context, int task);

/* Calls task(context, k) for 0 <= k < count, on at most `threads` threads. */
void firk_team_run(firk_team *team, int threads, int count, firk_task_fn task, void *context);

#endif
