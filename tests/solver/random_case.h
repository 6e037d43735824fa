/*
 * Random problems with known solutions, under random options. With e = y - exact(t), the equations
 * are M y' = M exact' + A e - e^3, for a sparse A whose symmetric part is negative definite. So
 * they are well conditioned at any stiffness, and a success must be within 100 tolerances.
 */
#ifndef FIRK_TESTS_SOLVER_RANDOM_CASE_H
#define FIRK_TESTS_SOLVER_RANDOM_CASE_H

#include "solver/fixture.h"

enum {
    LARGEST = 14
};

typedef struct {
    int n;
    double A[LARGEST * LARGEST], M[LARGEST * LARGEST];
    double amplitude[LARGEST], frequency[LARGEST], phase[LARGEST];
    double direction, t0, span, rtol, atol;
    bool has_mass, singular;
    char options[160];
} random_case;

/* amplitude (2 + sin(frequency (t - t0) + phase)) */
double exact_value(const random_case *c, double t, int i);

void draw_case(uint64_t *seed, random_case *c);

/* Other options that suit the same problem. */
void draw_options(uint64_t *seed, random_case *c);

/* Borrows the case, and draws the storage of its matrices and the source of its Jacobian. */
run *start_case(uint64_t *seed, random_case *c, const char *linear);

/* The call succeeded, and its output is within 100 tolerances. */
void expect_success(const run *r, firk_status status, int number);

#endif
