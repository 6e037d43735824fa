/* CVodeSetOptions, which calls setters by the names on a command line. */
#include "memory.h"

#if FIRK_SUNDIALS_SINCE(7, 5, 0)

#include "common/arguments.h"

static const firk_sun_option setters[] = {
    {"scalar_tolerances", .pair = CVodeSStolerances},
    {"stop_time", .real = CVodeSetStopTime},
    {"clear_stop_time", .action = CVodeClearStopTime},
    {"interpolate_stop_time", .integer = CVodeSetInterpolateStopTime},
    {"init_step", .real = CVodeSetInitStep},
    {"min_step", .real = CVodeSetMinStep},
    {"max_step", .real = CVodeSetMaxStep},
    {"max_num_steps", .count = CVodeSetMaxNumSteps},
    {"max_order", .integer = CVodeSetMaxOrd},
    {"max_conv_fails", .integer = CVodeSetMaxConvFails},
    {"max_err_test_fails", .integer = CVodeSetMaxErrTestFails},
    {"monitor_frequency", .count = CVodeSetMonitorFrequency},
    {"proj_frequency", .count = CVodeSetProjFrequency},
    {"eps_proj", .real = CVodeSetEpsProj},
    {"quad_scalar_tolerances", .pair = CVodeQuadSStolerances},
    {"quad_err_con", .integer = CVodeSetQuadErrCon},
    {"sens_err_con", .integer = CVodeSetSensErrCon},
    {"quad_sens_err_con", .integer = CVodeSetQuadSensErrCon},
    {"adj_no_sensi", .action = CVodeSetAdjNoSensi},

    /* These setters check their argument, and firk has no use for it: see ignored.c. */
    {"stab_lim_det", .integer = CVodeSetStabLimDet},
    {"eta_fixed_step_bounds", .pair = CVodeSetEtaFixedStepBounds},
    {"eta_max_first_step", .real = CVodeSetEtaMaxFirstStep},
    {"eta_max_early_step", .real = CVodeSetEtaMaxEarlyStep},
    {"num_steps_eta_max_early_step", .count = CVodeSetNumStepsEtaMaxEarlyStep},
    {"eta_max", .real = CVodeSetEtaMax},
    {"eta_min", .real = CVodeSetEtaMin},
    {"eta_min_err_fail", .real = CVodeSetEtaMinErrFail},
    {"eta_max_err_fail", .real = CVodeSetEtaMaxErrFail},
    {"num_fails_eta_max_err_fail", .integer = CVodeSetNumFailsEtaMaxErrFail},
    {"eta_conv_fail", .real = CVodeSetEtaConvFail},
    {"max_nonlin_iters", .integer = CVodeSetMaxNonlinIters},
    {"nonlin_conv_coef", .real = CVodeSetNonlinConvCoef},
    {"delta_gamma_max_lsetup", .real = CVodeSetDeltaGammaMaxLSetup},
    {"delta_gamma_max_bad_jac", .real = CVodeSetDeltaGammaMaxBadJac},
    {"linear_solution_scaling", .integer = CVodeSetLinearSolutionScaling},
    {"ls_norm_factor", .real = CVodeSetLSNormFactor},
    {"lsetup_frequency", .count = CVodeSetLSetupFrequency},
    {"jac_eval_frequency", .count = CVodeSetJacEvalFrequency},
    {"eps_lin", .real = CVodeSetEpsLin},
    {"proj_err_est", .integer = CVodeSetProjErrEst},
    {"max_num_proj_fails", .integer = CVodeSetMaxNumProjFails},
    {"proj_fail_eta", .real = CVodeSetProjFailEta},
    {"use_integrator_fused_kernels", .integer = CVodeSetUseIntegratorFusedKernels},
    {"sens_max_nonlin_iters", .integer = CVodeSetSensMaxNonlinIters},
    {"max_hnil_warns", .integer = CVodeSetMaxHnilWarns},
    {"no_inactive_root_warn", .action = CVodeSetNoInactiveRootWarn},
#if FIRK_SUNDIALS_SINCE(7, 6, 0)
    {"max_num_constraint_fails", .integer = CVodeSetMaxNumConstraintFails},
#endif
    {0}};

int CVodeSetOptions(void *cvode_mem, const char *cvid, const char *file_name, int argc,
                    char *argv[])
{
    static const firk_sun_options options = {.module = "CVODE",
                                             .function = "CVodeSetOptions",
                                             .ill_input = CV_ILL_INPUT,
                                             .prefixes = {"cvode", "cvodes"},
                                             .table = setters,
                                             .refusal = firk_sun_indexed_key};
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    return firk_sun_set_options(&options, mem, mem->context, cvid, file_name, argc, argv);
}

#endif
