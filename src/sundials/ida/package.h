/* What an IDA handle points to, and how common/package knows IDA. */
#ifndef FIRK_SUNDIALS_IDA_PACKAGE_H
#define FIRK_SUNDIALS_IDA_PACKAGE_H

#include "common/package/state.h"

#include <firk/implicit.h>

#include <idas/idas.h>
#include <idas/idas_bbdpre.h>
#if SUNDIALS_VERSION_MAJOR < 7
#include <idas/idas_direct.h>
#include <idas/idas_spils.h>
#endif

/* The order for which IDA programs have made room. */
enum {
    IDA_MAX_ORDER = 5
};

/* What IDASetLinearSolver attached; that call starts it afresh. */
typedef struct {
    SUNLinearSolver solver; /* borrowed */
    SUNMatrix matrix;       /* borrowed */
    SUNMatrix lent;         /* owned; the copy that IDAGetJac gives */
    IDALsJacFn jacobian;
    IDALsJacTimesSetupFn jtimes_setup;
    IDALsJacTimesVecFn jtimes;
    IDAResFn jtimes_rhs;
    IDALsPrecSetupFn prec_setup;
    IDALsPrecSolveFn prec_solve;
    sun_banded *banded; /* owned; replaces the two callbacks above */
    sun_gmres gmres;
    int sides;         /* on which an SPGMR preconditioned when firk was given it */
    bool served;       /* firk's own back end stands in for the solver */
    int jacobian_flag; /* the IDALS flag for the latest return of `jacobian` */
    double cj;         /* of the latest call of `jacobian` or of a set-up */
    N_Vector y, yp;    /* borrowed during a set-up of `banded`: its point */
} sun_linear;

typedef struct {
    IDASensResFn residual; /* or NULL for differences */
    void *data;            /* the user data as they were at IDASensInit */
    int mode;
    double *p; /* which outlives IDASensFree */
    firk_sun_parameters parameters;
    N_Vector *work, *slopes, *current; /* the last is made when first needed */
} sun_sensitivity;

typedef struct {
    IDAQuadRhsFn integrand;
    IDAQuadSensRhsFn sensitivities;
    void *data;     /* the user data as they were at IDAQuadSensInit */
    N_Vector *work; /* two like the quadrature, for that callback */
} ida_quadrature;

typedef struct {
    SUN_SHARED_FIELDS(sun_linear, IDARootFn);
    IDAResFn residual;
    N_Vector id;     /* or NULL */
    bool suppresses; /* the algebraic variables, in the error test */
    bool retraces;   /* it is a backward problem, whose steps end with the record */
    bool is_lent;    /* the forward values of the backward problems are the program's own */
    N_Vector slope;  /* like `state`, for y' */
    N_Vector taylor[IDA_MAX_ORDER + 1]; /* see pieces.c; made when first needed */

    sun_sensitivity sensitivity;
    ida_quadrature quadrature;
    N_Vector recalled_slope, *recalled_slopes; /* beside adjoint.y and adjoint.s */
} sun_memory;

typedef IDAResFn sun_rhs_fn;
typedef IDARootFn sun_root_fn;
typedef IDABBDLocalFn sun_local_fn;
typedef IDABBDCommFn sun_exchange_fn;
typedef IDAQuadRhsFn sun_integrand_fn;
typedef IDAQuadSensRhsFn sun_quadrature_sensitivity_fn;
typedef IDAadjCheckPointRec sun_checkpoint;
#define SENSITIVITY_CALLS IDAGetSensNumResEvals
#define DIFFERENCE_CALLS IDAGetNumResEvalsSens
#define FORWARD_NAME "IDASolveF"
#define BACKWARD_NAME "IDASolveB"
#define API(name) IDA##name
#define TYPE(name) IDA##name
#define SET_JTIMES_RHS(suffix) IDASetJacTimesResFn##suffix
#define BBD(name) IDABBDPrec##name
#define FLAG(name) IDA_##name
#define LS_FLAG(name) IDALS_##name
#define INTERNAL(name) firk_ida_##name
#define PREFIX "IDA"
#define FLAG_PREFIX "IDA_"
#define MODULE "IDA"
#define LINEAR_MODULE "IDALS"
#define SOLVE_NAME "IDASolve"
#define FUNCTION_NAME "the residual"
#define DIFFERENCE_LABEL                                                                           \
    (FIRK_SUNDIALS_SINCE(7, 3, 0) ? "LS residual fn evals" : "LS residual evals")
#define FUNCTION_FAILED IDA_RES_FAIL
#ifdef IDA_TOO_CLOSE
#define TOO_CLOSE IDA_TOO_CLOSE
#else
#define TOO_CLOSE IDA_ILL_INPUT
#endif
#define IS_IMPLICIT true

static inline bool sun_has_linear(const sun_linear *linear)
{
    return linear->solver != NULL;
}

static inline bool sun_needs_own_solver(const sun_linear *linear)
{
    (void)linear;
    return false;
}

#include "common/package/handle.h"

/* IDA exports this, and declares it only privately. */
FIRK_API int IDAGetSolution(void *ida_mem, sunrealtype t, N_Vector yret, N_Vector ypret);

/* The program's F, as the solver calls it; data is the handle. */
int firk_ida_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data);

/* IDA has just called F at the point of a Jacobian or a set-up, and programs leave data there. */
int firk_ida_prime(sun_memory *mem, double t, N_Vector y, N_Vector yp, N_Vector scratch);

/* IDABBDPrec, with firk's signatures; data is the handle. */
int firk_ida_banded_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data);
int firk_ida_banded_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b, N_Vector z,
                          double cj, double delta, void *data);

#endif
