#include "method/reader/grid.h"

#include <limits.h>
#include <math.h>

/* Where the layout leaves doubt, a row must sum to its node this well, and the weights to 1. */
static const double sum_tolerance = 1e-3;

static firk_status too_many_stages(firk_scanner *s, firk_cursor at)
{
    return FIRK_REFUSE(s, at, "a tableau has at most %d stages", FIRK_MAX_STAGES);
}

firk_status firk_add_row(firk_scanner *s, firk_grid *grid, firk_cursor start)
{
    if (grid->count == FIRK_MAX_STAGES + FIRK_MAX_WEIGHT_ROWS)
        return too_many_stages(s, start);
    grid->rows[grid->count++] = (firk_row){.start = start, .end = start};
    return FIRK_OK;
}

firk_status firk_add_cell(firk_scanner *s, firk_grid *grid, firk_cell cell)
{
    firk_row *row = &grid->rows[grid->count - 1];

    if (row->count == FIRK_MAX_STAGES + 1)
        return too_many_stages(s, cell.at);
    if (fabs(cell.value) > FIRK_LARGEST_COEFFICIENT)
        return FIRK_REFUSE(s, cell.at,
                           "the number is out of range; a coefficient is at most %g in size",
                           FIRK_LARGEST_COEFFICIENT);
    cell.value += 0.0; /* no -0 */
    row->cells[row->count++] = cell;
    row->width = cell.column + 1;
    return FIRK_OK;
}

static bool has_node(const firk_row *row)
{
    return row->count > 0 && row->cells[0].column == 0;
}

static double node(const firk_row *row)
{
    return has_node(row) ? row->cells[0].value : 0;
}

int firk_entry_count(const firk_row *row)
{
    return row->count - has_node(row);
}

static int last_column(const firk_row *row)
{
    return row->count > 0 ? row->cells[row->count - 1].column : 0;
}

static double entry_sum(const firk_row *row)
{
    double sum = 0;

    for (int k = has_node(row); k < row->count; k++)
        sum += row->cells[k].value;
    return sum;
}

static bool is_near(double a, double b)
{
    return fabs(a - b) <= sum_tolerance;
}

bool firk_grid_is_consistent(const firk_grid *grid)
{
    for (int i = 0; i < grid->stages; i++)
        if (!is_near(entry_sum(&grid->rows[i]), grid->c[i]))
            return false;
    return is_near(entry_sum(&grid->rows[grid->stages]), 1);
}

/* Moves the cells from column `first` on to the right. */
static void shift(firk_row *row, int first, int distance)
{
    for (int k = 0; k < row->count; k++)
        if (row->cells[k].column >= first)
            row->cells[k].column += distance;
    if (row->width > first)
        row->width = row->width + distance > first ? row->width + distance : first;
}

/* Closes up the columns from this one on that are empty in every row, as far as one that is not. */
static void close_gap(firk_grid *grid, int column)
{
    int used = INT_MAX;

    for (const firk_row *row = grid->rows; row < grid->rows + grid->count; row++)
        for (int k = 0; k < row->count; k++)
            if (row->cells[k].column >= column && row->cells[k].column < used)
                used = row->cells[k].column;
    for (int i = 0; used < INT_MAX && i < grid->count; i++)
        shift(&grid->rows[i], column, column - used);
}

static bool has_zero_corner(const firk_row *row, int stages)
{
    return has_node(row) && node(row) == 0 && last_column(row) == stages &&
           is_near(entry_sum(row), 1);
}

/* The weights of a table without bars may start right at the margin. */
static bool starts_at_margin(const firk_row *row, int stages)
{
    return row->count == stages && last_column(row) == stages - 1 &&
           is_near(node(row) + entry_sum(row), 1);
}

/* The number of last rows that all pass a test for weights; 0 if there are none. */
static int count_weight_rows(const firk_grid *grid, bool (*passes)(const firk_row *, int))
{
    for (int rows = 1; rows <= FIRK_MAX_WEIGHT_ROWS && rows < grid->count; rows++) {
        const int stages = grid->count - rows;

        if (passes(&grid->rows[stages], stages) && passes(&grid->rows[grid->count - 1], stages))
            return rows;
    }
    return 0;
}

/* Rows all of one length are A and b without nodes, which some short rows would pass for. */
static bool lacks_nodes(const firk_grid *grid)
{
    for (int i = 1; i < grid->count; i++)
        if (grid->rows[i].count != grid->rows[0].count)
            return false;
    return true;
}

/* For a table in which every row starts with a number. Its rows must bear the guess out. */
static firk_status guess_weights(firk_scanner *s, firk_grid *grid)
{
    int rows = count_weight_rows(grid, has_zero_corner);

    if (rows == 0 && !grid->nodes_marked) {
        rows = count_weight_rows(grid, starts_at_margin);
        if (rows > 0 && lacks_nodes(grid))
            return FIRK_REFUSE(s, grid->rows[0].start, "each row of A must start with its node");
        for (int i = grid->count - rows; i < grid->count; i++)
            shift(&grid->rows[i], 0, 1);
    }
    if (rows == 0)
        return FIRK_REFUSE(s, grid->end, "the last row, \"| b\", is missing%s",
                           grid->nodes_marked ? "" : ", or is not one weight for each stage");
    for (const firk_row *row = grid->rows; row < grid->rows + grid->count - rows; row++)
        if (!is_near(entry_sum(row), node(row)))
            return FIRK_REFUSE(s, row->start,
                               "the row sums to %g, not to its node %g; if that is meant, put a "
                               "'|' after each node and before the weights",
                               entry_sum(row), node(row));
    grid->stages = grid->count - rows;
    return FIRK_OK;
}

static firk_status find_weights(firk_scanner *s, firk_grid *grid)
{
    grid->stages = grid->count;
    while (grid->stages > 0 && !has_node(&grid->rows[grid->stages - 1]))
        grid->stages--;
    if (grid->stages == 0)
        return FIRK_REFUSE(s, grid->rows[0].start, "expected a node: a row is \"c | A\"");
    if (grid->count - grid->stages > FIRK_MAX_WEIGHT_ROWS)
        return FIRK_REFUSE(s, grid->rows[grid->stages + FIRK_MAX_WEIGHT_ROWS].start,
                           "only one row of embedded weights may follow the row \"| b\"");
    if (grid->stages == grid->count)
        FIRK_TRY(guess_weights(s, grid));
    return grid->stages > FIRK_MAX_STAGES ? too_many_stages(s, grid->rows[FIRK_MAX_STAGES].start)
                                          : FIRK_OK;
}

/* Empty columns between the entries only make room, if the rows are too long with them. */
static void drop_spacers(firk_grid *grid)
{
    bool too_long = false;

    for (int i = 0; i < grid->count; i++)
        too_long |= last_column(&grid->rows[i]) > grid->stages;
    for (int column = 2; too_long && column <= grid->stages + 1; column++)
        close_gap(grid, column);
}

static firk_cursor first_beyond(const firk_row *row, int column)
{
    for (int k = 0; k < row->count; k++)
        if (row->cells[k].column > column)
            return row->cells[k].at;
    return row->end;
}

/* An empty cell is zero. A row may also end early, but only from the diagonal on. */
static firk_status check_row(firk_scanner *s, const firk_grid *grid, int i)
{
    const firk_row *row = &grid->rows[i];
    const int stages = grid->stages, written = row->width > 0 ? row->width - 1 : 0;

    if (i < stages && !has_node(row) && !is_near(entry_sum(row), 0))
        return FIRK_REFUSE(s, row->start, "the row has no node, and the weights must come last");
    if (last_column(row) > stages || written < (i < stages ? i : stages))
        return FIRK_REFUSE(s, first_beyond(row, stages),
                           "the row has %d entries, and the tableau has %d stages",
                           last_column(row), stages);
    if (written < stages && !is_near(entry_sum(row), node(row)))
        return FIRK_REFUSE(s, row->end,
                           "the row has %d of %d entries, and they sum to %g, not to its node %g",
                           written, stages, entry_sum(row), node(row));
    return FIRK_OK;
}

static void copy_entries(const firk_row *row, double *entries)
{
    for (int k = has_node(row); k < row->count; k++)
        entries[row->cells[k].column - 1] = row->cells[k].value;
}

firk_status firk_settle_grid(firk_scanner *s, firk_grid *grid)
{
    if (grid->count == 0)
        return FIRK_REFUSE(s, grid->end, "the file holds no tableau");
    if (!grid->nodes_marked)
        close_gap(grid, 0);
    close_gap(grid, 1);
    FIRK_TRY(find_weights(s, grid));
    drop_spacers(grid);
    for (int i = 0; i < grid->count; i++)
        FIRK_TRY(check_row(s, grid, i));
    for (int i = 0; i < grid->stages; i++) {
        grid->c[i] = node(&grid->rows[i]);
        copy_entries(&grid->rows[i], grid->A + (ptrdiff_t)i * grid->stages);
    }
    copy_entries(&grid->rows[grid->stages], grid->b);
    return FIRK_OK;
}
