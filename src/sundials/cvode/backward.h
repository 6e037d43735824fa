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
} sun_backward;

#include "common/package/adjoint.h"

#endif
