#include "linear/foreign.h"

#include <pthread.h>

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
