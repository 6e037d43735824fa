/* Each allocation of the layer fails in turn: its own memory and the vectors that it clones. */
#include "harness.h"

#include "support/context.h"

#include <cvode/cvode_bandpre.h>
#include <cvode/cvode_diag.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker gives these names. */
void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);
char *__real_strdup(const char *text);
char *__wrap_strdup(const char *text);

static long countdown; /* the allocation that takes this to 0 fails */
static bool counting;  /* Check allocates too, between the calls under test */
static long vectors;   /* clones with data that are alive */

static bool fails(void)
{
    return counting && --countdown == 0;
}

void *__wrap_calloc(size_t count, size_t size)
{
    return fails() ? NULL : __real_calloc(count, size);
}

char *__wrap_strdup(const char *text)
{
    return fails() ? NULL : __real_strdup(text);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static N_Vector counted_clone(N_Vector model)
{
    if (fails())
        return NULL;
    vectors++;
    return N_VClone_Serial(model);
}

static void counted_destroy(N_Vector vector)
{
    vectors -= NV_OWN_DATA_S(vector);
    N_VDestroy_Serial(vector);
}

static int refusals;

/* A call may fail for want of memory, and must then work when it is made again. */
#define PERSIST(call, no_memory)                                                                   \
    do {                                                                                           \
        counting = true;                                                                           \
        const int flag = (call);                                                                   \
        counting = false;                                                                          \
                                                                                                   \
        if (flag != 0) {                                                                           \
            refusals++;                                                                            \
            ck_assert_int_eq(flag, no_memory);                                                     \
            OK(call);                                                                              \
        }                                                                                          \
    } while (0)

static int linear_system(double t, N_Vector y, N_Vector fy, SUNMatrix A, sunbooleantype jok,
                         sunbooleantype *jcur, double gamma, void *data, N_Vector tmp1,
                         N_Vector tmp2, N_Vector tmp3)
{
    SM_ELEMENT_D(A, 0, 0) = 1 + gamma;
    return 0;
}

static void run(program *p, int kind)
{
    N_Vector unused[4];
    double numbers[3];
    void *data = NULL;

    PERSIST((p->mem = CVodeCreate(CV_BDF, test_context())) ? 0 : CV_MEM_FAIL, CV_MEM_FAIL);
    OK(CVodeSetUserData(p->mem, p));
    PERSIST(CVodeInit(p->mem, decay, 0, p->y), CV_MEM_FAIL);
    OK(CVodeSStolerances(p->mem, 1e-6, 1e-9));
    PERSIST(CVodeRootInit(p->mem, 1, level), CV_MEM_FAIL);
    PERSIST(CVodeSetConstraints(p->mem, p->y), CV_MEM_FAIL);
    if (kind == 0)
        PERSIST(CVDiag(p->mem), CVDIAG_MEM_FAIL);
    else
        OK(CVodeSetLinearSolver(p->mem, p->solver, p->A));
    if (kind == 1)
        PERSIST(CVBandPrecInit(p->mem, 1, 0, 0), CVLS_MEM_FAIL);
    if (kind == 2)
        OK(CVodeSetLinSysFn(p->mem, linear_system));
    PERSIST(go(p, 1), CV_MEM_FAIL);
    PERSIST(go(p, 2), CV_MEM_FAIL);
    ck_assert_double_eq_tol(AT(p->y, 0), exp(-2), 1e-6);
    PERSIST(CVodeGetNonlinearSystemData(p->mem, numbers, unused, unused + 1, unused + 2,
                                        numbers + 1, numbers + 2, unused + 3, &data),
            CV_MEM_FAIL);
    CVodeFree(&p->mem);
}

START_TEST(a_failed_allocation_is_reported_and_loses_nothing)
{
    program p = {.y = N_VNew_Serial(1, test_context())};

    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stderr));
    use_family(0);
    p.A = _i == 2 ? SUNDenseMatrix(1, 1, test_context()) : NULL;
    p.solver = p.A ? SUNLinSol_Dense(p.y, p.A, test_context())
                   : SUNLinSol_SPGMR(p.y, SUN_PREC_LEFT, 0, test_context());
    p.y->ops->nvclone = counted_clone;
    p.y->ops->nvdestroy = counted_destroy;
    for (long victim = 1; victim == 1 || countdown <= 0; victim++) {
        countdown = victim;
        refusals = 0;
        N_VConst(1, p.y);
        run(&p, _i);
        ck_assert_int_eq(refusals, countdown <= 0);
        ck_assert_int_eq(vectors, 0);
    }
    SUNLinSolFree(p.solver);
    if (p.A)
        SUNMatDestroy(p.A);
    N_VDestroy_Serial(p.y);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_failed_allocation_is_reported_and_loses_nothing, 0, 3);
}
