/* The principal components of a few columns. */
#ifndef FIRK_LINEAR_ITERATIVE_PRINCIPAL_H
#define FIRK_LINEAR_ITERATIVE_PRINCIPAL_H

#include "base/space.h"

enum {
    FIRK_MAX_COMPONENTS = 9
};

/* Component i is sum_j to[i count + j] x_j, and that matrix is orthogonal. */
typedef struct {
    double to[FIRK_MAX_COMPONENTS * FIRK_MAX_COMPONENTS];
    double size[FIRK_MAX_COMPONENTS]; /* the weighted root mean square of each, largest first */
} firk_principal;

/* May overwrite `count` columns of scratch. False if |x|^2 is not finite. One global reduction. */
bool firk_principal_find(firk_principal *found, const firk_space *space, int count, firk_block x,
                         firk_block weights, firk_block scratch);

#endif
