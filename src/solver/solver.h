/* The solver behind firk.h, and what the files that implement it share. */
#ifndef FIRK_SOLVER_SOLVER_H
#define FIRK_SOLVER_SOLVER_H

#include "base/vector.h"
#include "solver/options.h"
#include "solver/roots.h"
#include "solver/schedule.h"

typedef struct {
    double rtol, atol;        /* with a vector, atol is its least entry */
    firk_block atol_vector;   /* if it exists */
    firk_weights_fn callback; /* replaces all the above, unless NULL */
    bool current;             /* the trajectory's weights belong to its state and to these */
} firk_tolerances;

typedef struct {
    firk_block signs; /* if it exists, the columns that constraints.c names */
    bool checked;     /* the state is known to keep them */
    int rejections;   /* of steps, since the solution began to press against a bound */
    int calm_steps;   /* since the last of those */
} firk_constraints;

typedef struct {
    bool was_tried, is_open;
    int file;
    int failure;                    /* the errno of a failed open or write, or 0 */
    long jacobians, factorizations; /* the counts at the last row */
} firk_log;

/* A callback may read the solver, and the monitor may change its settings too. */
typedef enum {
    FIRK_IDLE,
    FIRK_MONITORING,
    FIRK_WORKING,
    FIRK_UNUSABLE /* firk_create failed */
} firk_phase;

typedef struct firk_companion firk_companion;
struct firk_initialisation;

/* How src/sensitivity takes part in a run. The solver knows nothing else of it. */
typedef struct {
    /* Before each step: may narrow its window, and ask for an accurate interpolant. */
    firk_status (*open)(firk_solver *solver, firk_window *window, bool *dense);
    /* Once the state meets the algebraic equations. */
    firk_status (*settle)(struct firk_initialisation *p);
    firk_follow_fn follow; /* its context is the solver */
    /* The try that was followed last has become the last step. */
    void (*accept)(firk_solver *solver);
    /* Before the solver goes back to the time last returned, and with `restarts` on to t0. */
    void (*rewind)(firk_solver *solver, bool restarts, double t0);
    void (*destroy)(firk_companion *companion);
} firk_companion_ops;

struct firk_solver {
    firk_model model;
    firk_trajectory trajectory;
    firk_settings settings;
    firk_stepper *stepper; /* NULL until a step needs it */
    firk_tableau *tableau; /* the copy that the settings point to, or NULL */
    firk_phase phase;

    firk_tolerances tolerances;
    firk_schedule schedule;
    firk_constraints constraints;
    firk_roots *roots; /* or NULL */
    firk_projection_fn project;
    firk_monitor_fn monitor;
    void *monitor_data;
    firk_log log;
    long next_check;           /* the step count at which check_jacobian is due */
    firk_companion *companion; /* both NULL, until firk/sensitivity.h is used */
    const firk_companion_ops *companion_ops;

    firk_block columns;   /* owns the trajectory's single columns and the next three */
    firk_block scratch;   /* one column, free between callbacks */
    firk_block output;    /* one column, for what a callback may ask of the solver */
    firk_block moved;     /* one column: how far the review moved the last result */
    firk_block algebraic; /* the work space of initialisation.c, once it is needed */

    double direction;  /* +1 or -1; the first step fixes it */
    double t_returned; /* by the last call */
    int segment;       /* of the schedule, in the last step */
    bool jumped;       /* f has changed since the last step */
    bool consistent;   /* the state is known to meet the algebraic equations */
    bool interrupted;  /* the monitor asked to stop, and no call has said so yet */
    double first_step, bound_sum;
    char option_text[FIRK_OPTION_SIZE];
};

/* Refuses a solver that is NULL or further from idle than `latest`. */
static inline firk_status firk_admit(firk_solver *solver, firk_phase latest)
{
    if (solver && solver->phase <= latest)
        return FIRK_OK;
    if (solver && solver->phase != FIRK_UNUSABLE)
        firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                  "that function cannot be called from inside this callback");
    return FIRK_ERR_ARGUMENT;
}

/* solver.c */

/* Makes the stepper if there is none. */
firk_status firk_need_stepper(firk_solver *solver);
void firk_drop_stepper(firk_solver *solver);

/* Ends a call that ran callbacks, with a status that the user may see. */
firk_status firk_leave(firk_solver *solver, firk_status status);

/* inputs.c */

enum {
    FIRK_PLACE_SIZE = 48
};

/* Writes "component i", or "a component" for a negative i, and returns the text. */
const char *firk_place(char text[FIRK_PLACE_SIZE], sunindextype i);

/* Checks a user's vector for kind, length and finite entries, and copies it to out. */
firk_status firk_read_vector(firk_solver *solver, firk_block out, N_Vector in, const char *name);

/* The same into the scratch column, for entries that must be whole numbers from low to high. */
firk_status firk_read_levels(firk_solver *solver, N_Vector in, const char *name, int low, int high);

/* The least entry of a column without NaN. *where is its index, or -1 if that is unknown. */
double firk_least(const firk_space *space, firk_block x, sunindextype *where);

/* Copies the scratch column to a column of the solver's, which it allocates if need be. */
firk_status firk_keep_scratch(firk_solver *solver, firk_block *kept);

/* weights.c */

/* The error weights at y, into another column. */
firk_status firk_weights_at(firk_solver *solver, firk_block y, firk_block weights);

/* The usual case. Then the weights at any y need neither a check nor a global reduction. */
bool firk_weights_cannot_fail(const firk_solver *solver);
void firk_plain_weights(void *solver, firk_block y, firk_block weights);

/* Makes the trajectory's weights current. They stay as they were after a failure; after
 * FIRK_ERR_TOLERANCE the scratch column holds the ones that were refused. */
firk_status firk_update_weights(firk_solver *solver);

/* out = a displacement of about one tolerance in each component, uneven so that little cancels. */
void firk_nudge(const firk_solver *solver, firk_block out);

/* advance.c */

/* Refuses a time outside the last step. */
firk_status firk_check_time(firk_solver *solver, double t);

/* The solution at a time in the last step, within the sign constraints. */
void firk_state_at(firk_solver *solver, double t, firk_block out);

/* diagnosis.c */

typedef struct {
    double t;
    long steps, error_failures, solve_failures;
} firk_tally;

/* The progress of one call. */
typedef struct {
    firk_tally call;  /* at its start */
    firk_tally stall; /* at the start of the last few hundred failures */
    long failures;    /* at the last check */
    double motion;    /* of the steps since then that had failures, in tolerances */
} firk_watch;

firk_watch firk_start_watch(const firk_solver *solver);

/* Before each step: ends a call that has used up max_steps, or has stalled and is sure to. */
firk_status firk_check_progress(firk_solver *solver, firk_watch *watch, double t_out);

/* Adds the likely cause to the message of a step that failed, and returns its status. */
firk_status firk_explain_failure(firk_solver *solver, firk_status status);

/* A clause that names what most likely hinders the iteration, and what to do. */
const char *firk_suspect(const firk_solver *solver);

/* audit.c */

/* Before a step: if a check is due, fails with FIRK_ERR_JACOBIAN for an entry that is wrong. */
firk_status firk_check_jacobian(firk_solver *solver);

/* log.c */

/* Before a step: opens the log if need be, and reports a failure to open or to write it. */
firk_status firk_prepare_log(firk_solver *solver);
void firk_close_log(firk_log *log);

/* The stepper's observer. */
void firk_log_attempt(void *context, const firk_attempt_record *record);

/* constraints.c */

/* Refuses a state that breaks the sign constraints. */
firk_status firk_check_constraints(firk_solver *solver);

/* Moves y the least way into the sign constraints, if there are any. */
void firk_clip(firk_solver *solver, firk_block y);

/* The stepper's review: applies the projection and the sign constraints. */
firk_status firk_review_result(void *context, double t, firk_block result, double *cut);

/* After a reviewed step: tilts its interpolant, whose end was moved, to start where the step did.
 */
void firk_rejoin_step(firk_solver *solver);

/* implicit_start.c */

typedef enum {
    FIRK_START_CHECK, /* refuse a state that is far from the algebraic equations */
    FIRK_START_MOVE,  /* take any state onto them */
    FIRK_START_FIND   /* and solve for the variables of index 2 as well */
} firk_start;

/*
 * Makes the state and the derivative of a residual's solver consistent, or leaves them. `known` is
 * as for firk_find_initial_values, if it exists. FIRK_RETRY means that no solution was found.
 */
firk_status firk_start_implicit(firk_solver *solver, firk_start job, firk_block known);

/* consistent.c */

/* Prepares the stepper and the weights for a search at the initial state. */
firk_status firk_open_start(firk_solver *solver);

/*
 * For a singular M, refuses a state that is far from the algebraic equations, and moves a near one
 * onto them. After a jump in f, any state is moved. Needs the stepper and current weights.
 */
firk_status firk_settle_state(firk_solver *solver, bool after_jump);

/*
 * After the stage iteration has failed at every step size. Where f bends within a tolerance, the
 * last step may have left the algebraic equations of index 1 too far off for it, which no shorter
 * step cures. So the step is tried once more from a state on them. A failure loses nothing.
 */
firk_status firk_step_from_mended_state(firk_solver *solver, const firk_step_request *request,
                                        firk_status failure);

#endif
