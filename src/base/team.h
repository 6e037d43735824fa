/*
 * Runs independent tasks on threads of a solver's own. They soon sleep after a job, so they cost
 * next to nothing while a callback runs; they take no signals; and a child of fork starts new ones.
 */
#ifndef FIRK_BASE_TEAM_H
#define FIRK_BASE_TEAM_H

typedef struct firk_pool firk_pool;

enum {
    /*
     * A pass over so many entries of a matrix takes ten times as long as handing half of it to a
     * thread that is still awake from the last job.
     */
    FIRK_THREADED_ENTRIES = 16000
};

/* Starts out zeroed, and without threads. */
typedef struct {
    firk_pool *pool;
} firk_team;

/* The threads for the option's value, where 0 is `auto`. */
int firk_team_size(int asked);

typedef void (*firk_task_fn)(void *context, int task);

/*
 * Calls task(context, k) for 0 <= k < count, on at most `threads` threads, the caller's among them.
 * The caller takes every task that no other thread has begun, so it cannot fail.
 */
void firk_team_run(firk_team *team, int threads, int count, firk_task_fn task, void *context);

/* Ends the threads. */
void firk_team_free(firk_team *team);

#endif
