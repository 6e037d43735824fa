/* Groups of columns that share no row, so that one difference of f gives a whole group. */
#ifndef FIRK_MODEL_COLOURING_H
#define FIRK_MODEL_COLOURING_H

#include "model/pattern.h"

/* Colour c has the columns column[start[c]], ..., column[start[c + 1] - 1]. */
typedef struct {
    int count;
    int *start, *column;
} firk_colouring;

firk_status firk_colouring_init(firk_colouring *colouring, const firk_pattern *pattern,
                                firk_error *error);
void firk_colouring_free(firk_colouring *colouring);

#endif
