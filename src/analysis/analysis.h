/* The state behind the functions of firk/analysis.h. */
#ifndef FIRK_ANALYSIS_ANALYSIS_H
#define FIRK_ANALYSIS_ANALYSIS_H

#include "analysis/order.h"
#include "analysis/solvability.h"
#include "analysis/stability.h"

#include <firk/analysis.h>

enum {
    FIRK_PROPERTIES = FIRK_BI_CONSISTENT + 1
};

struct firk_analysis {
    firk_tableau *copy;
    const firk_tableau *tableau; /* the copy, or the built-in method that it stands for */
    firk_prover *prover;
    int typed_places;
    firk_orders orders;
    firk_linear_stability linear;
    double radius;
    firk_solvability solvability;
    firk_answer answer[FIRK_PROPERTIES];
    char best_form[FIRK_MAX_STAGES + 1];
    firk_error error;
};

/* Refuses a NULL analysis, and outputs that are not all given. */
firk_status firk_check_query(firk_analysis *analysis, bool outputs_given);

/* Refuses numbers out of range, and a class without members. */
firk_status firk_check_class(firk_analysis *analysis, double alpha, double beta);

#endif
