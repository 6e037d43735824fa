/* Text for the program: errors, warnings, statistics and the names of flags. */
#ifndef FIRK_SUNDIALS_COMMON_MESSAGES_H
#define FIRK_SUNDIALS_COMMON_MESSAGES_H

#include <sundials/sundials_context.h>

#include <stdarg.h>
#include <stdio.h>

enum {
    FIRK_SUN_MESSAGE_SIZE = 640 /* one of firk's messages, and a few words more */
};

/* vsnprintf and strtod with a decimal point, whatever the program's locale. */
void firk_sun_format(char *text, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));
double firk_sun_read_real(const char *text, char **end);

/* As SUNDIALS 6 prints an error. */
void firk_sun_print_error(FILE *file, const char *module, const char *function,
                          const char *message);

#if SUNDIALS_VERSION_MAJOR >= 7
/* An error goes to the context's handlers, or without one to stderr; a warning to its logger. */
void firk_sun_raise(SUNContext context, int flag, const char *module, const char *function,
                    const char *message);
void firk_sun_warn(SUNContext context, const char *module, const char *function,
                   const char *message);
#endif

typedef struct {
    long flag;
    const char *name;
} firk_sun_flag;

/* clang-format off */
#define FIRK_SUN_FLAG(flag) {flag, #flag}
/* clang-format on */

/* The flag's name, or "NONE". The caller frees it. */
char *firk_sun_flag_name(const firk_sun_flag *table, size_t count, long flag);

#endif
