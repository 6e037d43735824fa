/* The model M y' = J y, a linear solver on it, and checks of what that returns. */
#ifndef FIRK_TESTS_FIXTURE_H
#define FIRK_TESTS_FIXTURE_H

#include "matrices.h"

#include "linear/linear.h"
#include "support/context.h"
#include "support/testing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum {
    COLUMNS = 9
};

/* Must not move once it is open. */
typedef struct {
    firk_model model;
    matrix J, M; /* owned; M has no entries for the identity */
    SUNMatrix storage;
    firk_point point;
    firk_block b, x; /* COLUMNS random right-hand sides, and room for their solutions */
    firk_linear *linear;
    int fault;         /* what the callbacks of callbacks.h do wrong */
    bool factors_lost; /* in the last update */
} fixture;

/* A model of f alone. The second hides that its vectors are arrays. */
void open_fixture(fixture *f, matrix J);
void open_opaque(fixture *f, matrix J);
void close_fixture(fixture *f);

/* Gives it a matrix: with a callback that fills it, or as a pattern for differences. */
void give_jacobian(fixture *f, format kind, bool callback);
void give_mass(fixture *f, matrix M, format kind);
int mass_times(N_Vector v, N_Vector Mv, double t, void *data);

/* Creates the solver and takes the first Jacobian. */
firk_status start_with(fixture *f, firk_linear_settings settings);
firk_status start(fixture *f, firk_linear_kind kind);
firk_status update(fixture *f, bool recheck);

double *column(const fixture *f, firk_block block, int j);
firk_shifts real_shift(double sigma);
/* Shifts of about this size, of the kinds that so many stages have. */
firk_shifts stage_shifts(int stages, double size);

/* These solve for b into x, with the present factors. */
firk_status solve_shifts(fixture *f);
firk_status solve_columns(fixture *f, int count, const firk_accuracy *accuracy);

/* These return the largest |b - A x|_i / (|b|_i + sum_j |A_ij| max |x|), or NaN. */
double shifts_error(const fixture *f, const firk_shifts *shifts);
double columns_error(const fixture *f, double sigma, int count);

/* The relative error of x in the Euclidean norm, against the dense solver. */
double forward_error(const fixture *f, double sigma, int count);

/* Factors and solves at all kinds of shifts of this size, and returns the largest such error. */
double worst_error(fixture *f, double size);

#define assert_ok(f, call)                                                                         \
    do {                                                                                           \
        const firk_status seen = (call);                                                           \
        ck_assert_msg(seen == FIRK_OK, "status %d: %s", seen, (f)->model.error.message);           \
    } while (0)

#define assert_says(f, words)                                                                      \
    ck_assert_msg(strstr((f)->model.error.message, words), "\"%s\" lacks \"%s\"",                  \
                  (f)->model.error.message, words)

#endif
