/* The user's problem M y' = f(t, y) or F(t, y, y') = 0, as every layer above sees it. */
#ifndef FIRK_MODEL_MODEL_H
#define FIRK_MODEL_MODEL_H

#include "base/scalar.h"
#include "base/space.h"
#include "model/pencil.h"

#include <firk/implicit.h>

enum {
    FIRK_COUNTS = FIRK_PAIR_STEPS + 1
};

typedef struct firk_implicit firk_implicit;
typedef struct firk_mass firk_mass;
typedef struct firk_sparsity firk_sparsity;

/* The latest Jacobian, for firk_get_jacobian. Whoever holds it clears the pointer when it goes. */
typedef struct {
    const firk_pencil *pencil; /* one of these two, or neither */
    SUNMatrix matrix;
    double t;
    long steps;
} firk_latest_jacobian;

/* Zeroed, then filled by its owner. Whatever was built on it is rebuilt when it changes. */
typedef struct {
    firk_space space;
    firk_error error;
    long counts[FIRK_COUNTS]; /* indexed by firk_count; raised by whoever does the work */

    firk_rhs_fn rhs;
    firk_implicit *implicit; /* in its place, or NULL; it also decides each union below */
    void *user_data;
    double t_low, t_high; /* callbacks see their time clamped to this window */

    SUNMatrix matrix; /* borrowed, or NULL; set through firk_model_set_jacobian */
    union {           /* likewise */
        firk_jacobian_fn jacobian;
        firk_residual_jacobian_fn residual_jacobian;
    };
    firk_sparsity *sparsity; /* the pattern given for differences, or NULL */
    firk_latest_jacobian latest;
    union {
        firk_jtimes_setup_fn jtimes_setup;
        firk_residual_setup_fn residual_times_setup;
    };
    union {
        firk_jtimes_fn jtimes;
        firk_residual_times_fn residual_times;
    };
    SUNLinearSolver linear_solver; /* borrowed, or NULL */
    union {
        firk_prec_setup_fn prec_setup;
        firk_residual_setup_fn residual_prec_setup;
    };
    union {
        firk_prec_solve_fn prec_solve;
        firk_residual_solve_fn residual_prec_solve;
    };

    firk_mass *mass;          /* NULL for the identity */
    double mass_factor_bytes; /* what its factors take of the cap on memory */
} firk_model;

/* Where a Jacobian is taken. */
typedef struct {
    double t;
    double h;           /* the signed step size, which scales difference increments */
    firk_block y, f;    /* as firk_model_at gives it */
    firk_block weights; /* the error weights */
    double reach;       /* if positive, the longest increment that is of use, in tolerances */
    firk_block yp;      /* y', for a residual */
    bool is_coarse;     /* increments below a tolerance may be lost in the rounding inside f */
} firk_point;

static inline double firk_model_time(const firk_model *model, double t)
{
    return firk_min(model->t_high, firk_max(model->t_low, t));
}

static inline void firk_model_note_jacobian(firk_model *model, const firk_pencil *pencil,
                                            SUNMatrix saved, double t)
{
    model->latest =
        (firk_latest_jacobian){pencil, saved, firk_model_time(model, t), model->counts[FIRK_STEPS]};
}

/* The status for a flag other than 0 from f. */
firk_status firk_rhs_failed(firk_model *model, int flag, double t);

/* f = f(t, y), for one column. Does not look for NaN: callers see that in their norms. */
static inline firk_status firk_model_rhs(firk_model *model, double t, firk_block y, firk_block f)
{
    const int flag =
        model->rhs(firk_model_time(model, t), firk_view(&model->space, y, FIRK_SHELL_Y),
                   firk_view(&model->space, f, FIRK_SHELL_F), model->user_data);

    model->counts[FIRK_RHS_EVALS]++;
    return flag == 0 ? FIRK_OK : firk_rhs_failed(model, flag, t);
}

/* f_i = f(t + c_i h, Y_i) for s columns. */
firk_status firk_model_stages(firk_model *model, double t, double h, int s, const double *c,
                              firk_block Y, firk_block f);

/* The same for a residual: f_i = -F(t + c_i h, Y_i, Yp_i). */
firk_status firk_implicit_stages(firk_model *model, double t, double h, int s, const double *c,
                                 firk_block Y, firk_block Yp, firk_block f);

/*
 * The part of the defect that the user's function gives, for any model: f(t, y), from which M y'
 * is still to be taken and which ignores yp, or all of -F(t, y, yp). Its derivative in y is J.
 */
static inline firk_status firk_model_at(firk_model *model, double t, firk_block y, firk_block yp,
                                        firk_block f)
{
    return model->implicit ? firk_implicit_stages(model, t, 0, 1, &(double){0}, y, yp, f)
                           : firk_model_rhs(model, t, y, f);
}

/* out = f(t, y) - M yp or -F(t, y, yp). Overwrites one column of work. */
firk_status firk_model_defect(firk_model *model, double t, firk_block y, firk_block yp,
                              firk_block out, firk_block work);

/* "the right-hand side" or "the residual", for messages. */
static inline const char *firk_model_name(const firk_model *model)
{
    return model->implicit ? "the residual" : "the right-hand side";
}

/* FIRK_RETRY, with a message that names the component, unless f is finite. */
firk_status firk_check_rhs(firk_model *model, double t, firk_block f);

/* These check and copy as the public functions of the same names say, and change all or nothing. */
firk_status firk_model_set_jacobian(firk_model *model, SUNMatrix J, firk_jacobian_fn jacobian);
firk_status firk_model_set_mass(firk_model *model, SUNMatrix M);
firk_status firk_model_set_mass_operator(firk_model *model, firk_mass_fn times, bool singular);

/* Frees the space, the sparsity and the mass. Accepts a zeroed model. */
void firk_model_free(firk_model *model);

/* out_j = M in_j for `count` columns that do not overlap. Needs model->mass. */
firk_status firk_mass_apply(firk_model *model, int count, firk_block out, firk_block in);

#endif
