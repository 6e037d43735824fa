/* Orders of elimination along the diagonal that keep the factors sparse. */
#ifndef FIRK_LINEAR_DIRECT_ORDERING_H
#define FIRK_LINEAR_DIRECT_ORDERING_H

#include "model/pattern.h"

enum {
    FIRK_MARKOWITZ_LIMIT = 64
};

typedef struct {
    int *pivot;   /* step k eliminates unknown pivot[k]; the caller frees it */
    double fill;  /* a bound on the entries of L + U */
    double flops; /* of a real factorization */
} firk_order;

/* Each of these fills a zeroed order, and returns false for lack of memory. */

/* From both ends of a band by turns, which gives the processor two independent chains. */
bool firk_order_band(firk_order *order, int n, int lower, int upper);

/* Markowitz's rule, for up to FIRK_MARKOWITZ_LIMIT unknowns. */
bool firk_order_markowitz(firk_order *order, const firk_pattern *pattern);

/* AMD. *symmetry is the share of the entries off the diagonal whose mirror image is there too. */
bool firk_order_amd(firk_order *order, const firk_pattern *pattern, double *symmetry);

/* Nested dissection of a graph from firk_graph_of. Leaves fill and flops 0. */
bool firk_order_dissection(firk_order *order, const firk_pattern *graph);

/* The pattern of A + A' without its diagonal. */
firk_status firk_graph_of(firk_pattern *graph, const firk_pattern *pattern, firk_error *error);

#endif
