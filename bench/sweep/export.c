/* The runs as CSV, and as work-precision diagrams. */
#include "cli/plot.h"
#include "sweep/sweep.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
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

typedef struct {
    double digits[MAX_RUNS], seconds[MAX_RUNS];
} trace;

/* The successful runs, from the loosest tolerance to the tightest. */
static plot_curve make_curve(const json_t *solver, trace *points)
{
    double rtols[MAX_RUNS];
    int count = 0;

    FOR_EACH (run, solver, "runs")
        if (run_is_ok(run) && !isnan(number_of(run, "digits")))
            rtols[count++] = number_of(run, "rtol");
    sort_rising(rtols, count);
    for (int i = 0; i < count; i++) {
        const json_t *run = run_at(solver, rtols[count - 1 - i]);

        points->digits[i] = number_of(run, "digits");
        points->seconds[i] = typical(run, "seconds");
    }
    return (plot_curve){text_of(solver, "label"), count, points->digits, points->seconds};
}

/* A stored label is the user's text, and may not choose the folder. */
static bool diagram_path(char *path, const char *folder, const char *label)
{
    const int length = snprintf(path, PATH_MAX, "%s/%s.svg", folder, label);

    if (length >= PATH_MAX)
        return false;
    for (char *c = path + strlen(folder) + 1; c < path + length - strlen(".svg"); c++)
        if (!isalnum((unsigned char)*c))
            *c = '-';
    return true;
}

static bool draw_problem(const json_t *entry, const char *warning, const char *path, trace *traces,
                         char *message, size_t size)
{
    plot_curve curves[MAX_LIST];
    char title[MESSAGE_SIZE];
    plot diagram = {.title = title,
                    .x_label = "correct digits",
                    .y_label = "seconds",
                    .log_y = true,
                    .curve_count = count_of(entry, "solvers"),
                    .curves = curves};
    long points = 0;

    snprintf(title, sizeof title, "%s, %.0f unknowns", text_of(entry, "label"),
             number_of(entry, "unknowns"));
    FOR_EACH (solver, entry, "solvers") {
        curves[solver_index] = make_curve(solver, &traces[solver_index]);
        points += curves[solver_index].count;
        if (truth_of(solver, "sundials"))
            diagram.note = warning;
    }
    return points == 0 || draw_plot(&diagram, path, message, size);
}

bool draw_diagrams(const json_t *results, const char *folder, char *message, size_t size)
{
    trace *traces = calloc(MAX_LIST, sizeof *traces);
    bool drawn = traces != NULL;
    char path[PATH_MAX];

    snprintf(message, size, "%s", traces ? "the path of a diagram is too long" : "out of memory");
    FOR_EACH (entry, results, "problems")
        drawn = drawn && diagram_path(path, folder, text_of(entry, "label")) &&
                draw_problem(entry, sundials_warning(results), path, traces, message, size);
    free(traces);
    return drawn;
}
