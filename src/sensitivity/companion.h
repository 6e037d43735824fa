/* All that a solver carries for firk/sensitivity.h, and what the files of this folder share. */
#ifndef FIRK_SENSITIVITY_COMPANION_H
#define FIRK_SENSITIVITY_COMPANION_H

#include "sensitivity/part.h"
#include "solver/initialisation.h"
#include "stage/follower.h"

#include <firk/sensitivity.h>

typedef struct {
    int count;
    double **addresses; /* NULL if they were not given */
    double *scales;
    double *unmoved; /* work space, which follows the scales */
    bool seen;       /* f is known to read one of them */
} firk_parameters;

/* A point of the solution. */
typedef struct {
    double t;
    firk_block y, yp;
    firk_block inverse_reach; /* for differences: 1 / the increment of each component */
} firk_site;

/* The work space of the sensitivities. */
typedef struct {
    firk_sensitivity_fn df; /* NULL for differences */
    int batch;              /* that are solved together: all for a callback, else one */
    firk_follower *followers;
    firk_block extra; /* a column for each stage, and FIRK_FORWARD_COLUMNS for each member */
    firk_views s, sp, out;
    firk_block jacobians; /* a dense one for each stage, if that is cheaper than products */
    bool one_sided;       /* the tolerances let most of their differences be so */
} firk_forward;

enum { /* the columns of each member: s and s' at a site, and the result there */
    FIRK_AT_S,
    FIRK_AT_SP,
    FIRK_AT_OUT,
    FIRK_FORWARD_COLUMNS
};

/* The work space of the quadrature. */
typedef struct {
    firk_space space;
    firk_integrand_fn g;
    firk_sensitivity_fn dg; /* NULL for differences */
    firk_block work;        /* FIRK_QUADRATURE_COLUMNS */
    firk_views out;
} firk_quadrature;

enum {
    FIRK_QUADRATURE_COLUMNS = 4,
    FIRK_PARTS = FIRK_QUADRATURE_SENSITIVITIES + 1,
    /* The sites of a step are its stages, and then these. */
    FIRK_SITE_START = FIRK_MAX_BUILTIN_STAGES,
    FIRK_SITE_END,
    FIRK_SITE_INSIDE,
    FIRK_SITES
};

enum { /* columns of the companion's work block */
    FIRK_MOVED_Y,
    FIRK_MOVED_YP,
    FIRK_BEHIND, /* f at the far side of a difference */
    FIRK_TERM,   /* one of two differences that are added up */
    FIRK_LOW,
    FIRK_HIGH,
    FIRK_START_LOW,
    FIRK_START_HIGH,
    FIRK_WORK_COLUMNS
};

/* As firk_set_transposed gives them. */
typedef struct {
    firk_jtimes_fn times;
    firk_prec_solve_fn solve;
} firk_transposed;

typedef struct firk_record_state firk_record_state;

struct firk_companion {
    firk_solver *solver;
    firk_model *model;
    const firk_space *space;

    firk_parameters parameters;
    firk_transposed transposed;
    double t_begun; /* of the run, as far as the companion has seen it */
    firk_part_state parts[FIRK_PARTS];
    firk_forward forward;
    firk_quadrature *quadrature; /* or NULL */
    firk_record_state *record;   /* or NULL */
    firk_solver *retraced;       /* the solver along whose record this one runs back, or NULL */

    firk_block work; /* made with the first part; owns the columns of the next two */
    firk_block f;    /* f at each stage, for differences */
    firk_site sites[FIRK_SITES];
    double increment;          /* of a difference, relative to the size of its argument */
    const firk_scheme *scheme; /* of the try that was followed last */
};

static inline firk_block firk_work(const firk_companion *c, int column)
{
    return firk_column(c->space, c->work, column);
}

static inline firk_block firk_member_column(const firk_companion *c, int k, int column)
{
    return firk_column(c->space, c->forward.extra,
                       FIRK_MAX_BUILTIN_STAGES + k * FIRK_FORWARD_COLUMNS + column);
}

static inline double firk_parameter_scale(const firk_companion *c, int k)
{
    return k < c->parameters.count ? c->parameters.scales[k] : 1;
}

/* companion.c */

/* Admits an idle solver, and gives it a companion if it has none. */
firk_status firk_need_companion(firk_solver *solver);
firk_status firk_need_work(firk_companion *c);

/* The solver's rtol, or what its weights amount to. */
double firk_effective_rtol(const firk_solver *solver);

/* value = p and slope = p' at a site of the try, for a member with the start u and the slopes x. */
void firk_member_at_site(const firk_space *space, const firk_solved_step *step, int site,
                         firk_block u, firk_block x, firk_block value, firk_block slope);

/* parts.c */

void firk_forward_free(firk_forward *forward);
void firk_quadrature_destroy(firk_quadrature *quadrature);

/* differences.c */

/* Sets the increment from the tolerances. Needs current weights. */
void firk_choose_increment(firk_companion *c);
/* Fills the site's inverse_reach, from its y and error weights that suit it. */
void firk_choose_reach(const firk_companion *c, const firk_site *site, firk_block weights);
/* What rounding leaves of a difference, relative to the terms of the function. */
double firk_difference_noise(const firk_companion *c);

/* A direction in y, y' and one parameter. Blocks that do not exist and a negative k are zeros. */
typedef struct {
    firk_block s, sp;
    int k;
} firk_direction;

/* out = the derivative of f (FIRK_SENSITIVITIES) or of g (the other part) along the direction. */
firk_status firk_differentiate(firk_companion *c, firk_part part, const firk_site *site,
                               firk_direction direction, firk_block out);
/* out = J v, by one call beside f = f(y). Its relative error is about the increment. */
firk_status firk_rough_product(firk_companion *c, const firk_site *site, firk_block f, firk_block v,
                               firk_block out);
/* The length of a difference along either y or a parameter, and f after a move. */
double firk_move_length(const firk_companion *c, const firk_site *site, firk_direction direction);
firk_status firk_moved_rhs(firk_companion *c, const firk_site *site, firk_direction direction,
                           double length, firk_block out);

/* unread.c */

/* For a derivative that differences have left at zero: an error if f seems to read no parameter. */
firk_status firk_check_parameters_are_read(firk_companion *c);
/* The same for sensitivity k of a part, unless it or another shows that f does. */
firk_status firk_check_sensitivity(firk_companion *c, firk_part part, int k);

/* stage_jacobians.c */

firk_status firk_stage_jacobians_alloc(firk_forward *forward, firk_model *model);
/* With `one_sided`, needs f at the stages. */
firk_status firk_take_stage_jacobians(firk_companion *c, int s);
/* Fills the follower's f for sensitivity k. */
firk_status firk_stages_by_matrices(firk_companion *c, int k, int s);

/* forward.c and sensitivity_error.c */

firk_status firk_sensitivity_weights(firk_companion *c, int k);
/* Calls df or dg on the members' columns FIRK_AT_S and FIRK_AT_SP. */
firk_status firk_call_sensitivity(firk_companion *c, firk_part part, const firk_site *site);
/* Fills FIRK_AT_OUT from those two, for the batch that begins with member `first`. */
firk_status firk_sensitivity_rhs(firk_companion *c, const firk_site *site, int first);
firk_status firk_follow_sensitivities(firk_companion *c, const firk_solved_step *step,
                                      firk_follow_report *report);
firk_status firk_settle_sensitivities(firk_initialisation *p);
/* Raises the report's errors to those of a batch that has been solved. */
firk_status firk_judge_sensitivities(firk_companion *c, const firk_solved_step *step, int first,
                                     firk_follow_report *report);

/* quadrature.c */

firk_status firk_call_integrand(firk_companion *c, double t, firk_block y, firk_block yp,
                                firk_block out);
/* Fills the member's weights for a value v, which may be the first work column. */
firk_status firk_quadrature_weights(firk_companion *c, firk_part part, int k, firk_block v);
/* For the quadrature or its sensitivities. */
firk_status firk_follow_quadrature(firk_companion *c, firk_part which, const firk_solved_step *step,
                                   firk_follow_report *report);

#endif
