#include <firk/status.h>

const char *firk_status_name(firk_status status)
{
    switch (status) {
    case FIRK_OK:
        return "ok";
    case FIRK_STOP_TIME:
        return "stop_time";
    case FIRK_ROOT:
        return "root";
    case FIRK_INTERRUPTED:
        return "interrupted";
    case FIRK_ERR_ARGUMENT:
        return "argument";
    case FIRK_ERR_UNSUPPORTED:
        return "unsupported";
    case FIRK_ERR_MEMORY:
        return "memory";
    case FIRK_ERR_MAX_STEPS:
        return "max_steps";
    case FIRK_ERR_TOLERANCE:
        return "tolerance";
    case FIRK_ERR_ACCURACY:
        return "accuracy";
    case FIRK_ERR_CONVERGENCE:
        return "convergence";
    case FIRK_ERR_RHS:
        return "rhs";
    case FIRK_ERR_RHS_REPEATED:
        return "rhs_repeated";
    case FIRK_ERR_NOT_FINITE:
        return "not_finite";
    case FIRK_ERR_JACOBIAN:
        return "jacobian";
    case FIRK_ERR_SINGULAR:
        return "singular";
    case FIRK_ERR_LINEAR_SETUP:
        return "linear_setup";
    case FIRK_ERR_LINEAR_SOLVE:
        return "linear_solve";
    case FIRK_ERR_MASS:
        return "mass";
    case FIRK_ERR_INCONSISTENT:
        return "inconsistent";
    case FIRK_ERR_ROOT_FUNCTION:
        return "root_function";
    case FIRK_ERR_CONSTRAINT:
        return "constraint";
    case FIRK_ERR_PROJECTION:
        return "projection";
    case FIRK_ERR_WEIGHTS:
        return "weights";
    case FIRK_ERR_MONITOR:
        return "monitor";
    }
    return "unknown";
}

const char *firk_version(void)
{
    return FIRK_VERSION;
}
