/* The rows and cells that every format is read into, and the tableau that they make. */
#ifndef FIRK_METHOD_READER_GRID_H
#define FIRK_METHOD_READER_GRID_H

#include "method/reader/scanner.h"
#include "method/tableau.h"

enum {
    FIRK_MAX_WEIGHT_ROWS = 2 /* b, and embedded weights */
};

typedef struct {
    double value;
    int column; /* 0 holds the node */
    firk_cursor at;
} firk_cell;

typedef struct {
    int count; /* of the cells that are not empty, which are kept from left to right */
    int width; /* the columns that are written out, empty ones too */
    firk_cell cells[FIRK_MAX_STAGES + 1];
    firk_cursor start, end;
} firk_row;

typedef struct {
    bool nodes_marked; /* the format shows which column holds the nodes, as a bar does */
    int count;
    firk_row rows[FIRK_MAX_STAGES + FIRK_MAX_WEIGHT_ROWS];
    firk_cursor end;
    /* The rest is set by firk_settle_grid. Row `stages` holds the weights. */
    int stages;
    double A[FIRK_MAX_STAGES * FIRK_MAX_STAGES], b[FIRK_MAX_STAGES], c[FIRK_MAX_STAGES];
} firk_grid;

firk_status firk_add_row(firk_scanner *s, firk_grid *grid, firk_cursor start);

/* Adds to the last row. Refuses a value that is too large for a coefficient. */
firk_status firk_add_cell(firk_scanner *s, firk_grid *grid, firk_cell cell);

/* Tells the stages from the weights, checks that each row fits, and fills in the tableau. */
firk_status firk_settle_grid(firk_scanner *s, firk_grid *grid);

/* Whether the rows of a settled grid sum to their nodes, and its weights to 1. */
bool firk_grid_is_consistent(const firk_grid *grid);

/* The cells of a row that hold a coefficient of A or b. */
int firk_entry_count(const firk_row *row);

#endif
