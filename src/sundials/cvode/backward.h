/* A backward problem of CVODES: a whole handle of its own, whose callbacks are given y(t) too. */
#ifndef FIRK_SUNDIALS_CVODE_BACKWARD_H
#define FIRK_SUNDIALS_CVODE_BACKWARD_H

#include "memory.h"

/* Of each pair of callbacks at most one is set. The second takes the sensitivities as well. */
typedef struct {
    cv_memory *forward, *own; /* the user data of the second is this struct */
    void *user_data;
    double t_start;
    N_Vector y; /* at the time that `own` returned last */

    CVRhsFnB rhs;
    CVRhsFnBS rhs_s;
    CVQuadRhsFnB integrand;
    CVQuadRhsFnBS integrand_s;
    CVLsJacFnB jacobian;
    CVLsJacFnBS jacobian_s;
    CVLsLinSysFnB system;
    CVLsLinSysFnBS system_s;
    CVLsPrecSetupFnB prec_setup;
    CVLsPrecSetupFnBS prec_setup_s;
    CVLsPrecSolveFnB prec_solve;
    CVLsPrecSolveFnBS prec_solve_s;
    CVLsJacTimesSetupFnB jtimes_setup;
    CVLsJacTimesSetupFnBS jtimes_setup_s;
    CVLsJacTimesVecFnB jtimes;
    CVLsJacTimesVecFnBS jtimes_s;
    CVRhsFn jtimes_rhs;
    CVLocalFnB local;
    CVCommFnB exchange;
} cv_backward;

/* Reports and returns the flag for a missing handle, CVodeAdjInit or problem. */
int firk_cv_find_backward(void *cvode_mem, int which, cv_backward **problem, const char *function);

/* Declares `b`, or returns from the function. `bad_index` is its flag for a wrong `which`. */
#define CV_BACKWARD(b, bad_index)                                                                  \
    cv_backward *b = NULL; /* NOLINT(bugprone-macro-parentheses) */                                \
    const int found = firk_cv_find_backward(cvode_mem, which, &(b), __func__);                     \
    if (found != CV_SUCCESS)                                                                       \
    return found == CV_ILL_INPUT ? (bad_index) : found

/* For a callback: makes the forward solution at t ready, and returns 0 or a callback's failure. */
int firk_cv_recall(const cv_backward *b, double t, bool with_sensitivities);

#define FORWARD_Y(b) ((b)->forward->adjoint.y)
#define FORWARD_S(b) ((b)->forward->adjoint.s)

#endif
