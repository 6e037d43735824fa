#define _DEFAULT_SOURCE /* for anonymous maps */

#include "linear/guards.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

#ifdef __SSE2__
#include <pmmintrin.h>
#endif

/* Null with any other BLAS, and without OpenMP. */
extern int openblas_get_parallel(void) __attribute__((weak));
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int threads) __attribute__((weak));
extern int omp_get_max_threads(void) __attribute__((weak));
extern void omp_set_num_threads(int threads) __attribute__((weak));

/* The answers of openblas_get_parallel. */
enum {
    SEQUENTIAL,
    OWN_THREADS,
    OPENMP_THREADS
};

/* OpenBLAS's buffer of up to 128 MiB, with a thread's stack and its arena of malloc. */
static const double bytes_per_caller = 256e6;

/* With threads of its own, OpenBLAS has one setting for the process, which all callers share. */
static pthread_mutex_t blas_lock = PTHREAD_MUTEX_INITIALIZER;
static int blas_callers;
static int blas_threads; /* the setting to restore */

static int threading(void)
{
    const int kind = openblas_get_parallel ? openblas_get_parallel() : SEQUENTIAL;

    return kind == OPENMP_THREADS && !omp_get_max_threads ? SEQUENTIAL : kind;
}

int firk_blas_enter(void)
{
    const int kind = threading();

    /* This build follows OpenMP's setting for the calling thread, which its own would overwrite. */
    if (kind == OPENMP_THREADS) {
        const int setting = omp_get_max_threads();

        omp_set_num_threads(1);
        return setting;
    }
    if (kind == OWN_THREADS) {
        pthread_mutex_lock(&blas_lock);
        if (blas_callers++ == 0) {
            blas_threads = openblas_get_num_threads();
            if (blas_threads > 1)
                openblas_set_num_threads(1);
        }
        pthread_mutex_unlock(&blas_lock);
    }
    return 0;
}

void firk_blas_leave(int setting)
{
    const int kind = threading();

    if (kind == OPENMP_THREADS)
        omp_set_num_threads(setting);
    if (kind == OWN_THREADS) {
        pthread_mutex_lock(&blas_lock);
        if (--blas_callers == 0 && blas_threads > 1)
            openblas_set_num_threads(blas_threads);
        pthread_mutex_unlock(&blas_lock);
    }
}

static bool is_limited(int resource)
{
    struct rlimit limit;

    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

bool firk_blas_fits(int threads, double bytes)
{
    const double needed = bytes + threads * bytes_per_caller;

    if (!openblas_get_parallel || (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)))
        return true;
    if (needed >= (double)SIZE_MAX)
        return false;

    /* Pages that are never touched take no memory, but they do count toward those limits. */
    void *trial = mmap(NULL, (size_t)needed, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    return trial != MAP_FAILED && munmap(trial, (size_t)needed) == 0;
}

void firk_single_enter(fenv_t *callers)
{
    (void)feholdexcept(callers);
#ifdef __SSE2__
    _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
#endif
}

void firk_single_leave(const fenv_t *callers)
{
    (void)fesetenv(callers);
}
