/* The flags that stand for errors, and their names. */
#include "package.h"
#include "refusal.h"

int firk_ida_refuse_internals(const void *ida_mem, const char *function)
{
    SUN_TRY(sun_need_handle(ida_mem, function));
    return sun_fail_s(ida_mem, IDA_ILL_INPUT, function,
                      "firk has no counterpart of IDAS's corrector or its stored points");
}

/* IDA counts recoverable failures of the linear algebra as failures to converge. */
static int linear_flag(const sun_memory *mem, int fatal)
{
    return mem->callback_flag < 0   ? mem->callback_fault
           : mem->callback_flag > 0 ? IDA_CONV_FAIL
                                    : fatal;
}

/* The flag for a callback that has failed for good or too often. */
static int callback_flag(const sun_memory *mem, bool for_good)
{
    const bool is_noted = mem->callback_flag != 0 && (mem->callback_flag < 0) == for_good;

    switch (is_noted ? mem->callback_fault : IDA_RES_FAIL) {
    case IDA_QRHS_FAIL:
        return for_good ? IDA_QRHS_FAIL : IDA_REP_QRHS_ERR;
    case IDA_SRES_FAIL:
        return for_good ? IDA_SRES_FAIL : IDA_REP_SRES_ERR;
    case IDA_QSRHS_FAIL:
        return for_good ? IDA_QSRHS_FAIL : IDA_REP_QSRHS_ERR;
    default:
        return for_good ? IDA_RES_FAIL : IDA_REP_RES_ERR;
    }
}

static int flag_for(const sun_memory *mem, firk_status status)
{
    switch (status) {
    case FIRK_OK:
        return IDA_SUCCESS;
    case FIRK_STOP_TIME:
        return IDA_TSTOP_RETURN;
    case FIRK_ROOT:
        return IDA_ROOT_RETURN;
    case FIRK_ERR_MEMORY:
        return IDA_MEM_FAIL;
    case FIRK_ERR_MAX_STEPS:
        return IDA_TOO_MUCH_WORK;
    case FIRK_ERR_TOLERANCE:
        return IDA_TOO_MUCH_ACC;
    case FIRK_ERR_ACCURACY:
    case FIRK_ERR_INCONSISTENT:
        return IDA_ERR_FAIL;
    case FIRK_ERR_CONVERGENCE:
    case FIRK_ERR_NOT_FINITE:
    case FIRK_ERR_SINGULAR:
        return IDA_CONV_FAIL;
    case FIRK_ERR_RHS:
    case FIRK_ERR_RHS_REPEATED:
        return callback_flag(mem, status == FIRK_ERR_RHS);
    case FIRK_ERR_ROOT_FUNCTION:
        return IDA_RTFUNC_FAIL;
    case FIRK_ERR_CONSTRAINT:
        return IDA_CONSTR_FAIL;
    case FIRK_ERR_JACOBIAN:
    case FIRK_ERR_LINEAR_SETUP:
        return linear_flag(mem, IDA_LSETUP_FAIL);
    case FIRK_ERR_LINEAR_SOLVE:
        return linear_flag(mem, IDA_LSOLVE_FAIL);
    default:
        return IDA_ILL_INPUT;
    }
}

int sun_translate(const sun_memory *mem, firk_status status, const char *function)
{
    const int flag = flag_for(mem, status);

    if (flag == IDA_RES_FAIL && status != FIRK_ERR_RHS) /* in firk_ida_prime */
        return sun_fail(mem, flag, function, "the residual failed in the step from t = %.17g",
                        firk_get_quantity(mem->solver, FIRK_TIME));
    return flag < 0 ? sun_fail(mem, flag, function, "firk: %s", firk_message(mem->solver)) : flag;
}

char *IDAGetReturnFlagName(long int flag)
{
    static const firk_sun_flag names[] = {
        FIRK_SUN_FLAG(IDA_SUCCESS),         FIRK_SUN_FLAG(IDA_TSTOP_RETURN),
        FIRK_SUN_FLAG(IDA_ROOT_RETURN),     FIRK_SUN_FLAG(IDA_TOO_MUCH_WORK),
        FIRK_SUN_FLAG(IDA_TOO_MUCH_ACC),    FIRK_SUN_FLAG(IDA_ERR_FAIL),
        FIRK_SUN_FLAG(IDA_CONV_FAIL),       FIRK_SUN_FLAG(IDA_LINIT_FAIL),
        FIRK_SUN_FLAG(IDA_LSETUP_FAIL),     FIRK_SUN_FLAG(IDA_LSOLVE_FAIL),
        FIRK_SUN_FLAG(IDA_CONSTR_FAIL),     FIRK_SUN_FLAG(IDA_RES_FAIL),
        FIRK_SUN_FLAG(IDA_FIRST_RES_FAIL),  FIRK_SUN_FLAG(IDA_REP_RES_ERR),
        FIRK_SUN_FLAG(IDA_RTFUNC_FAIL),     FIRK_SUN_FLAG(IDA_MEM_FAIL),
        FIRK_SUN_FLAG(IDA_MEM_NULL),        FIRK_SUN_FLAG(IDA_ILL_INPUT),
        FIRK_SUN_FLAG(IDA_NO_MALLOC),       FIRK_SUN_FLAG(IDA_BAD_T),
        FIRK_SUN_FLAG(IDA_BAD_K),           FIRK_SUN_FLAG(IDA_BAD_DKY),
        FIRK_SUN_FLAG(IDA_BAD_EWT),         FIRK_SUN_FLAG(IDA_NO_RECOVERY),
        FIRK_SUN_FLAG(IDA_LINESEARCH_FAIL), FIRK_SUN_FLAG(IDA_NLS_INIT_FAIL),
        FIRK_SUN_FLAG(IDA_NLS_SETUP_FAIL),  FIRK_SUN_FLAG(IDA_NLS_FAIL),
        FIRK_SUN_FLAG(IDA_NO_QUAD),         FIRK_SUN_FLAG(IDA_QRHS_FAIL),
        FIRK_SUN_FLAG(IDA_FIRST_QRHS_ERR),  FIRK_SUN_FLAG(IDA_REP_QRHS_ERR),
        FIRK_SUN_FLAG(IDA_NO_SENS),         FIRK_SUN_FLAG(IDA_SRES_FAIL),
        FIRK_SUN_FLAG(IDA_REP_SRES_ERR),    FIRK_SUN_FLAG(IDA_BAD_IS),
        FIRK_SUN_FLAG(IDA_NO_QUADSENS),     FIRK_SUN_FLAG(IDA_QSRHS_FAIL),
        FIRK_SUN_FLAG(IDA_FIRST_QSRHS_ERR), FIRK_SUN_FLAG(IDA_REP_QSRHS_ERR),
        FIRK_SUN_FLAG(IDA_NO_ADJ),          FIRK_SUN_FLAG(IDA_NO_FWD),
        FIRK_SUN_FLAG(IDA_NO_BCK),          FIRK_SUN_FLAG(IDA_BAD_TB0),
        FIRK_SUN_FLAG(IDA_REIFWD_FAIL),     FIRK_SUN_FLAG(IDA_FWD_FAIL),
        FIRK_SUN_FLAG(IDA_GETY_BADT),
#ifdef IDA_TOO_CLOSE
        FIRK_SUN_FLAG(IDA_TOO_CLOSE),
#endif
    };

    return firk_sun_flag_name(names, sizeof names / sizeof *names, flag);
}

#if SUNDIALS_VERSION_MAJOR < 7

/* IDA's default handler, which it exports. */
FIRK_API void IDAErrHandler(int flag, const char *module, const char *function, char *message,
                            void *data);

void IDAErrHandler(int flag, const char *module, const char *function, char *message, void *data)
{
    const sun_memory *mem = data;

    (void)flag;
    if (mem && mem->error_file)
        firk_sun_print_error(mem->error_file, module, function, message);
}

#endif
