/* Errors, the flags that stand for them, and the names of flags. */
#include "memory.h"

#include <cvode/cvode_diag.h>
#if SUNDIALS_VERSION_MAJOR >= 7
#include <sundials/priv/sundials_context_impl.h>
#include <sundials/priv/sundials_errors_impl.h>
#endif

#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum {
    MESSAGE_SIZE = 640 /* one of firk's messages, and a few words more */
};

#if SUNDIALS_VERSION_MAJOR < 7

static void deliver(const char *module, const cv_memory *mem, int flag, const char *function,
                    char *message)
{
    FILE *file = mem ? mem->error_file : stderr;

    if (mem && mem->handler) {
        mem->handler(flag, module, function, message, mem->handler_data);
    } else if (file) {
        fprintf(file, "\n[%s ERROR]  %s\n  %s\n\n", module, function, message);
        fflush(file);
    }
}

int CVodeSetErrHandlerFn(void *cvode_mem, CVErrHandlerFn ehfun, void *eh_data)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->handler = ehfun;
    mem->handler_data = eh_data;
    return CV_SUCCESS;
}

int CVodeSetErrFile(void *cvode_mem, FILE *errfp)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->error_file = errfp;
    return CV_SUCCESS;
}

#else

static void deliver(const char *module, const cv_memory *mem, int flag, const char *function,
                    char *message)
{
    if (!mem) {
        fprintf(stderr, "\n[%s ERROR]  %s\n  %s\n\n", module, function, message);
        return;
    }
    SUNHandleErrWithMsg(__LINE__, function, module, message, flag, mem->context);
    /* The flag is CVODE's and not a SUNErrCode, so it must not stay in the context. */
    (void)SUNContext_GetLastError(mem->context);
}

#endif

void firk_cv_format(char *text, size_t size, const char *format, va_list arguments)
{
    const locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t previous = c ? uselocale(c) : c;

    vsnprintf(text, size, format, arguments);
    if (c)
        freelocale(uselocale(previous));
}

int firk_cv_fail_in(const char *module, const cv_memory *mem, int flag, const char *function,
                    const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    firk_cv_format(message, sizeof message, format, arguments);
    va_end(arguments);
    deliver(module, mem, flag, function, message);
    return flag;
}

/* CVODE counts recoverable failures of the linear algebra as failures to converge. */
static int linear_flag(const cv_memory *mem, int fatal)
{
    SUNLinearSolver solver = mem->linear.served ? NULL : mem->linear.solver;

    if (mem->callback_flag < 0)
        return mem->callback_fault;
    if (mem->callback_flag > 0 || (solver && SUNLinSolLastFlag(solver) > 0))
        return CV_CONV_FAILURE;
    return solver && SUNLinSolLastFlag(solver) == SUNLS_PSOLVE_NULL ? CV_LINIT_FAIL : fatal;
}

static int flag_for(const cv_memory *mem, firk_status status)
{
    switch (status) {
    case FIRK_OK:
        return CV_SUCCESS;
    case FIRK_STOP_TIME:
        return CV_TSTOP_RETURN;
    case FIRK_ROOT:
        return CV_ROOT_RETURN;
    case FIRK_ERR_MEMORY:
        return CV_MEM_FAIL;
    case FIRK_ERR_MAX_STEPS:
        return CV_TOO_MUCH_WORK;
    case FIRK_ERR_TOLERANCE:
        return CV_TOO_MUCH_ACC;
    case FIRK_ERR_ACCURACY:
        return CV_ERR_FAILURE;
    case FIRK_ERR_CONVERGENCE:
    case FIRK_ERR_NOT_FINITE:
    case FIRK_ERR_SINGULAR:
        return CV_CONV_FAILURE;
    case FIRK_ERR_RHS:
        return CV_RHSFUNC_FAIL;
    case FIRK_ERR_RHS_REPEATED:
        return cv_count(mem, FIRK_STEPS) + cv_count(mem, FIRK_SOLVE_FAILURES) == 0
                   ? CV_FIRST_RHSFUNC_ERR
                   : CV_REPTD_RHSFUNC_ERR;
    case FIRK_ERR_JACOBIAN:
    case FIRK_ERR_LINEAR_SETUP:
        return linear_flag(mem, CV_LSETUP_FAIL);
    case FIRK_ERR_LINEAR_SOLVE:
        return linear_flag(mem, CV_LSOLVE_FAIL);
    case FIRK_ERR_ROOT_FUNCTION:
        return CV_RTFUNC_FAIL;
    case FIRK_ERR_CONSTRAINT:
        return CV_CONSTR_FAIL;
    case FIRK_ERR_PROJECTION:
        return mem->callback_flag > 0 ? CV_REPTD_PROJFUNC_ERR : CV_PROJFUNC_FAIL;
    default:
        return CV_ILL_INPUT;
    }
}

int firk_cv_translate(const cv_memory *mem, firk_status status, const char *function)
{
    const int flag = flag_for(mem, status);

    if (flag == CV_RHSFUNC_FAIL && status != FIRK_ERR_RHS) /* in firk_cv_prime */
        return cv_fail(mem, flag, function, "the right-hand side failed in the step from t = %.17g",
                       firk_get_quantity(mem->solver, FIRK_TIME));
    return flag < 0 ? cv_fail(mem, flag, function, "firk: %s", firk_message(mem->solver)) : flag;
}

typedef struct {
    long flag;
    const char *name;
} named_flag;

/* clang-format off */
#define NAMED(flag) {flag, #flag}
/* clang-format on */

/* The caller frees the name. */
static char *copy_name(const named_flag *table, size_t count, long flag)
{
    size_t i = 0;

    while (i < count && table[i].flag != flag)
        i++;
    return strdup(i < count ? table[i].name : "NONE");
}

char *CVodeGetReturnFlagName(long int flag)
{
    static const named_flag names[] = {
        NAMED(CV_SUCCESS),
        NAMED(CV_TSTOP_RETURN),
        NAMED(CV_ROOT_RETURN),
        NAMED(CV_TOO_MUCH_WORK),
        NAMED(CV_TOO_MUCH_ACC),
        NAMED(CV_ERR_FAILURE),
        NAMED(CV_CONV_FAILURE),
        NAMED(CV_LINIT_FAIL),
        NAMED(CV_LSETUP_FAIL),
        NAMED(CV_LSOLVE_FAIL),
        NAMED(CV_RHSFUNC_FAIL),
        NAMED(CV_FIRST_RHSFUNC_ERR),
        NAMED(CV_REPTD_RHSFUNC_ERR),
        NAMED(CV_UNREC_RHSFUNC_ERR),
        NAMED(CV_RTFUNC_FAIL),
        NAMED(CV_NLS_INIT_FAIL),
        NAMED(CV_NLS_SETUP_FAIL),
        NAMED(CV_CONSTR_FAIL),
        NAMED(CV_NLS_FAIL),
        NAMED(CV_MEM_FAIL),
        NAMED(CV_MEM_NULL),
        NAMED(CV_ILL_INPUT),
        NAMED(CV_NO_MALLOC),
        NAMED(CV_BAD_K),
        NAMED(CV_BAD_T),
        NAMED(CV_BAD_DKY),
        NAMED(CV_TOO_CLOSE),
        NAMED(CV_VECTOROP_ERR),
        NAMED(CV_PROJ_MEM_NULL),
        NAMED(CV_PROJFUNC_FAIL),
        NAMED(CV_REPTD_PROJFUNC_ERR),
    };

    return copy_name(names, sizeof names / sizeof *names, flag);
}

char *CVodeGetLinReturnFlagName(long int flag)
{
    static const named_flag names[] = {
        NAMED(CVLS_SUCCESS),         NAMED(CVLS_MEM_NULL),      NAMED(CVLS_LMEM_NULL),
        NAMED(CVLS_ILL_INPUT),       NAMED(CVLS_MEM_FAIL),      NAMED(CVLS_PMEM_NULL),
        NAMED(CVLS_JACFUNC_UNRECVR), NAMED(CVLS_JACFUNC_RECVR), NAMED(CVLS_SUNMAT_FAIL),
        NAMED(CVLS_SUNLS_FAIL),
    };

    return copy_name(names, sizeof names / sizeof *names, flag);
}

char *CVDiagGetReturnFlagName(long int flag)
{
    static const named_flag names[] = {
        NAMED(CVDIAG_SUCCESS),         NAMED(CVDIAG_MEM_NULL),      NAMED(CVDIAG_LMEM_NULL),
        NAMED(CVDIAG_ILL_INPUT),       NAMED(CVDIAG_MEM_FAIL),      NAMED(CVDIAG_INV_FAIL),
        NAMED(CVDIAG_RHSFUNC_UNRECVR), NAMED(CVDIAG_RHSFUNC_RECVR),
    };

    return copy_name(names, sizeof names / sizeof *names, flag);
}
