/* What a subcommand prints: failures, JSON and files. */
#ifndef FIRK_CLI_OUTPUT_H
#define FIRK_CLI_OUTPUT_H

#include "cli/arguments.h"

#include <firk/status.h>

#include <jansson.h>

#include <stdio.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

enum {
    MESSAGE_SIZE = 1024
};

/* Adds to the text in a buffer of `size` bytes, as far as it fits. */
void append_text(char *text, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);

/* EXIT_USAGE for a wrong argument or choices that cannot go together, else by the sign. */
int exit_code(firk_status status);

/*
 * Prints the message on the standard error, and under --json also {"status", "message"} on the
 * standard output. Returns the exit code for the status.
 */
int report_failure(const arguments *args, firk_status status, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* report_failure for FIRK_ERR_ARGUMENT. */
int wrong_use(const arguments *args, const char *format, ...) PRINTF_LIKE(2, 3);

/* Infinities become "inf" and "-inf", and NaN null. */
json_t *json_from_number(double value);
json_t *json_from_numbers(const double *values, size_t count);

/* The inverse of json_from_number; NaN for anything that is not a number. */
double number_from_json(const json_t *value);

/* Bytes that are not UTF-8 become U+FFFD, and NULL null. */
json_t *json_from_text(const char *text);

/* Shorthands that set a key to one of the above. */
void put_number(json_t *object, const char *key, double value);
void put_integer(json_t *object, const char *key, long value);
void put_text(json_t *object, const char *key, const char *text);
void put_boolean(json_t *object, const char *key, bool value);

/* Prints the value on the standard output and releases it. Returns an exit code. */
int print_json(json_t *value);

/* Whether the flag's value is "-", which names the standard output. */
bool goes_to_stdout(const arguments *args, const char *name);

/* Opens a file to write, or "-". Returns NULL, having reported the wrong use, if that fails. */
FILE *open_output(const arguments *args, const char *path);

/* Accepts NULL, and leaves "-" open. Returns false, having said so on the standard error, if a
 * write had failed. */
bool close_output(FILE *file, const char *path);

#endif
