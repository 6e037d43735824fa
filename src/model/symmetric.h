/* Products with a symmetric matrix, whose columns serve as its rows. */
#ifndef FIRK_MODEL_SYMMETRIC_H
#define FIRK_MODEL_SYMMETRIC_H

#include "base/space.h"
#include "model/pattern.h"

/* To the last bit. */
bool firk_is_symmetric(const firk_pattern *pattern, const double *values);

/* out = A in for `count` columns, which are arrays and do not overlap. Reads A once for four. */
void firk_symmetric_multiply(const firk_space *space, const firk_pattern *pattern,
                             const double *values, int count, firk_block out, firk_block in);

#endif
