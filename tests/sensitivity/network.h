/* Seeded random reaction networks, and a few helpers for reading parts. */
#ifndef FIRK_TESTS_SENSITIVITY_NETWORK_H
#define FIRK_TESTS_SENSITIVITY_NETWORK_H

#include "solver/fixture.h"

#include <firk/sensitivity.h>

#include <nvector/nvector_serial.h>

enum {
    SPECIES = 8,
    REACTIONS = 14
};

/* Reaction j turns `from` into `to` at the rate p_j y_from, times y_with if that is a species. */
typedef struct {
    int from[REACTIONS], to[REACTIONS], with[REACTIONS];
    double p[REACTIONS], y0[SPECIES];
    double feed; /* into species 0 */
} network;

/* Rate constants go from 1 to `stiffness`. The run borrows the network, and knows its parameters.
 */
run *start_network(network *net, uint64_t seed, double stiffness, const char *options,
                   vector_kind kind);

int network_jacobian(double t, const double *y, double *out, run *r);
int network_sensitivities(int count, double t, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp,
                          N_Vector *out, void *data);
int network_product(double t, N_Vector y, N_Vector lambda, double *out, void *data);

/* Component i of vector k of a part that has the run's kind of vector, at the last output. */
double part_value(run *r, firk_part part, int k, int i);

/* Declares r->a, and with a count of 2 r->b, as the parameters. */
void declare_a_and_b(run *r, int count);

#endif
