/* A solver for a few equations that are written on arrays. */
#ifndef FIRK_TESTS_IMPLICIT_SMALL_H
#define FIRK_TESTS_IMPLICIT_SMALL_H

#include "implicit/ladder.h"

#include <nvector/nvector_serial.h>

#include <math.h>
#include <string.h>

typedef int equations(double t, const double *y, const double *yp, double *r, double parameter);

typedef struct {
    int n;
    equations *F;
    double parameter;
    double y[5], yp[5], marks[5];
    N_Vector state, slope, marked; /* of those three */
    firk_solver *solver;
} small;

static inline int small_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const small *s = data;

    return s->F(t, NV_DATA_S(y), NV_DATA_S(yp), NV_DATA_S(r), s->parameter);
}

static inline void start(small *s, double tolerance)
{
    s->state = N_VMake_Serial(s->n, s->y, test_context());
    s->slope = N_VMake_Serial(s->n, s->yp, test_context());
    s->marked = N_VMake_Serial(s->n, s->marks, test_context());
    OK(s->solver, firk_create_implicit(&s->solver, small_residual, s, 0, s->state, s->slope));
    OK(s->solver, firk_set_tolerances(s->solver, tolerance, tolerance));
}

static inline void finish(small *s)
{
    firk_destroy(s->solver);
    N_VDestroy(s->state);
    N_VDestroy(s->slope);
    N_VDestroy(s->marked);
}

static inline void expect_failure(small *s, firk_status found, firk_status status,
                                  const char *words)
{
    ck_assert_msg(found == status && strstr(firk_message(s->solver), words), "%s: %s",
                  firk_status_name(found), firk_message(s->solver));
}

#endif
