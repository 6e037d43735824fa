/*
 * What a Runge-Kutta method guarantees: order, stability, solvability and gains.
 *
 * f is in the class (alpha, beta) if <f(a) - f(b), a - b> <= alpha |f(a) - f(b)|^2 + beta |a - b|^2
 * and dissipative in the class (0, 0). A form is named as in the option "form". Complex numbers are
 * pairs of doubles, real part first. Arrays belong to the caller, and no argument is kept. One
 * analysis serves one thread at a time.
 *
 * A call that fails leaves its cause in firk_analysis_message and writes no output. Every call that
 * returns a status fails with FIRK_ERR_ARGUMENT for a NULL that it does not allow, a form that is
 * unknown or for another stage count, a step h that is not positive, an alpha or beta that is
 * neither 0 nor within 1e-100 to 1e100 in size, and a class without members. The form "auto" can
 * also give FIRK_ERR_MEMORY. Finding no proof is no failure, unless a comment says so.
 */
#ifndef FIRK_ANALYSIS_H
#define FIRK_ANALYSIS_H

#include <firk/tableau.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct firk_analysis firk_analysis;

/*
 * Analyses a copy of the tableau, and hands the caller the result to destroy. On failure
 * (FIRK_ERR_ARGUMENT or FIRK_ERR_MEMORY) *analysis is NULL and, unless message is NULL, at most
 * `size` bytes of it receive the cause.
 */
FIRK_API firk_status firk_analysis_create(firk_analysis **analysis, const firk_tableau *tableau,
                                          char *message, size_t size);

/* Accepts NULL. */
FIRK_API void firk_analysis_destroy(firk_analysis *analysis);

/* The cause of the latest failure, or "". Lent until the next call. Accepts NULL. */
FIRK_API const char *firk_analysis_message(const firk_analysis *analysis);

/*
 * The static name of the built-in family that has the tableau's coefficients to the digits typed.
 * Every result is then that of its exact coefficients. NULL for no such family, or no analysis.
 */
FIRK_API const char *firk_analysis_family(const firk_analysis *analysis);

typedef enum {
    FIRK_NO = 0,
    FIRK_YES = 1,
    FIRK_UNKNOWN = 2 /* neither a certificate nor a counterexample was found */
} firk_answer;

/* The last five are for dissipative f. */
typedef enum {
    FIRK_A_STABLE = 0,
    FIRK_L_STABLE = 1,
    FIRK_ALGEBRAICALLY_STABLE = 2,
    FIRK_HAS_UNUSED_STAGES = 3, /* reducible in the sense of Dahlquist and Jeltsch */
    FIRK_HAS_EQUAL_STAGES = 4,  /* reducible in the sense of Hundsdorfer and Spijker */
    FIRK_ORDER_IS_EXACT = 5,    /* FIRK_UNKNOWN if the order given is only a lower bound */
    FIRK_UNIQUELY_SOLVABLE = 6, /* at every step size */
    FIRK_BS_STABLE = 7,         /* the values form has a finite gain */
    FIRK_BSI_STABLE = 8,        /* so have its stage values */
    FIRK_B_CONSISTENT = 9,      /* the local error has a bound that is free of stiffness */
    FIRK_BI_CONSISTENT = 10     /* so have the errors of the stages */
} firk_property;

/* FIRK_UNKNOWN also for a NULL analysis or an unknown property. */
FIRK_API firk_answer firk_analysis_answer(const firk_analysis *analysis, firk_property which);

typedef enum {
    FIRK_CLASSICAL_ORDER = 0,
    FIRK_STAGE_ORDER = 1,
    FIRK_RADIUS = 2,        /* of algebraic stability; may be infinite */
    FIRK_R_AT_INFINITY = 3, /* the limit of the stability function; infinite if it has none */
    FIRK_TYPED_PLACES = 4   /* the decimals to which the coefficients seem rounded; 0 for exact */
} firk_figure;

/* NaN for a NULL analysis or an unknown figure. */
FIRK_API double firk_analysis_figure(const firk_analysis *analysis, firk_figure which);

/* Writes the s + 1 coefficients each of P and Q, constant first, with R(z) = P(z) / Q(z). */
FIRK_API firk_status firk_stability_function(firk_analysis *analysis, double *P, double *Q);

/*
 * Writes the step size up to which two runs on any f of the class (alpha, 0) never move apart. It
 * may be infinite, or 0 if there is none.
 */
FIRK_API firk_status firk_contractive_step(firk_analysis *analysis, double alpha, double *h);

/*
 * Writes the s diagonal entries each of D, S, T >= 0 with S + T > 0 and D A + A' D - S - A' T A
 * positive semidefinite. Unless *by_blocks is 0, A there is reduced to the blocks of stages that
 * are solved one after another. Fails with FIRK_ERR_UNSUPPORTED if no certificate was found.
 */
FIRK_API firk_status firk_solvability_certificate(firk_analysis *analysis, double *D, double *S,
                                                  double *T, int *by_blocks);

/*
 * Writes limits such that steps with *h_min < h < *h_max have exactly one solution for every f of
 * the class. Both are 0 if no step size is proven.
 */
FIRK_API firk_status firk_solvable_steps(firk_analysis *analysis, double alpha, double beta,
                                         double *h_min, double *h_max);

/*
 * The gain of a form is the least g with |result - exact result| <= g ||r|| for every residual r of
 * a step h > 0 and every f of the class. For dissipative f it does not depend on h.
 */

/*
 * Writes an upper bound, infinite if none was found. For a finite one D (or NULL) gets the s
 * multipliers that prove it.
 */
FIRK_API firk_status firk_gain_certificate(firk_analysis *analysis, const char *form, double alpha,
                                           double beta, double h, double *upper, double *D);

/*
 * Writes a lower bound, and to Z (or NULL) the s complex h lambda(t + c_i h) of a problem
 * y' = lambda(t) y that attains it, with |Z_i| up to about `stiffness`. A stiffness of 0 means no
 * limit: then the bound is infinite if it keeps growing, and Z is a point on the way. A stiffness
 * outside 0 to 1e16 is FIRK_ERR_ARGUMENT.
 */
FIRK_API firk_status firk_gain_witness(firk_analysis *analysis, const char *form, double alpha,
                                       double beta, double h, double stiffness, double *lower,
                                       double *Z);

/*
 * Writes how much the problem with these s complex Z amplifies a residual, and to residual (or
 * NULL) the s complex entries of the worst one of unit size. Fails with FIRK_ERR_ARGUMENT for a
 * part of Z beyond 1e16 in size, and with FIRK_ERR_SINGULAR for a singular I - A Z.
 */
FIRK_API firk_status firk_amplification(firk_analysis *analysis, const char *form, const double *Z,
                                        double *amplification, double *residual);

/*
 * Points *form to the name of the form with the least upper bound, lent until the next call, or to
 * NULL if none is finite. Tries all forms for up to 5 stages, else slopes, mixed and values.
 */
FIRK_API firk_status firk_best_form(firk_analysis *analysis, double alpha, double beta, double h,
                                    const char **form);

#ifdef __cplusplus
}
#endif

#endif
