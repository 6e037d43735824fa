/*
 * A table does not say how it is to be read. Two tabs may enclose an empty cell or only make room,
 * and "0,5" may be one number or two. So it is read in each way, and the shape of a tableau
 * decides.
 */
#include "method/reader/formats.h"
#include "method/reader/lines.h"
#include "method/reader/markup.h"

#include <stdlib.h>

typedef struct {
    firk_reading reading;
    enum {
        UNREADABLE,
        NO_WEIGHTS,
        MISSHAPEN,
        DOUBTFUL,
        FITS
    } outcome;
    firk_cursor fault;
    firk_error error;
} attempt;

/* The column in which an editor shows a place. */
static long shown_column(const firk_scanner *s, firk_cursor at, int tab_width)
{
    firk_cursor start = at;
    long column = 0;

    while (start > s->text && start[-1] != '\n')
        start--;
    for (; start < at; start++)
        column += *start == '\t' ? tab_width - column % tab_width : 1;
    return column;
}

/* Whether each entry starts right above the weight of its column, or else above any weight. */
static bool stands_in_columns(const firk_scanner *s, const firk_grid *grid, int tab_width, bool own)
{
    const firk_row *weights = &grid->rows[grid->stages];
    long starts[FIRK_MAX_STAGES + 1];

    for (int k = 0; k < weights->count; k++)
        starts[k] = shown_column(s, weights->cells[k].at, tab_width);
    for (const firk_row *row = grid->rows; row < weights; row++)
        for (const firk_cell *cell = row->cells; cell < row->cells + row->count; cell++) {
            const long start = shown_column(s, cell->at, tab_width);
            bool found = cell->column == 0;

            for (int k = 0; k < weights->count; k++)
                found |= starts[k] == start && (!own || weights->cells[k].column == cell->column);
            if (!found)
                return false;
        }
    return true;
}

static bool lines_up(const firk_scanner *s, const firk_grid *grid)
{
    return stands_in_columns(s, grid, 8, true) || stands_in_columns(s, grid, 4, true);
}

/* A row that ends early has the same sum wherever its entries stand, so nothing else would tell. */
static firk_status check_short_rows(firk_scanner *s, const firk_reading *reading)
{
    const firk_grid *grid = &reading->grid;
    const bool tabs_matter =
        !lines_up(s, grid) && (!grid->nodes_marked || stands_in_columns(s, grid, 8, false));

    for (int i = 0; i < grid->stages; i++) {
        const firk_doubts *doubts = &reading->doubts[i];
        const firk_row *row = &grid->rows[i];

        if (firk_entry_count(row) == grid->stages)
            continue;
        if (doubts->loose_sign)
            return FIRK_REFUSE(s, doubts->loose_sign,
                               "the sign may join two numbers or start the second; write it "
                               "without a space after it, or the sum in parentheses");
        if (doubts->empty_cell || (doubts->tabs && tabs_matter))
            return FIRK_REFUSE(s, doubts->empty_cell ? doubts->empty_cell : doubts->tabs,
                               "an empty cell may come before this entry, but the rows do not have "
                               "the same cells; write its 0");
    }
    return FIRK_OK;
}

static void try_reading(firk_scanner *s, attempt *a)
{
    firk_grid *grid = &a->reading.grid;

    if (firk_read_lines(s, &a->reading) != FIRK_OK)
        a->outcome = UNREADABLE;
    else if (firk_settle_grid(s, grid) != FIRK_OK)
        a->outcome = grid->stages < grid->count ? MISSHAPEN : NO_WEIGHTS;
    else if (!a->reading.by_cells && check_short_rows(s, &a->reading) != FIRK_OK)
        a->outcome = DOUBTFUL;
    else
        a->outcome = FITS;
    a->fault = s->fault;
    a->error = s->error;
}

/* The one that came further, or else the first. */
static attempt *further(attempt *first, attempt *second)
{
    if (first->outcome != second->outcome)
        return second->outcome > first->outcome ? second : first;
    return first->outcome != FITS && second->fault > first->fault ? second : first;
}

/* As a spreadsheet saves it. */
static bool is_rectangular(const firk_grid *grid)
{
    for (int i = 1; i < grid->count; i++)
        if (grid->rows[i].width != grid->rows[0].width)
            return false;
    return true;
}

/*
 * For a table that fits both ways. Its empty cells count, unless its tabs have merely brought each
 * entry into its column on the screen, or follow no rule at all.
 */
static bool has_cells(const firk_scanner *s, const firk_reading *words, const firk_reading *cells)
{
    if (cells->bars == FIRK_BARS_AROUND_CELLS || is_rectangular(&cells->grid))
        return true;
    return !lines_up(s, &words->grid) &&
           (!cells->untidy || stands_in_columns(s, &cells->grid, 8, true));
}

static attempt *words_or_cells(firk_scanner *s, attempt *pair, firk_bars bars, bool decimal_comma)
{
    attempt *words = &pair[0], *cells = &pair[1];

    for (attempt *a = words; a <= cells; a++) {
        a->reading.bars = bars;
        a->reading.by_cells = a == cells;
        a->reading.decimal_comma = decimal_comma;
        a->reading.quoted_cells = firk_search(s->text, "\",") || firk_search(s->text, ",\"");
        try_reading(s, a);
    }
    if (words->outcome != FITS || cells->outcome != FITS)
        return further(words, cells);
    return has_cells(s, &words->reading, &cells->reading) ? cells : words;
}

static bool same_tableau(const firk_grid *p, const firk_grid *q)
{
    bool same = p->stages == q->stages;

    for (int k = 0; same && k < p->stages * p->stages; k++)
        same = p->A[k] == q->A[k];
    for (int k = 0; same && k < p->stages; k++)
        same = p->b[k] == q->b[k] && p->c[k] == q->c[k];
    return same;
}

static firk_status choose_reading(firk_scanner *s, attempt *attempts, firk_grid *grid)
{
    const firk_bars bars = firk_find_bars(s->text);
    attempt *best = words_or_cells(s, attempts, bars, false);
    firk_cursor comma = attempts[0].reading.comma;
    const bool plain_csv = best->outcome == FITS && firk_search(s->text, "\n,");

    if (comma && !plain_csv) {
        attempt *decimal = words_or_cells(s, attempts + 2, bars, true);
        const bool differ = best->outcome == FITS && decimal->outcome == FITS &&
                            !same_tableau(&best->reading.grid, &decimal->reading.grid);

        /* Splitting a spreadsheet's 0,5 in two may by chance fit the layout, but not the sums. */
        if (differ && firk_search(s->text, ";") &&
            firk_grid_is_consistent(&decimal->reading.grid) &&
            !firk_grid_is_consistent(&best->reading.grid))
            best = decimal;
        else if (differ)
            return FIRK_REFUSE(s, comma,
                               "the comma may part two numbers or be a decimal comma; write a "
                               "space after it or a point in its place");
        /* The fault of a file with "0,0,0" is best told without decimal commas. */
        if (decimal->outcome == FITS || *firk_skip(comma + 1, "0123456789") != ',')
            best = further(best, decimal);
    }
    s->fault = best->fault;
    s->error = best->error;
    *grid = best->reading.grid;
    return best->outcome == FITS ? FIRK_OK : FIRK_ERR_ARGUMENT;
}

/* Markdown's ** around a whole cell. */
static void erase_emphasis(firk_cursor text)
{
    for (firk_cursor bar = firk_find(text, "|"); *bar; bar = firk_find(bar + 1, "|")) {
        firk_cursor start = firk_skip(bar + 1, " "), end = firk_find(start, "|\n");

        while (end > start && end[-1] == ' ')
            end--;
        if (end - start > 4 && firk_after(start, "**") && firk_after(end - 2, "**")) {
            firk_erase(start, start + 2);
            firk_erase(end - 2, end);
        }
    }
}

firk_status firk_read_table(firk_scanner *s, firk_grid *grid)
{
    erase_emphasis(s->text);
    firk_erase_typesetting(s->text);
    FIRK_TRY(firk_read_definitions(s, s->text, firk_find(s->text, "")));

    attempt *attempts = calloc(4, sizeof *attempts);
    const firk_status status = attempts ? choose_reading(s, attempts, grid)
                                        : firk_no_memory(&s->error, "the text of a tableau");
    free(attempts);
    return status;
}
