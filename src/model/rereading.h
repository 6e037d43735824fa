/* The quick way to read a sparse matrix that has the entries it had before. */
#ifndef FIRK_MODEL_REREADING_H
#define FIRK_MODEL_REREADING_H

#include "base/space.h"
#include "model/storage.h"

/*
 * As firk_storage_read, in one pass on two threads, for a matrix that has not been checked. False,
 * with the values spoiled, unless it has each entry of the pattern just once, and has sorted
 * columns if it is stored by them. cursors is work space of 2 n ints for a matrix by rows.
 */
bool firk_storage_reread(const firk_space *space, const firk_storage *A,
                         const firk_pattern *pattern, double *values, int *cursors);

#endif
