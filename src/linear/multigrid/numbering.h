/* The order of the finest level's rows: node by node, and in two halves that threads can share. */
#ifndef FIRK_LINEAR_MULTIGRID_NUMBERING_H
#define FIRK_LINEAR_MULTIGRID_NUMBERING_H

#include "model/pattern.h"

typedef struct {
    int species, nodes;
    int first_half; /* its nodes; all of them if there is no second */
    int *place;     /* the row of each of the user's unknowns, */
    int *unknown;   /* and the other way round */
} firk_numbering;

/* False for lack of memory. */
bool firk_numbering_init(firk_numbering *numbering, const firk_pattern *pattern);
void firk_numbering_free(firk_numbering *numbering);

#endif
