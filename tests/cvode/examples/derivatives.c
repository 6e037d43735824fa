/*
 * Preloaded in front of either library, this writes each solution, sensitivity, quadrature and
 * adjoint that a CVODES program is given to the file $TRACE.RANK, one vector to a line. If TIGHT is
 * set, it first tightens all tolerances by that factor.
 */
#define _GNU_SOURCE

#include <cvodes/cvodes.h>

#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double tightest_rtol = 1e-12;

static struct {
    FILE *file;
    int depth; /* CVODES calls its own functions through here too */
    int count; /* of the sensitivities */
    double rtol, factor;
    CVEwtFn weights;
} seen = {.factor = 1};

static void (*next(const char *name))(void)
{
    void *symbol = dlsym(RTLD_NEXT, name);
    void (*function)(void) = NULL;

    memcpy(&function, &symbol, sizeof function);
    return function;
}

/* Declares `flag`, the result of the library's own function. */
#define CALL(name, ...)                                                                            \
    seen.depth++;                                                                                  \
    const int flag = ((__typeof__(&(name)))next(#name))(__VA_ARGS__);                              \
    seen.depth--

static void open_trace(void)
{
    const char *rank = getenv("OMPI_COMM_WORLD_RANK");
    char name[200];
    Dl_info library;

    rank = rank ? rank : getenv("PMI_RANK");
    snprintf(name, sizeof name, "%s.%s", getenv("TRACE"), rank ? rank : "0");
    seen.file = fopen(name, "w");
    if (!seen.file || !dladdr(dlsym(RTLD_NEXT, "CVodeB"), &library))
        abort();
    fprintf(seen.file, "library %s\n", strstr(library.dli_fname, "libfirk") ? "firk" : "cvodes");
}

/* A line holds the name of the quantity, its rtol, the tightening, and the numbers. */
static int record(int flag, const char *name, int index, N_Vector v)
{
    sunindextype bytes = 0;

    if (seen.depth > 0)
        return flag;
    if (!seen.file)
        open_trace();
    N_VBufSize(v, &bytes);

    double *values = malloc((size_t)bytes);
    if (!values)
        abort();
    N_VBufPack(v, values);
    fprintf(seen.file, "%s%d %g %g", flag < 0 ? "failure" : name, index, seen.rtol, seen.factor);
    for (size_t i = 0; i < (size_t)bytes / sizeof *values; i++)
        fprintf(seen.file, " %.17g", values[i]);
    fputc('\n', seen.file);
    fflush(seen.file);
    free(values);
    return flag;
}

/* The factor for a tolerance that the program itself sets. */
static double tighten(double rtol)
{
    if (seen.depth > 0)
        return 1;
    seen.rtol = fmax(seen.rtol, rtol);
    if (getenv("TIGHT"))
        seen.factor =
            fmin(1, fmax(strtod(getenv("TIGHT"), NULL), rtol > 0 ? tightest_rtol / rtol : 0));
    return seen.factor;
}

int CVodeSStolerances(void *cvode_mem, sunrealtype reltol, sunrealtype abstol)
{
    const double factor = tighten(reltol);

    CALL(CVodeSStolerances, cvode_mem, reltol * factor, abstol * factor);
    return flag;
}

int CVodeSVtolerances(void *cvode_mem, sunrealtype reltol, N_Vector abstol)
{
    const double factor = tighten(reltol);
    N_Vector scaled = N_VClone(abstol);

    N_VScale(factor, abstol, scaled);
    CALL(CVodeSVtolerances, cvode_mem, reltol * factor, scaled);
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
    tighten(0);
    seen.weights = efun;
    CALL(CVodeWFtolerances, cvode_mem, tight_weights);
    return flag;
}

int CVodeQuadSStolerances(void *cvode_mem, sunrealtype reltolQ, sunrealtype abstolQ)
{
    const double factor = tighten(reltolQ);

    CALL(CVodeQuadSStolerances, cvode_mem, reltolQ * factor, abstolQ * factor);
    return flag;
}

int CVodeSStolerancesB(void *cvode_mem, int which, sunrealtype reltolB, sunrealtype abstolB)
{
    const double factor = tighten(reltolB);

    CALL(CVodeSStolerancesB, cvode_mem, which, reltolB * factor, abstolB * factor);
    if (getenv("TIGHT"))
        CVodeSetMaxErrTestFails(CVodeGetAdjCVodeBmem(cvode_mem, which), 100);
    return flag;
}

int CVodeQuadSStolerancesB(void *cvode_mem, int which, sunrealtype reltolQB, sunrealtype abstolQB)
{
    const double factor = tighten(reltolQB);

    CALL(CVodeQuadSStolerancesB, cvode_mem, which, reltolQB * factor, abstolQB * factor);
    return flag;
}

int CVodeSensInit(void *cvode_mem, int Ns, int ism, CVSensRhsFn fS, N_Vector *yS0)
{
    seen.count = Ns;
    CALL(CVodeSensInit, cvode_mem, Ns, ism, fS, yS0);
    return flag;
}

int CVodeSensInit1(void *cvode_mem, int Ns, int ism, CVSensRhs1Fn fS1, N_Vector *yS0)
{
    seen.count = Ns;
    CALL(CVodeSensInit1, cvode_mem, Ns, ism, fS1, yS0);
    return flag;
}

static void allow_more(void *cvode_mem)
{
    if (!getenv("TIGHT"))
        return;
    CVodeSetMaxNumSteps(cvode_mem, 1000000);
    CVodeSetMaxErrTestFails(cvode_mem, 100);
}

/* CVODES 6.4 crashes in cvsHessian_ASA_FSA if it has to use a checkpoint. */
int CVodeAdjInit(void *cvode_mem, long int steps, int interp)
{
    CALL(CVodeAdjInit, cvode_mem, getenv("TIGHT") ? 10 * steps : steps, interp);
    return flag;
}

int CVode(void *cvode_mem, sunrealtype tout, N_Vector yout, sunrealtype *tret, int itask)
{
    allow_more(cvode_mem);
    CALL(CVode, cvode_mem, tout, yout, tret, itask);
    return itask == CV_NORMAL || flag < 0 ? record(flag, "state", 0, yout) : flag;
}

int CVodeF(void *cvode_mem, sunrealtype tout, N_Vector yout, sunrealtype *tret, int itask,
           int *ncheckPtr)
{
    allow_more(cvode_mem);
    CALL(CVodeF, cvode_mem, tout, yout, tret, itask, ncheckPtr);
    return itask == CV_NORMAL || flag < 0 ? record(flag, "state", 0, yout) : flag;
}

int CVodeB(void *cvode_mem, sunrealtype tBout, int itaskB)
{
    CALL(CVodeB, cvode_mem, tBout, itaskB);
    return flag;
}

int CVodeGetQuad(void *cvode_mem, sunrealtype *tret, N_Vector yQout)
{
    CALL(CVodeGetQuad, cvode_mem, tret, yQout);
    return record(flag, "quadrature", 0, yQout);
}

int CVodeGetSens(void *cvode_mem, sunrealtype *tret, N_Vector *ySout)
{
    CALL(CVodeGetSens, cvode_mem, tret, ySout);
    for (int k = 0; k < seen.count; k++)
        record(flag, "sensitivity", k, ySout[k]);
    return flag;
}

int CVodeGetQuadSens(void *cvode_mem, sunrealtype *tret, N_Vector *yQSout)
{
    CALL(CVodeGetQuadSens, cvode_mem, tret, yQSout);
    for (int k = 0; k < seen.count; k++)
        record(flag, "quadrature-sensitivity", k, yQSout[k]);
    return flag;
}

int CVodeGetB(void *cvode_mem, int which, sunrealtype *tBret, N_Vector yB)
{
    CALL(CVodeGetB, cvode_mem, which, tBret, yB);
    return record(flag, "adjoint", which, yB);
}

int CVodeGetQuadB(void *cvode_mem, int which, sunrealtype *tBret, N_Vector qB)
{
    CALL(CVodeGetQuadB, cvode_mem, which, tBret, qB);
    return record(flag, "adjoint-quadrature", which, qB);
}
