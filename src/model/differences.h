/* Differences of f at a point, for vectors that are arrays. */
#ifndef FIRK_MODEL_DIFFERENCES_H
#define FIRK_MODEL_DIFFERENCES_H

#include "model/model.h"
#include "model/pencil.h"
#include "model/probe.h"

enum {
    FIRK_DIFFERENCE_COLUMNS = 6
};

/* The arguments of a residual that a move goes to. y' takes it over h. */
typedef enum {
    FIRK_MOVE_STATE, /* which gives J */
    FIRK_MOVE_SLOPE, /* -M / h */
    FIRK_MOVE_BOTH
} firk_moved;

typedef struct {
    firk_model *model;
    const firk_point *point;
    double stiffness; /* the size of J beside M, when J was last taken; 0 at first */
    firk_block work;  /* FIRK_DIFFERENCE_COLUMNS columns */
    firk_moved moved;
} firk_differences;

/* Writes J on a pattern. *stray is as for firk_probe_differences. */
firk_status firk_differences_take(firk_differences *at, const firk_pattern *pattern,
                                  const firk_colouring *colouring, double *values, bool *stray);

/*
 * Whether quotients on the pencil's pattern predict the change of f in one irregular direction. The
 * pencil's J tells how large the terms of f are, and so its rounding.
 */
firk_status firk_differences_agree(firk_differences *at, const firk_pencil *pencil,
                                   const double *quotients, bool *agree);

/*
 * A move of y' is one of y over h, so that rounding disturbs M / h no more than J. For a short step
 * that is too far for an F that bends in y'. This lengthens the h of a copy of the point, and
 * returns false once it is far beyond that of the original.
 */
bool firk_shorten_slope_moves(firk_point *copy, const firk_point *original);

/* As firk_probe_pattern, near the point but clear of the zeros and symmetries that it may have. */
firk_status firk_differences_detect(firk_differences *at, size_t limit, firk_positions *positions,
                                    bool *complete);

#endif
