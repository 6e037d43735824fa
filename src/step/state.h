/* What the parts of the stepper share. */
#ifndef FIRK_STEP_STATE_H
#define FIRK_STEP_STATE_H

#include "analysis/integrator.h"
#include "step/stepper.h"

#include <float.h>
#include <math.h>

/* A tableau in a form. */
typedef struct {
    const firk_tableau *tableau;
    const firk_scheme *scheme; /* NULL for a user's tableau */
    int order;
    firk_marks marks;
    firk_gains *gains; /* for stop=residual */
} firk_method;

/* An error in the weighted norm, where 1 is the tolerance. It goes as h^order. */
typedef struct {
    double size, order;
} firk_step_error;

/* What is known of a built-in method's step, in weighted norms. */
typedef struct {
    double terms[FIRK_MAX_BUILTIN_STAGES]; /* the interpolant's Legendre coefficients */
    double undamped;                       /* the stiff error that Gauss carries along */

    /* These are logarithms. */
    double smooth; /* the interpolant's error in the components that are not stiff */
    double dense;  /* its error in all components, if measured; else the same */
    double decay;  /* the factor by which it falls with each further degree */
    double stiff;  /* the result's error in the stiff components */
} firk_estimate;

typedef enum {
    FIRK_ACCEPTED,
    FIRK_TOO_INACCURATE, /* the error test failed */
    FIRK_NOT_SOLVED,     /* the stage iteration or a callback did */
    FIRK_REFUSED         /* the review did */
} firk_outcome;

/* One try at a step. */
typedef struct {
    double planned;                     /* the magnitude that the controller asked for */
    double h, t_end;                    /* as fitted to the limits and the times ahead */
    bool lands;                         /* on an output that has taken several steps to reach */
    bool dense;                         /* the interpolant must meet the tolerance too */
    double output;                      /* the tau of an output inside the step, or 0 */
    double spacing;                     /* and from there to the next that is expected, or 0 */
    bool fixed;                         /* no error control */
    int error_failures, solve_failures; /* in this step so far */
    const firk_step_request *request;
    long iterations_before; /* the count when it began */

    firk_outcome outcome;
    firk_stage_report report;
    firk_estimate estimate;
    firk_step_error error, dense_error; /* of the result, and of the interpolant */
    sunindextype crossing;              /* the component whose change of sign was examined, or -1 */
    double cut;                         /* the step ratio that a review asks for */
} firk_attempt;

/* A quiet time lasts from one collapse of the step size to the next. */
typedef struct {
    double quiet_time, longest_step; /* in the present one, as planned */
    double longest_quiet_time;
    bool is_forced; /* f has been seen to depend on t */
    bool are_expected;
} firk_pulses;

/* The past steps, as far as they steer the next. Zeroed at a start and after a jump in f. */
typedef struct {
    int steps;
    firk_estimate estimate; /* of the last step */
    double ideal;           /* the step that would just have passed there; 0 if unknown */
    double solve_error;     /* what the last stage solve left */
    double dense_share;     /* the part of the next step that dense output would allow */
    double t_out;           /* the last output time, and the steps taken toward it */
    int steps_toward_out;
    double unresolved; /* what counts against steps below the resolution of t, in this place */
    double savings[2]; /* that fewer and more stages would have brought lately */
    double index_time; /* the time scale that variables of higher index are weighed by */
    firk_pulses pulses;
    /* If not 0, y' is in end_derivative, and its change in an Euler step of this size in
     * local_error. */
    double euler_step;

    bool last_was_unsolved; /* of the tries that failed; the model's error then has the cause */
    bool is_held;           /* the iteration, and not the error, chose the size of the next step */
    bool is_sharp;          /* f has made a stage solve fail */
    bool has_derivative;    /* start_derivative is current */
} firk_history;

struct firk_stepper {
    firk_model *model;
    const firk_method_settings *settings;
    firk_trajectory *trajectory;
    firk_stage *stage;

    firk_method method;
    firk_method damper;        /* Radau IIA, for a Gauss run that may be damped */
    const firk_method *in_use; /* one of the two */
    bool varies_order;
    bool singular_mass;
    bool is_followed; /* quadratures or sensitivities read the stages of the step in hand */
    firk_history history;

    firk_interpolant draft; /* the interpolant of the attempt in hand */
    firk_block result;      /* its result; the next six blocks are further columns of this one */
    firk_block local_error; /* a vector whose weighted norm is the attempt's error */
    firk_block start_derivative,
        end_derivative;     /* M y'; y' for a user's tableau; unused for a residual */
    firk_block crossed;     /* 1 for each component that has been seen to change sign, else 0 */
    firk_block end_weights; /* the larger of those at the start and at the result */
    firk_block work;
    firk_block index_columns; /* see index.c; if there is a higher index */
    firk_block weights; /* of the attempt in hand: the plain ones, scaled for higher indices */
    firk_block plain_weights; /* the trajectory's until there is a result, and then end_weights */
    double size;              /* the weighted norm of the state */
};

enum {
    FIRK_DEFAULT_STAGES = 3, /* the most for which every family has a form with a finite gain */
    FIRK_STEPPER_WORK = 6,
    FIRK_MAX_SAMPLES = 64,   /* of the defect in one step: outputs, or a search for pulses */
    FIRK_DOUBLING_DEGREE = 4 /* of the interpolant with a user's tableau */
};

/*
 * The most by which a step grows or shrinks, as in Hairer and Wanner, section IV.8. An estimate
 * that would allow more is mostly noise. A first step is a guess, and its bound is the square of
 * this.
 */
static const double firk_max_step_ratio = 8;

/* The stiff error that Gauss may carry along, in tolerances. */
static const double firk_max_undamped = 5;

static inline firk_block firk_work_column(const firk_stepper *stepper, int j)
{
    return firk_column(&stepper->model->space, stepper->work, j);
}

/* Times near t that are closer than this cannot be told apart. */
static inline double firk_time_resolution(double t)
{
    return firk_rounding * fabs(t);
}

/* stepper.c */

/* Whether Gauss may take a damping step next. */
bool firk_damping_is_due(const firk_stepper *stepper);

/* Once there is a result: holds each component to the lesser of its tolerances at the two ends. */
void firk_weigh_result(firk_stepper *stepper, const firk_attempt *attempt);

/* method.c */

/* Sets up the stage solver and the method that the settings ask for, or refuses them. */
firk_status firk_method_init(firk_stepper *stepper);
/* Changes the stage count, if it varies. */
firk_status firk_method_set_stages(firk_stepper *stepper, int s);
void firk_method_use(firk_stepper *stepper, const firk_method *method);
/* The stage solve for a step of size h from (t, u), with the method in use. */
firk_status firk_method_task(firk_stepper *stepper, double t, double h, firk_block u,
                             firk_stage_task *task);
/* The error that it may leave, in tolerances, if its step lands as in firk_attempt or does not. */
double firk_method_tolerance(const firk_stepper *stepper, bool lands);

/* attempt.c and doubling.c: each fills result, draft, end_derivative and the attempt's findings. */

firk_status firk_attempt_builtin(firk_stepper *stepper, firk_attempt *attempt);
firk_status firk_attempt_doubled(firk_stepper *stepper, firk_attempt *attempt);

/* follow.c */

/* Has the request's followers take an accepted try, and makes their errors count as its own. */
firk_status firk_follow_attempt(firk_stepper *stepper, const firk_step_request *request,
                                firk_attempt *attempt);

/* index.c */

firk_status firk_index_init(firk_stepper *stepper);
/* Points stepper->weights at those for a step of size h. */
void firk_index_weigh(firk_stepper *stepper, double h);
/* After the stage solve of that step: measures the time scale, and weighs again. */
firk_status firk_index_measure(firk_stepper *stepper, double h);

/* crossing.c */

/*
 * A component that changes sign in the attempt in hand, as it never did before, and the tau at
 * which it does. -1 if there is none, or if the vectors do not show their components.
 */
sunindextype firk_find_crossing(const firk_stepper *stepper, double *tau);

/* pulses.c */

/* The weighted norm of what f at the state would change by at the time t; 0 if f fails there. */
firk_status firk_time_dependence(firk_stepper *stepper, double t, double *change);
/* Accounts for a try that failed, or for the step that was just accepted. */
firk_status firk_watch_for_pulses(firk_stepper *stepper, const firk_attempt *attempt);
/* The magnitude of the longest step in which pulses can be looked for. */
double firk_pulse_step(const firk_stepper *stepper);
/* At how many even points the defect of a try is to be taken, besides the usual ones. */
int firk_pulse_samples(const firk_stepper *stepper, const firk_attempt *attempt);

/* estimate.c */

/* Judges the step in result and draft. */
firk_status firk_estimate_error(firk_stepper *stepper, firk_attempt *attempt);
/* The logarithm of the step ratio at which a method would just pass, judged from `taken`'s step. */
double firk_log_ideal_ratio(const firk_attempt *attempt, const firk_scheme *taken,
                            const firk_scheme *method);

/* first_step.c, plan.c and controller.c */

firk_status firk_first_step(firk_stepper *stepper, const firk_step_request *request, double *h);
/* Fits attempt->planned to the limits and to the times ahead. */
void firk_plan_step(const firk_stepper *stepper, const firk_step_request *request,
                    firk_attempt *attempt);
/* The magnitude of the next try, whatever the outcome of this one. May change the stage count. */
firk_status firk_next_step(firk_stepper *stepper, const firk_step_request *request,
                           const firk_attempt *attempt, double *h);

/* record.c */

/* Describes a try, which ended with `status`, to the request's observer. */
void firk_record_attempt(const firk_stepper *stepper, const firk_step_request *request,
                         const firk_attempt *attempt, firk_status status);

/* order.c */

int firk_first_stage_count(const firk_stepper *stepper);
/* Changes the stage count if another would be cheaper. Its steps are *ratio times as long. */
firk_status firk_adapt_order(firk_stepper *stepper, const firk_attempt *attempt, double longest,
                             double *ratio);

#endif
