#include "base/team.h"

#ifdef _OPENMP
#include <omp.h>

/* Waits up to this long are the cost of starting a thread, or a passing disturbance. */
static const double tolerated_wait = 5e-3;

/* A team works alone for this many times its waits, which so cost a few percent at most. */
static const double rest_factor = 30;

static void run_together(firk_team *team, int threads, int count, firk_task_fn task, void *context)
{
    const double start = omp_get_wtime();
    double own = 0;

#pragma omp parallel num_threads(threads)
    {
#pragma omp for schedule(static) nowait
        for (int k = 0; k < count; k++)
            task(context, k);
        if (omp_get_thread_num() == 0)
            own = omp_get_wtime() - start;
    }

    /* Alone, the caller would have needed its own share once for each thread. */
    const double end = omp_get_wtime();
    const double waited = team->waited + (end - start) - threads * own;
    team->waited = waited > 0 ? waited : 0;
    if (waited > tolerated_wait)
        *team = (firk_team){.alone_until = end + rest_factor * waited};
}
#endif

void firk_team_run(firk_team *team, int threads, int count, firk_task_fn task, void *context)
{
#ifdef _OPENMP
    if (threads > 1 && count > 1 && omp_get_wtime() >= team->alone_until) {
        run_together(team, threads < count ? threads : count, count, task, context);
        return;
    }
#else
    (void)team, (void)threads;
#endif
    for (int k = 0; k < count; k++)
        task(context, k);
}
