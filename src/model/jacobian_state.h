/* What the files behind jacobian.h share. */
#ifndef FIRK_MODEL_JACOBIAN_STATE_H
#define FIRK_MODEL_JACOBIAN_STATE_H

#include "model/differences.h"
#include "model/jacobian.h"
#include "model/mass.h"
#include "model/storage.h"

enum {
    /* Up to this size, skipping zeros costs more than computing with them. */
    ALWAYS_FULL = 6
};

typedef enum {
    FROM_CALLBACK,
    FROM_COLUMNS, /* differences in every column, of which the non-zeros are kept */
    FROM_COLOURS  /* differences on the pencil's pattern */
} firk_jacobian_source;

struct firk_jacobian {
    firk_model *model;
    firk_jacobian_source source;
    firk_pencil pencil;
    int revision;
    bool settled; /* the pattern belongs to this run */
    bool too_dense, omits_identity;
    bool is_crowded;
    double stiffness;
    firk_block work;

    int *cursors; /* for reading a sparse matrix by rows */

    firk_colouring colouring;
    firk_pencil columns;  /* full, for FROM_COLUMNS */
    int growths;          /* the searches that have added entries, after the first */
    int backoff, skipped; /* signs of a missing entry to ignore, after a search that found none */

    /* The entries of dF/dy' that differences have met, which are often far fewer than J's. */
    firk_pencil slopes;
    firk_colouring slope_colouring;
};

static inline const firk_mass *constant_mass(const firk_model *model)
{
    return model->implicit ? NULL : model->mass;
}

/* jacobian.c: fills the pencil's J. From a residual's callback, it gets cj M - J. */
firk_status firk_jacobian_take(firk_jacobian *self, firk_differences *at, double cj, bool recheck);

/* jacobian_pattern.c: these may replace the pencil, and then raise the revision. */

/* Copies A to the pencil's J. */
firk_status firk_jacobian_read(firk_jacobian *self, const firk_storage *A);
/* The pattern that was given, or else one that is detected. */
firk_status firk_jacobian_first_pattern(firk_jacobian *self, firk_differences *at);
/* Adds what f shows at this point. A search that finds too much keeps the pattern there is. */
firk_status firk_jacobian_detect(firk_jacobian *self, firk_differences *at);

/* jacobian_residual.c: fills the pencil's J and M for a residual. */
firk_status firk_jacobian_take_both(firk_jacobian *self, firk_differences *at, bool recheck);
void firk_jacobian_forget_slopes(firk_jacobian *self);

#endif
