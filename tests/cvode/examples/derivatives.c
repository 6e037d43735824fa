/*
 * Preloaded in front of either library, this writes each solution, sensitivity, quadrature and
 * adjoint that a CVODES or IDAS program is given to the file $TRACE.RANK, one vector to a line. If
 * TIGHT is set, it first tightens all tolerances by that factor.
 */
#define _GNU_SOURCE

#ifdef FOR_IDA
#include <idas/idas.h>
#define API(name) IDA##name
#define BACKWARD_HANDLE IDAGetAdjIDABmem
typedef IDAEwtFn weights_fn;
#else
#include <cvodes/cvodes.h>
#define API(name) CVode##name
#define BACKWARD_HANDLE CVodeGetAdjCVodeBmem
typedef CVEwtFn weights_fn;
#endif
#define NAME_OF(name) QUOTED(name)
#define QUOTED(name) #name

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
    weights_fn weights;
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
    const int flag = ((__typeof__(&(name)))next(NAME_OF(name)))(__VA_ARGS__);                      \
    seen.depth--

static void open_trace(void)
{
    const char *rank = getenv("OMPI_COMM_WORLD_RANK");
    char name[200];
    Dl_info library;

    rank = rank ? rank : getenv("PMI_RANK");
    snprintf(name, sizeof name, "%s.%s", getenv("TRACE"), rank ? rank : "0");
    seen.file = fopen(name, "w");
    if (!seen.file || !dladdr(dlsym(RTLD_NEXT, NAME_OF(API(GetB))), &library))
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

int API(SStolerances)(void *handle, sunrealtype reltol, sunrealtype abstol)
{
    const double factor = tighten(reltol);

    CALL(API(SStolerances), handle, reltol * factor, abstol * factor);
    return flag;
}

int API(SVtolerances)(void *handle, sunrealtype reltol, N_Vector abstol)
{
    const double factor = tighten(reltol);
    N_Vector scaled = N_VClone(abstol);

    N_VScale(factor, abstol, scaled);
    CALL(API(SVtolerances), handle, reltol * factor, scaled);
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
    tighten(0);
    seen.weights = efun;
    CALL(API(WFtolerances), handle, tight_weights);
    return flag;
}

int API(QuadSStolerances)(void *handle, sunrealtype reltolQ, sunrealtype abstolQ)
{
    const double factor = tighten(reltolQ);

    CALL(API(QuadSStolerances), handle, reltolQ * factor, abstolQ * factor);
    return flag;
}

int API(SStolerancesB)(void *handle, int which, sunrealtype reltolB, sunrealtype abstolB)
{
    const double factor = tighten(reltolB);

    CALL(API(SStolerancesB), handle, which, reltolB * factor, abstolB * factor);
    if (getenv("TIGHT"))
        API(SetMaxErrTestFails)(BACKWARD_HANDLE(handle, which), 100);
    return flag;
}

int API(QuadSStolerancesB)(void *handle, int which, sunrealtype reltolQB, sunrealtype abstolQB)
{
    const double factor = tighten(reltolQB);

    CALL(API(QuadSStolerancesB), handle, which, reltolQB * factor, abstolQB * factor);
    return flag;
}

static void allow_more(void *handle)
{
    if (!getenv("TIGHT"))
        return;
    API(SetMaxErrTestFails)(handle, 100);
#ifdef FOR_IDA
    IDASetMaxNumSteps(handle, 20000);
    if (strtod(getenv("TIGHT"), NULL) >
        1e-3) /* for index 2, IDAS's own first step would be too short */
        IDASetInitStep(handle, 1e-5);
#else
    CVodeSetMaxNumSteps(handle, 1000000);
#endif
}

/* CVODES 6.4 crashes in cvsHessian_ASA_FSA if it has to use a checkpoint. */
int API(AdjInit)(void *handle, long int steps, int interp)
{
    CALL(API(AdjInit), handle, getenv("TIGHT") ? 10 * steps : steps, interp);
    return flag;
}

int API(GetQuad)(void *handle, sunrealtype *tret, N_Vector yQout)
{
    CALL(API(GetQuad), handle, tret, yQout);
    return record(flag, "quadrature", 0, yQout);
}

int API(GetSens)(void *handle, sunrealtype *tret, N_Vector *ySout)
{
    CALL(API(GetSens), handle, tret, ySout);
    for (int k = 0; k < seen.count; k++)
        record(flag, "sensitivity", k, ySout[k]);
    return flag;
}

int API(GetQuadSens)(void *handle, sunrealtype *tret, N_Vector *yQSout)
{
    CALL(API(GetQuadSens), handle, tret, yQSout);
    for (int k = 0; k < seen.count; k++)
        record(flag, "quadrature-sensitivity", k, yQSout[k]);
    return flag;
}

int API(GetQuadB)(void *handle, int which, sunrealtype *tBret, N_Vector qB)
{
    CALL(API(GetQuadB), handle, which, tBret, qB);
    return record(flag, "adjoint-quadrature", which, qB);
}

#ifdef FOR_IDA

int IDASensInit(void *ida_mem, int Ns, int ism, IDASensResFn resS, N_Vector *yS0, N_Vector *ypS0)
{
    seen.count = Ns;
    CALL(IDASensInit, ida_mem, Ns, ism, resS, yS0, ypS0);
    return flag;
}

int IDASolve(void *ida_mem, sunrealtype tout, sunrealtype *tret, N_Vector yret, N_Vector ypret,
             int itask)
{
    allow_more(ida_mem);
    CALL(IDASolve, ida_mem, tout, tret, yret, ypret, itask);
    return itask == IDA_NORMAL || flag < 0 ? record(flag, "state", 0, yret) : flag;
}

int IDASolveF(void *ida_mem, sunrealtype tout, sunrealtype *tret, N_Vector yret, N_Vector ypret,
              int itask, int *ncheckPtr)
{
    allow_more(ida_mem);
    CALL(IDASolveF, ida_mem, tout, tret, yret, ypret, itask, ncheckPtr);
    return itask == IDA_NORMAL || flag < 0 ? record(flag, "state", 0, yret) : flag;
}

int IDASolveB(void *ida_mem, sunrealtype tBout, int itaskB)
{
    CALL(IDASolveB, ida_mem, tBout, itaskB);
    return flag;
}

int IDAGetB(void *ida_mem, int which, sunrealtype *tret, N_Vector yy, N_Vector yp)
{
    CALL(IDAGetB, ida_mem, which, tret, yy, yp);
    return record(flag, "adjoint", which, yy);
}

#else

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

int CVodeGetB(void *cvode_mem, int which, sunrealtype *tBret, N_Vector yB)
{
    CALL(CVodeGetB, cvode_mem, which, tBret, yB);
    return record(flag, "adjoint", which, yB);
}

#endif
