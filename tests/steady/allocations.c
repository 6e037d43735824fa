/* Each allocation of a march fails in turn. */
#include "support/allocator.h"
#include "support/context.h"
#include "support/testing.h"

#include <firk/steady.h>

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>

#include <math.h>

enum {
    N = 12
};

/* Diffusion between walls at 2, and a sink that vanishes at 2. */
static int rhs(double t, N_Vector y, N_Vector f, void *data)
{
    const double *u = NV_DATA_S(y);

    (void)t, (void)data;
    for (int i = 0; i < N; i++)
        NV_Ith_S(f, i) =
            (i > 0 ? u[i - 1] : 2) - 2 * u[i] + (i < N - 1 ? u[i + 1] : 2) - atan(u[i] - 2);
    return 0;
}

static firk_status set_up_and_solve(firk_steady *steady, const char *linear, SUNMatrix J,
                                    SUNMatrix M, N_Vector y)
{
    firk_status status = firk_steady_set_linear(steady, linear);

    if (status == FIRK_OK)
        status = firk_steady_set_jacobian(steady, J, NULL);
    if (status == FIRK_OK)
        status = firk_steady_set_mass(steady, M);
    return status == FIRK_OK ? firk_steady_solve(steady, y) : status;
}

/* A call that lacks memory says so, and succeeds when it is made again. */
static firk_status insist(const char *linear, SUNMatrix J, SUNMatrix M, N_Vector y)
{
    firk_steady *steady;
    firk_status status = firk_steady_create(&steady, rhs, NULL, 0, y);

    if (status == FIRK_ERR_MEMORY) {
        firk_steady_destroy(steady);
        status = firk_steady_create(&steady, rhs, NULL, 0, y);
    }
    if (status == FIRK_OK)
        status = set_up_and_solve(steady, linear, J, M, y);
    if (status == FIRK_ERR_MEMORY && *firk_steady_message(steady))
        status = set_up_and_solve(steady, linear, J, M, y);
    firk_steady_destroy(steady);
    return status;
}

static const char *const back_ends[] = {"dense",      "band",      "klu",
                                        "supernodal", "multigrid", "krylov"};

START_TEST(each_allocation_may_fail)
{
    N_Vector y = N_VNew_Serial(N, test_context());
    SUNMatrix J = SUNBandMatrix(N, 1, 1, test_context());
    SUNMatrix M = SUNBandMatrix(N, 0, 0, test_context());

    SUNMatScaleAddI(0, M);
    allocator.failing = 0;
    do {
        N_VConst(10, y);
        allocator = (allocator_state){.watching = true, .failing = allocator.failing + 1};
        const firk_status status = insist(back_ends[_i], J, M, y);
        const long leaks = allocator.live;
        allocator.watching = false;

        ck_assert_msg(status == FIRK_OK && leaks == 0, "allocation %ld: %s and %ld leaks",
                      allocator.failing, firk_status_name(status), leaks);
        ck_assert_double_eq_tol(NV_Ith_S(y, N / 2), 2, 1e-7);
    } while (allocator.failing <= allocator.calls);
    ck_assert_int_gt(allocator.calls, 10);

    SUNMatDestroy(M);
    SUNMatDestroy(J);
    N_VDestroy(y);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_allocation_may_fail, 0, sizeof back_ends / sizeof *back_ends);
}
