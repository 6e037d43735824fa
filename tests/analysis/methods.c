#include "analysis/methods.h"

#include "method/tableau_file.h"

#include <stdio.h>
#include <string.h>

const char euler[] = "0 | 0\n| 1";
const char trapezoidal[] = "0 | 0 0\n1 | 1/2 1/2\n| 1/2 1/2";
const char classical_rk4[] = "0 |\n1/2 | 1/2\n1/2 | 0 1/2\n1 | 0 0 1\n| 1/6 1/3 1/3 1/6";
const char dormand_prince[] = "0 |\n"
                              "1/5 | 1/5\n"
                              "3/10 | 3/40 9/40\n"
                              "4/5 | 44/45 -56/15 32/9\n"
                              "8/9 | 19372/6561 -25360/2187 64448/6561 -212/729\n"
                              "1 | 9017/3168 -355/33 46732/5247 49/176 -5103/18656\n"
                              "1 | 35/384 0 500/1113 125/192 -2187/6784 11/84\n"
                              "| 35/384 0 500/1113 125/192 -2187/6784 11/84 0";
/* Hairer and Wanner's L-stable method of order 4. */
const char sdirk4[] = "1/4 | 1/4\n"
                      "3/4 | 1/2 1/4\n"
                      "11/20 | 17/50 -1/25 1/4\n"
                      "1/2 | 371/1360 -137/2720 15/544 1/4\n"
                      "1 | 25/24 -49/48 125/16 -85/12 1/4\n"
                      "| 25/24 -49/48 125/16 -85/12 1/4";
const char ks_1_7[] = "1 | 1\n1/2 | -1/2 1\n1/2 | -1 1/2 1\n0 | 2 -2 -1 1\n| 1/6 1/3 1/3 1/6";
const char ks_s0[] = "1/2 | 1/2 0\n3/2 | -1/2 2\n| -1/2 3/2";
const char lobatto_3a[] = "0 | 0 0 0\n1/2 | 5/24 1/3 -1/24\n1 | 1/6 2/3 1/6\n| 1/6 2/3 1/6";
const char lobatto_3b[] = "0 | 1/6 -1/6 0\n1/2 | 1/6 1/3 0\n1 | 1/6 5/6 0\n| 1/6 2/3 1/6";

firk_tableau *typed(const char *text)
{
    firk_tableau *tableau = NULL;
    firk_error error = {FIRK_OK, ""};
    const firk_status status =
        firk_tableau_parse(&tableau, (const unsigned char *)text, strlen(text), &error);

    ck_assert_msg(status == FIRK_OK, "%s", error.message);
    return tableau;
}

firk_tableau *builtin(firk_family family, int stages)
{
    firk_tableau *tableau = NULL;

    ASSERT_OK(firk_tableau_builtin(&tableau, family, stages, NULL, 0));
    return tableau;
}

void print_tableau(const firk_tableau *tableau, int digits, bool significant, char *text)
{
    const int s = tableau->s;

    for (int i = 0; i <= s; i++) {
        const double *row = i < s ? tableau->A + (ptrdiff_t)i * s : tableau->b;

        if (i < s)
            text += sprintf(text, significant ? "%.*g " : "%.*f ", digits, tableau->c[i]);
        *text++ = '|';
        for (int j = 0; j < s; j++)
            text += sprintf(text, significant ? " %.*g" : " %.*f", digits, row[j]);
        text += sprintf(text, "\n");
    }
}

firk_analysis *analysis_of(firk_tableau *tableau)
{
    firk_analysis *analysis = NULL;

    ASSERT_OK(firk_analysis_create(&analysis, tableau, NULL, 0));
    firk_tableau_destroy(tableau);
    return analysis;
}

double proven_gain(firk_analysis *analysis, const char *form)
{
    double upper = 0;

    ASSERT_OK(firk_gain_certificate(analysis, form, 0, 0, 1, &upper, NULL));
    return upper;
}
