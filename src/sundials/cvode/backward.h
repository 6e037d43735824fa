/* How common/package knows the backward problems of CVODES. */
#ifndef FIRK_SUNDIALS_CVODE_BACKWARD_H
#define FIRK_SUNDIALS_CVODE_BACKWARD_H

#include "memory.h"

typedef CVRhsFnB sun_backward_rhs_fn;
typedef CVRhsFnBS sun_backward_rhs_s_fn;
typedef CVLocalFnB sun_backward_local_fn;
typedef CVCommFnB sun_backward_exchange_fn;
#define OWN_BACKWARD_CALLBACKS                                                                     \
    CVLsLinSysFnB system;                                                                          \
    CVLsLinSysFnBS system_s;
#define POINT_PARAMETERS N_Vector y
#define POINT y
#define RECALL sun_recall
#define FORWARD(b) FORWARD_Y(b)
#define FORWARD_AND_S(b) FORWARD(b), FORWARD_S(b)

#include "common/package/adjoint.h"

#endif
