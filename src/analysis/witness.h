/* Lower bounds on gains: problems y' = lambda(t) y, with Z_i = h lambda(t + c_i h) in the class. */
#ifndef FIRK_ANALYSIS_WITNESS_H
#define FIRK_ANALYSIS_WITNESS_H

#include "analysis/certificate.h"

#include <complex.h>

/*
 * The row G with result - exact result = G r, and its norm; or -1 if I - A Z is singular.
 * G = b' Z inv(I - A Z) (A Is + Iv) + b' Is.
 */
double firk_response(const firk_tableau *tableau, firk_marks marks, const double complex *z,
                     double complex *G);

/* The largest response found with |Z_i| up to the stiffness, and its Z. */
double firk_find_witness(const firk_tableau *tableau, firk_marks marks, firk_class class,
                         double stiffness, double complex *z);

/* The same at any stiffness, for a form without a certificate: infinite if it keeps growing. */
double firk_find_growth(const firk_tableau *tableau, firk_marks marks, firk_class class,
                        double complex *z);

/* The stiffness at which a bounded response has met its limit to about five digits. */
double firk_ample_stiffness(firk_class class);

/* Whether ||inv(I - A Z)|| is seen to grow without bound for dissipative f. */
bool firk_stage_gain_grows(const firk_tableau *tableau);

/* Whether I - A Z is seen to be singular for some dissipative f. */
bool firk_has_singular_stages(const firk_tableau *tableau);

/* The first stage with the same node as stage i. */
int firk_first_at_node(const firk_tableau *tableau, int i);

#endif
