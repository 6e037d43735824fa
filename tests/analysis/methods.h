/* The methods that the analysis tests share. */
#ifndef FIRK_TESTS_ANALYSIS_METHODS_H
#define FIRK_TESTS_ANALYSIS_METHODS_H

#include "support/testing.h"

#include <firk/analysis.h>

#include <stdbool.h>

enum {
    MOST_STAGES = 32
};

/* The text of tableaux. ks_1_7 and ks_s0 are Kraaijevanger and Spijker's (1.7) and S_0. */
extern const char euler[], trapezoidal[], classical_rk4[], dormand_prince[], sdirk4[], ks_1_7[],
    ks_s0[], lobatto_3a[], lobatto_3b[];

/* These assert success, and the caller destroys the result. */
firk_tableau *typed(const char *text);
firk_tableau *builtin(firk_family family, int stages);

/* Writes the tableau as text, to so many significant digits or else decimals. */
void print_tableau(const firk_tableau *tableau, int digits, bool significant, char *text);

/* Takes over the tableau. */
firk_analysis *analysis_of(firk_tableau *tableau);

/* The certificate's bound for dissipative f. */
double proven_gain(firk_analysis *analysis, const char *form);

#define ASSERT_OK(call) ck_assert_int_eq(call, FIRK_OK)
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#endif
