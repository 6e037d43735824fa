/* The results, for people. */
#include "sweep/fit.h"
#include "sweep/sweep.h"

#include <math.h>
#include <string.h>

enum {
    NAME_WIDTH = 16,
    CELL_SIZE = 2 * MESSAGE_SIZE
};

typedef struct {
    char text[32];
} word;

/* Three significant digits and a unit that keeps the number short; "-" for NaN. */
static word with_unit(double value, double smallest, const char *const *units)
{
    word out = {"-"};

    for (value /= smallest; value >= 999.5 && units[1]; units++)
        value /= 1000;
    if (!isnan(value))
        snprintf(out.text, sizeof out.text, value >= 999.5 ? "%.0f %s" : "%.3g %s", value, *units);
    return out;
}

static word duration(double seconds)
{
    return with_unit(seconds, 1e-6, (const char *const[]){"us", "ms", "s", NULL});
}

static word amount(double bytes)
{
    return with_unit(bytes, 1e3, (const char *const[]){"kB", "MB", "GB", NULL});
}

static word decimal(double value, int places)
{
    word out = {"-"};

    if (!isnan(value))
        snprintf(out.text, sizeof out.text, "%.*f", places, value);
    return out;
}

static void print_run(const char *label, int width, const char *target, const json_t *run)
{
    printf("  %-*s %-19s", width, label, target);
    if (run_is_ok(run)) {
        printf(" %8.1e %6s %9s", number_of(run, "rtol"), decimal(number_of(run, "digits"), 1).text,
               duration(typical(run, "seconds")).text);
        for (work k = 0; k < WORK_KINDS; k++)
            printf(" %7.0f", number_of(run, work_names[k]));
        printf(" %8s", amount(number_of(run, "peak_bytes")).text);
    }
    putchar('\n');
}

static void print_dropped(const json_t *solver, int width)
{
    const json_t *run = json_array_get(json_object_get(solver, "runs"), 0);

    if (run_is_ok(run))
        print_run(text_of(solver, "label"), width, "dropped", run);
    else
        printf("  %-*s %-19s %8.1e %s\n", width, text_of(solver, "label"), "dropped",
               number_of(run, "rtol"), text_of(run, "message"));
}

/* For each target, the fitted time and the run nearest to it; then the runs at given tolerances. */
static void print_solver(const json_t *entry, const json_t *solver, int width)
{
    const char *label = text_of(solver, "label");
    int lines = 0;

    if (truth_of(solver, "dropped")) {
        print_dropped(solver, width);
        return;
    }
    FOR_EACH (wanted, solver, "digits") {
        const double digits = json_number_value(wanted);
        const estimate time = time_at_digits(entry, solver, "seconds", digits);
        char target[CELL_SIZE];

        if (!(digits <= measurable_digits(entry)))
            continue;
        snprintf(target, sizeof target, "%4g: %s%s", digits,
                 isnan(time.seconds) ? "not reached" : duration(time.seconds).text,
                 time.rough ? "*" : "");
        print_run(lines++ ? "" : label, width, target, nearest_run(solver, digits));
    }
    FOR_EACH (run, solver, "runs") {
        bool wanted = lines == 0;

        FOR_EACH (rtol, solver, "rtols")
            wanted |= run_at(solver, json_number_value(rtol)) == run;
        if (wanted && run_is_ok(run))
            print_run(lines++ ? "" : label, width, "", run);
    }
    FOR_EACH (run, solver, "runs")
        if (!run_is_ok(run))
            printf("  %-*s FAILED at rtol %.1e: %s\n", width, lines++ ? "" : label,
                   number_of(run, "rtol"), text_of(run, "message"));
}

static void print_work(const json_t *entry)
{
    int width = (int)strlen("solver");

    FOR_EACH (solver, entry, "solvers")
        width = (int)fmax(width, (double)strlen(text_of(solver, "label")));
    printf("%s, %.0f unknowns; reference: %s", text_of(entry, "label"),
           number_of(entry, "unknowns"), text_of(entry, "reference"));
    if (!isnan(number_of(entry, "reference_digits")))
        printf(", good for %.1f digits", number_of(entry, "reference_digits"));
    printf("\n  %-*s %-19s     rtol digits      time   steps  reject  Newton       f       J      "
           "LU  Krylov   memory\n",
           width, "solver", "time at digits");
    FOR_EACH (solver, entry, "solvers")
        print_solver(entry, solver, width);
    putchar('\n');
}

static bool against_best(const json_t *comparison)
{
    FOR_EACH (peer, comparison, "peers")
        if (same_name(json_string_value(peer), BEST_PEER))
            return true;
    return false;
}

static void format_cell(char *text, const json_t *comparison, const json_t *cell)
{
    const comparison_kind kind = kind_of(comparison);

    if (isnan(number_of(cell, "ratio"))) {
        snprintf(text, CELL_SIZE, " %s", *text_of(cell, "gap") ? text_of(cell, "gap") : "   -");
        return;
    }
    snprintf(text, CELL_SIZE, "%5.2f%s", number_of(cell, "ratio"),
             truth_of(cell, "rough") ? "*" : "");
    if (number_of(cell, "spread") >= 0)
        append_text(text, CELL_SIZE, " +-%.0f%%", 100 * number_of(cell, "spread"));
    if (json_object_get(cell, "problems")) {
        if (number_of(cell, "problems") < count_of(comparison, "rows"))
            append_text(text, CELL_SIZE, " of %.0f", number_of(cell, "problems"));
        return;
    }
    if (kind == AT_TOLERANCE)
        append_text(text, CELL_SIZE, " %s/%s", decimal(number_of(cell, "digits"), 1).text,
                    decimal(number_of(cell, "peer_digits"), 1).text);
    if (kind == OF_MEMORY)
        append_text(text, CELL_SIZE, " = %s / %s", amount(number_of(cell, "peak_bytes")).text,
                    amount(number_of(cell, "peer_peak_bytes")).text);
    if (kind == OF_SCALING)
        append_text(text, CELL_SIZE, " (%s a step), memory %s (%s)",
                    duration(number_of(cell, "seconds_per_step")).text,
                    decimal(number_of(cell, "memory_ratio"), 2).text,
                    amount(number_of(cell, "peak_bytes")).text);
    if (count_of(comparison, "peers") > 1 || against_best(comparison))
        append_text(text, CELL_SIZE, " %s", text_of(cell, "peer"));
}

static void print_title(const json_t *comparison)
{
    static const char *const ratios[] = {
        [AT_DIGITS] = "the peer's time over the solver's, at equal achieved digits",
        [AT_TOLERANCE] =
            "the peer's time over the solver's at the same rtol; digits of solver/peer",
        [OF_MEMORY] = "the solver's peak memory over the peer's",
        [OF_SCALING] = "time for a step, and peak memory, over those of the first problem"};

    fputs(text_of(comparison, "solver"), stdout);
    FOR_EACH (peer, comparison, "peers")
        printf("%s %s",
               peer_index                          ? " and"
               : count_of(comparison, "peers") > 1 ? " against the better of"
                                                   : " against",
               same_name(json_string_value(peer), BEST_PEER) ? "SUNDIALS at its best"
                                                             : json_string_value(peer));
    printf(": %s\n", ratios[kind_of(comparison)]);
}

static void print_line(const json_t *comparison, const char *name, const json_t *owner,
                       const char *key, int width)
{
    char text[CELL_SIZE];

    printf("  %-*s", NAME_WIDTH, name);
    FOR_EACH (cell, owner, key) {
        if (json_is_number(cell))
            snprintf(text, sizeof text,
                     kind_of(comparison) == AT_DIGITS ? " %g digits" : " rtol %.2g",
                     json_number_value(cell));
        else
            format_cell(text, comparison, cell);
        printf(" %-*s", (int)cell_index + 1 < count_of(owner, key) ? width : 0, text);
    }
    putchar('\n');
}

static void print_comparison(const json_t *comparison)
{
    char text[CELL_SIZE];
    bool marked = false;
    int width = NAME_WIDTH;

    FOR_EACH (row, comparison, "rows")
        FOR_EACH (cell, row, "cells") {
            format_cell(text, comparison, cell);
            width = (int)fmax(width, (double)strlen(text) + 2);
            marked |= truth_of(cell, "rough") && !isnan(number_of(cell, "ratio"));
        }
    print_title(comparison);
    print_line(comparison, "problem", comparison, "levels", width);
    FOR_EACH (row, comparison, "rows")
        print_line(comparison, text_of(row, "label"), row, "cells", width);
    if (count_of(comparison, "means"))
        print_line(comparison, "geometric mean", comparison, "means", width);
    if (*text_of(comparison, "target"))
        printf("  Target: %s.\n", text_of(comparison, "target"));
    if (marked)
        puts("  * One side has fewer than three runs, or only runs with more digits than these.");
    if (*text_of(comparison, "note"))
        printf("  %s\n", text_of(comparison, "note"));
    putchar('\n');
}

void print_tables(const json_t *results)
{
    printf("Timed by the %s clock on %s\n", text_of(results, "clock"), text_of(results, "machine"));
    if (*text_of(results, "sundials_build"))
        printf("SUNDIALS is %s (%s)\n",
               truth_of(results, "sundials_optimised") ? "optimised" : "not optimised",
               text_of(results, "sundials_build"));
    putchar('\n');
    FOR_EACH (entry, results, "problems")
        print_work(entry);
    FOR_EACH (comparison, results, "comparisons")
        if (count_of(comparison, "rows"))
            print_comparison(comparison);
    FOR_EACH (line, results, "missing")
        printf("Not run: %s.\n", json_string_value(line));
}
