/* Recovers the volumes or capacities by which a symmetric operator's rows have been divided. */
#ifndef FIRK_LINEAR_MULTIGRID_BALANCE_H
#define FIRK_LINEAR_MULTIGRID_BALANCE_H

#include "linear/multigrid/level.h"

/* Sets weights with w_i A_ij = w_j A_ji, or all to 1 if there are none. `queue` is work space. */
void firk_balance(const firk_rows *A, int n, float *weights, int *queue);

#endif
