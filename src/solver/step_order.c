/* The choice of the stage count. */
#include "solver/stepper_state.h"

#include <math.h>

int firk_first_stage_count(const firk_stepper *stepper)
{
    return stepper->size < 1e4 ? 3 : 5;
}

firk_status firk_adapt_order(firk_stepper *stepper, const firk_attempt *attempt, double *h)
{
    (void)stepper, (void)attempt, (void)h;
    return FIRK_OK;
}
