/*
 * Upper bounds on gains. A residual r changes F by v, the slopes by x = v + Is r and the arguments
 * of F by w = A x + Iv r, where Iv and Is select the v and the s stages.
 */
#ifndef FIRK_ANALYSIS_CERTIFICATE_H
#define FIRK_ANALYSIS_CERTIFICATE_H

#include "analysis/lmi.h"

/* The class of F = h f: <v, w> <= a |v|^2 + b |w|^2, with a = alpha / h and b = beta h. */
typedef struct {
    double a, b;
} firk_class;

/* The class for a step h > 0. Numbers too large to work with give way to a wider class. */
firk_class firk_class_of_step(double alpha, double beta, double h);

/* Adds y_k 2 (v w - a v^2 - b w^2) u for the forms v and w, and returns the scale u. */
double firk_add_class_terms(firk_lmi *lmi, int k, firk_class class, int v, int w);

enum {
    FIRK_REMEMBERED = 32 /* step sizes drift, so the latest certificates are the useful ones */
};

typedef struct {
    firk_marks marks;
    firk_class class;
    double gain, D[FIRK_MAX_STAGES];
} firk_certificate;

/* Finds the certificates of one tableau, and remembers them. */
typedef struct {
    const firk_tableau *tableau;
    firk_lmi *lmi;
    int count, next;
    firk_certificate known[FIRK_REMEMBERED];
} firk_prover;

/* Borrows the tableau. NULL if out of memory; nothing else about a prover allocates. */
firk_prover *firk_prover_create(const firk_tableau *tableau);
void firk_prover_destroy(firk_prover *prover);

/* Forgets all certificates. One built-in tableau may take the place of another. */
void firk_prover_use(firk_prover *prover, const firk_tableau *tableau);

/* Adds a certificate that was found before. */
void firk_prover_remember(firk_prover *prover, const firk_certificate *certificate);

/*
 * The least g, or infinity, for which some diagonal D >= 0 makes
 *
 *     g^2 |r|^2 - (b' x)^2 + 2 sum_i D_i (v_i w_i - a v_i^2 - b w_i^2)
 *
 * positive semidefinite. The sum is never positive for an F of the class, so |b' x| <= g ||r||.
 * D, unless NULL, receives the s multipliers.
 */
double firk_certify_gain(firk_prover *prover, firk_marks marks, firk_class class, double *D);

/* The same for the stage values. For the values form it is a bound on ||inv(I - A Z)||. */
double firk_certify_stage_gain(firk_prover *prover, firk_marks marks, firk_class class);

/* The form with the least proven gain, of all up to 5 stages and else of the three named ones. */
double firk_least_gain(firk_prover *prover, firk_class class, firk_marks *marks);

/* Slopes, unless only another form has a proven gain for dissipative f. */
firk_marks firk_automatic_marks(firk_prover *prover);

#endif
