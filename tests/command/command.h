/* Runs the firk command as a user would. */
#ifndef FIRK_TESTS_COMMAND_H
#define FIRK_TESTS_COMMAND_H

#include "support/testing.h"

#include <jansson.h>

#include <stdbool.h>

typedef struct {
    int code;        /* the exit code; a crash fails the test */
    char *out, *err; /* all that it printed */
    json_t *json;    /* out, parsed; NULL if it is not JSON */
} command_result;

/* The words are parted by spaces, except between double quotes. No shell sees them. */
command_result run_firk(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same, with the standard error going to an open file unless that is negative. */
command_result run_firk_on(int error_file, const char *text);

void release_result(command_result *result);

/* Adds --json and asserts that the command succeeds. The caller releases the object. */
json_t *firk_json(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Asserts the exit code, and that the standard error holds the given text. */
void assert_refused(const char *words, int code, const char *text);

/* These assert that the key is there with the right type. "inf" counts as a number. */
double number_at(const json_t *object, const char *key);
const char *text_at(const json_t *object, const char *key);

/* The whole of a file, to be freed. */
char *read_text_file(const char *path);
void write_text_file(const char *path, const char *text);

/* Asserts that firk run, with these words, gets at least so many correct digits. */
void assert_digits(double least, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
