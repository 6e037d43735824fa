/* The heat equation in a cube, from its slowest mode, as a host program would set it up. */
#ifndef FIRK_TESTS_GUEST_HEAT_H
#define FIRK_TESTS_GUEST_HEAT_H

#include "support/context.h"
#include "support/testing.h"

#include <firk/firk.h>

#include <nvector/nvector_serial.h>

#include <stdbool.h>

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

/* The user data of the callbacks. Vectors must have a serial one's content, whatever their ID. */
typedef struct {
    int points; /* along an edge */
    N_Vector y;
    SUNMatrix J; /* owned, or NULL */
    firk_solver *solver;
    long jacobians; /* calls of the callback */
} heat;

/* Makes y alone, which the caller may alter before start_heat. */
void open_heat(heat *h, int points);
void start_heat(heat *h, const char *options);
void close_heat(heat *h);

int heat_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void *data);
/* For a dense matrix. */
int heat_jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector a,
                  N_Vector b, N_Vector c);

/* The largest difference between y and the exact solution at t. */
double heat_error(const heat *h, double t);

/* Whether the solver gets to t, and is right there. Asserts nothing, so a child may call it. */
bool heat_reaches(heat *h, double t);

#define assert_ok(h, call) ck_assert_msg((call) == FIRK_OK, "%s", firk_message((h)->solver))
#define assert_reaches(h, t)                                                                       \
    ck_assert_msg(heat_reaches(h, t), "error %g: %s", heat_error(h, t), firk_message((h)->solver))

#endif
