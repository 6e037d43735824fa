/*
 * What the handles of all integrators hold. SUNDIALS takes settings before it has a state and in
 * any order, so the setters only record them, and the next solve passes on those that changed.
 */
#ifndef FIRK_SUNDIALS_COMMON_PACKAGE_STATE_H
#define FIRK_SUNDIALS_COMMON_PACKAGE_STATE_H

#include "common/adjoint.h"
#include "common/host.h"
#include "common/messages.h"
#include "common/parts.h"
#include "common/release.h"
#include "common/vectors.h"

#include <firk/firk.h>

#include <stdbool.h>

/* Groups of settings that the solver has not yet been given. */
enum {
    SUN_STALE_TOLERANCES = 1,
    SUN_STALE_LIMITS = 2,
    SUN_STALE_FAILURES = 4,
    SUN_STALE_LINEAR = 8,
    SUN_STALE_ROOTS = 16,
    SUN_STALE_CONSTRAINTS = 32,
    SUN_STALE_HOOKS = 64
};

typedef struct sun_banded sun_banded;

/* How firk's own GMRES can stand in for the program's solver. */
typedef enum {
    SUN_GMRES_OTHER, /* it cannot */
    SUN_GMRES_PLAIN,
    SUN_GMRES_LEFT
} sun_gmres;

typedef enum {
    SUN_PART_NONE,
    SUN_PART_MATRIX,
    SUN_PART_PRODUCT,
    SUN_PART_PRECONDITIONER
} sun_linear_part;

/* The most failures of one kind in a step. */
typedef struct {
    int asked;        /* by the program, or 0 */
    int firk_default; /* 0 until it is needed */
} sun_failure_limit;

/* Work that the layer does itself, since the last restart. */
typedef struct {
    long probes, primings, difference_evals, jacobians, projections;
} sun_counts;

typedef struct {
    double t;
    long steps;
} sun_moment;

/* How the steps are handed out in one-step mode: see ida/pieces.c. */
typedef struct {
    double t_start, t_goal; /* t0, and the tout of a first call in that mode, or t0 */
    double planned;         /* the length that the latest piece was meant to have, or 0 */
    double last;            /* its signed length if the latest return ended it, or 0 */
    int terms;              /* of the polynomial that covers its beginning, or 0 */
} sun_pieces;

/* Where the program stands, since the last restart. */
typedef struct {
    double t_return;          /* of the latest return */
    double t_end;             /* of the last step then */
    long steps;               /* taken by then */
    double t_told;            /* the furthest time that the program has been given */
    _Atomic double t_refused; /* where f last failed for good */
    double t_wall;            /* where it does so every time, or t0 */
    double t_probe;           /* t_return when f was last probed */
    double probe_gap;         /* the most by which t_return may move on without a probe */
    long probe_budget;
    long probed_step; /* the step at whose end sun_memory.reference was taken, or 0 */
    bool backward;
    bool f_changes;   /* f has been seen to change between calls */
    bool must_probe;  /* before going on, whatever it costs */
    unsigned changed; /* groups of settings that the last step has not been held against */
    int pending;      /* a failure kept for the next call */
    int last_flag;
    sun_pieces pieces;
    sun_counts counts;
    sun_moment renewal; /* of the Jacobian in a preconditioner or a solver of the program */
} sun_progress;

enum {
    SUN_PARTS = FIRK_QUADRATURE_SENSITIVITIES + 1,
    SUN_STALE_PARTS = SUN_STALE_HOOKS /* they are applied with the package's own settings */
};

/* What a handle knows of a firk_part. */
typedef struct {
    int count;       /* of vectors; 0 if it has not been made */
    bool active;     /* the solver carries it */
    bool controlled; /* the program asked for it to be in the error test */
    firk_sun_tolerances tolerances;
} sun_part;

/* Only SUNDIALS 6 has a handler for each handle. */
typedef void (*sun_handler_fn)(int flag, const char *module, const char *function, char *message,
                               void *data);

/* The first members of each package's handle. */
#define SUN_SHARED_FIELDS(linear_type, root_type)                                                  \
    firk_solver *solver; /* NULL until the handle has a state */                                   \
    SUNContext context;                                                                            \
    char *options; /* FIRK_OPTIONS, or NULL */                                                     \
    unsigned stale;                                                                                \
    int max_order;                                                                                 \
    firk_weights_fn weights;                                                                       \
    void *user_data;                                                                               \
    double rtol, atol; /* if both are numbers; else zeros */                                       \
    bool has_tolerances;                                                                           \
    bool stop_armed;                                                                               \
    bool solver_stops;    /* the solver may hold a stop time */                                    \
    bool implied_options; /* the solver holds options that the linear solver stands for */         \
                                                                                                   \
    double h_first, h_min, h_max;                                                                  \
    long max_steps;                                                                                \
    sun_failure_limit error_failures, solve_failures;                                              \
    double t_stop;                                                                                 \
                                                                                                   \
    root_type root;                                                                                \
    int root_count;                                                                                \
    int *root_directions, *roots_found; /* one allocation */                                       \
    N_Vector constraints;                                                                          \
                                                                                                   \
    linear_type linear;                                                                            \
                                                                                                   \
    sun_progress progress;                                                                         \
    int callback_flag;  /* the latest nonzero return of a callback in this solve */                \
    int callback_fault; /* the flag that SUNDIALS gives if that return is negative */              \
                                                                                                   \
    N_Vector state;           /* made with the solver, and the model for the rest */               \
    N_Vector reference, work; /* made when first needed */                                         \
                                                                                                   \
    sun_part parts[SUN_PARTS];                                                                     \
    firk_sun_adjoint adjoint;                                                                      \
    double t_recorded; /* of the last return of a recorded solve */                                \
                                                                                                   \
    sun_handler_fn handler;                                                                        \
    void *handler_data;                                                                            \
    FILE *error_file

#endif
