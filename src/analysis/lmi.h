/*
 * The small semidefinite programmes behind all certificates:
 *
 *     minimise cost' y  over y >= 0  with  F(y) = F_0 + sum_k y_k F_k  positive semidefinite.
 *
 * Each F_k is a short sum of products of linear forms. The forms with numbers below the order of F
 * are the coordinates, and more can be added.
 */
#ifndef FIRK_ANALYSIS_LMI_H
#define FIRK_ANALYSIS_LMI_H

#include "method/tableau.h"

typedef struct firk_lmi firk_lmi;

/* Room for any programme of an s-stage tableau, or NULL. Release it with free. */
firk_lmi *firk_lmi_create(int s);

/* Starts a programme with F = 0 and no cost. Both sizes are at most 2 s. */
void firk_lmi_begin(firk_lmi *lmi, int order, int variables);

/* Copies one of at most s further linear forms, and returns its number. */
int firk_lmi_add_form(firk_lmi *lmi, const double *form);

/* x' F_0 x += weight (form' x)^2. */
void firk_lmi_add_constant(firk_lmi *lmi, double weight, const double *form);

/* x' F_k x += weight p(x) q(x) for the forms numbered p and q; at most 6 s such terms in all. */
void firk_lmi_add_term(firk_lmi *lmi, int k, double weight, int p, int q);

void firk_lmi_set_cost(firk_lmi *lmi, int k, double cost);

/*
 * Finds a y that is feasible to rounding and nearly optimal. *uncertainty bounds how much of the
 * cost may be owed to that rounding. False if there is no such y, or if it exists only thanks to
 * rounding.
 */
bool firk_lmi_solve(firk_lmi *lmi, double *y, double *uncertainty);

/* The eigenvalue test, which shares no arithmetic with the search: is F(y) >= 0 to rounding? */
bool firk_lmi_holds(firk_lmi *lmi, const double *y);

#endif
