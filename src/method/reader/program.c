/*
 * A tableau as assignments to A, b and c. Nothing is run: a statement that might change one of the
 * three in any other way is refused.
 */
#include "method/reader/formats.h"
#include "method/reader/formula.h"
#include "method/reader/matrix.h"

#include <math.h>
#include <stdlib.h>

typedef enum {
    MATRIX_A,
    WEIGHTS,
    NODES,
    PARTS
} part;

static const char blanks[] = FIRK_PROGRAM_BLANKS;
static const char *const part_names[PARTS] = {"A a", "b B", "c C"};

/* What b and c are often made from, without blanks and without a module's name. */
static const char *const derivations[PARTS][7] = {
    [WEIGHTS] = {"A(end,:)", "A(end,:)'", "A[-1]", "A[-1,:]"},
    [NODES] = {"sum(A,2)", "sum(A,2)'", "A.sum(1)", "A.sum(axis=1)", "sum(A,1)", "sum(A,axis=1)"}};

typedef struct {
    firk_cursor name; /* NULL until it is assigned */
    enum {
        SCALAR, /* which may be only a helper, as in "c = sqrt(3)" */
        WRITTEN_OUT,
        DERIVED
    } kind;
    firk_grid matrix;
} assignment;

static firk_cursor after_equals(firk_cursor name)
{
    firk_cursor end = firk_end_of_name(name), sign = firk_skip(end, blanks);

    return end > name && *sign == '=' && sign[1] != '=' ? firk_skip(sign + 1, blanks) : NULL;
}

bool firk_is_program(firk_cursor text)
{
    bool has_bracket = *firk_find(text, "[") == '[';

    for (firk_cursor at = text; *at; at = firk_find(at, ";,\n") + 1) {
        at = firk_skip(at, blanks);
        if (firk_name_is(at, has_bracket ? "A a b B" : "A") && after_equals(at))
            return true;
    }
    return false;
}

/* MATLAB's "..." and Python's backslash. */
static void join_lines(firk_cursor text)
{
    for (firk_cursor at = text; *at; at++)
        if (firk_after(at, "...") || firk_after(at, "\\\n")) {
            firk_cursor end = firk_find(at, "\n");

            firk_erase(at, end);
            if (end[1])
                *end = FIRK_CONTINUED_LINE;
        }
}

static firk_cursor end_of_statement(firk_cursor at)
{
    for (int depth = 0; at[1] && (depth > 0 || !firk_is_one_of(*at, ";,\n")); at++) {
        firk_cursor quote = NULL;

        if (*at == '"' || (*at == '\'' && firk_is_one_of(at[-1], " =(")))
            quote = firk_find(at + 1, *at == '"' ? "\"\n" : "'\n");
        if (quote && *quote == *at)
            at = quote;
        depth += firk_is_one_of(*at, "([{") - firk_is_one_of(*at, ")]}");
    }
    return at;
}

static bool spells(firk_cursor at, firk_cursor end, const char *phrase)
{
    for (; (at = firk_skip(at, blanks)) < end && *phrase && *at == (uint32_t)*phrase; at++)
        phrase++;
    return at == end && !*phrase;
}

/* sum(A, 1) is the sum of each row for NumPy, but of each column for MATLAB. */
static bool is_derivation(part which, firk_cursor at, firk_cursor end)
{
    firk_cursor bare = firk_after(at, "np.") ? at + 3 : firk_after(at, "numpy.") ? at + 6 : at;

    if (spells(at, end, "sum(A,1)"))
        return false;
    for (const char *const *phrase = derivations[which]; *phrase; phrase++)
        if (spells(bare, end, *phrase))
            return true;
    return false;
}

static firk_status expect_end(firk_scanner *s, firk_cursor end)
{
    s->at = firk_skip(s->at, blanks);
    return s->at == end ? FIRK_OK : firk_unexpected(s, "the end of the statement");
}

static firk_status read_scalar(firk_scanner *s, firk_cursor end, double *value)
{
    firk_formula formula;

    FIRK_TRY(firk_read_formula(s, &formula));
    FIRK_TRY(expect_end(s, end));
    *value = formula.value;
    return FIRK_OK;
}

static firk_status assign_part(firk_scanner *s, assignment *a, part which, firk_cursor name,
                               firk_cursor end)
{
    firk_cursor start = s->at, matrix = firk_find_matrix(s, end);
    double value = NAN;

    if (a->name && a->kind != SCALAR)
        return FIRK_REFUSE(s, name, "%c is assigned a second time, and a file holds one tableau",
                           *part_names[which]);
    a->name = name;
    a->matrix.count = 0;
    if (is_derivation(which, start, end)) {
        a->kind = DERIVED;
    } else if (matrix) {
        a->kind = WRITTEN_OUT;
        FIRK_TRY(firk_read_matrix(s, matrix, &a->matrix));
        FIRK_TRY(expect_end(s, end));
    } else {
        FIRK_TRY(read_scalar(s, end, &value));
        a->matrix.count = 1;
        a->matrix.rows[0] = (firk_row){1, 2, {{value, 1, start}}, start, end};
    }
    return firk_define(s, name, value);
}

static firk_status read_statement(firk_scanner *s, assignment *parts, firk_cursor end)
{
    firk_cursor name = s->at;
    double value = NAN;

    s->at = after_equals(name);
    if (!s->at)
        return FIRK_REFUSE(s, name,
                           "expected an assignment to a whole name, such as \"A = [0 0; 1 0]\"");
    s->notation = (firk_notation){.blanks = FIRK_PROGRAM_BLANKS};
    for (part which = 0; which < PARTS; which++)
        if (firk_name_is(name, part_names[which]))
            return assign_part(s, &parts[which], which, name, end);
    /* Any other name matters only if an entry uses it, and then it has to be a number. */
    (void)read_scalar(s, end, &value);
    return firk_define(s, name, value);
}

static firk_status read_statements(firk_scanner *s, assignment *parts)
{
    static const char whole_lines[] = "import from function def return";
    static const char commands[] = "clear clc close format end endfunction";

    for (firk_cursor at = s->text; *(at = firk_skip(at, FIRK_PROGRAM_BLANKS "\n;,`"));) {
        firk_cursor end = firk_name_is(at, whole_lines) || (at > s->text && at[-1] == '`')
                              ? firk_find(at, "\n")
                          : firk_name_is(at, commands) ? firk_find(at, ";,\n")
                                                       : NULL;

        if (!end) {
            end = firk_end_of_name(at) > at ? end_of_statement(at) : at;
            s->at = at;
            FIRK_TRY(read_statement(s, parts, end));
        }
        at = end;
    }
    return FIRK_OK;
}

static int cell_count(const firk_grid *matrix)
{
    int count = 0;

    for (int i = 0; i < matrix->count; i++)
        count += matrix->rows[i].count;
    return count;
}

/* Counts along the rows, so that a row and a column are alike. */
static firk_cell cell_at(const firk_grid *matrix, int index)
{
    const firk_row *row = matrix->rows;

    for (; index >= row->count; row++)
        index -= row->count;
    return row->cells[index];
}

static firk_status check_length(firk_scanner *s, const assignment *a, part which, int stages)
{
    const firk_grid *m = &a->matrix;
    const bool embedded = which == WEIGHTS && m->count == 2 && m->rows[0].count == stages &&
                          m->rows[1].count == stages;

    if (a->kind == DERIVED || embedded || cell_count(m) == stages)
        return FIRK_OK;
    return FIRK_REFUSE(s, a->name, "%c has %d entries, and A has %d rows", *part_names[which],
                       cell_count(m), stages);
}

static firk_status add_stage(firk_scanner *s, firk_grid *grid, const firk_row *row,
                             const firk_grid *nodes)
{
    firk_cell node = nodes ? cell_at(nodes, grid->count) : (firk_cell){0, 0, row->start};

    for (int k = 0; !nodes && k < row->count; k++)
        node.value += row->cells[k].value;
    node.column = 0;
    FIRK_TRY(firk_add_row(s, grid, row->start));
    FIRK_TRY(firk_add_cell(s, grid, node));
    for (int k = 0; k < row->count; k++)
        FIRK_TRY(firk_add_cell(s, grid, row->cells[k]));
    grid->rows[grid->count - 1].end = row->end;
    return FIRK_OK;
}

static firk_status add_weights(firk_scanner *s, firk_grid *grid, const assignment *parts)
{
    const firk_grid *A = &parts[MATRIX_A].matrix;
    const firk_row *last = &A->rows[A->count - 1];
    const bool derived = parts[WEIGHTS].kind == DERIVED;

    FIRK_TRY(firk_add_row(s, grid, parts[WEIGHTS].name));
    for (int k = 0; k < (derived ? last->count : A->count); k++) {
        firk_cell weight = derived ? last->cells[k] : cell_at(&parts[WEIGHTS].matrix, k);

        weight.column = k + 1;
        FIRK_TRY(firk_add_cell(s, grid, weight));
    }
    return FIRK_OK;
}

static firk_status assemble(firk_scanner *s, firk_grid *grid, const assignment *parts)
{
    const firk_grid *A = &parts[MATRIX_A].matrix;
    const assignment *c = &parts[NODES];
    const bool has_nodes =
        c->name && (c->kind == WRITTEN_OUT || (c->kind == SCALAR && A->count == 1));

    for (part which = MATRIX_A; which <= WEIGHTS; which++)
        if (!parts[which].name)
            return FIRK_REFUSE(s, grid->end, "nothing is assigned to %c", *part_names[which]);
    FIRK_TRY(check_length(s, &parts[WEIGHTS], WEIGHTS, A->count));
    if (has_nodes)
        FIRK_TRY(check_length(s, c, NODES, A->count));
    for (int i = 0; i < A->count; i++) {
        if (!has_nodes && A->rows[i].count < A->count)
            return FIRK_REFUSE(s, A->rows[i].end,
                               "the row has %d of %d entries, and no c shows that the rest are 0",
                               A->rows[i].count, A->count);
        FIRK_TRY(add_stage(s, grid, &A->rows[i], has_nodes ? &c->matrix : NULL));
    }
    FIRK_TRY(add_weights(s, grid, parts));
    return firk_settle_grid(s, grid);
}

firk_status firk_read_program(firk_scanner *s, firk_grid *grid)
{
    assignment *parts = calloc(PARTS, sizeof *parts);

    if (!parts)
        return firk_no_memory(&s->error, "the text of a tableau");
    join_lines(s->text);
    grid->nodes_marked = true;
    grid->end = firk_find(s->text, "") - 1;

    firk_status status = read_statements(s, parts);
    if (status == FIRK_OK)
        status = assemble(s, grid, parts);
    free(parts);
    return status;
}
