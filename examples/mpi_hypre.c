/*
 * A reaction front crosses a cube, u_t = Lap u + u^2 (1 - u), on any number of MPI ranks. GMRES
 * solves the linear systems, preconditioned by one V-cycle of hypre's BoomerAMG. The callbacks
 * are in mpi_slab.h.
 *
 *     mpirun -np 2 mpi_hypre [points in each direction] [file for the final state]
 */
#include "example.h"
#include "mpi_slab.h"

/* Writes the n^3 doubles in their global order. Returns nonzero on failure. */
static int save(const slab *s, N_Vector y, const char *path)
{
    MPI_File file;

    if (MPI_File_open(MPI_COMM_WORLD, path, MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL,
                      &file))
        return 1;
    const int failed = MPI_File_set_size(file, 0) ||
                       MPI_File_write_at_all(file, s->first * (MPI_Offset)sizeof(double),
                                             NV_DATA_P(y), s->size, MPI_DOUBLE, MPI_STATUS_IGNORE);
    return MPI_File_close(&file) || failed;
}

static int integrate(slab *s, N_Vector y, SUNContext context)
{
    const double tolerance = 1e-6;
    int result = EXIT_SUCCESS;
    firk_solver *solver;
    SUNLinearSolver gmres = new_gmres(y, context);

    set_start(s, y);
    CHECK(solver, firk_create(&solver, rhs, s, 0, y));
    CHECK(solver, firk_set_tolerances(solver, tolerance, tolerance));
    CHECK(solver, firk_set_linear_solver(solver, gmres));
    CHECK(solver, firk_set_preconditioner(solver, prec_setup, prec_solve));
    CHECK(solver, firk_advance(solver, t_end, y, NULL));

    double error = 0;
    for (int i = 0; i < s->size; i++)
        error = fmax(error, fabs(NV_Ith_P(y, i) - front(s, index_sum(s, s->first + i), t_end)));
    MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (s->first == 0) {
        const double solves = (double)firk_get_count(solver, FIRK_LINEAR_SOLVES);

        printf("%.0f linear solves, each of %.2f GMRES iterations and %.2f V-cycles\n", solves,
               (double)firk_get_count(solver, FIRK_KRYLOV_ITERATIONS) / solves,
               (double)firk_get_count(solver, FIRK_PREC_SOLVES) / solves);
        result = report(solver, "distance from the PDE's solution", error,
                        0.001 * s->dx * s->dx + 10 * tolerance);
    }
    firk_destroy(solver);
    SUNLinSolFree(gmres);
    return result;
}

int main(int argc, char **argv)
{
    int rank, ranks;
    SUNContext context;

    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const long n = argc > 1 ? strtol(argv[1], NULL, 10) : 25;
    if (n < ranks || n > most_points) {
        if (rank == 0)
            fprintf(stderr, "the points in each direction must be from %d to %ld\n", ranks,
                    most_points);
        MPI_Finalize();
        return EXIT_FAILURE;
    }
    HYPRE_Init();
    SUNContext_Create(SUN_COMM_NULL, &context);
    slab s = new_slab((int)n, rank, ranks);
    N_Vector y = N_VNew_Parallel(MPI_COMM_WORLD, s.size, n * n * n, context);

    int result = integrate(&s, y, context);
    if (argc > 2 && save(&s, y, argv[2])) {
        fprintf(stderr, "cannot write %s\n", argv[2]);
        result = EXIT_FAILURE;
    }

    N_VDestroy(y);
    free_slab(&s);
    SUNContext_Free(&context);
    HYPRE_Finalize();
    MPI_Finalize();
    return result;
}
