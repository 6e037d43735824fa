/* What a sparse factorization would cost, told in a small part of the time that ordering takes. */
#ifndef FIRK_LINEAR_DIRECT_FORECAST_H
#define FIRK_LINEAR_DIRECT_FORECAST_H

#include "linear/direct/backend.h"

typedef struct {
    firk_costs costs; /* within a factor of about two on meshes; too high on other graphs */
    double fill;      /* the entries of L + U */
    double analysis;  /* the time for the ordering and the tree */
} firk_forecast;

firk_status firk_forecast_direct(firk_forecast *forecast, const firk_pattern *pattern,
                                 firk_error *error);

#endif
