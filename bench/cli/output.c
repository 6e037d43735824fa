#include "cli/output.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void append_text(char *text, size_t size, const char *format, ...)
{
    const size_t used = strlen(text);
    va_list values;

    va_start(values, format);
    vsnprintf(text + used, size - used, format, values);
    va_end(values);
}

int exit_code(firk_status status)
{
    if (status == FIRK_ERR_ARGUMENT || status == FIRK_ERR_UNSUPPORTED)
        return EXIT_USAGE;
    return status < 0 ? EXIT_FAILED : EXIT_OK;
}

PRINTF_LIKE(3, 0)
static int report(const arguments *args, firk_status status, const char *format, va_list values)
{
    char message[2 * MESSAGE_SIZE];

    vsnprintf(message, sizeof message, format, values);
    fprintf(stderr, "firk %s: %s\n", args->command->name, message);
    if (args->json) {
        json_t *object = json_object();

        put_text(object, "status", firk_status_name(status));
        put_text(object, "message", message);
        print_json(object);
    }
    return exit_code(status);
}

int report_failure(const arguments *args, firk_status status, const char *format, ...)
{
    va_list values;

    va_start(values, format);
    const int code = report(args, status, format, values);
    va_end(values);
    return code;
}

int wrong_use(const arguments *args, const char *format, ...)
{
    va_list values;

    va_start(values, format);
    report(args, FIRK_ERR_ARGUMENT, format, values);
    va_end(values);
    return EXIT_USAGE;
}

json_t *json_from_number(double value)
{
    if (isinf(value))
        return json_string(value > 0 ? "inf" : "-inf");
    return isnan(value) ? json_null() : json_real(value);
}

json_t *json_from_numbers(const double *values, size_t count)
{
    json_t *array = json_array();

    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_from_number(values[i]));
    return array;
}

double number_from_json(const json_t *value)
{
    const char *text = json_string_value(value);

    if (json_is_number(value))
        return json_number_value(value);
    if (text && strcmp(text, "inf") == 0)
        return INFINITY;
    return text && strcmp(text, "-inf") == 0 ? -INFINITY : NAN;
}

/* The length of the well-formed UTF-8 sequence at s, or 0 (Unicode, table 3-7). */
static size_t sequence_length(const unsigned char *s)
{
    const size_t length = s[0] < 0x80 ? 1 : s[0] < 0xe0 ? 2 : s[0] < 0xf0 ? 3 : 4;
    const unsigned low = s[0] == 0xe0 ? 0xa0 : s[0] == 0xf0 ? 0x90 : 0x80;
    const unsigned high = s[0] == 0xed ? 0x9f : s[0] == 0xf4 ? 0x8f : 0xbf;

    if (length > 1 && (s[0] < 0xc2 || s[0] > 0xf4 || s[1] < low || s[1] > high))
        return 0;
    for (size_t i = 2; i < length; i++)
        if ((s[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

json_t *json_from_text(const char *text)
{
    static const char replacement[] = {'\xef', '\xbf', '\xbd'};

    if (!text)
        return json_null();

    char *clean = malloc(sizeof replacement * strlen(text) + 1);
    size_t used = 0;

    if (!clean)
        return NULL;
    while (*text) {
        const size_t length = sequence_length((const unsigned char *)text);
        const size_t written = length ? length : sizeof replacement;

        memcpy(clean + used, length ? text : replacement, written);
        used += written;
        text += length ? length : 1;
    }

    json_t *value = json_stringn(clean, used);
    free(clean);
    return value;
}

void put_number(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_from_number(value));
}

void put_integer(json_t *object, const char *key, long value)
{
    json_object_set_new(object, key, json_integer(value));
}

void put_text(json_t *object, const char *key, const char *text)
{
    json_object_set_new(object, key, json_from_text(text));
}

void put_boolean(json_t *object, const char *key, bool value)
{
    json_object_set_new(object, key, json_boolean(value));
}

int print_json(json_t *value)
{
    const bool written = value && json_dumpf(value, stdout, JSON_INDENT(2)) == 0;

    json_decref(value);
    putchar('\n');
    return written ? EXIT_OK : EXIT_FAILED;
}

bool goes_to_stdout(const arguments *args, const char *name)
{
    const char *path = flag_text(args, name);

    return path && strcmp(path, "-") == 0;
}

FILE *open_output(const arguments *args, const char *path)
{
    FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "w");

    if (!file)
        wrong_use(args, "cannot write '%s': %s", path, strerror(errno));
    return file;
}

bool close_output(FILE *file, const char *path)
{
    if (!file || strcmp(path, "-") == 0)
        return true;

    const bool failed = ferror(file);

    if (fclose(file) == 0 && !failed)
        return true;
    fprintf(stderr, "firk: writing %s failed: %s\n", path, strerror(errno));
    return false;
}
