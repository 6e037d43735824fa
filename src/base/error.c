#include "base/error.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Switches this thread alone to the C locale. Returns the one to restore. */
static locale_t enter_c_locale(void)
{
    const locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0);

    return c ? uselocale(c) : (locale_t)0;
}

static void leave_c_locale(locale_t previous)
{
    if (previous)
        freelocale(uselocale(previous));
}

FIRK_PRINTF(3, 0)
static void format_list(char *text, size_t size, const char *format, va_list arguments)
{
    const locale_t previous = enter_c_locale();

    (void)vsnprintf(text, size, format, arguments);
    leave_c_locale(previous);
}

void firk_format(char *text, size_t size, const char *format, ...)
{
    va_list arguments;

    if (!text || size == 0)
        return;
    va_start(arguments, format);
    format_list(text, size, format, arguments);
    va_end(arguments);
}

double firk_read_number(const char *text, const char **end)
{
    const locale_t previous = enter_c_locale();
    char *stop = NULL;
    const double value = strtod(text, &stop);

    leave_c_locale(previous);
    *end = stop;
    return value;
}

FIRK_PRINTF(3, 0)
static void record(firk_error *error, firk_status cause, const char *format, va_list arguments)
{
    char text[FIRK_MESSAGE_SIZE];

    format_list(text, sizeof text, format, arguments);
    memcpy(error->message, text, strlen(text) + 1);
    error->cause = cause;
}

firk_status firk_fail(firk_error *error, firk_status status, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    record(error, status, format, arguments);
    va_end(arguments);
    return status;
}

firk_status firk_retry(firk_error *error, firk_status cause, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    record(error, cause, format, arguments);
    va_end(arguments);
    return FIRK_RETRY;
}

firk_status firk_no_memory(firk_error *error, const char *what)
{
    return firk_fail(error, FIRK_ERR_MEMORY, "out of memory for %s", what);
}

firk_status firk_callback_failed(firk_error *error, firk_status cause, const char *name, int flag,
                                 double t)
{
    firk_fail(error, cause, "%s returned %d at t = %.17g", name, flag, t);
    return flag > 0 ? FIRK_RETRY : cause;
}
