/* Guards the process-wide state of other libraries, which is the only state that solvers share. */
#ifndef FIRK_LINEAR_FOREIGN_H
#define FIRK_LINEAR_FOREIGN_H

/*
 * While any thread is between these two, OpenBLAS uses one thread. Its own would compete with
 * firk's for cores, and would make rounding depend on their number.
 */
void firk_blas_enter(void);
void firk_blas_leave(void);

#endif
