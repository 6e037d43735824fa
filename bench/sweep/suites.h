/* The named suites of comparisons. */
#ifndef FIRK_SWEEP_SUITES_H
#define FIRK_SWEEP_SUITES_H

#include "sweep/results.h"

/* Lists are written as on the command line. */
typedef struct {
    const char *suites; /* that include this row; NULL ends the table */
    comparison_kind kind;
    const char *problems;
    const char *options;       /* added to the name of the solver under test */
    const char *peers;         /* one that starts with ':' is that solver too, with these options */
    double levels[MAX_LEVELS]; /* ending with 0 */
    const char *target;
} suite_row;

extern const suite_row suite_rows[];

/* What is done with problems that are named without a suite. */
extern const suite_row plain_digits_row, plain_tolerance_row;

#endif
