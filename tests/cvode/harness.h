/* A small CVODE program, in pieces. */
#ifndef FIRK_TESTS_CVODE_HARNESS_H
#define FIRK_TESTS_CVODE_HARNESS_H

#include "common/release.h"
#include "support/testing.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>

#include <math.h>
#include <stdbool.h>

#define OK(call) ck_assert_int_eq(call, 0)
#define OUTPUT_AT_STOP (FIRK_SUNDIALS_SINCE(6, 6, 1) ? CV_TSTOP_RETURN : CV_SUCCESS)
#define AT(vector, i) N_VGetArrayPointer(vector)[i]

/* Tests of callbacks have many parameters that they do not need. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* The drop-in has to serve deprecated functions too. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

typedef struct {
    void *mem;
    SUNContext context; /* of the handle alone, since SUNDIALS 7 keeps the error handlers there */
    N_Vector y;
    double t;
    SUNMatrix A;
    SUNLinearSolver solver;

    double parameter; /* for the callbacks, whose user data is the program */
    long calls;

    int errors, code; /* what the error handler has seen */
    char message[700];
} program;

/* Starts without tolerances and linear solver. y0 may be NULL for all ones. */
program *start_bare(int lmm, CVRhsFn f, double t0, int n, const double *y0);

/* Starts with rtol 1e-6, atol 1e-9 and the dense solver. */
program *start(CVRhsFn f, double t0, int n, const double *y0);

/* Replaces the linear solver, and frees the old one first as CVODE's examples do. */
void attach(program *p, SUNLinearSolver solver, SUNMatrix A);
void finish(program *p);

/* CVode in CV_NORMAL and CV_ONE_STEP mode. */
int go(program *p, double t_out);
int step(program *p, double t_out);

/* Asserts that the program reaches t_out with y[0] within ten of start's tolerances of `exact`. */
void expect(program *p, double t_out, double exact);

/* Asserts a flag, and that the handler got it with a message that holds the words. */
void expect_error(const program *p, int flag, int expected, const char *words);

#if FIRK_SUNDIALS_SINCE(7, 5, 0)
/* CVodeSetOptions on a command line, whose words are parted by spaces. */
int set_options(const program *p, const char *prefix, const char *words);
#endif

long count(const program *p, int (*getter)(void *, long *));
double real(const program *p, int (*getter)(void *, sunrealtype *));

/* Sets FIRK_OPTIONS to one of the three families. */
enum {
    FAMILIES = 3
};
void use_family(int family);

/* y' = -y and y' = parameter. Both count their calls. */
int decay(double t, N_Vector y, N_Vector ydot, void *data);
int drift(double t, N_Vector y, N_Vector ydot, void *data);

/* g = y[0] - parameter. */
int level(double t, N_Vector y, double *g, void *data);

#endif
