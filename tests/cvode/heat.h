/* y' = L (y - cos t) - sin t, with L = k tridiag(1, -2, 1) and y = cos t in every component. */
#ifndef FIRK_TESTS_CVODE_HEAT_H
#define FIRK_TESTS_CVODE_HEAT_H

#include "harness.h"

enum {
    N = 40,
    STORAGES = 4 /* dense, band, sparse by columns and by rows */
};

extern double conductivity; /* k */
extern long uses;           /* of whatever the test watches */

/* out = L (v - offset). */
void apply_L(const double *v, double offset, double *out);
int heat(double t, N_Vector y, N_Vector ydot, void *data);

/* Asserts that f was last called at (t, y), as CVODE promises to some callbacks. */
void expect_f_at(double t, N_Vector y);

/* A = one I + scale L, in any storage. */
void fill(SUNMatrix A, double one, double scale);
int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
             N_Vector tmp2, N_Vector tmp3);

program *start_heat(int lmm);
void attach_direct(program *p, int storage);

/* Asserts the solution at two outputs. */
void solve_heat(program *p, long max_steps);

int never_solve(SUNLinearSolver S, SUNMatrix A, N_Vector x, N_Vector b, double tolerance);

#endif
