/* Takes one accepted step at a time, choosing its size and stage count. */
#ifndef FIRK_STEP_STEPPER_H
#define FIRK_STEP_STEPPER_H

#include "stage/stage.h"
#include "step/interpolant.h"

/* A change to these, or to the model's Jacobian, mass or linear solver, needs a new stepper. */
typedef struct {
    firk_family family;
    int stages;                  /* 0 for automatic */
    const firk_tableau *tableau; /* the user's own, or NULL */
    bool no_damping;
    firk_block index; /* each variable's index, 1 to 3, if the block exists */
    firk_stage_settings stage;
} firk_method_settings;

/* These may change between any two steps. Sizes are magnitudes; 0 means automatic or unlimited. */
typedef struct {
    double first, min, max, fixed;
    int max_error_failures, max_solve_failures; /* in one step; positive */
} firk_step_limits;

/* Where the integration stands. It outlives any stepper, and moves only when a step succeeds. */
typedef struct {
    double t;
    double t_rest; /* what rounding took from t, after steps that were too short for it to show */
    firk_block u;
    firk_block derivative;  /* y', for a residual */
    firk_block weights;     /* the error weights at u; the caller keeps them current */
    firk_interpolant last;  /* the last step's interpolant, if last.h != 0 */
    firk_block local_error; /* its estimate */
    double h_next;          /* signed; 0 asks for a first step */
    double h_trying;        /* of the attempt in hand, for callbacks that ask */
    int stages, order;      /* of the last step */
    double bound;           /* on its solve error; infinite if there is none */
    bool certified;

    /* For messages. This also changes when a try fails. */
    sunindextype culprit; /* the component behind the last failure, or -1 if that is unknown */
    long held_steps;      /* whose size the stage iteration chose, and not the error */
} firk_trajectory;

/*
 * Judges a result that passed the error test, and may move it. FIRK_RETRY rejects it: the step is
 * then cut by the factor *cut, and counts against max_solve_failures.
 */
typedef firk_status (*firk_review_fn)(void *context, double t, firk_block result, double *cut);

/* One try at a step, in the words of the log. The texts are lent. */
typedef struct {
    double h;
    int stages, order, iterations;
    double error; /* in tolerances; NaN if it was not measured */
    const char *outcome, *reason;
    sunindextype component; /* with the largest error or residual, or -1 */
} firk_attempt_record;

/* A try that has passed the error test. Its slopes and factors are still in the stage solver. */
typedef struct {
    firk_stage *stage;
    const firk_scheme *scheme; /* NULL for a user's tableau */
    double h, t_end;
    firk_block result;
    const firk_interpolant *draft;
    bool fixed, dense; /* no error test; and one of the interpolant too */
    bool continues;    /* the last step leads smoothly into this one */
    int error_failures;
    firk_block weights; /* the state's, as relaxed for a higher index */
} firk_solved_step;

/* Errors in tolerances, as in the state's own estimate. They start as zeros. */
typedef struct {
    double error, dense_error, undamped;
    bool stale; /* after FIRK_RETRY: an old Jacobian is to blame, and not the step size */
} firk_follow_report;

/* Takes quadratures and sensitivities through such a try. FIRK_RETRY counts as a failed solve. */
typedef firk_status (*firk_follow_fn)(void *context, const firk_solved_step *step,
                                      firk_follow_report *report);

typedef struct {
    double direction; /* +1 or -1 */
    double t_limit;   /* not crossed, and met exactly if reached; may be infinite */
    double t_out;     /* ahead; scales a first step, and a step that reaches it is dense */
    double spacing;   /* expected between the outputs from there on, or 0 */
    bool dense;       /* the interpolant must meet the tolerance even short of t_out */
    const firk_step_limits *limits;
    firk_follow_fn follow;                                             /* or NULL */
    firk_review_fn review;                                             /* or NULL */
    void (*observe)(void *context, const firk_attempt_record *record); /* or NULL */
    void (*weigh)(void *context, firk_block y, firk_block weights);    /* those at any y, or NULL */
    void *context;                                                     /* of all four */
} firk_step_request;

typedef struct firk_stepper firk_stepper;

/* Borrows all three. Refuses choices that cannot go together, with the reason. */
firk_status firk_stepper_create(firk_stepper **stepper, firk_model *model,
                                const firk_method_settings *settings, firk_trajectory *trajectory);
void firk_stepper_destroy(firk_stepper *stepper);

/* Forgets the past: what follows equals the work of a fresh stepper. */
void firk_stepper_reset(firk_stepper *stepper);

/* After a jump in f: forgets the history of steps, but keeps Jacobian and factors. */
void firk_stepper_break(firk_stepper *stepper);

/*
 * Moves the trajectory on by one step, retrying as needed; never returns FIRK_RETRY. Keeps the
 * counts of steps, failures and certificates.
 */
firk_status firk_stepper_step(firk_stepper *stepper, const firk_step_request *request);

/* As firk_trial_step. residual has a column for each stage, or does not exist. */
firk_status firk_stepper_trial(firk_stepper *stepper, double h, firk_block residual,
                               firk_block result);

/* What the automatic choices stand for at present. */
typedef struct {
    int stages, order;
    firk_marks marks;
    const char *system, *linear; /* NULL until chosen */
    bool singular_mass;
} firk_choices;

firk_choices firk_stepper_choices(const firk_stepper *stepper);

/* The linear solver in use, or NULL; for firk_linear_get_point. */
firk_linear *firk_stepper_linear(firk_stepper *stepper);

#endif
