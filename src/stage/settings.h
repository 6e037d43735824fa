/* The choices that shape the solution of the stage equations. */
#ifndef FIRK_STAGE_SETTINGS_H
#define FIRK_STAGE_SETTINGS_H

#include "linear/linear.h"
#include "method/tableau.h"

typedef enum {
    FIRK_SYSTEM_AUTO,
    FIRK_SYSTEM_SPLIT,
    FIRK_SYSTEM_SINGLE,
    FIRK_SYSTEM_COUPLED
} firk_system_kind;

typedef enum {
    FIRK_STOP_CORRECTION,
    FIRK_STOP_RESIDUAL
} firk_stop_rule;

/* All zeros are the defaults. */
typedef struct {
    firk_form form;
    firk_stop_rule stop;
    firk_system_kind system;
    bool jacobian_per_stage; /* for the coupled system */
    firk_linear_settings linear;
    double stage_tolerance;   /* the solve error allowed, in tolerances; 0 for automatic */
    double alpha, beta;       /* the declared class of f */
    firk_block inner_product; /* its weights, if the block exists */
} firk_stage_settings;

#endif
