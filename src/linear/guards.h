/* The system and other libraries, whose process-wide state is the only one that solvers share. */
#ifndef FIRK_LINEAR_GUARDS_H
#define FIRK_LINEAR_GUARDS_H

#include "model/pattern.h"

/*
 * While any thread is between these two, OpenBLAS uses one thread. Its own would compete with
 * firk's for cores, and would make rounding depend on their number.
 */
void firk_blas_enter(void);
void firk_blas_leave(void);

/* As malloc, for a block that is read and written whole, and so asks the system for huge pages. */
void *firk_allocate_large(size_t bytes);

bool firk_has_metis(void);

/*
 * METIS_NodeND on a graph; false for lack of memory. METIS seeds and draws from rand() and replaces
 * two signal handlers, so calls take turns, and each puts back what it found.
 */
bool firk_metis_order(const firk_pattern *graph, int *pivot);

#endif
