/*
 * All ranks take the same decisions, although the stiffness, a NaN and a root are each one rank's
 * alone. A rank that decided otherwise would hang the others, or end with other counts.
 */
#include "support/context.h"

#include <firk/sensitivity.h>
#include <firk/steady.h>

#include <nvector/nvector_mpimanyvector.h>
#include <nvector/nvector_parallel.h>
#include <nvector/nvector_serial.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Check forks, which MPI does not allow. */
#define REQUIRE(condition) require(condition, #condition, __LINE__)

static const double tolerance = 1e-7;

/* Rank r has r + 1 components of y' = -100^r (y - sin t) + cos t, whose solution is sin t. */
typedef struct {
    int rank, ranks;
    long calls_until_nan;
    double a;
    N_Vector part; /* the local vector inside a ManyVector */
} share;

static void require(int holds, const char *condition, int line)
{
    if (holds)
        return;
    fprintf(stderr, "line %d: %s does not hold\n", line, condition);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
}

static double *local(N_Vector v)
{
    return N_VGetArrayPointer(
        N_VGetVectorID(v) == SUNDIALS_NVEC_MPIMANYVECTOR ? N_VGetSubvector_MPIManyVector(v, 0) : v);
}

static N_Vector new_zeros(share *s, int many)
{
    const int length = s->ranks * (s->ranks + 1) / 2;

    s->part = many ? N_VNew_Serial(s->rank + 1, test_context()) : NULL;
    N_Vector y = many ? N_VMake_MPIManyVector(MPI_COMM_WORLD, 1, &s->part, test_context())
                      : N_VNew_Parallel(MPI_COMM_WORLD, s->rank + 1, length, test_context());
    N_VConst(0, y);
    return y;
}

static double rate(const share *s)
{
    return pow(100, s->rank);
}

static int rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    share *s = user_data;

    for (int i = 0; i <= s->rank; i++)
        local(ydot)[i] = -rate(s) * (local(y)[i] - sin(t)) + cos(t);
    if (--s->calls_until_nan == 0)
        local(ydot)[0] = NAN;
    return 0;
}

static int crosses_one_half(double t, N_Vector y, double *g, void *user_data)
{
    (void)t, (void)user_data;
    *g = local(y)[0] - 0.5;
    return MPI_Bcast(g, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

static int same_everywhere(double x)
{
    double extremes[] = {x, -x};

    MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return extremes[0] == -extremes[1];
}

static void require_values(const share *s, N_Vector y, double exact)
{
    for (int i = 0; i <= s->rank; i++)
        REQUIRE(fabs(local(y)[i] - exact) <= 100 * tolerance);
}

static void integrate(share *s, N_Vector y, const char *options)
{
    const int rising = 1;
    firk_solver *solver;
    double t;

    REQUIRE(firk_create(&solver, rhs, s, 0, y) == FIRK_OK);
    REQUIRE(firk_set_options(solver, options) == FIRK_OK);
    REQUIRE(firk_set_tolerances(solver, tolerance, tolerance) == FIRK_OK);
    REQUIRE(firk_set_roots(solver, 1, crosses_one_half, &rising) == FIRK_OK);

    REQUIRE(firk_advance(solver, 3, y, &t) == FIRK_ROOT);
    REQUIRE(same_everywhere(t) && fabs(t - asin(0.5)) <= 100 * tolerance);
    s->calls_until_nan = s->rank == 1 ? 2 : 0;
    REQUIRE(firk_advance(solver, 3, y, &t) == FIRK_OK);
    REQUIRE(s->calls_until_nan < 0);
    require_values(s, y, sin(3));

    REQUIRE(same_everywhere(firk_get_quantity(solver, FIRK_NEXT_STEP)));
    for (firk_count which = FIRK_STEPS; firk_get_count(solver, which) >= 0; which++)
        REQUIRE(same_everywhere((double)firk_get_count(solver, which)));
    firk_destroy(solver);
}

static void march(share *s, N_Vector y)
{
    const double t = 1;
    firk_steady *steady;

    REQUIRE(firk_steady_create(&steady, rhs, s, t, y) == FIRK_OK);
    REQUIRE(firk_steady_solve(steady, y) == FIRK_OK);
    require_values(s, y, sin(t) + cos(t) / rate(s));
    REQUIRE(same_everywhere((double)firk_steady_get_count(steady, FIRK_RHS_EVALS)));
    firk_steady_destroy(steady);
}

/* y' = rate (a - y) + z, where z is the first component of the rank before, or 0. */
static int chain_times(share *s, N_Vector v, N_Vector out, int toward)
{
    const int to = s->rank + toward, from = s->rank - toward;
    double sent = toward > 0 ? local(v)[0] : 0, received = 0;

    for (int i = 0; toward < 0 && i <= s->rank; i++)
        sent += local(v)[i];
    MPI_Sendrecv(&sent, 1, MPI_DOUBLE, to < 0 || to == s->ranks ? MPI_PROC_NULL : to, 0, &received,
                 1, MPI_DOUBLE, from < 0 || from == s->ranks ? MPI_PROC_NULL : from, 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (int i = 0; i <= s->rank; i++)
        local(out)[i] = -rate(s) * local(v)[i] + (toward > 0 || i == 0 ? received : 0);
    return 0;
}

static int chain(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    share *s = user_data;

    (void)t;
    chain_times(s, y, ydot, 1);
    N_VAddConst(ydot, rate(s) * s->a, ydot);
    return 0;
}

static int chain_transposed(N_Vector v, N_Vector out, double t, N_Vector y, N_Vector f,
                            void *user_data, N_Vector tmp)
{
    (void)t, (void)y, (void)f, (void)tmp;
    return chain_times(user_data, v, out, -1);
}

// NOLINTNEXTLINE(readability-non-const-parameter): firk_cost_fn fixes the signature
static int sum_of_y(int k, double t, N_Vector y, N_Vector by_y, double *by_p, void *user_data)
{
    (void)k, (void)t, (void)y, (void)by_p, (void)user_data;
    N_VAddConst(by_y, 1, by_y);
    return 0;
}

static int integrand(double t, N_Vector y, N_Vector yp, N_Vector out, void *user_data)
{
    (void)t, (void)yp, (void)user_data;
    N_VScale(1, y, out);
    return 0;
}

/* From zeros, y is positive and a times its sensitivity, and so is G = |y(1)| + |integral of y|. */
static void differentiate(share *s, N_Vector y, double max_bytes)
{
    const double end = 1;
    firk_solver *solver;
    double by_a = 0;

    s->a = 2;
    N_VConst(0, y);
    REQUIRE(firk_create(&solver, chain, s, 0, y) == FIRK_OK);
    REQUIRE(firk_set_tolerances(solver, tolerance, tolerance) == FIRK_OK);
    REQUIRE(firk_set_parameters(solver, 1, (double *[]){&s->a}, NULL) == FIRK_OK);
    REQUIRE(firk_set_sensitivities(solver, 1, NULL, NULL) == FIRK_OK);
    REQUIRE(firk_set_quadrature(solver, integrand, y) == FIRK_OK);
    REQUIRE(firk_record(solver, max_bytes) == FIRK_OK);
    REQUIRE(firk_advance(solver, end, y, NULL) == FIRK_OK);

    const double term = N_VL1Norm(y);
    REQUIRE(firk_interpolate_part(solver, FIRK_SENSITIVITIES, 0, end, 0, y) == FIRK_OK);
    REQUIRE(fabs(s->a * N_VL1Norm(y) - term) <= 100 * tolerance);
    REQUIRE(s->rank > 0 || fabs(local(y)[0] - (1 - exp(-1))) <= 100 * tolerance);
    REQUIRE(firk_interpolate_part(solver, FIRK_QUADRATURE, 0, end, 0, y) == FIRK_OK);

    const double G = term + N_VL1Norm(y);
    REQUIRE(firk_set_transposed(solver, chain_transposed, NULL) == FIRK_OK);
    REQUIRE(firk_gradient(solver, sum_of_y, sum_of_y, 1, &end, NULL, y, &by_a) == FIRK_OK);
    REQUIRE(same_everywhere(by_a) && fabs(s->a * by_a - G) <= 100 * tolerance);
    firk_destroy(solver);
}

int main(int argc, char **argv)
{
    static const char *const settings[] = {"method=radau", "method=gauss", "method=lobatto",
                                           "method=radau-ia", "stages=3 stop=residual"};
    share s = {0};

    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &s.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &s.ranks);
    REQUIRE(s.ranks >= 2);
    for (int many = 0; many <= 1; many++) {
        N_Vector y = new_zeros(&s, many);

        march(&s, y);
        differentiate(&s, y, many ? 2000 : 0);
        for (size_t k = 0; k < sizeof settings / sizeof *settings; k++) {
            if (s.rank == 0)
                printf("%s, %s\n", many ? "MPIManyVector" : "parallel vector", settings[k]);
            N_VConst(0, y);
            integrate(&s, y, settings[k]);
        }
        N_VDestroy(y);
        N_VDestroy(s.part);
    }
    return MPI_Finalize();
}
