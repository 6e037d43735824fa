/* What the integrator needs from the analysis. Uses LAPACK at most, and no SDP library. */
#ifndef FIRK_ANALYSIS_INTEGRATOR_H
#define FIRK_ANALYSIS_INTEGRATOR_H

#include "method/tableau.h"

/* The classical order of a tableau; 0 if it is not consistent. */
firk_status firk_classical_order(const firk_tableau *tableau, int *order, firk_error *error);

/*
 * The marks that form=auto stands for: slopes, unless only another form has a finite gain for
 * dissipative f. Takes nanoseconds for a built-in method.
 */
firk_status firk_best_marks(const firk_tableau *tableau, firk_marks *marks, firk_error *error);

/* No f has <df, dy> <= alpha |df|^2 + beta |dy|^2 then, by the inequality of Cauchy and Schwarz. */
static inline bool firk_class_is_empty(double alpha, double beta)
{
    return alpha < 0 && (long double)alpha * beta > 0.25;
}

/* Proven gains of one form, for steps of changing size. They borrow the tableau. */
typedef struct firk_gains firk_gains;

firk_status firk_gains_create(firk_gains **gains, const firk_tableau *tableau, firk_marks marks,
                              firk_error *error);
void firk_gains_destroy(firk_gains *gains);

/* Turns the gains of one built-in method into those of another. Allocates nothing. */
void firk_gains_use(firk_gains *gains, const firk_tableau *tableau, firk_marks marks);

/*
 * A proven g with |result - exact result| <= g ||r|| for a step of size h > 0 and every f of the
 * class (alpha, beta); infinite if no certificate is found. Allocates nothing, and remembers its
 * certificates, so that asking at every step is cheap.
 */
double firk_gains_bound(firk_gains *gains, double alpha, double beta, double h);

#endif
