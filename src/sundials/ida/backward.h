/* How common/package knows the backward problems of IDAS. */
#ifndef FIRK_SUNDIALS_IDA_BACKWARD_H
#define FIRK_SUNDIALS_IDA_BACKWARD_H

#include "package.h"

typedef IDAResFnB sun_backward_rhs_fn;
typedef IDAResFnBS sun_backward_rhs_s_fn;
typedef IDABBDLocalFnB sun_backward_local_fn;
typedef IDABBDCommFnB sun_backward_exchange_fn;
#define OWN_BACKWARD_CALLBACKS
#define POINT_PARAMETERS N_Vector y, N_Vector yp
#define POINT y, yp
#define RECALL firk_ida_recall_slopes
#define FORWARD(b) FORWARD_Y(b), (b)->forward->recalled_slope
#define FORWARD_AND_S(b) FORWARD(b), FORWARD_S(b), (b)->forward->recalled_slopes

#include "common/package/adjoint.h"

/* As sun_recall, with the slopes. */
int firk_ida_recall_slopes(const sun_backward *b, double t, bool with_sensitivities);

#endif
