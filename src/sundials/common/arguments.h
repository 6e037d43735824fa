/* The SetOptions functions of SUNDIALS 7.5, which call setters by the names on a command line. */
#ifndef FIRK_SUNDIALS_COMMON_ARGUMENTS_H
#define FIRK_SUNDIALS_COMMON_ARGUMENTS_H

#include <sundials/sundials_context.h>

/* A key, and the one setter that it stands for. */
typedef struct {
    const char *key;
    int (*action)(void *handle);
    int (*integer)(void *handle, int value);
    int (*count)(void *handle, long value);
    int (*real)(void *handle, double value);
    int (*pair)(void *handle, double first, double second);
} firk_sun_option;

/* What is particular to an integrator. */
typedef struct {
    const char *module, *function; /* for messages */
    int ill_input;                 /* the flag for a wrong word */
    const char *prefixes[2];       /* the defaults, since a drop-in replaces two libraries */
    const firk_sun_option *table;  /* ends with a NULL key */
    const char *(*refusal)(const char *key); /* for a key not in the table; NULL if it is unknown */
} firk_sun_options;

/* A refusal for the keys whose values begin with an index. */
const char *firk_sun_indexed_key(const char *key);

/*
 * Calls the setter of each word "prefix.key" with the words after it, and stops at the first that
 * fails. As in SUNDIALS, an unknown key only gets a warning, and no file can be read.
 */
int firk_sun_set_options(const firk_sun_options *options, void *handle, SUNContext context,
                         const char *prefix, const char *file_name, int argc, char *const *argv);

#endif
