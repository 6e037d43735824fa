/*
 * CVODE and IDA have nearly the same interface. The files of this folder define the functions
 * that both have, and are compiled once for each. They include the "package.h" of the one in hand,
 * which defines sun_memory and the macros for its names, includes this header, and promises the
 * functions at its end.
 */
#ifndef FIRK_SUNDIALS_COMMON_PACKAGE_HANDLE_H
#define FIRK_SUNDIALS_COMMON_PACKAGE_HANDLE_H

#include "common/package/names.h"

#include <float.h>

/* SUNDIALS takes two times for one if they differ by this much of |t| + |h|. */
static const double sun_time_fuzz = 100 * DBL_EPSILON;

/* Returns any flag but 0. */
#define SUN_TRY(call)                                                                              \
    do {                                                                                           \
        const int try_flag = (call);                                                               \
        if (try_flag != 0)                                                                         \
            return try_flag;                                                                       \
    } while (0)

/* Gives the message to the error handler and returns flag. mem may be NULL. */
int sun_fail_in(const char *module, const sun_memory *mem, int flag, const char *function,
                const char *format, ...) __attribute__((format(printf, 5, 6)));
#define sun_fail(...) sun_fail_in(MODULE, __VA_ARGS__)
#define sun_fail_s(...) sun_fail_in(MODULE "S", __VA_ARGS__)
#define sun_fail_linear(...) sun_fail_in(LINEAR_MODULE, __VA_ARGS__)

/* These report and return the flag for a missing handle, state or solver. */

static inline int sun_need_handle(const sun_memory *mem, const char *function)
{
    if (mem)
        return FLAG(SUCCESS);
    sun_fail(NULL, FLAG(MEM_NULL), function, "the handle is NULL");
    return FLAG(MEM_NULL);
}

static inline int sun_need_state(const sun_memory *mem, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    return mem->solver
               ? FLAG(SUCCESS)
               : sun_fail(mem, FLAG(NO_MALLOC), function, PREFIX "Init has not succeeded yet");
}

static inline int sun_need_linear_handle(const sun_memory *mem, const char *function)
{
    if (mem)
        return LS_FLAG(SUCCESS);
    sun_fail_linear(NULL, LS_FLAG(MEM_NULL), function, "the handle is NULL");
    return LS_FLAG(MEM_NULL);
}

static inline int sun_need_linear(const sun_memory *mem, const char *function)
{
    SUN_TRY(sun_need_linear_handle(mem, function));
    return sun_has_linear(&mem->linear)
               ? LS_FLAG(SUCCESS)
               : sun_fail_linear(mem, LS_FLAG(LMEM_NULL), function, "no linear solver is attached");
}

/* Notes a callback's return, with the flag that stands for a negative one, and passes it on. */
static inline int sun_returned(sun_memory *mem, int flag, int fault)
{
    if (flag != 0) {
        mem->callback_flag = flag;
        mem->callback_fault = fault;
    }
    return flag;
}

/* A count of the solver's; 0 without a state. */
static inline long sun_count(const sun_memory *mem, firk_count which)
{
    return mem->solver ? firk_get_count(mem->solver, which) : 0;
}

static inline void sun_note_renewal(sun_memory *mem, double t)
{
    mem->progress.renewal = (sun_moment){t, sun_count(mem, FIRK_STEPS)};
}

/* Whether time a lies beyond time b. Needs a solve to have set the direction. */
static inline bool sun_beyond(const sun_memory *mem, double a, double b)
{
    return mem->progress.backward ? a < b : a > b;
}

/* Gives the solver the stale settings, then FIRK_OPTIONS. */
int sun_configure(sun_memory *mem);
int sun_apply_options(sun_memory *mem, const char *function);

/* After an output, and before going on from it: see changes.c. */
int sun_remember_rhs(sun_memory *mem);
int sun_follow_changes(sun_memory *mem);

/* Notices a change that the program has made to its solver directly. */
void sun_review_linear(sun_memory *mem);

/* Drops the linear solver and what hangs on it. */
void sun_detach_linear(sun_memory *mem);

/* Checks that there is a solver and that it has the part to be changed, and marks it stale. */
int sun_change_linear(sun_memory *mem, sun_linear_part part, const char *function);

/* Copies the solver's latest J to linear.lent, like the program's matrix. */
int sun_copy_jacobian(sun_memory *mem, const char *function);

/* sun_returned for a Jacobian callback. */
int sun_jacobian_returned(sun_memory *mem, int flag);

void sun_banded_restart(sun_banded *banded);
void sun_banded_destroy(sun_banded *banded);

static inline int sun_changed(sun_memory *mem, unsigned group)
{
    mem->stale |= group;
    return FLAG(SUCCESS);
}

/* A handle without a state, or NULL after a message. */
sun_memory *sun_create(const firk_sun_replaced *replaced, SUNContext context);
void sun_destroy(sun_memory *mem);
/* Frees the solver and its work vectors; the second also drops the settings that have their size.
 */
void sun_drop_state(sun_memory *mem);
void sun_prepare_resize(sun_memory *mem);
/* Notes a start or a restart. */
void sun_start_at(sun_memory *mem, double t0);

/* Gives the solver the parameters, and the tolerances of the parts. */
int sun_configure_parts(sun_memory *mem);

/* A count of a part's; 0 if the solver keeps none. */
static inline long sun_part_count(const sun_memory *mem, firk_part part, firk_count which)
{
    const long count = firk_get_part_count(mem->solver, part, which);

    return count > 0 ? count : 0;
}

/* Integrates as CVode does. */
int sun_solve(sun_memory *mem, double tout, N_Vector yout, double *tret, int itask);

/* Decides whether one of firk's back ends serves in place of the program's linear solver. */
int sun_choose_linear(sun_memory *mem);
/* Reports a status from setting up the linear algebra, and returns its flag. */
int sun_check_linear(const sun_memory *mem, firk_status status);
bool sun_is_sparse_and_empty(SUNMatrix A);

/* Each package defines the rest. */

/* The package's flag for a status of the solver. A failure is reported with the solver's message.
 */
int sun_translate(const sun_memory *mem, firk_status status, const char *function);

/* firk_step and firk_interpolate, for the steps that the program is shown. */
firk_status sun_single_step(sun_memory *mem, double t_toward, N_Vector y, double *t);
firk_status sun_interpolate(const sun_memory *mem, double t, int k, N_Vector y);

/* The highest derivative that GetDky gives, which programs know as the order. */
int sun_order(const sun_memory *mem);

/* The program's function at (t, y), with the solver's y' if it takes one. Returns its flag. */
int sun_probe(sun_memory *mem, double t, N_Vector y, N_Vector out);
/* After a start that was refused as inconsistent: whether it has been mended. */
bool sun_mend_start(sun_memory *mem);
/* Its part of sun_drop_state. */
void sun_drop_own_state(sun_memory *mem);
int sun_call_root(double t, N_Vector y, double *g, void *data);
/* Apply SUN_STALE_HOOKS and SUN_STALE_LINEAR. */
int sun_apply_own_settings(sun_memory *mem);
int sun_configure_linear(sun_memory *mem);
/* The options that the program's choice of solvers stands for, or NULL. */
const char *sun_implied_options(const sun_memory *mem);

#endif
