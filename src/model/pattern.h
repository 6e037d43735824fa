/* Where the entries of a square matrix are. */
#ifndef FIRK_MODEL_PATTERN_H
#define FIRK_MODEL_PATTERN_H

#include "base/capacity.h"

#include <stdbool.h>

/* Column j holds row[start[j]], ..., row[start[j + 1] - 1], which increase. */
typedef struct {
    int n;
    int *start, *row;
} firk_pattern;

/* Positions in any order, repeats allowed. Starts zeroed; a failure to grow is remembered. */
typedef struct {
    size_t count, capacity;
    struct firk_position {
        int row, column;
    } * at;
    bool failed;
} firk_positions;

/* Makes room for so many more, which spares the copies of growing. */
void firk_positions_reserve(firk_positions *positions, size_t more);
void firk_positions_add(firk_positions *positions, int row, int column);
void firk_positions_add_pattern(firk_positions *positions, const firk_pattern *pattern);

/* These four fill a zeroed pattern, and leave it zeroed if they fail. */

/* Empty columns, with room for so many entries. */
firk_status firk_pattern_allocate(firk_pattern *pattern, int n, double entries, firk_error *error);
/* Empties `positions`, even if it fails. */
firk_status firk_pattern_gather(firk_pattern *pattern, int n, firk_positions *positions,
                                firk_error *error);
firk_status firk_pattern_band(firk_pattern *pattern, int n, int lower, int upper,
                              firk_error *error);
/* source, if not NULL, gets each entry's place in the original. */
firk_status firk_pattern_transpose(firk_pattern *transpose, const firk_pattern *pattern,
                                   int *source, firk_error *error);

void firk_pattern_free(firk_pattern *pattern);

static inline int firk_pattern_size(const firk_pattern *pattern)
{
    return pattern->start[pattern->n];
}

static inline bool firk_pattern_is_full(const firk_pattern *pattern)
{
    return (size_t)firk_pattern_size(pattern) == (size_t)pattern->n * (size_t)pattern->n;
}

/* The place of an entry, or -1. */
int firk_pattern_find(const firk_pattern *pattern, int row, int column);

/* out = A in, for the matrix with these values. */
void firk_pattern_multiply(const firk_pattern *pattern, const double *values, double *restrict out,
                           const double *restrict in);

bool firk_pattern_equal(const firk_pattern *a, const firk_pattern *b);
void firk_pattern_bandwidths(const firk_pattern *pattern, int *lower, int *upper);

#endif
