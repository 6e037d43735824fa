/*
 * What a CVODE handle points to. CVODE takes settings before it has a state and in any order, so
 * the setters only record them, and CVode passes on those that changed.
 */
#ifndef FIRK_SUNDIALS_CVODE_MEMORY_H
#define FIRK_SUNDIALS_CVODE_MEMORY_H

#include "common/package/state.h"

#include <cvodes/cvodes.h>
#include <cvodes/cvodes_bbdpre.h>
#if SUNDIALS_VERSION_MAJOR < 7
#include <cvodes/cvodes_direct.h>
#include <cvodes/cvodes_spils.h>
#endif

/* CVODES numbers the flags of projections otherwise. The drop-in keeps to CVODE's numbers. */
#undef CV_PROJ_MEM_NULL
#undef CV_PROJFUNC_FAIL
#undef CV_REPTD_PROJFUNC_ERR
#define CV_PROJ_MEM_NULL (-29)
#define CV_PROJFUNC_FAIL (-30)
#define CV_REPTD_PROJFUNC_ERR (-31)

/* The one function of CVODE that CVODES lacks. */
FIRK_API int CVodeSetUseIntegratorFusedKernels(void *cvode_mem, sunbooleantype onoff);

typedef struct cv_linsys cv_linsys;

/* What CVodeSetLinearSolver or CVDiag attached; either call starts it afresh. */
typedef struct {
    bool diagonal;
    SUNLinearSolver solver; /* borrowed */
    SUNMatrix matrix;       /* borrowed */
    SUNMatrix lent;         /* owned; the copy of J that CVodeGetJac gives */
    CVLsJacFn jacobian;
    CVLsLinSysFn system;
    CVLsJacTimesSetupFn jtimes_setup;
    CVLsJacTimesVecFn jtimes;
    CVRhsFn jtimes_rhs;
    CVLsPrecSetupFn prec_setup;
    CVLsPrecSolveFn prec_solve;
    sun_banded *banded; /* owned; replaces the two callbacks above */
    sun_gmres gmres;
    int sides;         /* on which an SPGMR preconditioned when firk was given it */
    bool served;       /* firk's own back end stands in for the solver */
    int jacobian_flag; /* the CVLS flag for the latest return of `jacobian` or `system` */
} cv_linear;

typedef struct {
    CVSensRhsFn all; /* at most one of the two callbacks is set */
    CVSensRhs1Fn one;
    bool by_index; /* made by CVodeSensInit1 */
    void *data;    /* the user data as they were then */
    int mode;
    double *p; /* which outlives CVodeSensFree, as in CVODES */
    firk_sun_parameters parameters;
    N_Vector *work, *current; /* the second is made when first needed */
} cv_sensitivity;

typedef struct {
    CVQuadRhsFn integrand;
    CVQuadSensRhsFn sensitivities;
    void *data;     /* the user data as they were at CVodeQuadSensInit */
    N_Vector *work; /* two like the quadrature, for that callback */
} cv_quadrature;

typedef struct {
    SUN_SHARED_FIELDS(cv_linear, CVRootFn);
    int lmm;
    CVRhsFn rhs;

    CVProjFn project;
    long projection_period;
    double projection_tolerance;
    CVMonitorFn monitor;
    long monitor_period;

    bool fixed_point, needs_no_linear_solver; /* of the program's nonlinear solver */
    cv_linsys *linsys;                        /* kept while the solver may hold it */
    N_Vector zero, diagonal;                  /* made when first needed */

    cv_sensitivity sensitivity;
    cv_quadrature quadrature;
} cv_memory;

/* How common/package knows CVODE. */
typedef cv_memory sun_memory;
typedef cv_linear sun_linear;
typedef CVRhsFn sun_rhs_fn;
typedef CVRootFn sun_root_fn;
typedef CVLocalFn sun_local_fn;
typedef CVCommFn sun_exchange_fn;
typedef cv_sensitivity sun_sensitivity;
typedef CVQuadRhsFn sun_integrand_fn;
typedef CVQuadSensRhsFn sun_quadrature_sensitivity_fn;
typedef CVadjCheckPointRec sun_checkpoint;
#define SENSITIVITY_CALLS CVodeGetSensNumRhsEvals
#define DIFFERENCE_CALLS CVodeGetNumRhsEvalsSens
#define FORWARD_NAME "CVodeF"
#define BACKWARD_NAME "CVodeB"
#define API(name) CVode##name
#define TYPE(name) CV##name
#define SET_JTIMES_RHS(suffix) CVodeSetJacTimesRhsFn##suffix
#define BBD(name) CVBBDPrec##name
#define FLAG(name) CV_##name
#define LS_FLAG(name) CVLS_##name
#define INTERNAL(name) firk_cv_##name
#define PREFIX "CVode"
#define FLAG_PREFIX "CV_"
#define MODULE "CVODE"
#define LINEAR_MODULE "CVLS"
#define SOLVE_NAME "CVode"
#define FUNCTION_NAME "the right-hand side"
#define DIFFERENCE_LABEL "LS RHS fn evals"
#define FUNCTION_FAILED CV_RHSFUNC_FAIL
#define TOO_CLOSE CV_TOO_CLOSE
#define IS_IMPLICIT false

static inline bool sun_has_linear(const cv_linear *linear)
{
    return linear->solver || linear->diagonal;
}

static inline bool sun_needs_own_solver(const cv_linear *linear)
{
    return linear->system != NULL;
}

#include "common/package/handle.h"

static inline int cv_need_projection(const cv_memory *mem, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    return mem->project
               ? CV_SUCCESS
               : sun_fail(mem, CV_PROJ_MEM_NULL, function, "CVodeSetProjFn has not been called");
}

/* The program's f, as the solver calls it; data is the handle. */
int firk_cv_rhs(double t, N_Vector y, N_Vector ydot, void *data);

/*
 * CVODE promises that f has just been called at (t, y) when a Jacobian or a set-up is, and programs
 * leave data for those in f. This makes that call, and returns its flag.
 */
int firk_cv_prime(cv_memory *mem, double t, N_Vector y, N_Vector scratch);

/* Preconditioners with firk's signatures; data is the handle. */
int firk_cv_banded_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                         sunbooleantype *jcur, double gamma, void *data);
int firk_cv_banded_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                         double delta, int side, void *data);
int firk_cv_diagonal_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                           sunbooleantype *jcur, double gamma, void *data);
int firk_cv_diagonal_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                           double delta, int side, void *data);

/* What the solver is given for its linear algebra. */
typedef struct {
    SUNLinearSolver solver;
    SUNMatrix matrix;
    firk_jacobian_fn jacobian;
} cv_algebra;

/* The program's solver behind its CVLsLinSysFn, owned by the handle. False if there is no memory.
 */
bool firk_cv_linsys_wrap(cv_memory *mem, cv_algebra *algebra);
void firk_cv_linsys_destroy(cv_linsys *linsys);

#endif
