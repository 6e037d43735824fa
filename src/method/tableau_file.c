#include "method/tableau_file.h"

#include "method/reader/formats.h"
#include "method/reader/markup.h"
#include "method/reader/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LARGEST_FILE = 1 << 20
};

typedef struct {
    firk_status (*read)(firk_scanner *s, firk_grid *grid);
    const char *example; /* shown with a refusal */
} format;

static const format table = {firk_read_table, "  0 | 0    0\n"
                                              "  1 | 1/2  1/2\n"
                                              "    | 1/2  1/2"};
static const format latex = {firk_read_latex, "  \\begin{array}{c|cc}\n"
                                              "  0 & 0   & 0   \\\\\n"
                                              "  1 & 1/2 & 1/2 \\\\ \\hline\n"
                                              "    & 1/2 & 1/2\n"
                                              "  \\end{array}"};
static const format program = {firk_read_program, "  A = [0 0; 1/2 1/2]\n"
                                                  "  b = [1/2 1/2]\n"
                                                  "  c = [0 1]"};

typedef struct {
    firk_scanner scanner;
    firk_grid grid;
    uint32_t text[];
} workspace;

static firk_status explain(const firk_scanner *s, const format *kind, firk_error *error)
{
    int line = 1, column = 1;

    for (firk_cursor at = s->text; at < s->fault; at++) {
        const bool ends_line = *at == '\n' || *at == FIRK_CONTINUED_LINE;

        line += ends_line;
        column = ends_line ? 1 : column + 1;
    }
    return firk_fail(error, FIRK_ERR_ARGUMENT, "line %d, column %d: %s. The layout is\n%s", line,
                     column, s->error.message, kind->example);
}

static firk_status read_text(firk_tableau **tableau, workspace *w, firk_error *error)
{
    firk_scanner *s = &w->scanner;
    firk_cursor percentage = firk_erase_comments(w->text);
    const format *kind = firk_is_latex(w->text)     ? &latex
                         : firk_is_program(w->text) ? &program
                                                    : &table;

    s->text = s->at = w->text;

    const firk_status status =
        kind == &table && percentage
            ? FIRK_REFUSE(s, percentage,
                          "write a percentage as a number, or a space before a comment")
            : kind->read(s, &w->grid);

    if (status == FIRK_ERR_ARGUMENT)
        return explain(s, kind, error);
    if (status != FIRK_OK)
        return firk_fail(error, status, "%s", s->error.message);
    return firk_tableau_create(tableau, w->grid.stages, w->grid.A, w->grid.b, w->grid.c,
                               error->message, sizeof error->message);
}

firk_status firk_tableau_parse(firk_tableau **tableau, const unsigned char *bytes, size_t size,
                               firk_error *error)
{
    *tableau = NULL;
    if (size > LARGEST_FILE)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "a tableau file has at most 1 MB (%d bytes)",
                         LARGEST_FILE);

    workspace *w = calloc(1, sizeof *w + (size + 2) * sizeof *w->text);
    if (!w)
        return firk_no_memory(error, "the text of a tableau");
    firk_plain_text(bytes, size, w->text);

    const firk_status status = read_text(tableau, w, error);
    free(w);
    return status;
}

static firk_status cannot_read(firk_error *error)
{
    const firk_status status = errno == ENOMEM ? FIRK_ERR_MEMORY : FIRK_ERR_ARGUMENT;
    char reason[FIRK_MESSAGE_SIZE] = "";

    (void)strerror_r(errno, reason, sizeof reason);
    return firk_fail(error, status, "cannot be read: %s", reason);
}

static firk_status parse_file(firk_tableau **tableau, FILE *file, firk_error *error)
{
    unsigned char *bytes = malloc(LARGEST_FILE + 1);

    if (!bytes)
        return firk_no_memory(error, "the text of a tableau");

    const size_t size = fread(bytes, 1, LARGEST_FILE + 1, file);
    const firk_status status =
        ferror(file) ? cannot_read(error) : firk_tableau_parse(tableau, bytes, size, error);
    free(bytes);
    return status;
}

firk_status firk_tableau_read(firk_tableau **tableau, const char *path, char *message, size_t size)
{
    firk_error error;

    if (tableau)
        *tableau = NULL;
    if (!tableau || !path) {
        firk_format(message, size, "the tableau's address and the path must not be NULL");
        return FIRK_ERR_ARGUMENT;
    }

    FILE *file = fopen(path, "rb");
    const firk_status status = file ? parse_file(tableau, file, &error) : cannot_read(&error);
    if (file)
        fclose(file);

    /* A long path is cut short, so that it leaves room for the cause. */
    const size_t length = strlen(path), shown = length < size / 2 ? length : size / 2;
    if (status != FIRK_OK)
        firk_format(message, size, "%s%s: %s", shown < length ? "..." : "", path + length - shown,
                    error.message);
    return status;
}
