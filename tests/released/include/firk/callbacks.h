/*
 * The functions that describe a problem. They have CVODE's signatures and its sign rule: return 0
 * for success, a positive value to have the step retried shorter, a negative one to end the call.
 * Vectors are lent for the call only, and inputs must not be changed.
 */
#ifndef FIRK_CALLBACKS_H
#define FIRK_CALLBACKS_H

#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ydot = f(t, y). */
typedef int (*firk_rhs_fn)(double t, N_Vector y, N_Vector ydot, void *user_data);

/* J = df/dy at (t, y), where fy = f(t, y). J arrives zeroed: a sparse one needs its indices too. */
typedef int (*firk_jacobian_fn)(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *user_data,
                                N_Vector tmp1, N_Vector tmp2, N_Vector tmp3);

/* Announces the point (t, y) of the Jacobian-vector products that follow. */
typedef int (*firk_jtimes_setup_fn)(double t, N_Vector y, N_Vector fy, void *user_data);

/* Jv = (df/dy) v. */
typedef int (*firk_jtimes_fn)(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy,
                              void *user_data, N_Vector tmp);

/* Prepares P ~ M - gamma J. Saved Jacobian data may serve if jok; *jcur says if it was renewed. */
typedef int (*firk_prec_setup_fn)(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                                  sunbooleantype *jcur, double gamma, void *user_data);

/* Solves P z = r to a weighted 2-norm residual of delta. side is 1 for left, 2 for right. */
typedef int (*firk_prec_solve_fn)(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z,
                                  double gamma, double delta, int side, void *user_data);

/* Mv = M v for a constant M. */
typedef int (*firk_mass_fn)(N_Vector v, N_Vector Mv, double t, void *user_data);

/* Positive error weights for the state y; an error e passes when RMS(weights e) <= 1. */
typedef int (*firk_weights_fn)(N_Vector y, N_Vector weights, void *user_data);

/* The values g of all root functions. Any nonzero return ends the call. */
typedef int (*firk_root_fn)(double t, N_Vector y, double *g, void *user_data);

/*
 * The correction that moves y onto the invariants, to a weighted RMS accuracy of tolerance.
 * error is always NULL; it is there for CVODE's signature.
 */
typedef int (*firk_projection_fn)(double t, N_Vector y, N_Vector correction, double tolerance,
                                  N_Vector error, void *user_data);

/* Sees each accepted step. A positive return ends the call with FIRK_INTERRUPTED. */
typedef int (*firk_monitor_fn)(double t, N_Vector y, void *monitor_data);

#ifdef __cplusplus
}
#endif

#endif
