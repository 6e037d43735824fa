/* The order conditions, met to within what the rounding of the coefficients can explain. */
#ifndef FIRK_ANALYSIS_ORDER_H
#define FIRK_ANALYSIS_ORDER_H

#include "analysis/rounding.h"

typedef struct {
    int order, stage_order;
    bool exact;             /* false if the order may be higher than the trees checked can show */
    firk_rounding rounding; /* exact, unless allowing for rounding raises one of the orders */
} firk_orders;

firk_status firk_find_orders(const firk_tableau *tableau, firk_orders *orders, firk_error *error);

#endif
