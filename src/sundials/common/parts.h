/* What CVODES and IDAS are told about parameters and tolerances, kept until a solver needs it. */
#ifndef FIRK_SUNDIALS_COMMON_PARTS_H
#define FIRK_SUNDIALS_COMMON_PARTS_H

#include <firk/sensitivity.h>

#include <stdbool.h>

/* Starts out zeroed, which stands for no p, and for the defaults of pbar and plist. */
typedef struct {
    double **addresses; /* &p[plist[k]], or NULL */
    double *scales;     /* |pbar[k]|, or NULL */
} firk_sun_parameters;

/* Why SetSensParams refuses its arguments, or NULL. */
const char *firk_sun_parameters_fault(int count, const double *pbar, const int *plist);

/* Keeps the pointer p, and copies the rest. False, and no change, if there is no memory. */
bool firk_sun_parameters_set(firk_sun_parameters *parameters, int count, double *p,
                             const double *pbar, const int *plist);
firk_status firk_sun_parameters_apply(const firk_sun_parameters *parameters, int count,
                                      firk_solver *solver);
void firk_sun_parameters_free(firk_sun_parameters *parameters);

/* The tolerances of a part. Starts out zeroed. With neither array they are estimated. */
typedef struct {
    bool given;
    double rtol;
    double *atols;
    N_Vector *vectors;
} firk_sun_tolerances;

/* Why tolerances are refused, or NULL. One of the two arrays is NULL. */
const char *firk_sun_tolerances_fault(int count, double rtol, const double *atols,
                                      const N_Vector *vectors);

/* Copies them. False, and no change, if there is no memory. */
bool firk_sun_tolerances_set(firk_sun_tolerances *tolerances, int count, double rtol,
                             const double *atols, const N_Vector *vectors);

/* Estimated ones are the defaults of firk/sensitivity.h. */
firk_status firk_sun_tolerances_apply(const firk_sun_tolerances *tolerances, firk_solver *solver,
                                      firk_part part, int count);
void firk_sun_tolerances_free(firk_sun_tolerances *tolerances);

/* `count` clones, or NULL if there is no memory. */
N_Vector *firk_sun_clone_array(int count, N_Vector model);
/* Accepts and leaves NULL. */
void firk_sun_release_array(N_Vector **array);

#endif
