/* A backward problem of IDAS: a whole handle of its own, whose callbacks are given y(t) too. */
#ifndef FIRK_SUNDIALS_IDA_BACKWARD_H
#define FIRK_SUNDIALS_IDA_BACKWARD_H

#include "package.h"

/* Of each pair of callbacks at most one is set. The second takes the sensitivities as well. */
typedef struct {
    sun_memory *forward, *own; /* the user data of the second is this struct */
    void *user_data;
    double t_start;
    N_Vector y; /* at the time that `own` returned last */

    IDAResFnB rhs;
    IDAResFnBS rhs_s;
    IDAQuadRhsFnB integrand;
    IDAQuadRhsFnBS integrand_s;
    IDALsJacFnB jacobian;
    IDALsJacFnBS jacobian_s;
    IDALsPrecSetupFnB prec_setup;
    IDALsPrecSetupFnBS prec_setup_s;
    IDALsPrecSolveFnB prec_solve;
    IDALsPrecSolveFnBS prec_solve_s;
    IDALsJacTimesSetupFnB jtimes_setup;
    IDALsJacTimesSetupFnBS jtimes_setup_s;
    IDALsJacTimesVecFnB jtimes;
    IDALsJacTimesVecFnBS jtimes_s;
    IDAResFn jtimes_rhs;
    IDABBDLocalFnB local;
    IDABBDCommFnB exchange;
} sun_backward;

#include "common/package/adjoint.h"

/* As sun_recall, with the slopes. */
int firk_ida_recall_slopes(const sun_backward *b, double t, bool with_sensitivities);

/* The arguments that it makes ready. */
#define FORWARD(b) FORWARD_Y(b), (b)->forward->recalled_slope
#define FORWARD_AND_S(b) FORWARD(b), FORWARD_S(b), (b)->forward->recalled_slopes

#endif
