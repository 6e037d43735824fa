/*
 * Not a test: the hypre example with firk and with CVODE, which get the same f, GMRES and
 * BoomerAMG, compared in wall time at equal achieved digits.
 *
 *     mpirun -np 2 hypre_benchmark [points in each direction]
 */
#include "../../examples/example.h"
#include "../../examples/mpi_slab.h"

#include <cvode/cvode.h>

#include <stdbool.h>

enum {
    /* The tolerances are 1e-1, 10^-1.5, ..., 1e-9. */
    RUNGS = 17,
    REPEATS = 3
};

static const double reference_tolerance = 1e-11;

/* Over this many digits either way, log(time) is close to a line. */
static const double window = 1.5;

typedef struct {
    double digits, seconds;
    long cycles, setups;
} run;

typedef struct {
    slab s;
    SUNContext context;
    N_Vector y, reference;
} arena;

/* These advance y from the start to the end, and fill in the counts. */
typedef void integrator(arena *a, SUNLinearSolver gmres, double tolerance, run *counts);

static void with_firk(arena *a, SUNLinearSolver gmres, double tolerance, run *counts)
{
    firk_solver *solver = NULL;

    CHECK(solver, firk_create(&solver, rhs, &a->s, 0, a->y));
    CHECK(solver, firk_set_tolerances(solver, tolerance, tolerance));
    CHECK(solver, firk_set_linear_solver(solver, gmres));
    CHECK(solver, firk_set_preconditioner(solver, prec_setup, prec_solve));
    CHECK(solver, firk_advance(solver, t_end, a->y, NULL));
    counts->cycles = firk_get_count(solver, FIRK_PREC_SOLVES);
    counts->setups = firk_get_count(solver, FIRK_PREC_SETUPS);
    firk_destroy(solver);
}

static void with_cvode(arena *a, SUNLinearSolver gmres, double tolerance, run *counts)
{
    void *cvode = CVodeCreate(CV_BDF, a->context);
    double t = 0;

    if (CVodeInit(cvode, rhs, 0, a->y) || CVodeSetUserData(cvode, &a->s) ||
        CVodeSStolerances(cvode, tolerance, tolerance) || CVodeSetMaxNumSteps(cvode, -1) ||
        CVodeSetLinearSolver(cvode, gmres, NULL) ||
        CVodeSetPreconditioner(cvode, prec_setup, prec_solve) ||
        CVode(cvode, t_end, a->y, &t, CV_NORMAL) < 0)
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE); /* CVODE has said why */
    CVodeGetNumPrecSolves(cvode, &counts->cycles);
    CVodeGetNumPrecEvals(cvode, &counts->setups);
    CVodeFree(&cvode);
}

/* Its time includes the set-up, and is that of the slowest rank. */
static run solve(arena *a, integrator *integrate, double tolerance)
{
    run result = {0};

    set_start(&a->s, a->y);
    MPI_Barrier(MPI_COMM_WORLD);

    const double start = MPI_Wtime();
    SUNLinearSolver gmres = new_gmres(a->y, a->context);

    integrate(a, gmres, tolerance, &result);
    SUNLinSolFree(gmres);
    MPI_Barrier(MPI_COMM_WORLD);
    result.seconds = MPI_Wtime() - start;
    return result;
}

/* In the mixed measure of the tolerances. Overwrites y. */
static double digits_of(arena *a)
{
    for (int i = 0; i < a->s.size; i++)
        NV_Ith_P(a->y, i) =
            (NV_Ith_P(a->y, i) - NV_Ith_P(a->reference, i)) / (1 + fabs(NV_Ith_P(a->reference, i)));
    return -log10(N_VMaxNorm(a->y));
}

static run measure(arena *a, integrator *integrate, double tolerance)
{
    run best = solve(a, integrate, tolerance);

    for (int k = 1; k < REPEATS; k++)
        best.seconds = fmin(best.seconds, solve(a, integrate, tolerance).seconds);
    best.digits = digits_of(a);
    return best;
}

/*
 * From the least-squares line of log(time) over the runs nearby, which is never read outside them:
 * if all have more digits, it is the fastest one's time. NaN if none has enough.
 */
static double time_at(const run *runs, double digits)
{
    double n = 0, x = 0, y = 0, xx = 0, xy = 0, fastest = NAN;
    bool has_fewer = false;

    for (const run *r = runs; r < runs + RUNGS; r++) {
        const double excess = r->digits - digits;

        fastest = excess >= 0 ? fmin(fastest, r->seconds) : fastest;
        if (fabs(excess) > window)
            continue;
        has_fewer = has_fewer || excess < 0;
        n++;
        x += excess;
        y += log(r->seconds);
        xx += excess * excess;
        xy += excess * log(r->seconds);
    }
    if (!has_fewer || isnan(fastest) || n < 3)
        return fastest;
    return exp((y - fmax((n * xy - x * y) / (n * xx - x * x), 0) * x) / n);
}

static void print_run(const run *r)
{
    printf(" | %6.2f %7.3f %6ld %7ld", r->digits, r->seconds, r->cycles, r->setups);
}

static void compare(arena *a)
{
    static const double targets[] = {4, 6.5};
    const bool prints = a->s.first == 0;
    run firk[RUNGS], cvode[RUNGS];

    (void)solve(a, with_cvode, reference_tolerance);
    N_VScale(1, a->y, a->reference);
    (void)solve(a, with_firk, reference_tolerance);

    const double agreement = digits_of(a);

    if (prints)
        printf("The references of the two agree to %.1f digits.\n\n%9s | %-29s | CVODE\n"
               "tolerance | digits seconds cycles set-ups | digits seconds cycles set-ups\n",
               agreement, "", "firk");
    for (int k = 0; k < RUNGS; k++) {
        const double tolerance = pow(10, -1 - 0.5 * k);

        firk[k] = measure(a, with_firk, tolerance);
        cvode[k] = measure(a, with_cvode, tolerance);
        if (!prints)
            continue;
        printf("%9.1e", tolerance);
        print_run(&firk[k]);
        print_run(&cvode[k]);
        printf("\n");
    }
    for (size_t k = 0; prints && k < sizeof targets / sizeof *targets; k++) {
        const double own = time_at(firk, targets[k]), theirs = time_at(cvode, targets[k]);

        printf("%g digits: firk %.3g s, CVODE %.3g s, CVODE over firk %.2f\n", targets[k], own,
               theirs, theirs / own);
    }
}

int main(int argc, char **argv)
{
    int rank = 0, ranks = 0;
    arena a;

    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    const long n = argc > 1 ? strtol(argv[1], NULL, 10) : 40;

    if (n < ranks || n > most_points) {
        if (rank == 0)
            (void)fprintf(stderr, "the points in each direction must be from %d to %ld\n", ranks,
                          most_points);
        MPI_Finalize();
        return EXIT_FAILURE;
    }
    HYPRE_Init();
    SUNContext_Create(SUN_COMM_NULL, &a.context);
    a.s = new_slab((int)n, rank, ranks);
    a.y = N_VNew_Parallel(MPI_COMM_WORLD, a.s.size, n * n * n, a.context);
    a.reference = N_VClone(a.y);
    compare(&a);
    N_VDestroy(a.reference);
    N_VDestroy(a.y);
    free_slab(&a.s);
    SUNContext_Free(&a.context);
    HYPRE_Finalize();
    MPI_Finalize();
    return EXIT_SUCCESS;
}
