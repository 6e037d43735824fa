#define _DEFAULT_SOURCE /* for initstate and madvise */

#include "linear/guards.h"

#ifdef FIRK_HAVE_METIS
#include <metis.h>
#endif

#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/* Null with any other BLAS. */
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int threads) __attribute__((weak));

static pthread_mutex_t blas_lock = PTHREAD_MUTEX_INITIALIZER;
static int blas_callers;
static int blas_threads; /* the setting to restore */

void firk_blas_enter(void)
{
    if (!openblas_get_num_threads)
        return;
    pthread_mutex_lock(&blas_lock);
    if (blas_callers++ == 0) {
        blas_threads = openblas_get_num_threads();
        if (blas_threads > 1)
            openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&blas_lock);
}

void firk_blas_leave(void)
{
    if (!openblas_get_num_threads)
        return;
    pthread_mutex_lock(&blas_lock);
    if (--blas_callers == 0 && blas_threads > 1)
        openblas_set_num_threads(blas_threads);
    pthread_mutex_unlock(&blas_lock);
}

void *firk_allocate_large(size_t bytes)
{
    char *block = malloc(bytes);

#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20;
    const size_t skipped = (page - (uintptr_t)block % page) % page;

    if (block && bytes >= skipped + page)
        (void)madvise(block + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
    return block;
}

#if defined(FIRK_HAVE_METIS) && IDXTYPEWIDTH == 32

static pthread_mutex_t metis_lock = PTHREAD_MUTEX_INITIALIZER;

bool firk_has_metis(void)
{
    return true;
}

bool firk_metis_order(const firk_pattern *graph, int *pivot)
{
    idx_t n = graph->n;
    idx_t *rank = malloc((size_t)n * sizeof *rank);
    int32_t generator[32] = {0};
    struct sigaction on_abort;
    struct sigaction on_termination;

    if (!rank)
        return false;
    pthread_mutex_lock(&metis_lock);
    sigaction(SIGABRT, NULL, &on_abort);
    sigaction(SIGTERM, NULL, &on_termination);

    char *users_generator = initstate(1, (char *)generator, sizeof generator);
    const int flag = METIS_NodeND(&n, graph->start, graph->row, NULL, NULL, pivot, rank);

    setstate(users_generator);
    sigaction(SIGABRT, &on_abort, NULL);
    sigaction(SIGTERM, &on_termination, NULL);
    pthread_mutex_unlock(&metis_lock);
    free(rank);
    return flag == METIS_OK;
}

#else

bool firk_has_metis(void)
{
    return false;
}

bool firk_metis_order(const firk_pattern *graph, int *pivot)
{
    (void)graph, (void)pivot;
    return false;
}

#endif
