/*
 * Finds a steady state, f(t, y) = 0 at a fixed t, by the Rosenbrock march in pseudo-time
 *
 *     y <- y + inv(M - theta h J) h f(t, y).
 *
 * The rules of firk.h hold here too: a call that fails returns a negative status, leaves its cause
 * in firk_steady_message and keeps the settings and the last good state. Arguments are copied
 * unless a comment says "borrows". Settings may change between calls.
 */
#ifndef FIRK_STEADY_H
#define FIRK_STEADY_H

#include <firk/firk.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct firk_steady firk_steady;

/*
 * Starts a march from y0, whose SUNContext is borrowed; rhs always receives the time t. Checks the
 * SUNDIALS in the process as firk_create does. After a failure *steady still holds the message and
 * must be destroyed; it is NULL only if there was no memory for it.
 */
FIRK_API firk_status firk_steady_create(firk_steady **steady, firk_rhs_fn rhs, void *user_data,
                                        double t, N_Vector y0);

/* Frees what the march owns and nothing that it borrowed. Accepts NULL. */
FIRK_API void firk_steady_destroy(firk_steady *steady);

/* The cause of the latest failure, or "". Lent until the next call on the march. Accepts NULL. */
FIRK_API const char *firk_steady_message(const firk_steady *steady);

/*
 * Marches until Newton's correction, the estimate of the distance to the steady state, is within
 * the tolerances. Writes the state reached to y, after a failure too. After FIRK_ERR_MAX_STEPS or
 * FIRK_INTERRUPTED, calling again goes on.
 */
FIRK_API firk_status firk_steady_solve(firk_steady *steady, N_Vector y);

/* Component i is held to rtol |y_i| + atol, for rtol >= 0 and atol > 0. Default: 1e-8 and 1e-10. */
FIRK_API firk_status firk_steady_set_tolerances(firk_steady *steady, double rtol, double atol);

/* Any theta > 0; the default is 1. Below 1/2 the march is unstable for long steps. */
FIRK_API firk_status firk_steady_set_theta(firk_steady *steady, double theta);

/*
 * The next pseudo-time step h (0: automatic), and the most that one step may exceed the last by.
 * Default: 0 and 10. With growth 1 all steps have the size h and none is rejected; h may then be
 * infinite, which for theta = 1 is Newton's method.
 */
FIRK_API firk_status firk_steady_set_step(firk_steady *steady, double h, double growth);

/* The most steps in one call of firk_steady_solve; 0 means no limit. Default: 1000. */
FIRK_API firk_status firk_steady_set_max_steps(firk_steady *steady, long steps);

/* As firk_set_jacobian, and borrows J likewise. The callback may give an approximation. */
FIRK_API firk_status firk_steady_set_jacobian(firk_steady *steady, SUNMatrix J,
                                              firk_jacobian_fn jacobian);

/* Keeps each Jacobian for up to `steps` steps, and its factors while h is fixed. Default: 1. */
FIRK_API firk_status firk_steady_set_jacobian_reuse(firk_steady *steady, long steps);

/* The back end, by any value of the option `linear` but none. */
FIRK_API firk_status firk_steady_set_linear(firk_steady *steady, const char *name);

/* As firk_set_mass. M shapes the path, not the steady state. */
FIRK_API firk_status firk_steady_set_mass(firk_steady *steady, SUNMatrix M);

/* The monitor sees each step, with the pseudo-time reached. Borrows monitor_data. NULL: none. */
FIRK_API firk_status firk_steady_set_monitor(firk_steady *steady, firk_monitor_fn monitor,
                                             void *monitor_data);

/* As firk_get_count: -1 for NULL or a count that a march does not have. */
FIRK_API long firk_steady_get_count(const firk_steady *steady, firk_count which);

/* max |f_i| at the state reached. NaN for NULL, or before f has been evaluated. */
FIRK_API double firk_steady_get_residual(const firk_steady *steady);

/*
 * Hundsdorfer's limit. For a dissipative f, no step of any size moves away from the steady state if
 * ||inv(J(u)) (f'(v) - J(u))|| <= psi for all u and v in a ball around it, and no larger limit
 * holds. exact_jacobian is nonzero for J = f'. Negative for theta < 1/2, where none holds at all.
 */
FIRK_API double firk_steady_psi(double theta, int exact_jacobian);

#ifdef __cplusplus
}
#endif

#endif
