/* Vectors that a program has made its own, through firk's interface and through the drop-in. */
#include "heat.h"

#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <stdlib.h>

enum {
    POINTS = 4,
    N = POINTS * POINTS * POINTS,
    TAG = 0x7a6
};

typedef enum {
    CUSTOM_ID,
    NO_DOT_PRODUCT,
    CUSTOM_WITHOUT_DOT_PRODUCT,
    OWN_NORM,
    EXTENDED,
    KINDS
} kind;

static N_Vector_ID custom_id(N_Vector v)
{
    (void)v;
    return SUNDIALS_NVEC_CUSTOM;
}

/* A norm that asks for a thousand times the accuracy. */
static sunrealtype strict_norm(N_Vector x, N_Vector weights)
{
    return 1e3 * N_VWrmsNorm_Serial(x, weights);
}

typedef struct {
    struct _N_VectorContent_Serial serial;
    int tag;
} extended_content;

static N_Vector extend(N_Vector v)
{
    extended_content *content = realloc(v->content, sizeof *content);

    if (!content)
        abort();
    content->tag = TAG;
    v->content = content;
    return v;
}

static N_Vector clone_extended(N_Vector v)
{
    return extend(N_VClone_Serial(v));
}

static bool is_whole(N_Vector v)
{
    return v->ops->nvclone != clone_extended || ((extended_content *)v->content)->tag == TAG;
}

static int checked_rhs(sunrealtype t, N_Vector y, N_Vector ydot, void *data)
{
    return is_whole(y) && is_whole(ydot) ? heat_rhs(t, y, ydot, data) : -1;
}

static void alter(N_Vector y, kind how)
{
    if (how == CUSTOM_ID || how == CUSTOM_WITHOUT_DOT_PRODUCT)
        y->ops->nvgetvectorid = custom_id;
    if (how == NO_DOT_PRODUCT || how == CUSTOM_WITHOUT_DOT_PRODUCT)
        y->ops->nvdotprod = NULL;
    if (how == OWN_NORM)
        y->ops->nvwrmsnorm = strict_norm;
    if (how == EXTENDED)
        extend(y)->ops->nvclone = clone_extended;
}

/* The tolerances are 1e-3, which only the strict norm makes tight. */
static void check_result(const heat *h, kind how)
{
    ck_assert_double_lt(heat_error(h, 0.1), how == OWN_NORM ? 1e-5 : 1e-2);
}

static void start(heat *h, const char *options)
{
    assert_ok(h, firk_create(&h->solver, checked_rhs, h, 0, h->y));
    assert_ok(h, firk_set_tolerances(h->solver, 1e-3, 1e-3));
    assert_ok(h, firk_set_options(h->solver, options));
}

static const char *const direct_options[] = {"", "system=split stages=2", "system=single",
                                             "system=coupled stages=2", "linear=supernodal"};

START_TEST(they_get_direct_solves)
{
    for (int k = 0; k < 2 * LENGTH(direct_options); k++) {
        heat h;

        open_heat(&h, POINTS);
        alter(h.y, _i);
        start(&h, direct_options[k / 2]);
        h.J = SUNDenseMatrix(N, N, test_context());
        assert_ok(&h, firk_set_jacobian(h.solver, h.J, k % 2 ? heat_jacobian : NULL));
        assert_ok(&h, firk_advance(h.solver, 0.1, h.y, NULL));
        check_result(&h, _i);
        ck_assert_int_gt(firk_get_count(h.solver, FIRK_FACTORIZATIONS), 0);
        ck_assert_int_eq(firk_get_count(h.solver, FIRK_JTIMES_EVALS), 0);
        ck_assert_int_eq(h.jacobians > 0, k % 2);
        close_heat(&h);
    }
}
END_TEST

static int times_one(N_Vector v, N_Vector Mv, sunrealtype t, void *data)
{
    (void)t, (void)data;
    N_VScale(1, v, Mv);
    return 0;
}

/* M is the identity, as a matrix and as an operator. */
START_TEST(they_take_a_mass_matrix)
{
    heat h;

    open_heat(&h, POINTS);
    alter(h.y, _i / 2);
    start(&h, "linear=klu form=values");
    h.J = SUNDenseMatrix(N, N, test_context());
    SUNMatScaleAddI(0, h.J);
    assert_ok(&h, _i % 2 ? firk_set_mass(h.solver, h.J)
                         : firk_set_mass_operator(h.solver, times_one, 0));
    assert_ok(&h, firk_advance(h.solver, 0.1, h.y, NULL));
    check_result(&h, _i / 2);
    close_heat(&h);
}
END_TEST

/* With the built-in preconditioner, and then with neither an array nor a dot product. */
START_TEST(they_get_iterative_solves)
{
    const kind how = _i < KINDS ? (kind)_i : CUSTOM_WITHOUT_DOT_PRODUCT;
    heat h;

    open_heat(&h, POINTS);
    alter(h.y, how);
    if (_i == KINDS)
        h.y->ops->nvgetarraypointer = NULL;
    start(&h, _i < KINDS ? "linear=krylov pattern=detect" : "");
    assert_ok(&h, firk_advance(h.solver, 0.1, h.y, NULL));
    check_result(&h, how);
    ck_assert_str_eq(firk_get_option(h.solver, "linear"), "krylov");
    close_heat(&h);
}
END_TEST

/* The solver is made first, since that of SUNDIALS 6 asks for a known ID. */
START_TEST(the_drop_in_solves_directly_with_them)
{
    long iterations = -1, jacobians = 0;
    sunrealtype t = 0;
    heat h;

    open_heat(&h, POINTS);
    h.J = SUNDenseMatrix(N, N, test_context());

    SUNLinearSolver dense = SUNLinSol_Dense(h.y, h.J, test_context());
    void *cvode = CVodeCreate(CV_BDF, test_context());

    alter(h.y, _i / 2);
    ck_assert_int_eq(CVodeInit(cvode, checked_rhs, 0, h.y), CV_SUCCESS);
    CVodeSetUserData(cvode, &h);
    CVodeSStolerances(cvode, 1e-3, 1e-3);
    ck_assert_int_eq(CVodeSetLinearSolver(cvode, dense, h.J), CV_SUCCESS);
    CVodeSetJacFn(cvode, _i % 2 ? heat_jacobian : NULL);
    ck_assert_int_eq(CVode(cvode, 0.1, h.y, &t, CV_NORMAL), CV_SUCCESS);
    check_result(&h, _i / 2);
    CVodeGetNumLinIters(cvode, &iterations);
    CVodeGetNumJacEvals(cvode, &jacobians);
    ck_assert(iterations == 0 && jacobians > 0);
    ck_assert_int_eq(h.jacobians > 0, _i % 2);
    CVodeFree(&cvode);
    SUNLinSolFree(dense);
    close_heat(&h);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, they_get_direct_solves, 0, KINDS);
    tcase_add_loop_test(tests, they_take_a_mass_matrix, 0, 2 * KINDS);
    tcase_add_loop_test(tests, they_get_iterative_solves, 0, KINDS + 1);
    tcase_add_loop_test(tests, the_drop_in_solves_directly_with_them, 0, 2 * KINDS);
}
