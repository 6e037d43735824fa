/*
 * compare RANKS TIGHT CVODE FIRK: in each run of an example, firk's solution must be about as close
 * to the tight one as CVODE's is. Errors are root mean squares, in the example's own tolerances.
 */
#include "trace.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TIGHT,
    CVODE,
    FIRK,
    TRACES
};
enum {
    MAX_RANKS = 4,
    MAX_SIZE = 1 << 14,
    ROOT_FLAG = 2
};

/* "About as close": within a factor of CVODE's error, or within the tolerance; of IDA's, neither.
 */
#ifdef FOR_IDA
static const double allowed_ratio = 1, always_allowed = 0;
#else
static const double allowed_ratio = 2, always_allowed = 1;
#endif

/* A run that could not be made this much tighter is no reference. */
static const double least_tightening = 1e-2;

typedef struct {
    trace_entry entries[TRACES];
    double errors[TRACES];
} output;

static FILE *files[MAX_RANKS][TRACES];
static int ranks;

static void require(bool holds, const char *complaint)
{
    if (!holds) {
        printf("%s\n", complaint);
        exit(EXIT_FAILURE);
    }
}

/*
 * Near a change of sign, a relative tolerance asks more than any solver gives. So a component gets
 * the looser of its tolerances at this output and at the one before.
 */
static void loosen(double *weights, long n, int rank, long run)
{
    static double before[MAX_RANKS][MAX_SIZE];
    static long runs[MAX_RANKS];

    for (long i = 0; i < n; i++) {
        const double own = weights[i];

        weights[i] = runs[rank] == run ? fmin(own, before[rank][i]) : own;
        before[rank][i] = own;
    }
    runs[rank] = run;
}

/* Reads one return of CVode from all ranks of all traces. False at their common end. */
static bool read_output(output *out)
{
    static double values[TRACES][2 * MAX_SIZE];
    double squares[TRACES] = {0};
    long total = 0;

    for (int rank = 0; rank < ranks; rank++) {
        size_t present = 0;

        for (int k = 0; k < TRACES; k++)
            present += fread(&out->entries[k], sizeof(trace_entry), 1, files[rank][k]);
        if (present == 0)
            return false;
        require(present == TRACES, "the runs made different numbers of calls");

        const long n = out->entries[TIGHT].size;

        require(n > 0 && n <= MAX_SIZE, "the size is out of range");
        for (int k = 0; k < TRACES; k++) {
            require(fread(values[k], (size_t)n * sizeof(double), 2, files[rank][k]) == 2,
                    "a trace is cut short");
            if (k == TIGHT)
                loosen(values[TIGHT] + n, n, rank, out->entries[TIGHT].run);
            for (long i = 0; i < n; i++)
                squares[k] += pow((values[k][i] - values[TIGHT][i]) * values[TIGHT][n + i], 2);
        }
        total += n;
    }
    for (int k = 0; k < TRACES; k++)
        out->errors[k] = sqrt(squares[k] / (double)total);
    return true;
}

static void check_return(const trace_entry *e)
{
    require(e[FIRK].by_firk && !e[CVODE].by_firk, "the wrong library did the solving");
    require(e[FIRK].flag >= 0, "firk failed");
    require(e[FIRK].run == e[TIGHT].run &&
                (e[FIRK].flag == ROOT_FLAG) == (e[TIGHT].flag == ROOT_FLAG),
            "the runs took different courses");
    require(e[FIRK].flag == ROOT_FLAG || e[FIRK].t == e[TIGHT].t, "the output times differ");
}

/* `run` has the last entries and the largest errors of one run. */
static bool judge(const output *run)
{
    const trace_entry *e = run->entries;
    const bool judged = e[TIGHT].tightening <= least_tightening;
    const bool good =
        !judged || run->errors[FIRK] <= fmax(always_allowed, allowed_ratio * run->errors[CVODE]);

    printf("  run %2ld, SUNDIALS / firk: steps %ld / %ld, f %ld / %ld, set-ups %ld / %ld",
           e[FIRK].run, e[CVODE].steps, e[FIRK].steps, e[CVODE].rhs_evals, e[FIRK].rhs_evals,
           e[CVODE].setups, e[FIRK].setups);
    printf(", ms %.3g / %.3g", 1e3 * e[CVODE].seconds, 1e3 * e[FIRK].seconds);
    if (judged)
        printf(", error %.2g / %.2g", run->errors[CVODE], run->errors[FIRK]);
    puts(good ? "" : "  TOO LARGE");
    return good;
}

int main(int argc, char **argv)
{
    output run = {0}, out = {0};
    bool good = true;

    require(argc == 2 + TRACES, "usage: compare RANKS TIGHT CVODE FIRK");
    ranks = (int)strtol(argv[1], NULL, 10);
    require(ranks >= 1 && ranks <= MAX_RANKS, "the number of ranks is out of range");
    for (int rank = 0; rank < ranks; rank++)
        for (int k = 0; k < TRACES; k++) {
            char name[200];

            snprintf(name, sizeof name, "%s.%d", argv[2 + k], rank);
            files[rank][k] = fopen(name, "rb");
            require(files[rank][k], "a trace is missing");
        }
    while (read_output(&out)) {
        check_return(out.entries);
        require(isfinite(out.errors[FIRK]), "the solution is not finite");
        if (out.entries[TIGHT].run == run.entries[TIGHT].run) {
            out.errors[CVODE] = fmax(out.errors[CVODE], run.errors[CVODE]);
            out.errors[FIRK] = fmax(out.errors[FIRK], run.errors[FIRK]);
        } else if (run.entries[TIGHT].run > 0) {
            good = judge(&run) && good;
        }
        run = out;
    }
    require(run.entries[TIGHT].run > 0, "nothing was recorded");
    return judge(&run) && good ? EXIT_SUCCESS : EXIT_FAILURE;
}
