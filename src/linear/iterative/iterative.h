/* What the parts of firk_iterative_solver_ops share. Each operation is as in operations.h. */
#ifndef FIRK_LINEAR_ITERATIVE_ITERATIVE_H
#define FIRK_LINEAR_ITERATIVE_ITERATIVE_H

#include "linear/iterative/user_solver.h"
#include "linear/operations.h"
#include "model/mass.h"

typedef struct {
    firk_model *model;
    firk_linear_traits *traits;
    firk_linearization W;
    firk_user_solver user; /* unless there is gmres */
    firk_gmres *gmres;
    bool preconditioned;   /* gmres works on inv(P) W */
    firk_block product;    /* one column, and another with a mass */
    firk_block components; /* the principal ones of the right-hand sides */
    int component_count;
    double delta;      /* the tolerance, as the user's preconditioner gets it */
    double mass_size;  /* the least of M x beside x, which turns an error into a residual */
    double shrinkage;  /* the size of the last solution beside that of its right-hand side */
    double iterations; /* a running mean for one call, for the cost estimate */
} firk_iterative;

/* Whether the solver stops at a tolerance, as far as anyone can tell. */
static inline bool firk_iterative_iterates(const firk_iterative *self)
{
    return self->gmres || self->user.type == SUNLINEARSOLVER_ITERATIVE ||
           self->user.type == SUNLINEARSOLVER_MATRIX_ITERATIVE;
}

/*
 * A user's solver does not tell on which sides it preconditions until it has iterated. The
 * algebraic rows of a singular mass need a residual that is really small.
 */
static inline void firk_iterative_review_traits(firk_iterative *self)
{
    const firk_mass *mass = self->model->mass;

    self->traits->preconditioned =
        (self->preconditioned || self->user.sides) && !(mass && mass->singular);
}

/* In krylov.c. The first is the operator of firk's GMRES. */
firk_status firk_iterative_apply(void *handle, firk_block out, firk_block in);
firk_status firk_iterative_solve(void *handle, int count, firk_block r,
                                 const firk_accuracy *accuracy);

/* In preconditioner.c. */
firk_status firk_iterative_precondition(void *handle, firk_block out, firk_block r,
                                        const firk_accuracy *accuracy);
firk_status firk_iterative_preconditioner_error(void *handle, firk_block v, firk_block scratch,
                                                const firk_accuracy *accuracy, double *error);

#endif
