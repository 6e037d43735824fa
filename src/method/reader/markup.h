/* What surrounds the entries of a tableau: comments, typesetting, and definitions of names. */
#ifndef FIRK_METHOD_READER_MARKUP_H
#define FIRK_METHOD_READER_MARKUP_H

#include "method/reader/scanner.h"

/*
 * Erases from # or % to the end of the line, and MATLAB's blocks between %{ and %}. Returns the
 * first % that follows a digit at once, as a spreadsheet's percentage does, or NULL.
 */
firk_cursor firk_erase_comments(firk_cursor text);

/* Erases dollar signs, and the LaTeX commands that only make space or rules. */
void firk_erase_typesetting(firk_cursor text);

/* The end of the group that opens with the bracket or brace at `at`; `at` if none does. */
firk_cursor firk_end_of_group(firk_cursor at);

/* Where the name starts if the line from `at` on has the form "[where] name = ...", or NULL. */
firk_cursor firk_defined_name(firk_cursor at);

/* Takes in the lines "name = formula" that start from `start` up to `end`. */
firk_status firk_read_definitions(firk_scanner *s, firk_cursor start, firk_cursor end);

/* Whether a label of the weights, such as b, b* or \hat{b}, stands at `at`; then where its b is. */
firk_cursor firk_weights_label(firk_scanner *s, firk_cursor at);

#endif
