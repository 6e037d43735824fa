/*
 * The Newton matrix I (x) M - h A (x) J of the stage equations, in three arrangements. With the
 * defect g = f(Y) - M x / h, the correction of the slopes solves (I (x) M - h A (x) J) dx = h g.
 */
#ifndef FIRK_STAGE_SYSTEM_H
#define FIRK_STAGE_SYSTEM_H

#include "base/scalar.h"
#include "linear/kronecker.h"
#include "model/stage_threads.h"
#include "stage/anderson.h"
#include "stage/stage.h"

typedef struct firk_system firk_system;

enum {
    FIRK_SPARE_WORK = 2
};

/* The pair to correct, and what makes up its defect g = f - Mx / h. */
typedef struct {
    firk_block x, Y;
    firk_block f;
    firk_block Mx;  /* may be the defect block; zeros for a residual, whose f is all of g */
    double damping; /* the share of the correction to make */
} firk_newton_iterate;

typedef struct {
    const char *name;
    /* Factors serve steps up to this many times longer or shorter than the one they fit. */
    double drift;
    /* The drift is a trifle, and another stage count needs new factors too. */
    bool needs_exact_h;
    /* The rate of convergence beyond which a longer step costs more iterations than it is worth. */
    double best_rate;
    /* The part of the rate that the linear solver leaves at any step. It does not count in that. */
    double least_rate;
    /* For stages=auto. */
    int most_stages;

    /* Makes factors that fit the step h, from the latest Jacobian. */
    firk_status (*factor)(firk_system *system, double h);
    /* The step that the factors fit with the present method; 0 if there are none for it. */
    double (*fitted_step)(const firk_system *system);
    /* One correction. *size is its weighted norm in the stage values. */
    firk_status (*correct)(firk_system *system, const firk_newton_iterate *pair, double *size);
    /* As firk_stage_filter. */
    firk_status (*filter)(firk_system *system, firk_block d, firk_block out, double *shift);
} firk_system_ops;

extern const firk_system_ops firk_split_system, firk_approximate_system, firk_single_system,
    firk_one_level_system, firk_iterative_system, firk_coupled_system;

static inline double firk_good_rate(const firk_system_ops *ops)
{
    return ops->least_rate + ops->best_rate;
}

struct firk_system {
    firk_model *model;
    const firk_stage_settings *settings;
    const firk_system_ops *ops; /* NULL until there is a Jacobian to choose by */
    firk_stage_threads threads;
    firk_block work;   /* a column for each stage, and FIRK_SPARE_WORK more */
    firk_block defect; /* a column for each stage */

    const firk_tableau *tableau;
    const firk_scheme *scheme; /* NULL for a user's tableau */
    double h;                  /* of the step in hand */
    firk_accuracy accuracy;
    /* Divides the solve tolerance, that of an iterative solver, and the distance over which f is
     * trusted to be linear, in the evidence and in differences. */
    double tightening;
    bool is_coarse; /* as in firk_point */

    /* Split and single. */
    firk_linear *linear;
    double sigma;           /* the shift of single; 0 if it has no factors */
    firk_anderson anderson; /* for single; its count is zeroed when the Newton matrix changes */
    bool accelerates;       /* split uses it too, as f is most of an iteration */
    bool one_level;         /* the preconditioner stands in for the iterative solver */
    double weak_step;       /* from this size on, it is too weak for that */
    int capacity;           /* the most stages */

    /* Coupled: one matrix for the method, and one for Gauss's damping steps. */
    struct {
        const firk_tableau *tableau;
        firk_kronecker *matrix;
    } coupled[2];
    firk_kronecker *kronecker; /* the one in use */

    /* Split and coupled: what the factors are for. */
    const firk_tableau *factored_tableau;
    double factored_step;
};

static inline bool firk_system_is_iterative(const firk_system *system)
{
    return system->linear && firk_linear_get_traits(system->linear)->iterative;
}

/* Whether each solve is for the shift of the step in hand, whatever the factors are for. */
static inline bool firk_system_follows(const firk_system *system)
{
    return firk_system_is_iterative(system) && !system->one_level;
}

/* The iterations after which a solve is too slow: four digits at the best rate, and one a stage. */
static inline int firk_system_max_iterations(const firk_system *system)
{
    return (int)(-4 * FIRK_LOG_10 / firk_rough_log(firk_good_rate(system->ops))) + 1 +
           system->tableau->s;
}

/* fitted_step for factors that serve one tableau only. */
static inline double firk_system_factored_step(const firk_system *system)
{
    return system->factored_tableau == system->tableau ? system->factored_step : 0;
}

/* Allocates what firk_accelerated_move needs, once. */
firk_status firk_reserve_history(firk_system *system);

/*
 * Accelerates the correction d in firk_next_correction, moves the pair by dY = B d, and returns the
 * size of that. B has s rows and columns, or is NULL for the identity.
 */
double firk_accelerated_move(firk_system *system, const firk_newton_iterate *pair, const double *B);

/* Points system->kronecker at a matrix for the present tableau. */
firk_status firk_coupled_select(firk_system *system);

/* The shift at which the single system converges fastest for the step h. */
double firk_single_shift(const firk_scheme *scheme, double h);

#endif
