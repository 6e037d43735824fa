/*
 * Recursive descent on
 *
 *     sum     = product {("+" | "-") product}
 *     product = factor {["*" | "/"] factor}
 *     factor  = ["+" | "-"] primary [("^" | "**") ["+" | "-"] primary]
 *     primary = number | name | "(" sum ")" | function primary | "\frac" primary primary
 *
 * What two readers would take in two ways, such as 1/2g or 2^3^2, is refused.
 */
#include "method/reader/formula.h"

#include <math.h>

enum {
    LONGEST_FORMULA = 1000,
    DEEPEST_NESTING = 32,
    ROOT_SIGN = 0x221A,
    GREEK_PI = 0x3C0
};

static const double pi = 3.14159265358979323846;
static const char digits[] = "0123456789";
static const char fractions[] = "\\frac \\tfrac \\dfrac \\nicefrac \\sfrac";
static const char products[] = "\\cdot \\times", constants[] = "pi \\pi";

static const struct {
    const char *names;
    double (*apply)(double);
} functions[] = {
    {"sqrt Sqrt SQRT \\sqrt", sqrt}, {"cbrt", cbrt}, {"cos \\cos", cos}, {"sin \\sin", sin}};

typedef struct {
    firk_scanner *s;
    firk_cursor start;
    int depth;
    bool symbolic; /* it holds more than numbers and operators */
    firk_cursor comma, loose_sign;
} parser;

static firk_status read_sum(parser *p, double *value);
static firk_status read_primary(parser *p, double *value);

static firk_cursor next(const parser *p)
{
    return firk_skip(p->s->at, p->s->notation.blanks);
}

static firk_status check_length(const parser *p, firk_cursor end)
{
    if (end - p->start > LONGEST_FORMULA)
        return FIRK_REFUSE(p->s, p->start, "an entry has at most %d characters", LONGEST_FORMULA);
    return FIRK_OK;
}

static firk_status check_value(const parser *p, firk_cursor at, double value)
{
    if (isnan(value))
        return FIRK_REFUSE(p->s, at, "the result is not a real number");
    return isinf(value) ? FIRK_REFUSE(p->s, at, "the number is out of range") : FIRK_OK;
}

static firk_status divide(const parser *p, double *value, double divisor)
{
    if (divisor == 0)
        return FIRK_REFUSE(p->s, p->start, "the entry divides by zero");
    *value /= divisor;
    return check_value(p, p->start, *value);
}

/* The fractions that word processors put in place of 1/2, 1/4 and the like; 0 for anything else. */
static double glyph_value(uint32_t code)
{
    static const double quarters[] = {1.0 / 4, 1.0 / 2, 3.0 / 4};
    static const double others[] = {1.0 / 7, 1.0 / 9, 1.0 / 10, 1.0 / 3, 2.0 / 3,
                                    1.0 / 5, 2.0 / 5, 3.0 / 5,  4.0 / 5, 1.0 / 6,
                                    5.0 / 6, 1.0 / 8, 3.0 / 8,  5.0 / 8, 7.0 / 8};

    if (code >= 0xBC && code <= 0xBE)
        return quarters[code - 0xBC];
    return code >= 0x2150 && code <= 0x215E ? others[code - 0x2150] : 0;
}

/* The end of digits[.digits][e[sign]digits], where Fortran's d may stand for e. */
static firk_cursor end_of_decimal(parser *p)
{
    firk_cursor start = p->s->at, end = firk_skip(start, digits);
    const bool whole = end > start, comma = whole && *end == ',' && firk_is_digit(end[1]);

    if (comma && !p->comma)
        p->comma = end;
    if ((*end == '.' && (whole || firk_is_digit(end[1]))) ||
        (comma && p->s->notation.decimal_comma))
        end = firk_skip(end + 1, digits);
    if (end > start && firk_is_one_of(*end, "eEdD")) {
        firk_cursor exponent = end + 1 + firk_is_one_of(end[1], "+-");
        end = firk_is_digit(*exponent) ? firk_skip(exponent, digits) : end;
    }
    return end;
}

static firk_status read_decimal(parser *p, double *value)
{
    firk_scanner *s = p->s;
    firk_cursor start = s->at, end = end_of_decimal(p);
    char text[LONGEST_FORMULA + 1];
    const char *rest = NULL;
    int length = 0;

    if (end == start)
        return firk_unexpected(s, "a number");
    FIRK_TRY(check_length(p, end));
    for (; s->at < end; s->at++)
        text[length++] = (char)(*s->at == ',' ? '.' : firk_is_one_of(*s->at, "dD") ? 'e' : *s->at);
    text[length] = '\0';
    *value = firk_read_number(text, &rest);
    return check_value(p, start, *value);
}

static firk_status read_group(parser *p, double *value)
{
    const uint32_t opening = *p->s->at++;
    const uint32_t closing = opening == '(' ? ')' : opening == '[' ? ']' : '}';

    FIRK_TRY(read_sum(p, value));
    p->s->at = next(p);
    if (*p->s->at != closing)
        return firk_unexpected(p->s, closing == ')' ? "')'" : closing == ']' ? "']'" : "'}'");
    p->s->at++;
    return FIRK_OK;
}

/* Without braces, a LaTeX command takes one digit. */
static firk_status read_argument(parser *p, double *value)
{
    p->s->at = next(p);
    if (!firk_is_digit(*p->s->at))
        return read_primary(p, value);
    *value = *p->s->at++ - '0';
    return FIRK_OK;
}

static firk_status read_fraction(parser *p, double *value)
{
    double bottom = 1;

    FIRK_TRY(read_argument(p, value));
    FIRK_TRY(read_argument(p, &bottom));
    return divide(p, value, bottom);
}

/* \sqrt{x} or \sqrt[n]{x}. */
static firk_status read_latex_root(parser *p, double *value)
{
    double degree = 2;

    if (*p->s->at == '[')
        FIRK_TRY(read_group(p, &degree));
    if (degree != 2 && degree != 3)
        return FIRK_REFUSE(p->s, p->start, "write this root as a power");
    FIRK_TRY(read_argument(p, value));
    *value = degree == 2 ? sqrt(*value) : cbrt(*value);
    return FIRK_OK;
}

static int find_function(firk_cursor name)
{
    for (int k = 0; k < (int)(sizeof functions / sizeof *functions); k++)
        if (firk_name_is(name, functions[k].names))
            return k;
    return -1;
}

static firk_status refuse_name(firk_scanner *s, firk_cursor name)
{
    char text[24] = "";
    const ptrdiff_t length = firk_end_of_name(name) - name;

    for (int k = 0; k < length && k + 1 < (int)sizeof text; k++) {
        if (name[k] > '~')
            return FIRK_REFUSE(s, name, "the name with the letter U+%04X has no value",
                               (unsigned)name[k]);
        text[k] = (char)name[k];
    }
    return FIRK_REFUSE(s, name,
                       "'%s' is no function and has no value; a line such as \"g = 1/2\" gives "
                       "one, and comments start with # or %%",
                       text);
}

static firk_status read_named(parser *p, double *value)
{
    firk_scanner *s = p->s;
    firk_cursor name = s->at;
    const firk_name *defined = firk_look_up(s, name);
    const int function = find_function(name);

    s->at = firk_end_of_name(name);
    if (defined && !isnan(defined->value))
        *value = defined->value;
    else if (firk_name_is(name, constants) || (*name == GREEK_PI && s->at == name + 1))
        *value = pi;
    else if (firk_name_is(name, fractions))
        return read_fraction(p, value);
    else if (firk_name_is(name, "\\sqrt"))
        return read_latex_root(p, value);
    else if (function < 0)
        return refuse_name(s, name);
    else {
        s->at = next(p);
        if (!firk_is_one_of(*s->at, "({["))
            return firk_unexpected(s, "'(' after the function");
        FIRK_TRY(read_group(p, value));
        *value = functions[function].apply(*value);
    }
    return FIRK_OK;
}

static firk_status read_nested(parser *p, double *value)
{
    firk_scanner *s = p->s;

    if (firk_is_one_of(*s->at, "({"))
        return read_group(p, value);
    if (*s->at != ROOT_SIGN)
        return read_named(p, value);
    s->at++;
    FIRK_TRY(read_primary(p, value));
    *value = sqrt(*value);
    return FIRK_OK;
}

static firk_status read_primary(parser *p, double *value)
{
    firk_cursor start = p->s->at = next(p);

    FIRK_TRY(check_length(p, start));
    if (glyph_value(*start) > 0) {
        *value = glyph_value(*p->s->at++);
        return FIRK_OK;
    }
    if (!firk_is_one_of(*start, "({") && *start != ROOT_SIGN && firk_end_of_name(start) == start)
        return read_decimal(p, value);
    if (p->depth == DEEPEST_NESTING)
        return FIRK_REFUSE(p->s, start, "a formula is nested at most %d deep", DEEPEST_NESTING);
    p->symbolic = true;
    p->depth++;
    FIRK_TRY(read_nested(p, value));
    p->depth--;
    return check_value(p, start, *value);
}

static double read_sign(parser *p)
{
    firk_cursor at = next(p);

    p->s->at = at + firk_is_one_of(*at, "+-");
    return *at == '-' ? -1 : 1;
}

/* MATLAB also writes .* ./ and .^ */
static firk_cursor next_operator(const parser *p)
{
    firk_cursor at = next(p);

    return at + (*at == '.' && firk_is_one_of(at[1], "*/^"));
}

static firk_cursor after_power_sign(const parser *p)
{
    firk_cursor at = next_operator(p);

    return *at == '^' ? at + 1 : firk_after(at, "**");
}

static firk_status read_factor(parser *p, double *value)
{
    const double sign = read_sign(p);

    FIRK_TRY(read_primary(p, value));

    firk_cursor power = after_power_sign(p);
    if (power) {
        p->s->at = power;

        const double exponent_sign = read_sign(p);
        double exponent = 1;

        FIRK_TRY(read_primary(p, &exponent));
        if (after_power_sign(p))
            return FIRK_REFUSE(p->s, next(p), "a power of a power needs parentheses");
        *value = pow(*value, exponent_sign * exponent);
    }
    *value *= sign;
    return check_value(p, p->start, *value);
}

/* As in 2g or 7\sqrt{6}. A digit before a fraction might be a whole part, so that is no product. */
static bool implies_product(const parser *p, firk_cursor at)
{
    if (at > p->s->at && p->depth == 0 && p->s->notation.blanks_part)
        return false;
    if (firk_name_is(at, fractions))
        return !firk_is_digit(p->s->at[-1]);
    return *at == '(' || *at == ROOT_SIGN || firk_end_of_name(at) > at;
}

static firk_status apply_factors(parser *p, double *value)
{
    for (bool divided = false;;) {
        firk_cursor at = next_operator(p);
        double factor = 1;

        if (firk_is_one_of(*at, "*/"))
            p->s->at = at + 1;
        else if (firk_name_is(at, products))
            p->s->at = firk_end_of_name(at);
        else if (!implies_product(p, at))
            return FIRK_OK;
        else if (divided && (firk_end_of_name(at) == at || firk_is_known_name(p->s, at)))
            return FIRK_REFUSE(p->s, at, "a product after '/' needs parentheses or a '*'");
        FIRK_TRY(read_factor(p, &factor));
        divided = *at == '/';
        if (divided)
            FIRK_TRY(divide(p, value, factor));
        else
            *value *= factor;
        FIRK_TRY(check_value(p, p->start, *value));
    }
}

static firk_status read_product(parser *p, double *value)
{
    FIRK_TRY(read_factor(p, value));
    return apply_factors(p, value);
}

static bool starts_next_entry(const parser *p, firk_cursor sign)
{
    const firk_notation *notation = &p->s->notation;

    if (p->depth > 0 || sign == p->s->at || firk_is_one_of(sign[1], notation->blanks))
        return false;
    return notation->blanks_part ||
           (notation->signs_part && !p->symbolic && sign[1] != '(' && sign[1] != ROOT_SIGN &&
            firk_end_of_name(sign + 1) == sign + 1);
}

static firk_status read_sum(parser *p, double *value)
{
    FIRK_TRY(read_product(p, value));
    for (firk_cursor sign;
         firk_is_one_of(*(sign = next(p)), "+-") && !starts_next_entry(p, sign);) {
        double term = 0;

        if (sign > p->s->at && p->s->notation.blanks_part)
            p->loose_sign = sign;
        p->s->at = sign + 1;
        FIRK_TRY(read_product(p, &term));
        *value += *sign == '-' ? -term : term;
        FIRK_TRY(check_value(p, p->start, *value));
    }
    return FIRK_OK;
}

static parser start_parser(firk_scanner *s)
{
    return (parser){.s = s, .start = firk_skip(s->at, s->notation.blanks)};
}

firk_status firk_read_formula(firk_scanner *s, firk_formula *formula)
{
    parser p = start_parser(s);
    double value = 0;
    const firk_status status = read_sum(&p, &value);

    *formula = (firk_formula){value, p.comma, p.symbolic ? NULL : p.loose_sign};
    return status;
}

firk_status firk_read_product(firk_scanner *s, double *value)
{
    parser p = start_parser(s);

    return read_product(&p, value);
}

firk_status firk_apply_factors(firk_scanner *s, double *value)
{
    parser p = start_parser(s);

    s->at = p.start;
    return firk_is_one_of(*next_operator(&p), "*/") ? apply_factors(&p, value) : FIRK_OK;
}

bool firk_is_known_name(firk_scanner *s, firk_cursor at)
{
    return firk_look_up(s, at) || find_function(at) >= 0 || firk_name_is(at, fractions) ||
           firk_name_is(at, constants);
}
