/* Proofs that the stage equations have exactly one solution (Hundsdorfer and Spijker, section 2).
 */
#ifndef FIRK_ANALYSIS_SOLVABILITY_H
#define FIRK_ANALYSIS_SOLVABILITY_H

#include "analysis/certificate.h"

/* D A + A' D - S - A' T A is positive semidefinite, with S + T = I. */
typedef struct {
    bool found;
    bool by_blocks; /* for the diagonal blocks of A only, which are solved one after another */
    double D[FIRK_MAX_STAGES], S[FIRK_MAX_STAGES], T[FIRK_MAX_STAGES];
} firk_solvability;

/* For dissipative f and every step size (Corollary 2.3). */
void firk_certify_solvability(firk_lmi *lmi, const firk_tableau *tableau, firk_solvability *proof);

/* A range of step sizes for which Corollary 2.4 covers the class; both 0 if none is found. */
void firk_certify_steps(firk_lmi *lmi, const firk_tableau *tableau, double alpha, double beta,
                        double *h_min, double *h_max);

#endif
