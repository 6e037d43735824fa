#define _GNU_SOURCE /* for sched_getaffinity */

#include "base/team.h"

#include <fenv.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

/*
 * A thread watches for so many seconds before it sleeps. Jobs come in bursts, as in the sweeps of
 * one solve, and in a virtual machine it takes up to half as long to wake a thread.
 */
static const double patience = 2e-4;

enum {
    /* No job has more tasks than this, beside the caller's. */
    MOST_WORKERS = 31
};

struct firk_pool {
    pid_t process; /* in which the workers exist */
    int workers;
    pthread_t threads[MOST_WORKERS];

    pthread_mutex_t lock; /* guards all below, of which the atomic ones may be watched without it */
    pthread_cond_t posted, finished;
    bool closing;
    firk_task_fn task;
    void *context;
    fenv_t arithmetic; /* the caller's, so that results do not depend on who computes them */
    atomic_int seats;  /* the workers that may still join the job */
    int first, end;    /* the tasks that nobody has begun */
    atomic_int unfinished;
};

/* Null unless the program has loaded OpenMP. */
extern int omp_in_parallel(void) __attribute__((weak));
extern int omp_get_max_threads(void) __attribute__((weak));

static long usable_cores(void)
{
#ifdef CPU_COUNT
    cpu_set_t cores;

    if (sched_getaffinity(0, sizeof cores, &cores) == 0)
        return CPU_COUNT(&cores);
#endif
    return sysconf(_SC_NPROCESSORS_ONLN);
}

/* Clusters and users state a program's share of the cores in OpenMP's terms. */
int firk_team_size(int asked)
{
    if (asked > 0)
        return asked;
    if (omp_in_parallel && omp_get_max_threads)
        return omp_in_parallel() ? 1 : omp_get_max_threads();

    const char *setting = getenv("OMP_NUM_THREADS"); /* NOLINT(concurrency-mt-unsafe) */
    const long stated = setting ? strtol(setting, NULL, 10) : 0;
    const long threads = stated > 0 ? stated : usable_cores();

    return threads < 1 ? 1 : threads > MOST_WORKERS ? MOST_WORKERS + 1 : (int)threads;
}

static double seconds(void)
{
    struct timespec now = {0};

    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The lock is only ever held briefly, which is not worth a sleep either. */
static void take_lock(firk_pool *pool)
{
    for (const double end = seconds() + patience; seconds() < end;)
        if (pthread_mutex_trylock(&pool->lock) == 0)
            return;
    pthread_mutex_lock(&pool->lock);
}

/* Lets go of the lock until the count is zero, or is not, or patience runs out. */
static void watch(firk_pool *pool, const atomic_int *count, bool for_zero)
{
    pthread_mutex_unlock(&pool->lock);
    for (const double end = seconds() + patience; (*count == 0) != for_zero && seconds() < end;)
        continue;
    take_lock(pool);
}

/*
 * Holds the lock, but for the tasks themselves. The caller starts at one end and the workers at
 * the other, so that the same data tend to stay with the same core.
 */
static void take_tasks(firk_pool *pool, bool from_the_front)
{
    while (pool->first < pool->end) {
        const int k = from_the_front ? pool->first++ : --pool->end;

        pthread_mutex_unlock(&pool->lock);
        pool->task(pool->context, k);
        take_lock(pool);
        pool->unfinished--;
    }
    pool->seats = 0;
}

static void *work(void *handle)
{
    firk_pool *pool = handle;

    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        if (pool->seats == 0) {
            pthread_cond_wait(&pool->posted, &pool->lock);
            if (pool->seats == 0 &&
                !pool->closing) /* too late for that job, but not for the next */
                watch(pool, &pool->seats, false);
            continue;
        }
        pool->seats--;
        (void)fesetenv(&pool->arithmetic);
        take_tasks(pool, false);
        if (pool->unfinished == 0)
            pthread_cond_signal(&pool->finished);
        watch(pool, &pool->seats, false);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* A new thread inherits the mask. Faults stay unblocked, since blocking those is undefined. */
static void hire(firk_pool *pool, int workers)
{
    static const int faults[] = {SIGBUS, SIGFPE, SIGILL, SIGSEGV};
    sigset_t blocked, callers;

    sigfillset(&blocked);
    for (size_t k = 0; k < sizeof faults / sizeof *faults; k++)
        sigdelset(&blocked, faults[k]);
    pthread_sigmask(SIG_SETMASK, &blocked, &callers);
    while (pool->workers < workers &&
           pthread_create(&pool->threads[pool->workers], NULL, work, pool) == 0)
        pool->workers++;
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
}

/* NULL for lack of memory. */
static firk_pool *pool_of(firk_team *team)
{
    const pid_t process = getpid();

    if (team->pool && team->pool->process == process)
        return team->pool;
    if (!team->pool)
        team->pool = malloc(sizeof *team->pool);
    /* A child of fork has none of the threads, and its copy of the lock may be in any state. */
    if (team->pool)
        *team->pool = (firk_pool){.process = process,
                                  .lock = PTHREAD_MUTEX_INITIALIZER,
                                  .posted = PTHREAD_COND_INITIALIZER,
                                  .finished = PTHREAD_COND_INITIALIZER};
    return team->pool;
}

static void run_together(firk_pool *pool, int workers, int count, firk_task_fn task, void *context)
{
    if (pool->workers < workers)
        hire(pool, workers);
    take_lock(pool);
    pool->task = task;
    pool->context = context;
    (void)fegetenv(&pool->arithmetic);
    pool->seats = workers;
    pool->first = 0;
    pool->end = count;
    pool->unfinished = count;
    for (int k = 0; k < workers; k++)
        pthread_cond_signal(&pool->posted);
    take_tasks(pool, true);
    if (pool->unfinished > 0)
        watch(pool, &pool->unfinished, true);
    while (pool->unfinished > 0)
        pthread_cond_wait(&pool->finished, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

void firk_team_run(firk_team *team, int threads, int count, firk_task_fn task, void *context)
{
    const int workers = (threads < count ? threads : count) - 1;
    firk_pool *pool = workers > 0 ? pool_of(team) : NULL;

    if (pool)
        run_together(pool, workers < MOST_WORKERS ? workers : MOST_WORKERS, count, task, context);
    for (int k = 0; !pool && k < count; k++)
        task(context, k);
}

void firk_team_free(firk_team *team)
{
    firk_pool *pool = team->pool;

    if (pool && pool->process == getpid()) {
        pthread_mutex_lock(&pool->lock);
        pool->closing = true;
        pthread_cond_broadcast(&pool->posted);
        pthread_mutex_unlock(&pool->lock);
        for (int k = 0; k < pool->workers; k++)
            pthread_join(pool->threads[k], NULL);
        pthread_cond_destroy(&pool->posted);
        pthread_cond_destroy(&pool->finished);
        pthread_mutex_destroy(&pool->lock);
    }
    free(pool);
    team->pool = NULL;
}
