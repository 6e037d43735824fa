/*
 * The formats of a tableau file. Each reads a text without comments into a zeroed grid, and settles
 * that. A failure other than for memory leaves its place in the scanner.
 */
#ifndef FIRK_METHOD_READER_FORMATS_H
#define FIRK_METHOD_READER_FORMATS_H

#include "method/reader/grid.h"

/* One row to a line: typed with bars, saved by a spreadsheet, or in Markdown. */
firk_status firk_read_table(firk_scanner *s, firk_grid *grid);

bool firk_is_latex(firk_cursor text);
firk_status firk_read_latex(firk_scanner *s, firk_grid *grid);

/* Assignments to A, b and c, in MATLAB or Python. */
bool firk_is_program(firk_cursor text);
firk_status firk_read_program(firk_scanner *s, firk_grid *grid);

#endif
