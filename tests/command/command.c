#include "command/command.h"

#include <math.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum {
    LINE_SIZE = 4096,
    MAX_WORDS = 64
};

#define FORMAT_LINE(line, format)                                                                  \
    do {                                                                                           \
        va_list values;                                                                            \
        va_start(values, format);                                                                  \
        vsnprintf(line, sizeof(line), format, values);                                             \
        va_end(values);                                                                            \
    } while (0)

static char *read_and_close(FILE *file)
{
    ck_assert_int_eq(fseek(file, 0, SEEK_END), 0);

    const size_t size = ftell(file);
    char *text = calloc(size + 1, 1);

    ck_assert_ptr_nonnull(text);
    rewind(file);
    ck_assert_uint_eq(fread(text, 1, size, file), size);
    fclose(file);
    return text;
}

char *read_text_file(const char *path)
{
    FILE *file = fopen(path, "rb");

    ck_assert_msg(file, "cannot read %s", path);
    return read_and_close(file);
}

void write_text_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "wb");

    ck_assert_msg(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", path);
}

static void split(char *line, char **words)
{
    for (int count = 0; *(line += strspn(line, " ")); count++) {
        const char *stop = *line == '"' ? "\"" : " ";

        ck_assert_int_lt(count, MAX_WORDS);
        words[count] = line += *line == '"';
        line += strcspn(line, stop);
        if (*line)
            *line++ = '\0';
    }
}

command_result run_firk_on(int error_file, const char *text)
{
    char program[] = FIRK_COMMAND, line[LINE_SIZE];
    char *words[MAX_WORDS + 2] = {program};
    FILE *out = tmpfile(), *err = tmpfile();
    posix_spawn_file_actions_t actions;
    pid_t child;
    int status;

    snprintf(line, sizeof line, "%s", text);
    split(line, words + 1);
    setenv("FIRK_CACHE", "", 0); /* the user's own stays out of it */
    ck_assert(out && err);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(out), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, error_file < 0 ? fileno(err) : error_file,
                                     STDERR_FILENO);
    ck_assert_int_eq(posix_spawn(&child, program, &actions, NULL, words, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    ck_assert_int_eq(waitpid(child, &status, 0), child);

    command_result result = {WEXITSTATUS(status), read_and_close(out), read_and_close(err), NULL};
    ck_assert_msg(WIFEXITED(status), "firk crashed: %.1000s", result.err);
    ck_assert_msg(!strstr(result.err, "Sanitizer"), "%.1000s", result.err);
    result.json = json_loads(result.out, 0, NULL);
    return result;
}

command_result run_firk(const char *format, ...)
{
    char line[LINE_SIZE];

    FORMAT_LINE(line, format);
    return run_firk_on(-1, line);
}

void release_result(command_result *result)
{
    free(result->out);
    free(result->err);
    json_decref(result->json);
}

json_t *firk_json(const char *format, ...)
{
    char line[LINE_SIZE];

    FORMAT_LINE(line, format);

    command_result result = run_firk("%s --json", line);
    json_t *object = json_incref(result.json);

    ck_assert_msg(result.code == 0, "firk %s: exit %d: %.1000s", line, result.code, result.err);
    ck_assert_msg(json_is_object(object), "firk %s printed no JSON: %.1000s", line, result.out);
    release_result(&result);
    return object;
}

void assert_refused(const char *words, int code, const char *text)
{
    command_result result = run_firk("%s", words);

    ck_assert_msg(result.code == code, "firk %s: exit %d: %.1000s", words, result.code, result.err);
    ck_assert_msg(strstr(result.err, text), "firk %s: no '%s' in %.1000s", words, text, result.err);
    release_result(&result);
}

double number_at(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);

    if (json_is_string(value) && strcmp(json_string_value(value), "inf") == 0)
        return INFINITY;
    ck_assert_msg(json_is_number(value), "'%s' is not a number", key);
    return json_number_value(value);
}

const char *text_at(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);

    ck_assert_msg(json_is_string(value), "'%s' is not text", key);
    return json_string_value(value);
}

void assert_digits(double least, const char *format, ...)
{
    char line[LINE_SIZE];

    FORMAT_LINE(line, format);

    json_t *run = firk_json("run %s", line);
    const double digits = number_at(run, "digits");

    json_decref(run);
    ck_assert_msg(digits >= least, "firk run %s: %.2f digits, not %g", line, digits, least);
}
