/* The size that chain.c is given says what it tells the command: a sum of one of each of these. */
#ifndef FIRK_TESTS_COMMAND_CHAIN_H
#define FIRK_TESTS_COMMAND_CHAIN_H

enum {
    NO_JACOBIAN = 1,
    DENSE,
    BAND,
    BY_ROWS,
    BY_COLUMNS,
    PATTERN_ALONE,
    BAND_ALONE,
    GROWING_WITH_PATTERN,
    GROWING, /* it stores only the diagonal at the start */

    WITH_MASS = 10,
    AS_RESIDUAL = 20, /* of the equations with a mass */

    NO_END = 100,
    NAN_START = 200,
    SMALL_MASS = 300,
    BAD_INDICES = 400,
    BAD_SCALE = 500,
    DECLINES = 600,
    ODD_GRID = 700,
    MIXED_FORMS = 800
};

#endif
