/* The operations tables of the solvers that are not direct. Each is as its namesake in linear.h. */
#ifndef FIRK_LINEAR_OPERATIONS_H
#define FIRK_LINEAR_OPERATIONS_H

#include "linear/linear.h"
#include "model/jacobian.h"

/* What linear.c shares with them. */
typedef struct {
    firk_model *model;
    firk_linear_settings settings;
    firk_linear_traits traits;
    firk_jacobian *jacobian; /* already up to date in `update`; NULL if there is no pencil */
} firk_linear_context;

/* Holds one real shift. reset, update and get_point may be NULL. */
typedef struct {
    firk_status (*create)(void **self,
                          firk_linear_context *context); /* destroy follows a failure too */
    void (*destroy)(void *self);
    void (*reset)(void *self);
    void (*estimate_costs)(const void *self, int columns, firk_linear_costs *costs);
    firk_status (*update)(void *self, const firk_point *point);
    firk_status (*factor)(void *self, double sigma);
    firk_status (*follow)(void *self, double sigma, const firk_point *point);
    firk_status (*solve)(void *self, int count, firk_block r, const firk_accuracy *accuracy);
    bool (*get_point)(void *self, double *t, N_Vector *y, N_Vector *fy, double *gamma);
    /* These two serve the trait `preconditioned`. */
    firk_status (*precondition)(void *self, firk_block out, firk_block r,
                                const firk_accuracy *accuracy);
    firk_status (*preconditioner_error)(void *self, firk_block v, firk_block scratch,
                                        const firk_accuracy *accuracy, double *error);
} firk_linear_ops;

extern const firk_linear_ops firk_iterative_solver_ops; /* GMRES, or the user's SUNLinearSolver */
extern const firk_linear_ops firk_no_jacobian_ops;      /* takes J to be zero */

#endif
