#include "common/messages.h"

#if SUNDIALS_VERSION_MAJOR >= 7
#include <sundials/priv/sundials_context_impl.h>
#include <sundials/priv/sundials_errors_impl.h>
#endif

#include <locale.h>
#include <stdlib.h>
#include <string.h>

/* Returns the thread's own locale, for restore_locale. */
static locale_t use_c_locale(void)
{
    const locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0);

    return c ? uselocale(c) : c;
}

static void restore_locale(locale_t previous)
{
    if (previous)
        freelocale(uselocale(previous));
}

void firk_sun_format(char *text, size_t size, const char *format, va_list arguments)
{
    const locale_t previous = use_c_locale();

    vsnprintf(text, size, format, arguments);
    restore_locale(previous);
}

double firk_sun_read_real(const char *text, char **end)
{
    const locale_t previous = use_c_locale();
    const double value = strtod(text, end);

    restore_locale(previous);
    return value;
}

void firk_sun_print_error(FILE *file, const char *module, const char *function, const char *message)
{
    fprintf(file, "\n[%s ERROR]  %s\n  %s\n\n", module, function, message);
    fflush(file);
}

#if SUNDIALS_VERSION_MAJOR >= 7

void firk_sun_raise(SUNContext context, int flag, const char *module, const char *function,
                    const char *message)
{
    if (!context) {
        firk_sun_print_error(stderr, module, function, message);
        return;
    }
    /* SUNDIALS has no public function that calls the handlers; this one is for its packages. */
    SUNHandleErrWithMsg(__LINE__, function, module, message, flag, context);
    /* The flag is the integrator's and not a SUNErrCode, so it must not stay in the context. */
    (void)SUNContext_GetLastError(context);
}

void firk_sun_warn(SUNContext context, const char *module, const char *function,
                   const char *message)
{
    SUNLogger logger = NULL;

    if (SUNContext_GetLogger(context, &logger) == SUN_SUCCESS && logger)
        SUNLogger_QueueMsg(logger, SUN_LOGLEVEL_WARNING, module, function, "%s", message);
}

#endif

char *firk_sun_flag_name(const firk_sun_flag *table, size_t count, long flag)
{
    size_t i = 0;

    while (i < count && table[i].flag != flag)
        i++;
    return strdup(i < count ? table[i].name : "NONE");
}
