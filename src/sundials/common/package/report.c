/* Gives errors to the program's handler. */
#include "package.h"

#if SUNDIALS_VERSION_MAJOR < 7

static void deliver(const char *module, const sun_memory *mem, int flag, const char *function,
                    char *message)
{
    FILE *file = mem ? mem->error_file : stderr;

    if (mem && mem->handler)
        mem->handler(flag, module, function, message, mem->handler_data);
    else if (file)
        firk_sun_print_error(file, module, function, message);
}

int API(SetErrHandlerFn)(void *handle, sun_handler_fn ehfun, void *eh_data)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->handler = ehfun;
    mem->handler_data = eh_data;
    return FLAG(SUCCESS);
}

int API(SetErrFile)(void *handle, FILE *errfp)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->error_file = errfp;
    return FLAG(SUCCESS);
}

#else

static void deliver(const char *module, const sun_memory *mem, int flag, const char *function,
                    char *message)
{
    firk_sun_raise(mem ? mem->context : NULL, flag, module, function, message);
}

#endif

int sun_fail_in(const char *module, const sun_memory *mem, int flag, const char *function,
                const char *format, ...)
{
    char message[FIRK_SUN_MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    firk_sun_format(message, sizeof message, format, arguments);
    va_end(arguments);
    deliver(module, mem, flag, function, message);
    return flag;
}

/* clang-format off */
#define NAMED(flag) {LS_FLAG(flag), LINEAR_MODULE "_" #flag}
/* clang-format on */

char *API(GetLinReturnFlagName)(long int flag)
{
    static const firk_sun_flag names[] = {
        NAMED(SUCCESS),     NAMED(MEM_NULL),   NAMED(LMEM_NULL),       NAMED(ILL_INPUT),
        NAMED(MEM_FAIL),    NAMED(PMEM_NULL),  NAMED(JACFUNC_UNRECVR), NAMED(JACFUNC_RECVR),
        NAMED(SUNMAT_FAIL), NAMED(SUNLS_FAIL),
    };

    return firk_sun_flag_name(names, sizeof names / sizeof *names, flag);
}
