/*
 * The recorded run and its backward problems. Each package's backward.h includes this, after it has
 * named its types, the arguments that make up a POINT, and those of the FORWARD solution.
 */
#ifndef FIRK_SUNDIALS_COMMON_PACKAGE_ADJOINT_H
#define FIRK_SUNDIALS_COMMON_PACKAGE_ADJOINT_H

/*
 * A backward problem is a whole handle of its own, whose callbacks are given y(t) too. Of each pair
 * of callbacks the second takes the sensitivities as well, and counts if it is set.
 */
typedef struct {
    sun_memory *forward, *own; /* the user data of the second is this struct */
    void *user_data;
    double t_start;
    N_Vector y; /* at the time that `own` returned last */

    sun_backward_rhs_fn rhs;
    sun_backward_rhs_s_fn rhs_s;
    TYPE(QuadRhsFnB) integrand;
    TYPE(QuadRhsFnBS) integrand_s;
    TYPE(LsJacFnB) jacobian;
    TYPE(LsJacFnBS) jacobian_s;
    TYPE(LsPrecSetupFnB) prec_setup;
    TYPE(LsPrecSetupFnBS) prec_setup_s;
    TYPE(LsPrecSolveFnB) prec_solve;
    TYPE(LsPrecSolveFnBS) prec_solve_s;
    TYPE(LsJacTimesSetupFnB) jtimes_setup;
    TYPE(LsJacTimesSetupFnBS) jtimes_setup_s;
    TYPE(LsJacTimesVecFnB) jtimes;
    TYPE(LsJacTimesVecFnBS) jtimes_s;
    sun_rhs_fn jtimes_rhs;
    sun_backward_local_fn local;
    sun_backward_exchange_fn exchange;
    OWN_BACKWARD_CALLBACKS
} sun_backward;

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

/* Returns what the program's callback of the pair `name` does, given the forward solution at t. */
#define RETURN_CALL(b, name, t, ...)                                                               \
    SUN_TRY(RECALL(b, t, (b)->name##_s));                                                          \
    return (b)->name##_s ? (b)->name##_s(t, FORWARD_AND_S(b), __VA_ARGS__)                         \
                         : (b)->name(t, FORWARD(b), __VA_ARGS__)

/* Calls the pair `rhs`; data is the problem. */
int sun_backward_rhs(double t, POINT_PARAMETERS, N_Vector out, void *data);

/* The same for the callbacks whose signatures differ between the packages. Each defines it. */
typedef struct {
    TYPE(LsJacFn) jacobian;
    TYPE(LsPrecSetupFn) prec_setup;
    TYPE(LsPrecSolveFn) prec_solve;
    TYPE(LsJacTimesSetupFn) jtimes_setup;
    TYPE(LsJacTimesVecFn) jtimes;
} sun_backward_adapters;
extern const sun_backward_adapters sun_adapters;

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
