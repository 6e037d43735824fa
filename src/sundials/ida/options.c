/* IDASetOptions, which calls setters by the names on a command line. */
#include "package.h"

#if FIRK_SUNDIALS_SINCE(7, 5, 0)

#include "common/arguments.h"

static const firk_sun_option setters[] = {
    {"scalar_tolerances", .pair = IDASStolerances},
    {"stop_time", .real = IDASetStopTime},
    {"clear_stop_time", .action = IDAClearStopTime},
    {"init_step", .real = IDASetInitStep},
    {"min_step", .real = IDASetMinStep},
    {"max_step", .real = IDASetMaxStep},
    {"max_num_steps", .count = IDASetMaxNumSteps},
    {"max_order", .integer = IDASetMaxOrd},
    {"max_conv_fails", .integer = IDASetMaxConvFails},
    {"max_err_test_fails", .integer = IDASetMaxErrTestFails},
    {"suppress_alg", .integer = IDASetSuppressAlg},
    {"quad_scalar_tolerances", .pair = IDAQuadSStolerances},
    {"quad_err_con", .integer = IDASetQuadErrCon},
    {"sens_err_con", .integer = IDASetSensErrCon},
    {"quad_sens_err_con", .integer = IDASetQuadSensErrCon},
    {"adj_no_sensi", .action = IDAAdjSetNoSensi},
    {"sens_max_nonlin_iters", .integer = IDASetSensMaxNonlinIters},

    /* These setters check their argument, and firk has no use for it: see ignored.c. */
    {"no_inactive_root_warn", .action = IDASetNoInactiveRootWarn},
    {"eta_fixed_step_bounds", .pair = IDASetEtaFixedStepBounds},
    {"nonlin_conv_coef_ic", .real = IDASetNonlinConvCoefIC},
    {"step_tolerance_ic", .real = IDASetStepToleranceIC},
    {"delta_cj_lsetup", .real = IDASetDeltaCjLSetup},
    {"eta_min", .real = IDASetEtaMin},
    {"eta_max", .real = IDASetEtaMax},
    {"eta_low", .real = IDASetEtaLow},
    {"eta_min_err_fail", .real = IDASetEtaMinErrFail},
    {"eta_conv_fail", .real = IDASetEtaConvFail},
    {"nonlin_conv_coef", .real = IDASetNonlinConvCoef},
    {"eps_lin", .real = IDASetEpsLin},
    {"ls_norm_factor", .real = IDASetLSNormFactor},
    {"increment_factor", .real = IDASetIncrementFactor},
    {"max_num_steps_ic", .integer = IDASetMaxNumStepsIC},
    {"max_num_jacs_ic", .integer = IDASetMaxNumJacsIC},
    {"max_num_iters_ic", .integer = IDASetMaxNumItersIC},
    {"line_search_off_ic", .integer = IDASetLineSearchOffIC},
    {"max_backs_ic", .integer = IDASetMaxBacksIC},
    {"max_nonlin_iters", .integer = IDASetMaxNonlinIters},
    {"linear_solution_scaling", .integer = IDASetLinearSolutionScaling},
#if FIRK_SUNDIALS_SINCE(7, 6, 0)
    {"max_num_constraint_fails", .integer = IDASetMaxNumConstraintFails},
#endif
    {0}};

int IDASetOptions(void *ida_mem, const char *idaid, const char *file_name, int argc, char *argv[])
{
    static const firk_sun_options options = {.module = MODULE,
                                             .function = "IDASetOptions",
                                             .ill_input = IDA_ILL_INPUT,
                                             .prefixes = {"ida", "idas"},
                                             .table = setters,
                                             .refusal = firk_sun_indexed_key};
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    return firk_sun_set_options(&options, mem, mem->context, idaid, file_name, argc, argv);
}

#endif
