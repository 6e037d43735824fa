/* The BBD preconditioners: each process keeps a band of its own block, from differences of a local
 * function g. */
#ifndef FIRK_SUNDIALS_COMMON_PACKAGE_BANDED_H
#define FIRK_SUNDIALS_COMMON_PACKAGE_BANDED_H

#include "package.h"

typedef struct {
    sunindextype upper, lower;
} sun_band;

struct sun_banded {
    sunindextype n;
    sun_band probed, kept;
    double increment;   /* relative */
    sun_local_fn local; /* NULL for f */
    sun_exchange_fn exchange;
    long evals;

    /* By columns: J holds the kept band, and P has room above it for the fill of pivoting. */
    double *J, *P;
    double **columns; /* of P */
    sunindextype *pivots;
    N_Vector y, g, g0;
};

/* Replaces the preconditioner by one that keeps this band of n unknowns. */
int sun_banded_attach(sun_memory *mem, sunindextype n, sunindextype upper, sunindextype lower,
                      const char *function);

/* Fills J by differences from y, where the local function is g0. Returns that function's flag. */
int sun_banded_difference(sun_memory *mem, double t, N_Vector y, N_Vector g0);

/* Factors P = a I + b J. Returns 1 if that is singular. */
int sun_banded_factor(sun_banded *p, double a, double b);
/* z = inv(P) r */
void sun_banded_apply(const sun_banded *p, N_Vector z, N_Vector r);

/* Each package defines this: g at y. */
int sun_local_function(sun_memory *mem, double t, N_Vector y, N_Vector g);

#endif
