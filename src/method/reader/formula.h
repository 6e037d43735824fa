/* One entry of a tableau: a number, or a formula as plain text, a program or LaTeX writes it. */
#ifndef FIRK_METHOD_READER_FORMULA_H
#define FIRK_METHOD_READER_FORMULA_H

#include "method/reader/scanner.h"

typedef struct {
    double value;
    firk_cursor comma;      /* the first one between digits, whichever way it was read */
    firk_cursor loose_sign; /* as in "1 - 1/2", between plain numbers: it may be the second's own */
} firk_formula;

/* These stop before the first character that does not continue the formula. Values are finite. */
firk_status firk_read_formula(firk_scanner *s, firk_formula *formula);

/* A formula that is no sum, unless in parentheses. */
firk_status firk_read_product(firk_scanner *s, double *value);

/* Applies what follows, such as "/6" or "*2/3", to the value. That may be nothing. */
firk_status firk_apply_factors(firk_scanner *s, double *value);

/* Whether the name at `at` is a function, a constant or one that the file has defined. */
bool firk_is_known_name(firk_scanner *s, firk_cursor at);

#endif
