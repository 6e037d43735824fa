/* A tableau as a LaTeX array or tabular: cells parted by &, and rows by \\. */
#include "method/reader/formats.h"
#include "method/reader/formula.h"
#include "method/reader/markup.h"

static const char blanks[] = " \t\n~";

bool firk_is_latex(firk_cursor text)
{
    return firk_search(text, "\\\\") || firk_search(text, "\\begin{");
}

/* The next \begin or \end of an array or a tabular, or NULL. */
static firk_cursor find_environment(firk_cursor at, const char *command)
{
    for (; (at = firk_search(at, command)); at++) {
        firk_cursor name = firk_after(at, command);

        if (firk_after(name, "{array}") || firk_after(name, "{tabular}"))
            return at;
    }
    return NULL;
}

/* After \begin{array}[t]{c|cc}. */
static firk_cursor start_of_body(firk_cursor begin)
{
    firk_cursor at = firk_skip(firk_end_of_group(firk_end_of_name(begin)), blanks);

    if (*at == '[')
        at = firk_skip(firk_end_of_group(at), blanks);
    return firk_end_of_group(at);
}

static bool ends_cell(firk_cursor at)
{
    return *at == 0 || *at == '&' || firk_after(at, "\\\\");
}

static firk_status read_cell(firk_scanner *s, firk_grid *grid, int column)
{
    firk_cursor start = s->at;
    firk_formula formula;

    if (column == 0 && firk_weights_label(s, start)) {
        while (!ends_cell(s->at))
            s->at++;
        return FIRK_OK;
    }
    FIRK_TRY(firk_read_formula(s, &formula));
    grid->rows[grid->count - 1].end = s->at;
    s->at = firk_skip(s->at, blanks);
    /* A sentence may end in the last cell. */
    if (firk_is_one_of(*s->at, ".,") && *firk_skip(s->at + 1, " \t\n\\") == 0)
        s->at = firk_skip(s->at + 1, blanks);
    if (!ends_cell(s->at))
        return firk_unexpected(s, "an operator, '&' or '\\\\'");
    return firk_add_cell(s, grid, (firk_cell){formula.value, column, start});
}

static firk_status read_row(firk_scanner *s, firk_grid *grid)
{
    FIRK_TRY(firk_add_row(s, grid, s->at));
    for (int column = 0;; column++) {
        if (!ends_cell(s->at))
            FIRK_TRY(read_cell(s, grid, column));
        grid->rows[grid->count - 1].width = column + 1;
        if (*s->at != '&')
            return FIRK_OK;
        s->at = firk_skip(s->at + 1, blanks);
    }
}

/* Rows without a number only make space. */
static firk_status read_rows(firk_scanner *s, firk_grid *grid)
{
    s->notation = (firk_notation){.blanks = blanks};
    for (;;) {
        firk_cursor first = firk_skip(s->at, " \t\n~&");

        s->at = ends_cell(first) ? first : firk_skip(s->at, blanks);
        if (!ends_cell(first))
            FIRK_TRY(read_row(s, grid));
        if (*s->at == 0)
            return FIRK_OK;
        s->at = firk_skip(s->at + 2, blanks);
        if (*s->at == '[')
            s->at = firk_end_of_group(s->at);
    }
}

/* Takes the definitions above and below the array, and then ends the text where the array ends. */
static firk_status isolate_array(firk_scanner *s, firk_cursor begin)
{
    firk_cursor body = start_of_body(begin), end = find_environment(body, "\\end");
    firk_cursor another = find_environment(begin + 1, "\\begin");

    if (another)
        return FIRK_REFUSE(s, another, "a file holds one tableau, and this is a second array");
    if (!end)
        return FIRK_REFUSE(s, begin, "the array has no \\end");
    FIRK_TRY(firk_read_definitions(s, s->text, begin));
    FIRK_TRY(
        firk_read_definitions(s, firk_end_of_group(firk_end_of_name(end)), firk_find(end, "")));
    *end = 0;
    s->at = body;
    return FIRK_OK;
}

firk_status firk_read_latex(firk_scanner *s, firk_grid *grid)
{
    firk_erase_typesetting(s->text);

    firk_cursor begin = find_environment(s->text, "\\begin");
    firk_cursor other = firk_search(s->text, "\\begin{");

    if (begin)
        FIRK_TRY(isolate_array(s, begin));
    else if (other)
        return FIRK_REFUSE(s, other, "expected one array or tabular that holds the whole tableau");
    grid->nodes_marked = true;
    grid->end = firk_find(s->at, "") - 1;
    FIRK_TRY(read_rows(s, grid));
    return firk_settle_grid(s, grid);
}
