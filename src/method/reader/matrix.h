/* A matrix or a vector written out in MATLAB or Python. */
#ifndef FIRK_METHOD_READER_MATRIX_H
#define FIRK_METHOD_READER_MATRIX_H

#include "method/reader/grid.h"

/* What may stand between the words of a statement. */
#define FIRK_PROGRAM_BLANKS " \t\r"

/* Where a matrix starts between the scanner's position and `end`, or NULL. */
firk_cursor firk_find_matrix(const firk_scanner *s, firk_cursor end);

/*
 * Reads "[factor *] matrix [transposed] [/ factor]", with the matrix at `start`, into the rows of a
 * zeroed grid. The columns count from 1.
 */
firk_status firk_read_matrix(firk_scanner *s, firk_cursor start, firk_grid *matrix);

#endif
