/* What the parts of the stepper share. */
#ifndef FIRK_STEP_STATE_H
#define FIRK_STEP_STATE_H

#include "analysis/integrator.h"
#include "stage/stage.h"
#include "step/stepper.h"

/* A tableau in a form. */
typedef struct {
    const firk_tableau *tableau;
    const firk_scheme *scheme; /* NULL for a user's tableau */
    int order;
    firk_marks marks;
    firk_gains *gains; /* for stop=residual */
} firk_method;

/* What is known of a step's error, in weighted norms: 1 is the tolerance. */
typedef struct {
    double terms[FIRK_MAX_BUILTIN_STAGES]; /* the interpolant's Legendre coefficients */
    double remnant;     /* the stiff error that Gauss has carried along undamped */
    bool remnant_holds; /* it holds the step size down */

    /* These are logarithms. */
    double smooth;   /* the interpolant's error in the components that are not stiff */
    double dense;    /* its error in all components, if measured; else the same */
    double decay;    /* the factor by which it falls with each further degree */
    double stiff;    /* the result's error in the stiff components */
    double mildness; /* the factor by which that would grow if they were stiffer still */
    double trust;    /* the most by which the result is taken to beat the interpolant */
} firk_estimate;

/* One try at a step. Its "room" is the longest step that would pass, over the one taken. */
typedef struct {
    double h, t_end;
    bool dense;                         /* the interpolant must meet the tolerance too */
    bool fixed;                         /* no error control */
    int error_failures, solve_failures; /* before this try */

    firk_stage_report report;
    firk_estimate estimate;
    double error_scale; /* turns the first work column into the local error */
    double room, dense_room;
} firk_attempt;

/* The past steps, as far as they steer the next. Zeroed at a start and after a jump in f. */
typedef struct {
    int steps;
    firk_estimate estimate; /* of the last step */
    double h;               /* its magnitude */
    double allowed;         /* the longest step that would have passed there; 0 if unknown */
    double slope;           /* its rate of change with t */
    double rough_way;       /* how far ahead f may have a kink, if positive */
    double dense_share;     /* the part of that which dense output would have allowed */
    double ceiling;         /* on the step, since the stage iteration failed */
    int ceiling_steps;      /* for which it still holds */
    double longest;         /* step so far */
    double t_out;           /* the last output time, and the steps taken toward it */
    int steps_toward_out;
    double savings[2]; /* that fewer and more stages would have brought lately */

    bool has_rate; /* start_rate is current */
} firk_history;

struct firk_stepper {
    firk_model *model;
    const firk_method_settings *settings;
    firk_trajectory *trajectory;
    firk_stage stage;

    firk_method method;
    firk_method damper;        /* Radau IIA, for a Gauss run that may be damped */
    const firk_method *in_use; /* one of the two */
    bool varies_order;
    bool singular_mass;
    firk_history history;

    firk_interpolant draft; /* the interpolant of the attempt in hand */
    firk_block result;      /* its result; the blocks below are further columns of this one */
    firk_block start_rate, end_rate; /* M y' at both ends of the step; y' for a user's tableau */
    firk_block weights;              /* the trajectory's, or scaled ones for higher indices */
    firk_block work;
    double size; /* the weighted norm of the state */
};

enum {
    FIRK_DEFAULT_STAGES = 3, /* the most for which every family has a form with a finite gain */
    FIRK_STEPPER_WORK = 6,
    FIRK_DOUBLING_DEGREE = 4 /* of the interpolant with a user's tableau */
};

static inline firk_block firk_work_column(const firk_stepper *stepper, int j)
{
    return firk_column(&stepper->model->space, stepper->work, j);
}

/* step_method.c */

/* Sets up the stage solver and the method that the settings ask for, or refuses them. */
firk_status firk_method_init(firk_stepper *stepper);
/* Changes the stage count, if it varies. */
firk_status firk_method_set_stages(firk_stepper *stepper, int s);
void firk_method_use(firk_stepper *stepper, const firk_method *method);
/* The stage solve for a step of size h from (t, u), with the method in use. */
firk_status firk_method_task(firk_stepper *stepper, double t, double h, firk_block u,
                             firk_stage_task *task);

/* step_builtin.c and doubling.c: each fills result, draft, end_rate and the attempt's findings. */

firk_status firk_attempt_builtin(firk_stepper *stepper, firk_attempt *attempt);
firk_status firk_attempt_doubled(firk_stepper *stepper, firk_attempt *attempt);

/* estimate.c */

/* Judges the step in result and draft. */
firk_status firk_estimate_error(firk_stepper *stepper, firk_attempt *attempt);
/* The logarithm of the room that a method would have had, judged from a step with `taken`. */
double firk_log_room(const firk_estimate *estimate, const firk_scheme *taken,
                     const firk_scheme *method);
/* The same for the interpolant's error. */
double firk_log_dense_room(const firk_estimate *estimate, const firk_scheme *taken,
                           const firk_scheme *method);

/* step_size.c */

firk_status firk_first_step(firk_stepper *stepper, const firk_step_request *request, double *h);
/* Fits a step of about the magnitude h to the limits and to the times ahead. */
void firk_plan_step(const firk_stepper *stepper, const firk_step_request *request, double h,
                    firk_attempt *attempt);
/* The magnitude of the step after an accepted one, of which `planned` was the unfitted size. */
double firk_next_step(firk_stepper *stepper, const firk_attempt *attempt, double planned,
                      bool had_failures);
/* The magnitude of the try after a rejected one. */
double firk_step_after_rejection(firk_stepper *stepper, const firk_attempt *attempt);

/* step_order.c */

int firk_first_stage_count(const firk_stepper *stepper);
/* Changes the stage count if another would be cheaper, and *h to suit. */
firk_status firk_adapt_order(firk_stepper *stepper, const firk_step_request *request,
                             const firk_attempt *attempt, double *h);

#endif
