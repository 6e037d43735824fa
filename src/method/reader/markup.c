#include "method/reader/markup.h"

#include "method/reader/formula.h"

static firk_cursor end_of_comment(firk_cursor at)
{
    firk_cursor end = firk_find(at, "\n");

    if (!firk_after(at, "%{") || firk_skip(at + 2, " \t") != end)
        return end;
    while (*end && !firk_after(end, "%}"))
        end++;
    return firk_find(end, "\n");
}

/* A cell whose formula failed. As a comment it would leave an empty cell, which is zero. */
static bool is_spreadsheet_error(firk_cursor at)
{
    static const char *const errors[] = {"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"};

    for (size_t k = 0; k < sizeof errors / sizeof *errors; k++)
        if (firk_after(at, errors[k]))
            return true;
    return false;
}

firk_cursor firk_erase_comments(firk_cursor text)
{
    firk_cursor percentage = NULL;

    for (firk_cursor at = firk_find(text, "#%"); *at; at = firk_find(at + 1, "#%")) {
        if (*at == '%' && at > text && firk_is_digit(at[-1]) && !percentage)
            percentage = at;
        if (!is_spreadsheet_error(at))
            firk_erase(at, end_of_comment(at));
    }
    return percentage;
}

firk_cursor firk_end_of_group(firk_cursor at)
{
    int depth = 0;

    if (!firk_is_one_of(*at, "{["))
        return at;
    do
        depth += firk_is_one_of(*at, "{[") - firk_is_one_of(*at, "}]");
    while (*++at && depth > 0);
    return at;
}

/* The end of the command at `at` with its arguments, if it only typesets; or else NULL. */
static firk_cursor end_of_typesetting(firk_cursor at)
{
    static const char bare[] =
        "\\left \\right \\big \\Big \\bigl \\bigr \\Bigl \\Bigr \\displaystyle \\textstyle \\quad "
        "\\qquad \\hline \\toprule \\midrule \\bottomrule \\strut \\mathstrut \\vline";
    static const char *const by_arguments[] = {
        bare, "\\phantom \\hphantom \\vphantom \\hspace \\cline \\noalign", "\\rule"};

    if (firk_is_one_of(at[1], ",;:! ()[]|"))
        return at + 2;
    for (int count = 0; count < 3; count++)
        if (firk_name_is(at, by_arguments[count])) {
            firk_cursor end = firk_end_of_name(at);

            if (count > 0 && *end == '[')
                end = firk_end_of_group(end);
            for (int k = 0; k < count; k++)
                end = firk_end_of_group(end);
            return end;
        }
    return NULL;
}

void firk_erase_typesetting(firk_cursor text)
{
    for (firk_cursor at = text; *(at = firk_find(at, "\\$`")); at++) {
        firk_cursor end = *at == '\\' ? end_of_typesetting(at) : at + 1;

        if (end)
            firk_erase(at, end);
        else if (at[1] == '\\')
            at++;
    }
}

firk_cursor firk_defined_name(firk_cursor at)
{
    at = firk_skip(at, " \t,;\"");
    if (firk_name_is(at, "where with"))
        at = firk_skip(firk_end_of_name(at), " \t");

    firk_cursor end = firk_end_of_name(at);
    return end > at && *firk_skip(end, " \t") == '=' ? at : NULL;
}

/* A line that only looks like a definition leaves its name without a value. */
static firk_status read_definition(firk_scanner *s, firk_cursor name)
{
    firk_formula formula;

    s->at = firk_find(name, "=") + 1;
    if (firk_read_formula(s, &formula) != FIRK_OK || *firk_skip(s->at, " \t,;.\"") != '\n')
        return FIRK_OK;
    if (firk_look_up(s, name))
        return FIRK_REFUSE(s, name, "this name has a value already");
    return firk_define(s, name, formula.value);
}

firk_status firk_read_definitions(firk_scanner *s, firk_cursor start, firk_cursor end)
{
    s->notation = (firk_notation){.blanks = " \t", .decimal_comma = true};
    for (firk_cursor line = start; line < end; line = firk_find(line, "\n") + 1) {
        firk_cursor name = firk_defined_name(line);

        if (name)
            FIRK_TRY(read_definition(s, name));
    }
    return FIRK_OK;
}

firk_cursor firk_weights_label(firk_scanner *s, firk_cursor at)
{
    static const char accents[] = "\\hat \\widehat \\tilde \\widetilde \\bar \\mathbf \\boldsymbol";

    while (firk_name_is(at, accents))
        at = firk_skip(firk_end_of_name(at), " {");
    if (firk_is_known_name(s, at))
        return NULL;
    return firk_name_is(at, "bhat bstar btilde") ||
                   (firk_is_one_of(*at, "bB") && !firk_is_letter(at[1]))
               ? at
               : NULL;
}
