/* The status that every fallible firk call returns. */
#ifndef FIRK_STATUS_H
#define FIRK_STATUS_H

#if defined(__GNUC__)
#define FIRK_API __attribute__((visibility("default")))
#else
#define FIRK_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Zero and above is success; positive values say why a call returned early. */
typedef enum {
    FIRK_OK = 0,
    FIRK_STOP_TIME = 1,   /* reached the stop time before the output time */
    FIRK_ROOT = 2,        /* reached a root */
    FIRK_INTERRUPTED = 3, /* the monitor asked to stop */

    FIRK_ERR_ARGUMENT = -1,       /* a wrong argument, option or file */
    FIRK_ERR_UNSUPPORTED = -2,    /* choices that cannot go together */
    FIRK_ERR_MEMORY = -3,         /* out of memory, or a size past a limit */
    FIRK_ERR_MAX_STEPS = -4,      /* one call used up max_steps; calling again goes on */
    FIRK_ERR_TOLERANCE = -5,      /* more accuracy asked than double precision holds */
    FIRK_ERR_ACCURACY = -6,       /* the error test kept failing, or the step size vanished */
    FIRK_ERR_CONVERGENCE = -7,    /* the iteration kept failing to converge */
    FIRK_ERR_RHS = -8,            /* f returned a negative value */
    FIRK_ERR_RHS_REPEATED = -9,   /* f kept returning a positive value */
    FIRK_ERR_NOT_FINITE = -10,    /* f kept giving NaN or infinity */
    FIRK_ERR_JACOBIAN = -11,      /* the Jacobian or its product failed or is malformed */
    FIRK_ERR_SINGULAR = -12,      /* a matrix stayed singular */
    FIRK_ERR_LINEAR_SETUP = -13,  /* a linear solver or preconditioner failed in set-up */
    FIRK_ERR_LINEAR_SOLVE = -14,  /* a linear solver or preconditioner failed in a solve */
    FIRK_ERR_MASS = -15,          /* the mass operator failed */
    FIRK_ERR_INCONSISTENT = -16,  /* the initial values violate the algebraic equations */
    FIRK_ERR_ROOT_FUNCTION = -17, /* the root function failed */
    FIRK_ERR_CONSTRAINT = -18,    /* the sign constraints could not be kept */
    FIRK_ERR_PROJECTION = -19,    /* the projection failed */
    FIRK_ERR_WEIGHTS = -20,       /* an error weight is not positive and finite */
    FIRK_ERR_MONITOR = -21        /* the monitor returned a negative value */
} firk_status;

/* A static lower-case name, such as "ok" or "max_steps"; "unknown" for any other number. */
FIRK_API const char *firk_status_name(firk_status status);

/* The library's version as a static string, such as "1.0.0". */
FIRK_API const char *firk_version(void);

#ifdef __cplusplus
}
#endif

#endif
