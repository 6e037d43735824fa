/*
 * Preloaded in front of either library, this writes what CVode returns to the file $TRACE.RANK. If
 * TIGHT is set, it first tightens the example's tolerances.
 */
#define _GNU_SOURCE

#include "trace.h"

#include <cvode/cvode.h>

#include <dlfcn.h>
#include <math.h>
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
    CVRhsFn rhs;
    CVEwtFn weights;
} seen;

static void (*next(const char *name))(void)
{
    void *symbol = dlsym(RTLD_NEXT, name);
    void (*function)(void) = NULL;

    memcpy(&function, &symbol, sizeof function);
    return function;
}

#define NEXT(name) ((__typeof__(&(name)))next(#name))

static int counted_rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    seen.rhs_evals++;
    return seen.rhs(t, y, ydot, user_data);
}

static void begin_run(void)
{
    seen.run++;
    seen.rhs_evals = 0;
    seen.seconds = 0;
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

static void note_tolerances(double rtol, double atol, CVEwtFn weights)
{
    seen.rtol = rtol;
    seen.atol = atol;
    seen.weights = weights;
    seen.atol_vector = NULL;
    seen.factor = 1;
    if (getenv("TIGHT"))
        seen.factor = fmin(1, fmax(tightest_factor, rtol > 0 ? tightest_rtol / rtol : 0));
}

int CVodeSStolerances(void *cvode_mem, sunrealtype reltol, sunrealtype abstol)
{
    note_tolerances(reltol, abstol, NULL);
    return NEXT(CVodeSStolerances)(cvode_mem, reltol * seen.factor, abstol * seen.factor);
}

int CVodeSVtolerances(void *cvode_mem, sunrealtype reltol, N_Vector abstol)
{
    N_Vector scaled = N_VClone(abstol);

    note_tolerances(reltol, 0, NULL);
    seen.atol_vector = abstol;
    N_VScale(seen.factor, abstol, scaled);

    const int flag = NEXT(CVodeSVtolerances)(cvode_mem, reltol * seen.factor, scaled);

    N_VDestroy(scaled);
    return flag;
}

static int tight_weights(N_Vector y, N_Vector weights, void *user_data)
{
    const int flag = seen.weights(y, weights, user_data);

    N_VScale(1 / seen.factor, weights, weights);
    return flag;
}

int CVodeWFtolerances(void *cvode_mem, CVEwtFn efun)
{
    note_tolerances(0, 0, efun);
    return NEXT(CVodeWFtolerances)(cvode_mem, tight_weights);
}

static void own_weights(void *cvode_mem, N_Vector y, N_Vector weights)
{
    void *user_data = NULL;

    if (seen.weights) {
        CVodeGetUserData(cvode_mem, &user_data);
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

static void record(void *cvode_mem, int flag, double t, N_Vector y)
{
    trace_entry entry = {.run = seen.run, .flag = flag, .rhs_evals = seen.rhs_evals, .t = t};
    sunindextype bytes = 0;
    Dl_info library;

    entry.seconds = seen.seconds;
    entry.tightening = seen.factor;
    entry.by_firk = dladdr(dlsym(RTLD_NEXT, "CVode"), &library) &&
                    strstr(library.dli_fname, "libfirk_cvode") != NULL;
    CVodeGetNumSteps(cvode_mem, &entry.steps);
    CVodeGetNumLinSolvSetups(cvode_mem, &entry.setups);
    N_VBufSize(y, &bytes);
    entry.size = (long)bytes / (long)sizeof(double);

    N_Vector weights = N_VClone(y);
    double *values = calloc(2, (size_t)bytes);

    if (!seen.file)
        open_trace();
    if (!values || !seen.file)
        abort();
    own_weights(cvode_mem, y, weights);
    N_VBufPack(y, values);
    N_VBufPack(weights, values + entry.size);
    fwrite(&entry, sizeof entry, 1, seen.file);
    fwrite(values, (size_t)bytes, 2, seen.file);
    fflush(seen.file);
    free(values);
    N_VDestroy(weights);
}

int CVode(void *cvode_mem, sunrealtype tout, N_Vector yout, sunrealtype *tret, int itask)
{
    if (seen.factor < 1) {
        CVodeSetMaxNumSteps(cvode_mem, -1);
        CVodeSetMaxErrTestFails(cvode_mem, 100);
    }

    __typeof__(&CVode) integrate = NEXT(CVode);
    const clock_t before = clock();
    const int flag = integrate(cvode_mem, tout, yout, tret, itask);

    seen.seconds += (double)(clock() - before) / CLOCKS_PER_SEC;
    if (itask == CV_NORMAL || flag != CV_SUCCESS)
        record(cvode_mem, flag, *tret, yout);
    return flag;
}
