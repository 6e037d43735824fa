/* Small sets of vertices that cut a graph in two. */
#ifndef FIRK_LINEAR_DIRECT_SEPARATOR_H
#define FIRK_LINEAR_DIRECT_SEPARATOR_H

#include "model/pattern.h"

/* Where a vertex lies. No edge joins the two parts. */
enum {
    FIRK_PART_0,
    FIRK_PART_1,
    FIRK_SEPARATOR
};

/* Writes one of these for each vertex of a symmetric graph. False for lack of memory. */
bool firk_find_separator(const firk_pattern *graph, int *where);

#endif
