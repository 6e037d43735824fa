/* A recorded run and the list of its backward problems, as CVODES and IDAS keep them. */
#ifndef FIRK_SUNDIALS_COMMON_ADJOINT_H
#define FIRK_SUNDIALS_COMMON_ADJOINT_H

#include <firk/sensitivity.h>

#include <stdbool.h>

/* Starts out zeroed. */
typedef struct {
    long steps; /* between checkpoints, as the program asked; 0 until it has */
    bool recording;
    double t_initial, t_final;
    bool without_sensitivities;

    int count;
    void **problems; /* the integrator's own */

    N_Vector y, *s; /* what was recalled last; s is NULL if the record has none */
    double t_recalled;
    bool has_y, has_s;
} firk_sun_adjoint;

/* Begins the record at the time t, with so many sensitivities. */
firk_status firk_sun_adjoint_begin(firk_sun_adjoint *adjoint, firk_solver *solver, double t,
                                   N_Vector model, int sensitivities);

/* Makes y, and s if asked, those at t. */
firk_status firk_sun_adjoint_recall(firk_sun_adjoint *adjoint, firk_solver *solver, double t,
                                    bool with_sensitivities);

/* Whether t is in the record, but for rounding, which it removes. */
bool firk_sun_adjoint_covers(const firk_sun_adjoint *adjoint, double *t);

/* Whether a comes before b in the forward run. */
static inline bool firk_sun_adjoint_before(const firk_sun_adjoint *adjoint, double a, double b)
{
    return adjoint->t_final < adjoint->t_initial ? a > b : a < b;
}

/* Appends a problem. False if there is no memory. */
bool firk_sun_adjoint_add(firk_sun_adjoint *adjoint, void *problem);

/* Frees all but the problems themselves and the solver's record. */
void firk_sun_adjoint_free(firk_sun_adjoint *adjoint);

#endif
