/*
 * Real IDA and the drop-in get the same random calls, and must give the same flags, times and
 * values. The calls are drawn so that their outcome does not depend on where the steps fall.
 */
#include "support/context.h"
#include "support/testing.h"

#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <dlfcn.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

enum {
    SEQUENCES = 60,
    CALLS = 40
};

/* IDA's global error reaches hundreds of tolerances here; firk's is checked apart. */
static const double tolerance = 1e-8, agreement = 5000 * 1e-8;

/* One library and one integration in it. */
typedef struct {
    void *library, *mem;
    SUNContext context;
    N_Vector y, yp;
    SUNMatrix A;
    SUNLinearSolver solver;
    double t;
    int flag, residual_flag;
} side;

/* What the sequence has asked of both sides. */
typedef struct {
    side sides[2];
    uint64_t seed;
    double t, direction, phase; /* y = (cos, sin, cos)(t + phase) */
    double reach;               /* the furthest that either side has stepped */
    double t_stop;              /* NaN if there is none */
    bool has_roots;
} match;

static void (*find(const side *s, const char *name))(void)
{
    void *symbol = dlsym(s->library, name);
    void (*function)(void) = NULL;

    ck_assert_ptr_nonnull(symbol);
    memcpy(&function, &symbol, sizeof function);
    return function;
}

#define CALL(s, name, ...) ((__typeof__(&(name)))find(s, #name))(__VA_ARGS__)

/* Makes a call on both sides, each known as s, and compares the flags. */
#define BOTH(m, name, ...)                                                                         \
    do {                                                                                           \
        for (side *s = (m)->sides; s < (m)->sides + 2; s++)                                        \
            s->flag = CALL(s, name, s->mem, __VA_ARGS__);                                          \
        ck_assert_msg((m)->sides[0].flag == (m)->sides[1].flag,                                    \
                      #name ": %d from IDA at %.9g, %d from firk at %.9g", (m)->sides[0].flag,     \
                      (m)->sides[0].t, (m)->sides[1].flag, (m)->sides[1].t);                       \
    } while (0)

/* A rotation with a varying mass, and an algebraic copy of its first component. */
static int residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const double *u = N_VGetArrayPointer(y), *up = N_VGetArrayPointer(yp);

    (void)t;
    NV_Ith_S(r, 0) = (2 + u[0]) * (up[0] + u[1]);
    NV_Ith_S(r, 1) = up[1] - u[2];
    NV_Ith_S(r, 2) = sinh(u[2]) - sinh(u[0]);
    return ((side *)data)->residual_flag;
}

static int roots(double t, N_Vector y, N_Vector yp, double *g, void *data)
{
    (void)t, (void)data;
    g[0] = NV_Ith_S(y, 2) - 0.3;
    g[1] = NV_Ith_S(yp, 0) + 0.6;
    return 0;
}

static void set_states(match *m)
{
    for (side *s = m->sides; s < m->sides + 2; s++) {
        NV_Ith_S(s->y, 0) = NV_Ith_S(s->y, 2) = NV_Ith_S(s->yp, 1) = cos(m->t + m->phase);
        NV_Ith_S(s->y, 1) = sin(m->t + m->phase);
        NV_Ith_S(s->yp, 0) = NV_Ith_S(s->yp, 2) = -NV_Ith_S(s->y, 1);
    }
}

static void same_values(const match *m, double t)
{
    const side *ida = &m->sides[0], *firk = &m->sides[1];

    for (int i = 0; i < 3; i++) {
        ck_assert_double_eq_tol(NV_Ith_S(firk->y, i), NV_Ith_S(ida->y, i), agreement);
        ck_assert_double_eq_tol(NV_Ith_S(firk->y, i), (i == 1 ? sin : cos)(t + m->phase),
                                100 * tolerance);
    }
    for (int i = 0; i < 2; i++)
        ck_assert_double_eq_tol(NV_Ith_S(firk->yp, i), NV_Ith_S(ida->yp, i), 10 * agreement);
}

static void solve(match *m)
{
    const double t_out = m->t + m->direction * random_between(&m->seed, 0.2, 1.5);
    const side *ida = &m->sides[0], *firk = &m->sides[1];
    int found[2][2] = {{0}};

    BOTH(m, IDASolve, t_out, &s->t, s->y, s->yp, IDA_NORMAL);
    ck_assert_int_ge(firk->flag, 0);
    ck_assert_double_eq_tol(firk->t, ida->t,
                            firk->flag == IDA_ROOT_RETURN ? 10 * agreement : 1e-14);
    m->t = firk->t;
    m->reach = t_out + m->direction;
    if (firk->flag == IDA_TSTOP_RETURN)
        m->t_stop = NAN;
    if (firk->flag != IDA_ROOT_RETURN) {
        same_values(m, m->t);
        return;
    }
    BOTH(m, IDAGetRootInfo, found[s - m->sides]);
    ck_assert_mem_eq(found[0], found[1], sizeof *found);
}

/* From a wrong algebraic variable and a wrong derivative, half of the time. */
static void restart(match *m)
{
    m->phase = random_between(&m->seed, 0, 6);
    m->reach = m->t;
    set_states(m);
    if (random_below(&m->seed, 2)) {
        BOTH(m, IDAReInit, m->t, s->y, s->yp);
        return;
    }
    for (side *s = m->sides; s < m->sides + 2; s++) {
        NV_Ith_S(s->y, 2) += 0.2;
        N_VConst(0, s->yp);
    }
    BOTH(m, IDAReInit, m->t, s->y, s->yp);
    BOTH(m, IDACalcIC, IDA_YA_YDP_INIT, m->t + m->direction * 1e-3);
    ck_assert_int_eq(m->sides[1].flag, IDA_SUCCESS);
    BOTH(m, IDAGetConsistentIC, s->y, s->yp);
    same_values(m, m->t);
}

static void set_stop_time(match *m)
{
    if (!isnan(m->t_stop))
        return;
    m->t_stop = m->reach + m->direction * random_between(&m->seed, 0.1, 2);
    BOTH(m, IDASetStopTime, m->t_stop);
}

/* The two look for new roots from different times, so a restart comes with them. */
static void switch_roots(match *m)
{
    int directions[] = {random_below(&m->seed, 3) - 1, random_below(&m->seed, 3) - 1};

    m->has_roots = !m->has_roots;
    BOTH(m, IDARootInit, m->has_roots ? 2 : 0, roots);
    if (m->has_roots)
        BOTH(m, IDASetRootDirection, directions);
    restart(m);
}

static void change_settings(match *m)
{
    const double h_max = random_between(&m->seed, 0.1, 1);
    const int suppress = random_below(&m->seed, 2);

    BOTH(m, IDASetMaxStep, h_max);
    BOTH(m, IDASetSuppressAlg, suppress);
}

static void make_mistakes(match *m)
{
    BOTH(m, IDASolve, m->t + m->direction, &s->t, s->y, s->yp, 7);
    BOTH(m, IDASolve, m->t + m->direction, &s->t, s->y, NULL, IDA_NORMAL);
    BOTH(m, IDASStolerances, -1, 1);
    BOTH(m, IDASetMaxStep, -1);
    BOTH(m, IDASetMaxOrd, 0);
    BOTH(m, IDASetMaxNumItersIC, 0);
    BOTH(m, IDASetEpsLin, -1);
    BOTH(m, IDASetPreconditioner, NULL, NULL);
    BOTH(m, IDAGetDky, m->t, 9, s->y);
    BOTH(m, IDAGetDky, m->t, 0, NULL);
    if (m->reach != m->t) /* before a step, IDA takes any time */
        BOTH(m, IDAGetDky, m->t - 100 * m->direction, 0, s->y);
    ck_assert_int_lt(m->sides[1].flag, 0);
}

static void fail_for_good(match *m)
{
    set_states(m);
    BOTH(m, IDAReInit, m->t, s->y, s->yp);
    m->sides[0].residual_flag = m->sides[1].residual_flag = -1;
    BOTH(m, IDASolve, m->t + m->direction, &s->t, s->y, s->yp, IDA_NORMAL);
    ck_assert_int_eq(m->sides[1].flag, IDA_RES_FAIL);
    m->sides[0].residual_flag = m->sides[1].residual_flag = 0;
    restart(m);
}

static void open_side(side *s, const char *library)
{
    s->library = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    ck_assert_msg(s->library, "%s", dlerror());
    SUNContext_Create(SUN_COMM_NULL, &s->context);
    s->y = N_VNew_Serial(3, s->context);
    s->yp = N_VClone(s->y);
    s->A = SUNDenseMatrix(3, 3, s->context);
    s->solver = SUNLinSol_Dense(s->y, s->A, s->context);
    s->mem = CALL(s, IDACreate, s->context);
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_ClearErrHandlers(s->context);
#else
    CALL(s, IDASetErrFile, s->mem, NULL);
#endif
}

static void close_side(side *s)
{
    CALL(s, IDAFree, &s->mem);
    SUNLinSolFree(s->solver);
    SUNMatDestroy(s->A);
    N_VDestroy(s->y);
    N_VDestroy(s->yp);
    SUNContext_Free(&s->context);
}

START_TEST(both_answer_random_calls_alike)
{
    static void (*const calls[])(match *) = {
        solve,         solve,        solve,           solve,         solve,        restart,
        set_stop_time, switch_roots, change_settings, make_mistakes, fail_for_good};
    match m = {.seed = (uint64_t)_i, .direction = _i % 3 ? 1 : -1, .t_stop = NAN};

    open_side(&m.sides[0], REAL_IDA);
    open_side(&m.sides[1], DROP_IN);
    ck_assert(find(&m.sides[0], "IDASolve") != find(&m.sides[1], "IDASolve"));
    set_states(&m);
    BOTH(&m, IDAInit, residual, 0, s->y, s->yp);
    BOTH(&m, IDASetUserData, s);
    BOTH(&m, IDASStolerances, tolerance, tolerance);
    BOTH(&m, IDASetLinearSolver, s->solver, s->A);
    BOTH(&m, IDACalcIC, IDA_YA_YDP_INIT, m.direction);
    N_VConst(1, m.sides[0].y);
    NV_Ith_S(m.sides[0].y, 2) = 0;
    BOTH(&m, IDASetId, m.sides[0].y);
    for (int k = 0; k < CALLS; k++)
        calls[random_below(&m.seed, sizeof calls / sizeof *calls)](&m);
    close_side(&m.sides[0]);
    close_side(&m.sides[1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, both_answer_random_calls_alike, 0, SEQUENCES);
}
