/* The flags that stand for errors, and their names. */
#include "memory.h"
#include "refusal.h"

#include <cvodes/cvodes_diag.h>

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

int firk_cv_refuse_internals(const void *cvode_mem, const char *function)
{
    SUN_TRY(sun_need_handle(cvode_mem, function));
    return sun_fail_s(cvode_mem, CV_ILL_INPUT, function,
                      "firk has no counterpart of CVODES's corrector or its stored points");
}

/* The flag for a callback of a part that has failed for good or too often, or 0 if it was f. */
static int part_flag(const cv_memory *mem, bool for_good)
{
    if (mem->callback_flag == 0 || (mem->callback_flag < 0) != for_good)
        return 0;
    switch (mem->callback_fault) {
    case CV_QRHSFUNC_FAIL:
        return for_good ? CV_QRHSFUNC_FAIL : CV_REPTD_QRHSFUNC_ERR;
    case CV_SRHSFUNC_FAIL:
        return for_good ? CV_SRHSFUNC_FAIL : CV_REPTD_SRHSFUNC_ERR;
    case CV_QSRHSFUNC_FAIL:
        return for_good ? CV_QSRHSFUNC_FAIL : CV_REPTD_QSRHSFUNC_ERR;
    default:
        return 0;
    }
}

static int flag_for(const cv_memory *mem, firk_status status)
{
    const bool of_callback = status == FIRK_ERR_RHS || status == FIRK_ERR_RHS_REPEATED;

    if (of_callback && part_flag(mem, status == FIRK_ERR_RHS) != 0)
        return part_flag(mem, status == FIRK_ERR_RHS);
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
        return sun_count(mem, FIRK_STEPS) + sun_count(mem, FIRK_SOLVE_FAILURES) == 0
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

int sun_translate(const cv_memory *mem, firk_status status, const char *function)
{
    const int flag = flag_for(mem, status);

    if (flag == CV_RHSFUNC_FAIL && status != FIRK_ERR_RHS) /* in firk_cv_prime */
        return sun_fail(mem, flag, function,
                        "the right-hand side failed in the step from t = %.17g",
                        firk_get_quantity(mem->solver, FIRK_TIME));
    return flag < 0 ? sun_fail(mem, flag, function, "firk: %s", firk_message(mem->solver)) : flag;
}

char *CVodeGetReturnFlagName(long int flag)
{
    static const firk_sun_flag names[] = {
        FIRK_SUN_FLAG(CV_SUCCESS),
        FIRK_SUN_FLAG(CV_TSTOP_RETURN),
        FIRK_SUN_FLAG(CV_ROOT_RETURN),
        FIRK_SUN_FLAG(CV_TOO_MUCH_WORK),
        FIRK_SUN_FLAG(CV_TOO_MUCH_ACC),
        FIRK_SUN_FLAG(CV_ERR_FAILURE),
        FIRK_SUN_FLAG(CV_CONV_FAILURE),
        FIRK_SUN_FLAG(CV_LINIT_FAIL),
        FIRK_SUN_FLAG(CV_LSETUP_FAIL),
        FIRK_SUN_FLAG(CV_LSOLVE_FAIL),
        FIRK_SUN_FLAG(CV_RHSFUNC_FAIL),
        FIRK_SUN_FLAG(CV_FIRST_RHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_REPTD_RHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_UNREC_RHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_RTFUNC_FAIL),
        FIRK_SUN_FLAG(CV_NLS_INIT_FAIL),
        FIRK_SUN_FLAG(CV_NLS_SETUP_FAIL),
        FIRK_SUN_FLAG(CV_CONSTR_FAIL),
        FIRK_SUN_FLAG(CV_NLS_FAIL),
        FIRK_SUN_FLAG(CV_MEM_FAIL),
        FIRK_SUN_FLAG(CV_MEM_NULL),
        FIRK_SUN_FLAG(CV_ILL_INPUT),
        FIRK_SUN_FLAG(CV_NO_MALLOC),
        FIRK_SUN_FLAG(CV_BAD_K),
        FIRK_SUN_FLAG(CV_BAD_T),
        FIRK_SUN_FLAG(CV_BAD_DKY),
        FIRK_SUN_FLAG(CV_TOO_CLOSE),
        FIRK_SUN_FLAG(CV_VECTOROP_ERR),
        FIRK_SUN_FLAG(CV_PROJ_MEM_NULL),
        FIRK_SUN_FLAG(CV_PROJFUNC_FAIL),
        FIRK_SUN_FLAG(CV_REPTD_PROJFUNC_ERR),
        FIRK_SUN_FLAG(CV_NO_QUAD),
        FIRK_SUN_FLAG(CV_QRHSFUNC_FAIL),
        FIRK_SUN_FLAG(CV_FIRST_QRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_REPTD_QRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_UNREC_QRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_NO_SENS),
        FIRK_SUN_FLAG(CV_SRHSFUNC_FAIL),
        FIRK_SUN_FLAG(CV_FIRST_SRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_REPTD_SRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_UNREC_SRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_BAD_IS),
        FIRK_SUN_FLAG(CV_NO_QUADSENS),
        FIRK_SUN_FLAG(CV_QSRHSFUNC_FAIL),
        FIRK_SUN_FLAG(CV_FIRST_QSRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_REPTD_QSRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_UNREC_QSRHSFUNC_ERR),
        FIRK_SUN_FLAG(CV_NO_ADJ),
        FIRK_SUN_FLAG(CV_NO_FWD),
        FIRK_SUN_FLAG(CV_NO_BCK),
        FIRK_SUN_FLAG(CV_BAD_TB0),
        FIRK_SUN_FLAG(CV_REIFWD_FAIL),
        FIRK_SUN_FLAG(CV_FWD_FAIL),
        FIRK_SUN_FLAG(CV_GETY_BADT),
    };

    return firk_sun_flag_name(names, sizeof names / sizeof *names, flag);
}

char *CVDiagGetReturnFlagName(long int flag)
{
    static const firk_sun_flag names[] = {
        FIRK_SUN_FLAG(CVDIAG_SUCCESS),         FIRK_SUN_FLAG(CVDIAG_MEM_NULL),
        FIRK_SUN_FLAG(CVDIAG_LMEM_NULL),       FIRK_SUN_FLAG(CVDIAG_ILL_INPUT),
        FIRK_SUN_FLAG(CVDIAG_MEM_FAIL),        FIRK_SUN_FLAG(CVDIAG_INV_FAIL),
        FIRK_SUN_FLAG(CVDIAG_RHSFUNC_UNRECVR), FIRK_SUN_FLAG(CVDIAG_RHSFUNC_RECVR),
    };

    return firk_sun_flag_name(names, sizeof names / sizeof *names, flag);
}
