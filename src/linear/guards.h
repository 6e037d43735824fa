/* Keeps a program's BLAS, LAPACK and arithmetic settings from harming it, or firk. */
#ifndef FIRK_LINEAR_GUARDS_H
#define FIRK_LINEAR_GUARDS_H

#include "base/fortran.h"

#include <fenv.h>
#include <stdbool.h>
#include <stddef.h>

/*
 * Between these two, on one thread, OpenBLAS starts no threads: they would compete with firk's for
 * cores, and make rounding depend on their number. The second takes the result of the first.
 */
int firk_blas_enter(void);
void firk_blas_leave(int setting);

/*
 * Whether so many threads may call the BLAS once `bytes` more are allocated. OpenBLAS maps a large
 * buffer for each, and where a limit on the process forbids that, it tries again for ever.
 */
bool firk_blas_fits(int threads, double bytes);

/*
 * Between these two, on one thread, nothing traps and numbers that would be subnormal are zero.
 * Single precision meets both at once, and the processor would take a hundred cycles for each.
 */
void firk_single_enter(fenv_t *callers);
void firk_single_leave(const fenv_t *callers);

#endif
