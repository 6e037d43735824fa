#include "harness.h"

#include "support/context.h"

#include <sunlinsol/sunlinsol_dense.h>

#include <stdlib.h>
#include <string.h>

static void note_error(int code, const char *module, const char *function, char *message,
                       void *data)
{
    program *p = data;

    p->errors++;
    p->code = code;
    snprintf(p->message, sizeof p->message, "%s %s: %s", module, function, message);
}

#if SUNDIALS_VERSION_MAJOR >= 7
static void note_error_in_context(int line, const char *function, const char *module,
                                  const char *message, SUNErrCode code, void *data,
                                  SUNContext context)
{
    note_error(code, module, function, (char *)message, data);
}
#endif

static void create_handle(program *p, int lmm)
{
    OK(SUNContext_Create(SUN_COMM_NULL, &p->context));
    p->mem = CVodeCreate(lmm, p->context);
#if SUNDIALS_VERSION_MAJOR >= 7
    OK(SUNContext_ClearErrHandlers(p->context));
    OK(SUNContext_PushErrHandler(p->context, note_error_in_context, p));
#else
    OK(CVodeSetErrHandlerFn(p->mem, note_error, p));
#endif
}

program *start_bare(int lmm, CVRhsFn f, double t0, int n, const double *y0)
{
    program *p = calloc(1, sizeof *p);

    ck_assert_ptr_nonnull(p);
    p->t = t0;
    p->y = N_VNew_Serial(n, test_context());
    for (int i = 0; i < n; i++)
        AT(p->y, i) = y0 ? y0[i] : 1;
    create_handle(p, lmm);
    OK(CVodeSetUserData(p->mem, p));
    if (f)
        OK(CVodeInit(p->mem, f, t0, p->y));
    return p;
}

program *start(CVRhsFn f, double t0, int n, const double *y0)
{
    program *p = start_bare(CV_BDF, f, t0, n, y0);
    SUNMatrix A = SUNDenseMatrix(n, n, test_context());

    OK(CVodeSStolerances(p->mem, 1e-6, 1e-9));
    attach(p, SUNLinSol_Dense(p->y, A, test_context()), A);
    return p;
}

static void free_solver(program *p)
{
    if (p->solver)
        SUNLinSolFree(p->solver);
    if (p->A)
        SUNMatDestroy(p->A);
}

void attach(program *p, SUNLinearSolver solver, SUNMatrix A)
{
    free_solver(p);
    p->solver = solver;
    p->A = A;
    OK(CVodeSetLinearSolver(p->mem, solver, A));
}

void finish(program *p)
{
    free_solver(p);
    N_VDestroy(p->y);
    CVodeFree(&p->mem);
    ck_assert_ptr_null(p->mem);
    SUNContext_Free(&p->context);
    free(p);
}

int go(program *p, double t_out)
{
    return CVode(p->mem, t_out, p->y, &p->t, CV_NORMAL);
}

int step(program *p, double t_out)
{
    return CVode(p->mem, t_out, p->y, &p->t, CV_ONE_STEP);
}

void expect(program *p, double t_out, double exact)
{
    const int flag = go(p, t_out);

    ck_assert_msg(flag == CV_SUCCESS, "flag %d on the way to %g: %s", flag, t_out, p->message);
    ck_assert_double_eq(p->t, t_out);
    ck_assert_double_eq_tol(AT(p->y, 0), exact, 10 * (1e-6 * fabs(exact) + 1e-9));
}

void expect_error(const program *p, int flag, int expected, const char *words)
{
    ck_assert_msg(flag == expected, "flag %d and not %d: %s", flag, expected, p->message);
    ck_assert_int_eq(p->code, expected);
    ck_assert_msg(strstr(p->message, words), "no \"%s\" in: %s", words, p->message);
}

#if FIRK_SUNDIALS_SINCE(7, 5, 0)
int set_options(const program *p, const char *prefix, const char *words)
{
    char name[] = "program", *line = strdup(words), *rest = NULL, *argv[100] = {name};
    int argc = 1;

    while ((argv[argc] = strtok_r(argc == 1 ? line : NULL, " ", &rest)))
        argc++;

    const int flag = CVodeSetOptions(p->mem, prefix, NULL, argc, argv);

    free(line);
    return flag;
}
#endif

long count(const program *p, int (*getter)(void *, long *))
{
    long value = -1;

    OK(getter(p->mem, &value));
    return value;
}

double real(const program *p, int (*getter)(void *, sunrealtype *))
{
    double value = NAN;

    OK(getter(p->mem, &value));
    return value;
}

void use_family(int family)
{
    static const char *const options[FAMILIES] = {"method=radau", "method=gauss", "method=lobatto"};

    setenv("FIRK_OPTIONS", options[family], 1);
}

int decay(double t, N_Vector y, N_Vector ydot, void *data)
{
    ((program *)data)->calls++;
    N_VScale(-1, y, ydot);
    return 0;
}

int drift(double t, N_Vector y, N_Vector ydot, void *data)
{
    program *p = data;

    p->calls++;
    N_VConst(p->parameter, ydot);
    return 0;
}

int level(double t, N_Vector y, double *g, void *data)
{
    g[0] = AT(y, 0) - ((program *)data)->parameter;
    return 0;
}
