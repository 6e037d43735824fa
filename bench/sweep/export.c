/* The runs as CSV. */
#include "sweep/sweep.h"

#include <math.h>
#include <string.h>

/* Quoted, and with an apostrophe before what a spreadsheet would take for a formula. */
static void write_text(FILE *file, const char *text)
{
    fputs(*text && strchr("=+-@", *text) ? ",\"'" : ",\"", file);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', file);
        fputc(*text, file);
    }
    fputc('"', file);
}

static void write_number(FILE *file, double value)
{
    fputc(',', file);
    if (!isnan(value))
        fprintf(file, "%.10g", value);
}

static void write_run(FILE *file, const json_t *entry, const json_t *solver, const json_t *run)
{
    const json_t *result = run_is_ok(run) ? run : NULL;

    fprintf(file, "%d", FORMAT_VERSION);
    write_text(file, text_of(entry, "label"));
    write_number(file, number_of(entry, "unknowns"));
    write_text(file, text_of(solver, "label"));
    write_number(file, number_of(run, "rtol"));
    write_number(file, number_of(run, "atol"));
    write_text(file, text_of(run, "status"));
    write_number(file, number_of(result, "digits"));
    write_number(file, typical(result, "seconds"));
    write_number(file, count_of(result, "seconds"));
    write_number(file, typical(result, "core_seconds"));
    write_number(file, number_of(result, "peak_bytes"));
    for (work k = 0; k < WORK_KINDS; k++)
        write_number(file, number_of(result, work_names[k]));
    write_text(file, text_of(run, "message"));
    fputc('\n', file);
}

void write_csv(const json_t *results, FILE *file)
{
    fputs("format_version,problem,unknowns,solver,rtol,atol,status,digits,seconds,repeats,"
          "core_seconds,peak_bytes",
          file);
    for (work k = 0; k < WORK_KINDS; k++)
        fprintf(file, ",%s", work_names[k]);
    fputs(",message\n", file);
    FOR_EACH (entry, results, "problems")
        FOR_EACH (solver, entry, "solvers")
            FOR_EACH (run, solver, "runs")
                write_run(file, entry, solver, run);
}
