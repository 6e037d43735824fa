/* Reads a stored result, as any shell or editor may have saved it, and checks its layout. */
#include "sweep/results.h"

#include <errno.h>
#include <iconv.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_BYTES = 16 << 20
};

/* By its byte-order mark, or else by where the zeros of its first character lie (RFC 4627). */
static const char *wide_encoding(const char *text, size_t size)
{
    if (size < 4)
        return NULL;
    if (!text[0] && !text[1])
        return "UTF-32BE";
    if (!text[2] && !text[3])
        return "UTF-32LE";
    if (!text[0] || memcmp(text, "\xfe\xff", 2) == 0)
        return "UTF-16BE";
    return !text[1] || memcmp(text, "\xff\xfe", 2) == 0 ? "UTF-16LE" : NULL;
}

/* UTF-8 takes at most one and a half times the bytes, and the caller has room for that. */
static bool convert(const char *encoding, char *in, size_t in_size, char *out, size_t *out_size)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    size_t room = 2 * in_size;
    char *end = out;

    if ((intptr_t)converter == -1)
        return false;

    const bool converted = iconv(converter, &in, &in_size, &end, &room) != (size_t)-1;

    iconv_close(converter);
    *out_size = end - out;
    return converted;
}

static json_t *parse(const arguments *args, const char *path, char *text, size_t size)
{
    const char *encoding = wide_encoding(text, size);
    json_error_t error;

    if (encoding) {
        char *narrow = text + size;

        if (!convert(encoding, text, size, narrow, &size)) {
            wrong_use(args, "'%s' is not text in UTF-8, UTF-16 or UTF-32", path);
            return NULL;
        }
        text = narrow;
    }
    for (; size >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0; size -= 3)
        text += 3;

    json_t *results = json_loadb(text, size, JSON_REJECT_DUPLICATES, &error);

    if (!results)
        wrong_use(args, "'%s' is not JSON: line %d, column %d: %s", path, error.line, error.column,
                  error.text);
    return results;
}

static json_t *load(const arguments *args, const char *path)
{
    char *text = malloc(3 * (size_t)MAX_BYTES + 1);
    FILE *file = text ? fopen(path, "rb") : NULL;
    const size_t size = file ? fread(text, 1, MAX_BYTES + 1, file) : 0;
    json_t *results = NULL;

    if (!file || ferror(file))
        wrong_use(args, "cannot read '%s': %s", path, strerror(errno));
    else if (size > MAX_BYTES)
        wrong_use(args, "'%s' is larger than the limit of %d MB", path, MAX_BYTES >> 20);
    else
        results = parse(args, path, text, size);
    if (file)
        fclose(file);
    free(text);
    return results;
}

/* An object of the tree, and the way to it. */
typedef struct node {
    const json_t *object;
    const struct node *parent; /* NULL at the top */
    const char *list;          /* of the parent, which holds this at `index` */
    size_t index;
    char *fault; /* the first that any check finds, in MESSAGE_SIZE bytes */
} node;

static bool is_printable(const json_t *value)
{
    const char *text = json_string_value(value);

    for (const char *c = text; c && *c; c++)
        if ((unsigned char)*c < ' ')
            return false;
    return text && strlen(text) < MESSAGE_SIZE;
}

/* As in: problems[1] (hires), solvers[0] (firk), runs[3] */
static void name_place(const node *at)
{
    if (at->parent->parent)
        name_place(at->parent);
    append_text(at->fault, MESSAGE_SIZE, "%s %s[%zu]", at->parent->parent ? "," : "in", at->list,
                at->index);
    if (is_printable(json_object_get(at->object, "label")))
        append_text(at->fault, MESSAGE_SIZE, " (%.200s)", text_of(at->object, "label"));
}

PRINTF_LIKE(4, 5)
static void require(bool holds, const node *at, const char *key, const char *wanted, ...)
{
    char text[MESSAGE_SIZE];
    va_list values;

    if (holds || *at->fault)
        return;
    va_start(values, wanted);
    vsnprintf(text, sizeof text, wanted, values);
    va_end(values);
    if (at->parent)
        name_place(at);
    append_text(at->fault, MESSAGE_SIZE, "%s\"%s\" %s %s", at->parent ? ", " : "", key,
                json_object_get(at->object, key) ? "must be" : "is missing; it is", text);
}

static bool is_positive(const json_t *value)
{
    return json_number_value(value) > 0;
}

static bool is_object(const json_t *value)
{
    return json_is_object(value);
}

static void check_list(const node *at, const char *key, int most, bool (*fits)(const json_t *),
                       const char *items)
{
    require(json_is_array(json_object_get(at->object, key)) && count_of(at->object, key) <= most,
            at, key, "a list of at most %d %s", most, items);
    FOR_EACH (item, at->object, key)
        require(fits(item), at, key, "a list of %s, and its item [%zu] is none", items, item_index);
}

static void check_text(const node *at, const char *key)
{
    require(is_printable(json_object_get(at->object, key)), at, key,
            "one line of text, under %d bytes", MESSAGE_SIZE);
}

static void check_texts(const node *at, const char *key, int most)
{
    check_list(at, key, most, is_printable, "lines of text");
}

static void check_positives(const node *at, const char *key, int most)
{
    check_list(at, key, most, is_positive, "positive numbers");
}

static void check_number(const node *at, const char *key)
{
    const json_t *value = json_object_get(at->object, key);

    require(json_is_number(value) || json_is_null(value), at, key, "a number or null");
}

static void check_each(const node *at, const char *key, int most, void (*check)(const node *))
{
    check_list(at, key, most, is_object, "objects");
    FOR_EACH (item, at->object, key)
        check(&(node){item, at, key, item_index, at->fault});
}

static void check_run(const node *run)
{
    require(outcome_of(run->object) != OUTCOMES, run, "status",
            "\"ok\", \"failed\" or \"timeout\"");
    require(is_positive(json_object_get(run->object, "rtol")), run, "rtol", "a positive number");
    check_number(run, "atol");
    if (!run_is_ok(run->object)) {
        check_text(run, "message");
        return;
    }
    check_number(run, "digits");
    check_number(run, "peak_bytes");
    check_positives(run, "seconds", MAX_REPEATS);
    require(count_of(run->object, "seconds") > 0, run, "seconds", "a list of at least one time");
    check_positives(run, "core_seconds", MAX_REPEATS);
    for (work k = 0; k < WORK_KINDS; k++)
        check_number(run, work_names[k]);
}

static void check_solver(const node *solver)
{
    check_text(solver, "label");
    check_positives(solver, "digits", MAX_RUNS);
    check_positives(solver, "rtols", MAX_RUNS);
    check_each(solver, "runs", MAX_RUNS, check_run);
}

static void check_problem(const node *entry)
{
    check_text(entry, "label");
    check_text(entry, "reference");
    check_number(entry, "unknowns");
    check_number(entry, "reference_digits");
    check_each(entry, "solvers", MAX_LIST, check_solver);
}

static void check_comparison(const node *comparison)
{
    require(kind_of(comparison->object) != COMPARISON_KINDS, comparison, "kind",
            "\"digits\", \"tolerance\", \"memory\" or \"scaling\"");
    check_text(comparison, "solver");
    check_text(comparison, "target");
    check_texts(comparison, "peers", MAX_PEERS);
    check_texts(comparison, "problems", MAX_LIST);
    check_positives(comparison, "levels", MAX_LEVELS);
}

static void check_results(const node *top)
{
    check_text(top, "clock");
    check_text(top, "machine");
    if (json_object_get(top->object, "sundials_build")) {
        check_text(top, "sundials_build");
        require(json_is_boolean(json_object_get(top->object, "sundials_optimised")), top,
                "sundials_optimised", "true or false");
    }
    check_texts(top, "missing", MAX_LIST);
    check_each(top, "problems", MAX_LIST, check_problem);
    check_each(top, "comparisons", MAX_LIST, check_comparison);
}

json_t *read_results(const arguments *args, const char *path)
{
    json_t *results = load(args, path);

    if (!results)
        return NULL;

    char fault[MESSAGE_SIZE] = "";

    check_results(&(node){.object = results, .fault = fault});
    if (strcmp(text_of(results, "format"), "firk-bench") != 0)
        wrong_use(args, "'%s' is not a result of firk bench: it lacks \"format\": \"firk-bench\"",
                  path);
    else if (!json_is_number(json_object_get(results, "format_version")))
        wrong_use(args, "'%s' is damaged: its \"format_version\" is not a number", path);
    else if (number_of(results, "format_version") != FORMAT_VERSION)
        wrong_use(args, "'%s' has format_version %g, and this firk reads %d", path,
                  number_of(results, "format_version"), FORMAT_VERSION);
    else if (*fault)
        wrong_use(args, "'%s' is damaged: %s", path, fault);
    else
        return results;
    json_decref(results);
    return NULL;
}
