/*
 * Preloaded in front of either library, this writes what CVode or IDASolve returns to the file
 * $TRACE.RANK. If TIGHT is set, it first tightens the example's tolerances, by no more than that
 * factor.
 */
#define _GNU_SOURCE

#include "trace.h"

#ifdef FOR_IDA
#include <ida/ida.h>
#define API(name) IDA##name
typedef IDAResFn function_fn;
typedef IDAEwtFn weights_fn;
#else
#include <cvode/cvode.h>
#define API(name) CVode##name
typedef CVRhsFn function_fn;
typedef CVEwtFn weights_fn;
#endif

#include <dlfcn.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double tightest_factor = 1e-4, tightest_rtol = 1e-13;

/* The examples use one handle at a time. */
static struct {
    FILE *file;
    long run, rhs_evals;
    double rtol, atol, factor, seconds;
    N_Vector atol_vector;
    function_fn rhs;
    weights_fn weights;
} seen;

static void (*next(const char *name))(void)
{
    void *symbol = dlsym(RTLD_NEXT, name);
    void (*function)(void) = NULL;

    memcpy(&function, &symbol, sizeof function);
    return function;
}

#define NAME_OF(name) QUOTED(name)
#define QUOTED(name) #name
#define NEXT(name) ((__typeof__(&(name)))next(NAME_OF(name)))

static void begin_run(void)
{
    seen.run++;
    seen.rhs_evals = 0;
    seen.seconds = 0;
}

static void note_tolerances(double rtol, double atol, weights_fn weights)
{
    const char *tight = getenv("TIGHT");

    seen.rtol = rtol;
    seen.atol = atol;
    seen.weights = weights;
    seen.atol_vector = NULL;
    seen.factor = 1;
    if (tight)
        seen.factor = fmin(1, fmax(fmax(tightest_factor, strtod(tight, NULL)),
                                   rtol > 0 ? tightest_rtol / rtol : 0));
}

int API(SStolerances)(void *handle, sunrealtype reltol, sunrealtype abstol)
{
    note_tolerances(reltol, abstol, NULL);
    return NEXT(API(SStolerances))(handle, reltol * seen.factor, abstol * seen.factor);
}

int API(SVtolerances)(void *handle, sunrealtype reltol, N_Vector abstol)
{
    N_Vector scaled = N_VClone(abstol);

    note_tolerances(reltol, 0, NULL);
    seen.atol_vector = N_VClone(abstol); /* an example may destroy its own */
    N_VScale(1, abstol, seen.atol_vector);
    N_VScale(seen.factor, abstol, scaled);

    const int flag = NEXT(API(SVtolerances))(handle, reltol * seen.factor, scaled);

    N_VDestroy(scaled);
    return flag;
}

static int tight_weights(N_Vector y, N_Vector weights, void *user_data)
{
    const int flag = seen.weights(y, weights, user_data);

    N_VScale(1 / seen.factor, weights, weights);
    return flag;
}

int API(WFtolerances)(void *handle, weights_fn efun)
{
    note_tolerances(0, 0, efun);
    return NEXT(API(WFtolerances))(handle, tight_weights);
}

static void own_weights(void *handle, N_Vector y, N_Vector weights)
{
    void *user_data = NULL;

    if (seen.weights) {
        API(GetUserData)(handle, &user_data);
        seen.weights(y, weights, user_data);
        return;
    }
    N_VAbs(y, weights);
    N_VScale(seen.rtol, weights, weights);
    N_VAddConst(weights, seen.atol, weights);
    if (seen.atol_vector)
        N_VLinearSum(1, weights, 1, seen.atol_vector, weights);
    N_VInv(weights, weights);
}

static void open_trace(void)
{
    const char *rank = getenv("OMPI_COMM_WORLD_RANK");
    char name[200];

    rank = rank ? rank : getenv("PMI_RANK");
    snprintf(name, sizeof name, "%s.%s", getenv("TRACE"), rank ? rank : "0");
    seen.file = fopen(name, "wb");
}

static void record(void *handle, int flag, double t, N_Vector y)
{
    trace_entry entry = {.run = seen.run, .flag = flag, .rhs_evals = seen.rhs_evals, .t = t};
    sunindextype bytes = 0;
    Dl_info library;

    entry.seconds = seen.seconds;
    entry.tightening = seen.factor;
    entry.by_firk = dladdr(dlsym(RTLD_NEXT, NAME_OF(API(Create))), &library) &&
                    strstr(library.dli_fname, "libfirk_") != NULL;
    API(GetNumSteps)(handle, &entry.steps);
    API(GetNumLinSolvSetups)(handle, &entry.setups);
    N_VBufSize(y, &bytes);
    entry.size = (long)bytes / (long)sizeof(double);

    N_Vector weights = N_VClone(y);
    double *values = calloc(2, (size_t)bytes);

    if (!seen.file)
        open_trace();
    if (!values || !seen.file)
        abort();
    own_weights(handle, y, weights);
    N_VBufPack(y, values);
    N_VBufPack(weights, values + entry.size);
    fwrite(&entry, sizeof entry, 1, seen.file);
    fwrite(values, (size_t)bytes, 2, seen.file);
    fflush(seen.file);
    free(values);
    N_VDestroy(weights);
}

static clock_t begin_call(void *handle)
{
    if (seen.factor < 1) {
        API(SetMaxNumSteps)(handle, -1);
        API(SetMaxErrTestFails)(handle, 100);
    }
    return clock();
}

static int end_call(void *handle, clock_t before, int flag, bool is_normal, double t, N_Vector y)
{
    seen.seconds += (double)(clock() - before) / CLOCKS_PER_SEC;
    if (is_normal || flag != 0)
        record(handle, flag, t, y);
    return flag;
}

#ifdef FOR_IDA

static int counted_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *user_data)
{
    seen.rhs_evals++;
    return seen.rhs(t, y, yp, r, user_data);
}

int IDAInit(void *ida_mem, IDAResFn res, sunrealtype t0, N_Vector yy0, N_Vector yp0)
{
    begin_run();
    seen.rhs = res;
    return NEXT(IDAInit)(ida_mem, counted_residual, t0, yy0, yp0);
}

int IDAReInit(void *ida_mem, sunrealtype t0, N_Vector yy0, N_Vector yp0)
{
    begin_run();
    return NEXT(IDAReInit)(ida_mem, t0, yy0, yp0);
}

int IDASolve(void *ida_mem, sunrealtype tout, sunrealtype *tret, N_Vector yret, N_Vector ypret,
             int itask)
{
    __typeof__(&IDASolve) integrate = NEXT(IDASolve);
    const clock_t before = begin_call(ida_mem);
    const int flag = integrate(ida_mem, tout, tret, yret, ypret, itask);

    return end_call(ida_mem, before, flag, itask == IDA_NORMAL, *tret, yret);
}

#else

static int counted_rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    seen.rhs_evals++;
    return seen.rhs(t, y, ydot, user_data);
}

int CVodeInit(void *cvode_mem, CVRhsFn f, sunrealtype t0, N_Vector y0)
{
    begin_run();
    seen.rhs = f;
    return NEXT(CVodeInit)(cvode_mem, counted_rhs, t0, y0);
}

int CVodeReInit(void *cvode_mem, sunrealtype t0, N_Vector y0)
{
    begin_run();
    return NEXT(CVodeReInit)(cvode_mem, t0, y0);
}

int CVode(void *cvode_mem, sunrealtype tout, N_Vector yout, sunrealtype *tret, int itask)
{
    __typeof__(&CVode) integrate = NEXT(CVode);
    const clock_t before = begin_call(cvode_mem);
    const int flag = integrate(cvode_mem, tout, yout, tret, itask);

    return end_call(cvode_mem, before, flag, itask == CV_NORMAL, *tret, yout);
}

#endif
