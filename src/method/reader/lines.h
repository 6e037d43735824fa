/* One way to read the lines of a table. */
#ifndef FIRK_METHOD_READER_LINES_H
#define FIRK_METHOD_READER_LINES_H

#include "method/reader/grid.h"

typedef enum {
    FIRK_NO_BARS,
    FIRK_BAR_AFTER_NODE,
    FIRK_BARS_AROUND_CELLS /* as in Markdown */
} firk_bars;

/* Where a row that was read by words may hold more entries than it seems to. */
typedef struct {
    firk_cursor empty_cell, tabs, loose_sign;
} firk_doubts;

typedef struct {
    firk_bars bars;
    bool by_cells; /* tabs, commas and semicolons part cells; or else any run of them parts words */
    bool decimal_comma;
    bool quoted_cells; /* then only a comma within quotes can be a decimal one */

    firk_grid grid;
    firk_doubts doubts[FIRK_MAX_STAGES + FIRK_MAX_WEIGHT_ROWS];
    firk_cursor comma; /* the first between digits */
    bool untidy;       /* tabs stand beside spaces, or around the bar in more than one way */
} firk_reading;

firk_bars firk_find_bars(firk_cursor text);

/* Fills the grid, without settling it. */
firk_status firk_read_lines(firk_scanner *s, firk_reading *reading);

#endif
