/* Whether a mass matrix is symmetric and positive definite. */
#ifndef FIRK_LINEAR_DEFINITENESS_H
#define FIRK_LINEAR_DEFINITENESS_H

#include "model/model.h"

/* For a regular one whose entries are known. scratch holds n numbers. */
firk_status firk_test_definiteness(firk_model *model, double max_bytes, double *scratch,
                                   bool *definite);

#endif
