/*
 * Integrals along a solution, and derivatives of both with respect to parameters and initial
 * values. The rules at the top of firk/firk.h hold here too, and the callbacks follow those of
 * firk/callbacks.h. All of them get the solver's user_data.
 */
#ifndef FIRK_SENSITIVITY_H
#define FIRK_SENSITIVITY_H

#include <firk/firk.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * What a solver can carry along with y. A part starts at the time last returned, as after
 * firk_rewind, and keeps its value there through firk_restart. Setting it again gives it a new
 * value, which is how it takes a jump; with the same size it keeps its tolerances. The next step
 * fails with FIRK_ERR_UNSUPPORTED for a user's tableau.
 */
typedef enum {
    FIRK_QUADRATURE = 0,              /* q, one vector */
    FIRK_SENSITIVITIES = 1,           /* s_k = dy/dp_k, a vector for each k */
    FIRK_QUADRATURE_SENSITIVITIES = 2 /* dq/dp_k, likewise */
} firk_part;

/* qdot = g(t, y, y'). */
typedef int (*firk_integrand_fn)(double t, N_Vector y, N_Vector yp, N_Vector qdot, void *user_data);

/*
 * The derivatives of f, or of g, by each p_k: out_k = (df/dy) s_k + df/dp_k for k < count. A
 * function that depends on yp = y' adds its term in sp_k = s_k'; all others ignore the two. For
 * the solvers of firk/implicit.h, f stands for the residual F.
 */
typedef int (*firk_sensitivity_fn)(int count, double t, N_Vector y, N_Vector yp, N_Vector *s,
                                   N_Vector *sp, N_Vector *out, void *user_data);

/* Integrates q' = g from q0, which may be of any kind and length. A NULL g removes q. */
FIRK_API firk_status firk_set_quadrature(firk_solver *solver, firk_integrand_fn g, N_Vector q0);

/*
 * Declares the parameters. Borrows each *addresses[k], which is where the callbacks read p_k: a
 * difference moves it and always puts it back. A NULL entry is a parameter on which only y0
 * depends. `addresses` may be NULL if nothing is differenced. scales[k] > 0 is the typical size of
 * p_k; NULL stands for |p_k|, or 1 where that is 0 or unknown.
 */
FIRK_API firk_status firk_set_parameters(firk_solver *solver, int count, double *const *addresses,
                                         const double *scales);

/*
 * Integrates `count` sensitivities from s0, or from zeros if s0 is NULL. A count of 0 removes them.
 * A NULL callback asks for centred differences of f, for which the next step needs as many
 * parameters, and otherwise fails with FIRK_ERR_ARGUMENT. For index 1, s0 is moved onto the
 * algebraic equations; for a higher one it must meet the constraints already.
 */
FIRK_API firk_status firk_set_sensitivities(firk_solver *solver, int count, firk_sensitivity_fn df,
                                            const N_Vector *s0);

/*
 * The same for the quadrature. Fails with FIRK_ERR_ARGUMENT unless there is one, and count is 0 or
 * that of the sensitivities. They go when either of those goes or changes its size.
 */
FIRK_API firk_status firk_set_quadrature_sensitivities(firk_solver *solver, int count,
                                                       firk_sensitivity_fn dg, const N_Vector *s0);

/*
 * Holds component i of vector k of a part to rtol |v_i| + atol + atols_i, where atols may be NULL.
 * An infinite atol takes a quadrature, or its sensitivity, out of the error test. Both numbers 0
 * and no vector restore the default: the solver's tolerances for scale_k s_k, and for a quadrature
 * the solver's rtol times its largest component, plus the solver's least atol.
 */
FIRK_API firk_status firk_set_part_tolerances(firk_solver *solver, firk_part part, int k,
                                              double rtol, double atol, N_Vector atols);

/*
 * As firk_interpolate, for vector k of a part. Also fails with FIRK_ERR_ARGUMENT, after writing the
 * zeros, for a sensitivity by differences if f seems to read no parameter: see check_parameters.
 */
FIRK_API firk_status firk_interpolate_part(firk_solver *solver, firk_part part, int k, double t,
                                           int derivative, N_Vector out);

/* The error weights of vector k of a part, at FIRK_TIME. */
FIRK_API firk_status firk_get_part_weights(firk_solver *solver, firk_part part, int k,
                                           N_Vector out);

/*
 * A part's share of FIRK_ERROR_FAILURES, FIRK_SOLVE_FAILURES and FIRK_DIFFERENCE_EVALS, and its own
 * FIRK_ITERATIONS and FIRK_RHS_EVALS, since it was set or the solver restarted. Otherwise -1.
 */
FIRK_API long firk_get_part_count(const firk_solver *solver, firk_part part, firk_count which);

/* Adjoints. */

/*
 * Records y and its sensitivities from the time last returned on, in place of any earlier record.
 * Beyond max_bytes (0: no limit) only checkpoints are kept, from which the solver computes steps
 * again when they are needed, as after firk_rewind. A negative max_bytes ends the recording and
 * frees it. firk_restart at the time last returned is a jump in the record; at any other time it
 * begins a new one.
 */
FIRK_API firk_status firk_record(firk_solver *solver, double max_bytes);

/*
 * Writes y, and unless s is NULL all sensitivities, at a recorded time; at a jump, those before it.
 * `derivative` is 0 for their values, and 1 for their slopes. Fails with FIRK_ERR_ARGUMENT for what
 * is not in the record, or as firk_advance does.
 */
FIRK_API firk_status firk_recall(firk_solver *solver, double t, int derivative, N_Vector y,
                                 N_Vector *s);

/*
 * Makes `backward` a solver that runs back along the record of `forward`, which it borrows and its
 * callbacks read with firk_recall; NULL undoes that. Its steps then end at the record's jumps, stop
 * times and checkpoints, and span only a few recorded ones. A step outside the record fails with
 * FIRK_ERR_ARGUMENT.
 */
FIRK_API firk_status firk_retrace(firk_solver *backward, firk_solver *forward);

/* Adds the derivatives of one piece of a cost, by y and by the parameters, to by_y and by_p. */
typedef int (*firk_cost_fn)(int k, double t, N_Vector y, N_Vector by_y, double *by_p,
                            void *user_data);

/* out_k = <lambda, df/dp_k> for all parameters. */
typedef int (*firk_parameter_product_fn)(double t, N_Vector y, N_Vector lambda, double *out,
                                         void *user_data);

/*
 * Lets firk_gradient do without matrices, as MPI vectors need. `times` gives the exact product with
 * the transpose of df/dy. `solve`, which may be NULL, applies the transpose of the preconditioner.
 * The set-ups of firk_set_jacobian_times and firk_set_preconditioner prepare these two as well. A
 * mass operator must then be symmetric. Two NULLs restore the default.
 */
FIRK_API firk_status firk_set_transposed(firk_solver *solver, firk_jtimes_fn times,
                                         firk_prec_solve_fn solve);

/*
 * The gradient of G = integral of g(t, y, p) + sum over k < count of g_k(y(times[k]), p), from the
 * start of the record to the time last returned. Writes dG/dy0 to by_y0, and dG/dp at fixed y0 to
 * by_p, for the parameters of firk_set_parameters. Either output may be NULL.
 *
 * `integrand` differentiates g, gets k = -1, and may be NULL. `term` differentiates g_k, last k
 * first; its by_y and by_p hold the gradient of all that follows times[k], so that it can also undo
 * an event. The times are in the order of the run. A NULL `product` asks for differences of f.
 *
 * A Jacobian callback must be exact, or the call fails with FIRK_ERR_JACOBIAN. It fails with
 * FIRK_ERR_UNSUPPORTED for a residual, for an index above 1, and where it has neither a matrix nor
 * firk_set_transposed; with FIRK_ERR_ARGUMENT for a time outside the record; or as
 * firk_advance does.
 */
FIRK_API firk_status firk_gradient(firk_solver *solver, firk_cost_fn integrand, firk_cost_fn term,
                                   int count, const double *times,
                                   firk_parameter_product_fn product, N_Vector by_y0, double *by_p);

#ifdef __cplusplus
}
#endif

#endif
