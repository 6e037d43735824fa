/* Reads a stored result, as any shell or editor may have saved it, and checks its layout. */
#include "sweep/results.h"

#include <errno.h>
#include <iconv.h>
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

/* A check notes the first key that is absent, of the wrong type or out of range. */
static bool require(bool holds, const char *key, const char **fault)
{
    if (!holds && !*fault)
        *fault = key;
    return holds;
}

static bool check_list(const json_t *object, const char *key, int most, const char **fault)
{
    const json_t *list = json_object_get(object, key);

    return require(json_is_array(list) && count_of(object, key) <= most, key, fault);
}

static bool is_printable(const json_t *value)
{
    const char *text = json_string_value(value);

    for (const char *c = text; c && *c; c++)
        if ((unsigned char)*c < ' ')
            return false;
    return text && strlen(text) < MESSAGE_SIZE;
}

static void check_text(const json_t *object, const char *key, const char **fault)
{
    require(is_printable(json_object_get(object, key)), key, fault);
}

static void check_texts(const json_t *object, const char *key, int most, const char **fault)
{
    check_list(object, key, most, fault);
    FOR_EACH (value, object, key)
        require(is_printable(value), key, fault);
}

static void check_positives(const json_t *object, const char *key, int most, const char **fault)
{
    check_list(object, key, most, fault);
    FOR_EACH (value, object, key)
        require(json_number_value(value) > 0, key, fault);
}

static void check_number(const json_t *object, const char *key, const char **fault)
{
    const json_t *value = json_object_get(object, key);

    require(json_is_number(value) || json_is_null(value), key, fault);
}

static void check_run(const json_t *run, const char **fault)
{
    require(outcome_of(run) != OUTCOMES, "status", fault);
    require(json_number_value(json_object_get(run, "rtol")) > 0, "rtol", fault);
    check_number(run, "atol", fault);
    if (!run_is_ok(run)) {
        check_text(run, "message", fault);
        return;
    }
    check_number(run, "digits", fault);
    check_number(run, "peak_bytes", fault);
    check_positives(run, "seconds", MAX_REPEATS, fault);
    require(count_of(run, "seconds") > 0, "seconds", fault);
    check_positives(run, "core_seconds", MAX_REPEATS, fault);
    for (work k = 0; k < WORK_KINDS; k++)
        check_number(run, work_names[k], fault);
}

static void check_problem(const json_t *entry, const char **fault)
{
    check_text(entry, "label", fault);
    check_text(entry, "reference", fault);
    check_number(entry, "unknowns", fault);
    check_number(entry, "reference_digits", fault);
    check_list(entry, "solvers", MAX_LIST, fault);
    FOR_EACH (solver, entry, "solvers") {
        check_text(solver, "label", fault);
        check_positives(solver, "digits", MAX_RUNS, fault);
        check_positives(solver, "rtols", MAX_RUNS, fault);
        check_list(solver, "runs", MAX_RUNS, fault);
        FOR_EACH (run, solver, "runs")
            check_run(run, fault);
    }
}

static const char *find_fault(const json_t *results)
{
    const char *fault = NULL;

    check_text(results, "clock", &fault);
    check_text(results, "machine", &fault);
    if (json_object_get(results, "sundials_build")) {
        check_text(results, "sundials_build", &fault);
        require(json_is_boolean(json_object_get(results, "sundials_optimised")),
                "sundials_optimised", &fault);
    }
    check_texts(results, "missing", MAX_LIST, &fault);
    check_list(results, "problems", MAX_LIST, &fault);
    check_list(results, "comparisons", MAX_LIST, &fault);
    FOR_EACH (entry, results, "problems")
        check_problem(entry, &fault);
    FOR_EACH (comparison, results, "comparisons") {
        require(kind_of(comparison) != COMPARISON_KINDS, "kind", &fault);
        check_text(comparison, "solver", &fault);
        check_text(comparison, "target", &fault);
        check_texts(comparison, "peers", MAX_PEERS, &fault);
        check_texts(comparison, "problems", MAX_LIST, &fault);
        check_positives(comparison, "levels", MAX_LEVELS, &fault);
    }
    return fault;
}

json_t *read_results(const arguments *args, const char *path)
{
    json_t *results = load(args, path);

    if (!results)
        return NULL;

    const char *fault = find_fault(results);

    if (strcmp(text_of(results, "format"), "firk-bench") != 0)
        wrong_use(args, "'%s' is not a result of firk bench: it lacks \"format\": \"firk-bench\"",
                  path);
    else if (!json_is_number(json_object_get(results, "format_version")))
        wrong_use(args, "'%s' is damaged: its \"format_version\" is not a number", path);
    else if (number_of(results, "format_version") != FORMAT_VERSION)
        wrong_use(args, "'%s' has format_version %g, and this firk reads %d", path,
                  number_of(results, "format_version"), FORMAT_VERSION);
    else if (fault)
        wrong_use(args, "'%s' is damaged: some \"%s\" is absent, of the wrong type or out of range",
                  path, fault);
    else
        return results;
    json_decref(results);
    return NULL;
}
