/*
 * Counts a program's MPI_Allreduce calls through MPI's profiling interface, by who made them, and
 * prints rank 0's counts at the end. Load it with LD_PRELOAD.
 */
#include <mpi.h>

#include <execinfo.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_FRAMES = 64
};

/* A call belongs to the first of these that is on its stack. */
static struct {
    const char *name, *mark;
    long calls;
} callers[] = {
    {"hypre", "libHYPRE", 0},
    {"gmres", "SUNLinSolSolve_SPGMR", 0},
    {"firk", "libfirk", 0},
};

enum {
    CALLERS = sizeof callers / sizeof callers[0]
};

static void count_call(void)
{
    void *frames[MAX_FRAMES];
    const int depth = backtrace(frames, MAX_FRAMES);
    char **names = backtrace_symbols(frames, depth);

    for (int k = 0; names && k < CALLERS * depth; k++) {
        if (strstr(names[k % depth], callers[k / depth].mark)) {
            callers[k / depth].calls++;
            break;
        }
    }
    free(names);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm)
{
    count_call();
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Finalize(void)
{
    int rank;

    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    for (int k = 0; rank == 0 && k < CALLERS; k++)
        printf("%ld reductions by %s\n", callers[k].calls, callers[k].name);
    return PMPI_Finalize();
}
