/* Gains of the built-in methods for dissipative f, which generate_gains.c computes in the build. */
#ifndef FIRK_ANALYSIS_BUILTIN_GAINS_H
#define FIRK_ANALYSIS_BUILTIN_GAINS_H

#include "method/tableau.h"

enum {
    FIRK_NAMED_FORMS = 3
};

typedef struct {
    firk_marks automatic;
    struct {
        firk_marks marks;
        double gain;
    } form[FIRK_NAMED_FORMS];
} firk_method_gains;

/* By family and stage count. */
extern const firk_method_gains firk_builtin_gains[FIRK_FAMILIES][FIRK_MAX_BUILTIN_STAGES + 1];

#endif
