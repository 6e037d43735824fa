#include "method/reader/matrix.h"

#include "method/reader/formula.h"

static const char blanks[] = FIRK_PROGRAM_BLANKS, blanks_and_lines[] = FIRK_PROGRAM_BLANKS "\n";
static const char constructors[] = "array asarray matrix Matrix";

firk_cursor firk_find_matrix(const firk_scanner *s, firk_cursor end)
{
    for (firk_cursor at = s->at; at < end; at++) {
        if (*at == '[' || firk_name_is(at, constructors))
            return at;
        if (firk_end_of_name(at) > at)
            at = firk_end_of_name(at) - 1;
    }
    return NULL;
}

static firk_status expect(firk_scanner *s, uint32_t code, const char *wanted)
{
    s->at = firk_skip(s->at, blanks_and_lines);
    if (*s->at != code)
        return firk_unexpected(s, wanted);
    s->at++;
    return FIRK_OK;
}

/* Reads up to a character that ends the row. */
static firk_status read_row(firk_scanner *s, firk_grid *matrix, const char *ends)
{
    FIRK_TRY(firk_add_row(s, matrix, s->at));
    for (int column = 1;; column++) {
        firk_cursor start = s->at = firk_skip(s->at, s->notation.blanks);
        firk_formula formula;

        matrix->rows[matrix->count - 1].end = start;
        if (firk_is_one_of(*start, ends))
            return FIRK_OK;
        FIRK_TRY(firk_read_formula(s, &formula));
        FIRK_TRY(firk_add_cell(s, matrix, (firk_cell){formula.value, column, start}));

        firk_cursor end = s->at;
        s->at = firk_skip(end, s->notation.blanks);
        if (*s->at == ',')
            s->at++;
        else if (!firk_is_one_of(*s->at, ends) && (s->at == end || !s->notation.blanks_part))
            return firk_unexpected(s, "an operator, a comma or ']'");
    }
}

/* Python's list, or a row as NumPy prints it. */
static firk_status read_list(firk_scanner *s, firk_grid *matrix)
{
    FIRK_TRY(expect(s, '[', "'['"));
    s->notation = (firk_notation){blanks_and_lines, .blanks_part = *firk_find(s->at, ",]") != ','};
    FIRK_TRY(read_row(s, matrix, "]"));
    s->at++;
    return FIRK_OK;
}

static firk_status read_lists(firk_scanner *s, firk_grid *matrix)
{
    for (s->at++; *(s->at = firk_skip(s->at, FIRK_PROGRAM_BLANKS "\n,;")) != ']';)
        FIRK_TRY(read_list(s, matrix));
    s->at++;
    return FIRK_OK;
}

/* MATLAB's rows end with a semicolon or with the line. */
static firk_status read_rows(firk_scanner *s, firk_grid *matrix)
{
    s->notation = (firk_notation){blanks, .blanks_part = true};
    for (s->at++; *(s->at = firk_skip(s->at, FIRK_PROGRAM_BLANKS "\n;")) != ']';)
        FIRK_TRY(read_row(s, matrix, ";]\n"));
    s->at++;
    return FIRK_OK;
}

static bool holds_lists(firk_cursor bracket)
{
    return *firk_skip(bracket + 1, blanks_and_lines) == '[';
}

/* np.array([...], dtype=float). Any other argument might change the numbers. */
static firk_status read_call(firk_scanner *s, firk_grid *matrix)
{
    s->at = firk_end_of_name(s->at);
    FIRK_TRY(expect(s, '(', "'('"));
    s->at = firk_skip(s->at, blanks_and_lines);
    FIRK_TRY(*s->at == '[' && holds_lists(s->at) ? read_lists(s, matrix) : read_list(s, matrix));
    s->at = firk_skip(s->at, FIRK_PROGRAM_BLANKS "\n,");
    if (firk_name_is(s->at, "dtype")) {
        firk_cursor type = firk_skip(firk_end_of_name(s->at), " ='\"");

        if (firk_name_is(type, "float float64 double longdouble"))
            s->at = firk_skip(firk_end_of_name(type), "'\",");
    }
    return expect(s, ')', "')' or dtype=float");
}

static firk_status transpose(firk_scanner *s, firk_grid *matrix)
{
    const int rows = matrix->count, columns = matrix->rows[0].count;
    const int side = rows > columns ? rows : columns;

    for (int i = 0; i < rows; i++)
        if (matrix->rows[i].count != columns || side > FIRK_MAX_STAGES)
            return FIRK_REFUSE(s, matrix->rows[i].start,
                               "a transposed matrix has rows of one length, and at most %d of them",
                               FIRK_MAX_STAGES);
    for (int i = 0; i < side; i++)
        for (int j = 0; j < i; j++) {
            const firk_cell below = matrix->rows[i].cells[j];

            matrix->rows[i].cells[j] = matrix->rows[j].cells[i];
            matrix->rows[j].cells[i] = below;
        }
    matrix->count = columns;
    for (firk_row *row = matrix->rows; row < matrix->rows + columns; row++) {
        row->count = rows;
        row->start = row->end = row->cells[0].at;
        for (int j = 0; j < rows; j++)
            row->cells[j].column = j + 1;
    }
    return FIRK_OK;
}

static firk_status read_transposition(firk_scanner *s, firk_grid *matrix)
{
    static const char *const marks[] = {"'", ".'", ".T"};

    for (size_t k = 0; k < sizeof marks / sizeof *marks; k++)
        if (firk_after(s->at, marks[k])) {
            s->at = firk_after(s->at, marks[k]);
            return transpose(s, matrix);
        }
    return FIRK_OK;
}

/* The product before the matrix. Its last '*' is erased, so that it ends there. */
static firk_status read_leading_factor(firk_scanner *s, firk_cursor start, double *factor)
{
    firk_cursor times = start;

    while (times > s->at && firk_is_one_of(times[-1], blanks))
        times--;
    if (times == s->at)
        return FIRK_OK;
    if (times == s->at + 1 && *s->at == '-') {
        *factor = -1;
        return FIRK_OK;
    }
    if (*--times == '*') {
        *times = ';';
        FIRK_TRY(firk_read_product(s, factor));
        if (firk_skip(s->at, FIRK_PROGRAM_BLANKS ".") == times)
            return FIRK_OK;
    }
    return FIRK_REFUSE(s, s->at, "expected a matrix that is written out, or a multiple of one");
}

/* Each entry is divided on its own, so that it is rounded as the language would round it. */
static firk_status scale(firk_scanner *s, firk_grid *matrix, double factor)
{
    firk_cursor factors = firk_skip(s->at, blanks);
    double trial = 0;

    s->notation = (firk_notation){.blanks = blanks};
    FIRK_TRY(firk_apply_factors(s, &trial));

    /* A mark at their end spares each entry a search through the blanks that follow. */
    firk_cursor end = s->at;
    const uint32_t hidden = *end;
    *end = ';';
    for (firk_row *row = matrix->rows; row < matrix->rows + matrix->count; row++)
        for (firk_cell *cell = row->cells; cell < row->cells + row->count; cell++) {
            s->at = factors;
            cell->value *= factor;
            FIRK_TRY(firk_apply_factors(s, &cell->value));
        }
    *end = hidden;
    s->at = end;
    return FIRK_OK;
}

firk_status firk_read_matrix(firk_scanner *s, firk_cursor start, firk_grid *matrix)
{
    double factor = 1;

    FIRK_TRY(read_leading_factor(s, start, &factor));
    s->at = start;
    if (*start != '[')
        FIRK_TRY(read_call(s, matrix));
    else
        FIRK_TRY(holds_lists(start) ? read_lists(s, matrix) : read_rows(s, matrix));
    if (matrix->count == 0)
        return FIRK_REFUSE(s, start, "the matrix is empty");
    FIRK_TRY(read_transposition(s, matrix));
    return scale(s, matrix, factor);
}
