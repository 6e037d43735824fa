#include "method/reader/lines.h"

#include "method/reader/formula.h"
#include "method/reader/markup.h"

/* Spreadsheets add the quotes, and the commas or semicolons. */
static const char separators[] = " \t,;\"", separators_and_bars[] = " \t,;\"|";
static const char rule_characters[] = " \t,;\"|-=_+:";

typedef struct {
    firk_scanner *s;
    firk_reading *reading;
    bool quoted;       /* within quotes */
    bool below_rule;   /* where the weights can do without their bar */
    int bar_column;    /* the delimiters before the entries of the last row with a bar */
    firk_cursor prose; /* the first line of words after a row */
} line_reader;

/* What lies between two entries. Tabs beside other delimiters only make room. */
typedef struct {
    int delimiters;
    bool only_tabs;
} gap;

static bool is_rule(firk_cursor line)
{
    return *firk_skip(line, rule_characters) == '\n';
}

firk_bars firk_find_bars(firk_cursor text)
{
    firk_bars bars = FIRK_NO_BARS;

    for (firk_cursor line = text; *line; line = firk_find(line, "\n") + 1) {
        firk_cursor bar = firk_find(line, "|\n");

        if (*bar != '|' || is_rule(line))
            continue;
        if (*firk_find(bar + 1, "|\n") == '|')
            return FIRK_BARS_AROUND_CELLS;
        bars = FIRK_BAR_AFTER_NODE;
    }
    return bars;
}

static const char *separators_of(const line_reader *r)
{
    return r->reading->bars == FIRK_BARS_AROUND_CELLS ? separators_and_bars : separators;
}

static gap skip_gap(line_reader *r)
{
    firk_scanner *s = r->s;
    int tabs = 0, spaces = 0, others = 0;

    for (; firk_is_one_of(*s->at, separators_of(r)); s->at++) {
        r->quoted ^= *s->at == '"';
        tabs += *s->at == '\t';
        spaces += *s->at == ' ';
        others += firk_is_one_of(*s->at, ",;|");
    }
    r->reading->untidy |= tabs > 0 && spaces > 0 && others == 0;
    return (gap){others > 0 ? others : tabs, others == 0};
}

static firk_status read_cell(line_reader *r, int column)
{
    firk_scanner *s = r->s;
    firk_reading *reading = r->reading;
    firk_cursor start = s->at;
    firk_formula formula;

    s->notation = (firk_notation){.blanks = reading->by_cells ? " " : " \t",
                                  .blanks_part = !reading->by_cells,
                                  .signs_part = true,
                                  .decimal_comma = reading->decimal_comma &&
                                                   (r->quoted || !reading->quoted_cells)};

    const firk_status status = firk_read_formula(s, &formula);
    if (!reading->comma)
        reading->comma = formula.comma;
    FIRK_TRY(status);
    if (*start == '(' && firk_skip(start + 1, "0123456789.,") == s->at - 1)
        return FIRK_REFUSE(s, start,
                           "a spreadsheet may show a negative number so; write it with "
                           "its sign, and without parentheses");
    if (formula.loose_sign)
        reading->doubts[reading->grid.count - 1].loose_sign = formula.loose_sign;
    if (!firk_is_one_of(*s->at, separators_and_bars) && *s->at != '\n')
        return firk_unexpected(s, "an operator or the next entry");
    return firk_add_cell(s, &reading->grid, (firk_cell){formula.value, column, start});
}

static void note_gap(line_reader *r, gap between)
{
    firk_doubts *doubts = &r->reading->doubts[r->reading->grid.count - 1];

    if (between.delimiters > 1 && !r->reading->by_cells)
        *(between.only_tabs ? &doubts->tabs : &doubts->empty_cell) = r->s->at;
}

/* Reads the rest of the line, of which the first cell is in `column`. */
static firk_status read_cells(line_reader *r, int column)
{
    firk_grid *grid = &r->reading->grid;
    firk_row *row = &grid->rows[grid->count - 1];
    const bool by_cells = r->reading->by_cells;

    while (*r->s->at != '\n') {
        FIRK_TRY(read_cell(r, column));
        row->end = r->s->at;

        const gap between = skip_gap(r);
        if (*r->s->at == '\n') {
            column += between.delimiters;
            break;
        }
        if (*r->s->at == '|' || (by_cells && between.delimiters == 0))
            return firk_unexpected(r->s, "the next cell");
        note_gap(r, between);
        column += by_cells ? between.delimiters : 1;
    }
    /* The bar that closes a row opens no cell. */
    if (by_cells)
        row->width = column + (r->reading->bars != FIRK_BARS_AROUND_CELLS ||
                               *firk_find(row->end, "|\n") != '|');
    return FIRK_OK;
}

static firk_cursor label_at(const line_reader *r, firk_cursor at)
{
    return r->reading->grid.count > 0 ? firk_weights_label(r->s, at) : NULL;
}

/* In a spreadsheet the bar has a cell to itself. */
static firk_status read_barred_row(line_reader *r, gap margin)
{
    firk_scanner *s = r->s;
    firk_grid *grid = &r->reading->grid;
    gap before = margin;

    if (*s->at != '|') {
        if (label_at(r, s->at))
            s->at = firk_find(s->at, "|\t,;\"\n");
        else
            FIRK_TRY(read_cell(r, 0));
        before = skip_gap(r);
        margin.delimiters += before.delimiters;
    }
    if (*s->at != '|')
        return firk_unexpected(s, "a '|' after the node");
    grid->rows[grid->count - 1].end = ++s->at;

    const gap after = skip_gap(r);
    const int own = before.delimiters > 0 && after.delimiters > 0;

    note_gap(r, after);
    if (before.only_tabs && after.only_tabs && *s->at != '\n')
        r->reading->untidy |=
            before.delimiters > 1 || (before.delimiters > 0) != (after.delimiters > 0);
    r->bar_column = margin.delimiters + (before.delimiters > 0);
    r->below_rule = grid->rows[grid->count - 1].count == 0;
    return read_cells(r, 1 + (r->reading->by_cells ? after.delimiters - own : 0));
}

static firk_status read_unbarred_row(line_reader *r, gap margin)
{
    const bool by_cells = r->reading->by_cells;
    firk_cursor label = label_at(r, r->s->at);
    int column = by_cells ? margin.delimiters : 0;

    if (label) {
        r->s->at = firk_find(label, by_cells ? "|\t,;\"\n" : "| \t,;\"\n");

        const gap after = skip_gap(r);
        column += by_cells && after.delimiters > 0 ? after.delimiters : 1;
    }
    if (r->reading->bars == FIRK_BAR_AFTER_NODE)
        column = 1 + (by_cells && column > r->bar_column ? column - r->bar_column : 0);
    return read_cells(r, column);
}

static bool holds_number(firk_cursor at)
{
    for (; *at != '\n'; at++)
        if (firk_is_digit(at[1]) && firk_is_one_of(*at, " \t,;|+-/(."))
            return true;
    return false;
}

/* A title, the heads of the columns or a remark. "g | g 0" is none of these. */
static bool is_prose(const line_reader *r, firk_cursor line)
{
    firk_cursor word = firk_skip(line, separators_and_bars);

    if (firk_defined_name(line))
        return true;
    if (firk_end_of_name(word) == word || firk_is_known_name(r->s, word) || label_at(r, word))
        return false;
    if (r->reading->bars == FIRK_BAR_AFTER_NODE && *firk_find(line, "|\n") == '|')
        return r->reading->grid.count == 0 && !holds_number(word);
    return r->reading->grid.count == 0 || !holds_number(word) ||
           *firk_find(line, "\t,;|\n") == '\n';
}

/* Words between two rows would hide a row. Reading them as an entry names what is wrong. */
static firk_status refuse_prose(line_reader *r)
{
    r->s->at = firk_skip(r->prose, separators_and_bars);
    FIRK_TRY(read_cell(r, 0));
    return FIRK_REFUSE(r->s, r->prose, "a definition goes above or below the tableau");
}

static firk_status read_line(line_reader *r, firk_cursor line)
{
    firk_grid *grid = &r->reading->grid;

    if (is_rule(line)) {
        r->below_rule |= grid->count > 0 && *firk_skip(line, separators_and_bars) != '\n';
        return FIRK_OK;
    }
    if (is_prose(r, line)) {
        r->prose = r->prose || grid->count == 0 ? r->prose : line;
        return FIRK_OK;
    }
    if (r->prose)
        return refuse_prose(r);
    r->s->at = line;
    r->quoted = false;

    const gap margin = skip_gap(r);
    FIRK_TRY(firk_add_row(r->s, grid, r->s->at));
    if (r->reading->bars == FIRK_BAR_AFTER_NODE &&
        (*firk_find(line, "|\n") == '|' || !r->below_rule))
        return read_barred_row(r, margin);
    return read_unbarred_row(r, margin);
}

firk_status firk_read_lines(firk_scanner *s, firk_reading *reading)
{
    line_reader r = {.s = s, .reading = reading};

    reading->grid.nodes_marked = reading->bars == FIRK_BAR_AFTER_NODE;
    for (firk_cursor line = s->text; *line; line = reading->grid.end + 1) {
        reading->grid.end = firk_find(line, "\n");
        FIRK_TRY(read_line(&r, line));
    }
    return FIRK_OK;
}
