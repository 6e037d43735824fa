#include "common/arguments.h"

#include "common/messages.h"
#include "common/release.h"

#if FIRK_SUNDIALS_SINCE(7, 5, 0)

#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static const char *after_prefix(const char *word, const char *prefix)
{
    const size_t length = strlen(prefix);

    return strncmp(word, prefix, length) == 0 && word[length] == '.' ? word + length + 1 : NULL;
}

/* NULL if the word is not meant for this integrator. */
static const char *key_of(const firk_sun_options *options, const char *word, const char *prefix)
{
    if (prefix && *prefix)
        return after_prefix(word, prefix);

    const char *key = after_prefix(word, options->prefixes[0]);

    return key ? key : after_prefix(word, options->prefixes[1]);
}

static const firk_sun_option *find_option(const firk_sun_option *table, const char *key)
{
    while (table->key && strcmp(table->key, key) != 0)
        table++;
    return table->key ? table : NULL;
}

static int value_count(const firk_sun_option *option)
{
    return option->action ? 0 : option->pair ? 2 : 1;
}

static const char *value_names(const firk_sun_option *option)
{
    return option->pair ? "two numbers" : option->real ? "a number" : "a whole number";
}

static bool read_whole(const char *text, long least, long most, long *value)
{
    char *end = NULL;

    errno = 0;
    *value = text ? strtol(text, &end, 10) : 0;
    return end != text && !*end && errno == 0 && *value >= least && *value <= most;
}

static bool read_real(const char *text, double *value)
{
    char *end = NULL;

    *value = text ? firk_sun_read_real(text, &end) : 0;
    return end != text && !*end;
}

/* The setter's return goes to *flag. False if the values are not numbers of its kind. */
static bool call_setter(const firk_sun_option *option, void *handle, char *const *values, int *flag)
{
    double first = 0, second = 0;
    long whole = 0;

    if (option->action)
        *flag = option->action(handle);
    else if (option->integer && read_whole(values[0], INT_MIN, INT_MAX, &whole))
        *flag = option->integer(handle, (int)whole);
    else if (option->count && read_whole(values[0], LONG_MIN, LONG_MAX, &whole))
        *flag = option->count(handle, whole);
    else if (option->real && read_real(values[0], &first))
        *flag = option->real(handle, first);
    else if (option->pair && read_real(values[0], &first) && read_real(values[1], &second))
        *flag = option->pair(handle, first, second);
    else
        return false;
    return true;
}

static int refuse(const firk_sun_options *options, SUNContext context, const char *word,
                  const char *link, const char *reason)
{
    char message[FIRK_SUN_MESSAGE_SIZE];

    snprintf(message, sizeof message, "%.200s%s%s", word, link, reason);
    firk_sun_raise(context, options->ill_input, options->module, options->function, message);
    return options->ill_input;
}

static int pass_over(const firk_sun_options *options, SUNContext context, const char *word,
                     const char *key)
{
    const char *refusal = options->refusal(key);
    char message[FIRK_SUN_MESSAGE_SIZE];

    if (refusal)
        return refuse(options, context, word, ": ", refusal);
    snprintf(message, sizeof message, "the key %.200s is unknown, and was not handled", word);
    firk_sun_warn(context, options->module, options->function, message);
    return 0;
}

const char *firk_sun_indexed_key(const char *key)
{
    const char *last_part = strrchr(key, '_');
    const bool is_indexed =
        strcmp(key, "sens_dq_method") == 0 || (last_part && strcmp(last_part, "_b") == 0);

    return is_indexed ? "firk does not read this key; call its setter" : NULL;
}

int firk_sun_set_options(const firk_sun_options *options, void *handle, SUNContext context,
                         const char *prefix, const char *file_name, int argc, char *const *argv)
{
    int flag = 0;

    if (file_name && *file_name)
        return refuse(options, context, file_name, ": ", "options cannot be read from a file");
    for (int i = 1; argv && i < argc && flag == 0; i++) {
        const char *key = argv[i] ? key_of(options, argv[i], prefix) : NULL;
        const firk_sun_option *option = key ? find_option(options->table, key) : NULL;

        if (!option)
            flag = key ? pass_over(options, context, argv[i], key) : 0;
        else if (value_count(option) < argc - i && call_setter(option, handle, argv + i + 1, &flag))
            i += value_count(option);
        else
            flag = refuse(options, context, argv[i], " must be followed by ", value_names(option));
    }
    return flag;
}

#endif
