#include "solver/options.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

const firk_settings firk_default_settings = {
    .limits = {.max_error_failures = 15, .max_solve_failures = 20},
    .max_steps = 500000,
};

static const double megabyte = 1e6;

typedef enum {
    WORD,   /* an enumeration, in the order of the list of values */
    SWITCH, /* a bool: false for the first of two words */
    FORM,   /* a firk_form */
    PATH,   /* of the log */
    INT,    /* the rest are numbers from low to high */
    LONG,
    REAL,
    MEGABYTES, /* a double that holds bytes */
} value_kind;

typedef struct {
    const char *key;
    value_kind kind;
    size_t offset;
    const char *values, *help;
    double low, high;
    const char *zero; /* the word for the number 0, or NULL */
} option_row;

#define AT(member) offsetof(firk_settings, member)

static const char unlimited[] = "unlimited";

static const option_row table[FIRK_OPTIONS] = {
    {"method", WORD, AT(method.family), "radau, gauss, lobatto, radau-ia",
     "the family: Radau IIA, Gauss, Lobatto IIIC or Radau IA", 0, FIRK_RADAU_IA, NULL},
    {"stages", INT, AT(method.stages), "auto, 1 to 9", "the stage count (Lobatto IIIC from 2)", 0,
     FIRK_MAX_BUILTIN_STAGES, "auto"},
    {"form", FORM, AT(method.stage.form),
     "auto, values, slopes, mixed, 3.6, 3.7, 3.18, marks such as svs",
     "the unknowns of the stage equations", 0, 0, NULL},
    {"stop", WORD, AT(method.stage.stop), "correction, residual",
     "what ends the stage solve; residual certifies the step", 0, FIRK_STOP_RESIDUAL, NULL},
    {"system", WORD, AT(method.stage.system), "auto, split, single, coupled",
     "how the Newton matrix is factored", 0, FIRK_SYSTEM_COUPLED, NULL},
    {"linear", WORD, AT(method.stage.linear.kind),
     "auto, dense, band, klu, supernodal, multigrid, krylov, none",
     "the linear solver; none iterates without a Jacobian", 0, FIRK_LINEAR_NONE, NULL},
    {"damping", SWITCH, AT(method.no_damping), "auto, off",
     "whether Gauss may take a Radau IIA step to damp stiff components", 0, 1, NULL},
    {"threads", INT, AT(threads), "auto, 1 to 1024", "the most threads that the solver uses", 0,
     1024, "auto"},
    {"jacobians", SWITCH, AT(method.stage.jacobian_per_stage), "shared, per-stage",
     "one Jacobian for a step, or one for each stage of the coupled system", 0, 1, NULL},
    {"pattern", SWITCH, AT(method.stage.linear.detect_pattern), "given, detect",
     "detect finds the Jacobian's sparsity pattern from f", 0, 1, NULL},
    {"stage_tolerance", REAL, AT(method.stage.stage_tolerance), "auto, a positive number",
     "the error allowed in the stage solve, in tolerances", 0, DBL_MAX, "auto"},
    {"alpha", REAL, AT(method.stage.alpha), "a finite number",
     "declares <df, dy> <= alpha |df|^2 + beta |dy|^2, for stop=residual", -DBL_MAX, DBL_MAX, NULL},
    {"beta", REAL, AT(method.stage.beta), "a finite number", "goes with alpha", -DBL_MAX, DBL_MAX,
     NULL},
    {"max_memory", MEGABYTES, AT(method.stage.linear.max_bytes), "unlimited, a positive number",
     "the most memory for matrix factors, in MB", 0, 1e15, unlimited},
    {"rhs_cost", REAL, AT(method.stage.linear.rhs_cost), "auto, a positive number",
     "the cost of a call of f, in products with the Jacobian", 0, 1e15, "auto"},
    {"rhs_threads", SWITCH, AT(method.stage.rhs_on_threads), "off, on",
     "call f for the stages side by side; it must be thread-safe", 0, 1, NULL},
    {"first_step", REAL, AT(limits.first), "auto, a positive number",
     "the size of the first step attempted", 0, DBL_MAX, "auto"},
    {"min_step", REAL, AT(limits.min), "0, a positive number", "the least step size", 0, DBL_MAX,
     NULL},
    {"max_step", REAL, AT(limits.max), "unlimited, a positive number", "the largest step size", 0,
     DBL_MAX, unlimited},
    {"fixed_step", REAL, AT(limits.fixed), "off, a positive number",
     "take steps of this size, without error control", 0, DBL_MAX, "off"},
    {"max_steps", LONG, AT(max_steps), "a positive whole number, unlimited",
     "the most steps on the way to one output", 0, (double)(LONG_MAX / 2 + 1), unlimited},
    {"max_error_failures", INT, AT(limits.max_error_failures), "1 to 1000000",
     "the most failed error tests in one step", 1, 1e6, NULL},
    {"max_solve_failures", INT, AT(limits.max_solve_failures), "1 to 1000000",
     "the most failed stage solves in one step", 1, 1e6, NULL},
    {"check_jacobian", SWITCH, AT(check_jacobian), "off, on",
     "compare the given Jacobian, pattern or product with differences", 0, 1, NULL},
    {"check_parameters", SWITCH, AT(no_parameter_check), "on, off",
     "refuse derivatives that are zero because f seems to read no parameter", 0, 1, NULL},
    {"statistics", SWITCH, AT(statistics), "off, on",
     "print the statistics on the standard error when the solver is destroyed", 0, 1, NULL},
    {"log", PATH, AT(log), "off, a file", "write a row of CSV for each attempted step", 0, 0,
     "off"},
};

const char *firk_describe_option(int index, const char **values, const char **help)
{
    const bool known = index >= 0 && index < FIRK_OPTIONS;

    if (values)
        *values = known ? table[index].values : NULL;
    if (help)
        *help = known ? table[index].help : NULL;
    return known ? table[index].key : NULL;
}

/* A piece of a longer text. */
typedef struct {
    const char *at;
    size_t length;
} span;

static span span_of(const char *text)
{
    return (span){text, strlen(text)};
}

/* As much of it as a message quotes. */
static int quoted(span text)
{
    return text.length < 40 ? (int)text.length : 40;
}

/* Letter case does not count, in any locale, nor does '-' against '_'. */
static int fold(char letter)
{
    return letter == '-' ? '_' : letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* Whether a word of the table, which a comma may end, is the one that the user typed. */
static bool same_word(const char *text, span word)
{
    size_t i = 0;

    while (i < word.length && fold(word.at[i]) == fold(text[i]))
        i++;
    return i == word.length && (text[i] == '\0' || text[i] == ',');
}

static span listed_word(const char *list, int position)
{
    while (position-- > 0)
        list = strchr(list, ' ') + 1;
    return (span){list, strcspn(list, ",")};
}

static firk_option find(span key)
{
    int option = 0;

    while (option < FIRK_OPTIONS && !same_word(table[option].key, key))
        option++;
    return (firk_option)option;
}

firk_option firk_option_find(const char *key)
{
    return key ? find(span_of(key)) : FIRK_OPTIONS;
}

/* The value as one number, which differs whenever the setting does. */
static double load(const firk_settings *settings, const option_row *row)
{
    const void *field = (const char *)settings + row->offset;
    const firk_form *form = &settings->method.stage.form;

    switch (row->kind) {
    case SWITCH:
        return *(const bool *)field;
    case FORM:
        return ldexp(form->kind * (FIRK_MAX_STAGES + 1) + form->stages, FIRK_MAX_STAGES) +
               form->marks;
    case WORD:
    case INT:
        return *(const int *)field;
    case LONG:
        return (double)*(const long *)field;
    default:
        return *(const double *)field / (row->kind == MEGABYTES ? megabyte : 1);
    }
}

static bool is_valid(const option_row *row, double value)
{
    return isfinite(value) && value >= row->low && value <= row->high &&
           (row->kind == REAL || row->kind == MEGABYTES || value == floor(value));
}

static firk_status refuse_value(const option_row *row, span value, firk_error *error)
{
    return firk_fail(error, FIRK_ERR_ARGUMENT, "%s cannot be \"%.*s\"; valid are: %s", row->key,
                     quoted(value), value.at, row->values);
}

firk_status firk_option_store(firk_settings *settings, firk_option option, double value,
                              firk_error *error)
{
    const option_row *row = &table[option];
    void *field = (char *)settings + row->offset;

    if (row->zero == unlimited && isgreater(value, row->high))
        value = 0;
    if (!is_valid(row, value)) {
        char text[FIRK_OPTION_SIZE];

        firk_format(text, sizeof text, "%.15g", value);
        return refuse_value(row, span_of(text), error);
    }
    if (row->kind == SWITCH)
        *(bool *)field = value != 0;
    else if (row->kind == WORD || row->kind == INT)
        *(int *)field = (int)value;
    else if (row->kind == LONG)
        *(long *)field = (long)value;
    else
        *(double *)field = value * (row->kind == MEGABYTES ? megabyte : 1);
    if (option == FIRK_OPTION_METHOD)
        settings->method.tableau = NULL;
    return FIRK_OK;
}

static firk_status parse_value(firk_settings *settings, firk_option option, span value,
                               firk_error *error)
{
    const option_row *row = &table[option];

    if (row->kind == FORM) {
        char text[FIRK_OPTION_SIZE] = {0};

        memcpy(text, value.at, (size_t)quoted(value));
        return firk_form_parse(&settings->method.stage.form, text, error);
    }
    if (row->kind == WORD || row->kind == SWITCH) {
        for (int position = 0; position <= (int)row->high; position++)
            if (same_word(listed_word(row->values, position).at, value))
                return firk_option_store(settings, option, position, error);
        return refuse_value(row, value, error);
    }
    if (row->zero && same_word(row->zero, value))
        return firk_option_store(settings, option, 0, error);

    const char *end = NULL;
    const double number = firk_read_number(value.at, &end);
    if (value.length == 0 || end != value.at + value.length)
        return refuse_value(row, value, error);
    return firk_option_store(settings, option, number, error);
}

static firk_status refuse_key(span key, firk_error *error)
{
    firk_fail(error, FIRK_ERR_ARGUMENT, "unknown option \"%.*s\"; valid are: %s", quoted(key),
              key.at, table[0].key);
    for (int option = 1; option < FIRK_OPTIONS; option++)
        firk_fail(error, FIRK_ERR_ARGUMENT, "%s, %s", error->message, table[option].key);
    return FIRK_ERR_ARGUMENT;
}

/* Quotes mean nothing here, nor do the byte-order mark and the no-break space that editors add. */
static const char *skip_blanks(const char *text)
{
    for (;;) {
        if (*text == ' ' || *text == '\t' || *text == '"' || *text == '\'')
            text++;
        else if (text[0] == '\xC2' && text[1] == '\xA0')
            text += 2;
        else if (text[0] == '\xEF' && text[1] == '\xBB' && text[2] == '\xBF')
            text += 3;
        else
            return text;
    }
}

/* Skips all that may part two settings, comments included. */
static const char *skip_gap(const char *text)
{
    for (;;) {
        text = skip_blanks(text);
        if (*text == '#')
            text += strcspn(text, "\r\n");
        else if (*text == ',' || *text == ';' || (*text >= '\n' && *text <= '\r'))
            text++;
        else
            return text;
    }
}

static bool is_in_word(char c)
{
    return c > '#' && c <= '~' && c != '\'' && c != ',' && c != ';' && c != '=';
}

/* Takes a key or a value, which may be empty, and the blanks after it. */
static firk_status take(const char **text, span *word, firk_error *error)
{
    const char *end = *text;

    while (is_in_word(*end))
        end++;
    *word = (span){*text, (size_t)(end - *text)};
    *text = skip_blanks(end);
    if (*end == '\0' || *end == '=' || skip_gap(end) != end)
        return FIRK_OK;
    return firk_fail(
        error, FIRK_ERR_ARGUMENT,
        "options cannot hold the byte 0x%02X, found after \"%.*s\"; type them in plain "
        "ASCII",
        (unsigned char)*end, quoted(*word), word->at);
}

/* A path keeps its case and may hold any text. In quotes it may hold what parts settings, too. */
static firk_status parse_path(char *path, const option_row *row, const char **text,
                              firk_error *error)
{
    const char *start = *text + strspn(*text, " \t");
    const char quote[] = {*start == '"' || *start == '\'' ? *start++ : '\0', '\0'};
    const span value = {start, strcspn(start, *quote ? quote : " \t\r\n,;\"'")};

    if (*quote && start[value.length] != *quote)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "the value of %s lacks its closing quote",
                         row->key);
    if (value.length >= FIRK_PATH_SIZE)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "the path of %s may have at most %d bytes",
                         row->key, FIRK_PATH_SIZE - 1);
    if (value.length == 0 || (!*quote && start > *text && memchr(start, '=', value.length)))
        return refuse_value(row, value, error);
    *text = start + value.length + (*quote != '\0');
    firk_format(path, FIRK_PATH_SIZE, "%.*s", same_word(row->zero, value) ? 0 : (int)value.length,
                start);
    return FIRK_OK;
}

static firk_status parse_setting(firk_settings *settings, const char **text, firk_error *error)
{
    span key, value;

    FIRK_TRY(take(text, &key, error));

    const firk_option option = find(key);
    if (option == FIRK_OPTIONS)
        return refuse_key(key, error);
    if (**text != '=')
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s needs \"=\" and a value; valid are: %s",
                         table[option].key, table[option].values);
    ++*text;
    if (table[option].kind == PATH)
        return parse_path(settings->log, &table[option], text, error);
    *text = skip_blanks(*text);
    FIRK_TRY(take(text, &value, error));

    const char *end = value.at + value.length;
    if (end[0] == ',' && end[1] >= '0' && end[1] <= '9')
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "the value of %s has a comma in it; numbers take a decimal point, and no "
                         "mark between thousands",
                         table[option].key);
    return parse_value(settings, option, value, error);
}

firk_status firk_options_parse(firk_settings *settings, const char *text, firk_error *error)
{
    for (text = skip_gap(text); *text; text = skip_gap(text))
        FIRK_TRY(parse_setting(settings, &text, error));
    return FIRK_OK;
}

static void print_form(firk_form form, char *text)
{
    if (form.kind == FIRK_FORM_SPELLED) {
        for (int i = 0; i < form.stages; i++)
            text[i] = form.marks >> i & 1 ? 'v' : 's';
        text[form.stages] = '\0';
        return;
    }
    const span name =
        form.stages ? span_of("3.18") : listed_word(table[FIRK_OPTION_FORM].values, (int)form.kind);
    firk_format(text, FIRK_OPTION_SIZE, "%.*s", quoted(name), name.at);
}

/* The fewest of 15 to 17 digits that read back as the same number. */
static void print_number(double value, char *text)
{
    const char *end = NULL;
    int digits = DBL_DIG;

    do
        firk_format(text, FIRK_OPTION_SIZE, "%.*g", digits, value);
    while (digits++ < DBL_DECIMAL_DIG && firk_read_number(text, &end) != value);
}

void firk_option_print(const firk_settings *settings, firk_option option, char *text)
{
    const option_row *row = &table[option];
    const double value = load(settings, row);

    if (row->kind == FORM) {
        print_form(settings->method.stage.form, text);
    } else if (row->kind == WORD || row->kind == SWITCH) {
        const span word = listed_word(row->values, (int)value);
        firk_format(text, FIRK_OPTION_SIZE, "%.*s", quoted(word), word.at);
    } else if (row->zero && value == 0) {
        firk_format(text, FIRK_OPTION_SIZE, "%s", row->zero);
    } else {
        print_number(value, text);
    }
}

bool firk_settings_share_stepper(const firk_settings *a, const firk_settings *b)
{
    for (int option = 0; option < FIRK_OPTION_FIRST_STEP; option++)
        if (load(a, &table[option]) != load(b, &table[option]))
            return false;
    return a->method.tableau == b->method.tableau;
}

int firk_fixed_stages(const firk_method_settings *method)
{
    if (method->tableau)
        return method->tableau->s;
    return method->stages ? method->stages : method->stage.form.stages;
}
