/* The recorded run and its backward problems. Each package's backward.h includes this. */
#ifndef FIRK_SUNDIALS_COMMON_PACKAGE_ADJOINT_H
#define FIRK_SUNDIALS_COMMON_PACKAGE_ADJOINT_H

/* These report and return the flag for a missing AdjInit, or a missing forward run too. */
int sun_need_adjoint(const sun_memory *mem, const char *function);
int sun_need_record(const sun_memory *mem, const char *function);

/* Reports and returns the flag for a missing handle, AdjInit or problem. */
int sun_find_backward(void *handle, int which, sun_backward **problem, const char *function);

/* Declares `b`, or returns from the function. `bad_index` is its flag for a wrong `which`. */
#define SUN_BACKWARD(owner, b, bad_index)                                                          \
    sun_backward *b = NULL; /* NOLINT(bugprone-macro-parentheses) */                               \
    const int found = sun_find_backward(owner, which, &(b), __func__);                             \
    if (found != FLAG(SUCCESS))                                                                    \
    return found == FLAG(ILL_INPUT) ? (bad_index) : found

/* For a callback: makes the forward solution at t ready, and returns 0 or a callback's failure. */
int sun_recall(const sun_backward *b, double t, bool with_sensitivities);

#define FORWARD_Y(b) ((b)->forward->adjoint.y)
#define FORWARD_S(b) ((b)->forward->adjoint.s)

/* Defines name##B, which is that function on the backward problem's own handle. */
#define PASS(name, ...) PASS_EXPANDED(name, __VA_ARGS__)
#define PASS_EXPANDED(name, arguments, ...)                                                        \
    int name##B(void *handle, int which, __VA_ARGS__)                                              \
    {                                                                                              \
        SUN_BACKWARD(handle, b, FLAG(ILL_INPUT));                                                  \
        return name arguments;                                                                     \
    }

/* Before and after a solve that is recorded. The second passes on its flag. */
int sun_begin_forward(sun_memory *mem, const char *function);
int sun_end_forward(sun_memory *mem, int flag, int *checkpoints);
int sun_record_no_sensitivities(sun_memory *mem, const char *function);
int sun_get_recorded(const sun_memory *mem, double t, int derivative, N_Vector y,
                     const char *function);

/* Makes a new handle, or NULL, that of a backward problem. Frees it after a failure. */
int sun_add_backward(sun_memory *mem, void *own, int *which, const char *function);
/* After that handle has been given its state. */
int sun_backward_started(sun_backward *b, double t, N_Vector y, const char *function);
int sun_solve_backward(sun_memory *mem, double tBout, int itaskB);

/* Each package defines this: restarts a problem with the values that it has, at another time. */
int sun_move_start(sun_backward *b, double t);

#endif
