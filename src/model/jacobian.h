/* Keeps a pencil up to date with the model's Jacobian, wherever that comes from. */
#ifndef FIRK_MODEL_JACOBIAN_H
#define FIRK_MODEL_JACOBIAN_H

#include "model/model.h"
#include "model/pencil.h"

typedef struct firk_jacobian firk_jacobian;

/* Whether the vectors, the matrix and the mass allow a pencil. If not, *obstacle says why. */
firk_status firk_jacobian_is_possible(firk_model *model, const char **obstacle);

/* Borrows a model for which it is possible. `detect` asks to find a pattern that was not given. */
firk_status firk_jacobian_create(firk_jacobian **jacobian, firk_model *model, bool detect);
void firk_jacobian_destroy(firk_jacobian *jacobian);

/* While it is omitted, an M that is the identity may be left as zeros, whose pages take no memory.
 */
void firk_jacobian_omit_identity(firk_jacobian *jacobian, bool omit);

/* Makes the next update forget the entries that were learnt along the way. */
void firk_jacobian_reset(firk_jacobian *jacobian);

/*
 * Takes J at the point. The pattern grows to hold every entry met so far. `recheck` asks to check a
 * pattern that is used for differences.
 */
firk_status firk_jacobian_update(firk_jacobian *jacobian, const firk_point *point, bool recheck);

/* At one address for the object's life. Its arrays are NULL before the first update. */
const firk_pencil *firk_jacobian_pencil(const firk_jacobian *jacobian);

/* Changes whenever the pattern, and with it the addresses of the pencil's arrays, does. */
int firk_jacobian_revision(const firk_jacobian *jacobian);

/* The calls of f in one update. */
int firk_jacobian_evaluations(const firk_jacobian *jacobian);

/* Whether, in this run, most of many unknowns have acted on most others. */
bool firk_jacobian_is_crowded(const firk_jacobian *jacobian);

/* Whether the last update failed because f couples too many unknowns to store its Jacobian. */
bool firk_jacobian_is_too_dense(const firk_jacobian *jacobian);

/* Calls the user's Jacobian on their matrix as it is, with three columns of work space. */
firk_status firk_jacobian_call(firk_model *model, const firk_point *point, firk_block work);

#endif
