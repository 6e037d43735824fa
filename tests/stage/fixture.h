/* Small problems with known solutions, and a solver on one, for the tests of the methods. */
#ifndef FIRK_TESTS_STAGE_FIXTURE_H
#define FIRK_TESTS_STAGE_FIXTURE_H

#include "support/testing.h"

#include <firk/firk.h>
#include <nvector/nvector_serial.h>

typedef struct {
    SUNContext context;
    N_Vector vector;
    double *y; /* the vector's numbers */
    firk_solver *solver;
} run;

/* Starts at t = 0 with the options that `format` prints. */
run run_start(firk_rhs_fn rhs, void *data, int n, const double *y0, double tolerance,
              const char *format, ...) __attribute__((format(printf, 6, 7)));
void run_to(run *r, double t);
long run_count(const run *r, firk_count which);
void run_end(run *r);

/* The values of the option `method`, in the order of firk_family. */
extern const char *const family_names[4];

/* Nonlinear and non-autonomous, in two unknowns; not stiff. */
int spiral(double t, N_Vector y, N_Vector f, void *data);
void spiral_solution(double t, double *y);

/* Prothero and Robinson's y' = lambda (y - sin t) + cos t; data points to lambda. */
int relaxation(double t, N_Vector y, N_Vector f, void *data);

/* The harmonic oscillator, of unit frequency. */
int oscillator(double t, N_Vector y, N_Vector f, void *data);

#endif
