/*
 * Real CVODE and the drop-in get the same random calls, and must give the same flags, times and
 * values. The calls are drawn so that their outcome does not depend on where the steps fall.
 */
#include "support/context.h"
#include "support/testing.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <dlfcn.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    SEQUENCES = 50, /* for each family */
    CALLS = 40,
    ROOTS = 2
};

static const double tolerance = 1e-8;

/* CVODE's global error reaches hundreds of tolerances here; firk's is checked apart. */
static const double agreement = 2000 * tolerance;

/* One library and one integration in it. */
typedef struct {
    void *library, *mem;
    SUNContext context;
    N_Vector y;
    SUNMatrix A;
    SUNLinearSolver solver;
    double t;
    int flag, errors;
    int rhs_flag, root_flag; /* what the callbacks return */
    int hiccups;             /* recoverable failures of f that are still to come */
    double stiffness;
} side;

static void (*find(const side *s, const char *name))(void)
{
    void *symbol = dlsym(s->library, name);
    void (*function)(void) = NULL;

    ck_assert_ptr_nonnull(symbol);
    memcpy(&function, &symbol, sizeof function);
    return function;
}

#define CALL(s, name, ...) ((__typeof__(&(name)))find(s, #name))(__VA_ARGS__)

/* A rotation, and a third component that is drawn to the first. */
static int rhs(double t, N_Vector y, N_Vector ydot, void *data)
{
    side *s = data;
    const double *u = N_VGetArrayPointer(y);
    double *f = N_VGetArrayPointer(ydot);

    (void)t;
    f[0] = -u[1];
    f[1] = u[0];
    f[2] = -s->stiffness * (u[2] - u[0]) - u[1];
    return s->hiccups > 0 && --s->hiccups % 8 == 0 ? 1 : s->rhs_flag;
}

static int roots(double t, N_Vector y, double *g, void *data)
{
    (void)t;
    g[0] = NV_Ith_S(y, 2) - 0.3;
    g[1] = NV_Ith_S(y, 1) + 0.6;
    return ((side *)data)->root_flag;
}

#if SUNDIALS_VERSION_MAJOR >= 7
static void count_error(int line, const char *function, const char *file, const char *text,
                        SUNErrCode code, void *data, SUNContext context)
{
    (void)line, (void)function, (void)file, (void)text, (void)code, (void)context;
    ((side *)data)->errors++;
}
#else
static void count_error(int code, const char *module, const char *function, char *text, void *data)
{
    (void)module, (void)function, (void)text;
    ((side *)data)->errors += code != CV_WARNING;
}
#endif

/* What the sequence has asked of both sides. */
typedef struct {
    side sides[2];
    uint64_t seed;
    double t, direction, phase; /* y = (cos, sin, cos)(t + phase) */
    double t_stop;              /* NaN if there is none */
    bool started, has_roots;
} match;

static void set_state(const match *m, N_Vector y, double t)
{
    NV_Ith_S(y, 0) = NV_Ith_S(y, 2) = cos(t + m->phase);
    NV_Ith_S(y, 1) = sin(t + m->phase);
}

static void same_flags(match *m)
{
    ck_assert_int_eq(m->sides[1].flag, m->sides[0].flag);
    for (side *s = m->sides; s < m->sides + 2; s++) {
        ck_assert_int_eq(s->errors > 0, s->flag < 0);
        s->errors = 0;
    }
}

static void same_values(const match *m)
{
    const side *cvode = &m->sides[0], *firk = &m->sides[1];

    for (int i = 0; i < 3; i++) {
        ck_assert_double_eq_tol(NV_Ith_S(firk->y, i), NV_Ith_S(cvode->y, i), agreement);
        ck_assert_double_eq_tol(NV_Ith_S(firk->y, i), (i == 1 ? sin : cos)(firk->t + m->phase),
                                100 * tolerance);
    }
}

static void call_cvode(match *m, double t_out)
{
    for (side *s = m->sides; s < m->sides + 2; s++)
        s->flag = CALL(s, CVode, s->mem, t_out, s->y, &s->t, CV_NORMAL);
    same_flags(m);
}

/* Compares a return that has a time and a state. */
static void same_return(match *m)
{
    int found[2][ROOTS] = {{0}};

    if (m->sides[0].flag == CV_ROOT_RETURN) {
        for (side *s = m->sides; s < m->sides + 2; s++)
            CALL(s, CVodeGetRootInfo, s->mem, found[s - m->sides]);
        ck_assert_mem_eq(found[0], found[1], sizeof found[0]);
        ck_assert_double_eq_tol(m->sides[1].t, m->sides[0].t, agreement);
    } else {
        ck_assert_double_eq(m->sides[1].t, m->sides[0].t);
    }
    same_values(m);
    m->started = true;
    m->t = m->sides[0].t;
    if (m->sides[0].flag == CV_TSTOP_RETURN)
        m->t_stop = NAN;
}

static double ahead(match *m, double low, double high)
{
    return m->t + m->direction * random_between(&m->seed, low, high);
}

static void output(match *m)
{
    call_cvode(m, ahead(m, 1e-3, random_below(&m->seed, 2) ? 0.05 : 3));
    ck_assert_int_ge(m->sides[0].flag, 0);
    same_return(m);
}

/* The same time again, or one that is long past; before the first step, t0 itself. */
static void odd_output(match *m)
{
    if (m->started && m->sides[0].flag != CV_SUCCESS)
        return;
    call_cvode(m, m->started && random_below(&m->seed, 2) ? ahead(m, -60, -50) : m->t);
    if (m->sides[0].flag == CV_SUCCESS)
        same_return(m);
}

/* Single steps up to the next event, of which only the last has a time that both share. */
static void single_steps(match *m)
{
    if (isnan(m->t_stop))
        return;
    for (side *s = m->sides; s < m->sides + 2; s++) {
        do
            s->flag = CALL(s, CVode, s->mem, m->t_stop, s->y, &s->t, CV_ONE_STEP);
        while (s->flag == CV_SUCCESS);
    }
    same_flags(m);
    same_return(m);
}

/* One that CVODE has not stepped past, though firk may have; or one that is behind both. */
static void stop_time(match *m)
{
    const bool behind = m->started && random_below(&m->seed, 5) == 0;
    double t_stop = ahead(m, behind ? -2 : 0.01, behind ? -1 : 2), t_cvode = 0;

    CALL(&m->sides[0], CVodeGetCurrentTime, m->sides[0].mem, &t_cvode);
    if (!behind)
        t_stop += t_cvode - m->t;
    for (side *s = m->sides; s < m->sides + 2; s++)
        s->flag = CALL(s, CVodeSetStopTime, s->mem, t_stop);
    same_flags(m);
    if (!behind)
        m->t_stop = t_stop;
    for (side *s = m->sides; s < m->sides + 2; s++)
        s->flag = CV_WARNING; /* no output to repeat */
}

static void restart(match *m)
{
    const bool stiff = m->sides[0].stiffness > 0;

    m->t = random_between(&m->seed, -5, 5);
    m->phase = random_between(&m->seed, 0, 6);
    m->direction = stiff || random_below(&m->seed, 2) ? 1 : -1;
    m->started = false;
    for (side *s = m->sides; s < m->sides + 2; s++) {
        set_state(m, s->y, m->t);
        s->hiccups = 0;
        s->flag = CALL(s, CVodeReInit, s->mem, m->t, s->y);
    }
    same_flags(m);
    if (isnan(m->t_stop))
        return;
    if (m->direction * (m->t_stop - m->t) < 0) { /* it outlives the restart */
        call_cvode(m, ahead(m, 1, 2));
        ck_assert_int_eq(m->sides[0].flag, CV_ILL_INPUT);
    }
    stop_time(m);
}

/* Before the first step only: CVODE does not take the values of new root functions later. */
static void choose_roots(match *m)
{
    int directions[ROOTS] = {random_below(&m->seed, 3) - 1, random_below(&m->seed, 3) - 1};

    restart(m);
    m->has_roots = random_below(&m->seed, 4) > 0;
    for (side *s = m->sides; s < m->sides + 2; s++) {
        s->flag = CALL(s, CVodeRootInit, s->mem, m->has_roots ? ROOTS : 0, roots);
        if (m->has_roots)
            s->flag = CALL(s, CVodeSetRootDirection, s->mem, directions);
    }
    same_flags(m);
}

static void hiccup(match *m)
{
    if (m->started)
        for (side *s = m->sides; s < m->sides + 2; s++)
            s->hiccups = 12;
}

/* A callback fails until the call gives up. Without events, the run then goes on. */
static void failure(match *m)
{
    const int kind = random_below(&m->seed, m->has_roots ? 3 : 2);
    const double t_out = ahead(m, 30, 40);

    if (m->started && (m->has_roots || !isnan(m->t_stop)))
        restart(m);
    for (side *s = m->sides; s < m->sides + 2; s++) {
        s->hiccups = 0;
        s->rhs_flag = kind == 0 ? -1 : kind == 1;
        s->root_flag = kind == 2;
    }
    call_cvode(m, m->started ? t_out : ahead(m, 1, 2));
    ck_assert_int_lt(m->sides[0].flag, 0);
    for (side *s = m->sides; s < m->sides + 2; s++)
        s->rhs_flag = s->root_flag = 0;
    if (!m->started) {
        restart(m);
        return;
    }
    call_cvode(m, t_out);
    same_return(m);
    restart(m);
}

static void open_side(side *s, const char *path, double stiffness)
{
    *s = (side){.library = dlopen(path, RTLD_NOW | RTLD_LOCAL), .stiffness = stiffness};
    ck_assert_msg(s->library, "%s", dlerror());
    s->y = N_VNew_Serial(3, test_context());
    N_VConst(1, s->y);
    s->A = SUNDenseMatrix(3, 3, test_context());
    s->solver = SUNLinSol_Dense(s->y, s->A, test_context());
    SUNContext_Create(SUN_COMM_NULL, &s->context);
    s->mem = CALL(s, CVodeCreate, CV_BDF, s->context);
    ck_assert_ptr_nonnull(s->mem);
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_ClearErrHandlers(s->context);
    SUNContext_PushErrHandler(s->context, count_error, s);
#else
    CALL(s, CVodeSetErrHandlerFn, s->mem, count_error, s);
#endif
    CALL(s, CVodeInit, s->mem, rhs, 0, s->y);
    CALL(s, CVodeSetUserData, s->mem, s);
    CALL(s, CVodeSStolerances, s->mem, tolerance, tolerance);
    CALL(s, CVodeSetLinearSolver, s->mem, s->solver, s->A);
    CALL(s, CVodeSetMaxNumSteps, s->mem, -1);
}

static void play(uint64_t seed)
{
    static void (*const moves[])(match *) = {
        output,       output,    output,    output,       output,  output, odd_output,
        single_steps, stop_time, stop_time, choose_roots, restart, hiccup, failure};
    match m = {.seed = seed, .t_stop = NAN};
    const double stiffness = seed % 2 ? pow(10, random_between(&m.seed, 0, 6)) : 0;

    open_side(&m.sides[0], REAL_CVODE, stiffness);
    open_side(&m.sides[1], DROP_IN, stiffness);
    ck_assert(find(&m.sides[0], "CVode") != find(&m.sides[1], "CVode"));
    choose_roots(&m);
    for (int call = 0; call < CALLS; call++)
        moves[random_below(&m.seed, sizeof moves / sizeof *moves)](&m);
    for (side *s = m.sides; s < m.sides + 2; s++) {
        CALL(s, CVodeFree, &s->mem);
        SUNLinSolFree(s->solver);
        SUNMatDestroy(s->A);
        N_VDestroy(s->y);
        SUNContext_Free(&s->context);
    }
}

START_TEST(random_calls_get_the_same_answers)
{
    static const char *const families[] = {"method=radau", "method=gauss", "method=lobatto"};

    setenv("FIRK_OPTIONS", families[_i], 1);
    for (uint64_t k = 0; k < SEQUENCES; k++)
        play(3 * k + (uint64_t)_i);
}
END_TEST

/* Here the drop-in is loaded privately, as by one extension module among others. */
START_TEST(a_private_drop_in_minds_no_other_sundials)
{
    void *other = dlopen(OTHER_RELEASE_LIBRARY, RTLD_NOW | RTLD_LOCAL);

    ck_assert_ptr_nonnull(other);
    play(0);
    dlclose(other);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_private_drop_in_minds_no_other_sundials);
    tcase_add_loop_test(tests, random_calls_get_the_same_answers, 0, 3);
}
