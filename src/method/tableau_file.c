#include "method/tableau_file.h"

#include "method/text.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LARGEST_FILE = 1 << 20,
    LONGEST_NUMBER = 1000
};

/* A row that leaves out zeros must sum to its node this well, or an entry was forgotten. */
static const double row_sum_tolerance = 1e-3;

typedef struct {
    int line, column;
} place;

typedef struct {
    int count;
    double node, entry[FIRK_MAX_STAGES];
    place where[FIRK_MAX_STAGES + 1]; /* of each entry, and then of the row's end */
} row;

typedef struct {
    const uint32_t *at, *line_start;
    int line;
    bool decimal_comma; /* how a comma between digits is read */
    place comma;        /* the first such comma */
    bool ruled, has_weights;
    int stages;
    row rows[FIRK_MAX_STAGES + 1]; /* the weights follow the stages */
    place fault;
    firk_error error;
} parser;

static place here(const parser *p)
{
    return (place){p->line, (int)(p->at - p->line_start) + 1};
}

/* Takes the same arguments as firk_fail from the format on. */
#define REFUSE(p, where, ...)                                                                      \
    ((p)->fault = (where), firk_fail(&(p)->error, FIRK_ERR_ARGUMENT, __VA_ARGS__))

static bool is_one_of(uint32_t code, const char *set)
{
    return code > 0 && code <= '~' && strchr(set, (int)code);
}

static bool is_digit(uint32_t code)
{
    return code >= '0' && code <= '9';
}

static bool ends_line(uint32_t code)
{
    return code == '\n' || code == '#';
}

static const uint32_t *skip(const uint32_t *at, const char *set)
{
    while (is_one_of(*at, set))
        at++;
    return at;
}

/* Spreadsheets add the quotes, and the commas or semicolons. */
static const char separators[] = " ,;\"";

static firk_status unexpected(parser *p, const char *wanted)
{
    const uint32_t code = *p->at;

    if (ends_line(code))
        return REFUSE(p, here(p), "expected %s before the end of the line", wanted);
    if (code >= ' ' && code <= '~')
        return REFUSE(p, here(p), "expected %s, not '%c'", wanted, (int)code);
    return REFUSE(p, here(p), "expected %s, not the character U+%04X", wanted, (unsigned)code);
}

/* The fractions that word processors put in place of 1/2, 1/4 and the like. */
static bool read_glyph(parser *p, double *value)
{
    static const double quarters[] = {1.0 / 4, 1.0 / 2, 3.0 / 4};
    static const double others[] = {1.0 / 7, 1.0 / 9, 1.0 / 10, 1.0 / 3, 2.0 / 3,
                                    1.0 / 5, 2.0 / 5, 3.0 / 5,  4.0 / 5, 1.0 / 6,
                                    5.0 / 6, 1.0 / 8, 3.0 / 8,  5.0 / 8, 7.0 / 8};
    const uint32_t code = *p->at;

    if (code >= 0xBC && code <= 0xBE)
        *value = quarters[code - 0xBC];
    else if (code >= 0x2150 && code <= 0x215E)
        *value = others[code - 0x2150];
    else
        return false;
    p->at++;
    return true;
}

/* The end of digits[.digits][e[sign]digits], where Fortran's d may stand for e. */
static const uint32_t *end_of_decimal(parser *p)
{
    const char *const digits = "0123456789";
    const uint32_t *end = skip(p->at, digits);
    const bool whole = end > p->at, comma = whole && *end == ',' && is_digit(end[1]);

    if (comma && p->comma.line == 0)
        p->comma = (place){p->line, (int)(end - p->line_start) + 1};
    if ((*end == '.' && (whole || is_digit(end[1]))) || (comma && p->decimal_comma))
        end = skip(end + 1, digits);
    if (end > p->at && is_one_of(*end, "eEdD")) {
        const uint32_t *exponent = end + 1 + is_one_of(end[1], "+-");
        end = is_digit(*exponent) ? skip(exponent, digits) : end;
    }
    return end;
}

static firk_status read_decimal(parser *p, double *value)
{
    const double sign = *p->at == '-' ? -1 : 1;
    char text[LONGEST_NUMBER + 1];
    const char *rest = NULL;
    int length = 0;

    p->at += is_one_of(*p->at, "+-");
    if (!read_glyph(p, value)) {
        const uint32_t *end = end_of_decimal(p);

        if (end == p->at)
            return unexpected(p, "a decimal number or a fraction (comments start with #)");
        if (end - p->at > LONGEST_NUMBER)
            return REFUSE(p, here(p), "a number has at most %d characters", LONGEST_NUMBER);
        for (; p->at < end; p->at++)
            text[length++] = (char)(*p->at == ',' ? '.' : is_one_of(*p->at, "dD") ? 'e' : *p->at);
        text[length] = '\0';
        *value = firk_read_number(text, &rest);
    }
    *value *= sign;
    return FIRK_OK;
}

static firk_status read_number(parser *p, double *value)
{
    const place start = here(p);
    double top = 0, bottom = 1;

    FIRK_TRY(read_decimal(p, &top));
    if (*skip(p->at, " ") == '/') {
        p->at = skip(skip(p->at, " ") + 1, " ");
        FIRK_TRY(read_decimal(p, &bottom));
    }
    if (!ends_line(*p->at) && *p->at != '|' && !is_one_of(*p->at, separators))
        return unexpected(p, "a space after the number (formulas are not evaluated)");
    if (bottom == 0)
        return REFUSE(p, start, "the fraction divides by zero");
    if (isinf(bottom) || fabs(top) / FIRK_LARGEST_COEFFICIENT > fabs(bottom))
        return REFUSE(p, start, "the number is out of range; a coefficient is at most %g in size",
                      FIRK_LARGEST_COEFFICIENT);
    *value = top / bottom + 0.0; /* no -0 */
    return FIRK_OK;
}

static firk_status read_entries(parser *p, row *r)
{
    for (p->at = skip(p->at, separators); !ends_line(*p->at); p->at = skip(p->at, separators)) {
        if (*p->at == '|')
            return REFUSE(p, here(p), "a row has one '|', after its node");
        if (r->count == FIRK_MAX_STAGES)
            return REFUSE(p, here(p), "a tableau has at most %d stages", FIRK_MAX_STAGES);
        r->where[r->count] = here(p);
        FIRK_TRY(read_number(p, &r->entry[r->count++]));
    }
    r->where[r->count] = here(p);
    return FIRK_OK;
}

static bool line_has_bar(const uint32_t *at)
{
    while (!ends_line(*at) && *at != '|')
        at++;
    return *at == '|';
}

static firk_status read_line(parser *p)
{
    row *r = &p->rows[p->stages];

    p->at = skip(p->at, separators);
    if (ends_line(*skip(p->at, "-=_+|: ,;\""))) {
        p->ruled = p->ruled || (p->stages > 0 && !ends_line(*skip(p->at, "| ,;\"")));
        return FIRK_OK;
    }
    if (p->has_weights)
        return REFUSE(p, here(p),
                      "the row \"| b\" must come last; make a comment with # of any "
                      "embedded weights");
    /* Below a rule the weights can do without their bar. */
    if (*p->at == '|' || (p->ruled && !line_has_bar(p->at))) {
        if (p->stages == 0)
            return REFUSE(p, here(p), "expected a node before the '|': a row is \"c | A\"");
        p->at += *p->at == '|';
        p->has_weights = true;
        return read_entries(p, r);
    }
    if (p->stages == FIRK_MAX_STAGES)
        return REFUSE(p, here(p), "a tableau has at most %d stages", FIRK_MAX_STAGES);
    FIRK_TRY(read_number(p, &r->node));
    p->at = skip(p->at, separators);
    if (*p->at != '|')
        return unexpected(p, "a '|' after the node");
    p->at++;
    p->stages++;
    p->ruled = false;
    return read_entries(p, r);
}

/* Only zeros from the diagonal on may be left out, as for an explicit method. */
static firk_status check_row(parser *p, int i)
{
    const int s = p->stages;
    const row *r = &p->rows[i];
    double sum = 0;

    for (int j = 0; j < r->count; j++)
        sum += r->entry[j];
    if (r->count > s || r->count < i)
        return REFUSE(p, r->where[r->count > s ? s : r->count],
                      "the row has %d entries, and the tableau has %d stages", r->count, s);
    if (r->count < s && fabs(sum - r->node) > row_sum_tolerance)
        return REFUSE(p, r->where[r->count],
                      "the row has %d of %d entries, and they sum to %g, not to its node %g",
                      r->count, s, sum, r->node);
    return FIRK_OK;
}

static firk_status read_rows(parser *p, const uint32_t *text, size_t length)
{
    place end = {1, 1};

    for (p->at = text; p->at < text + length; p->at++) {
        p->line++;
        p->line_start = p->at;
        FIRK_TRY(read_line(p));
        while (*p->at != '\n')
            p->at++;
        end = here(p);
    }
    if (!p->has_weights)
        return REFUSE(
            p, end, p->stages ? "the last row, \"| b\", is missing" : "the file holds no tableau");
    for (int i = 0; i <= p->stages; i++)
        FIRK_TRY(check_row(p, i));
    return FIRK_OK;
}

static bool same_entries(const parser *p, const parser *q)
{
    for (int i = 0; i <= p->stages; i++)
        for (int j = 0; j < p->stages; j++)
            if (p->rows[i].entry[j] != q->rows[i].entry[j])
                return false;
    return true;
}

static bool is_later(place a, place b)
{
    return a.line > b.line || (a.line == b.line && a.column > b.column);
}

/* Reads "0,5" as two numbers and as one, and returns the reading that makes sense of the file. */
static parser *best_reading(parser *two, parser *one, const uint32_t *text, size_t length)
{
    const bool two_fits = read_rows(two, text, length) == FIRK_OK;

    if (two->comma.line == 0)
        return two;
    one->decimal_comma = true;
    if (read_rows(one, text, length) != FIRK_OK)
        return !two_fits && is_later(one->fault, two->fault) ? one : two;
    if (two_fits && !same_entries(one, two))
        REFUSE(one, one->comma,
               "the comma may part two numbers or be a decimal comma; write a "
               "space after it or a point in its place");
    return one;
}

static firk_status build(firk_tableau **tableau, const parser *p, firk_error *error)
{
    const int s = p->stages;
    double A[FIRK_MAX_STAGES * FIRK_MAX_STAGES], c[FIRK_MAX_STAGES];

    if (p->fault.line > 0)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "line %d, column %d: %s", p->fault.line,
                         p->fault.column, p->error.message);
    for (int i = 0; i < s; i++) {
        c[i] = p->rows[i].node;
        for (int j = 0; j < s; j++)
            A[i * s + j] = p->rows[i].entry[j];
    }
    return firk_tableau_create(tableau, s, A, p->rows[s].entry, c, error->message,
                               sizeof error->message);
}

firk_status firk_tableau_parse(firk_tableau **tableau, const unsigned char *bytes, size_t size,
                               firk_error *error)
{
    *tableau = NULL;
    if (size > LARGEST_FILE)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "a tableau file has at most 1 MB (%d bytes)",
                         LARGEST_FILE);

    uint32_t *text = malloc((size + 1) * sizeof *text);
    parser *readings = calloc(2, sizeof *readings);
    firk_status status = FIRK_OK;
    if (text && readings) {
        const size_t length = firk_plain_text(bytes, size, text);
        status = build(tableau, best_reading(readings, readings + 1, text, length), error);
    } else {
        status = firk_no_memory(error, "the text of a tableau");
    }
    free(text);
    free(readings);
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
