/* Which direct back ends serve a pencil. */
#ifndef FIRK_LINEAR_DIRECT_CHOICE_H
#define FIRK_LINEAR_DIRECT_CHOICE_H

#include "linear/direct/backend.h"

/* The first keeps to diagonal pivots if there is a second, which takes over where they fail. */
typedef struct {
    const char *name[2]; /* what to report while each serves */
    const firk_backend *backend[2];
} firk_choice;

/* Completes a plan that has only its threads, and chooses. kind is automatic or direct. */
firk_status firk_choose(firk_choice *choice, firk_plan *plan, const firk_pencil *pencil,
                        firk_linear_kind kind, firk_error *error);

void firk_plan_free(firk_plan *plan);

/* The value of the option `linear`. */
const char *firk_linear_kind_name(firk_linear_kind kind);

#endif
